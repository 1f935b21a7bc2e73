//! Finds the movements that may have been made to synchronise: turns, shakes and taps.

use std::ops::Range;

use instep_drift::tuning::{
    BURST_CONTEXT, BURST_LEVEL, BURST_RATIO, GESTURES_PER_HOUR, LONGEST_GESTURE_SECONDS,
    TURN_DEGREES, TURN_SECONDS,
};
use instep_drift::typed::DeviceSeconds;
use instep_drift::{Second, Trace};
use nalgebra::Vector3;

/// A short, marked movement of one sensor.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Gesture {
    /// When, on the device's clock.
    pub(crate) span: Range<DeviceSeconds>,
    /// How unlike everyday life it is: about 1 for each half turn.
    pub(crate) salience: f32,
    /// Whether gravity swings in it; if not, it is a shake or a tap.
    pub(crate) is_turn: bool,
}

impl Gesture {
    pub(crate) fn middle(&self) -> DeviceSeconds {
        self.span.start.midpoint(self.span.end)
    }
}

/// The gestures of `trace`, most marked first.
pub(crate) fn gestures(trace: &Trace) -> Vec<Gesture> {
    let seconds: Vec<(i64, Second)> = trace.seconds().collect();
    let mut all = Vec::new();
    for run in seconds.chunk_by(|a, b| a.0 + 1 == b.0) {
        let gesture = |inside: Range<usize>, salience, is_turn| {
            let (first, last) = (inside.start.saturating_sub(1), inside.end.min(run.len() - 1));
            let [start, end] = [run[first].0, run[last].0 + 1].map(DeviceSeconds::of_second);
            Gesture { span: start..end, salience, is_turn }
        };
        let mut turning = vec![false; run.len()];
        for index in (0..run.len()).filter(|&index| run[index].1.is_moving()) {
            let from = index.saturating_sub(1);
            let ahead = index..run.len().min(from + TURN_SECONDS.get() + 1);
            if let Some(to) = ahead
                .into_iter()
                .find(|&to| angle(&run[from].1, &run[to].1) > TURN_DEGREES.get().to_radians())
            {
                turning[from..=to].fill(true);
            }
        }
        all.extend(
            groups(&turning, 4)
                .into_iter()
                .map(|inside| gesture(inside.clone(), half_turns(&run[inside]), true)),
        );
        let ratios: Vec<f32> = (0..run.len())
            .map(|index| if turning[index] { 0.0 } else { burst_ratio(run, index) })
            .collect();
        for inside in
            groups(&ratios.iter().map(|&ratio| ratio > BURST_RATIO.get()).collect::<Vec<_>>(), 2)
        {
            let strongest = ratios[inside.clone()].iter().copied().fold(0.0, f32::max);
            all.push(gesture(inside, strongest.ln() / 4.0, false));
        }
    }
    let hour = |gesture: &Gesture| gesture.span.start.step_number(3600.0);
    all.sort_by(|a, b| hour(a).cmp(&hour(b)).then(b.salience.total_cmp(&a.salience)));
    let hours = all.chunk_by(|a, b| hour(a) == hour(b));
    let mut kept: Vec<Gesture> =
        hours.flat_map(|hour| hour.iter().take(GESTURES_PER_HOUR.get())).cloned().collect();
    kept.sort_by(|a, b| b.salience.total_cmp(&a.salience));
    kept
}

fn angle(a: &Second, b: &Second) -> f32 {
    Vector3::from(a.mean).angle(&Vector3::from(b.mean))
}

/// The angle travelled, in half turns, discounted unless the sensor really went upside down.
fn half_turns(seconds: &[(i64, Second)]) -> f32 {
    let travelled: f32 = seconds.windows(2).map(|pair| angle(&pair[0].1, &pair[1].1)).sum();
    let furthest =
        seconds.iter().map(|(_, second)| angle(&seconds[0].1, second)).fold(0.0, f32::max);
    travelled * furthest.powi(2) / std::f32::consts::PI.powi(3)
}

fn burst_ratio(run: &[(i64, Second)], index: usize) -> f32 {
    let level = run[index].1.level;
    if level < BURST_LEVEL.get() {
        return 0.0;
    }
    let around = &run
        [index.saturating_sub(BURST_CONTEXT.get())..run.len().min(index + BURST_CONTEXT.get() + 1)];
    let mut levels: Vec<f32> = around.iter().map(|(_, second)| second.level).collect();
    let (_, median, _) = levels.select_nth_unstable_by(around.len() / 2, f32::total_cmp);
    level / median.max(0.1)
}

/// The runs of marked seconds, joined across up to `pause` others, and no longer than the longest.
fn groups(marked: &[bool], pause: usize) -> Vec<Range<usize>> {
    let mut groups: Vec<Range<usize>> = Vec::new();
    for index in (0..marked.len()).filter(|&index| marked[index]) {
        match groups.last_mut() {
            Some(group)
                if index <= group.end + pause
                    && index < group.start + LONGEST_GESTURE_SECONDS.get() =>
            {
                group.end = index + 1
            }
            _ => groups.push(index..index + 1),
        }
    }
    groups
}
