//! The chain from one stream's samples, as read, to its values on one day's grid. Only its
//! [`Recipe`] is public, so that a live stream can follow the same one.
//!
//! Each part of a recording is put in order and divided into unbroken runs (`native`, `gaps`), and
//! cleaned (`cleaning`). Each run is bridged (`bridge`), filtered and resampled (`chain`, `steps`), and
//! laid on the grid (`canvas`) unless a better piece of a clock map got there first (`pieces`).
//! `slices` orders these steps.

mod bridge;
mod canvas;
mod chain;
mod cleaning;
mod gaps;
mod grid;
mod native;
mod pieces;
mod rate;
mod recipe;
mod slices;
mod spectrum;
mod steps;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use instep_clean::Calibration;
use instep_model::{ClockMap, CommonTime, Finding, Samples, Span, StreamInfo};
use instep_report::FilterFacts;

pub use cleaning::Cleaning;
pub(crate) use grid::Grid;
pub(crate) use instep_filter::{Band, Design, Family, MAX_ORDER};
pub(crate) use pieces::sync_uncertainty;
pub(crate) use rate::native_rate_hz;
pub use recipe::{FilterStep, Recipe};
pub(crate) use slices::{Slices, device_span};

/// One stream on a grid.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Processed {
    /// One row per tick, row-major; NaN where there is no data.
    pub(crate) values: Vec<f32>,
    /// The bits of [`instep_model::flags`], one word per tick.
    pub(crate) flags: Vec<u16>,
    /// The bits that some step looked for. That any other is clear says nothing.
    pub(crate) checked_flags: u16,
    /// How many of the day's samples, as read, each cleaning step found fault with.
    pub(crate) cleaned_samples: BTreeMap<String, u64>,
    /// The calibration of each part, in order, if the recipe has one.
    pub(crate) calibrations: Vec<Calibration>,
    /// When the device lay still for long enough to suggest non-wear, if that was looked for.
    pub(crate) lay_still: Option<Vec<Span<CommonTime>>>,
    /// What the filters took away, for each step that keeps it, in the recipe's order.
    pub(crate) removed: Vec<Removed>,
    /// The filters that were applied, in words and in order.
    pub(crate) filters: Vec<String>,
    /// What each of them did to the stream's spectrum.
    pub(crate) applied: Vec<FilterFacts>,
    /// What a person should know.
    pub(crate) findings: Vec<Finding>,
}

/// What one filter took away. It has the unit, channels, shape and flags of its stream.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Removed {
    /// The name to store it under, such as `gravity`.
    pub(crate) name: String,
    /// One row per tick, row-major.
    pub(crate) values: Vec<f32>,
    /// How it was made, in words and in order.
    pub(crate) filters: Vec<String>,
}

/// Puts `stream` on `grid`, given its samples and the clock map in each part of a recording.
///
/// Samples may reach beyond the grid, and should do so by [`Recipe::margin_s`] where there are any.
/// A part with another number of channels than `stream` is left out, with a finding.
pub(crate) fn process(
    recipe: &Recipe,
    grid: Grid,
    stream: &StreamInfo,
    parts: Vec<(Samples, &ClockMap)>,
) -> Processed {
    let mut slices = Slices::new(recipe, grid, stream);
    slices.add(grid, parts);
    slices.finish()
}
