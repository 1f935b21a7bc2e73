//! Streams made samples to a stage that only tells what it is given.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod cue;
mod faults;
mod http;
mod joining;
mod lines;
mod phones;
mod probe;
mod signal;
