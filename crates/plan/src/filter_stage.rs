//! The `filter` stage: one filter, and the streams that it is applied to.

use std::collections::BTreeMap;

use instep_filter::{Band, Design, Family, MAX_ORDER};
use instep_model::names::{ACC, BVP, COP, EDA, FORCE, GYRO, HR, LINEAR_ACC, PRESSURE, TEMP};
use instep_settings::Problem;
use instep_settings::suggest::{did_you_mean, quoted};
use instep_signal::FilterStep;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const STREAMS: [&str; 10] = [ACC, LINEAR_ACC, GYRO, BVP, EDA, TEMP, HR, PRESSURE, FORCE, COP];

/// What else a device's group in a day file holds.
const RESERVED: [&str; 5] = ["clock", "events", "flags", "jumps", "sync_uncertainty"];

/// MATLAB's limit for a field name, which is what a dataset's name becomes there.
const LONGEST_NAME: usize = 63;

/// Deep enough for a pulse wave, and mild enough to spare a slow one.
const DEFAULT_ATTENUATION_DB: f64 = 20.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FilterStage {
    /// The streams to filter, on every device that has them, as in `["acc", "gyro"]`.
    #[schemars(length(min = 1))]
    streams: Vec<String>,
    /// The cut-off below which the signal is removed, in hertz.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0.001, max = 10_000.0))]
    high_pass_hz: Option<f64>,
    /// The cut-off above which the signal is removed, in hertz.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0.001, max = 10_000.0))]
    low_pass_hz: Option<f64>,
    /// The family of the filter.
    #[serde(default)]
    design: DesignName,
    /// The order of one pass. The filter runs forward and backward, which doubles its effect.
    #[serde(default = "default_order")]
    #[schemars(range(min = 1, max = MAX_ORDER))]
    order: usize,
    /// For Chebyshev II only: how far down the stop band is after one pass, in decibels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 3.0, max = 120.0))]
    attenuation_db: Option<f64>,
    /// Names under which to store what the filter removes, by stream, as in `{ acc = "gravity" }`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    keep_removed_as: BTreeMap<String, String>,
    /// What the keys above describe, once checked.
    #[serde(skip)]
    checked: Option<Design>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum DesignName {
    /// As flat as can be in the pass band.
    #[default]
    Butterworth,
    /// Flat in the pass band, with ripple in the stop band.
    Chebyshev2,
}

fn default_order() -> usize {
    4
}

impl FilterStage {
    /// What this stage does to `stream`, if anything.
    pub(crate) fn step(&self, stream: &str) -> Option<FilterStep> {
        let design = self.checked.filter(|_| self.streams.iter().any(|name| name == stream))?;
        let mut step = FilterStep::new(design);
        step.keep_removed_as = self.keep_removed_as.get(stream).cloned();
        Some(step)
    }

    /// Checks it, given the `filters` before it and the rate that the streams have there.
    pub(crate) fn check(
        &mut self,
        filters: &[&Self],
        resampled_to_hz: Option<f64>,
    ) -> Result<(), Problem> {
        self.check_streams().map_err(|problem| problem.within("streams"))?;
        self.check_cutoffs(filters, resampled_to_hz)?;
        self.check_kept(filters, resampled_to_hz).map_err(|p| p.within("keep_removed_as"))?;
        let design = Design::new(self.family()?, self.order, self.band()?).map_err(|error| {
            Problem::new(
                format!("This filter cannot be made: {error}."),
                "See docs/pipeline-reference.md.",
            )
        })?;
        self.checked = Some(design);
        Ok(())
    }

    fn family(&mut self) -> Result<Family, Problem> {
        match self.design {
            DesignName::Chebyshev2 => {
                let attenuation_db = *self.attenuation_db.get_or_insert(DEFAULT_ATTENUATION_DB);
                Ok(Family::Chebyshev2 { attenuation_db })
            }
            DesignName::Butterworth if self.attenuation_db.is_some() => {
                let message = "A Butterworth filter has no stop-band attenuation to set.";
                let fix = "Remove this key, or set design = \"chebyshev2\".";
                Err(Problem::new(message, fix).with_key("attenuation_db"))
            }
            DesignName::Butterworth => Ok(Family::Butterworth),
        }
    }

    fn band(&self) -> Result<Band, Problem> {
        match (self.high_pass_hz, self.low_pass_hz) {
            (Some(low_hz), Some(high_hz)) => Ok(Band::BandPass { low_hz, high_hz }),
            (Some(cutoff_hz), None) => Ok(Band::HighPass { cutoff_hz }),
            (None, Some(cutoff_hz)) => Ok(Band::LowPass { cutoff_hz }),
            (None, None) => Err(Problem::new(
                "This filter has no cut-off.",
                "Add `low_pass_hz`, `high_pass_hz`, or both for a band-pass.",
            )),
        }
    }

    fn check_streams(&self) -> Result<(), Problem> {
        for (index, name) in self.streams.iter().enumerate() {
            if !STREAMS.contains(&name.as_str()) {
                let message = format!("{} is not a stream that can be filtered.", quoted(name));
                return Err(Problem::new(message, did_you_mean(name, &STREAMS)).within(index));
            }
            if self.streams[..index].contains(name) {
                let message = format!("`{name}` is listed twice.");
                return Err(Problem::new(message, "Remove one of the two.").within(index));
            }
        }
        Ok(())
    }

    fn check_cutoffs(
        &self,
        earlier: &[&Self],
        resampled_to_hz: Option<f64>,
    ) -> Result<(), Problem> {
        for (key, cutoff) in
            [("high_pass_hz", self.high_pass_hz), ("low_pass_hz", self.low_pass_hz)]
        {
            if let Some((cutoff_hz, rate_hz)) = cutoff.zip(resampled_to_hz)
                && cutoff_hz >= rate_hz / 2.0
            {
                let message =
                    format!("At {rate_hz} Hz, a cut-off must be below {} Hz.", rate_hz / 2.0);
                let fix =
                    "Lower it, raise `rate_hz`, or put this filter above the `resample` stage.";
                return Err(Problem::new(message, fix).within(key));
            }
        }
        for other in earlier.iter().copied().chain([self]) {
            let Some(stream) = self.streams.iter().find(|name| other.streams.contains(name)) else {
                continue;
            };
            for (key, high, low) in [("high_pass_hz", self, other), ("low_pass_hz", other, self)] {
                if let Some((high_pass_hz, low_pass_hz)) = high.high_pass_hz.zip(low.low_pass_hz)
                    && high_pass_hz >= low_pass_hz
                {
                    let message = format!(
                        "A low-pass at {low_pass_hz} Hz and a high-pass at {high_pass_hz} Hz \
                         would leave nothing of `{stream}`."
                    );
                    let fix = "The high-pass needs the lower cut-off of the two.";
                    return Err(Problem::new(message, fix).within(key));
                }
            }
        }
        Ok(())
    }

    fn check_kept(&self, earlier: &[&Self], resampled_to_hz: Option<f64>) -> Result<(), Problem> {
        if resampled_to_hz.is_none() && !self.keep_removed_as.is_empty() {
            return Err(Problem::new(
                "What a filter removes can be kept only once it is on the day's time axis.",
                "Put this filter below the `resample` stage.",
            ));
        }
        let kept_earlier = earlier.iter().flat_map(|other| other.keep_removed_as.values());
        let mut taken: Vec<&str> = kept_earlier.map(String::as_str).collect();
        taken.extend(STREAMS.iter().chain(&RESERVED));
        for (stream, name) in &self.keep_removed_as {
            if !self.streams.contains(stream) {
                let message = format!("This stage does not filter {}.", quoted(stream));
                let streams: Vec<_> = self.streams.iter().map(String::as_str).collect();
                return Err(Problem::new(message, did_you_mean(stream, &streams)).with_key(stream));
            }
            let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase())
                && name.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'));
            if !is_plain || name.len() > LONGEST_NAME {
                let message = format!("{} cannot name a stream.", quoted(name));
                let fix = format!(
                    "Use up to {LONGEST_NAME} small letters, digits and underscores, a letter first."
                );
                return Err(Problem::new(message, fix).within(stream));
            }
            if taken.contains(&name.as_str()) {
                let message = format!("The name `{name}` is already taken in the day file.");
                return Err(Problem::new(message, "Choose another.").within(stream));
            }
            taken.push(name);
        }
        Ok(())
    }
}
