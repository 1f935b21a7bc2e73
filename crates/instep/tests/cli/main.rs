//! Runs the real program on small studies that the tests write.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod bad_input;
mod cleaning;
mod copies;
mod days;
mod demo;
mod devices;
mod every_sample;
mod export;
mod folders;
mod freeze;
mod gait;
mod generated;
mod index;
mod interruptions;
mod mappings;
mod overrides;
mod overwritten_input;
mod patterns;
mod pipeline_choice;
mod pipelines;
mod privacy;
mod reported_faults;
mod reruns;
mod review;
mod saved_settings;
mod selection;
mod shortcuts;
mod side_by_side;
mod stages;
mod stale_results;
mod starting;
mod stepped_clock;
mod stream;
mod study;
mod terminal;
mod version_1;
mod walker;
mod zones;
