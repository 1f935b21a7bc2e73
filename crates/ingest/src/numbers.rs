//! Columns of numbers with no header, such as one series.

use std::path::Path;

use instep_model::Finding;

use crate::sheet::{MISSING, MOST_ROWS, with_plain_line_ends};
use crate::small_table::{read_text, refusal};
use crate::text::{Line, excerpt, parse_number};

/// A title and a header may fill this many lines above the numbers.
const MOST_LINES_ABOVE: usize = 8;

/// A CSV file of finite numbers, held whole. It may be saved in any of the ways that a recording may.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Numbers {
    /// At least one, all of one length and none empty.
    pub columns: Vec<Vec<f64>>,
    /// What was passed over: lines of text at the top, and empty ones.
    pub findings: Vec<Finding>,
}

impl Numbers {
    /// Reads the file at `path`. An error names the file, the line, the cause and the fix.
    pub fn read(path: &Path) -> Result<Self, Box<Finding>> {
        let (name, text) = read_text(path, |_| true)?;
        Self::from_text(&name, &text)
    }

    /// The same for the `text` of a file, which errors call `file`.
    pub fn from_text(file: &str, text: &str) -> Result<Self, Box<Finding>> {
        let text = with_plain_line_ends(text);
        let text = text.trim_end_matches(|c: char| c.is_whitespace() || ",;\u{1a}\0".contains(c));
        let lines =
            (1..).zip(text.split('\n')).map(|(number, text)| Line { number, text: text.into() });
        let is_blank =
            |line: &Line| line.text.chars().all(|c| c.is_whitespace() || ",;\"".contains(c));
        let mut findings = Vec::new();
        findings.extend(lines.clone().find(is_blank).map(|first| {
            let finding =
                Finding::warning("line_skipped", "Empty lines were passed over, from this one on.");
            let fix = "If they stand for missing values, fill them in.";
            finding.in_source(file).at_line(first.number).with_fix(fix)
        }));
        let mut lines = lines.filter(|line| !is_blank(line)).peekable();
        for line in std::iter::from_fn(|| lines.next_if(is_heading)).take(MOST_LINES_ABOVE) {
            let note = Finding::note(
                "line_skipped",
                format!("{} was taken for a heading.", excerpt(&line.text)),
            );
            findings.push(note.in_source(file).at_line(line.number));
        }
        let mut columns: Vec<Vec<f64>> = Vec::new();
        for line in lines {
            let refused =
                |message: String, fix| Box::new(refusal(file, message, fix).at_line(line.number));
            let cells = cells(&line);
            if columns.is_empty() {
                columns.resize(cells.len(), Vec::new());
            }
            if cells.len() != columns.len() || columns[0].len() == MOST_ROWS {
                return Err(match cells.len() == columns.len() {
                    true => refused(format!("It has over {MOST_ROWS} rows."), "Split it."),
                    false => refused(
                        format!(
                            "It has {} cells, and the first row {}.",
                            cells.len(),
                            columns.len()
                        ),
                        "Correct it.",
                    ),
                });
            }
            for (cell, column) in cells.iter().zip(&mut columns) {
                let what = if cell.is_empty() { "An empty cell".into() } else { excerpt(cell) };
                let unfit = || {
                    refused(
                        format!("{what} is not a number."),
                        "Fill it in, or cut the series there.",
                    )
                };
                column.push(
                    parse_number(cell).filter(|number| number.is_finite()).ok_or_else(unfit)?,
                );
            }
        }
        match columns.is_empty() {
            true => Err(refusal(file, "It holds no number.".into(), "Give one number a line.")),
            false => Ok(Self { columns, findings }),
        }
    }
}

/// There is at least one. A line that is one number has just one, even with a decimal comma.
fn cells(line: &Line) -> Vec<String> {
    let whole = line.text.trim().trim_end_matches([',', ';']).trim_matches('"');
    let cells = if parse_number(whole).is_some() { vec![whole.to_owned()] } else { line.cells() };
    if cells.is_empty() { vec![String::new()] } else { cells }
}

/// A missing or mistyped value is no heading: passing over it would shift the series.
fn is_heading(line: &Line) -> bool {
    let is_value = |cell: &String| {
        let is_decimal = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b'.' && w[2].is_ascii_digit();
        parse_number(cell).is_some()
            || cell.as_bytes().windows(3).any(is_decimal)
            || (cell.starts_with('#') && cell.ends_with(['!', '?']))
            || (!cell.is_empty() && MISSING.contains(&cell.to_lowercase().as_str()))
    };
    line.text.contains(char::is_alphabetic) && !cells(line).iter().any(is_value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_series() {
        for text in [
            "1.5\n-2\n3e2",
            "1,5\r\n−2\r\n300\r\n\r\n",
            "Wrist\n\nx\n\"1,5\"\r\"-2\"\r300;\r",
            " 1.5,\n-2,\n300,\n",
        ] {
            assert_eq!(
                Numbers::from_text("s.csv", text).unwrap().columns,
                [[1.5, -2.0, 300.0]],
                "{text}"
            );
        }
        for text in ["1,2,3.5\n4,5,6", "1;2;3,5\n4;5;6", "x\ty\tz\n1\t2\t3.5\n4\t5\t6\n"] {
            assert_eq!(
                Numbers::from_text("s.csv", text).unwrap().columns,
                [[1.0, 4.0], [2.0, 5.0], [3.5, 6.0]]
            );
        }
    }

    #[test]
    fn an_empty_line_is_passed_over_with_a_warning() {
        let Numbers { columns, findings } = Numbers::from_text("s.csv", "1\n \n2\n\n").unwrap();
        assert_eq!((columns, findings.len(), findings[0].line), (vec![vec![1.0, 2.0]], 1, Some(2)));
    }

    #[test]
    fn a_missing_value_is_refused_with_its_line() {
        for (text, says) in [
            ("1;;3\n4;5;6", "line 1: An empty cell is not"),
            ("n/a\n1", "line 1: `n/a` is not a number"),
            ("#DIV/0!\n1", "line 1: `#DIV/0!` is not a number"),
            ("about 2.5\n1", "line 1: `about 2.5` is not a number"),
            ("NaN\n1", "line 1: `NaN` is not a number"),
            ("1\n2\nthree", "line 3: `three` is not a number"),
            ("1;2;3\n4;5", "line 2: It has 2 cells"),
            ("\0\0;\n1", "line 1: An empty cell is not"),
            ("", "holds no number"),
        ] {
            let refusal = Numbers::from_text("s.csv", text).unwrap_err().to_string();
            assert!(refusal.contains(says), "{refusal}");
        }
    }
}
