//! What the clock solver concluded: for one recording, and for one day.

use serde::{Deserialize, Serialize};

use crate::{ClockMap, CommonTime, DeviceTime, Evidence, Finding, Span};

/// How one recording was put on the common time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alignment {
    /// The fitted clock, with the bound on its error.
    pub map: ClockMap,
    /// What its offset rests on.
    pub basis: Basis,
    /// The same in a sentence.
    pub reason: String,
    /// Seconds added to the stated time of its first sample.
    pub offset_s: f64,
    /// How much faster than the reference its clock ran, if that was measured.
    pub drift_ppm: Option<f64>,
    /// Where the clock map jumps.
    pub jumps: Vec<Jump>,
    /// What the conclusion was drawn from.
    pub evidence: Evidence,
    /// What a person should know. A warning asks for the day to be reviewed.
    pub findings: Vec<Finding>,
}

impl Alignment {
    /// An alignment by `map`, with no rate, jump, evidence or finding yet.
    pub fn new(map: ClockMap, basis: Basis, reason: impl Into<String>) -> Self {
        let first = map.pieces()[0].knots()[0];
        Self {
            offset_s: first.common.seconds_since(CommonTime::from_nanos(first.device.nanos())),
            map,
            basis,
            reason: reason.into(),
            drift_ppm: None,
            jumps: Vec::new(),
            evidence: Evidence::default(),
            findings: Vec::new(),
        }
    }
}

/// What a recording's offset rests on, best founded first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Basis {
    /// Its clock is the common time.
    Reference,
    /// A person's word, in an override.
    Override,
    /// A rotation, shake or tap that it shared with another device.
    Rotation,
    /// The study's word that it shares its clock with another device.
    SharedClock,
    /// Everyday movement alone, which leaves the lag between body sites unknown.
    Activity,
    /// Nothing but its own stated time.
    Stated,
}

/// A place where a recording's clock map jumps.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Jump {
    /// What happened.
    pub kind: JumpKind,
    /// The most likely place, on the device's clock.
    #[serde(rename = "device_time")]
    pub at: DeviceTime,
    /// The common time of the last moment before it.
    #[serde(rename = "time")]
    pub common: CommonTime,
    /// The stretch that holds the place with 95% probability.
    #[serde(flatten, with = "JumpBounds")]
    pub within: Span<DeviceTime>,
    /// The seconds that were lost, or, if negative, repeated. For a step of the clock, the seconds by
    /// which it was set back, or, if negative, ahead.
    pub size_s: f64,
    /// The 95% bound on the error of `size_s`.
    pub size_uncertainty_s: f64,
}

impl Jump {
    /// A jump of `size_s` at `at`.
    pub fn new(
        kind: JumpKind,
        at: DeviceTime,
        common: CommonTime,
        within: Span<DeviceTime>,
        size_s: f64,
        size_uncertainty_s: f64,
    ) -> Self {
        Self { kind, at, common, within, size_s, size_uncertainty_s }
    }
}

/// The names that the day file's table of jumps has.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Span::<DeviceTime>")]
struct JumpBounds {
    #[serde(rename = "earliest_device_time")]
    start: DeviceTime,
    #[serde(rename = "latest_device_time")]
    end: DeviceTime,
}

/// Why a clock map jumps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum JumpKind {
    /// Data is missing, with no mark in the file.
    Loss,
    /// The file holds a stretch twice, or its clock ran ahead of its samples.
    Repeat,
    /// The device's clock was set, as the network sets a phone's. No sample is missing or doubled.
    ClockStep,
}

/// How far one day's timing can be trusted.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DayTiming {
    /// The device whose clock is the day's common time.
    pub reference: String,
    /// How well the date and the hour are founded.
    pub date_basis: DateBasis,
    /// Each device's verdict, by name.
    pub devices: Vec<DeviceTiming>,
    /// Why a person should look at this day; empty if nobody needs to.
    pub review: Vec<String>,
    /// The corrections that people made to the recordings of this day.
    pub overrides: Vec<AppliedOverride>,
    /// The reason that a person gave for accepting this day as it is. It answers all of `review`.
    pub accepted: Option<String>,
    /// The timing error that the study can bear, by which the verdicts were given.
    #[serde(default = "default_tolerance_s")]
    pub tolerance_s: f64,
}

fn default_tolerance_s() -> f64 {
    DayTiming::DEFAULT_TOLERANCE_S
}

impl DayTiming {
    /// The tolerance of a study or a stored day that states none: one sample at 32 Hz.
    pub const DEFAULT_TOLERANCE_S: f64 = 1.0 / 32.0;

    /// A day with nothing to review, and no overrides.
    pub fn new(
        reference: impl Into<String>,
        date_basis: DateBasis,
        devices: Vec<DeviceTiming>,
    ) -> Self {
        Self {
            reference: reference.into(),
            date_basis,
            devices,
            review: Vec::new(),
            overrides: Vec::new(),
            accepted: None,
            tolerance_s: Self::DEFAULT_TOLERANCE_S,
        }
    }

    /// Whether a person has yet to look at this day.
    pub fn needs_review(&self) -> bool {
        !self.review.is_empty() && self.accepted.is_none()
    }
}

/// A person's correction, as it was applied.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AppliedOverride {
    /// Its kind in `overrides.toml`, such as `rotation`.
    pub kind: String,
    /// The recording that it is about.
    pub recording: String,
    /// What it says, in a sentence.
    pub effect: String,
    /// The reason that the person gave.
    pub reason: String,
    /// How the evidence speaks against it, if it does. It is applied all the same.
    pub contradiction: Option<String>,
}

impl AppliedOverride {
    /// A correction of `kind` to `recording`.
    pub fn new(
        kind: String,
        recording: String,
        effect: String,
        reason: String,
        contradiction: Option<String>,
    ) -> Self {
        Self { kind, recording, effect, reason, contradiction }
    }
}

/// How well a day's date and hour are founded, which comparing devices cannot tell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DateBasis {
    /// The reference's clock, and at least one other that is synchronised with it, agree.
    Confirmed,
    /// There is only the reference's word.
    Unconfirmed,
    /// Other clocks disagree with the reference, and none agrees, but they did not outvote it.
    Disputed,
    /// Most devices agreed against the reference, which was moved by whole quarter hours.
    Outvoted,
}

/// How far one device's timing can be trusted on one day.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeviceTiming {
    /// The device's name.
    pub device: String,
    /// The verdict.
    pub verdict: Verdict,
    /// Why, in a sentence or two.
    pub reason: String,
    /// The median over the day of the 95% bound on the error, or `None` if that is infinite.
    pub median_uncertainty_s: Option<f64>,
}

impl DeviceTiming {
    /// The verdict on `device`.
    pub fn new(
        device: String,
        verdict: Verdict,
        reason: String,
        median_uncertainty_s: Option<f64>,
    ) -> Self {
        Self { device, verdict, reason, median_uncertainty_s }
    }
}

/// Whether a device is on the common time, best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// It is the reference, or its error is bounded by the study's tolerance for most of the day.
    Synchronised,
    /// It is placed, but the bound on its error is wider.
    Uncertain,
    /// It stands at its stated time, with no bound on the error.
    NotSynchronised,
}
