//! What an accelerometer's first samples show of gravity.

use crate::gravity::{LASTING_G, Unit, magnitude, unit_of, usual_size};
use crate::quantity::ACCELERATIONS;

/// Half a minute at 64 Hz: enough to outlast a sensor's start, and a shake.
const GRAVITY_SAMPLES: usize = 2000;
/// Two seconds at 100 Hz, in which a body's own acceleration cancels out and gravity does not.
const STRETCH_SAMPLES: usize = 200;
/// Gravity is at least this share of the magnitude: 1 g of the 2 g that running can give, less a
/// margin for a sensor that turns.
const LEAST_STEADY_SHARE: f64 = 0.4;
/// In a sensor that is only turned over, the quartiles of the magnitude are within this share of it.
const STILL_SPREAD: f64 = 0.15;

/// An accelerometer's first samples.
#[derive(Debug, Default, Clone)]
pub(super) struct Magnitudes(Vec<[f64; 3]>);

impl Magnitudes {
    /// Takes row-major values of three axes. Zeros are from a sensor that is not on yet.
    pub(super) fn add(&mut self, values: &[f32]) {
        let rows = values.as_chunks().0.iter().map(|row| row.map(f64::from));
        let room = GRAVITY_SAMPLES - self.0.len();
        self.0.extend(rows.filter(|row| magnitude(*row) > 0.0).take(room));
    }

    pub(super) fn wants_more(&self) -> bool {
        self.0.len() < GRAVITY_SAMPLES
    }

    pub(super) fn median(&self) -> Option<f64> {
        usual_size(self.0.iter().copied().map(magnitude))
    }

    /// The unit in which they are about gravity, and its factor to m/s².
    pub(super) fn unit(&self) -> Option<Unit> {
        unit_of(self.median()?, ACCELERATIONS, LASTING_G).filter(|_| self.is_steady())
    }

    /// Whether they are too small or too changeable to hold gravity, in any unit.
    pub(super) fn lack_gravity(&self) -> bool {
        self.median().is_some_and(|median| median < *LASTING_G.start() || !self.is_steady())
    }

    /// Whether they keep a direction or a size, as gravity does. Walking without gravity also has a
    /// magnitude of about 1, in m/s², but keeps neither.
    fn is_steady(&self) -> bool {
        let mut sizes: Vec<f64> = self.0.iter().copied().map(magnitude).collect();
        sizes.sort_by(f64::total_cmp);
        let quartile = |number: usize| sizes.get(number * sizes.len() / 4).copied().unwrap_or(0.0);
        let mean = |rows: &[[f64; 3]]| {
            let sum = |axis: usize| rows.iter().map(|row| row[axis]).sum::<f64>();
            magnitude([0, 1, 2].map(sum)) / rows.len() as f64
        };
        // Stretches of one length, since a short last one would always have a direction.
        let length = self.0.len() / (self.0.len() / STRETCH_SAMPLES).max(1);
        let lasting = usual_size(self.0.chunks_exact(length.max(1)).map(mean)).unwrap_or(0.0);
        lasting >= LEAST_STEADY_SHARE * quartile(2)
            || quartile(3) - quartile(1) <= STILL_SPREAD * quartile(2)
    }
}
