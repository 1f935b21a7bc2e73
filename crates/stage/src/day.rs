//! What a stage can ask of a synchronised day.

use instep_model::{Device, Finding, Side, Site};

use crate::{Run, StageError, flags};

/// One patient-day. Samples are read when they are asked for.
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
    /// Where its device is worn, if that is known.
    pub site: Option<Site>,
    /// On which side, if that is known.
    pub side: Option<Side>,
}

impl Stream {
    /// A stream with these `channels`, at the place that the name of its `device` suggests.
    pub fn new(
        device: impl Into<String>,
        name: impl Into<String>,
        unit: impl Into<String>,
        channels: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let channels = channels.into_iter().map(Into::into).collect();
        let Device { name: device, site, side, .. } = Device::named(device);
        Self { device, name: name.into(), unit: unit.into(), channels, site, side }
    }

    /// The same stream, where `device` is worn.
    #[must_use]
    pub fn worn_as(self, device: &Device) -> Self {
        Self { site: device.site, side: device.side, ..self }
    }

    /// Of `streams`, the first at the first of `sites` that has any.
    pub fn first_at<'a>(streams: &[&'a Self], sites: &[Site]) -> Option<&'a Self> {
        let at = |site: &Site| streams.iter().find(|stream| stream.site == Some(*site));
        sites.iter().find_map(at).copied()
    }

    /// Where it is worn, to follow "is": `at the ankle`, or `at an unknown site`.
    #[doc(hidden)]
    pub fn whereabouts(&self) -> String {
        self.site.map_or("at an unknown site".to_owned(), |site| format!("at the {site}"))
    }

    /// The warning if this is not where a model's device called `trained_on` would be. A model
    /// keeps only the names of its devices.
    #[doc(hidden)]
    pub fn misplaced_for_model(&self, code: &str, trained_on: &str) -> Option<Finding> {
        let (site, expected) = self.site.zip(Device::named(trained_on).site)?;
        let message = format!(
            "{} is at the {site}, but the name of the model's device, {trained_on}, suggests that \
             it was trained at the {expected}.",
            self.device
        );
        let fix = "Use a model of this site. If it is one, name the device for its site in \
                   study.toml, and train again.";
        (site != expected).then(|| Finding::warning(code, message).with_fix(fix))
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
