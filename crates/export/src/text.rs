//! Rows of samples as text. A number has the fewest digits that give the same float back.

use std::io::Write;

use crate::columns::Cells;

/// How a format parts its cells, and spells what is no number.
pub(crate) struct Dialect {
    pub(crate) separator: u8,
    pub(crate) missing: &'static str,
    pub(crate) infinite: &'static str,
}

impl Dialect {
    /// Adds one row of `columns` to `line`, and ends it.
    pub(crate) fn push_row(&self, line: &mut Vec<u8>, columns: &[Cells<'_>], row: usize) {
        let mut digits = zmij::Buffer::new();
        for (index, column) in columns.iter().enumerate() {
            if index > 0 {
                line.push(self.separator);
            }
            match column {
                Cells::Numbers(numbers) => line.extend_from_slice(
                    match numbers[row] {
                        number if number.is_finite() => digits.format_finite(number),
                        f32::INFINITY => self.infinite,
                        _ => self.missing,
                    }
                    .as_bytes(),
                ),
                Cells::Flags(flags) if flags[row] == 0 => line.push(b'0'),
                Cells::Flags(flags) => {
                    write!(line, "{}", flags[row]).expect("memory takes any bytes");
                }
            }
        }
        line.push(b'\n');
    }
}
