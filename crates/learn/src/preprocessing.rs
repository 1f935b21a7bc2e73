//! From a window's samples to a network's input. It is fitted to the training part alone, and saved
//! with the model.

use realfft::RealFftPlanner;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::image::ImageKind;
use crate::network::Shape;

/// Every sensor and marker has three.
pub(crate) const AXES: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum InputKind {
    /// The samples.
    Raw,
    /// The amplitude at each frequency above zero.
    Fft,
    /// A Gramian angular summation field.
    Gasf,
    /// A recurrence plot.
    Recurrence,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Preprocessing {
    pub(crate) input: InputKind,
    pub(crate) channels: usize,
    pub(crate) samples: usize,
    pub(crate) image_size: usize,
    pub(crate) colour: bool,
    /// The mean and the standard deviation of each channel, or of each plane of an image.
    pub(crate) scaling: Vec<(f32, f32)>,
}

impl InputKind {
    pub(crate) fn image(self) -> Option<ImageKind> {
        match self {
            Self::Gasf => Some(ImageKind::Gasf),
            Self::Recurrence => Some(ImageKind::Recurrence),
            Self::Raw | Self::Fft => None,
        }
    }
}

impl Preprocessing {
    pub(crate) fn shape(&self) -> Shape {
        match self.input {
            InputKind::Raw => [1, self.channels, self.samples],
            InputKind::Fft => [1, self.channels, self.samples / 2],
            InputKind::Gasf | InputKind::Recurrence => [AXES, self.image_size, self.image_size],
        }
    }

    /// Sets the scaling from these `windows`.
    pub(crate) fn fit(&mut self, windows: impl IntoIterator<Item: AsRef<[f32]>>) {
        let (mut sums, mut planner) = (vec![[0.0_f64; 3]; self.channels], RealFftPlanner::new());
        for window in windows {
            let values = self.unscaled(window.as_ref(), &mut planner);
            for (part, [count, sum, squares]) in
                values.chunks(values.len() / self.channels).zip(&mut sums)
            {
                *count += part.len() as f64;
                *sum += part.iter().map(|&value| f64::from(value)).sum::<f64>();
                *squares += part.iter().map(|&value| f64::from(value).powi(2)).sum::<f64>();
            }
        }
        let scale = |[count, sum, squares]: [f64; 3]| {
            let deviation = (squares / count - (sum / count).powi(2)).max(0.0).sqrt() as f32;
            ((sum / count) as f32, if deviation > 1e-6 { deviation } else { 1.0 })
        };
        self.scaling = sums.into_iter().map(scale).collect();
    }

    /// The inputs of these `windows`, one after another.
    pub(crate) fn apply(&self, windows: impl IntoIterator<Item: AsRef<[f32]>>) -> Vec<f32> {
        let (mut inputs, mut planner) = (Vec::new(), RealFftPlanner::new());
        for window in windows {
            let values = self.unscaled(window.as_ref(), &mut planner);
            for (part, (mean, deviation)) in
                values.chunks(values.len() / self.channels).zip(&self.scaling)
            {
                inputs.extend(part.iter().map(|value| (value - mean) / deviation));
            }
        }
        inputs
    }

    fn unscaled(&self, window: &[f32], planner: &mut RealFftPlanner<f32>) -> Vec<f32> {
        let channels = window.chunks(self.samples);
        let Some(kind) = self.input.image() else {
            return match self.input {
                InputKind::Fft => {
                    channels.flat_map(|channel| amplitudes(channel, planner)).collect()
                }
                _ => window.to_vec(),
            };
        };
        let image =
            |series: Vec<f64>| kind.of(&series, self.image_size).into_iter().map(|v| v as f32);
        if self.colour {
            return channels
                .flat_map(|axis| image(axis.iter().map(|&v| v.into()).collect()))
                .collect();
        }
        let size = |at: usize| {
            channels.clone().map(|axis| f64::from(axis[at]).powi(2)).sum::<f64>().sqrt()
        };
        image((0..self.samples).map(size).collect()).collect::<Vec<_>>().repeat(AXES)
    }
}

/// The amplitude of each of the `samples.len() / 2` frequencies above zero.
pub(crate) fn amplitudes(samples: &[f32], planner: &mut RealFftPlanner<f32>) -> Vec<f32> {
    let transform = planner.plan_fft_forward(samples.len());
    let mut spectrum = transform.make_output_vec();
    transform.process(&mut samples.to_vec(), &mut spectrum).expect("the buffers fit the plan");
    spectrum[1..].iter().map(|bin| 2.0 * bin.norm_sqr().sqrt() / samples.len() as f32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sine(cycles: f32, amplitude: f32) -> Vec<f32> {
        (0..100)
            .map(|at| 9.8 + amplitude * (std::f32::consts::TAU * cycles * at as f32 / 100.0).sin())
            .collect()
    }

    #[test]
    fn a_sine_has_its_amplitude_at_its_frequency_and_gravity_is_left_out() {
        let spectrum = amplitudes(&sine(16.0, 0.5), &mut RealFftPlanner::new());
        assert_eq!(spectrum.len(), 50);
        assert!((spectrum[15] - 0.5).abs() < 1e-4 && spectrum.iter().sum::<f32>() < 0.501);
    }

    #[test]
    fn every_input_has_its_shape_and_comes_out_standardised() {
        let windows =
            [1.0, 4.0].map(|size| [sine(3.0, size), sine(7.0, 2.0), sine(20.0, size)].concat());
        let windows = windows.each_ref().map(Vec::as_slice);
        for input in [InputKind::Raw, InputKind::Fft, InputKind::Gasf, InputKind::Recurrence] {
            for colour in [false, true] {
                let mut steps = Preprocessing {
                    input,
                    channels: 3,
                    samples: 100,
                    image_size: 40,
                    colour,
                    scaling: vec![],
                };
                steps.fit(windows);
                let values = steps.apply(windows);
                assert_eq!(values.len(), 2 * steps.shape().iter().product::<usize>());
                let mean =
                    |power| values.iter().map(|v| v.powi(power)).sum::<f32>() / values.len() as f32;
                assert!(mean(1).abs() < 1e-3 && (mean(2) - 1.0).abs() < 1e-3, "{input:?}");
            }
        }
    }
}
