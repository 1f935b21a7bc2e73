//! Puts measured tables between the marker comments of a Markdown page.

use anyhow::{Context, Result};

/// What one validation measured.
#[derive(Debug)]
pub(crate) struct Section {
    /// The file that shows it: `README.md`, or one in `docs/`.
    pub(crate) page: &'static str,
    /// It goes between `<!-- begin NAME -->` and `<!-- end NAME -->`.
    pub(crate) name: &'static str,
    pub(crate) markdown: String,
    /// The target that was missed, if any.
    pub(crate) failure: Option<String>,
}

/// `page` with `section` in place of what stood between its markers.
pub(crate) fn replace(page: &str, section: &Section) -> Result<String> {
    let [begin, end] = ["begin", "end"].map(|edge| format!("<!-- {edge} {} -->", section.name));
    let missing = || format!("the page needs the line {begin}, and after it {end}");
    let (before, rest) = page.split_once(&begin).with_context(missing)?;
    let (_, after) = rest.split_once(&end).with_context(missing)?;
    let mut middle = format!("\n\n{}\n\n", section.markdown.trim());
    if page.contains("\r\n") {
        middle = middle.replace('\n', "\r\n");
    }
    Ok([before, &begin, &middle, &end, after].concat())
}

/// A Markdown table with its first column on the left, and the others on the right.
pub(crate) fn table(heads: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    aligned_table(heads, "--:|", rows)
}

/// A Markdown table with every column on the left.
pub(crate) fn text_table(heads: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    aligned_table(heads, "---|", rows)
}

pub(crate) fn table_row(cells: &[String]) -> String {
    format!("| {} |\n", cells.join(" | "))
}

fn aligned_table(heads: &[&str], rule: &str, rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows: String = rows.map(|cells| table_row(&cells)).collect();
    format!("| {} |\n|---|{}\n{rows}", heads.join(" | "), rule.repeat(heads.len() - 1))
}

pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        ..10.0 => format!("{seconds:.1} s"),
        ..3600.0 => format!("{seconds:.0} s"),
        ..172_800.0 => format!("{:.0} h", seconds / 3600.0),
        ..f64::INFINITY => format!("{:.0} d", seconds / 86_400.0),
        _ => "none".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_named_section_changes() {
        let section = Section { page: "", name: "a", markdown: "new\n".into(), failure: None };
        let others = "<!-- end a -->\n<!-- begin b -->kept<!-- end b -->";
        let page = replace(&format!("top\n<!-- begin a -->old{others}"), &section).unwrap();
        assert_eq!(page, format!("top\n<!-- begin a -->\n\nnew\n\n{others}"));
        assert_eq!(replace(&page, &section).unwrap(), page);
        assert!(replace("<!-- end a --><!-- begin a -->", &section).is_err());
    }
}
