//! How one person's body sites move in each kind of gait.
//!
//! The shapes imitate the usual look of gait curves. They are not fitted to any data.

use std::f64::consts::TAU;

use super::{GRAVITY, Movement, ease, knock};
use crate::Site;
use crate::random::{Draw, Key};

/// The points at which a stride's shape is tabulated.
const POINTS: usize = 256;

/// The share of a stride after heel strike at which the pelvis is pushed up hardest.
const PELVIS_PEAK: f64 = 0.08;

/// A kind of gait.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Gait {
    Normal,
    Slow,
    Shuffling,
}

/// One person's way of walking.
#[derive(Debug)]
pub(super) struct Style {
    pace: f64,
    /// By gait, then by site.
    patterns: [[Pattern; 5]; 3],
}

#[derive(Debug)]
struct Pattern {
    /// The slow movement through one stride, from the heel strike of the site's own side.
    shape: Vec<Movement>,
    /// How long after the pelvis the slow movement happens.
    lag_s: f64,
}

/// One bout of walking.
#[derive(Debug)]
pub(super) struct Walk {
    key: Key,
    gait: Gait,
    /// Left and right in turn. The first and the last have no size, so that the bout eases in and out.
    steps: Vec<Step>,
}

#[derive(Debug, Clone, Copy)]
struct Step {
    strike_s: f64,
    size: f64,
}

impl Gait {
    /// The seconds per step, their relative variation, the size of the movement, and that of the impact.
    fn traits(self) -> [f64; 4] {
        match self {
            Self::Normal => [0.55, 0.025, 1.0, 1.0],
            Self::Slow => [0.70, 0.045, 0.55, 0.5],
            Self::Shuffling => [0.42, 0.08, 0.25, 0.25],
        }
    }
}

impl Style {
    pub(super) fn new(key: Key) -> Self {
        let mut draw = key.draw();
        let patterns = [(); 3].map(|()| {
            // The legs lead the pelvis, all by much the same time, and the arm follows it.
            let legs_s = -draw.between(0.035, 0.085);
            Site::ALL.map(|site| {
                let lag_s = match site {
                    Site::Pelvis => 0.0,
                    Site::Wrist => draw.between(0.03, 0.09),
                    _ => legs_s + draw.around(0.005),
                };
                Pattern { shape: shape(site, &mut draw), lag_s }
            })
        });
        Self { pace: draw.between(0.92, 1.08), patterns }
    }

    pub(super) fn lag_s(&self, gait: Gait, site: Site) -> f64 {
        self.patterns[gait as usize][site as usize].lag_s
    }
}

impl Walk {
    /// A walk that starts at `start_s` and lasts about `length_s`.
    pub(super) fn new(key: Key, style: &Style, gait: Gait, start_s: f64, length_s: f64) -> Self {
        let [step_s, variation, ..] = gait.traits();
        let mut draw = key.draw();
        let (step_s, vigour) = (draw.skewed(step_s * style.pace, 0.04), draw.skewed(1.0, 0.12));
        let limp = draw.around(0.02);
        let mut steps = vec![Step { strike_s: start_s, size: 0.0 }];
        // Speed is remembered for some steps, and quick steps are large ones.
        let mut haste = 0.0;
        let mut strike_s = start_s;
        while strike_s < start_s + length_s {
            haste = 0.85 * haste + 0.4 * draw.normal();
            let side = if steps.len() % 2 == 0 { limp } else { -limp };
            strike_s += draw.skewed(step_s, 0.7 * variation) * (side - variation * haste).exp();
            let size = draw.skewed(vigour, 3.0 * variation) * (2.0 * variation * haste).exp();
            steps.push(Step { strike_s, size });
        }
        steps.push(Step { strike_s: strike_s + step_s, size: 0.0 });
        Self { key, gait, steps }
    }

    pub(super) fn end_s(&self) -> f64 {
        self.steps[self.steps.len() - 1].strike_s
    }

    pub(super) fn movement(&self, style: &Style, site: Site, time_s: f64) -> Movement {
        let pattern = &style.patterns[self.gait as usize][site as usize];
        let [.., reach, hardness] = self.gait.traits();
        let mut movement = Movement::zeros();
        if let Some((phase, size)) = self.stride(site, time_s - pattern.lag_s) {
            let along = phase * POINTS as f64;
            let (from, to) = (along as usize % POINTS, (along as usize + 1) % POINTS);
            let shape =
                pattern.shape[from].lerp(&pattern.shape[to], along - (along as usize) as f64);
            // No two strides have quite the same shape, and each site strays in its own way.
            let stray = self.key.at(site as i64).curves(3.0 * time_s);
            movement = (shape + 0.35 * shape.component_mul(&stray)) * (reach * size);
        }
        movement + self.impact(site, time_s) * hardness
    }

    /// The share of the stride that has passed for the site's own side, and the size of the steps.
    pub(super) fn stride(&self, site: Site, time_s: f64) -> Option<(f64, f64)> {
        let index = self.step_at(time_s)?;
        let (from, to) = (self.steps[index], self.steps.get(index + 1)?);
        let along = (time_s - from.strike_s) / (to.strike_s - from.strike_s);
        let half = (index + usize::from(site.is_on_the_right_leg())) % 2;
        Some(((half as f64 + along) / 2.0, from.size + (to.size - from.size) * ease(along)))
    }

    /// The shock of a heel strike, which weakens and slows on its way up the body.
    fn impact(&self, site: Site, time_s: f64) -> Movement {
        let (delay_s, ring_hz, own_side, other_side) = match site {
            Site::LeftFoot | Site::RightFoot => (0.0, 19.0, 28.0, 1.0),
            Site::Ankle => (0.003, 15.0, 14.0, 1.5),
            Site::Pelvis => (0.012, 11.0, 3.0, 2.6),
            Site::Wrist => (0.025, 8.0, 1.0, 0.9),
        };
        let Some(index) = self.step_at(time_s - delay_s) else { return Movement::zeros() };
        let step = self.steps[index];
        let is_own = (index % 2 == 1) == site.is_on_the_right_leg();
        let luck = 0.7 + 0.6 * self.key.at(-1 - site as i64).at(index as i64).unit();
        let size = step.size * luck * if is_own { own_side } else { other_side };
        let shock = knock(time_s - delay_s - step.strike_s, ring_hz);
        Movement::new(-0.5, 0.2, 0.85, 0.0, 0.0) * (size * shock)
    }

    fn step_at(&self, time_s: f64) -> Option<usize> {
        self.steps.partition_point(|step| step.strike_s <= time_s).checked_sub(1)
    }
}

/// The site's usual stride with this person's quirks, in step with the pelvis.
fn shape(site: Site, draw: &mut Draw) -> Vec<Movement> {
    let phases = (0..POINTS).map(|point| point as f64 / POINTS as f64);
    let quirks: Vec<_> = (1..=7)
        .map(|harmonic| {
            let size = Movement::from_fn(|row, _| if row < 3 { draw.around(0.3) } else { 0.0 });
            (f64::from(harmonic), size, draw.between(0.0, TAU))
        })
        .collect();
    let personal = |phase: f64| {
        let quirk = |&(harmonic, size, offset): &(f64, Movement, f64)| {
            size * (TAU * harmonic * phase + offset).cos()
        };
        usual_stride(site, phase) + quirks.iter().map(quirk).sum::<Movement>()
    };
    // The shapes differ, so a lag only has a meaning once something is lined up. That is the
    // rhythm of the steps in the size of the acceleration.
    let rhythm = |wave: fn(f64) -> f64| -> f64 {
        let size = |phase| (personal(phase).xyz() + GRAVITY).norm();
        phases.clone().map(|phase| size(phase) * wave(2.0 * TAU * phase)).sum()
    };
    let peak = rhythm(f64::sin).atan2(rhythm(f64::cos)) / (2.0 * TAU);
    phases.clone().map(|phase| personal(phase + peak - PELVIS_PEAK)).collect()
}

fn usual_stride(site: Site, phase: f64) -> Movement {
    let wave = |harmonic: f64, peak: f64| (TAU * harmonic * (phase - peak)).cos();
    let bump = |peak: f64, width: f64| ((wave(1.0, peak) - 1.0) / (TAU * width).powi(2)).exp();
    let (push, brake) = (bump(0.62, 0.05), bump(0.0, 0.05));
    // A leg ends its stride at the speed at which it began, so the bumps of each axis cancel.
    let swing = Movement::new(
        push - brake,
        0.12 * (bump(0.7, 0.05) - bump(0.9, 0.05)),
        0.35 * (push + brake - bump(0.76, 0.05) - bump(0.86, 0.05)),
        0.0,
        0.0,
    );
    match site {
        Site::Pelvis => Movement::new(
            1.3 * wave(2.0, -0.03),
            0.8 * wave(1.0, 0.2),
            2.2 * wave(2.0, PELVIS_PEAK) + 0.5 * wave(4.0, 0.06),
            0.025 * wave(2.0, 0.2),
            0.05 * wave(1.0, 0.15),
        ),
        Site::Wrist => Movement::new(
            1.4 * wave(1.0, 0.05),
            0.5 * wave(1.0, 0.3),
            1.7 * wave(2.0, PELVIS_PEAK),
            0.22 * wave(1.0, 0.55),
            0.05 * wave(1.0, 0.3),
        ),
        Site::Ankle => {
            let pitch = 0.5 * wave(1.0, 0.6) + 0.2 * wave(2.0, 0.74);
            swing * 13.0 + Movement::new(0.0, 0.0, 0.0, pitch, 0.06 * wave(1.0, 0.8))
        }
        Site::LeftFoot | Site::RightFoot => {
            let pitch = 1.1 * bump(0.7, 0.07) - 0.35 * bump(0.03, 0.05);
            swing * 22.0 + Movement::new(0.0, 0.0, 0.0, pitch, 0.1 * bump(0.8, 0.08))
        }
    }
}
