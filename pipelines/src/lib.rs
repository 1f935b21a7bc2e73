//! The pipeline definitions that ship inside Instep.
//!
//! This crate is rooted at the folder that holds them, so that `cargo package` takes them along.

/// The name and the text of each shipped pipeline.
pub const SHIPPED: &[(&str, &str)] = &[
    ("default", include_str!("../default.toml")),
    ("freeze", include_str!("../freeze.toml")),
    ("gait", include_str!("../gait.toml")),
    ("live", include_str!("../live.toml")),
    ("posture", include_str!("../posture.toml")),
    ("twente", include_str!("../twente.toml")),
];
