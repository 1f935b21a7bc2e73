//! From one page of acceleration to the whitened signals that are compared between devices.
//!
//! Walking is nearly periodic, so raw signals match almost as well one step off. Whitening gives
//! every frequency the same weight, which leaves the harmonics of the stride no more say than the
//! irregularities between them, and those match at one lag only.

use std::array::from_fn;
use std::f32::consts::PI;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use instep_simd::{Simd, dispatch};
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::dot;
use crate::products::dot_with;
use crate::trace::{
    ACCELERATION_SCALE, Detail, FEATURE_SCALE, PAGE_SAMPLES, Page, SAMPLES_PER_SECOND, Second,
    feature,
};
use crate::tuning::NOISE_FLOOR;

/// Impacts are measured at twice the trace's rate, since much of their energy is above 16 Hz.
pub(crate) const FINE_SAMPLES_PER_SECOND: usize = 2 * SAMPLES_PER_SECOND;
pub(crate) const FINE_PAGE_SAMPLES: usize = 2 * PAGE_SAMPLES;

/// Whitening works on half-overlapping frames of 4 s; frames of 8 s matched slightly less often.
const FRAME: usize = 128;
const HOP: usize = FRAME / 2;
/// The bins from 0.5 to 13.75 Hz.
const BAND: Range<usize> = 2..56;
/// Half the length of the moving average that gives the direction of gravity.
const GRAVITY_REACH: usize = 40;
const DECIMATION_REACH: usize = 12;
/// A Hann window this wide passes half at 4.6 Hz; what it leaves is the impacts.
const IMPACT_REACH: usize = 6;
/// The fine samples that a page needs from each neighbour.
const FINE_MARGIN: usize = 2 * (HOP + GRAVITY_REACH) + DECIMATION_REACH + IMPACT_REACH;

/// One page of acceleration on the fine grid; NaN where there is none.
#[derive(Debug)]
pub(crate) struct FinePage {
    pub(crate) number: i64,
    pub(crate) axes: Box<[[f32; FINE_PAGE_SAMPLES]; 3]>,
}

impl FinePage {
    pub(crate) fn missing(number: i64) -> Self {
        Self { number, axes: Box::new([[f32::NAN; FINE_PAGE_SAMPLES]; 3]) }
    }
}

/// Summarises each second of `page`, and keeps the detail if any of them moves.
pub(crate) fn summarise(
    before: Option<&FinePage>,
    page: &FinePage,
    after: Option<&FinePage>,
) -> Page {
    let mut seconds = [None; PAGE_SAMPLES / SAMPLES_PER_SECOND];
    dispatch!(simd => for (index, slot) in seconds.iter_mut().enumerate() {
        *slot = second(simd, page, index);
    });
    let detail = seconds.iter().flatten().any(Second::is_moving).then(|| {
        Arc::new(detail(from_fn(|axis| {
            let mut fine = vec![f32::NAN; FINE_PAGE_SAMPLES + 2 * FINE_MARGIN];
            let (head, rest) = fine.split_at_mut(FINE_MARGIN);
            let (middle, tail) = rest.split_at_mut(FINE_PAGE_SAMPLES);
            middle.copy_from_slice(&page.axes[axis]);
            if let Some(before) = before {
                head.copy_from_slice(&before.axes[axis][FINE_PAGE_SAMPLES - FINE_MARGIN..]);
            }
            if let Some(after) = after {
                tail.copy_from_slice(&after.axes[axis][..FINE_MARGIN]);
            }
            fine
        })))
    });
    Page { number: page.number, seconds, detail }
}

#[inline(always)]
fn second<S: Simd>(simd: S, page: &FinePage, index: usize) -> Option<Second> {
    let (mut mean, mut variance) = ([0.0; 3], 0.0);
    for (axis, mean) in page.axes.iter().zip(&mut mean) {
        let values = &axis.as_chunks::<FINE_SAMPLES_PER_SECOND>().0[index];
        let present = values.map(|v| if v.is_nan() { 0.0 } else { 1.0 });
        let count = dot_with(simd, &present, &present);
        if count < FINE_SAMPLES_PER_SECOND as f32 / 2.0 {
            return None;
        }
        *mean = dot_with(simd, &values.map(|v| if v.is_nan() { 0.0 } else { v }), &present) / count;
        let centred = values.map(|v| if v.is_nan() { 0.0 } else { v - *mean });
        variance += dot_with(simd, &centred, &centred) / count;
    }
    Some(Second { mean, level: variance.sqrt() })
}

/// Draws a straight line through each gap, so that the filters do not ring, and returns the gaps.
fn bridge_gaps(values: &mut [f32]) -> Vec<Range<usize>> {
    let (mut from, mut gaps) = (0, Vec::new());
    while let Some(start) = values[from..].iter().position(|v| v.is_nan()).map(|at| from + at) {
        let end = start + values[start..].iter().take_while(|v| v.is_nan()).count();
        let (before, after) = (values[..start].last().copied(), values.get(end).copied());
        let (first, last) = (before.or(after).unwrap_or(0.0), after.or(before).unwrap_or(0.0));
        let slope = (last - first) / (end - start + 1) as f32;
        for (steps, value) in (1_u16..).zip(&mut values[start..end]) {
            *value = first + slope * f32::from(steps);
        }
        gaps.push(start..end);
        from = end;
    }
    gaps
}

/// Makes `signal` go on after each of the fine `gaps` from where it was before. A change of posture
/// in a gap would otherwise be a bump, and the bumps of two devices that restart together match.
fn level_gaps(signal: &mut [f32], gaps: &[Range<usize>]) {
    const FINE_LEAD: usize = 2 * GRAVITY_REACH + DECIMATION_REACH + IMPACT_REACH;
    let index_of = |fine: usize| (fine.saturating_sub(FINE_LEAD) / 2).min(signal.len() - 1);
    let spread = |gap: &Range<usize>| {
        (index_of(gap.start.saturating_sub(DECIMATION_REACH)), index_of(gap.end + DECIMATION_REACH))
    };
    for (start, end) in gaps.iter().map(spread).collect::<Vec<_>>() {
        let (held, change) = (signal[start], signal[end] - signal[start]);
        signal[start..end].fill(held);
        signal[end..].iter_mut().for_each(|value| *value -= change);
    }
}

fn detail(mut fine: [Vec<f32>; 3]) -> Detail {
    let gaps = fine.each_mut().map(|axis| bridge_gaps(axis)).concat();
    let kernels = &*KERNELS;
    let mut impact = vec![0.0; fine[0].len() - 2 * IMPACT_REACH];
    for axis in &fine {
        for (sum, vibration) in impact.iter_mut().zip(convolve(axis, &kernels.impact)) {
            *sum += vibration * vibration;
        }
    }
    impact.iter_mut().for_each(|sum| *sum = sum.sqrt());
    let decimate = |values: &[f32]| -> Vec<f32> {
        convolve(values, &kernels.decimation).into_iter().step_by(2).collect()
    };
    let axes: [Vec<f32>; 3] =
        from_fn(|axis| decimate(&fine[axis][IMPACT_REACH..fine[axis].len() - IMPACT_REACH]));
    let gravity: [Vec<f32>; 3] = from_fn(|axis| convolve(&axes[axis], &kernels.gravity));

    let length = PAGE_SAMPLES + 2 * HOP;
    let mut signals: [Vec<f32>; feature::COUNT] = from_fn(|_| vec![0.0; length]);
    signals[feature::IMPACT].copy_from_slice(&decimate(&impact)[GRAVITY_REACH..][..length]);
    for index in 0..length {
        let acceleration: [f32; 3] = from_fn(|axis| axes[axis][index + GRAVITY_REACH]);
        signals[feature::MAGNITUDE][index] = dot3(acceleration, acceleration).sqrt();
        for (along, direction) in
            upright_axes(from_fn(|axis| gravity[axis][index])).iter().enumerate()
        {
            signals[feature::VERTICAL + along][index] = dot3(acceleration, *direction);
        }
    }
    signals.iter_mut().for_each(|signal| level_gaps(signal, &gaps));
    let stored = |axis: &[f32], index: usize| {
        (axis[index + HOP + GRAVITY_REACH] * ACCELERATION_SCALE).round() as i16
    };
    Detail {
        acceleration: from_fn(|index| from_fn(|axis| stored(&axes[axis], index))),
        features: from_fn(|feature| whiten(&signals[feature])),
    }
}

/// The vertical and two horizontal unit vectors, which turn smoothly as gravity does.
///
/// Any such rule breaks down for one direction of gravity. Here that is a diagonal of the sensor,
/// along which nobody wears one.
fn upright_axes(gravity: [f32; 3]) -> [[f32; 3]; 3] {
    const POLE: [f32; 3] = [0.577_350_3; 3];
    const ACROSS: [[f32; 3]; 2] = [
        [0.816_496_6, -0.408_248_3, -0.408_248_3],
        [0.0, 0.5 * std::f32::consts::SQRT_2, -0.5 * std::f32::consts::SQRT_2],
    ];
    let length = dot3(gravity, gravity).sqrt().max(1e-3);
    let vertical = gravity.map(|v| v / length);
    let closeness = (1.0 + dot3(vertical, POLE)).max(1e-3);
    let [first, second] = ACROSS.map(|across| {
        let share = dot3(vertical, across) / closeness;
        from_fn(|axis| across[axis] - share * (vertical[axis] + POLE[axis]))
    });
    [vertical, first, second]
}

/// Keeps the phase of each component and drops its size. `signal` has a hop to spare on each side.
fn whiten(signal: &[f32]) -> [i8; PAGE_SAMPLES] {
    let kernels = &*KERNELS;
    let floor = NOISE_FLOOR.get() * NOISE_FLOOR.get() * HOP as f32;
    let mut white = vec![0.0; signal.len()];
    let (mut frame, mut spectrum) = ([0.0; FRAME], kernels.forward.make_output_vec());
    let mut forward_scratch = kernels.forward.make_scratch_vec();
    let mut inverse_scratch = kernels.inverse.make_scratch_vec();
    for start in (0..=signal.len() - FRAME).step_by(HOP) {
        let piece = &signal[start..start + FRAME];
        let mean = dot(piece, &kernels.window) / kernels.window_sum;
        for ((value, piece), window) in frame.iter_mut().zip(piece).zip(&kernels.window) {
            *value = (piece - mean) * window;
        }
        kernels
            .forward
            .process_with_scratch(&mut frame, &mut spectrum, &mut forward_scratch)
            .expect("the buffers come from the plan");
        for (bin, value) in spectrum.iter_mut().enumerate() {
            *value *=
                if BAND.contains(&bin) { 1.0 / (value.norm_sqr() + floor).sqrt() } else { 0.0 };
        }
        kernels
            .inverse
            .process_with_scratch(&mut spectrum, &mut frame, &mut inverse_scratch)
            .expect("the end bins are outside the band, so they are zero");
        for ((sum, value), window) in white[start..].iter_mut().zip(frame).zip(&kernels.window) {
            *sum += value * window;
        }
    }
    // Each bin adds 2 to the variance, and overlapping frames agree enough to add a third more.
    let scale = FEATURE_SCALE / (2.6 * BAND.len() as f32).sqrt();
    from_fn(|index| (white[index + HOP] * scale + 0.5f32.copysign(white[index + HOP])) as i8)
}

/// The part of the convolution with a symmetric `kernel` that needs no padding.
fn convolve(values: &[f32], kernel: &[f32]) -> Vec<f32> {
    /// This many sums stay in registers while the whole kernel passes.
    const AT_ONCE: usize = 32;
    let mut sums = vec![0.0; values.len() + 1 - kernel.len()];
    let last = sums.len() - AT_ONCE;
    dispatch!(_ => {
        // The last group may overlap the one before, and then writes the same sums again.
        for first in (0..last).step_by(AT_ONCE).chain([last]) {
            let mut group = [0.0; AT_ONCE];
            for (window, weight) in values[first..].windows(AT_ONCE).zip(kernel) {
                for lane in 0..AT_ONCE {
                    group[lane] += weight * window[lane];
                }
            }
            sums[first..first + AT_ONCE].copy_from_slice(&group);
        }
    });
    sums
}

#[inline]
fn dot3(a: [f32; 3], b: [f32; 3]) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

struct Kernels {
    decimation: Vec<f32>,
    impact: Vec<f32>,
    gravity: Vec<f32>,
    window: [f32; FRAME],
    window_sum: f32,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

static KERNELS: LazyLock<Kernels> = LazyLock::new(|| {
    let mut impact: Vec<f32> = low_pass(IMPACT_REACH, 0.0).iter().map(|weight| -weight).collect();
    impact[IMPACT_REACH] += 1.0;
    let window: [f32; FRAME] = from_fn(|index| (PI * index as f32 / FRAME as f32).sin());
    let mut planner = RealFftPlanner::new();
    Kernels {
        decimation: low_pass(DECIMATION_REACH, 14.0 / FINE_SAMPLES_PER_SECOND as f32),
        impact,
        gravity: low_pass(GRAVITY_REACH, 0.0),
        window,
        window_sum: window.iter().sum(),
        forward: planner.plan_fft_forward(FRAME),
        inverse: planner.plan_fft_inverse(FRAME),
    }
});

/// A sinc of `cutoff` cycles per sample under a Hann window, with a gain of 1.
fn low_pass(reach: usize, cutoff: f32) -> Vec<f32> {
    let weight = |index: usize| {
        let from_middle = index as f32 - reach as f32;
        let phase = 2.0 * PI * cutoff * from_middle;
        let sinc = if phase == 0.0 { 1.0 } else { phase.sin() / phase };
        sinc * (1.0 + (PI * from_middle / (reach + 1) as f32).cos())
    };
    let sum: f32 = (0..=2 * reach).map(weight).sum();
    (0..=2 * reach).map(|index| weight(index) / sum).collect()
}
