//! Writes the simulated study that `cargo xtask bench` times.

use std::path::PathBuf;

use clap::Parser;
use instep_simulate::{Day, Scenario, write_study};

/// Writes one patient who wears all four devices, with insoles at 100 Hz.
#[derive(Debug, Parser)]
struct Arguments {
    /// A new folder
    study: PathBuf,
    /// The number of days
    days: usize,
    /// The length of each day
    hours: f64,
}

fn main() -> anyhow::Result<()> {
    let Arguments { study, days, hours } = Arguments::parse();
    let patient = Scenario::new("P01", 1).insole_rate_hz(100).days(days, Day::lasting_hours(hours));
    write_study(&study, &[patient])?;
    Ok(())
}
