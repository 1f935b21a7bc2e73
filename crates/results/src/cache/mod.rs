//! What Instep remembers of one patient between runs; `docs/reruns.md` gives the rules.

mod recover;

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::PathBuf;

use chrono::NaiveDate;
use instep_model::{Finding, Severity};

use crate::Reason;
use crate::hashes::Hashes;
use crate::layout::{DayPath, Results, SERIES_FOLDER, write_if_changed};
use crate::manifest::{DayRecord, Manifest};

/// One patient's manifest, and the hashes of their files.
#[derive(Debug)]
pub struct Cache<'a> {
    results: &'a Results,
    patient: &'a str,
    pub manifest: Manifest,
    pub hashes: Hashes,
    /// Why the manifest on disk could not be taken at its word.
    pub doubt: Option<Reason>,
}

/// How a file that Instep wrote compares with what it wrote.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    Intact,
    Altered,
    Absent,
}

impl<'a> Cache<'a> {
    /// Reads the state of `patient`, and writes nothing. Whoever goes on to write holds their lock.
    pub fn load(results: &'a Results, patient: &'a str) -> Self {
        let (manifest, doubt) = match fs::read(results.manifest(patient)) {
            Err(_) => (Manifest::default(), Some(Reason::New)),
            Ok(bytes) => match Manifest::from_json(&bytes) {
                None => (Manifest::default(), Some(Reason::ManifestUnreadable)),
                Some(manifest) if manifest.is_finished => (manifest, None),
                Some(manifest) => (manifest, Some(Reason::Interrupted)),
            },
        };
        let hashes = Hashes::load(&results.stamps(patient));
        let mut cache = Self { results, patient, manifest, hashes, doubt };
        if cache.doubt.is_some() {
            recover::adopt_unlisted(&mut cache);
        }
        if cache.doubt == Some(Reason::New) && !cache.manifest.days.is_empty() {
            cache.doubt = Some(Reason::ManifestUnreadable);
        }
        cache
    }

    /// Stores the manifest, and the hashes.
    pub fn save(&self) -> io::Result<()> {
        write_if_changed(&self.results.manifest(self.patient), self.manifest.to_json()?)?;
        write_if_changed(&self.results.stamps(self.patient), self.hashes.to_json()?)
    }

    pub fn patient(&self) -> &str {
        self.patient
    }

    /// Whether the folder was written under another name, as a person's copy of it was.
    pub fn is_renamed(&self) -> bool {
        self.manifest.settings.as_ref().is_some_and(|settings| settings.patient != self.patient)
    }

    pub fn path(&self, date: NaiveDate, file: DayPath) -> PathBuf {
        self.results.day(self.patient, date, file)
    }

    /// The file that has this `name` below the patient's folder.
    pub fn path_of(&self, name: &str) -> PathBuf {
        self.results.of_patient(self.patient, name)
    }

    /// The record of a day, which is made if there is none.
    pub fn day(&mut self, date: NaiveDate) -> &mut DayRecord {
        self.manifest.days.entry(date).or_default()
    }

    /// The present hash of a result.
    pub fn hash(&self, date: NaiveDate, file: DayPath) -> io::Result<String> {
        self.hashes.of(&stamp_name(&file.name(date)), &self.path(date, file))
    }

    /// Has the raw day files hashed again, since a disk can damage a file and leave its time stamp.
    pub fn distrust_raw_files(&self) {
        for &date in self.manifest.days.keys() {
            DayPath::RAW.iter().for_each(|&file| self.hashes.forget(&stamp_name(&file.name(date))));
        }
    }

    /// The state of a file, if the manifest lists it.
    pub fn condition(&self, date: NaiveDate, file: DayPath) -> Option<Condition> {
        let written = self.manifest.days.get(&date)?.files.get(&file)?;
        Some(self.compare(&file.name(date), written))
    }

    /// Whether `file` belongs to a report that is still to be written from its draft.
    pub fn is_awaited(&self, date: NaiveDate, file: DayPath) -> bool {
        DayPath::REPORT.contains(&file)
            && self.manifest.days.get(&date).is_some_and(|day| day.report_waits)
            && self.results.draft(self.patient, date).is_file()
    }

    /// Whether each of these files, by its name, has its hash.
    pub fn has_intact(&self, files: &BTreeMap<String, String>) -> bool {
        files.iter().all(|(name, hash)| self.is_intact(name, hash))
    }

    /// Whether the file with this `name` has this `hash`.
    pub fn is_intact(&self, name: &str, hash: &str) -> bool {
        self.compare(name, hash) == Condition::Intact
    }

    /// Whether something other than content with this `hash` has this `name`.
    pub fn is_taken(&self, name: &str, hash: &str) -> bool {
        self.path_of(name).symlink_metadata().is_ok()
            && self.compare(name, hash) != Condition::Intact
    }

    /// Whether something that Instep did not write has the name of this result.
    pub fn is_foreign(&self, date: NaiveDate, file: DayPath) -> bool {
        let is_listed = self.manifest.days.get(&date).is_some_and(|d| d.files.contains_key(&file));
        !is_listed && self.path(date, file).symlink_metadata().is_ok()
    }

    /// Removes the listed files of a day but for those to `keep`. One that was altered may hold
    /// somebody's work that nothing will replace, so it is left, and only struck from the list.
    pub fn remove(&mut self, date: NaiveDate, keep: &[DayPath]) -> Vec<Finding> {
        let Some(day) = self.manifest.days.get(&date).cloned() else { return Vec::new() };
        let mut findings = Vec::new();
        if !keep.contains(&DayPath::Synchronised) {
            findings.extend(day.analyses.keys().flat_map(|name| self.remove_analysis(date, name)));
        }
        for (file, hash) in day.files.iter().filter(|(file, _)| !keep.contains(file)) {
            let finding = self.remove_file(&file.name(date), hash);
            if finding.as_ref().is_none_or(|finding| finding.severity < Severity::Error) {
                self.day(date).files.remove(file);
            }
            findings.extend(finding);
        }
        self.manifest.days.retain(|&other, day| other != date || !day.files.is_empty());
        findings
    }

    /// The same for the files of one analysis.
    pub fn remove_analysis(&mut self, date: NaiveDate, stage: &str) -> Vec<Finding> {
        let files = self.day(date).analyses.remove(stage).unwrap_or_default().files;
        let findings =
            files.iter().filter_map(|(name, hash)| self.remove_file(name, hash)).collect();
        // A folder that still holds a file refuses to go.
        let _ = fs::remove_dir(self.path_of(SERIES_FOLDER));
        findings
    }

    /// Removes the result that was `written` with this hash, or says why not.
    pub fn remove_file(&self, name: &str, written: &str) -> Option<Finding> {
        let condition = self.compare(name, written);
        self.hashes.forget(&stamp_name(name));
        match condition {
            Condition::Absent => None,
            Condition::Altered => {
                let message = format!(
                    "{name} is no longer a result, but was altered, so it was not removed."
                );
                let finding = Finding::warning("altered_result_left", message);
                Some(finding.with_fix("Move it elsewhere, or delete it."))
            }
            Condition::Intact => fs::remove_file(self.path_of(name)).err().map(|error| {
                Finding::error("not_removed", format!("{name} was not removed: {error}."))
            }),
        }
    }

    fn compare(&self, name: &str, written: &str) -> Condition {
        match self.hashes.of(&stamp_name(name), &self.path_of(name)) {
            Ok(hash) if hash == written => Condition::Intact,
            Err(error) if error.kind() == ErrorKind::NotFound => Condition::Absent,
            _ => Condition::Altered,
        }
    }
}

fn stamp_name(name: &str) -> String {
    format!("result/{name}")
}
