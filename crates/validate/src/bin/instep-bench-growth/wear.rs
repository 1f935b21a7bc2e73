//! Simulated movement that can be cut into recordings in any way, without a file being written.

use std::collections::BTreeMap;

use clap::ValueEnum;
use instep_model::{ClockKind, CommonTime, DeviceTime, Samples, Span, Timing};
use instep_simulate::{Day, Device, Scenario};
use instep_sync::{Sensor, TraceBuilder, Track};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

pub(crate) const DAY_S: f64 = 86_400.0;
const MORNING_S: f64 = 3600.0;
/// The time that a device takes to start its next recording.
const RESTART_S: f64 = 1.0;

/// 12 March 2024.
pub(crate) fn first_midnight() -> CommonTime {
    CommonTime::from_seconds(19_794.0 * DAY_S)
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum People {
    /// One person wears all devices, and rotates them each morning
    One,
    /// Another person wears each device, and nobody rotates any
    Strangers,
}

/// How a device's samples are cut into recordings.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Files {
    PerDay(usize),
    Nonstop,
}

/// The devices of one study. After the first four, their sites come round again.
pub(crate) struct Wear {
    devices: Vec<WornDevice>,
    day_s: f64,
}

struct WornDevice {
    clock: ClockKind,
    names: Vec<String>,
    /// By day and then by sensor, on a clock that is never set.
    samples: Vec<Vec<Samples>>,
}

impl Wear {
    pub(crate) fn simulate(
        people: People,
        devices: usize,
        days: usize,
        minutes: f64,
    ) -> anyhow::Result<Self> {
        let device = |number| WornDevice::simulate(people, number, days, minutes);
        let devices = (0..devices).map(device).collect::<anyhow::Result<_>>()?;
        Ok(Self { devices, day_s: minutes * 60.0 })
    }

    /// The first `days` of the first `devices`, each of which is cut as `files` says for its index.
    pub(crate) fn tracks(
        &self,
        devices: usize,
        days: usize,
        files: impl Fn(usize) -> Files + Sync,
    ) -> Vec<Track> {
        let of_device = |(number, device): (usize, &WornDevice)| {
            // Devices do not restart at the same moments.
            let stagger = (number % 4) as f64 / 4.0;
            device.tracks(days, |day, since_s| match files(number) {
                Files::Nonstop => Some(0),
                Files::PerDay(count) => {
                    let length_s = self.day_s / count as f64;
                    let place = since_s / length_s + stagger;
                    let file = (place as usize).min(count - 1);
                    let has_started = file == 0 || (place - file as f64) * length_s >= RESTART_S;
                    has_started.then_some(day * count + file)
                }
            })
        };
        self.devices[..devices].par_iter().enumerate().flat_map_iter(of_device).collect()
    }
}

impl WornDevice {
    fn simulate(people: People, number: usize, days: usize, minutes: f64) -> anyhow::Result<Self> {
        let day = Day::lasting_minutes(minutes).only(&[Device::ALL[number % Device::ALL.len()]]);
        let (seed, day) = match people {
            People::One => (1, day),
            People::Strangers => (1 + number as u64, day.morning(&[])),
        };
        let simulation = Scenario::new("P", seed).insole_rate_hz(50).days(days, day).simulate()?;
        let (truth, captures) = (simulation.truth(), simulation.captures());

        let mut random = ChaCha8Rng::seed_from_u64(number as u64);
        let (clock, ahead_s, rate) = match number {
            0 => (ClockKind::Phone, 0.0, 0.0),
            _ => (
                ClockKind::FreeRunning,
                random.random_range(-60.0..60.0),
                random.random_range(-3e-5..3e-5),
            ),
        };
        let names =
            captures[0].sensors.iter().map(|of| format!("{}_{number}", of.device)).collect();
        let (origin, mut samples) = (DeviceTime::from_nanos(first_midnight().nanos()), Vec::new());
        for capture in captures {
            let start = truth.days[capture.day].span.start;
            let stated = |&time: &DeviceTime| {
                let since_s = capture.true_time(time).seconds_since(start);
                let true_s = capture.day as f64 * DAY_S + MORNING_S + since_s;
                origin.plus_seconds(ahead_s + true_s * (1.0 + rate))
            };
            let restamped = capture.sensors.iter().map(|sensor| {
                // Two devices at one site each have noise of their own.
                let noisy = |value: &f32| value + random.random_range(-0.03..0.03);
                let values = sensor.acc.values().iter().map(noisy).collect();
                Samples::from_parts(3, sensor.acc.times().iter().map(stated).collect(), values)
            });
            samples.push(restamped.collect());
        }
        Ok(Self { clock, names, samples })
    }

    /// `file_of` gives a sample's recording from its day and the seconds since that day's first.
    fn tracks(&self, days: usize, file_of: impl Fn(usize, f64) -> Option<usize>) -> Vec<Track> {
        let mut files: BTreeMap<usize, (Span<DeviceTime>, Vec<TraceBuilder>)> = BTreeMap::new();
        let builders = || self.names.iter().map(|_| TraceBuilder::new(Timing::Stamped)).collect();
        for (day, sensors) in self.samples[..days].iter().enumerate() {
            let file_at =
                |time: DeviceTime| file_of(day, time.seconds_since(sensors[0].times()[0]));
            for (sensor, samples) in sensors.iter().enumerate() {
                let mut rows = 0..0;
                for times in samples.times().chunk_by(|&a, &b| file_at(a) == file_at(b)) {
                    rows = rows.end..rows.end + times.len();
                    let Some(file) = file_at(times[0]) else { continue };
                    let span = Span::new(times[0], times[times.len() - 1].plus_seconds(0.01));
                    let (whole, builders) = files.entry(file).or_insert_with(|| (span, builders()));
                    let mut block = Samples::with_capacity(3, times.len());
                    block.extend_from(samples, rows.clone());
                    builders[sensor].push(&block);
                    *whole = whole.hull(span);
                }
            }
        }
        let track = |(span, builders): (_, Vec<TraceBuilder>)| {
            let sensor = |(name, builder): (&String, TraceBuilder)| Sensor {
                device: name.clone(),
                trace: builder.finish(),
            };
            let sensors = self.names.iter().zip(builders).map(sensor).collect();
            let mut track = Track::new(self.clock, span, sensors);
            track.serial = Some("1".to_owned());
            track
        };
        files.into_values().map(track).collect()
    }
}
