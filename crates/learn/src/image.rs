//! A series as a square image, by the definitions of pyts.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ImageKind {
    /// The Gramian angular summation field, from −1 to 1
    Gasf,
    /// The distance between each two values, with no threshold
    Recurrence,
}

impl ImageKind {
    /// The image of `series`, row by row. `size` is at most its length, and at least 1.
    pub(crate) fn of(self, series: &[f64], size: usize) -> Vec<f64> {
        let values = shortened(series, size);
        match self {
            Self::Recurrence => pairs(&values, |a, b| (a - b).abs()),
            Self::Gasf => {
                let least = values.iter().copied().fold(f64::MAX, f64::min);
                let range = values.iter().copied().fold(f64::MIN, f64::max) - least;
                let on_circle = |value: &f64| {
                    let cosine =
                        if range > 0.0 { 2.0 * (value - least) / range - 1.0 } else { -1.0 };
                    (cosine, (1.0 - cosine * cosine).max(0.0).sqrt())
                };
                let points: Vec<_> = values.iter().map(on_circle).collect();
                pairs(&points, |a, b| a.0 * b.0 - a.1 * b.1)
            }
        }
    }
}

/// The means of `size` stretches that are as equal as whole samples allow.
fn shortened(series: &[f64], size: usize) -> Vec<f64> {
    // In floats, as NumPy's `linspace` has them, so that an edge falls on the same sample.
    let step = series.len() as f64 / size as f64;
    let edge = |at: usize| if at == size { series.len() } else { (at as f64 * step) as usize };
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    (0..size).map(|at| mean(&series[edge(at)..edge(at + 1)])).collect()
}

fn pairs<T: Copy>(items: &[T], value: impl Fn(T, T) -> f64) -> Vec<f64> {
    let mut image = Vec::with_capacity(items.len() * items.len());
    for &a in items {
        image.extend(items.iter().map(|&b| value(a, b)));
    }
    image
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn small_series_give_what_the_definitions_do() {
        assert_eq!(
            ImageKind::Gasf.of(&[2.0, 4.0, 6.0], 3),
            [1.0, -0.0, -1.0, -0.0, -1.0, 0.0, -1.0, 0.0, 1.0]
        );
        assert_eq!(ImageKind::Gasf.of(&[5.0, 5.0], 2), [1.0; 4]);
        assert_eq!(ImageKind::Recurrence.of(&[1.0, 3.0, 4.0, 5.0, 9.0], 2), [0.0, 4.0, 4.0, 0.0]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_field_is_the_cosine_of_summed_angles(
            mut series in prop::collection::vec(-1.0..1.0_f64, 0..40),
            size: prop::sample::Index,
        ) {
            series.extend([-1.0, 1.0]);
            let moved: Vec<_> = series.iter().map(|value| 7.0 * value + 3.0).collect();
            let expected = pairs(&series, |a, b| (a.acos() + b.acos()).cos());
            let image = ImageKind::Gasf.of(&moved, series.len());
            prop_assert!(image.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6));
            let smaller = ImageKind::Gasf.of(&moved, 1 + size.index(series.len()));
            prop_assert!(smaller.iter().all(|value| value.abs() < 1.0 + 1e-9));
        }
    }
}
