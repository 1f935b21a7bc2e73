//! The arrays of one stream on the grid, and which of their rows are still free.

use std::ops::Range;

use instep_model::{CommonTime, Span};

use crate::Grid;
use crate::native::cells;
use crate::pieces::{RankedPiece, inclusive};

/// One stream on the grid while it is being made, piece by piece from the best down.
pub(crate) struct Canvas {
    grid: Grid,
    /// No row outside these is touched.
    slice: Range<usize>,
    channels: usize,
    /// What each step that keeps it took away, and then the stream itself.
    layers: Vec<Vec<f32>>,
    flags: Vec<u16>,
    /// The rows that the current piece may not write.
    is_taken: Vec<bool>,
    /// The rows that the current piece has written.
    written: Vec<Range<usize>>,
    /// The bound of the current piece, and the rows that the pieces with that bound span.
    bound_s: f64,
    spanned: Vec<Range<usize>>,
    hidden_rows: usize,
}

impl Canvas {
    pub(crate) fn new(grid: Grid, channels: usize, layers: usize) -> Self {
        Self {
            grid,
            slice: 0..grid.len(),
            channels,
            layers: (0..layers).map(|_| vec![f32::NAN; grid.len() * channels]).collect(),
            flags: vec![0; grid.len()],
            is_taken: vec![false; grid.len()],
            written: Vec::new(),
            bound_s: 0.0,
            spanned: Vec::new(),
            hidden_rows: 0,
        }
    }

    /// Starts again from the best piece, for the ticks of `slice`.
    pub(crate) fn begin_slice(&mut self, slice: Grid) {
        self.slice = self.grid.rows_in(slice.span());
        (self.written, self.spanned, self.bound_s) = (Vec::new(), Vec::new(), 0.0);
    }

    /// Closes to `next` what earlier pieces wrote. If they are better bounded, their gaps are closed
    /// to it too, because `sync_uncertainty` gives their bound there.
    pub(crate) fn begin_piece(&mut self, next: &RankedPiece<'_>) {
        if next.bound_s > self.bound_s {
            self.written.append(&mut self.spanned);
        }
        for rows in self.written.drain(..) {
            self.is_taken[rows].fill(true);
        }
        let span = next.piece.common_span();
        self.spanned.push(self.rows_in(inclusive(span.start, span.end)));
        self.bound_s = next.bound_s;
    }

    /// Notes that the current piece has samples throughout `span`.
    pub(crate) fn count_overlap(&mut self, span: Span<CommonTime>) {
        let rows = self.rows_in(span);
        self.hidden_rows += self.is_taken[rows].iter().filter(|&&is_taken| is_taken).count();
    }

    /// Copies `values`, which has a row for each of `ticks` and a column for each of `channels`.
    pub(crate) fn draw(&mut self, layer: usize, ticks: Grid, channels: &[usize], values: &[f32]) {
        let rows = self.rows_in(ticks.span());
        for free in free_stretches(&self.is_taken, rows.clone()) {
            let first = (self.grid.first_tick() + free.start as i64 - ticks.first_tick()) as usize;
            let source = &values[cells(&(first..first + free.len()), channels.len())];
            let target = &mut self.layers[layer][cells(&free, self.channels)];
            if channels.len() == self.channels {
                target.copy_from_slice(source);
                continue;
            }
            let source = source.chunks_exact(channels.len());
            for (target, source) in target.chunks_exact_mut(self.channels).zip(source) {
                channels.iter().zip(source).for_each(|(&channel, &value)| target[channel] = value);
            }
        }
        self.written.push(rows);
    }

    /// The stream's own layer and the cells of `ticks` in it, if they can be written where they lie.
    /// That spares a copy. The layer must be given back.
    pub(crate) fn lend(
        &mut self,
        ticks: Grid,
        channels: &[usize],
    ) -> Option<(Vec<f32>, Range<usize>)> {
        let rows = self.rows_in(ticks.span());
        let is_whole = rows.len() == ticks.len() && channels.len() == self.channels;
        if !is_whole || self.is_taken[rows.clone()].contains(&true) {
            return None;
        }
        self.written.push(rows.clone());
        Some((self.layers.pop()?, cells(&rows, self.channels)))
    }

    pub(crate) fn take_back(&mut self, layer: Vec<f32>) {
        self.layers.push(layer);
    }

    /// Sets `bits` on the ticks in `span`.
    pub(crate) fn flag(&mut self, span: Span<CommonTime>, bits: u16) {
        for free in free_stretches(&self.is_taken, self.rows_in(span)) {
            self.flags[free].iter_mut().for_each(|flags| *flags |= bits);
        }
    }

    /// Fills the empty cells in `span` from the ticks on either side, and sets `bits` on their rows.
    pub(crate) fn bridge(&mut self, span: Span<CommonTime>, bits: u16) {
        let rows = self.grid.rows_in(span);
        let Some(before) = rows.start.checked_sub(1).filter(|_| rows.end < self.grid.len()) else {
            return;
        };
        for row in rows.clone() {
            let along = (row - before) as f32 / (rows.end - before) as f32;
            for layer in &mut self.layers {
                for channel in 0..self.channels {
                    let [from, own, to] =
                        [before, row, rows.end].map(|row| row * self.channels + channel);
                    let value = layer[from] + (layer[to] - layer[from]) * along;
                    if layer[own].is_nan() && !value.is_nan() {
                        layer[own] = value;
                        self.flags[row] |= bits | self.flags[before];
                    }
                }
            }
        }
    }

    /// The seconds of samples that gave way to others.
    pub(crate) fn hidden_s(&self) -> f64 {
        self.hidden_rows as f64 / f64::from(self.grid.rate_hz())
    }

    /// The layers and the flags.
    pub(crate) fn into_arrays(self) -> (Vec<Vec<f32>>, Vec<u16>) {
        (self.layers, self.flags)
    }

    fn rows_in(&self, span: Span<CommonTime>) -> Range<usize> {
        let (rows, Range { start, end }) = (self.grid.rows_in(span), &self.slice);
        rows.start.clamp(*start, *end)..rows.end.clamp(*start, *end)
    }
}

fn free_stretches(is_taken: &[bool], rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let mut end = rows.start;
    is_taken[rows].chunk_by(|a, b| a == b).filter_map(move |stretch| {
        end += stretch.len();
        (!stretch[0]).then(|| end - stretch.len()..end)
    })
}
