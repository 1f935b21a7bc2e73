//! What an alignment was drawn from, in a form that a report can plot.

use serde::{Deserialize, Serialize};

use crate::{CommonTime, DeviceTime, Span};

/// The evidence for one recording's clock.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evidence {
    /// Each rotation, shake or tap that it shared with another device.
    pub rotations: Vec<RotationEvidence>,
    /// The lag of its everyday movement behind each other device's.
    pub activity: Vec<ActivityEvidence>,
}

/// One movement that two devices made together, as one rigid body.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RotationEvidence {
    /// The device of this recording that made it.
    pub device: String,
    /// The other device.
    pub partner: String,
    /// When it happened, on this recording's clock.
    #[serde(rename = "device_span")]
    pub span: Span<DeviceTime>,
    /// When it began, on the common time.
    #[serde(rename = "time")]
    pub common: CommonTime,
    /// How alike the two signals are after turning one onto the other, from 0 to 1.
    pub score: f64,
    /// The 95% bound on the error of the offset that it gives.
    pub uncertainty_s: f64,
    /// Whether the clock was fitted to it. One that everyday movement contradicts is not.
    pub used: bool,
    /// The score at each shift from the match: (seconds, score).
    pub curve: Vec<(f32, f32)>,
    /// The other places that matched well, best first.
    pub rivals: Vec<RotationCandidate>,
}

/// A place where a rotation might have matched.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct RotationCandidate {
    /// Seconds from the match that was chosen.
    pub shift_s: f64,
    /// Its score, from 0 to 1.
    pub score: f64,
}

/// How one recording's everyday movement lines up with another device's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ActivityEvidence {
    /// The other device.
    pub partner: String,
    /// One point per window in which both moved, in order of time.
    pub points: Vec<LagPoint>,
}

/// What one window of movement says about a clock.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct LagPoint {
    /// The middle of the window, on this recording's clock.
    #[serde(rename = "device_time")]
    pub time: DeviceTime,
    /// The seconds that this window alone would add to the fitted common time.
    /// It includes the lag between the two body sites.
    pub residual_s: f32,
    /// How clearly the two signals matched, from 0 to 1.
    pub strength: f32,
}
