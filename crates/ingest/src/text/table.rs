//! A table's layout: where its rows begin, and which columns hold what.

use std::sync::Arc;

use instep_model::DeviceTime;

use super::{Dialect, Header, RowRule, TimeUnit};

/// Where a table's rows begin, and what to take from them.
#[derive(Debug, Clone)]
pub(crate) struct TextTable {
    pub(crate) dialect: Dialect,
    /// The number of lines above the rows.
    pub(crate) header_lines: u64,
    /// The most cells that a row may fill.
    pub(crate) width: usize,
    /// Without one, every row is a sample of every stream, even if its values are missing.
    pub(crate) time: Option<TimeColumn>,
    pub(crate) streams: Vec<Columns>,
    /// Columns that hold events.
    pub(crate) texts: Vec<usize>,
    /// For a table whose rows are not all alike, or whose times are not numbers.
    pub(crate) rule: Option<Arc<dyn RowRule>>,
}

/// A column of time since `origin`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TimeColumn {
    pub(crate) column: usize,
    pub(crate) unit: TimeUnit,
    pub(crate) origin: DeviceTime,
}

/// The columns of one stream. A value is (cell − baseline) × factor.
#[derive(Debug, Clone)]
pub(crate) struct Columns {
    pub(crate) columns: Vec<usize>,
    pub(crate) baseline: f64,
    pub(crate) factor: f64,
    /// Whether a sample of all zeros stands for no value.
    pub(crate) zeros_are_missing: bool,
}

impl Columns {
    #[inline(always)]
    pub(super) fn scaled(&self, cell: f64) -> f32 {
        ((cell - self.baseline) * self.factor) as f32
    }

    pub(crate) fn new(columns: impl IntoIterator<Item = usize>, factor: f64) -> Self {
        Self {
            columns: columns.into_iter().collect(),
            baseline: 0.0,
            factor,
            zeros_are_missing: false,
        }
    }
}

impl TimeColumn {
    /// A column of Unix time.
    pub(crate) fn unix(column: usize, unit: TimeUnit) -> Self {
        Self { column, unit, origin: DeviceTime::default() }
    }
}

impl TextTable {
    /// The rows under `header`.
    pub(crate) fn under(header: &Header, time: TimeColumn, streams: Vec<Columns>) -> Self {
        Self {
            dialect: header.dialect,
            header_lines: header.line,
            width: header.names.len(),
            time: Some(time),
            streams,
            texts: Vec::new(),
            rule: None,
        }
    }

    /// Rows that are the samples of one stream, with no time.
    pub(crate) fn counted(dialect: Dialect, header_lines: u64, stream: Columns) -> Self {
        let width = stream.columns.len();
        Self {
            dialect,
            header_lines,
            width,
            time: None,
            streams: vec![stream],
            texts: Vec::new(),
            rule: None,
        }
    }

    /// The number of cells up to the last that holds a time, or a value of one of the `wanted` streams.
    pub(super) fn needed_cells(&self, wanted: StreamBits) -> usize {
        let streams = self.streams.iter().enumerate().filter(|(index, _)| wanted.has(*index));
        let values = streams.flat_map(|(_, stream)| stream.columns.iter().copied());
        values.chain(self.time.map(|time| time.column)).max().map_or(0, |last| last + 1)
    }
}

/// Some of a table's first 64 streams, or all however many.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct StreamBits(pub(super) u64);

impl StreamBits {
    pub(super) const ALL: Self = Self(u64::MAX);

    #[inline(always)]
    pub(super) fn has(self, stream: usize) -> bool {
        self.0.wrapping_shr(stream as u32) & 1 == 1
    }
}
