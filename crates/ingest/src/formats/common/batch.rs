//! Collecting samples that are decoded a few at a time.

use instep_model::{DeviceTime, Samples, StreamInfo, Timing};

use crate::quantity::Quantity;
use crate::read::{Failure, Reading};

/// As many rows as a block of text has, which is what sinks are made for.
const BATCH_ROWS: usize = 16 << 10;

/// The samples of one stream of `N` channels that have not been handed on yet.
pub(crate) struct Batch<const N: usize> {
    stream: StreamInfo,
    times: Vec<DeviceTime>,
    rows: Vec<[f32; N]>,
}

impl<const N: usize> Batch<N> {
    pub(crate) fn new(quantity: Quantity, device: &str) -> Self {
        let stream = quantity.stream(device, N, Timing::Stamped);
        Self { stream, times: Vec::new(), rows: Vec::new() }
    }

    #[inline]
    pub(crate) fn push(&mut self, time: DeviceTime, row: [f32; N]) {
        self.times.push(time);
        self.rows.push(row);
    }

    pub(crate) fn emit_if_full(&mut self, reading: &mut Reading) -> Result<(), Failure> {
        if self.times.len() < BATCH_ROWS { Ok(()) } else { self.emit(reading) }
    }

    pub(crate) fn emit(&mut self, reading: &mut Reading) -> Result<(), Failure> {
        let room = self.times.capacity();
        let times = std::mem::replace(&mut self.times, Vec::with_capacity(room));
        let rows = std::mem::replace(&mut self.rows, Vec::with_capacity(room));
        reading.emit(&self.stream, Samples::from_parts(N, times, rows.into_flattened()))
    }
}
