//! The 72 window features: nine statistics of three axes and the magnitude, of two sensors.

use instep_stage::{Day, Finding, Run, StageError, Stream, Table, names};

use crate::RATE_HZ;
use crate::bouts::Bout;
use crate::numbers::{length, mean, quantile};
use crate::original::band_pass;
use crate::settings::{Keys, Windows};
use crate::source::{Place, Sensor, accelerometers};
use crate::track::{run_at, usable_runs};

const SIGNALS: [&str; 4] = ["x", "y", "z", "magnitude"];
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
    findings: &mut Vec<Finding>,
) -> Result<Table, StageError> {
    let is_wanted = match keys.feature_windows {
        Windows::Walking => !bouts.is_empty(),
        Windows::All => true,
        Windows::None => false,
    };
    let sensor = chosen(day.streams(), keys, keys.feature_device.as_deref());
    if let (None, Some(device)) = (&sensor, &keys.feature_device) {
        let message =
            format!("There are no features, because {device} has no accelerometer on this day.");
        findings
            .push(Finding::warning("gait_no_device", message).with_fix("Check feature_device."));
    }
    let (mut starts, mut blocks, mut device) = (Vec::new(), Vec::new(), "");
    let rows = (keys.feature_window_s * RATE_HZ).round() as usize;
    if let Some(sensor) = sensor.as_ref().filter(|_| is_wanted) {
        device = sensor.device();
        let runs = signals(day, device, &sensor.stream.name)?;
        starts = window_starts(&runs, bouts, keys, rows);
        blocks.push(starts.iter().map(|&start| block(&runs, start, rows)).collect::<Vec<_>>());
        if has_gyroscope(day.streams(), device) {
            let runs = signals(day, device, names::GYRO)?;
            blocks.push(starts.iter().map(|&start| block(&runs, start, rows)).collect());
        }
    }
    blocks.resize_with(2, || vec![MISSING; starts.len()]);

    let window_s = rows as f64 / RATE_HZ;
    let bout_of = |&start: &f64| {
        let middle = start + window_s / 2.0;
        let index = bouts.partition_point(|bout| bout.end < middle);
        bouts
            .get(index)
            .filter(|bout| bout.start <= middle)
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

/// The accelerometer of the `named` device. Else the one most like the paper's, which is on the head
/// and has a gyroscope.
pub(crate) fn chosen(streams: &[Stream], keys: &Keys, named: Option<&str>) -> Option<Sensor> {
    let fits = |sensor: &Sensor| match named {
        Some(device) => sensor.device() == device,
        None => keys.devices.is_empty() || keys.devices.contains(sensor.device()),
    };
    accelerometers(streams, keys).into_iter().filter(fits).min_by_key(|sensor| {
        (sensor.place != Place::Trunk, !has_gyroscope(streams, sensor.device()))
    })
}

fn has_gyroscope(streams: &[Stream], device: &str) -> bool {
    streams
        .iter()
        .any(|one| one.device == device && one.name == names::GYRO && one.channels.len() == 3)
}

/// The three axes and their magnitude, each through the paper's filter.
fn signals(day: &dyn Day, device: &str, stream: &str) -> Result<Vec<Run>, StageError> {
    let filter = band_pass();
    let widen = |run: Run| {
        let mut values: Vec<f32> =
            run.rows().flat_map(|row| [row[0], row[1], row[2], length(row)]).collect();
        filter.apply(&mut values, SIGNALS.len());
        Run::new(run.time(0), RATE_HZ, SIGNALS.len(), values)
    };
    Ok(usable_runs(day, device, stream)?.into_iter().map(widen).collect())
}

/// Windows lie wholly within a run, and within a bout unless all are wanted.
fn window_starts(runs: &[Run], bouts: &[Bout], keys: &Keys, rows: usize) -> Vec<f64> {
    let (hop, mut starts) = ((keys.feature_hop_s * RATE_HZ).round() as usize, Vec::new());
    for run in runs {
        let mut tile = |within: std::ops::Range<usize>| {
            let firsts = within.start..(within.end + 1).saturating_sub(rows);
            starts.extend(firsts.step_by(hop).map(|row| run.time(row)));
        };
        match keys.feature_windows {
            Windows::All => tile(0..run.len()),
            _ => bouts.iter().for_each(|bout| tile(run.rows_between(bout.start, bout.end))),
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
