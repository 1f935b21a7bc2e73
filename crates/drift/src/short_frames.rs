//! Whitens a sensor's own axes in frames of one second, for a second opinion on a rival step.
//!
//! A trace's features are whitened in frames of 4 s, so one bump sets the phases of a whole frame,
//! and where the frames fall can decide between two steps. These frames are shorter than a stride
//! and overlap fourfold. They find a weak match less often, but tell the true step more surely.

use std::array::from_fn;
use std::f32::consts::PI;
use std::ops::Range;

use realfft::RealFftPlanner;

use crate::trace::{SAMPLES_PER_SECOND, feature};
use crate::tuning::NOISE_FLOOR;
use crate::{Trace, dot};

const FRAME: usize = SAMPLES_PER_SECOND;
const HOP: usize = FRAME / 4;
/// The bins from 1 to 13 Hz.
const BAND: Range<usize> = 1..14;

/// The magnitude and the three axes at `samples`, in the places of a trace's features.
pub(crate) fn features(trace: &Trace, samples: Range<i64>) -> [Vec<f32>; feature::COUNT] {
    let rows = trace.acceleration(samples);
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(FRAME), planner.plan_fft_inverse(FRAME));
    let window: [f32; FRAME] = from_fn(|index| (PI * index as f32 / FRAME as f32).sin().powi(2));
    let floor = NOISE_FLOOR.get().powi(2) * dot(&window, &window);
    let mut spectrum = forward.make_output_vec();
    from_fn(|feature| {
        let mut white = vec![0.0; rows.len()];
        let value = |row: [f32; 3]| match feature.checked_sub(feature::VERTICAL) {
            Some(axis) => row[axis],
            None => dot(&row, &row).sqrt(),
        };
        let frames = rows.windows(FRAME).enumerate().step_by(HOP);
        // A frame with a gap is left out, and so is one of a page that was too still to be kept.
        let is_whole = |rows: &[Option<[f32; 3]>]| {
            !rows.contains(&None) && rows.windows(2).filter(|pair| pair[0] != pair[1]).count() > 1
        };
        for (start, rows) in frames.filter(|(_, rows)| feature != feature::IMPACT && is_whole(rows))
        {
            let values: [f32; FRAME] = from_fn(|index| rows[index].map_or(0.0, value));
            let mean = dot(&values, &window) / window.iter().sum::<f32>();
            let mut frame: [f32; FRAME] = from_fn(|index| (values[index] - mean) * window[index]);
            forward.process(&mut frame, &mut spectrum).expect("the buffers come from the plan");
            for (bin, value) in spectrum.iter_mut().enumerate() {
                *value *= if BAND.contains(&bin) {
                    (value.norm_sqr() + floor).sqrt().recip()
                } else {
                    0.0
                };
            }
            inverse.process(&mut spectrum, &mut frame).expect("the end bins are zero");
            for ((sum, value), weight) in white[start..].iter_mut().zip(frame).zip(window) {
                *sum += value * weight / BAND.len() as f32;
            }
        }
        white
    })
}
