//! What is expected of clocks, apart from what their movement shows.

use instep_drift::Freedom;
use instep_drift::tuning::{
    CLEAR_WHOLE_SAMPLES, JOINT_SIGMA_S, POOR_RATE, SAME_CRYSTAL, SHARED_CLOCK_SIGMA_S,
};
use instep_drift::typed::{Clock, Cut, DeviceSeconds, Fit, Moment, Observation};

use crate::Settings;
use crate::placement::Placement;
use crate::solver_recording::SolverRecording;

/// What became of the declaration that a recording shares another's clock.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Sharing {
    /// It was used, and the movement had nothing to say.
    Trusted,
    /// It was used, and the movement agrees.
    Confirmed,
    /// It was not used: by the movement, the clocks are up to this many seconds apart.
    Contradicted(f64),
}

pub(super) fn freedom(
    recordings: &[SolverRecording],
    placements: &[Placement],
    groups: &[usize],
    index: usize,
    settings: &Settings,
) -> Freedom {
    let recording = &recordings[index];
    let is_of_root = |other: usize| {
        groups[other] == groups[index]
            && placements[other].is_root()
            && recordings[other].is_same_device(recording)
    };
    if placements[index].is_root() {
        Freedom::Reference
    } else if settings.drift.is_none()
        || (recording.is_phone() && (0..recordings.len()).any(is_of_root))
    {
        Freedom::Offsets
    } else {
        Freedom::UNKNOWN_RATE
    }
}

/// Holds each exact repeat and known loss at its size.
pub(super) fn exact_jumps(index: usize, clock: &Clock) -> impl Iterator<Item = Observation> {
    let exact = clock
        .cuts()
        .iter()
        .enumerate()
        .filter(|(_, cut)| cut.search.is_none() && !clock.is_at_restart(cut));
    exact.map(move |(cut, place)| {
        let sigma_s = place.step_sigma_s.unwrap_or(1e-4);
        Observation::jump(index, place.at, clock.cut_size_s(cut), sigma_s)
    })
}

/// A file that counts its samples loses a whole number of them. Where the size of a loss is known
/// well enough to tell which number, that makes it exact.
pub(super) fn whole_sample_jumps(
    index: usize,
    recording: &SolverRecording,
    clocks: &[Clock],
    fitted: &Fit,
) -> Vec<Observation> {
    let clock = &clocks[index];
    let Some(period_s) =
        recording.sensors.first().and_then(|sensor| sensor.trace.counted_period_s())
    else {
        return Vec::new();
    };
    let period_s = period_s * (1.0 + clock.mean_rate());
    let whole = |(cut, place): (usize, &Cut)| {
        let size_s = clock.cut_size_s(cut);
        let whole =
            Observation::jump(index, place.at, (size_s / period_s).round() * period_s, 1e-3);
        let (off_s, sigma_s) =
            ((whole.value_s - size_s).abs(), fitted.sigma_s(clocks, &whole.moments));
        let (nearest, next) = (off_s / sigma_s, (period_s - off_s) / sigma_s);
        (place.search.is_some()
            && !clock.is_at_restart(place)
            && nearest < 2.5
            && (next * next - nearest * nearest) / 2.0 > CLEAR_WHOLE_SAMPLES.get())
        .then_some(whole)
    };
    clock.cuts().iter().enumerate().filter_map(whole).collect()
}

/// When a clock steps back, either the samples go straight on or the file goes back with it.
/// Whichever the movement bears out is more exact than the movement.
pub(super) fn continuation(
    index: usize,
    recordings: &[SolverRecording],
    groups: &[usize],
    clocks: &[Clock],
    fitted: &Fit,
) -> Option<Observation> {
    let follows = recordings[index].track.follows;
    let before = follows.filter(|&before| groups.get(before) == Some(&groups[index]))?;
    let (end, start, joint_sigma_s) = recordings[index].joint_with(&recordings[before]);
    [end, start].into_iter().find_map(|time| {
        let joint = Observation::apart((index, start), (before, time), 0.0, joint_sigma_s);
        let sigma_s = fitted.sigma_s(clocks, &joint.moments) + JOINT_SIGMA_S.get();
        ((clocks[index].common(start) - clocks[before].common(time)).abs() < 3.0 * sigma_s)
            .then_some(joint)
    })
}

/// Ties a recording to the one whose clock it is declared to share, unless its movement says no.
pub(super) fn shared_clock(
    index: usize,
    placement: &Placement,
    clocks: &[Clock],
    fitted: &Fit,
    observations: &mut Vec<Observation>,
    lag_sigmas_s: &mut Vec<f64>,
) -> Option<Sharing> {
    let partner = placement.shares_with?;
    // After a loss, a file's times no longer say what its clock did.
    let first_cut =
        |clock: &Clock| clock.cuts().first().map_or(DeviceSeconds::LATEST, |cut| cut.at - 1e-3);
    let until = first_cut(&clocks[index]).min(first_cut(&clocks[partner]));
    let same_time = |time: DeviceSeconds| {
        Observation::apart((index, time.min(until)), (partner, time.min(until)), 0.0, 1e-3)
    };
    let ties: Vec<Observation> = clocks[index].knots().map(same_time).collect();
    let apart_s = |tie: &Observation| {
        (clocks[index].common(tie.moments[0].time) - clocks[partner].common(tie.moments[0].time))
            .abs()
    };
    let is_off = |tie: &&Observation| {
        apart_s(tie) > 3.0 * (fitted.sigma_s(clocks, &tie.moments) + SHARED_CLOCK_SIGMA_S.get())
    };
    if let Some(worst_s) = ties.iter().filter(is_off).map(apart_s).reduce(f64::max) {
        return Some(Sharing::Contradicted(worst_s));
    }
    lag_sigmas_s.push(SHARED_CLOCK_SIGMA_S.get());
    observations.extend(
        ties.into_iter()
            .map(|tie| Observation { lags: vec![(lag_sigmas_s.len() - 1, 1.0)], ..tie }),
    );
    Some(if placement.link.is_some() { Sharing::Confirmed } else { Sharing::Trusted })
}

/// The standard deviation of a clock's rate, over its longest segment.
pub(crate) fn rate_sigma(index: usize, clocks: &[Clock], fitted: &Fit) -> f64 {
    let spans = (0..=clocks[index].cuts().len()).map(|segment| clocks[index].segment_span(segment));
    let span = spans
        .max_by(|a, b| (a.end - a.start).total_cmp(&(b.end - b.start)))
        .unwrap_or(clocks[index].span());
    fitted.sigma_s(clocks, &Moment::difference((index, span.end - 1e-4), (index, span.start)))
        / (span.end - span.start)
}

/// Gives a recording with too little movement the rate that its unit had on other days.
/// Returns whether any got one.
pub(super) fn borrow_rates(
    recordings: &[SolverRecording],
    clocks: &[Clock],
    fitted: &Fit,
    freedoms: &mut [Freedom],
) -> bool {
    let rate_sigma = |index| rate_sigma(index, clocks, fitted);
    let free: Vec<usize> =
        (0..recordings.len()).filter(|&index| freedoms[index] == Freedom::UNKNOWN_RATE).collect();
    let (poor, others): (Vec<usize>, Vec<usize>) =
        free.into_iter().partition(|&index| rate_sigma(index) > POOR_RATE.get());
    let well_known: Vec<usize> =
        others.into_iter().filter(|&other| rate_sigma(other) < POOR_RATE.get() / 10.0).collect();
    let mut borrowed = false;
    for index in poor {
        let is_of_unit =
            |other: &&usize| recordings[index].is_same_unit(&recordings[**other]) == Some(true);
        let known = well_known.iter().filter(is_of_unit);
        let rates: Vec<f64> = known.map(|&other| clocks[other].mean_rate()).collect();
        let rate = rates.iter().sum::<f64>() / rates.len() as f64;
        if rates.len() >= 2 && rates.iter().all(|other| (other - rate).abs() < SAME_CRYSTAL.get()) {
            freedoms[index] = Freedom::All { rate, rate_sigma: SAME_CRYSTAL.get() };
            borrowed = true;
        }
    }
    borrowed
}
