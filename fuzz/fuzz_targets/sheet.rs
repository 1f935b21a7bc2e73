//! A table that a person made: its header, its rows, and each cell as text, a number and a time.
//! The same text is also read as a bare series, and as labels.
#![no_main]

use chrono_tz::Tz;
use instep_ingest::{LabelFile, Numbers, Sheet};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let text = String::from_utf8_lossy(input);
    read_sheet(&text);
    read_numbers(&text);
    read_labels(&text);
});

fn read_labels(text: &str) {
    let Ok(file) = LabelFile::from_text("a.csv", text, &[]) else { return };
    for row in file.rows(|_| Tz::Europe__Amsterdam) {
        match row {
            Ok(row) => {
                assert!(![Some(row.patient), Some(row.subject), row.label].contains(&Some("")));
                assert!(row.interval.is_none_or(|(start, end)| start < end));
            }
            Err(refusal) => assert!(refusal.line.is_some() && refusal.fix.is_some()),
        }
    }
}

fn read_numbers(text: &str) {
    if let Ok(Numbers { columns, .. }) = Numbers::from_text("a.csv", text) {
        assert!(
            columns.iter().all(|column| !column.is_empty() && column.len() == columns[0].len())
        );
        assert!(columns.concat().iter().all(|number| number.is_finite()));
    }
}

/// A refusal names the file and a fix, and a sheet that is saved again gives the same cells.
fn read_sheet(text: &str) {
    let sheet = match Sheet::from_text("a.csv", text, &["patient"]) {
        Ok(sheet) => sheet,
        Err(refusal) => return assert!(refusal.source.is_some() && refusal.fix.is_some()),
    };
    assert!(sheet.column("patient").is_some());
    for row in sheet.rows() {
        for column in 0..=sheet.columns().len() {
            let number = row.number(column).map(Option::unwrap_or_default);
            for read in [number, row.time(column, Tz::Europe__Amsterdam)] {
                assert!(read.map_or_else(|refusal| refusal.line.is_some(), f64::is_finite));
            }
        }
    }
    let cells = cells_of(&sheet);
    let is_plain = |cell: &&str| cell.chars().all(|c| c.is_alphanumeric() || " .,;".contains(c));
    let is_filled = |row: &Vec<&str>| row.concat().contains(char::is_alphanumeric);
    if cells.iter().all(|row| is_filled(row) && row.iter().all(is_plain)) {
        let saved: String =
            cells.iter().map(|row| format!("\"{}\"\n", row.join("\",\""))).collect();
        let again = Sheet::from_text("b.csv", &saved, &["patient"]).expect("it reads back");
        assert_eq!(cells_of(&again), cells);
    }
}

fn cells_of(sheet: &Sheet) -> Vec<Vec<&str>> {
    let names: Vec<&str> = sheet.columns().iter().map(|name| name.trim()).collect();
    let width = names.len();
    let rows = sheet.rows().map(|row| (0..width).map(|at| row.text(at).trim()).collect());
    [names].into_iter().chain(rows).collect()
}
