//! Checks a pipeline file and runs it over a study.

pub mod config;
pub mod signal;
