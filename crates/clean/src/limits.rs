//! Removes values that no sensor on a body can measure.

use std::ops::Range;

use crate::scan::{add_row, next_value};

/// The lowest and the highest possible value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limits {
    /// Anything lower is impossible.
    pub lowest: f32,
    /// Anything higher is impossible.
    pub highest: f32,
}

impl Limits {
    /// Removes each value beyond the limits, and returns the rows that had one.
    pub fn remove(self, values: &mut [f32], channels: usize) -> Vec<Range<usize>> {
        let is_beyond = |value: f32| (value < self.lowest) | (value > self.highest);
        let (mut found, mut from) = (Vec::new(), 0);
        while let Some(at) = next_value(values, from, is_beyond) {
            values[at] = f32::NAN;
            add_row(&mut found, at / channels);
            from = at + 1;
        }
        found
    }
}
