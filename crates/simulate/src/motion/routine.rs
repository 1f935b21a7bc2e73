//! Draws a day's sequence of rests, chores, walks and freezes.

use std::f64::consts::PI;
use std::ops::Range;

use super::gait::{Gait, Style, Walk};
use super::{Movement, ease};
use crate::random::{Draw, Key};
use crate::{Motion, Site};

/// The time that a change of posture takes, at the start of a bout. No bout is shorter.
pub(super) const SETTLING_S: f64 = 2.5;

/// A stretch of doing one thing.
#[derive(Debug)]
pub(super) struct Bout {
    pub(super) span_s: Range<f64>,
    pub(super) key: Key,
    pub(super) doing: Doing,
    pub(super) before: State,
    pub(super) after: State,
}

#[derive(Debug)]
pub(super) enum Doing {
    Rest,
    /// Standing and pottering about.
    Chores,
    Walk(Walk),
    Freeze,
}

/// What carries over from one bout to the next.
#[derive(Debug, Clone, Copy)]
pub(super) struct State {
    pub(super) posture: Posture,
    /// Each site's pitch and roll.
    angles: [[f64; 2]; 5],
    pub(super) heading: f64,
    pub(super) heart_hz: f64,
    /// Heart beats since the day began.
    pub(super) beats: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Posture {
    Standing,
    Sitting,
    Lying,
}

impl Bout {
    /// A quantity of the state, as it changes at the start of the bout.
    pub(super) fn settled(&self, time_s: f64, quantity: impl Fn(&State) -> f64) -> f64 {
        let (before, after) = (quantity(&self.before), quantity(&self.after));
        before + (after - before) * ease((time_s - self.span_s.start) / SETTLING_S)
    }

    pub(super) fn attitude(&self, site: Site, time_s: f64) -> Movement {
        let angle = |axis: usize| self.settled(time_s, |state| state.angles[site as usize][axis]);
        Movement::new(0.0, 0.0, 0.0, angle(0), angle(1))
    }
}

/// Bouts that follow one another without a break, and cover `span_s`.
pub(super) fn bouts(key: Key, style: &Style, motion: &Motion, span_s: &Range<f64>) -> Vec<Bout> {
    let state = State {
        posture: Posture::Standing,
        angles: [[0.0; 2]; 5],
        heading: 0.0,
        heart_hz: 1.2,
        beats: 0.0,
    };
    let mut diary =
        Diary { key, draw: key.draw(), style, bouts: Vec::new(), now_s: span_s.start, state };
    // The sensors are put on during this first rest.
    diary.stay(Doing::Rest, Posture::Sitting, 110.0, 0.1);
    while diary.now_s < span_s.end {
        if *motion == Motion::AlmostStill {
            let posture = if diary.draw.chance(0.5) { Posture::Sitting } else { Posture::Lying };
            diary.stay(Doing::Rest, posture, 1500.0, 0.5);
            continue;
        }
        loop {
            diary.stay(Doing::Chores, Posture::Standing, 10.0, 0.6);
            diary.go_somewhere(motion);
            if diary.draw.chance(0.5) {
                break;
            }
        }
        match diary.draw.between(0.0, 1.0) {
            ..0.75 => diary.stay(Doing::Rest, Posture::Sitting, 130.0, 0.9),
            ..0.93 => diary.stay(Doing::Rest, Posture::Standing, 40.0, 0.6),
            _ => diary.stay(Doing::Rest, Posture::Lying, 400.0, 0.6),
        }
    }
    diary.bouts
}

struct Diary<'a> {
    key: Key,
    draw: Draw,
    style: &'a Style,
    bouts: Vec<Bout>,
    now_s: f64,
    state: State,
}

impl Diary<'_> {
    fn go_somewhere(&mut self, motion: &Motion) {
        let (normal, slow, freezing) = match motion {
            Motion::Healthy => (1.0, 0.0, 0.0),
            Motion::Impaired => (0.0, 0.4, 0.6),
            _ => (0.45, 0.3, 0.4),
        };
        let gait = match self.draw.between(0.0, 1.0) {
            pick if pick < normal => Gait::Normal,
            pick if pick < normal + slow => Gait::Slow,
            _ => Gait::Shuffling,
        };
        self.walk(gait, 22.0);
        while gait == Gait::Shuffling && self.draw.chance(freezing) {
            self.stay(Doing::Freeze, Posture::Standing, 7.0, 0.45);
            self.walk(gait, 10.0);
        }
    }

    fn walk(&mut self, gait: Gait, median_s: f64) {
        // The margin keeps the sites that lead or lag inside the bout.
        const MARGIN_S: f64 = 0.15;
        let length_s = self.draw.skewed(median_s, 0.7);
        let key = self.next_key().of("walk");
        let walk = Walk::new(key, self.style, gait, self.now_s + MARGIN_S, length_s);
        let length_s = walk.end_s() + MARGIN_S - self.now_s;
        self.add(Doing::Walk(walk), Posture::Standing, length_s);
    }

    fn stay(&mut self, doing: Doing, posture: Posture, median_s: f64, spread: f64) {
        let length_s = self.draw.skewed(median_s, spread).max(SETTLING_S);
        self.add(doing, posture, length_s);
    }

    fn add(&mut self, doing: Doing, posture: Posture, length_s: f64) {
        let before = self.state;
        let mut after = State { posture, ..before };
        if posture != before.posture || matches!(doing, Doing::Rest) {
            after.angles = Site::ALL.map(|site| angles(posture, site, &mut self.draw));
        }
        if matches!(doing, Doing::Walk(_)) {
            after.heading = (before.heading + self.draw.around(1.6)).clamp(-PI, PI);
        }
        let effort_hz = match doing {
            Doing::Rest => 1.1,
            Doing::Chores => 1.3,
            Doing::Walk(_) | Doing::Freeze => 1.65,
        };
        after.heart_hz += (effort_hz - before.heart_hz) * (1.0 - (-length_s / 30.0).exp());
        after.beats += before.heart_hz.midpoint(after.heart_hz) * length_s;
        let span_s = self.now_s..self.now_s + length_s;
        (self.now_s, self.state) = (span_s.end, after);
        self.bouts.push(Bout { span_s, key: self.next_key(), doing, before, after });
    }

    fn next_key(&self) -> Key {
        self.key.at(self.bouts.len() as i64)
    }
}

fn angles(posture: Posture, site: Site, draw: &mut Draw) -> [f64; 2] {
    let (pitch, reach) = match (posture, site) {
        (Posture::Standing, Site::Wrist) => (-0.2, 0.2),
        (Posture::Standing, _) => (0.0, 0.04),
        (Posture::Sitting, Site::Pelvis) => (-0.45, 0.15),
        (Posture::Sitting, Site::Wrist) => (-1.3, 0.5),
        (Posture::Sitting, Site::Ankle) => (-0.1, 0.3),
        (Posture::Sitting, _) => (0.0, 0.1),
        (Posture::Lying, _) => (-1.45, 0.35),
    };
    [pitch + draw.around(reach), draw.around(reach)]
}
