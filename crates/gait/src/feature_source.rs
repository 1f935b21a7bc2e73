//! The one accelerometer that describes every walk of a day, whichever source counted its steps.

use instep_stage::{Day, Run, StageError, Stream, names};

use crate::bouts::Bout;
use crate::numbers::length;
use crate::original::band_pass;
use crate::place::Place;
use crate::sampling::{FORM, RATE_HZ, run_at};
use crate::settings::Keys;
use crate::source::{Sensor, accelerometers};
use crate::track::StepTrack;

/// The channels of [`signals`].
pub(crate) const SIGNALS: [&str; 4] = ["x", "y", "z", "magnitude"];

/// How far the first and the last step of a bout reach on their open side.
const HALF_STEP_S: f64 = 0.3;

pub(crate) struct FeatureSource {
    pub(crate) device: String,
    pub(crate) has_gyroscope: bool,
    /// Its [`signals`].
    pub(crate) acc: Vec<Run>,
    /// For each bout, whether its clock can be compared with that of the bout's source.
    pub(crate) is_in_step: Vec<bool>,
}

impl FeatureSource {
    /// The accelerometer of `feature_device`. Else the one most like the paper's, which is on the
    /// head and has a gyroscope.
    pub(crate) fn of(
        day: &dyn Day,
        keys: &Keys,
        bouts: &[Bout],
        tracks: &[StepTrack],
    ) -> Result<Option<Self>, StageError> {
        let fits = |sensor: &Sensor| match &keys.feature_device {
            Some(device) => sensor.device() == device,
            None => keys.devices.is_empty() || keys.devices.contains(sensor.device()),
        };
        let has_gyroscope = |sensor: &Sensor| {
            let gyro = day.stream(sensor.device(), names::GYRO);
            gyro.is_some_and(|gyro: &Stream| gyro.channels.len() == 3)
        };
        let fitting = accelerometers(day.streams(), keys).into_iter().filter(fits);
        let best = fitting.min_by_key(|one| (one.place != Place::Trunk, !has_gyroscope(one)));
        let Some(sensor) = best else { return Ok(None) };

        let (device, has_gyroscope) = (sensor.device().clone(), has_gyroscope(&sensor));
        let acc = signals(day, &device, &sensor.stream.name)?;
        let is_in_step = |bout: &Bout| {
            let (track, middle) = (&tracks[bout.track], bout.start.midpoint(bout.end));
            let is_adrift = |run: &Run| {
                let bounds = &run.sync_uncertainty_s()[run.rows_between(bout.start, bout.end)];
                bounds.iter().any(|bound| bound.is_infinite())
            };
            track.source.sensors().iter().any(|own| *own.device() == device)
                || (track.bound_s(middle).is_finite() && !acc.iter().any(is_adrift))
        };
        let is_in_step = bouts.iter().map(is_in_step).collect();
        Ok(Some(Self { device, has_gyroscope, acc, is_in_step }))
    }

    /// For each step in turn, the greatest magnitude from halfway to the step before until halfway
    /// to the next. NaN where that was not felt.
    pub(crate) fn peaks(&self, bouts: &[Bout]) -> Vec<f64> {
        let mut peaks = Vec::new();
        for (Bout { steps, .. }, &is_in_step) in bouts.iter().zip(&self.is_in_step) {
            for (index, step) in steps.iter().enumerate() {
                let halfway =
                    |other: usize| steps.get(other).map(|one| one.time.midpoint(step.time));
                let from = halfway(index.wrapping_sub(1)).unwrap_or(step.time - HALF_STEP_S);
                let to = halfway(index + 1).unwrap_or(step.time + HALF_STEP_S);
                let peak = run_at(&self.acc, step.time).filter(|_| is_in_step).and_then(|run| {
                    let rows = run.values().as_chunks::<{ SIGNALS.len() }>().0;
                    rows[run.rows_between(from, to)].iter().map(|row| row[3]).reduce(f32::max)
                });
                peaks.push(peak.map_or(f64::NAN, f64::from));
            }
        }
        peaks
    }
}

/// The three axes and their magnitude, each through the paper's filter.
pub(crate) fn signals(day: &dyn Day, device: &str, stream: &str) -> Result<Vec<Run>, StageError> {
    let filter = band_pass();
    let widen = |run: Run| {
        let mut values: Vec<f32> =
            run.rows().flat_map(|row| [row[0], row[1], row[2], length(row)]).collect();
        filter.apply(&mut values, SIGNALS.len());
        Run::new(run.time(0), RATE_HZ, SIGNALS.len(), values)
            .with_quality(run.flags().to_vec(), run.sync_uncertainty_s().to_vec())
    };
    Ok(day.worn_runs(device, stream, FORM)?.into_iter().map(widen).collect())
}
