//! What sensors would feel on a person whose steps are given.

use std::f64::consts::{PI, TAU};

use instep_stage::Run;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) const START: f64 = 1.7e9;
const GRAVITY: f64 = 9.81;

/// One walk between two rests of 5 s. The even steps are the left foot's.
#[derive(Debug, Clone)]
pub(crate) struct Walker {
    pub(crate) steps: Vec<f64>,
    /// 1 for a healthy walk.
    pub(crate) vigour: f64,
}

impl Walker {
    pub(crate) fn steady(steps: usize, step_s: f64) -> Self {
        Self::with_intervals((1..steps).map(|_| step_s))
    }

    /// Each step time is off by up to this `share`.
    pub(crate) fn uneven(steps: usize, step_s: f64, share: f64, seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        Self::with_intervals(
            (1..steps).map(|_| step_s * (1.0 + random.random_range(-share..share))),
        )
    }

    pub(crate) fn with_intervals(intervals: impl Iterator<Item = f64>) -> Self {
        let mut steps = vec![START + 5.0];
        intervals.for_each(|interval| steps.push(steps[steps.len() - 1] + interval));
        Self { steps, vigour: 1.0 }
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.steps[self.steps.len() - 1] - START + 5.0
    }

    /// It bounces and jolts at each step, and sways once in two.
    pub(crate) fn trunk(&self) -> Run {
        sensor(self.seconds(), |time| {
            let phase = self.phase(time);
            let size = self.vigour * self.within(phase, 0.5);
            let jolt = self.vigour * self.jolts(time, 0, 1);
            let up = GRAVITY + 2.0 * size * (TAU * phase).cos() + 2.0 * jolt;
            [size * (TAU * phase).sin(), 0.8 * size * (PI * phase).sin(), up]
        })
    }

    /// The left ankle feels nothing of the right foot.
    pub(crate) fn ankle(&self) -> Run {
        sensor(self.seconds(), |time| {
            let phase = self.phase(time);
            let swing = (phase.rem_euclid(2.0) - 1.2).max(0.0) / 0.8;
            let size = self.vigour * self.within(phase, 1.0);
            let jolt = self.vigour * self.jolts(time, 0, 2);
            [6.0 * size * (TAU * swing).sin() - 6.0 * jolt, 0.0, GRAVITY + 12.0 * jolt]
        })
    }

    /// The force under the left foot (0) or the right (1), from an insole that is badly zeroed.
    pub(crate) fn force(&self, foot: usize) -> Run {
        let newtons = |time: f64| {
            let phase = self.phase(time) - foot as f64;
            let is_walking = self.within((phase / 2.0).ceil() * 2.0 + foot as f64, 0.5) > 0.0;
            let stance = phase.rem_euclid(2.0);
            let load = if is_walking { (stance * 8.0).min((1.2 - stance) * 8.0) } else { 1.0 };
            (90.0 + 700.0 * load.clamp(0.0, 1.0)) as f32
        };
        Run::new(START, 50.0, 1, times(self.seconds()).map(newtons).collect())
    }

    /// The number of the last step, and how far it is to the next.
    fn phase(&self, time: f64) -> f64 {
        let next = self.steps.partition_point(|&step| step <= time).clamp(1, self.steps.len() - 1);
        (next - 1) as f64
            + (time - self.steps[next - 1]) / (self.steps[next] - self.steps[next - 1])
    }

    fn within(&self, phase: f64, margin: f64) -> f64 {
        let inside = phase.min((self.steps.len() - 1) as f64 - phase);
        ((inside + margin) * 4.0).clamp(0.0, 1.0)
    }

    fn jolts(&self, time: f64, first: usize, every: usize) -> f64 {
        let ages = self.steps[first..].iter().step_by(every).map(|step| time - step);
        let near = ages.filter(|age| age.abs() < 0.3);
        near.map(|age| (-(age / 0.05).powi(2)).exp() * (TAU * 7.0 * age).cos()).sum()
    }
}

fn times(seconds: f64) -> impl Iterator<Item = f64> {
    (0..(seconds * 50.0) as usize).map(|row| START + row as f64 / 50.0)
}

/// A noisy accelerometer that feels this at each time.
pub(crate) fn sensor(seconds: f64, feels: impl Fn(f64) -> [f64; 3]) -> Run {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let values = times(seconds).flat_map(feels);
    Run::new(
        START,
        50.0,
        3,
        values.map(|a| (a + random.random_range(-0.05..0.05)) as f32).collect(),
    )
}

pub(crate) fn still(seconds: f64) -> Run {
    sensor(seconds, |_| [0.0, 0.0, GRAVITY])
}

/// A wrist 28 cm from a resting elbow, with the forearm this many radians above the level.
pub(crate) fn forearm(seconds: f64, angle: impl Fn(f64) -> f64) -> Run {
    sensor(seconds, |time| {
        let [before, now, after] = [-0.01, 0.0, 0.01].map(|shift| angle(time - START + shift));
        let (speed, gain) = ((after - before) / 0.02, (after - 2.0 * now + before) / 1e-4);
        [GRAVITY * now.sin() - 0.28 * speed * speed, 0.0, GRAVITY * now.cos() + 0.28 * gain]
    })
}

/// The same sensor, turned about each of its axes in turn.
pub(crate) fn turned(run: &Run, angles: [f32; 3]) -> Run {
    let turn = |row: &[f32]| {
        angles.iter().fold([row[0], row[1], row[2]], |[x, y, z], angle| {
            let (sin, cos) = angle.sin_cos();
            [z, cos * x - sin * y, sin * x + cos * y]
        })
    };
    Run::new(run.time(0), 50.0, 3, run.rows().flat_map(turn).collect())
}

/// The same samples, on a clock that is late by `late_s` and claims this bound.
pub(crate) fn on_clock(run: &Run, late_s: f64, bound_s: f32) -> Run {
    Run::new(run.time(0) + late_s, 50.0, run.channels(), run.values().to_vec())
        .with_quality(run.flags().to_vec(), vec![bound_s; run.len()])
}

/// The same, with `flags` on its rows between two times after the start.
pub(crate) fn flagged(run: Run, flags: u16, from_s: f64, to_s: f64) -> Run {
    let rows = run.rows_between(START + from_s, START + to_s);
    let all = (0..run.len()).map(|row| if rows.contains(&row) { flags } else { 0 }).collect();
    let bounds = run.sync_uncertainty_s().to_vec();
    run.with_quality(all, bounds)
}
