//! Splits acceleration into posture, the slow movement of walking, and jolts.

use std::sync::LazyLock;

use instep_filter::{Band, Filter};

use crate::numbers::{butterworth, dot, filtered, length, mean, unit};

const GRAVITY: f32 = 9.81;

/// Below the slowest stride.
static POSTURE: LazyLock<Filter> = LazyLock::new(|| low_pass(2, 0.35));
/// Above the fastest step, and below tremor and the trembling of a freeze.
static STEPS: LazyLock<Filter> = LazyLock::new(|| low_pass(4, 3.2));
static ENVELOPE: LazyLock<Filter> = LazyLock::new(|| low_pass(2, 3.2));
/// What a sensor at 25 Hz can still give, so that a faster one is judged alike.
static JOLTS: LazyLock<Filter> = LazyLock::new(|| low_pass(2, 12.0));
/// Above most strides, and below most steps.
static STRIDES: LazyLock<Filter> = LazyLock::new(|| low_pass(2, 1.3));

/// One value or vector for each row, in m/s². None depends on how the sensor is turned, other than
/// by turning with it.
pub(super) struct Bands {
    /// Whether the sensor measures gravity. If not, `up` is a guess.
    pub(super) has_gravity: bool,
    /// The direction of gravity's reaction, of length 1.
    pub(super) up: Vec<[f32; 3]>,
    /// From 0.35 to 3.2 Hz.
    pub(super) slow: Vec<[f32; 3]>,
    /// From 3.2 to 12 Hz.
    pub(super) fast: Vec<[f32; 3]>,
    /// How the size of `fast` swells and fades. It peaks at a heel strike, and is flat in a tremor.
    pub(super) bursts: Vec<f32>,
    /// The slow part of the magnitude, plus `bursts`. Its peaks are the steps.
    pub(super) pulse: Vec<f32>,
}

impl Bands {
    pub(super) fn new(values: &[f32]) -> Self {
        let mut posture = filtered(&POSTURE, values, 3);
        let mut smooth = filtered(&JOLTS, values, 3);
        let slow = filtered(&STEPS, &minus(values, &posture), 3);
        let fast = minus(&smooth, &filtered(&STEPS, values, 3));

        let weight = mean(posture.chunks_exact(3).map(|row| length(row).into()));
        let has_gravity = weight > f64::from(GRAVITY) / 2.0;
        if !has_gravity {
            posture = guessed_gravity(&slow);
            smooth.iter_mut().zip(&posture).for_each(|(value, gravity)| *value += gravity);
        }

        let bursts = varying(&fast, &ENVELOPE);
        let mut pulse = varying(&smooth, &STEPS);
        pulse.iter_mut().zip(&bursts).for_each(|(pulse, burst)| *pulse += burst);
        let rows = |values: Vec<f32>| values.as_chunks::<3>().0.to_vec();
        let up = rows(posture).into_iter().map(unit).collect();
        Self { has_gravity, up, slow: rows(slow), fast: rows(fast), bursts, pulse }
    }
}

fn low_pass(order: usize, cutoff_hz: f64) -> Filter {
    butterworth(order, Band::LowPass { cutoff_hz })
}

fn minus(values: &[f32], part: &[f32]) -> Vec<f32> {
    values.iter().zip(part).map(|(value, part)| value - part).collect()
}

/// The length of each of `vectors`, smoothed, and less its level.
fn varying(vectors: &[f32], smoothing: &Filter) -> Vec<f32> {
    let mut lengths: Vec<f32> = vectors.chunks_exact(3).map(length).collect();
    smoothing.apply(&mut lengths, 1);
    minus(&lengths, &filtered(&POSTURE, &lengths, 1))
}

/// Gravity for a device that has removed it: along the line of most movement at the rate of steps,
/// and to the side of the sharper peaks, since a body lands harder than it lifts off.
fn guessed_gravity(slow: &[f32]) -> Vec<f32> {
    // The share of the covariance that each row renews: a memory of two seconds.
    const RENEWED: f32 = 0.01;
    let steps = minus(slow, &filtered(&STRIDES, slow, 3));
    let steps = steps.as_chunks::<3>().0;
    let (mut covariance, mut line) = ([[0.0; 3]; 3], unit([0.5, 0.6, 0.7]));
    let mut follow = |row: &[f32; 3]| {
        for (sums, a) in covariance.iter_mut().zip(row) {
            sums.iter_mut().zip(row).for_each(|(sum, b)| *sum += RENEWED * (a * b - *sum));
        }
        // One step of power iteration. The small term keeps the line through perfect stillness.
        line = unit(std::array::from_fn(|axis| dot(&covariance[axis], &line) + 1e-6 * line[axis]));
        line
    };
    // A pass backwards over the first seconds lets it start settled.
    for row in steps.iter().take(400).rev() {
        follow(row);
    }
    let lines: Vec<[f32; 3]> = steps.iter().map(follow).collect();
    let along = slow.chunks_exact(3).zip(&lines).map(|(row, line)| f64::from(dot(row, line)));
    let gravity = GRAVITY.copysign(along.map(|value| value.powi(3)).sum::<f64>() as f32);
    lines.iter().flatten().map(|part| part * gravity).collect()
}
