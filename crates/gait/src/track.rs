//! What one source saw of a day.

use instep_stage::Run;

use crate::numbers::length;
use crate::sampling::{RATE_HZ, run_at};
use crate::settings::{Gait, Method};
use crate::source::{Sensor, StepSource};
use crate::step::Walk;
use crate::{force, motion, original};

pub(crate) struct StepTrack {
    pub(crate) source: StepSource,
    /// For each of its sensors, the force or the size of the acceleration wherever it is usable.
    pub(crate) traces: Vec<Vec<Run>>,
    /// In order of time.
    pub(crate) walks: Vec<Walk>,
}

impl StepTrack {
    /// Searches the runs that `read` gives for each sensor of the `source`.
    pub(crate) fn new<E>(
        gait: &Gait,
        source: StepSource,
        mut read: impl FnMut(&Sensor) -> Result<Vec<Run>, E>,
    ) -> Result<Self, E> {
        let (mut traces, mut walks) = (Vec::new(), Vec::new());
        match &source {
            StepSource::Force(soles) => {
                for sole in soles {
                    traces.push(trace(&read(sole)?, |row| force::newtons(sole, row)));
                }
                walks = force::walks(soles, &traces, &gait.keys);
            }
            StepSource::Motion(sensor) => {
                let runs = read(sensor)?;
                for run in &runs {
                    walks.extend(gait.keys.walks(&match gait.method {
                        Method::Rhythm { min_peak_m_s2 } => {
                            motion::steps(run, sensor, min_peak_m_s2)
                        }
                        Method::Peaks { min_peak_m_s2, min_spacing_s, signal } => {
                            original::steps(run, signal, min_peak_m_s2, min_spacing_s)
                        }
                    }));
                }
                traces.push(trace(&runs, length));
            }
        }
        Ok(Self { source, traces, walks })
    }

    /// The flags of its sensors at `time`, and the widest of their bounds on the timing error.
    pub(crate) fn quality_at(&self, time: f64) -> Option<(u16, f32)> {
        let runs = self.traces.iter().filter_map(|runs| run_at(runs, time));
        let quality = runs.map(|run| {
            let row = (((time - run.time(0)) * RATE_HZ).round() as usize).min(run.len() - 1);
            (run.flags()[row], run.sync_uncertainty_s()[row])
        });
        quality.reduce(|a, b| (a.0 | b.0, a.1.max(b.1)))
    }

    /// The bound on the timing error at `time`: infinite if it is not synchronised, or has no data.
    pub(crate) fn bound_s(&self, time: f64) -> f64 {
        self.quality_at(time).map_or(f64::INFINITY, |(_, bound)| bound.into())
    }

    pub(crate) fn steps(&self) -> usize {
        self.walks.iter().map(Vec::len).sum()
    }
}

fn trace(runs: &[Run], value: impl Fn(&[f32]) -> f32) -> Vec<Run> {
    let reduce = |run: &Run| {
        let trace = Run::new(run.time(0), RATE_HZ, 1, run.rows().map(&value).collect());
        trace.with_quality(run.flags().to_vec(), run.sync_uncertainty_s().to_vec())
    };
    runs.iter().map(reduce).collect()
}
