//! A few samples that are held back.

/// Times and row-major values.
#[derive(Debug, Default)]
pub(super) struct Rows {
    pub(super) times: Vec<i64>,
    pub(super) values: Vec<f32>,
    pub(super) channels: usize,
}

impl Rows {
    pub(super) fn len(&self) -> usize {
        self.times.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.times.is_empty()
    }

    pub(super) fn push(&mut self, time_ns: i64, row: &[f32]) {
        self.channels = row.len();
        self.times.push(time_ns);
        self.values.extend_from_slice(row);
    }

    pub(super) fn row(&self, index: usize) -> &[f32] {
        &self.values[index * self.channels..][..self.channels]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (i64, &[f32])> {
        (0..self.len()).map(|index| (self.times[index], self.row(index)))
    }

    /// From the first time to the last.
    pub(super) fn span_ns(&self) -> i64 {
        self.times.last().map_or(0, |last| last - self.times[0])
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.times.truncate(len);
        self.values.truncate(len * self.channels);
    }

    pub(super) fn remove(&mut self, rows: std::ops::Range<usize>) {
        self.values.drain(rows.start * self.channels..rows.end * self.channels);
        self.times.drain(rows);
    }
}
