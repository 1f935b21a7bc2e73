//! The measures of a walking bout, and the tables of steps and bouts.

use instep_stage::{Table, flags};

use crate::numbers::{mean, sample_sd};
use crate::step::{Side, Step, Walk, span};
use crate::track::Track;
use crate::witness::Witness;

/// A spread or a difference from fewer intervals than this says nothing.
const LEAST_INTERVALS: usize = 4;

/// A shorter bout is mostly its start and its stop, so it is left out of a day's medians.
pub(crate) const STEADY_STEPS: usize = 10;

/// The flags that make a step's time less sure.
const DOUBTFUL: u16 = flags::INTERPOLATED | flags::ARTEFACT | flags::CLIPPED;

/// A walk as one source saw it. A measure that it cannot give is NaN.
pub(crate) struct Bout {
    /// The index of that source's track.
    pub(crate) track: usize,
    pub(crate) steps: Walk,
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) cadence_per_min: f64,
    pub(crate) stride_time_s: f64,
    pub(crate) stride_time_cv_percent: f64,
    pub(crate) step_time_asymmetry_percent: f64,
}

impl Bout {
    pub(crate) fn new(track: usize, steps: Walk) -> Self {
        let (start, end) = span(&steps);
        let rhythms = || steps.chunk_by(|_, step| step.follows);
        let strides: Vec<f64> = rhythms().flat_map(|steps| intervals(steps, 2)).flatten().collect();
        let stride_time_s = mean(strides.iter().copied());
        let spread = if strides.len() < LEAST_INTERVALS { f64::NAN } else { sample_sd(&strides) };
        // Which foot is which is lost at a break in the rhythm, so each stretch counts on its own.
        let weighted = rhythms().filter_map(asymmetry);
        let (sum, weight) = weighted.fold((0.0, 0.0), |sums, (a, n)| (sums.0 + a * n, sums.1 + n));
        Self {
            track,
            start,
            end,
            cadence_per_min: 60.0 * (steps.len() - 1) as f64 / (end - start),
            stride_time_s,
            stride_time_cv_percent: 100.0 * spread / stride_time_s,
            step_time_asymmetry_percent: 100.0 * sum / weight,
            steps,
        }
    }
}

/// The time from each step to the one `apart` steps later, if both were felt.
fn intervals(steps: &[Step], apart: usize) -> impl Iterator<Item = Option<f64>> {
    let pairs = steps.iter().zip(steps.iter().skip(apart));
    pairs.map(|(a, b)| (!a.is_inferred && !b.is_inferred).then_some(b.time - a.time))
}

/// The difference between the two feet's mean step times over their mean, and the number of steps.
fn asymmetry(steps: &[Step]) -> Option<(f64, f64)> {
    let of_foot = |foot| intervals(steps, 1).skip(foot).step_by(2).flatten().collect::<Vec<_>>();
    let feet = [0, 1].map(of_foot);
    let is_enough = feet.iter().all(|times| 2 * times.len() >= LEAST_INTERVALS);
    let [one, other] = feet.map(mean);
    is_enough.then(|| ((one - other).abs() / one.midpoint(other), steps.len() as f64))
}

pub(crate) fn steps_table(bouts: &[Bout], tracks: &[Track], witness: Option<&Witness>) -> Table {
    let names: Vec<String> = tracks.iter().map(|track| track.source.name()).collect();
    let all = || {
        let numbered = bouts.iter().zip(1_u32..);
        numbered.flat_map(|(bout, number)| bout.steps.iter().map(move |step| (step, bout, number)))
    };
    let bounds = all().map(|(step, bout, _)| tracks[bout.track].bound_s(step.time));
    let peaks = witness.map_or_else(|| vec![f64::NAN; all().count()], |one| one.peaks(bouts));
    Table::new("steps")
        .numbers("time", 3, all().map(|(step, ..)| step.time))
        .numbers("bout", 0, all().map(|(.., number)| number.into()))
        .texts("side", all().map(|(step, ..)| step.side.map_or("", Side::name)))
        .texts("source", all().map(|(_, bout, _)| &names[bout.track]))
        .numbers("inferred", 0, all().map(|(step, ..)| step.is_inferred.into()))
        .numbers("peak_m_s2", 3, peaks)
        .numbers("sync_uncertainty_s", 3, bounds)
}

pub(crate) fn bouts_table(bouts: &[Bout], tracks: &[Track]) -> Table {
    let each = |value: fn(&Bout) -> f64| bouts.iter().map(value);
    let inferred = |bout: &Bout| bout.steps.iter().filter(|step| step.is_inferred).count() as f64;
    let flagged = |bout: &Bout| {
        let quality = bout.steps.iter().filter_map(|step| tracks[bout.track].quality_at(step.time));
        quality.filter(|(flags, _)| flags & DOUBTFUL != 0).count() as f64
    };
    Table::new("bouts")
        .numbers("bout", 0, (1..=bouts.len()).map(|number| number as f64))
        .numbers("start", 3, each(|bout| bout.start))
        .numbers("end", 3, each(|bout| bout.end))
        .texts("source", bouts.iter().map(|bout| tracks[bout.track].source.name()))
        .numbers("steps", 0, each(|bout| bout.steps.len() as f64))
        .numbers("cadence_per_min", 2, each(|bout| bout.cadence_per_min))
        .numbers("stride_time_s", 4, each(|bout| bout.stride_time_s))
        .numbers("stride_time_cv_percent", 2, each(|bout| bout.stride_time_cv_percent))
        .numbers("step_time_asymmetry_percent", 2, each(|bout| bout.step_time_asymmetry_percent))
        .numbers("inferred_steps", 0, each(inferred))
        .numbers("flagged_steps", 0, bouts.iter().map(flagged))
}
