//! Writes the simulated study that `cargo xtask bench` times.

use std::path::PathBuf;

use clap::Parser;
use instep_simulate::{Day, Device, Fault, Scenario, write_study};

/// Writes one patient who wears all four devices, with insoles at 100 Hz. The phone's rate changes,
/// and its timestamps come in bunches.
#[derive(Debug, Parser)]
struct Arguments {
    /// A new folder
    study: PathBuf,
    /// The number of days
    days: usize,
    /// The length of each day
    hours: f64,
    /// Only the phone
    #[arg(long)]
    phone: bool,
    /// Only the ankle sensor, which records day and night
    #[arg(long, conflicts_with = "phone")]
    nonstop: bool,
}

fn main() -> anyhow::Result<()> {
    let Arguments { study, days, hours, phone, nonstop } = Arguments::parse();
    let day = match Day::lasting_hours(hours) {
        day if phone => day.only(&[Device::Android]),
        day if nonstop => day.only(&[Device::Movisens]),
        day => day,
    };
    let nights = if nonstop { days.saturating_sub(1) } else { 0 };
    let patient = Scenario::new("P01", 1)
        .insole_rate_hz(100)
        .days(nights, day.clone().with(Device::Movisens, Fault::LeftOn))
        .days(days - nights, day);
    let patient =
        patient.with(Device::Android, Fault::ChangingRate).with(Device::Android, Fault::Bunches);
    write_study(&study, &[patient])?;
    Ok(())
}
