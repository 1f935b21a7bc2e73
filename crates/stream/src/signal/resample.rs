//! The causal resampler, in two steps. A cubic that follows the timestamps puts the samples on a
//! fine, even grid, where the filters can run; a short symmetric low-pass then thins that grid.
//!
//! Both only wait for samples, and shift nothing in time.

use std::f64::consts::PI;

use crate::SECOND_NS;

/// How far the low-pass reaches to each side, in output periods. That is also how long it waits.
const REACH_PERIODS: usize = 4;

/// By Kaiser's formulas, this reach and shape give 50 dB over a transition from 0.32 to 0.68 of the
/// output rate. So at 32 Hz all below 10 Hz is kept, and is free of aliases.
const KAISER_BETA: f64 = 4.55;

/// Reads a run off a Catmull-Rom curve, at whole multiples of a period. It waits for one sample.
#[derive(Debug)]
pub(super) struct Interpolator {
    rate_hz: i64,
    next_tick: i64,
    /// The last four samples, oldest first. A run's first sample stands for those before it.
    times: [i64; 4],
    rows: [Vec<f64>; 4],
    output: Vec<f64>,
}

impl Interpolator {
    /// A run that starts with this sample. Its rows are `width` long, and zero after the channels.
    pub(super) fn new(rate_hz: i64, width: usize, time_ns: i64, row: &[f32]) -> Self {
        let row: Vec<f64> = row.iter().map(|&value| value.into()).collect();
        let next_tick = -(-i128::from(time_ns) * i128::from(rate_hz)).div_euclid(SECOND_NS.into());
        Self {
            rate_hz,
            next_tick: next_tick as i64,
            times: [time_ns; 4],
            rows: std::array::from_fn(|_| row.clone()),
            output: vec![0.0; width],
        }
    }

    /// Takes a later sample, and gives the ticks up to the one before it. To end a run, give its last
    /// sample again.
    pub(super) fn push(
        &mut self,
        time_ns: i64,
        row: &[f32],
        out: &mut impl FnMut(i64, &mut [f64]),
    ) {
        self.times.rotate_left(1);
        self.rows.rotate_left(1);
        self.times[3] = time_ns;
        self.rows[3].iter_mut().zip(row).for_each(|(kept, &value)| *kept = value.into());

        let [before, start, end, after] = self.times;
        if end <= start {
            return;
        }
        // Slopes across both neighbours, unlike a spline's, stay small however uneven the steps.
        let length = (end - start) as f64;
        let [near, far] = [end - before, after - start].map(|span| length / span as f64);
        loop {
            let (whole, part) =
                (self.next_tick.div_euclid(self.rate_hz), self.next_tick.rem_euclid(self.rate_hz));
            let tick_ns = whole * SECOND_NS + part * SECOND_NS / self.rate_hz;
            if tick_ns > end {
                return;
            }
            let along = (tick_ns - start) as f64 / length;
            let rise = along * along * (3.0 - 2.0 * along);
            let leave = near * along * (1.0 - along) * (1.0 - along);
            let arrive = far * along * along * (along - 1.0);
            self.output.fill(0.0);
            for channel in 0..row.len() {
                let [a, b, c, d] = self.rows.each_ref().map(|row| row[channel]);
                self.output[channel] = b + rise * (c - b) + leave * (c - a) + arrive * (d - b);
            }
            out(self.next_tick, &mut self.output);
            self.next_tick += 1;
        }
    }
}

/// Keeps one tick in `factor`, after a Kaiser-windowed sinc.
#[derive(Debug)]
pub(super) struct Decimator {
    factor: i64,
    weights: Vec<f64>,
    /// For each channel, the last values twice over, so that any window of them is in one piece.
    history: Vec<f64>,
    oldest: usize,
    /// The first tick of the run, and the newest.
    ticks: Option<(i64, i64)>,
    output: Vec<f64>,
}

impl Decimator {
    pub(super) fn new(factor: usize, width: usize) -> Self {
        let reach = if factor == 1 { 0 } else { (REACH_PERIODS * factor - 1) as i32 };
        let weight = |tap: i32| {
            let periods = f64::from(tap) / factor as f64;
            let sinc = if tap == 0 { 1.0 } else { (PI * periods).sin() / (PI * periods) };
            sinc * bessel_i0(KAISER_BETA * (1.0 - (periods / REACH_PERIODS as f64).powi(2)).sqrt())
        };
        let mut weights: Vec<f64> = (-reach..=reach).map(weight).collect();
        let sum: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= sum);
        let history = vec![0.0; 2 * weights.len() * width];
        let factor = factor as i64;
        Self { factor, weights, history, oldest: 0, ticks: None, output: vec![0.0; width] }
    }

    /// Takes the next fine tick, and gives the coarse one that it completes, if any.
    pub(super) fn push(&mut self, tick: i64, row: &[f64], out: &mut impl FnMut(i64, &mut [f64])) {
        let taps = self.weights.len();
        for (history, &value) in self.history.chunks_exact_mut(2 * taps).zip(row) {
            match self.ticks {
                None => history.fill(value),
                Some(_) => (history[self.oldest], history[self.oldest + taps]) = (value, value),
            }
        }
        self.oldest = if self.oldest + 1 == taps { 0 } else { self.oldest + 1 };
        let first = self.ticks.map_or(tick, |(first, _)| first);
        self.ticks = Some((first, tick));

        let centre = tick - (taps / 2) as i64;
        if centre >= first && centre % self.factor == 0 {
            for (output, history) in self.output.iter_mut().zip(self.history.chunks(2 * taps)) {
                *output =
                    history[self.oldest..].iter().zip(&self.weights).map(|(v, w)| v * w).sum();
            }
            out(centre / self.factor, &mut self.output);
        }
    }

    /// Gives the rest of the run, as if its last value went on.
    pub(super) fn flush(&mut self, out: &mut impl FnMut(i64, &mut [f64])) {
        let Some((_, last)) = self.ticks else { return };
        let taps = self.weights.len();
        let newest = |history: &[f64]| history[self.oldest + taps - 1];
        let row: Vec<f64> = self.history.chunks(2 * taps).map(newest).collect();
        (1..=(taps / 2) as i64).for_each(|beyond| self.push(last + beyond, &row, out));
    }
}

/// By its power series, which has converged by twenty terms for any argument up to 10.
fn bessel_i0(x: f64) -> f64 {
    let terms = (1..20).scan(1.0, |term, k| {
        *term *= (x / (2.0 * f64::from(k))).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}
