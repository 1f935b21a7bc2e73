//! How well steps and freezes are found in real recordings, by the same way that a user's take.

mod freezing;
mod steps;
mod study;

pub(crate) use freezing::on_daphnet;
pub(crate) use steps::{at_rest, on_walks};
