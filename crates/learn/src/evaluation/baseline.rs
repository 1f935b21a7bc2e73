//! What a network has to beat: logistic regression on each channel's strength in a few bands.

use realfft::RealFftPlanner;

use crate::data::Example;
use crate::network::softmax;
use crate::preprocessing::amplitudes;
use crate::settings::Settings;

/// Posture, stepping, tremor and freezing, and what lies above.
const BAND_EDGES_HZ: [f32; 4] = [0.5, 3.0, 5.0, 8.0];

/// Before a logarithm, this is added to an amplitude. In m/s², it is below a sensor's noise.
const AMPLITUDE_FLOOR: f32 = 1e-3;

const STEPS: usize = 300;

/// Keeps the weights finite where a few people can be told apart perfectly.
const RIDGE: f32 = 0.01;

/// Each class's probability for each `tested` example. Every class is among the `training` ones.
pub(super) fn predict(
    settings: &Settings,
    classes: usize,
    training: &[&Example],
    tested: &[&Example],
) -> Vec<Vec<f32>> {
    let mut planner = RealFftPlanner::new();
    let mut rows: Vec<Vec<f32>> =
        training.iter().chain(tested).map(|one| features(settings, one, &mut planner)).collect();
    standardise(&mut rows, training.len());
    let (known, unknown) = rows.split_at(training.len());

    let (width, mut counts) = (rows[0].len(), vec![0.0; classes]);
    training.iter().for_each(|example| counts[example.class] += 1.0);
    let shares = |weights: &[f32], row: &[f32]| {
        let logit = |own: &[f32]| own.iter().zip(row).map(|(weight, value)| weight * value).sum();
        softmax(&weights.chunks(width).map(logit).collect::<Vec<f32>>())
    };
    // Gradient descent with momentum. The loss curves by no more than half the number of features.
    let (mut weights, mut speeds) = (vec![0.0; classes * width], vec![0.0; classes * width]);
    for _ in 0..STEPS {
        speeds
            .iter_mut()
            .zip(&weights)
            .for_each(|(speed, weight)| *speed = 0.9 * *speed + RIDGE * weight);
        for (example, row) in training.iter().zip(known) {
            let among = if settings.oversample {
                counts[example.class] * classes as f32
            } else {
                known.len() as f32
            };
            for (class, (share, own)) in
                shares(&weights, row).into_iter().zip(speeds.chunks_mut(width)).enumerate()
            {
                let error = (share - f32::from(class == example.class)) / among;
                own.iter_mut().zip(row).for_each(|(speed, value)| *speed += error * value);
            }
        }
        weights.iter_mut().zip(&speeds).for_each(|(weight, speed)| *weight -= speed / width as f32);
    }
    unknown.iter().map(|row| shares(&weights, row)).collect()
}

fn features(settings: &Settings, example: &Example, planner: &mut RealFftPlanner<f32>) -> Vec<f32> {
    let (samples, mut features) = (settings.window_samples(), Vec::new());
    for channel in example.values.chunks(samples) {
        let mut powers = [0.0; BAND_EDGES_HZ.len() + 1];
        for (bin, amplitude) in (1..).zip(amplitudes(channel, planner)) {
            let frequency_hz = bin as f32 * settings.rate_hz as f32 / samples as f32;
            powers[BAND_EDGES_HZ.partition_point(|&edge| edge <= frequency_hz)] +=
                amplitude * amplitude;
        }
        features.extend(powers.map(|power: f32| (power.sqrt() + AMPLITUDE_FLOOR).ln()));
    }
    features
}

/// Scales each column by its first `known` rows, and adds one for the intercept.
fn standardise(rows: &mut [Vec<f32>], known: usize) {
    for column in 0..rows[0].len() {
        let values = || rows[..known].iter().map(|row| f64::from(row[column]));
        let mean = values().sum::<f64>() / known as f64;
        let deviation =
            (values().map(|value| (value - mean).powi(2)).sum::<f64>() / known as f64).sqrt();
        for row in rows.iter_mut() {
            row[column] = ((f64::from(row[column]) - mean) / deviation.max(1e-3)) as f32;
        }
    }
    rows.iter_mut().for_each(|row| row.push(1.0));
}
