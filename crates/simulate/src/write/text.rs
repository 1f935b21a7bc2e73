//! Rows of numbers as text. `format!` would take most of the time of writing a study.

use std::io::{self, Write};

/// One row at a time. Every cell is followed by the separator, until the row ends.
pub(super) struct Row {
    text: Vec<u8>,
    separator: u8,
}

impl Row {
    pub(super) fn new(separator: u8) -> Self {
        Self { text: Vec::new(), separator }
    }

    /// Adds `value` with `decimals` digits after the point.
    pub(super) fn number(&mut self, value: f64, decimals: u32) -> &mut Self {
        let scaled = value * 10i64.pow(decimals) as f64;
        self.scaled((scaled + 0.5f64.copysign(scaled)) as i64, decimals)
    }

    pub(super) fn numbers(&mut self, values: &[f64], decimals: u32) -> &mut Self {
        values.iter().fold(self, |row, &value| row.number(value, decimals))
    }

    /// Adds `value` with the point put before its last `decimals` digits.
    pub(super) fn scaled(&mut self, value: i64, decimals: u32) -> &mut Self {
        if value < 0 {
            self.text.push(b'-');
        }
        let start = self.text.len();
        let (mut rest, mut digits) = (value.unsigned_abs(), 0);
        while rest > 0 || digits <= decimals {
            self.text.push(b'0' + (rest % 10) as u8);
            (rest, digits) = (rest / 10, digits + 1);
            if digits == decimals {
                self.text.push(b'.');
            }
        }
        self.text[start..].reverse();
        self.empty(1)
    }

    pub(super) fn empty(&mut self, cells: usize) -> &mut Self {
        self.text.extend(std::iter::repeat_n(self.separator, cells));
        self
    }

    /// Writes the row, and starts the next.
    pub(super) fn end(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.text.pop();
        self.text.push(b'\n');
        let written = out.write_all(&self.text);
        self.text.clear();
        written
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_rounded_and_padded() {
        let mut out = Vec::new();
        let mut row = Row::new(b',');
        row.numbers(&[0.0, -0.046, 12.999], 2).scaled(-128, 0).scaled(0, 0).empty(1);
        row.end(&mut out).unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), "0.00,-0.05,13.00,-128,0,\n");
    }
}
