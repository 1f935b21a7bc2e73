//! A small table that a person made, such as a list of scores or of labelled intervals.

use std::collections::BTreeSet;
use std::path::Path;

use chrono_tz::Tz;
use instep_model::Finding;

use crate::small_table::{read_text, refusal};
use crate::text::{Header, Line, excerpt, parse_number};
use crate::written::{Kind, Written};

/// Spreadsheets allow about this many rows, and no table of labels comes near it.
pub(crate) const MOST_ROWS: usize = 1 << 20;
const MOST_COLUMNS: usize = 4096;

/// Titles and notes may fill this many lines above the header.
const HEADER_LINES: usize = 48;

/// The years 1973 to 2286. A number outside them counts from something else, or in another unit.
const UNIX_SECONDS: std::ops::Range<f64> = 1e8..1e10;

/// How people, R and SPSS write that there is no value.
pub(crate) const MISSING: [&str; 8] = ["", "na", "n/a", "#n/a", "nan", "null", "-", "."];

/// A CSV file or a sheet of a workbook, with a header, held whole. It may be saved in any of the ways
/// that a recording may.
///
/// An error is a finding that names the file, the line, the cause and the fix.
#[derive(Debug, Clone)]
pub struct Sheet {
    file: String,
    columns: Vec<String>,
    rows: Vec<(u64, Vec<String>)>,
}

/// One row of a [`Sheet`].
#[derive(Debug, Clone, Copy)]
pub struct SheetRow<'a> {
    sheet: &'a Sheet,
    line: u64,
    cells: &'a [String],
}

impl Sheet {
    /// Reads the file at `path`. Its header is the first line that has all the `required` columns.
    /// Of an Excel workbook, the one sheet with such a header is read.
    pub fn read(path: &Path, required: &[&str]) -> Result<Self, Box<Finding>> {
        let has_header =
            |text: &str| records(text).take(HEADER_LINES).any(|line| has_columns(&line, required));
        let (name, text) = read_text(path, has_header)?;
        Self::from_text(&name, &text, required)
    }

    /// The same for the `text` of a file, which errors call `file`.
    pub fn from_text(file: &str, text: &str, required: &[&str]) -> Result<Self, Box<Finding>> {
        let text = with_plain_line_ends(text);
        let mut lines = records(&text);
        let above: Vec<Line> = lines.by_ref().take(HEADER_LINES).collect();
        let Some(header) = above.iter().position(|line| has_columns(line, required)) else {
            let first = excerpt(above.first().map_or("", |line| &line.text));
            let message = format!(
                "No header has the columns {}. It starts with {first}.",
                required.join(", ")
            );
            return Err(refusal(
                file,
                message,
                "Name the columns so, and save it as CSV or .xlsx.",
            ));
        };
        let (delimiter, columns) = (above[header].delimiter(), above[header].cells());
        let at = |line: &Line, message: String, fix: &str| {
            Box::new(refusal(file, message, fix).at_line(line.number))
        };
        if columns.len() > MOST_COLUMNS {
            let message = format!("It has over {MOST_COLUMNS} columns.");
            return Err(at(&above[header], message, "Keep only those that are needed."));
        }
        let mut seen = BTreeSet::new();
        let is_repeat = |name: &&String| {
            !name.is_empty() && !seen.insert(name.to_lowercase().replace([' ', '.', '_', '-'], ""))
        };
        if let Some(repeat) = columns.iter().find(is_repeat) {
            let message = format!("Two columns are called {}.", excerpt(repeat));
            return Err(at(&above[header], message, "Rename or remove one."));
        }
        let mut rows = Vec::new();
        for line in above.into_iter().skip(header + 1).chain(lines) {
            let cells = line.cells_between(delimiter);
            if cells.len() > columns.len() {
                let message =
                    format!("It has {} cells under {} names.", cells.len(), columns.len());
                return Err(at(
                    &line,
                    message,
                    "Put quotes around a cell that holds the separator, or give its column a name.",
                ));
            }
            if line.text.contains('\n') && line.text.matches('"').count() % 2 == 1 {
                return Err(at(&line, "A quote opens here and never closes.".into(), "Close it."));
            }
            if rows.len() == MOST_ROWS {
                return Err(at(&line, format!("It has over {MOST_ROWS} rows."), "Split it."));
            }
            rows.push((line.number, cells));
        }
        Ok(Self { file: file.to_owned(), columns, rows })
    }

    /// The name of each column, as it was typed.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The index of the column of this name, in any letter case and however its words are joined.
    pub fn column(&self, name: &str) -> Option<usize> {
        Header::position(&folded(&self.columns), &name.to_lowercase())
    }

    /// The rows that are not blank.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = SheetRow<'_>> {
        self.rows.iter().map(|(line, cells)| SheetRow { sheet: self, line: *line, cells })
    }
}

impl<'a> SheetRow<'a> {
    /// The cell in `column`, without quotes or the space around it.
    pub fn text(&self, column: usize) -> &'a str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The number in `column`, with either decimal mark; `None` if the cell is empty or says `NA`.
    pub fn number(&self, column: usize) -> Result<Option<f64>, Box<Finding>> {
        let text = self.text(column);
        match parse_number(text).filter(|number| number.is_finite()) {
            _ if MISSING.contains(&text.to_lowercase().as_str()) => Ok(None),
            Some(number) => Ok(Some(number)),
            None => Err(self.bad_cell(column, "is not a number", "Correct it, or leave it empty.")),
        }
    }

    /// The time in `column`, as Unix seconds. It is written so, or as a date and a time of day
    /// that can mean only one moment; one with no offset is taken to be in `zone`.
    pub fn time(&self, column: usize, zone: Tz) -> Result<f64, Box<Finding>> {
        const FIX: &str = "Write Unix seconds, or a time such as 2024-03-05T14:30:00+01:00.";
        let text = self.text(column);
        if let Some(seconds) = parse_number(text) {
            let fits = UNIX_SECONDS.contains(&seconds);
            return fits
                .then_some(seconds)
                .ok_or_else(|| self.bad_cell(column, "is not Unix seconds", FIX));
        }
        let refused = |cause| self.bad_cell(column, cause, FIX);
        let time = match Written::readings(text, true)[..] {
            [time] if time.kind == Kind::Utc => time.wall_clock().and_utc(),
            [time] => {
                let local = time.wall_clock().and_local_timezone(zone).single();
                local.ok_or_else(|| refused("is in the hour of a clock change"))?.to_utc()
            }
            [] if Written::readings(text, false).is_empty() => {
                return Err(refused("is not a time"));
            }
            [] => return Err(refused("has lost its seconds, as when a spreadsheet saves it")),
            _ => return Err(refused("may have the day or the month first")),
        };
        Ok(time.timestamp_micros() as f64 / 1e6)
    }

    /// An error about this row.
    pub fn refusal(&self, message: impl Into<String>, fix: &str) -> Box<Finding> {
        Box::new(refusal(&self.sheet.file, message.into(), fix).at_line(self.line))
    }

    fn bad_cell(&self, column: usize, cause: &str, fix: &str) -> Box<Finding> {
        let name = self.sheet.columns.get(column).map_or("", String::as_str);
        self.refusal(format!("{} in {} {cause}.", excerpt(self.text(column)), excerpt(name)), fix)
    }
}

pub(crate) fn with_plain_line_ends(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// The lines that are not blank. A cell in quotes may run over several, which then count as one.
fn records(text: &str) -> impl Iterator<Item = Line> {
    let mut lines = (1..).zip(text.split('\n'));
    let records = std::iter::from_fn(move || {
        let (number, first) = lines.next()?;
        let (mut text, mut is_open) = (first.to_owned(), leaves_quote_open(first));
        while is_open && let Some((_, next)) = lines.next() {
            text.extend(["\n", next]);
            is_open = leaves_quote_open(&format!("\"{next}"));
        }
        Some(Line { number, text })
    });
    records
        .filter(|line| !line.text.chars().all(|c| c.is_whitespace() || ",;\"\u{1a}\0".contains(c)))
}

/// A quote only opens at the start of a cell, so that one in a note (5" step) stays text.
fn leaves_quote_open(line: &str) -> bool {
    let (mut is_open, mut may_open) = (false, true);
    for c in line.chars().filter(|&c| c != ' ') {
        let is_mark = c == '"' && (is_open || may_open);
        is_open ^= is_mark;
        may_open = is_mark || ",;\t|".contains(c);
    }
    is_open
}

fn has_columns(line: &Line, required: &[&str]) -> bool {
    let names = folded(&line.cells());
    required.iter().all(|name| Header::position(&names, &name.to_lowercase()).is_some())
}

fn folded(names: &[String]) -> Vec<String> {
    names.iter().map(|name| name.to_lowercase()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scores(text: &str) -> Result<Vec<(String, Option<f64>)>, String> {
        let read = || {
            let sheet = Sheet::from_text("s.csv", text, &["patient", "fog_score"])?;
            let [patient, score] = ["patient", "fog_score"].map(|name| sheet.column(name).unwrap());
            sheet
                .rows()
                .map(|row| Ok((row.text(patient).to_owned(), row.number(score)?)))
                .collect::<Result<Vec<_>, _>>()
        };
        read().map_err(|finding: Box<Finding>| finding.to_string())
    }

    #[test]
    fn every_way_of_saving_gives_the_same_rows() {
        let expected = Ok(vec![("P1".to_owned(), Some(-20.5)), ("P2".to_owned(), None)]);
        for text in [
            "patient,fog_score\nP1,-20.5\nP2,\n",
            "Scores of March\r\n\r\nPatient;FOG score;;\r\nP1;−20,5;;\r\n;;;\r\nP2;NA",
            "note\tfog-score\tPATIENT\r5\" step\t-20.5\t P1 \r\t\tP2\r",
            "\"patient\",\"fog_score\",note\n\"P1\",\"-20,5\",\"two\n\"\"lines\"\", here\"\nP2\n",
        ] {
            assert_eq!(scores(text), expected, "{text}");
        }
    }

    #[test]
    fn a_mistake_is_refused_with_its_line() {
        for (text, says) in [
            (
                "id,score\n",
                "No header has the columns patient, fog_score. It starts with `id,score`",
            ),
            ("patient,fog_score\n\nP1,high\n", "line 3: `high` in `fog_score` is not a number"),
            ("patient,fog_score\nP1,20,5\n", "line 2: It has 3 cells under 2 names"),
            ("patient,fog_score,Patient\n", "line 1: Two columns are called `Patient`"),
            ("patient,fog_score\n\"P1,2\nP2,3\n", "line 2: A quote opens here"),
        ] {
            let refusal = scores(text).unwrap_err();
            assert!(refusal.contains(says), "{refusal}");
        }
    }

    #[test]
    fn a_time_is_unix_seconds_or_a_date_with_one_meaning() {
        let time = |cell: &str| {
            let sheet =
                Sheet::from_text("t.csv", &format!("start;end\n{cell}"), &["start"]).unwrap();
            sheet.rows().next().unwrap().time(0, Tz::Europe__Amsterdam).ok()
        };
        for cell in [
            "1709645400,5",
            "2024-03-05T14:30:00.5+01:00",
            "2024-03-05 13:30:00.500z",
            "2024-03-05 14:30:00,5",
            "05.03.2024 14:30:00,5",
            "05-Mar-2024 14:30:00.500",
        ] {
            assert_eq!(time(cell), Some(1_709_645_400.5), "{cell}");
        }
        for cell in [
            "12.5",
            "2024-03-05 14:30",
            "1709645400500",
            "05/03/2024 14:30:00",
            "2024-10-27 02:30:00",
        ] {
            assert_eq!(time(cell), None, "{cell}");
        }
    }
}
