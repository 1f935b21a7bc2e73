//! Takes one stream from its samples to a day's grid. Others may build only on its [`Recipe`].
//!
//! Each part of a recording has its `idle_sleep` filled, is put in order and divided into unbroken runs (`native`, `gaps`), and
//! cleaned (`cleaning`). Each run is bridged (`bridge`), filtered and resampled (`chain`, `to_grid`, `steps`), and
//! laid on the grid (`canvas`) unless a better piece of a clock map got there first (`pieces`).
//! `slices` orders these steps.

mod bridge;
mod canvas;
mod chain;
mod cleaned;
mod cleaning;
mod gaps;
mod grid;
mod idle_sleep;
mod native;
mod pieces;
mod rate;
mod recipe;
mod slices;
mod spectrum;
#[doc(hidden)]
pub mod stages;
mod steps;
mod stillness;
#[cfg(test)]
mod tests;
mod to_grid;

use std::collections::BTreeMap;

use instep_clean::Calibration;
use instep_model::{CommonTime, FilterFacts, Finding, Span};

#[doc(hidden)]
pub use cleaned::Cleaned;
pub use cleaning::Cleaning;
#[doc(hidden)]
pub use grid::Grid;
#[doc(hidden)]
pub use idle_sleep::IdleSleep;
#[doc(hidden)]
pub use pieces::sync_uncertainty;
#[doc(hidden)]
pub use rate::native_rate_hz;
pub use recipe::{FilterStep, Recipe};
#[doc(hidden)]
pub use slices::{Slices, device_span};

/// One stream on a grid.
#[derive(Debug, Clone, Default, PartialEq)]
#[doc(hidden)]
pub struct Processed {
    /// One row per tick, row-major; NaN where there is no data.
    pub values: Vec<f32>,
    /// The bits of [`instep_model::flags`], one word per tick.
    pub flags: Vec<u16>,
    /// The bits that some step looked for. That any other is clear says nothing.
    pub checked_flags: u16,
    /// How many of the day's samples, as read, each cleaning step found fault with.
    pub cleaned_samples: BTreeMap<String, u64>,
    /// The calibration of each part, in order, if the recipe has one.
    pub calibrations: Vec<Calibration>,
    /// When the device lay still for long enough to suggest non-wear, if that was looked for.
    pub lay_still: Option<Vec<Span<CommonTime>>>,
    /// What the filters took away, for each step that keeps it, in the recipe's order.
    pub removed: Vec<Removed>,
    /// The filters that were applied, in words and in order.
    pub filters: Vec<String>,
    /// What each of them did to the stream's spectrum.
    pub applied: Vec<FilterFacts>,
    /// What a person should know.
    pub findings: Vec<Finding>,
}

/// What one filter took away. It has the unit, channels, shape and flags of its stream.
#[derive(Debug, Clone, PartialEq)]
#[doc(hidden)]
pub struct Removed {
    /// The name to store it under, such as `gravity`.
    pub name: String,
    /// One row per tick, row-major.
    pub values: Vec<f32>,
    /// How it was made, in words and in order.
    pub filters: Vec<String>,
}
