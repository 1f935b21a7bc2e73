//! Small numeric tools that several parts share.

use std::ops::Range;

use instep_filter::{Band, Design, Family, Filter};

use crate::sampling::RATE_HZ;

/// A zero-phase Butterworth filter for [`RATE_HZ`].
pub(crate) fn butterworth(order: usize, band: Band) -> Filter {
    Design::new(Family::Butterworth, order, band)
        .and_then(|design| Filter::new(design, RATE_HZ))
        .expect("the cut-offs are constants below half the rate")
}

/// A filtered copy of row-major `values`.
pub(crate) fn filtered(filter: &Filter, values: &[f32], channels: usize) -> Vec<f32> {
    let mut values = values.to_vec();
    filter.apply(&mut values, channels);
    values
}

pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn length(vector: &[f32]) -> f32 {
    dot(vector, vector).sqrt()
}

/// The vector of length 1 in the same direction, or zero for zero.
pub(crate) fn unit(vector: [f32; 3]) -> [f32; 3] {
    let length = length(&vector).max(f32::MIN_POSITIVE);
    vector.map(|part| part / length)
}

/// 0 up to `from`, 1 from `to` on, and linear in between.
pub(crate) fn ramp(value: f32, [from, to]: [f32; 2]) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

/// NaN if there are no values.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, n), x| (sum + x, n + 1.0));
    sum / count
}

/// With n − 1 below the line. NaN for fewer than two values.
pub(crate) fn sample_sd(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    let squares: f64 = values.iter().map(|value| (value - centre).powi(2)).sum();
    (squares / values.len().saturating_sub(1) as f64).sqrt()
}

/// The median of the values that are not NaN, or NaN if there are none.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    values.sort_by(f64::total_cmp);
    quantile(&values, 0.5)
}

/// Linear between the nearest two, as in NumPy.
pub(crate) fn quantile(sorted: &[f64], share: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return f64::NAN };
    let place = share * last as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    if below == above { below } else { below + (above - below) * place.fract() }
}

/// The stretches of `within` for which `holds` is true.
pub(crate) fn stretches(within: Range<usize>, holds: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    for index in within.filter(|&index| holds(index)) {
        match found.last_mut() {
            Some(last) if last.end == index => last.end += 1,
            _ => found.push(index..index + 1),
        }
    }
    found
}

/// The rows within `rows` at which the first difference turns from rising to not rising.
pub(crate) fn peaks(signal: &[f32], rows: Range<usize>) -> impl Iterator<Item = usize> {
    let rows = rows.start.max(1)..rows.end.min(signal.len().saturating_sub(1));
    rows.filter(|&row| signal[row] > signal[row - 1] && signal[row] >= signal[row + 1])
}

/// Where a parabola through one of the [`peaks`] and its neighbours has its top, in rows.
pub(crate) fn summit(signal: &[f32], row: usize) -> f64 {
    let [before, at, after] = [row - 1, row, row + 1].map(|row| f64::from(signal[row]));
    row as f64 + 0.5 * (before - after) / (before - 2.0 * at + after)
}

/// A figure for a person to read, with a dash for none.
pub(crate) fn shown(value: f64, decimals: usize, unit: &str) -> String {
    if value.is_nan() { "–".to_owned() } else { format!("{value:.decimals$}{unit}") }
}
