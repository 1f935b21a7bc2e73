//! Finds the rows that a file holds twice, among rows that are sorted by time.

/// Rows of one time beyond this many are not compared. Apps stamp at most a few hundred alike.
const MOST_ROWS_OF_ONE_TIME: usize = 1024;

/// Equal rows that directly follow each other in the file are not repeats, since apps write a row
/// whenever any sensor changes and hold the others. Another copy of those rows is.
#[derive(Debug, Clone, Default)]
pub(super) struct RepeatFilter {
    time: i64,
    next_row: usize,
    /// The values of the rows of this time that were kept.
    kept: Vec<u32>,
    /// For each that came from another place in the file, whether this place has repeated it yet.
    is_matched: Vec<bool>,
}

impl RepeatFilter {
    pub(super) fn is_repeat(&mut self, row: usize, time: i64, values: &[f32]) -> bool {
        let bits: &[u32] = bytemuck::cast_slice(values);
        if time != self.time {
            self.kept.clear();
        }
        if time != self.time || row != self.next_row {
            self.is_matched.clear();
            self.is_matched.resize(self.kept.len() / bits.len(), false);
        }
        (self.time, self.next_row) = (time, row + 1);
        let mut earlier = self.kept.chunks_exact(bits.len()).zip(&mut self.is_matched);
        if let Some((_, is_matched)) = earlier.find(|(kept, matched)| !**matched && *kept == bits) {
            *is_matched = true;
            return true;
        }
        if self.kept.len() < MOST_ROWS_OF_ONE_TIME * bits.len() {
            self.kept.extend_from_slice(bits);
        }
        false
    }
}

/// Row numbers, at one bit each: 8 MB for a week at 100 Hz.
#[derive(Debug, Default)]
pub(super) struct RowSet(Vec<u64>);

impl RowSet {
    pub(super) fn insert(&mut self, row: usize) {
        if self.0.len() <= row / 64 {
            self.0.resize(row / 64 + 1, 0);
        }
        self.0[row / 64] |= 1 << (row % 64);
    }

    pub(super) fn contains(&self, row: usize) -> bool {
        self.0.get(row / 64).is_some_and(|word| word >> (row % 64) & 1 == 1)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
