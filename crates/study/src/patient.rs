//! A patient who is ready to be run, with their time zone settled. The host's plays no part.

use std::collections::BTreeMap;
use std::path::PathBuf;

use chrono_tz::Tz;
use instep_ingest::{Mappings, Source};
use instep_model::Finding;
use walkdir::{DirEntry, WalkDir};

use crate::RunError;
use crate::survey::{self, Found, PatientFolder};

/// A patient who is ready to be run.
#[derive(Debug)]
pub struct Patient {
    pub id: String,
    pub folder: PathBuf,
    pub zone: Tz,
    pub sources: Vec<Source>,
    /// What was noticed before reading.
    pub findings: Vec<Finding>,
}

impl Patient {
    /// Whether they have any file, other than those that systems leave behind.
    pub fn has_files(&self) -> bool {
        let is_theirs = |entry: &DirEntry| {
            let name = entry.file_name().to_string_lossy();
            let is_of_windows = FILES_OF_WINDOWS.iter().any(|own| name.eq_ignore_ascii_case(own));
            entry.depth() == 0 || (survey::is_visible(&name) && !is_of_windows)
        };
        let entries = WalkDir::new(&self.folder).into_iter().filter_entry(is_theirs);
        entries.flatten().any(|entry| !entry.file_type().is_dir() && entry.depth() > 0)
    }
}

/// Explorer writes these into folders that are otherwise empty.
const FILES_OF_WINDOWS: [&str; 2] = ["desktop.ini", "Thumbs.db"];

/// Zones by name, so that they are listed in order.
type Zones = BTreeMap<&'static str, Tz>;

/// Gives each patient the zone that was `given`, else the one that their recordings name, else the
/// one that the recordings of `everyone` name.
pub fn with_zones(
    found: Vec<Found>,
    given: Option<Tz>,
    everyone: &[PatientFolder],
) -> Result<Vec<Patient>, RunError> {
    let mut of_study = (found.len() == everyone.len()).then(|| named_by(&found));
    let mut patients = Vec::new();
    for found in found {
        let own = named_by(std::slice::from_ref(&found));
        let Found { id, folder, sources, mut findings } = found;
        let zone = match given {
            Some(zone) => zone,
            // With nothing to read, no day will be cut.
            None if sources.is_empty() => Tz::UTC,
            None if !own.is_empty() => only(&own, &id, "their recordings name")?,
            None => {
                // Patients who are not selected count too, so that selecting changes no result.
                let zones = of_study.get_or_insert_with(|| {
                    named_by(&survey::discover(everyone, &Mappings::default()))
                });
                let zone = only(zones, &id, "their recordings name none, and the study's name")?;
                findings.push(borrowed(zone));
                zone
            }
        };
        patients.push(Patient { id, folder, zone, sources, findings });
    }
    Ok(patients)
}

fn named_by(patients: &[Found]) -> Zones {
    let sources = patients.iter().flat_map(|patient| &patient.sources);
    sources.filter_map(|source| source.timezone()).map(|zone| (zone.name(), zone)).collect()
}

fn only(zones: &Zones, patient: &str, who_names: &str) -> Result<Tz, RunError> {
    let names: Vec<&'static str> = zones.keys().copied().collect();
    let reason = match names[..] {
        [name] => return Ok(zones[name]),
        [] => "no recording names one".to_owned(),
        _ => format!("{who_names} {}", names.join(" and ")),
    };
    let example = names.first().copied().unwrap_or("Europe/Amsterdam");
    Err(RunError::NoTimezone { patient: patient.to_owned(), reason, example })
}

fn borrowed(zone: Tz) -> Finding {
    let message = format!(
        "None of this patient's recordings names a time zone, so {zone} was taken from those of \
         other patients."
    );
    Finding::warning("timezone_borrowed", message)
        .with_fix("State the zone in study.toml, or with --timezone.")
}
