//! Runs the real programs on small cohorts that the tests write.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod evaluating;
mod folder;
mod images;
mod onnx;
mod training;
mod trials;
mod version_1;
