//! A simulated person at rest, with or without a tremor, as a table of accelerations.

use std::f64::consts::TAU;
use std::fmt::Write;

use instep_model::units::STANDARD_GRAVITY;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// As in PD-BioStampRC21, which the paper used.
const RATE_HZ: f64 = 31.25;

/// 10:00 UTC on 5 March 2024.
const START: f64 = 1_709_632_800.0;

/// The person walks until the first of these seconds, sits until the second, and lies until the last.
const ENDS_S: [f64; 3] = [20.0, 160.0, 300.0];

/// Each sensor, and its tilt in degrees when walking, sitting and lying.
const SENSORS: [(&str, [f64; 3]); 4] = [
    ("chest", [0.0, 15.0, 85.0]),
    ("thigh", [0.0, 80.0, 90.0]),
    ("left_forearm", [0.0, 75.0, 90.0]),
    ("right_forearm", [0.0, 75.0, 90.0]),
];

/// A sine that waxes and wanes, along one direction.
struct Rhythm {
    frequency_hz: f64,
    amplitudes: [f64; 3],
    period_s: f64,
    /// It is there while a sine of that period is above this.
    threshold: f64,
}

/// The `study.toml` that reads each [`recording`] as `sensors.csv`.
pub(crate) fn study_file() -> String {
    let mut text =
        "timezone = \"UTC\"\n\n[[mapping]]\nname = \"sensors\"\nfiles = \"sensors.csv\"\n\
        time = { column = 1, unit = \"s\" }\n"
            .to_owned();
    for (first, (device, _)) in (2..).step_by(3).zip(SENSORS) {
        let columns = format!("{first}..{}", first + 2);
        text += &format!(
            "\n[[mapping.stream]]\nname = \"acc\"\ndevice = \"{device}\"\n\
             columns = \"{columns}\"\nunit = \"m/s2\"\n"
        );
    }
    text
}

/// Everyone has their own noise, fidgeting and faint physiological tremor, so that a leak of a
/// person between the parts of a split would show.
pub(crate) fn recording(seed: u64, has_tremor: bool) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let tremor = Rhythm::new(&mut random, 4.0..6.0, 0.1..1.5, -0.7);
    let trembling = 2 + random.random_range(0..2);
    let habits = SENSORS.map(|_| {
        let fidgeting = Rhythm::new(&mut random, 0.5..3.0, 0.1..1.0, 0.5);
        let physiological = Rhythm::new(&mut random, 8.0..12.0, 0.01..0.06, -1.0);
        (
            random.random_range(-10.0..10.0),
            random.random_range(0.015..0.03),
            [fidgeting, physiological],
        )
    });
    let mut text = String::new();
    for time in (0..(ENDS_S[2] * RATE_HZ) as usize).map(|row| row as f64 / RATE_HZ) {
        let part = ENDS_S.partition_point(|&end| end <= time);
        _ = write!(text, "{:.3}", START + time);
        for (sensor, ((_, tilts), (askew, noise, rhythms))) in
            SENSORS.iter().zip(&habits).enumerate()
        {
            let (sin, cos) = f64::to_radians(tilts[part] + askew).sin_cos();
            let size =
                STANDARD_GRAVITY + if part == 0 { 2.0 * (TAU * 1.8 * time).sin() } else { 0.0 };
            let reach = if !has_tremor || part == 0 {
                0.0
            } else if sensor == trembling {
                1.0
            } else {
                0.03
            };
            for (axis, gravity) in [size * cos, size * sin, 0.0].into_iter().enumerate() {
                let own: f64 = rhythms.iter().map(|rhythm| rhythm.at(time, axis)).sum();
                let noise = noise * random.sample::<f64, _>(StandardNormal);
                _ = write!(text, ",{:.3}", gravity + own + reach * tremor.at(time, axis) + noise);
            }
        }
        text.push('\n');
    }
    text
}

impl Rhythm {
    fn new(
        random: &mut ChaCha8Rng,
        frequency_hz: std::ops::Range<f64>,
        amplitude: std::ops::Range<f64>,
        threshold: f64,
    ) -> Self {
        let size = random.random_range(amplitude.start.ln()..amplitude.end.ln()).exp();
        Self {
            frequency_hz: random.random_range(frequency_hz),
            amplitudes: [(); 3].map(|()| size * random.random_range(0.3..1.0)),
            period_s: random.random_range(20.0..60.0),
            threshold,
        }
    }

    fn at(&self, time: f64, axis: usize) -> f64 {
        let presence =
            (4.0 * ((TAU * time / self.period_s).sin() - self.threshold)).clamp(0.0, 1.0);
        let wander = 2.0 * (TAU * time / (0.37 * self.period_s)).sin();
        presence * self.amplitudes[axis] * (TAU * self.frequency_hz * time + wander).sin()
    }
}
