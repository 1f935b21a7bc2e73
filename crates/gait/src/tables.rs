//! The tables of steps and bouts.

use instep_stage::{Table, flags};

use crate::bouts::Bout;
use crate::feature_source::FeatureSource;
use crate::step::Side;
use crate::track::StepTrack;

/// The flags that make a step's time less sure.
const DOUBTFUL: u16 = flags::INTERPOLATED | flags::ARTEFACT | flags::CLIPPED;

pub(crate) fn steps_table(
    bouts: &[Bout],
    tracks: &[StepTrack],
    feature_source: Option<&FeatureSource>,
) -> Table {
    let names: Vec<String> = tracks.iter().map(|track| track.source.name()).collect();
    let all = || {
        let numbered = bouts.iter().zip(1_u32..);
        numbered.flat_map(|(bout, number)| bout.steps.iter().map(move |step| (step, bout, number)))
    };
    let bounds = all().map(|(step, bout, _)| tracks[bout.track].bound_s(step.time));
    let peaks =
        feature_source.map_or_else(|| vec![f64::NAN; all().count()], |one| one.peaks(bouts));
    Table::new("steps")
        .numbers("time", 3, all().map(|(step, ..)| step.time))
        .numbers("bout", 0, all().map(|(.., number)| number.into()))
        .texts("side", all().map(|(step, ..)| step.side.map_or("", Side::name)))
        .texts("source", all().map(|(_, bout, _)| &names[bout.track]))
        .numbers("inferred", 0, all().map(|(step, ..)| step.is_inferred.into()))
        .numbers("peak_m_s2", 3, peaks)
        .numbers("sync_uncertainty_s", 3, bounds)
}

pub(crate) fn bouts_table(bouts: &[Bout], tracks: &[StepTrack]) -> Table {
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
