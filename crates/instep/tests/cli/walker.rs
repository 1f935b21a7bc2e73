//! A simulated ankle that walks and freezes, as lines and as a study.

use std::f64::consts::TAU;

use crate::study::Study;

/// 10:00 in Amsterdam on 5 March 2024.
pub(crate) const START: f64 = 1_709_629_200.0;
pub(crate) const RATE_HZ: usize = 64;

/// Seconds from the start. It walks before and after.
pub(crate) const FREEZE: (f64, f64) = (20.0, 28.0);

const MAPPING: &str = "timezone = 'Europe/Amsterdam'
[[mapping]]
name = 'ankle'
files = 'ankle.csv'
device = 'ankle'
time = { column = 'time', unit = 's' }
[[mapping.stream]]
name = 'acc'
columns = ['x', 'y', 'z']
unit = 'm/s2'
";

/// The time, x, y and z of each sample.
pub(crate) fn samples(seconds: usize, stride_hz: f64) -> Vec<[f64; 4]> {
    let sample = |row: usize| {
        let time = row as f64 / RATE_HZ as f64;
        let wave = |hz: f64| (TAU * hz * time).sin();
        let since_strike = ((time * stride_hz + 0.5).fract() - 0.5) / stride_hz;
        let jolt = (-(since_strike / 0.05).powi(2)).exp() * (TAU * 7.0 * since_strike).cos();
        let [x, y, z] = match (FREEZE.0..FREEZE.1).contains(&time) {
            true => [2.0 * wave(5.5), 1.5 * wave(5.5), wave(5.5)],
            false => {
                [4.0 * wave(stride_hz) - 4.0 * jolt, 2.0 * wave(2.0 * stride_hz) + 8.0 * jolt, 0.0]
            }
        };
        let noise = (row * 7919 % 101) as f64 / 2000.0;
        [START + time, x + noise, 9.81 + y - noise, z + noise]
    };
    (0..seconds * RATE_HZ).map(sample).collect()
}

pub(crate) fn csv(samples: &[[f64; 4]]) -> String {
    let lines = samples.iter().map(|[time, x, y, z]| format!("{time},{x:.3},{y:.3},{z:.3}\n"));
    "time,x,y,z\n".to_owned() + &lines.collect::<String>()
}

/// Each patient walks for a minute, a little quicker than the one before.
pub(crate) fn study(patients: &[&str]) -> Study {
    let study = Study::without_zone();
    study.write("study/study.toml", MAPPING);
    for (index, patient) in patients.iter().enumerate() {
        let stride_hz = 0.8 + 0.05 * index as f64;
        study.write(&format!("study/{patient}/ankle.csv"), csv(&samples(60, stride_hz)));
    }
    study
}
