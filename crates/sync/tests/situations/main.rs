//! The solver on simulated patients, one situation at a time.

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
