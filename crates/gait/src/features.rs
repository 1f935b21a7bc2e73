//! The 72 window features: nine statistics of three axes and the magnitude, of two sensors.

use instep_stage::{Day, Finding, Run, StageError, Table, names};
use rayon::prelude::*;

use crate::bouts::Bout;
use crate::feature_source::{FeatureSource, SIGNALS, signals};
use crate::numbers::{mean, quantile};
use crate::sampling::{RATE_HZ, run_at};
use crate::settings::{Keys, Windows};

const STATISTICS: [&str; 9] =
    ["mean", "sd", "min", "max", "kurtosis", "skewness", "range", "rms", "iqr"];

/// The features of one sensor in one window.
type Block = [[f64; STATISTICS.len()]; SIGNALS.len()];
const MISSING: Block = [[f64::NAN; STATISTICS.len()]; SIGNALS.len()];

/// The name of each of the 72 columns, such as `acc_x_mean`.
pub(crate) fn names() -> Vec<String> {
    let of_signal =
        |sensor, signal| STATISTICS.map(|statistic| format!("{sensor}_{signal}_{statistic}"));
    let sensors = [names::ACC, names::GYRO].into_iter();
    sensors.flat_map(|sensor| SIGNALS.map(|signal| of_signal(sensor, signal))).flatten().collect()
}

/// The table `gait_features`. A device with no gyroscope leaves half of its cells empty.
pub(crate) fn table(
    day: &dyn Day,
    keys: &Keys,
    bouts: &[Bout],
    feature_source: Option<&FeatureSource>,
) -> Result<Table, StageError> {
    let (mut starts, mut blocks) = (Vec::new(), Vec::<Vec<Block>>::new());
    let device = feature_source.map_or("", |feature_source| &feature_source.device);
    let rows = (keys.feature_window_s * RATE_HZ).round() as usize;
    if let Some(feature_source) = feature_source {
        starts = window_starts(feature_source, bouts, keys, rows);
        let of = |runs: &[Run]| starts.par_iter().map(|&start| block(runs, start, rows)).collect();
        blocks.push(of(&feature_source.acc));
        if feature_source.has_gyroscope && !starts.is_empty() {
            blocks.push(of(&signals(day, device, names::GYRO)?));
        }
    }
    blocks.resize_with(2, || vec![MISSING; starts.len()]);

    let window_s = rows as f64 / RATE_HZ;
    let bout_of = |&start: &f64| {
        let middle = start + window_s / 2.0;
        let index = bouts.partition_point(|bout| bout.end < middle);
        let is_in_step =
            || feature_source.is_some_and(|feature_source| feature_source.is_in_step[index]);
        bouts
            .get(index)
            .filter(|bout| bout.start <= middle && is_in_step())
            .map_or(f64::NAN, |_| index as f64 + 1.0)
    };
    let table = Table::new("gait_features")
        .numbers("start", 3, starts.iter().copied())
        .numbers("end", 3, starts.iter().map(|start| start + window_s))
        .numbers("bout", 0, starts.iter().map(bout_of))
        .texts("device", starts.iter().map(|_| device));
    let per_sensor = SIGNALS.len() * STATISTICS.len();
    Ok(names().into_iter().enumerate().fold(table, |table, (index, name)| {
        let windows = blocks[index / per_sensor].iter();
        table.numbers(name, 5, windows.map(|block| block.as_flattened()[index % per_sensor]))
    }))
}

/// Why windows or peaks are missing.
pub(crate) fn why_missing(keys: &Keys, feature_source: Option<&FeatureSource>) -> Option<Finding> {
    let Some(FeatureSource { device, is_in_step, .. }) = feature_source else {
        let device = keys.feature_device.as_ref()?;
        let message =
            format!("There are no features, because {device} has no accelerometer on this day.");
        return Some(Finding::warning("gait_no_device", message).with_fix("Check feature_device."));
    };
    let adrift = is_in_step.iter().filter(|&is| !is).count();
    (adrift > 0).then(|| {
        let message = format!(
            "{adrift} of the bouts have no features or peaks, because {device} is not synchronised \
             with their source."
        );
        let fix = "Place its recording in overrides.toml, or set feature_device.";
        Finding::warning("gait_features_not_synchronised", message).with_fix(fix)
    })
}

/// Windows lie wholly within a run, and within a bout unless all are wanted.
fn window_starts(
    feature_source: &FeatureSource,
    bouts: &[Bout],
    keys: &Keys,
    rows: usize,
) -> Vec<f64> {
    let (hop, mut starts) = ((keys.feature_hop_s * RATE_HZ).round() as usize, Vec::new());
    let in_step = || bouts.iter().zip(&feature_source.is_in_step).filter(|(_, is)| **is);
    for run in &feature_source.acc {
        let mut tile = |within: std::ops::Range<usize>| {
            let firsts = within.start..(within.end + 1).saturating_sub(rows);
            starts.extend(firsts.step_by(hop).map(|row| run.time(row)));
        };
        match keys.feature_windows {
            Windows::All => tile(0..run.len()),
            Windows::Walking => {
                in_step().for_each(|(bout, _)| tile(run.rows_between(bout.start, bout.end)));
            }
            Windows::None => {}
        }
    }
    starts
}

fn block(runs: &[Run], start: f64, rows: usize) -> Block {
    let window = run_at(runs, start).and_then(|run| {
        let first = run.rows_between(start, start).start;
        run.values().as_chunks::<{ SIGNALS.len() }>().0.get(first..first + rows)
    });
    window.map_or(MISSING, |window| {
        std::array::from_fn(|signal| {
            statistics(window.iter().map(|row| row[signal].into()).collect())
        })
    })
}

/// As NumPy and SciPy give them by default: moments over n, and a kurtosis of 0 for a normal curve.
fn statistics(mut values: Vec<f64>) -> [f64; STATISTICS.len()] {
    values.sort_unstable_by(f64::total_cmp);
    let centre = mean(values.iter().copied());
    let moment = |power| mean(values.iter().map(|value| (value - centre).powi(power)));
    let (variance, min, max) = (moment(2), values[0], values[values.len() - 1]);
    [
        centre,
        variance.sqrt(),
        min,
        max,
        moment(4) / variance.powi(2) - 3.0,
        moment(3) / variance.powf(1.5),
        max - min,
        (variance + centre.powi(2)).sqrt(),
        quantile(&values, 0.75) - quantile(&values, 0.25),
    ]
}
