//! How well the analyses do on real recordings, by the same way that a user's take.

mod freezing;
mod learning;
mod posture;
mod steps;
mod study;

pub(crate) use freezing::on_daphnet;
pub(crate) use learning::networks_on_daphnet;
pub(crate) use posture::{on_activities, on_turns};
pub(crate) use steps::{at_rest, on_walks};
