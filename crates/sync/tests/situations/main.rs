//! The solver on simulated patients, one situation at a time.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod clock_steps;
mod dates;
mod devices;
mod drift;
mod hints;
mod overrides;
mod restarts;
mod rotations;
mod solved;
mod tolerance;
mod weak_evidence;
