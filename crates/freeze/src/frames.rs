//! The measures of one window after another, and their means over neighbouring windows.

use instep_stage::Run;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::measures::{AXES, Measures, Meter};

/// Enough work to pay for a thread's own plan of the transform.
const FRAMES_PER_TASK: usize = 4096;

/// One row of measures for each window of a run.
#[derive(Debug, Clone)]
pub(crate) struct Frames {
    measures: Measures,
    width: usize,
    values: Vec<f32>,
}

/// One number about a frame: the mean of one measure over the frames around it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Feature {
    pub(crate) sensor: usize,
    pub(crate) measure: usize,
    /// The first and last frame, counted from the frame itself. Both stop at the ends of a run.
    pub(crate) frames: [i16; 2],
}

impl Frames {
    pub(crate) fn empty(measures: Measures, sensors: usize) -> Self {
        Self { measures, width: measures.count() * sensors, values: Vec::new() }
    }

    /// The frames of every window that lies wholly inside `run`.
    pub(crate) fn of(run: &Run, measures: Measures) -> Self {
        let (window, hop, channels) = (measures.window_rows(), measures.hop_rows(), run.channels());
        let starts: Vec<usize> = (0..(run.len() + 1).saturating_sub(window)).step_by(hop).collect();
        let values = starts.par_chunks(FRAMES_PER_TASK).flat_map_iter(|starts| {
            let (mut meter, mut values) = (Meter::new(measures), Vec::new());
            for start in starts {
                meter.measure(&run.values()[start * channels..][..window * channels], &mut values);
            }
            values
        });
        Self { values: values.collect(), ..Self::empty(measures, channels / AXES) }
    }

    /// Adds the frame of `window`, and keeps only the latest `most`.
    pub(crate) fn push(&mut self, meter: &mut Meter, window: &[f32], most: usize) {
        meter.measure(window, &mut self.values);
        self.values.drain(..self.len().saturating_sub(most) * self.width);
    }

    pub(crate) fn clear(&mut self) {
        self.values.clear();
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len() / self.width
    }

    /// The time of the centre of a frame's window, given the `run` that these frames are of.
    pub(crate) fn time(&self, run: &Run, frame: usize) -> f64 {
        run.time(frame * self.measures.hop_rows() + self.measures.window_rows() / 2)
    }

    /// One measure of the first sensor.
    pub(crate) fn value(&self, frame: usize, measure: usize) -> f64 {
        self.values[frame * self.width + measure].into()
    }

    pub(crate) fn feature(&self, frame: usize, feature: &Feature) -> f64 {
        let within = |offset: i16| frame.saturating_add_signed(offset.into()).min(self.len() - 1);
        let [first, last] = feature.frames.map(within);
        let column = feature.sensor * self.measures.count() + feature.measure;
        let values =
            (first..=last).map(|frame| f64::from(self.values[frame * self.width + column]));
        values.sum::<f64>() / (last + 1 - first) as f64
    }
}
