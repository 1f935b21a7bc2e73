//! From solved clocks to a verdict on one day.

use instep_model::{Basis, CommonTime, DateBasis, DayTiming, DeviceTiming, Span, Verdict};

use crate::{Solution, Track};

/// Judges the timing of `day`. `present` holds the index of each track with samples in it.
pub fn judge_day(
    tracks: &[Track],
    solution: &Solution,
    present: &[usize],
    _day: Span<CommonTime>,
) -> DayTiming {
    let mut devices = Vec::new();
    for &index in present {
        let alignment = &solution.alignments[index];
        let is_reference = alignment.basis == Basis::Reference;
        devices.extend(tracks[index].sensors.iter().map(|sensor| DeviceTiming {
            device: sensor.device.clone(),
            verdict: if is_reference { Verdict::Synchronised } else { Verdict::NotSynchronised },
            reason: alignment.reason.clone(),
            median_uncertainty_s: is_reference.then_some(0.0),
        }));
    }
    devices.sort_by(|a, b| a.device.cmp(&b.device));
    devices.dedup_by(|a, b| a.device == b.device);
    let reference = devices.iter().min_by_key(|d| d.verdict).map(|d| d.device.clone());
    let open = devices.iter().filter(|d| d.verdict != Verdict::Synchronised);
    let review = open.map(|d| format!("{} is not synchronised.", d.device)).collect();
    let date_basis = DateBasis::Unconfirmed;
    DayTiming { reference: reference.unwrap_or_default(), date_basis, devices, review }
}
