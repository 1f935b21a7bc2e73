//! The causal way from a stream's samples as they arrive to rows on a grid.
//!
//! An [`Intake`] serves every stage that reads the stream. It drops what is impossible, late or a
//! spike, and divides the rest into runs. Each stage then has a [`Chain`] of its own, which filters
//! and resamples.

mod chain;
mod despike;
mod filters;
mod intake;
mod order;
mod resample;
mod rows;
mod spacing;

pub(crate) use chain::Chain;
pub(crate) use intake::{Intake, Item};
