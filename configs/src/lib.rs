//! The device profiles that ship inside Instep: column mappings for the tables of known apps.
//!
//! This crate is rooted at the folder that holds them, so that `cargo package` takes them along.

/// How messages name each profile, and its text.
pub const PROFILES: &[(&str, &str)] = &[
    ("phyphox CSV", include_str!("../profiles/phyphox.toml")),
    ("Beiwe CSV", include_str!("../profiles/beiwe.toml")),
    ("Physics Toolbox CSV", include_str!("../profiles/physics_toolbox.toml")),
    ("AndroSensor CSV", include_str!("../profiles/androsensor.toml")),
    ("HyperIMU CSV", include_str!("../profiles/hyperimu.toml")),
];
