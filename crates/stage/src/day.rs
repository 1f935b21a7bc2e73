//! What a stage can ask of a synchronised day.

use crate::{Run, StageError, flags};

/// One patient-day. Samples are read when they are asked for, and are not kept.
pub trait Day: Sync {
    /// The patient's ID.
    fn patient(&self) -> &str;

    /// The local date, as `YYYY-MM-DD`.
    fn date(&self) -> &str;

    /// The IANA name of the time zone.
    fn timezone(&self) -> &str;

    /// Every stream that a device recorded, sorted by device and name.
    fn streams(&self) -> &[Stream];

    /// The unbroken runs of one stream, in order of time. Work on each alone: no window, step or
    /// episode may reach from one into the next.
    fn runs(&self, device: &str, stream: &str, form: Form) -> Result<Vec<Run>, StageError>;

    /// The same runs, with a gap wherever the device was not worn or its sensor was stuck.
    fn worn_runs(&self, device: &str, stream: &str, form: Form) -> Result<Vec<Run>, StageError> {
        let runs = self.runs(device, stream, form)?.into_iter();
        Ok(runs.flat_map(|run| run.without(flags::NOT_WORN | flags::FROZEN)).collect())
    }

    /// One stream, if the day has it.
    fn stream(&self, device: &str, name: &str) -> Option<&Stream> {
        self.streams().iter().find(|stream| stream.device == device && stream.name == name)
    }
}

/// One quantity that one device measures.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stream {
    /// The device; see [`crate::names`].
    pub device: String,
    /// The quantity, such as `acc`.
    pub name: String,
    /// The unit of every channel.
    pub unit: String,
    /// The name of each channel.
    pub channels: Vec<String>,
}

impl Stream {
    /// A stream with these `channels`.
    pub fn new(
        device: impl Into<String>,
        name: impl Into<String>,
        unit: impl Into<String>,
        channels: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let channels = channels.into_iter().map(Into::into).collect();
        Self { device: device.into(), name: name.into(), unit: unit.into(), channels }
    }
}

/// How far a stream has been processed. In every form its samples lie on whole multiples of their
/// period on the common time, so that the rows of two devices at one rate coincide.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// As in the day file: filtered, and at the pipeline's rate.
    Synchronised,
    /// The same, plus whatever a filter removed and kept apart. `acc` then holds gravity, and `gyro`
    /// slow turns.
    Recombined,
    /// Cleaned but not filtered, at the whole number of hertz nearest to the device's own rate.
    Native,
    /// Cleaned but not filtered, at this rate. It does not depend on the pipeline's filters or rate.
    Unfiltered {
        /// Samples per second, from 1 to 1000.
        rate_hz: u32,
    },
}
