//! Tables that are not text, through a format that holds its columns in memory.

use std::io;
use std::path::Path;
use std::sync::Arc;

use instep_ingest::{Column, ColumnSource, TableFormat};

use super::{parse, read_table, read_with};
use crate::apps::times_ms;
use crate::support::Folder;

const ROWS: usize = 200;

#[derive(Debug, Clone)]
struct Made {
    block_rows: usize,
    next_row: usize,
    cells: fn(usize) -> [f64; 5],
}

fn cells(row: usize) -> [f64; 5] {
    let time = format!("{}.{:02}", 1_700_000_000 + row / 100, row % 100).parse().unwrap();
    let y = if row == 7 { f64::NAN } else { row as f64 / 64.0 };
    [time, (row % 2) as f64, 0.25, y, 9.5]
}

impl TableFormat for Made {
    fn name(&self) -> &'static str {
        "made"
    }

    fn recognises(&self, first_bytes: &[u8]) -> bool {
        first_bytes.starts_with(b"MADE")
    }

    fn datasets(&self, _: &Path) -> io::Result<Vec<String>> {
        Ok(Vec::new())
    }

    fn open(&self, _: &Path, _: Option<&str>) -> io::Result<Box<dyn ColumnSource>> {
        Ok(Box::new(self.clone()))
    }
}

impl ColumnSource for Made {
    fn names(&self) -> Vec<String> {
        ["t", "side", "x", "y", "z"].map(str::to_owned).to_vec()
    }

    fn attribute(&self, name: &str) -> Option<String> {
        let known = [("start", "1700000000"), ("Date", "2023-11-14"), ("Time", "23:13:20")];
        known.iter().find(|known| known.0 == name).map(|known| known.1.to_owned())
    }

    fn next_block(&mut self, columns: &[usize]) -> io::Result<Option<Vec<Column>>> {
        let rows = self.next_row..ROWS.min(self.next_row + self.block_rows);
        self.next_row = rows.end;
        let column =
            |&at: &usize| Column::Float(rows.clone().map(|row| (self.cells)(row)[at]).collect());
        Ok((!rows.is_empty()).then(|| columns.iter().map(column).collect()))
    }
}

#[test]
fn a_binary_table_reads_as_its_text_would_at_any_block_size() {
    let rows = (0..ROWS).map(|row| cells(row).map(|cell| cell.to_string()).join(",") + "\n");
    let text = format!("t,side,x,y,z\n{}", rows.collect::<String>());
    let stream =
        "side = { column = 'side' }\nstream = [{ name = 'acc', columns = ['x', 'y', 'z'] }]";
    let counted = "time = { rate_hz = 50 }\nstart = { attribute = 'start' }";
    for time in ["time = { column = 't' }", counted] {
        let keys = format!("{time}\n{stream}");
        let expected = read_table(&text, &keys.replace("attribute = 'start'", "at = 1700000000"));
        assert_eq!(expected.samples("d_right/acc").len(), ROWS / 2);
        for block_rows in [1, 33, 1000] {
            let mappings = parse(&format!("[[mapping]]\ndevice = 'd'\n{keys}"))
                .with_table_formats(vec![Arc::new(Made { block_rows, next_row: 0, cells })]);
            let all = read_with(Folder::empty().write("a.made", "MADE\0\0\0\0"), &mappings);
            assert_eq!((all.content(), all.problems()), (expected.content(), vec![]));
        }
    }
}

#[test]
fn times_that_wrap_are_cut_or_count_from_another_date_are_read_at_any_block_size() {
    fn row_at(time: f64, row: usize) -> [f64; 5] {
        [time, 0.0, row as f64 / 1e3, 0.0, 9.5]
    }
    let from_boot = "time = { column = 't', since = 'boot' }\nstart = { attribute = 'Date' }";
    let check = |cells: fn(usize) -> [f64; 5], time: &str, problems: &[&str]| {
        for block_rows in [1, 33, 1000] {
            let mappings = parse(&format!("[[mapping]]\ndevice = 'd'\n{time}\n{}", super::ACC))
                .with_table_formats(vec![Arc::new(Made { block_rows, next_row: 0, cells })]);
            let all = read_with(Folder::empty().write("a.made", "MADE\0\0\0\0"), &mappings);
            let expected: Vec<f64> = (0..ROWS).map(|row| 20.0 * row as f64).collect();
            assert_eq!((times_ms(&all, "d/acc"), &all.problems()[..]), (expected, problems));
        }
    };
    let own = "time = { column = 't' }";
    check(
        |row| row_at(((64_000 + 20 * row) % 65_536) as f64, row),
        from_boot,
        &["counter_wrapped"],
    );
    check(|row| row_at((1_700_000_000 + row / 50) as f64, row), own, &["whole_seconds"]);
    check(|row| row_at(45_244.0 + (83_600.0 + row as f64 / 50.0) / 86_400.0, row), own, &[]);
    let polar = "time = { column = 't', unit = 'ms', since = 'polar' }";
    check(|row| row_at(753_315_200e3 + 20.0 * row as f64, row), polar, &[]);
}
