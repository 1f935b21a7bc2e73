//! Filters one unbroken stretch at its own rate and resamples it, a portion at a time.
//!
//! A portion stays in the processor's cache through all its passes, and the portions of one stream
//! are shared among the threads.

use instep_model::{ClockPiece, DeviceTime, Span};
use instep_resample::{EvenRun, Portion, Resampler};
use rayon::prelude::*;

use crate::Grid;
use crate::pieces::device_times;
use crate::recipe::SETTLING_TIMES;
use crate::steps::{AppliedFilter, Pass};

/// Where the rate changes, slow parts are still worked on at this many times the grid's rate. The
/// filters then act on them as they do on the rest.
const LEAST_RATE_FACTOR: f64 = 2.0;

/// Rows that have every value.
pub(crate) struct Complete<'a> {
    pub(crate) times: &'a [i64],
    pub(crate) values: &'a [f32],
    pub(crate) channels: usize,
    /// The usual step of the whole stream.
    pub(crate) period_s: f64,
}

/// What else came of a stretch, besides its values on the grid.
pub(crate) struct Resampled {
    /// What each filter that keeps it took away, on the grid.
    pub(crate) removed: Vec<Vec<f32>>,
    /// The seconds from its start and from its end in which the output is not to be trusted.
    pub(crate) settling_s: [f64; 2],
}

/// One portion, and all that it needs for itself.
struct Job<'a> {
    portion: &'a Portion,
    ticks: Grid,
    passes: Vec<Pass>,
    output: &'a mut [f32],
    removed: Vec<&'a mut [f32]>,
}

/// Fills `output` with the values of `rows` at the `ticks`, to which `piece` maps them.
pub(crate) fn to_grid(
    rows: &Complete<'_>,
    filters: &mut [AppliedFilter<'_>],
    resampler: &mut Resampler,
    (piece, ticks): (&ClockPiece, Grid),
    output: &mut [f32],
) -> Resampled {
    let Complete { times, values, channels, period_s } = *rows;
    let settling_s = |rate_hz: f64| {
        let of_filters: f64 = filters.iter().map(|filter| filter.settling_s(rate_hz)).sum();
        resampler.settling_s(rate_hz) + of_filters
    };
    let least_rate_hz = LEAST_RATE_FACTOR * f64::from(ticks.rate_hz());
    let portions = Portion::all(times, channels, least_rate_hz, period_s, |rate_hz| {
        SETTLING_TIMES * settling_s(rate_hz)
    });
    let ends = [&portions[0], &portions[portions.len() - 1]];
    let settling_s = ends.map(|portion| settling_s(portion.rate_hz()));

    let kept = filters.iter().filter(|filter| filter.keeps().is_some());
    let mut removed: Vec<Vec<f32>> = kept.map(|_| vec![0.0; output.len()]).collect();
    let (mut rest, mut removed_rest) =
        (output, Vec::from_iter(removed.iter_mut().map(|r| &mut r[..])));
    let (mut jobs, mut first) = (Vec::new(), 0);
    for (index, portion) in portions.iter().enumerate() {
        let end = portions.get(index + 1).map_or(ticks.len(), |next| {
            let until = piece.to_common(DeviceTime::from_nanos(next.from));
            ticks.rows_in(Span::new(ticks.time(0), until)).end.max(first)
        });
        // Beyond the ticks lies only the margin of the day. A run with no tick still meets the filters.
        if end == first && portions.len() > 1 {
            continue;
        }
        let cells = ..(end - first) * channels;
        resampler.prepare(portion);
        jobs.push(Job {
            portion,
            ticks: Grid::new(ticks.first_tick() + first as i64, ticks.rate_hz(), end - first),
            passes: filters
                .iter_mut()
                .map(|f| f.prepare(portion.rows(), portion.rate_hz()))
                .collect(),
            output: rest.split_off_mut(cells).unwrap_or_default(),
            removed: removed_rest.iter_mut().filter_map(|rest| rest.split_off_mut(cells)).collect(),
        });
        first = end;
    }

    let resampler = &*resampler;
    let work = |Job { portion, ticks, mut passes, output, removed }: Job<'_>| {
        let (mut even, mut removed) =
            (EvenRun::of_portion(times, values, channels, portion), removed.into_iter());
        for pass in &mut passes {
            if let Some((values, output)) =
                pass.run(even.values_mut(), channels).and_then(|v| Some((v, removed.next()?)))
            {
                let taken = even.with_values(values);
                resampler.resample_prepared(&taken, device_times(piece, ticks), output);
            }
        }
        resampler.resample_prepared(&even, device_times(piece, ticks), output);
        passes
    };
    let done: Vec<Vec<Pass>> = jobs.into_par_iter().map(work).collect();
    for passes in done {
        filters.iter_mut().zip(passes).for_each(|(filter, pass)| filter.note(pass, channels));
    }
    Resampled { removed, settling_s }
}
