//! How each site of a simulated body moves during one day.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::Arc;

use super::gait::{Gait, Style};
use super::routine::{self, Bout, Doing, Posture, SETTLING_S};
use super::{Movement, ease, ease_acceleration, sized, window};
use crate::random::Key;
use crate::{Motion, Site};

/// The share of a stride for which a foot is on the ground.
const STANCE: f64 = 0.62;

/// One day of one body.
#[derive(Debug)]
pub(super) struct Body {
    key: Key,
    style: Arc<Style>,
    bouts: Vec<Bout>,
    tremor: f64,
    /// From 0 to 1: how often a site moves on its own.
    restlessness: f64,
}

impl Body {
    pub(super) fn new(key: Key, style: Arc<Style>, motion: &Motion, span_s: &Range<f64>) -> Self {
        let (tremor, restlessness) = match motion {
            Motion::Healthy => (0.0, 1.0),
            Motion::Impaired => (2.5, 0.8),
            Motion::AlmostStill => (0.3, 0.0),
            _ => (1.0, 1.0),
        };
        let bouts = routine::bouts(key.of("routine"), &style, motion, span_s);
        Self { key, style, bouts, tremor, restlessness }
    }

    pub(super) fn movement(&self, site: Site, time_s: f64) -> Movement {
        let bout = self.bout_at(time_s);
        let mut movement = bout.attitude(site, time_s) + self.fidgeting(site, time_s);
        let lagged_s = time_s - self.style.lag_s(Gait::Slow, site);
        let inside = window(&bout.span_s, 1.0, time_s);
        let settling = (time_s - bout.span_s.start) / SETTLING_S;
        if settling < 1.0 && bout.before.posture != bout.after.posture {
            let rise_m = bout.after.posture.height_m() - bout.before.posture.height_m();
            let share = if matches!(site, Site::Pelvis | Site::Wrist) { 1.0 } else { 0.3 };
            let effort = bout.key.at(0).curves(3.0 * lagged_s).component_mul(&sized(2.0, 0.15));
            movement += effort * (share * (PI * settling).sin().powi(2));
            movement[2] += share * rise_m * ease_acceleration(settling) / SETTLING_S.powi(2);
        }
        match &bout.doing {
            Doing::Rest if site == Site::Wrist => movement += self.tremor(bout, time_s) * inside,
            Doing::Rest => {}
            Doing::Chores => {
                let share = [1.0, 1.2, 0.4, 0.15, 0.15][site as usize];
                let sway = bout.key.at(1).curves(2.5 * lagged_s).component_mul(&sized(0.9, 0.06));
                movement += sway * (share * inside);
            }
            Doing::Walk(walk) => movement += walk.movement(&self.style, site, time_s),
            Doing::Freeze => {
                let share = [0.25, 0.1, -1.0, 0.8, -0.8][site as usize];
                let vigour = 1.0 + bout.key.at(1).curve(1.5 * time_s);
                let size = share * inside * vigour * trembling(bout, 3.5..7.0, time_s);
                movement += Movement::new(2.2, 0.6, 1.4, 0.015, 0.0) * size;
            }
        }
        movement
    }

    /// The direction in which the person faces.
    pub(super) fn heading(&self, time_s: f64) -> f64 {
        let bout = self.bout_at(time_s);
        let wander = if matches!(bout.doing, Doing::Walk(_)) { 1.5 } else { 0.0 };
        bout.settled(time_s, |state| state.heading)
            + wander * window(&bout.span_s, 3.0, time_s) * bout.key.at(2).curve(time_s / 5.0)
    }

    /// The share of the body's weight on a foot, and where it bears, from heel (-0.5) to toe (0.5).
    pub(super) fn load(&self, site: Site, time_s: f64) -> (f64, f64) {
        let bout = self.bout_at(time_s);
        let side = if site.is_on_the_right_leg() { -1.0 } else { 1.0 };
        let mut leaning = 0.2 * self.key.at(-1).curve(0.4 * time_s);
        if matches!(bout.doing, Doing::Freeze) {
            leaning += 0.3 * window(&bout.span_s, 1.0, time_s) * trembling(bout, 3.5..7.0, time_s);
        }
        let still = bout.settled(time_s, |state| state.posture.load()) * (1.0 + side * leaning);
        let still_centre = -0.08 + 0.08 * self.key.at(-2).curve(0.6 * time_s);
        let Doing::Walk(walk) = &bout.doing else { return (still, still_centre) };
        let Some((phase, size)) = walk.stride(site, time_s) else { return (still, still_centre) };
        // The weight passes between the feet while both are down, with a peak on either side of mid-stance.
        let down = window(&(0.0..STANCE), STANCE - 0.5, phase);
        let stepping = down * (1.0 + 0.12 * size * (2.0 * TAU * (phase - 0.1)).cos());
        let centre = -0.35 + 0.7 * (phase / STANCE).min(1.0);
        let walking = ease(size / 0.6);
        (still + (stepping - still) * walking, still_centre + (centre - still_centre) * walking)
    }

    pub(super) fn freezes(&self) -> Vec<Range<f64>> {
        let freezes = self.bouts.iter().filter(|bout| matches!(bout.doing, Doing::Freeze));
        freezes.map(|bout| bout.span_s.clone()).collect()
    }

    pub(super) fn bout_at(&self, time_s: f64) -> &Bout {
        let after = self.bouts.partition_point(|bout| bout.span_s.start <= time_s);
        &self.bouts[after.saturating_sub(1)]
    }

    /// Bursts of movement that no other site has. The wrist has most; an ankle moves with its foot.
    fn fidgeting(&self, site: Site, time_s: f64) -> Movement {
        let (limb, threshold, size) = match site {
            Site::Wrist => (site, 0.1, sized(3.5, 0.6)),
            Site::Pelvis => (site, 0.55, sized(0.7, 0.08)),
            Site::Ankle => (Site::RightFoot, 0.5, sized(1.5, 0.15)),
            Site::LeftFoot | Site::RightFoot => (site, 0.5, sized(2.0, 0.2)),
        };
        let key = self.key.at(limb as i64);
        let threshold = 0.8 + (threshold - 0.8) * self.restlessness;
        let urge = key.at(0).curve(time_s / 5.0) - threshold;
        if urge <= 0.0 {
            return Movement::zeros();
        }
        let slow = key.at(1).curves(1.8 * time_s);
        let quick = key.at(2).curves(11.0 * time_s).component_mul(&sized(0.4, 0.02));
        (slow + quick).component_mul(&size) * ease(urge / 0.25)
    }

    /// Rest tremor, which comes and goes.
    fn tremor(&self, bout: &Bout, time_s: f64) -> Movement {
        let size = self.tremor * ease(bout.key.at(1).curve(time_s / 20.0) / 0.5);
        if size == 0.0 {
            return Movement::zeros();
        }
        Movement::new(0.3, 0.8, 0.5, 0.0, 0.03) * (size * trembling(bout, 4.2..5.8, time_s))
    }
}

/// An oscillation of size 1 at a frequency within `band_hz`, with an unsteady phase.
fn trembling(bout: &Bout, band_hz: Range<f64>, time_s: f64) -> f64 {
    let hz = band_hz.start + (band_hz.end - band_hz.start) * bout.key.at(3).unit();
    let since_s = time_s - bout.span_s.start;
    (TAU * (hz * since_s + 0.6 * bout.key.at(4).curve(since_s))).sin()
}

impl Posture {
    /// The height of the pelvis.
    fn height_m(self) -> f64 {
        if self == Self::Standing { 0.95 } else { 0.55 }
    }

    /// The share of the body's weight on each foot.
    fn load(self) -> f64 {
        match self {
            Self::Standing => 0.5,
            Self::Sitting => 0.09,
            Self::Lying => 0.0,
        }
    }
}
