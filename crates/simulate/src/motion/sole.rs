//! Spreads a foot's load over the sixteen cells of an insole.

use crate::random::Key;

/// Each cell's place along and across the insole, heel first, as a share of its length and width.
#[rustfmt::skip]
const CELLS: [[f64; 2]; 16] = [
    [-0.42, -0.15], [-0.42, 0.15], [-0.28, -0.17], [-0.28, 0.17],
    [-0.12, -0.15], [-0.12, 0.2], [0.04, -0.15], [0.04, 0.25],
    [0.22, -0.36], [0.22, -0.18], [0.21, 0.0], [0.2, 0.18], [0.18, 0.36],
    [0.4, -0.28], [0.4, 0.0], [0.36, 0.26],
];

/// The area of a cell, so that all cover the sole of a middling shoe.
const CELL_CM2: f64 = 10.0;

/// The step and the range of the pressures in an OpenGo export.
const STEP: f64 = 0.25;
const MOST: f64 = 50.0;

/// One insole's reading. The force and the centre are worked out from the pressures.
pub(crate) struct Sole {
    /// In N/cm².
    pub(crate) pressures: [f64; 16],
    pub(crate) force_n: f64,
    /// Exactly zero when there is no load, as in the vendor's files.
    pub(crate) centre: [f64; 2],
}

impl Sole {
    /// `load_n` bearing around `along` the insole's length.
    pub(super) fn new(load_n: f64, along: f64, noise: Key) -> Self {
        let shares = CELLS.map(|[x, _]| (1.0 - ((x - along) / 0.45).powi(2)).max(0.0).powi(2));
        let scale = load_n / CELL_CM2 / shares.iter().sum::<f64>();
        let pressures: [f64; 16] = std::array::from_fn(|cell| {
            let pressure = shares[cell] * scale;
            let noisy = pressure + (0.04 + 0.02 * pressure) * noise.at(cell as i64).bell();
            f64::from((noisy.min(MOST) / STEP + 0.5) as u32) * STEP
        });
        let total: f64 = pressures.iter().sum();
        let centre = [0, 1].map(|axis| {
            let moment: f64 = CELLS.iter().zip(pressures).map(|(at, p)| at[axis] * p).sum();
            if total > 0.0 { moment / total } else { 0.0 }
        });
        Self { pressures, force_n: total * CELL_CM2, centre }
    }
}
