//! Keeps a user's text from acting as a formula when a CSV file is opened in a spreadsheet.

/// What makes a spreadsheet take a cell for a formula, with the full-width forms that some convert.
const FORMULA_MARKS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// A spreadsheet that expects semicolons or tabs does not see our quotes, and starts a cell here.
const OTHER_SEPARATORS: [char; 4] = [';', '\t', '\r', '\n'];

/// `text` with an apostrophe wherever a spreadsheet could start a formula.
pub fn as_text(text: &str) -> String {
    let guard = |cell: &str| {
        let start = cell.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        format!("{}{cell}", if start.starts_with(FORMULA_MARKS) { "'" } else { "" })
    };
    text.split_inclusive(OTHER_SEPARATORS).map(guard).collect()
}

/// Without a byte-order mark Excel garbles accents. Plain ASCII goes without, as some readers trip on it.
pub fn marked_as_utf8(csv: Vec<u8>) -> Vec<u8> {
    if csv.is_ascii() { csv } else { ["\u{feff}".as_bytes(), &csv].concat() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_can_start_a_formula() {
        let cases = [
            ("=1+1", "'=1+1"),
            ("  @SUM(A1)", "'  @SUM(A1)"),
            ("\t-2", "\t'-2"),
            ("P01;=1+1\n+2", "P01;'=1+1\n'+2"),
            ("P-01 = a; b", "P-01 = a; b"),
            ("", ""),
        ];
        for (text, expected) in cases {
            assert_eq!(as_text(text), expected);
        }
    }
}
