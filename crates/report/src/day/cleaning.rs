//! What cleaning did on one day, as facts and as sentences for the methods.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::DayReport;
use crate::wording::{duration, figure, list};

/// The calibration of one accelerometer in one part of a recording, on one day.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CalibrationFacts {
    /// The recording's ID.
    pub recording: String,
    /// The part of it.
    pub part: usize,
    /// Whether it was applied, or why not.
    pub outcome: CalibrationOutcome,
    /// In how many different poses the sensor lay still.
    pub poses: usize,
    /// What each axis was multiplied by; 1 if it was not applied.
    pub gain: [f64; 3],
    /// What was then added; 0 if it was not applied.
    pub offset_m_s2: [f64; 3],
    /// The poses' mean distance from 1 g as recorded, if there were any.
    pub error_before_m_s2: Option<f64>,
    /// The same once corrected, if it was applied.
    pub error_after_m_s2: Option<f64>,
}

impl CalibrationFacts {
    /// A calibration with no pose and no correction yet.
    pub fn new(recording: &str, part: usize, outcome: CalibrationOutcome) -> Self {
        Self {
            recording: recording.to_owned(),
            part,
            outcome,
            poses: 0,
            gain: [1.0; 3],
            offset_m_s2: [0.0; 3],
            error_before_m_s2: None,
            error_after_m_s2: None,
        }
    }
}

/// What came of calibrating.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CalibrationOutcome {
    /// The values were corrected.
    Applied,
    /// The sensor lay still in too few poses.
    TooFewPoses,
    /// The poses do not cover the sphere.
    PosesTooAlike,
    /// No plausible correction fits them.
    PoorFit,
}

/// What was looked for, and what was found.
pub(super) fn sentences(day: &DayReport) -> Vec<String> {
    let mut sentences = Vec::from_iter(faults(day));
    sentences.extend(calibration(day));
    sentences.extend(non_wear(day));
    if sentences.is_empty() {
        sentences.push("Signals were not screened for artefacts or non-wear.".to_owned());
    }
    sentences
}

fn faults(day: &DayReport) -> Option<String> {
    let frozen = if day.pipeline.removes_frozen { "removed" } else { "flagged" };
    let faults = [
        ("impossible", "impossible values", "removed"),
        ("spike", "spikes", "removed"),
        ("clipped", "clipping", "flagged"),
        ("frozen", "frozen values", frozen),
    ];
    let found = faults.into_iter().filter_map(|(fault, what, done)| {
        let measured = day.streams.iter().filter(|stream| stream.removed_from.is_none());
        let counts = measured.filter_map(|stream| stream.cleaned_samples.get(fault).copied());
        Some(match counts.reduce(u64::saturating_add)? {
            0 => format!("{what} (none found)"),
            1 => format!("{what} (1 sample {done})"),
            count => format!("{what} ({count} samples {done})"),
        })
    });
    let found = list(found);
    (!found.is_empty()).then(|| format!("Signals were screened for {found}."))
}

fn calibration(day: &DayReport) -> Vec<String> {
    let (mut applied, mut refused) = (Vec::new(), BTreeSet::new());
    for stream in &day.streams {
        for facts in &stream.calibrations {
            let name = match stream.calibrations.len() {
                1 => stream.device.clone(),
                _ => format!("{} in {}", stream.device, facts.recording),
            };
            match facts.error_before_m_s2.zip(facts.error_after_m_s2) {
                Some((from, to)) => applied.push(format!("{name} {from:.3} to {to:.3} m/s²")),
                None if stream
                    .calibrations
                    .iter()
                    .any(|other| other.outcome == CalibrationOutcome::Applied) =>
                {
                    refused.insert(name);
                }
                None => {
                    refused.insert(stream.device.clone());
                }
            }
        }
    }
    let applied = (!applied.is_empty()).then(|| {
        format!(
            "Accelerometers were calibrated against gravity in still poses, after van Hees et al. \
             (2014), which reduced the mean error ({}).",
            applied.join(", ")
        )
    });
    let refused = (!refused.is_empty()).then(|| {
        format!("The still poses of {} did not allow calibration against gravity.", list(refused))
    });
    applied.into_iter().chain(refused).collect()
}

fn non_wear(day: &DayReport) -> Option<String> {
    let accelerometers = day.streams.iter().filter(|stream| stream.name == "acc");
    let checked: Vec<_> =
        accelerometers.filter_map(|s| Some((&s.device, *s.flagged_s.get("not_worn")?))).collect();
    let found = checked.iter().filter(|(_, seconds)| *seconds > 0.0);
    let found: Vec<_> = found.map(|(device, s)| format!("{device} {}", duration(*s))).collect();
    (!checked.is_empty()).then(|| {
        format!(
            "A device that lay still for at least {} min, and showed neither body heat nor a \
             foot's load, was flagged as not worn, after van Hees et al. (2013) ({}).",
            figure(day.pipeline.non_wear_still_s / 60.0),
            if found.is_empty() { "none found".to_owned() } else { found.join(", ") }
        )
    })
}
