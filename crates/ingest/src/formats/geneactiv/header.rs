//! The lines above the first page of a GENEActiv file.

use instep_model::Finding;
use instep_model::units::STANDARD_GRAVITY;

use crate::formats::common::{Facts, Fields, parse_offset_s, place_in};
use crate::read::{Failure, Reading};
use crate::text::parse_number;
use crate::written::{Form, Kind, Order};

/// The others describe the study and the person. Of the notes, only the drift is taken.
const KEYS: [&str; 17] = [
    "device unique serial code",
    "device type",
    "device model",
    "device firmware version",
    "device location code",
    "measurement frequency",
    "time zone",
    "config time",
    "extract time",
    "extract notes",
    "number of pages",
    "x gain",
    "x offset",
    "y gain",
    "y offset",
    "z gain",
    "z offset",
];

pub(super) struct Header(Fields);

/// What is needed to read the pages.
pub(super) struct Settings {
    /// For each axis, m/s² is counts × the first + the second.
    pub(super) calibration: [(f64, f64); 3],
    pub(super) rate_hz: Option<f64>,
    pub(super) offset_s: Option<i32>,
    pub(super) pages: Option<u64>,
}

impl Header {
    pub(super) fn new() -> Self {
        Self(Fields::wanting(&KEYS))
    }

    pub(super) fn take(&mut self, line: &str) {
        self.0.take(line);
    }

    /// Also states the attributes.
    pub(super) fn settings(&self, reading: &mut Reading) -> Result<Settings, Failure> {
        let field = |key| self.0.get(key);
        let facts = Facts {
            serial: field("device unique serial code").to_owned(),
            model: [field("device type"), field("device model")].join(" ").trim().to_owned(),
            firmware: field("device firmware version").to_owned(),
            location: place_in(field("device location code")),
        };
        facts.state(reading);
        self.report_drift(reading);
        Ok(Settings {
            calibration: [self.calibration("x")?, self.calibration("y")?, self.calibration("z")?],
            rate_hz: parse_rate_hz(field("measurement frequency")),
            offset_s: parse_offset_s(field("time zone"), reading),
            pages: field("number of pages").parse().ok(),
        })
    }

    /// By the manual, g = (counts × 100 − offset) / gain.
    fn calibration(&self, axis: &str) -> Result<(f64, f64), Failure> {
        let number = |name| parse_number(self.0.get(&format!("{axis} {name}")));
        // A gain is near 25 600, for 256 counts in 1 g.
        let gain = number("gain").filter(|gain| (1e3..1e6).contains(&gain.abs()));
        let both = gain.zip(number("offset").filter(|offset| offset.abs() < 1e6));
        let (gain, offset) = both.ok_or_else(|| {
            let message = format!("Its header lacks a possible `{axis} gain` or `{axis} offset`.");
            Finding::error("bad_header", message).with_fix("Use the original file.")
        })?;
        Ok((100.0 * STANDARD_GRAVITY / gain, -offset * STANDARD_GRAVITY / gain))
    }

    /// The vendor's software adds `(device clock drift -1.459s)` to the notes at download.
    fn report_drift(&self, reading: &mut Reading) {
        let stated = self.0.get("extract notes").rsplit_once("device clock drift");
        let seconds = stated.and_then(|(_, rest)| parse_number(rest.split_once('s')?.0.trim()));
        let Some(drift_s) = seconds.filter(|seconds| seconds.is_finite()) else { return };
        let [set, read] = ["config time", "extract time"].map(|key| shown_ns(self.0.get(key)));
        let elapsed_s = set.zip(read).map(|(set, read)| read.saturating_sub(set) as f64 / 1e9);
        let mut size = format!("{drift_s:+.3} s at download");
        if let Some(ratio) = elapsed_s.filter(|s| *s > 0.0).map(|elapsed_s| drift_s / elapsed_s) {
            reading.attribute("stated_drift", &format!("{ratio:.3e}"));
            size += &format!(", or {:+.1} ppm", ratio * 1e6);
        }
        let message = format!(
            "It states a drift of {size}, which is not applied: its sign is not documented."
        );
        reading.report(Finding::note("stated_drift", message));
    }
}

/// Reads `2019-05-21 16:16:43:500`.
pub(super) fn shown_ns(text: &str) -> Option<i64> {
    let time = Form::Usual(Order::DayFirst).parse(text)?;
    (time.kind == Kind::Local).then_some(time.nanos)
}

/// Reads `100 Hz` or `85,7`. The devices record at 10 to 1000 Hz.
pub(super) fn parse_rate_hz(text: &str) -> Option<f64> {
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ');
    parse_number(number).filter(|rate_hz| (1.0..=2000.0).contains(rate_hz))
}
