//! The table of weights: a Kaiser-windowed sinc, at many offsets between two samples.

use std::array::from_fn;
use std::f64::consts::PI;

use instep_simd::{Simd, SimdBase, f32x8};

/// How far the kernel reaches to each side, in periods of the slower of the two rates.
pub(crate) const REACH_PERIODS: f64 = 16.0;

/// By Kaiser's formulas, this reach and shape give 65 dB over a transition of an eighth of the rate.
const KAISER_BETA: f64 = 6.2;

/// The cut-off as a share of a slower output rate. The transition then ends at its Nyquist rate.
const ANTI_ALIAS_CUTOFF: f64 = 0.5 - 1.0 / 16.0;

/// Offsets in the table for each period of the slower rate. Interpolating between them errs by
/// under 1e-4, which is below the ripple.
const PHASES_PER_PERIOD: f64 = 128.0;

/// The number of weights is a multiple of this, so that the sums need no loop for a remainder.
pub(crate) const TAP_GROUP: usize = 8;

/// The weights for one ratio of rates.
#[derive(Debug)]
pub(crate) struct Kernel {
    taps: usize,
    phases: i32,
    /// For each phase, the weights of the rises from each of `taps` rows to the next.
    table: Vec<TapGroup>,
}

/// Some weights at one phase, and how much they change until the next.
#[derive(Debug)]
#[repr(align(64))]
pub(crate) struct TapGroup {
    weights: [f32; TAP_GROUP],
    changes: [f32; TAP_GROUP],
}

/// The weights for one output row: those `along` (0 to 1) of the way from a phase to the next.
#[derive(Clone, Copy)]
pub(crate) struct Weights<'a> {
    pub(crate) groups: &'a [TapGroup],
    pub(crate) along: f32,
}

impl TapGroup {
    #[inline(always)]
    pub(crate) fn at<S: Simd>(&self, simd: S, along: f32) -> f32x8<S> {
        f32x8::load_array_ref(simd, &self.weights)
            + f32x8::load_array_ref(simd, &self.changes) * along
    }
}

impl Kernel {
    /// The kernel for `stretch` input rows to each output row. At 1 it passes through the samples.
    pub(crate) fn new(stretch: f64) -> Self {
        let cutoff = if stretch > 1.0 { ANTI_ALIAS_CUTOFF / stretch } else { 0.5 };
        let reach = REACH_PERIODS * stretch;
        let taps = (2 * reach.ceil() as usize).next_multiple_of(TAP_GROUP);
        let phases = (PHASES_PER_PERIOD / stretch).ceil() as usize;
        let mut table = Vec::with_capacity((phases + 1) * taps);
        for phase in 0..=phases {
            let centre = (taps / 2 - 1) as f64 + phase as f64 / phases as f64;
            let weights: Vec<f64> =
                (0..taps).map(|tap| windowed_sinc(tap as f64 - centre, cutoff, reach)).collect();
            let sum: f64 = weights.iter().sum();
            // A rise counts for all rows beyond it, as seen from the row at or before the output.
            let mut passed = 0.0;
            table.extend(weights.iter().enumerate().map(|(tap, weight)| {
                passed += weight;
                (if tap < taps / 2 - 1 { -passed } else { sum - passed } / sum) as f32
            }));
        }
        let group = |first: usize| TapGroup {
            weights: from_fn(|tap| table[first + tap]),
            changes: from_fn(|tap| table[first + taps + tap] - table[first + tap]),
        };
        let table = (0..phases * taps).step_by(TAP_GROUP).map(group).collect();
        Self { taps, phases: phases as i32, table }
    }

    /// The number of rows that go into one output row.
    pub(crate) fn taps(&self) -> usize {
        self.taps
    }

    /// How many of those come before the row at or before the output's time.
    pub(crate) fn lead(&self) -> usize {
        self.taps / 2 - 1
    }

    /// The weights for a time that is `beyond` (0 to 1) of a step past that row.
    #[inline(always)]
    pub(crate) fn weights(&self, beyond: f64) -> Weights<'_> {
        let (position, groups) = (beyond * f64::from(self.phases), self.taps / TAP_GROUP);
        let phase = (position as i32).min(self.phases - 1);
        let along = (position - f64::from(phase)) as f32;
        Weights { groups: &self.table[phase as usize * groups..][..groups], along }
    }
}

/// The unscaled weight of a sample `distance` rows away, for a `cutoff` in cycles per row.
fn windowed_sinc(distance: f64, cutoff: f64, reach: f64) -> f64 {
    let half_cycles = 2.0 * cutoff * distance;
    let sinc = if half_cycles == 0.0 {
        1.0
    } else if half_cycles.fract() == 0.0 || distance.abs() >= reach {
        return 0.0;
    } else {
        (PI * half_cycles).sin() / (PI * half_cycles)
    };
    sinc * bessel_i0(KAISER_BETA * (1.0 - (distance / reach).powi(2)).sqrt())
}

/// By its power series, of which 20 terms reach the precision of an f64 up to [`KAISER_BETA`].
fn bessel_i0(x: f64) -> f64 {
    (1..=20).rev().fold(1.0, |rest, k| 1.0 + rest * (x / f64::from(2 * k)).powi(2))
}
