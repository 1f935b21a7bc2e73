//! The stage, live and on whole days, and its models, on simulated legs.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod leg;
mod live;
mod models;
mod stage;
