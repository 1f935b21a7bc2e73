//! Writing the cells of a sheet as CSV.

use std::fmt::Write;
use std::io;
use std::iter::repeat_n;

use calamine::{Data, ExcelDateTime};

use super::refusals::{TEXT_BYTES, damaged, over_limit, too_much_text};
use crate::limits;

const DAY_MS: f64 = 86_400_000.0;

/// The text of a sheet so far. A row's number is that of its line, so findings name the right row.
pub(super) struct SheetText {
    text: String,
    enough_bytes: usize,
    /// The row that is being written, counted from 0, and where it starts in the text.
    row: u32,
    row_start: usize,
    /// The cells that it has so far, empty ones included.
    cells: usize,
    /// The most cells that any row has had.
    width: usize,
    /// The text in the first cell of the row, until it is known whether another cell follows.
    lone_text: Option<String>,
}

impl SheetText {
    pub(super) fn new(enough_bytes: usize) -> Self {
        let text = String::new();
        Self { text, enough_bytes, row: 0, row_start: 0, cells: 0, width: 0, lone_text: None }
    }

    /// Adds the next cell that has a value, and says whether more are wanted. `shows_time` says
    /// whether a date at midnight is that moment, or only a day.
    pub(super) fn push(
        &mut self,
        (row, column): (u32, u32),
        value: &Data,
        shows_time: bool,
    ) -> io::Result<bool> {
        let column = column as usize;
        if (row, column) < (self.row, self.cells) {
            return Err(damaged("its cells are out of order"));
        }
        if row > self.row {
            if self.text.len() + (row - self.row) as usize > TEXT_BYTES {
                return Err(too_much_text());
            }
            self.end_row();
            if self.text.len() >= self.enough_bytes {
                return Ok(false);
            }
            self.text.extend(repeat_n('\n', (row - self.row - 1) as usize));
            (self.row, self.row_start) = (row, self.text.len());
        }
        if column >= limits::COLUMNS {
            let (row, limit) = (u64::from(row) + 1, limits::COLUMNS);
            return Err(over_limit(format!(
                "Row {row} has a cell past column {limit}, the limit."
            )));
        }
        if let Some(first) = self.lone_text.take() {
            self.write_quoted(&first);
        }
        self.text.extend(repeat_n(',', column - self.cells.saturating_sub(1)));
        self.cells = column + 1;
        self.width = self.width.max(self.cells);
        match value {
            Data::String(text) if self.width == 1 => self.lone_text = Some(text.clone()),
            Data::String(text) => self.write_quoted(text),
            Data::DateTime(time) => self.write_time(time, shows_time),
            other => self.write_quoted(&other.to_string()),
        }
        if self.text.len() > TEXT_BYTES { Err(too_much_text()) } else { Ok(true) }
    }

    /// The text. Unless the sheet `is_whole`, its last row may lack cells and is left out.
    pub(super) fn finish(mut self, is_whole: bool) -> String {
        match self.cells {
            0 => {}
            _ if is_whole => self.end_row(),
            _ => self.text.truncate(self.row_start),
        }
        self.text
    }

    fn end_row(&mut self) {
        // Excel puts each line of a CSV file into one cell if it expects another separator.
        if let Some(line) = self.lone_text.take() {
            self.text.extend(line.chars().map(|c| if c == '\t' { c } else { on_one_line(c) }));
        }
        // As in the CSV that a spreadsheet saves, empty cells at the end of a row are there.
        self.text.extend(repeat_n(',', self.width.saturating_sub(self.cells.max(1))));
        self.text.push('\n');
        self.cells = 0;
    }

    fn write_quoted(&mut self, cell: &str) {
        if cell.contains(|c: char| c.is_control() || ",;|\"".contains(c)) {
            self.text.push('"');
            self.text.extend(cell.replace('"', "\"\"").chars().map(on_one_line));
            self.text.push('"');
        } else {
            self.text.push_str(cell);
        }
    }

    /// Writes a date with its year first, however the sheet shows it.
    fn write_time(&mut self, time: &ExcelDateTime, shows_time: bool) {
        let days = time.as_f64();
        if !(0.0..f64::from(u32::MAX)).contains(&days) {
            _ = write!(self.text, "{days}");
            return;
        }
        let mut ms = (days * DAY_MS).round() as u64;
        if days >= 1.0 && !time.is_duration() {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let [hour, minute, second] = [hour, minute, second].map(u64::from);
            ms = ((hour * 60 + minute) * 60 + second) * 1000 + u64::from(milli);
            _ = write!(self.text, "{year:04}-{month:02}-{day:02}");
            if ms == 0 && !shows_time {
                return;
            }
            self.text.push(' ');
        }
        let (hours, minutes, seconds) = (ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60);
        _ = write!(self.text, "{hours:02}:{minutes:02}:{seconds:02}");
        if !ms.is_multiple_of(1000) {
            _ = write!(self.text, ".{:03}", ms % 1000);
        }
    }
}

fn on_one_line(letter: char) -> char {
    if letter.is_control() { ' ' } else { letter }
}

#[cfg(test)]
mod tests {
    use calamine::ExcelDateTimeType;

    use super::*;

    fn text_of(cells: &[((u32, u32), Data)], shows_time: bool) -> String {
        let mut text = SheetText::new(usize::MAX);
        for (place, value) in cells {
            assert!(text.push(*place, value, shows_time).unwrap());
        }
        text.finish(true)
    }

    #[test]
    fn cells_keep_their_row_and_column() {
        let word = |text: &str| Data::String(text.into());
        let cells = [
            ((1, 0), word("a;b")),
            ((1, 2), word("5\" step\nup")),
            ((3, 1), Data::Float(-0.000_000_25)),
            ((4, 0), word("c,d")),
        ];
        let expected = "\n\"a;b\",,\"5\"\" step up\"\n\n,-0.00000025,\n\"c,d\",,\n";
        assert_eq!(text_of(&cells, false), expected);
        assert_eq!(text_of(&[((0, 0), word("t,x")), ((1, 0), word("1,2"))], false), "t,x\n1,2\n");
    }

    #[test]
    fn a_date_without_a_time_is_not_midnight() {
        use ExcelDateTimeType::{DateTime, TimeDelta};
        for (days, kind, is_1904, shows_time, expected) in [
            (45_356.604_172_453_7, DateTime, false, false, "2024-03-05 14:30:00.500"),
            (43_894.5, DateTime, true, true, "2024-03-05 12:00:00"),
            (45_356.0, DateTime, false, false, "2024-03-05"),
            (45_355.999_999_999, DateTime, false, true, "2024-03-05 00:00:00"),
            (0.25, DateTime, false, true, "06:00:00"),
            (1.25, TimeDelta, false, true, "30:00:00"),
        ] {
            let cell = Data::DateTime(ExcelDateTime::new(days, kind, is_1904));
            assert_eq!(text_of(&[((0, 0), cell)], shows_time).trim_end(), expected);
        }
    }
}
