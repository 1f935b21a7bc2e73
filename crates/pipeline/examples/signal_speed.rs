//! Times the signal chain on an hour of made samples, on one thread.

use std::hint::black_box;
use std::time::Instant;

use instep_model::{ClockMap, DeviceTime, Samples, Span, StreamInfo, Timing};
use instep_pipeline::signal::{self, Band, Design, DesignError, Family, FilterStep, Grid, Recipe};

const HOUR_NS: i64 = 3_600_000_000_000;

fn main() -> Result<(), DesignError> {
    let step = |order, band| Design::new(Family::Butterworth, order, band).map(FilterStep::new);
    let load = Recipe::new(0.25, vec![step(2, Band::LowPass { cutoff_hz: 15.0 })?], Vec::new());
    let motion = Recipe::new(
        0.25,
        vec![step(4, Band::LowPass { cutoff_hz: 10.0 })?],
        vec![step(4, Band::HighPass { cutoff_hz: 0.5 })?.keeping_removed_as("gravity")],
    );
    let even = |row: i64| row * 10_000_000;
    time("pressure, 16 channels, 100 Hz", &load, made(16, even));
    time("the same, 1% of rows missing", &load, made(16, |row| even(row + row / 99)));
    time("force, 1 channel, 100 Hz", &load, made(1, even));
    time("cop, 2 channels, 100 Hz", &load, made(2, even));
    time("acc, 3 channels, 100 Hz", &motion, made(3, even));
    let jittered = |row| even(row) + row * row * 7919 % 3_000_000;
    time("the same, 0 to 3 ms of jitter", &motion, made(3, jittered));
    time("acc, 3 channels, 32 Hz", &motion, made(3, |row| row * 31_250_000));
    Ok(())
}

/// A wave that rests at 0 for half of the time, as an insole's load does.
fn made(channels: usize, time_ns: impl Fn(i64) -> i64) -> Samples {
    let mut samples = Samples::with_capacity(channels, 0);
    for time in (0..).map(time_ns).take_while(|&time| time < HOUR_NS) {
        let value = (time as f64 / 1e9).sin().max(0.0) as f32;
        samples.push(DeviceTime::from_nanos(time), &vec![value; channels]);
    }
    samples
}

fn time(what: &str, recipe: &Recipe, samples: Samples) {
    let hour = Span::new(DeviceTime::from_nanos(0), DeviceTime::from_nanos(HOUR_NS));
    let map = ClockMap::shifted(hour, 0.0137, None);
    let stream = StreamInfo {
        device: "device".into(),
        name: "stream".into(),
        unit: String::new(),
        channels: vec![String::new(); samples.channels()],
        timing: Timing::Stamped,
    };
    let seconds = (0..15).map(|_| {
        let parts = vec![(samples.clone(), &map)];
        let start = Instant::now();
        black_box(signal::process(recipe, Grid::covering(map.common_span(), 32), &stream, parts));
        start.elapsed().as_secs_f64()
    });
    let best_s = seconds.fold(f64::INFINITY, f64::min);
    println!("| {what} | {:.1} |", best_s * 1e9 / samples.values().len() as f64);
}
