//! Lists the results that the manifest lacks, after a kill or after damage to the manifest.
//!
//! A file counts as Instep's only if its content says so, and names the patient and date of its path.

use std::collections::BTreeSet;
use std::fs;

use chrono::NaiveDate;
use instep_dayfile::{DayFile, Header, RawDayFile};
use instep_report::PatientSummary;
use serde::Deserialize;

use super::{Cache, Condition};
use crate::failure::guarded;
use crate::layout::{DayPath, is_instep_page};
use crate::manifest::SourceRecord;

/// Adds them with no key, so that they are made again, and never used as a cache.
pub(super) fn adopt_unlisted(cache: &mut Cache<'_>) {
    let stored = fs::read_to_string(cache.results.summary(cache.patient)).ok();
    let stored = stored.and_then(|text| PatientSummary::from_json(&text).ok());
    for date in dates_on_disk(cache) {
        for file in DayPath::ALL {
            if cache.condition(date, file) == Some(Condition::Intact) {
                continue;
            }
            let Ok(Some(found)) = guarded(|| Ok(recognise(cache, date, file))) else { continue };
            let Ok(hash) = cache.hash(date, file) else { continue };
            let day = cache.manifest.days.entry(date).or_default();
            day.files.insert(file, hash);
            (day.key, day.checked) = (None, None);
            if DayPath::RAW.contains(&file) {
                day.raw_key = None;
                day.recordings = found.recordings.into_iter().map(|id| (id, None)).collect();
            }
            if !found.sources.is_empty() {
                day.sources = found.sources;
            }
            if let (None, Some(stored)) = (&day.rows, &stored) {
                let rows = day.rows.insert(PatientSummary::new(cache.patient));
                rows.keep_earlier_days(stored.clone(), |other| other == date);
            }
        }
    }
}

fn dates_on_disk(cache: &Cache<'_>) -> BTreeSet<NaiveDate> {
    let folders = cache.results.folders(cache.patient);
    let entries = folders.iter().flat_map(fs::read_dir).flatten().flatten();
    entries.filter_map(|entry| DayPath::date_in(entry.file_name().to_str()?)).collect()
}

/// What a result says of its input.
#[derive(Default)]
struct Found {
    recordings: Vec<String>,
    sources: Vec<SourceRecord>,
}

fn recognise(cache: &Cache<'_>, date: NaiveDate, file: DayPath) -> Option<Found> {
    let path = cache.path(date, file);
    path.symlink_metadata().ok().filter(fs::Metadata::is_file)?;
    let date = date.to_string();
    let fits = |header: &Header| header.patient == cache.patient && header.date == date;
    let mut found = Found::default();
    match file {
        DayPath::Synchronised => {
            let day = DayFile::open(&path).ok().filter(|day| fits(day.header()))?;
            let sources = day.sources().ok()?.into_iter();
            found.sources.extend(sources.map(|file| SourceRecord {
                path: file.path,
                bytes: file.bytes,
                xxh128: file.xxh128,
                has_error: false,
            }));
        }
        DayPath::Raw | DayPath::SetAside => {
            let raw = RawDayFile::open(&path).ok().filter(|raw| fits(raw.header()))?;
            for recording in raw.recordings() {
                found.recordings.push(recording.info.id.clone());
                found.sources.extend(SourceRecord::all_of(&recording.info, &recording.findings));
            }
        }
        DayPath::Page => {
            fs::read_to_string(path).ok().filter(|p| is_instep_page(p) && p.contains(&date))?;
        }
        DayPath::Facts => {
            #[derive(Deserialize)]
            struct Facts {
                #[expect(dead_code, reason = "a person's file is unlikely to have it")]
                program_version: String,
                patient: String,
                date: String,
            }
            let facts: Option<Facts> = serde_json::from_slice(&fs::read(path).ok()?).ok();
            facts.filter(|facts| facts.patient == cache.patient && facts.date == date)?;
        }
    }
    Some(found)
}
