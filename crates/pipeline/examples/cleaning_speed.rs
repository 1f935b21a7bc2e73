//! Times the default cleaning on a made 14-hour day of all devices, on one thread.

use std::error::Error;
use std::f32::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

use instep_clean::StillWindow;
use instep_pipeline::config::Plan;
use instep_pipeline::signal::Cleaning;

const DAY_S: usize = 14 * 3600;

/// A stream, its channels and rate, the size of its movement, and how many of it a day has.
const STREAMS: [(&str, usize, usize, f32, f64); 10] = [
    ("acc", 3, 100, 50.0, 2.0),
    ("acc", 3, 100, 8.0, 1.0),
    ("acc", 3, 64, 25.0, 1.0),
    ("acc", 3, 32, 8.0, 1.0),
    ("gyro", 3, 100, 7.0, 3.0),
    ("gyro", 3, 64, 7.0, 1.0),
    ("pressure", 16, 100, 15.0, 2.0),
    ("force", 1, 100, 400.0, 2.0),
    ("bvp", 1, 64, 50.0, 1.0),
    ("eda", 1, 4, 0.5, 1.0),
];

fn main() -> Result<(), Box<dyn Error>> {
    let plan = Plan::load(Plan::DEFAULT, &[])?;
    let mut total_s = 0.0;
    for (name, channels, rate_hz, size, count) in STREAMS {
        let rows = 0..DAY_S * rate_hz;
        let times: Vec<_> = rows.map(|row| (row * 1_000_000_000 / rate_hz) as i64).collect();
        let gravity = if name == "acc" { 5.66 } else { 0.0 };
        let mut values = ten_minutes(channels, rate_hz, size, gravity).repeat(DAY_S / 600);
        let cleaning = plan.recipe(name).cleaning;
        let seconds = (0..5).map(|_| {
            let start = Instant::now();
            clean(&cleaning, &times, &mut values, channels);
            start.elapsed().as_secs_f64()
        });
        let best_s = seconds.fold(f64::INFINITY, f64::min);
        println!("{name}, {channels} channels, {rate_hz} Hz: {count} × {:.1} ms", best_s * 1e3);
        total_s += count * best_s;
    }
    println!("The day: {total_s:.2} s");
    Ok(())
}

/// A step each second for two minutes, and then rest.
fn ten_minutes(channels: usize, rate_hz: usize, size: f32, gravity: f32) -> Vec<f32> {
    let value = |at: usize| {
        let (time, channel) = ((at / channels) as f32 / rate_hz as f32, at % channels);
        let phase = time * 0.987 % 1.0;
        let swing = 0.3 * (TAU * phase + channel as f32).sin();
        let strike = (-phase / 0.03).exp() * (TAU * 30.0 * phase + channel as f32).cos().abs();
        let noise = 0.002 * (at * at % 23) as f32;
        gravity + noise + if time < 120.0 { size * (swing + strike) } else { 0.0 }
    };
    (0..600 * rate_hz * channels).map(value).collect()
}

fn clean(cleaning: &Cleaning, times: &[i64], values: &mut [f32], channels: usize) {
    black_box(cleaning.limits.map(|limits| limits.remove(values, channels)));
    black_box(cleaning.spikes.map(|spikes| spikes.remove(times, values, channels)));
    black_box(cleaning.clipping.map(|clipping| clipping.find(values, channels)));
    black_box(cleaning.frozen.as_ref().map(|frozen| frozen.find(times, values, channels)));
    if let Some((non_wear, calibrator)) = cleaning.non_wear.zip(cleaning.calibrator) {
        let windows = StillWindow::all_in(times, values.as_chunks().0, &[]);
        black_box(non_wear.find(&windows));
        black_box(calibrator.fit(&windows.iter().map(|window| window.mean).collect::<Vec<_>>()));
    }
}
