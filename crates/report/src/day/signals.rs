//! What a report shows of the signals themselves: small enough to mail, detailed enough to judge.

use instep_model::{CommonTime, Span};
use serde::{Deserialize, Serialize};

/// When one device has data.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timeline {
    /// The device.
    pub device: String,
    /// The stream that speaks for it.
    pub stream: String,
    /// The whole day, in order and with no holes.
    pub stretches: Vec<Stretch>,
}

impl Timeline {
    /// The timeline of `device`, as its `stream` shows it.
    pub fn new(device: &str, stream: &str, stretches: Vec<Stretch>) -> Self {
        Self { device: device.to_owned(), stream: stream.to_owned(), stretches }
    }
}

/// A part of a [`Timeline`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Stretch {
    /// What holds for most of it.
    pub state: Presence,
    /// When.
    pub span: Span<CommonTime>,
}

/// Whether a device has data at some moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Presence {
    /// It has values.
    Recorded,
    /// It has none, and its file shows that.
    Missing,
    /// It has none, and only the other devices showed that.
    Lost,
    /// It has values, but was not on the body.
    NotWorn,
}

/// Several devices' acceleration over the same few seconds of the common time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Excerpt {
    /// The time of each trace's first value.
    pub start: CommonTime,
    /// Values per second.
    pub rate_hz: f64,
    /// One for each device.
    pub traces: Vec<Trace>,
}

impl Excerpt {
    /// An excerpt whose `traces` all begin at `start`.
    pub fn new(start: CommonTime, rate_hz: f64, traces: Vec<Trace>) -> Self {
        Self { start, rate_hz, traces }
    }
}

/// One device's share of an [`Excerpt`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trace {
    /// The device.
    pub device: String,
    /// The values of each channel in m/s², with `None` where there is no data.
    pub channels: Vec<Vec<Option<f32>>>,
}

impl Trace {
    /// Keeps `channels` to 0.01 m/s², which is finer than a plot shows. NaN is no data.
    pub fn new(device: &str, channels: &[Vec<f32>]) -> Self {
        let round = |value: &f32| Some((value * 100.0).round() / 100.0).filter(|v| v.is_finite());
        let channels = channels.iter().map(|values| values.iter().map(round).collect()).collect();
        Self { device: device.to_owned(), channels }
    }
}

/// One rotation, shake or tap, as each device that took part recorded it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rotation {
    /// When it happened.
    pub span: Span<CommonTime>,
    /// Three channels for each device, turned onto the axes of the first.
    pub excerpt: Excerpt,
    /// For each trace, the seconds that were added to its device's clock at that moment.
    pub offsets_s: Vec<f64>,
}

impl Rotation {
    /// The rotation during `span`.
    pub fn new(span: Span<CommonTime>, excerpt: Excerpt, offsets_s: Vec<f64>) -> Self {
        Self { span, excerpt, offsets_s }
    }
}

/// A few seconds of movement by which the eye can check the timing.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Walk {
    /// Which third of the day's shared movement it is from.
    pub when: PartOfDay,
    /// Whether it has the rhythm of walking. If not, no walking was found in that third.
    pub is_rhythmic: bool,
    /// One channel for each device: the magnitude of its acceleration in the day file.
    pub excerpt: Excerpt,
}

impl Walk {
    /// The movement that stands for `when`.
    pub fn new(when: PartOfDay, is_rhythmic: bool, excerpt: Excerpt) -> Self {
        Self { when, is_rhythmic, excerpt }
    }
}

/// A third of the time from a day's first shared movement to its last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PartOfDay {
    /// The first.
    Early,
    /// The second.
    Middle,
    /// The third.
    Late,
}
