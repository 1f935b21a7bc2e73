//! The tab-separated tables of BIDS.

use instep_model::spreadsheet::as_text;

use crate::text::Dialect;

/// BIDS has one word for all that is no number.
pub(super) const MISSING: &str = "n/a";

pub(super) const SAMPLES: Dialect =
    Dialect { separator: b'\t', missing: MISSING, infinite: MISSING };

/// A table with a header. Its cells hold no tab and no line end.
pub(super) fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let lines = [header.join("\t")].into_iter().chain(rows.into_iter().map(|row| row.join("\t")));
    lines.map(|line| line + "\n").collect()
}

/// A user's text as one cell. BIDS lets quotes protect a tab, but its readers do not agree on them.
pub(super) fn text(text: &str) -> String {
    let is_break = |c: char| c.is_control() || ['\u{2028}', '\u{2029}'].contains(&c);
    match text.replace(is_break, " ").replace('"', "'").trim() {
        "" => MISSING.to_owned(),
        plain => as_text(plain),
    }
}
