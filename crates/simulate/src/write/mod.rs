//! Writes a study as the devices and their software would. No existing file is ever replaced.

mod e4;
mod moticon;
mod sensor_logger;
mod text;
mod unisens;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use chrono::DateTime;
use chrono_tz::Tz;
use instep_model::DeviceTime;
use rayon::prelude::*;

use crate::recording::Recording;
use crate::{Device, Fault, Scenario, SimulateError, Simulation, StudyTruth};

const TRUTH_FORMAT_VERSION: u32 = 1;

/// Writes `study.toml` and one folder per scenario into `folder`, and returns the truth.
///
/// `study.toml` declares that a device shares the phone's clock if it does so in every recording.
/// Nothing is written unless every scenario is sound, and all have one zone and different IDs.
pub fn write_study(folder: &Path, scenarios: &[Scenario]) -> Result<StudyTruth, SimulateError> {
    for (index, scenario) in scenarios.iter().enumerate() {
        let same_id = |other: &Scenario| other.patient.eq_ignore_ascii_case(&scenario.patient);
        let reason = if scenario.timezone != scenarios[0].timezone {
            "its zone is not the first patient's, and a study has one zone"
        } else if scenarios[..index].iter().any(same_id) {
            "another scenario has that ID"
        } else {
            continue;
        };
        return Err(SimulateError::Scenario {
            patient: scenario.patient.clone(),
            reason: reason.into(),
        });
    }
    let simulations = scenarios.iter().map(Scenario::simulate).collect::<Result<Vec<_>, _>>()?;
    write_file(&folder.join("study.toml"), |out| {
        out.write_all(study_toml(&simulations).as_bytes())
    })?;
    let recordings: Vec<_> = simulations
        .iter()
        .flat_map(|sim| sim.recordings.iter().map(move |one| (sim, one)))
        .collect();
    recordings.into_par_iter().with_max_len(1).try_for_each(|(simulation, recording)| {
        let Scenario { patient, timezone, .. } = &simulation.scenario;
        let mut path = folder.join(patient);
        path.extend(recording_path(recording, *timezone).split('/'));
        match recording.device {
            Device::Android => sensor_logger::write(&path, simulation, recording),
            Device::Empatica => e4::write(&path, simulation, recording),
            Device::Movisens => unisens::write(&path, simulation, recording),
            Device::Moticon => moticon::write(&path, simulation, recording),
        }
    })?;
    let patients = simulations.iter().map(Simulation::truth).collect();
    Ok(StudyTruth { format_version: TRUTH_FORMAT_VERSION, patients })
}

fn study_toml(simulations: &[Simulation]) -> String {
    let mut text = String::from("# A simulated study. None of it was measured on a person.\n");
    if let Some(first) = simulations.first() {
        text += &format!("timezone = \"{}\"\n", first.scenario.timezone);
    }
    let always_linked = |device| {
        let mut linked = simulations.iter().flat_map(|sim| {
            let own = sim.recordings.iter().filter(move |one| one.device == device);
            own.map(move |one| sim.scenario.has(device, one.day, Fault::OnPhoneClock))
        });
        linked.next() == Some(true) && linked.all(|linked| linked)
    };
    let linked: String = (Device::ALL.iter().copied())
        .filter(|&device| device != Device::Android && always_linked(device))
        .flat_map(Device::sites)
        .map(|site| format!(", \"{}\"", site.device_name()))
        .collect();
    if !linked.is_empty() {
        text += &format!("shared_clocks = [[\"android\"{linked}]]\n");
    }
    text
}

/// A recording's file or folder below the patient's. Like the vendors', it shows the stated start.
pub(crate) fn recording_path(recording: &Recording, zone: Tz) -> String {
    let start = local(recording.start, zone);
    match recording.device {
        Device::Android => start.to_utc().format("phone/%Y-%m-%d_%H-%M-%S").to_string(),
        Device::Empatica => format!("empatica/{}_A00001.zip", start.timestamp()),
        Device::Movisens => start.format("movisens/%Y-%m-%d %H.%M.%S").to_string(),
        Device::Moticon => start.format("moticon/%y%m%d_%H%M%S.txt").to_string(),
    }
}

fn local(time: DeviceTime, zone: Tz) -> DateTime<Tz> {
    DateTime::from_timestamp_nanos(time.nanos()).with_timezone(&zone)
}

/// Creates `path`, which must not exist, and the folders above it.
fn write_file(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), SimulateError> {
    let write = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut out = BufWriter::with_capacity(1 << 18, File::create_new(path)?);
        fill(&mut out)?;
        out.flush()
    };
    write().map_err(|source| SimulateError::Write { path: path.to_owned(), source })
}
