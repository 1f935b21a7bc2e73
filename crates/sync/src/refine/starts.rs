//! Decides whether the starts of a unit's recordings are exact, or each has an error of its own.

use std::collections::BTreeMap;

use instep_drift::tuning::CLEAR_STARTS;
use instep_drift::typed::{Clock, Fit, Observation, fit};
use instep_drift::{Freedom, weighed};

use crate::solver_recording::SolverRecording;

/// Fits each device that restarts once more, with an error in every start, and keeps the likelier.
pub(super) fn round_if_likely(
    (recordings, members): (&[SolverRecording], &[usize]),
    freedoms: &[Freedom],
    clocks: &mut [Clock],
    (lag_sigmas_s, observations): (&mut Vec<f64>, &mut Vec<Observation>),
    mut fitted: Fit,
) -> Fit {
    let mut by_device: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for &index in members {
        let recording = &recordings[index];
        let is_open = !recording.track.restarts.is_empty() && !clocks[index].has_rounded_starts();
        if is_open && !recording.is_phone() {
            by_device.entry(recording.device()).or_default().push(index);
        }
    }
    for (device, restarting) in by_device {
        let exact: Vec<Clock> = members.iter().map(|&index| clocks[index].clone()).collect();
        let (lags, measured) = (lag_sigmas_s.len(), observations.len());
        let mut cost = 0.0;
        for &index in &restarting {
            clocks[index].round_starts();
            let (errors, spreads) = clocks[index].start_errors(index, lag_sigmas_s);
            observations.extend(errors);
            cost += spreads;
        }
        let tried = fit(clocks, freedoms, lag_sigmas_s, observations);
        let gain = (fitted.cost() - tried.cost() - cost) / 2.0;
        let are_whole = restarting.iter().all(|&index| recordings[index].track.has_whole_starts);
        let needed = if are_whole { -CLEAR_STARTS.get() } else { CLEAR_STARTS.get() };
        let _span = tracing::debug_span!("fit", device).entered();
        weighed!(
            "rounded starts",
            (gain > needed, "of the fit's gain"),
            gain = gain,
            needed = needed
        );
        if gain > needed {
            fitted = tried;
        } else {
            members.iter().zip(exact).for_each(|(&index, clock)| clocks[index] = clock);
            lag_sigmas_s.truncate(lags);
            observations.truncate(measured);
        }
    }
    fitted
}
