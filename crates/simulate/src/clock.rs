//! What a device's clock reads at each true time.

use std::f64::consts::TAU;

use crate::random::Key;
use crate::{Device, Fault, Scenario};

/// The periods and shares of a crystal's wander, which follows its temperature over hours.
const WANDER: [(f64, f64); 2] = [(11_000.0, 0.6), (31_000.0, 0.4)];

/// A clock with an offset, a rate and wander. Its readings count from the same origin as true time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Clock {
    set_at_s: f64,
    ahead_s: f64,
    pub(crate) rate_ppm: f64,
    wander_ppm: f64,
    wander_phases: [f64; 2],
}

impl Clock {
    /// The clock of `device` on `day`, which starts at `start_s`.
    pub(crate) fn new(scenario: &Scenario, device: Device, day: usize, start_s: f64) -> Self {
        let key = Key::new(scenario.seed).of("clock").at(device as i64);
        let mut draw = key.at(day as i64).draw();
        let free = if device == Device::Android { 0.0 } else { 1.0 };
        let mut clock = Self {
            set_at_s: start_s,
            ahead_s: free * draw.around(8.0),
            // A crystal keeps nearly the same rate from day to day.
            rate_ppm: free * (key.draw().around(39.0) + draw.around(1.0)),
            wander_ppm: free * 1.5,
            wander_phases: [draw.between(0.0, TAU), draw.between(0.0, TAU)],
        };
        for fault in scenario.faults_of(device, day) {
            match fault {
                Fault::Offset { ahead_s } => clock.ahead_s = ahead_s,
                Fault::Rate { ppm } => clock.rate_ppm = ppm,
                Fault::Wander { ppm } => clock.wander_ppm = ppm,
                _ => {}
            }
        }
        clock
    }

    pub(crate) fn set_back(self, seconds: f64) -> Self {
        Self { ahead_s: self.ahead_s - seconds, ..self }
    }

    pub(crate) fn reading_s(&self, true_s: f64) -> f64 {
        let elapsed_s = true_s - self.set_at_s;
        let swing = |(&(period_s, share), phase): (&(f64, f64), f64)| {
            share * period_s / TAU * ((TAU * elapsed_s / period_s + phase).sin() - phase.sin())
        };
        let wander_s: f64 = WANDER.iter().zip(self.wander_phases).map(swing).sum();
        true_s + self.ahead_s + 1e-6 * (self.rate_ppm * elapsed_s + self.wander_ppm * wander_s)
    }

    pub(crate) fn true_s(&self, reading_s: f64) -> f64 {
        // Each round shrinks the error by the clock's relative error, which is 2% at the most.
        let closer = |guess_s: f64, _| guess_s - (self.reading_s(guess_s) - reading_s);
        (0..8).fold(reading_s - self.ahead_s, closer)
    }
}
