//! The chain from one stream's samples, as read, to its values on one day's grid.

mod grid;
mod recipe;

use instep_model::{ClockMap, Finding, Samples, StreamInfo};

pub use grid::Grid;
pub use instep_filter::{Band, Design, DesignError, Family, MAX_ORDER};
pub use recipe::{FilterStep, Recipe};

/// One stream on a grid.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Processed {
    /// One row per tick, row-major; NaN where there is no data.
    pub values: Vec<f32>,
    /// The bits of [`instep_model::flags`], one word per tick.
    pub flags: Vec<u16>,
    /// What the filters took away, for each step that keeps it, in the recipe's order.
    pub removed: Vec<Removed>,
    /// The filters that were applied, in words and in order.
    pub filters: Vec<String>,
    /// What a person should know.
    pub findings: Vec<Finding>,
}

/// What one filter took away. It has the unit, channels, shape and flags of its stream.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Removed {
    /// The name to store it under, such as `gravity`.
    pub name: String,
    /// One row per tick, row-major.
    pub values: Vec<f32>,
    /// How it was made, in words and in order.
    pub filters: Vec<String>,
}

/// Puts `stream` on `grid`, given its samples and the clock map in each part of a recording.
///
/// Samples may reach beyond the grid, and should do so by [`Recipe::margin_s`] where there are any.
pub fn process(
    recipe: &Recipe,
    grid: Grid,
    stream: &StreamInfo,
    parts: Vec<(Samples, &ClockMap)>,
) -> Processed {
    let channels = stream.channels.len();
    let mut values = vec![f32::NAN; grid.len() * channels];
    for (samples, map) in parts {
        for (time, row) in samples.rows() {
            let time = map.to_common(time);
            let held = instep_model::Span::new(time, time.plus_seconds(recipe.max_gap_s));
            for tick in grid.rows_in(held) {
                values[tick * channels..][..channels].copy_from_slice(row);
            }
        }
    }
    let flags = vec![0; grid.len()];
    Processed { values, flags, removed: Vec::new(), filters: Vec::new(), findings: Vec::new() }
}

/// The 95% bound on one device's timing error at each tick, in seconds, given the clock map of each
/// of its parts. It is infinite where there is no bound, and 0 throughout for the reference.
pub fn sync_uncertainty(grid: Grid, maps: &[&ClockMap], is_reference: bool) -> Vec<f32> {
    let mut bounds = vec![if is_reference { 0.0 } else { f32::INFINITY }; grid.len()];
    for piece in maps.iter().flat_map(|map| map.pieces()) {
        for row in grid.rows_in(piece.common_span()) {
            bounds[row] = bounds[row].min(piece.uncertainty_s(grid.time(row)) as f32);
        }
    }
    bounds
}
