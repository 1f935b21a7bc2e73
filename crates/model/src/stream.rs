//! A stream is one quantity that one device measures, such as `movisens/acc`.

use serde::{Deserialize, Serialize};

use crate::DeviceTime;

/// What a stream holds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StreamInfo {
    /// The device that measured it; see [`crate::names`].
    pub device: String,
    /// The quantity; see [`crate::names`].
    pub name: String,
    /// The unit of every channel, after conversion.
    pub unit: String,
    /// The name of each channel.
    pub channels: Vec<String>,
    /// Where the sample times come from.
    pub timing: Timing,
}

impl StreamInfo {
    /// The stream `device/name`.
    pub fn new(
        device: String,
        name: String,
        unit: String,
        channels: Vec<String>,
        timing: Timing,
    ) -> Self {
        Self { device, name, unit, channels, timing }
    }
}

/// Where a stream's sample times come from.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Timing {
    /// The file gives a start and a rate, and times follow from counting. Lost samples leave no mark.
    Counted {
        /// The rate that the file states.
        rate_hz: f64,
    },
    /// Every sample has a timestamp of its own.
    Stamped,
}

/// Consecutive samples of one stream, in the order in which they were read.
///
/// Values are row-major: all channels of one sample, then all of the next. NaN is a missing value.
#[derive(Debug, Clone, PartialEq)]
pub struct Samples {
    times: Vec<DeviceTime>,
    values: Vec<f32>,
    channels: usize,
}

impl Samples {
    /// No samples yet, with room for `capacity` of them.
    ///
    /// # Panics
    /// If `channels` is 0.
    pub fn with_capacity(channels: usize, capacity: usize) -> Self {
        let mut samples = Self::from_parts(channels, Vec::new(), Vec::new());
        samples.times.reserve(capacity);
        samples.values.reserve(capacity * channels);
        samples
    }

    /// Samples from their times and row-major values.
    ///
    /// # Panics
    /// If `channels` is 0, or there is not one value per time and channel.
    pub fn from_parts(channels: usize, times: Vec<DeviceTime>, values: Vec<f32>) -> Self {
        assert!(channels > 0, "a stream has at least one channel");
        assert_eq!(values.len(), times.len() * channels, "one value per time and channel");
        Self { times, values, channels }
    }

    /// The times and the row-major values.
    pub fn into_parts(self) -> (Vec<DeviceTime>, Vec<f32>) {
        (self.times, self.values)
    }

    /// Appends one sample.
    ///
    /// # Panics
    /// If `row` does not have one value per channel.
    #[inline]
    pub fn push(&mut self, time: DeviceTime, row: &[f32]) {
        assert_eq!(row.len(), self.channels, "one value per channel");
        self.times.push(time);
        self.values.extend_from_slice(row);
    }

    /// Appends the samples of `other` that `rows` selects.
    ///
    /// # Panics
    /// If the channel counts differ, or `rows` reaches past the end of `other`.
    pub fn extend_from(&mut self, other: &Self, rows: std::ops::Range<usize>) {
        assert_eq!(self.channels, other.channels, "both have the same channels");
        let width = self.channels;
        self.values.extend_from_slice(&other.values[rows.start * width..rows.end * width]);
        self.times.extend_from_slice(&other.times[rows]);
    }

    /// The time of each sample. They may repeat, and may step back.
    pub fn times(&self) -> &[DeviceTime] {
        &self.times
    }

    /// All values, row-major.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// Each sample's time and values.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (DeviceTime, &[f32])> {
        self.times.iter().copied().zip(self.values.chunks_exact(self.channels))
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The number of samples.
    pub fn len(&self) -> usize {
        self.times.len()
    }

    /// Whether there are no samples.
    pub fn is_empty(&self) -> bool {
        self.times.is_empty()
    }
}
