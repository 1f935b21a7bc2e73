//! The lag of a matched gesture, well below one sample, and its error.
//!
//! The model is `partner(t + lag) = turn(t) × own(t) + bias + noise`. The turn may creep, because a
//! sensor can slide in the case, and a slide about the axis of the rotation looks much like a lag.
//! The noise is coloured, and is whitened as it is fitted. Together they shift the weight from the
//! slow sweep of gravity to the quick wobble of the hand whenever the sweep cannot be trusted.

use std::f64::consts::PI;
use std::ops::Range;

use instep_drift::tuning::{
    BIAS_SIGMA, KNOT_SAMPLES, LARGE_SLIDE, LARGEST_SLIDE, LEAST_SLIDE, NOISE_REACH_ROWS,
    RIGID_LAG_ITERATIONS, RIGID_LAG_SLACK, SMALL_SLIDE, TURN_SIGMA,
};
use instep_drift::typed::DeviceSeconds;
use instep_drift::{RATE_HZ, Trace};
use nalgebra::{DMatrix, DVector, Matrix3, Rotation3, Vector3};
use serde::{Deserialize, Serialize};

use crate::rigid::{axes, sample_at, samples_in};

/// Half the length of the interpolating sinc, in samples.
const REACH: i64 = 6;
/// The lag comes first among the unknowns, then the bias, then the knots.
const FIRST_KNOT: usize = 4;

/// A gesture's lag.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct RigidLag {
    /// The partner's time less the gesture's own.
    pub(crate) lag_s: f64,
    pub(crate) sigma_s: f64,
    /// The share of the quick, whitened movement that both sensors have in common, from 0 to 1.
    /// It tells one rigid body from two that merely turned alike.
    pub(crate) rigidity: f64,
}

/// Refines `lag_s`; `None` if the fit does not settle near it.
pub(crate) fn rigid_lag(
    own: &Trace,
    span: &Range<DeviceSeconds>,
    partner: &Trace,
    lag_s: f64,
) -> Option<RigidLag> {
    let samples = sample_at(span.start)..sample_at(span.end);
    let whole = samples_in(lag_s);
    let margin = REACH + RIGID_LAG_SLACK.get();
    let own = smoothed(own, samples.clone());
    let partner = smoothed(partner, samples.start + whole - margin..samples.end + whole + margin);
    let mut lag = lag_s * RATE_HZ - whole as f64;
    let shifted = |lag: f64| interpolate(&partner, margin as f64 + lag, own.len());

    let turn = best_turn(&own, &shifted(lag))?;
    let own: Vec<Vector3<f64>> = own.iter().map(|value| turn * value).collect();
    let knots = own.len().div_ceil(KNOT_SAMPLES.get()) + 1;
    let mut values = DVector::zeros(FIRST_KNOT + 3 * knots);
    values.fixed_rows_mut::<3>(1).copy_from(&(mean(&shifted(lag)) - mean(&own)));
    let mut result = None;
    for _ in 0..RIGID_LAG_ITERATIONS.get() {
        let seen = shifted(lag);
        let (design, residuals, predicted) = linearise(&own, &seen, &values);
        let whitener = Whitener::fit(&residuals);
        let (mut design, mut residuals) = (whitener.apply(&design), whitener.apply(&residuals));
        even_out(&mut design, &mut residuals);
        let variance = (residuals.norm_squared() / residuals.nrows() as f64).max(1e-6);
        let (change, lag_variance) = best_step(&design, &residuals, variance, &values)?;
        lag += change[0];
        values += change;
        if lag.abs() >= RIGID_LAG_SLACK.get() as f64 {
            return None;
        }
        let rigidity = quick_correlation(&predicted, &seen);
        result = Some(RigidLag {
            lag_s: (whole as f64 + lag) / RATE_HZ,
            sigma_s: lag_variance.sqrt() / RATE_HZ,
            rigidity,
        });
    }
    result.filter(|result| result.sigma_s.is_finite())
}

/// Smoothing keeps the sensors' different filters, and their aliasing, out of the comparison.
fn smoothed(trace: &Trace, samples: Range<i64>) -> Vec<Vector3<f64>> {
    let (axes, _) = axes(trace, samples.start - 1..samples.end + 1);
    let at = |index: usize| Vector3::from_fn(|axis, _| f64::from(axes[axis][index]));
    (1..axes[0].len() - 1)
        .map(|index| 0.2 * at(index - 1) + 0.6 * at(index) + 0.2 * at(index + 1))
        .collect()
}

/// `length` values from position `first` on, by Lanczos's kernel.
fn interpolate(values: &[Vector3<f64>], first: f64, length: usize) -> Vec<Vector3<f64>> {
    let sinc = |x: f64| if x.abs() < 1e-9 { 1.0 } else { (PI * x).sin() / (PI * x) };
    let taps = first.floor() as i64 - REACH + 1..=first.floor() as i64 + REACH;
    let weights: Vec<f64> = taps
        .clone()
        .map(|tap| tap as f64 - first)
        .map(|x| sinc(x) * sinc(x / REACH as f64))
        .collect();
    let total: f64 = weights.iter().sum();
    let at = |index: usize| {
        values[index + *taps.start() as usize..]
            .iter()
            .zip(&weights)
            .map(|(v, w)| v * *w)
            .sum::<Vector3<f64>>()
    };
    (0..length).map(|index| at(index) / total).collect()
}

fn mean(values: &[Vector3<f64>]) -> Vector3<f64> {
    values.iter().sum::<Vector3<f64>>() / values.len() as f64
}

/// A mirror is allowed, since not every vendor's axes are right-handed.
fn best_turn(from: &[Vector3<f64>], to: &[Vector3<f64>]) -> Option<Matrix3<f64>> {
    let covariance: Matrix3<f64> =
        from.iter().zip(to).map(|(from, to)| to * from.transpose()).sum();
    let parts = covariance.try_svd(true, true, f64::EPSILON, 100)?;
    Some(parts.u? * parts.v_t?)
}

/// The derivatives of the model, its residuals and its prediction; three rows per sample.
fn linearise(
    own: &[Vector3<f64>],
    seen: &[Vector3<f64>],
    values: &DVector<f64>,
) -> (DMatrix<f64>, DMatrix<f64>, Vec<Vector3<f64>>) {
    let between = |index: usize| {
        (
            FIRST_KNOT + 3 * (index / KNOT_SAMPLES.get()),
            (index % KNOT_SAMPLES.get()) as f64 / KNOT_SAMPLES.get() as f64,
        )
    };
    let turned = |index: usize| {
        let (knot, along) = between(index);
        Rotation3::new(
            values.fixed_rows::<3>(knot) * (1.0 - along) + values.fixed_rows::<3>(knot + 3) * along,
        ) * own[index]
    };
    let predicted: Vec<Vector3<f64>> = (0..own.len()).map(turned).collect();
    let (mut design, mut residuals) =
        (DMatrix::zeros(3 * own.len(), values.len()), DMatrix::zeros(3 * own.len(), 1));
    for index in 0..own.len() {
        let (before, after) = (index.saturating_sub(1), (index + 1).min(own.len() - 1));
        let slope = (seen[after] - seen[before] + predicted[after] - predicted[before]) / 4.0;
        let ((knot, along), row) = (between(index), 3 * index);
        let by_turn = -predicted[index].cross_matrix();
        design.fixed_view_mut::<3, 1>(row, 0).copy_from(&-slope);
        design.fixed_view_mut::<3, 3>(row, 1).fill_with_identity();
        design.fixed_view_mut::<3, 3>(row, knot).copy_from(&(by_turn * (1.0 - along)));
        design.fixed_view_mut::<3, 3>(row, knot + 3).copy_from(&(by_turn * along));
        residuals
            .fixed_view_mut::<3, 1>(row, 0)
            .copy_from(&(seen[index] - predicted[index] - values.fixed_rows::<3>(1)));
    }
    (design, residuals, predicted)
}

/// The Gauss-Newton step under the likeliest size of slide, and the variance of the lag.
fn best_step(
    design: &DMatrix<f64>,
    residuals: &DMatrix<f64>,
    variance: f64,
    values: &DVector<f64>,
) -> Option<(DVector<f64>, f64)> {
    let across = design.transpose() / variance;
    let (normal, target) = (&across * design, (&across * residuals).column(0).into_owned());
    let unknowns = values.len();
    let step = |slide: f64| {
        let mut prior = DMatrix::zeros(unknowns, unknowns);
        (1..FIRST_KNOT).for_each(|at| prior[(at, at)] = BIAS_SIGMA.get().powi(-2));
        (FIRST_KNOT..FIRST_KNOT + 3).for_each(|at| prior[(at, at)] = TURN_SIGMA.get().powi(-2));
        for at in FIRST_KNOT + 3..unknowns {
            for (row, column, sign) in
                [(at, at, 1.0), (at - 3, at - 3, 1.0), (at, at - 3, -1.0), (at - 3, at, -1.0)]
            {
                prior[(row, column)] += sign / (slide * slide);
            }
        }
        let pull = &target - &prior * values;
        let factor = (&normal + &prior).cholesky()?;
        let change = factor.solve(&pull);
        let volume =
            factor.ln_determinant() + 2.0 * (unknowns - FIRST_KNOT - 3) as f64 * slide.ln();
        let cost = values.dot(&(&prior * values)) - change.dot(&pull) + volume;
        let lag_variance =
            factor.solve(&DVector::from_fn(unknowns, |row, _| f64::from(row == 0)))[0];
        Some((cost, change, lag_variance))
    };
    let best = [LEAST_SLIDE.get(), SMALL_SLIDE.get(), LARGE_SLIDE.get(), LARGEST_SLIDE.get()]
        .into_iter()
        .filter_map(step)
        .min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some((best.1, best.2))
}

/// Scales the rows by the size of the residuals around them, so that a rattle or a sudden slip
/// spoils only its own half second.
fn even_out(design: &mut DMatrix<f64>, residuals: &mut DMatrix<f64>) {
    let values = residuals.as_slice();
    let power = |row: usize| {
        let around = &values[row.saturating_sub(NOISE_REACH_ROWS.get())
            ..values.len().min(row + NOISE_REACH_ROWS.get())];
        around.iter().map(|value| value * value).sum::<f64>() / around.len() as f64
    };
    let scales = DVector::from_fn(values.len(), |row, _| (power(row) + 1e-5).sqrt().recip());
    design
        .column_iter_mut()
        .chain(residuals.column_iter_mut())
        .for_each(|mut column| column.component_mul_assign(&scales));
}

/// The error filter of a second-order autoregression, for rows that come three to a sample.
struct Whitener([f64; 2]);

impl Whitener {
    fn fit(residuals: &DMatrix<f64>) -> Self {
        let values = residuals.as_slice();
        let moment = |lag: usize| {
            values.iter().zip(values.iter().skip(3 * lag)).map(|(a, b)| a * b).sum::<f64>()
        };
        // A little white noise is added, so that the top of the band is never boosted without limit.
        let power = 1.02 * moment(0) + 1e-9;
        let (first, second) = (moment(1) / power, moment(2) / power);
        Self(
            [first * (1.0 - second), second - first * first]
                .map(|weight| weight / (1.0 - first * first)),
        )
    }

    fn apply(&self, rows: &DMatrix<f64>) -> DMatrix<f64> {
        let length = rows.nrows().saturating_sub(6);
        let mut white = Vec::with_capacity(length * rows.ncols());
        for column in rows.as_slice().chunks(rows.nrows().max(1)) {
            let filter = |past: &[f64]| past[6] - past[3] * self.0[0] - past[0] * self.0[1];
            white.extend(column.windows(7).map(filter));
        }
        DMatrix::from_vec(length, rows.ncols(), white)
    }
}

/// The correlation of what is left after a moving average of half a second is taken away.
fn quick_correlation(first: &[Vector3<f64>], second: &[Vector3<f64>]) -> f64 {
    let quick = |values: &[Vector3<f64>]| -> Vec<Vector3<f64>> {
        values.windows(9).map(|nine| nine[4] - mean(nine)).collect()
    };
    let (first, second) = (quick(first), quick(second));
    let product = |a: &[Vector3<f64>], b: &[Vector3<f64>]| {
        a.iter().zip(b).map(|(a, b)| a.dot(b)).sum::<f64>()
    };
    product(&first, &second)
        / (product(&first, &first) * product(&second, &second)).sqrt().max(1e-9)
}
