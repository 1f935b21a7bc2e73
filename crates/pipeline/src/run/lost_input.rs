//! Finds what a stored day holds and the input no longer does, since the day may be its last copy.
//!
//! A file that is unchanged, or has only had bytes added, has lost nothing however it is read: so a
//! corrected mapping or zone raises no alarm. After any other change, `compare` looks for each of the
//! raw day's samples in the recordings as they are now.

mod compare;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use chrono::NaiveDate;
use instep_dayfile::RawDayFile;
use instep_model::{Finding, Fingerprint, Severity};
use instep_results::cache::Cache;
use instep_results::failure::{Failure, guarded};
use instep_results::layout::DayPath;
use instep_results::manifest::{DayRecord, SourceRecord};

use super::recording::Recording;

/// A patient's input, as this run read it.
pub(super) struct PresentInput<'a> {
    folder: &'a Path,
    recordings: &'a [Recording],
    files: Vec<SourceRecord>,
    /// By a file's path and former hash. One file may hold many days, and is hashed once.
    has_only_grown: BTreeMap<(String, String), bool>,
}

/// What the input lacks of one stored day.
#[derive(Debug, Default)]
pub(super) struct Shortfall {
    /// The files at fault; none if nothing is lacking.
    pub(super) files: Vec<String>,
    /// If those are there but have changed, what went with the change, as "60 samples of android/acc".
    pub(super) lost: Vec<String>,
}

impl<'a> PresentInput<'a> {
    /// The `recordings` that were read in the patient's `folder`.
    pub(super) fn new(folder: &'a Path, recordings: &'a [Recording]) -> Self {
        let files = sources(recordings.iter());
        Self { folder, recordings, files, has_only_grown: BTreeMap::new() }
    }

    /// Compares it with the stored day of `date`.
    pub(super) fn shortfall(&mut self, cache: &Cache<'_>, date: NaiveDate) -> Shortfall {
        let day = &cache.manifest.days[&date];
        let sources: Vec<_> =
            day.sources.iter().filter(|source| !is_outside(&source.path)).collect();
        let mut missing = sources.clone();
        missing.retain(|source| !source.is_among(&self.files));
        // A corrected mapping may leave a file unused, which is no loss while the file is there.
        // Nor is a sound file to blame when it is unused because another has gone.
        let mut gone = missing.clone();
        gone.retain(|source| !self.holds(source));
        if !gone.is_empty() || day.recordings.keys().all(|id| self.has_read_whole(id)) {
            missing = gone;
        }
        let missing: Vec<_> = missing.iter().map(|source| source.path.clone()).collect();
        if !missing.is_empty() {
            return Shortfall { files: missing, lost: Vec::new() };
        }
        let mut changed: Vec<_> =
            sources.into_iter().filter(|source| !self.holds(source)).collect();
        if changed.is_empty() {
            return Shortfall::default();
        }
        // The first is named in the warning, and a file that shrank is the likeliest cause.
        changed.sort_by_key(|old| {
            !self.files.iter().any(|now| now.path == old.path && now.bytes < old.bytes)
        });
        let paths: Vec<&str> = changed.iter().map(|source| source.path.as_str()).collect();
        guarded(|| self.lost_from_raw_day(cache, date, &paths)).unwrap_or_else(|_| Shortfall {
            files: paths.iter().map(|&path| path.to_owned()).collect(),
            lost: vec!["samples that no readable raw day file is left to check".to_owned()],
        })
    }

    fn has_read_whole(&self, id: &str) -> bool {
        let is_sound = |finding: &Finding| finding.severity < Severity::Error;
        self.recordings.iter().any(|now| now.info.id == id && now.findings.iter().all(is_sound))
    }

    /// Whether every byte of the `old` file is still there: under any name, or with more after it.
    fn holds(&mut self, old: &SourceRecord) -> bool {
        if self.files.iter().any(|now| now.xxh128 == old.xxh128) {
            return true;
        }
        let path = self.folder.join(&old.path);
        *self.has_only_grown.entry((old.path.clone(), old.xxh128.clone())).or_insert_with(|| {
            let start = File::open(path).and_then(|file| Fingerprint::of(file.take(old.bytes)));
            start.is_ok_and(|hash| hash == old.xxh128)
        })
    }

    fn lost_from_raw_day(
        &self,
        cache: &Cache<'_>,
        date: NaiveDate,
        changed: &[&str],
    ) -> Result<Shortfall, Failure> {
        let listed = &cache.manifest.days[&date].files;
        let file = DayPath::RAW.into_iter().find(|file| listed.contains_key(file));
        let raw = RawDayFile::open(&cache.path(date, file.unwrap_or(DayPath::Raw)))?;
        let mut shortfall = Shortfall::default();
        for old in raw.recordings() {
            let is_own = |path: &&&str| old.info.files.iter().any(|file| file.path == **path);
            let own: Vec<_> = changed.iter().filter(is_own).map(|&path| path.to_owned()).collect();
            if own.is_empty() {
                continue;
            }
            let lost = compare::lost(&raw, old, self.recordings)?;
            if !lost.is_empty() {
                shortfall.files.extend(own);
                shortfall.lost.extend(lost);
            }
        }
        Ok(shortfall)
    }
}

/// A file outside the patient's folder holds no samples: it is a table in which a mapping finds a start.
fn is_outside(path: &str) -> bool {
    path.starts_with("../")
}

/// The files that `recordings` were read from.
pub(super) fn sources<'a>(recordings: impl Iterator<Item = &'a Recording>) -> Vec<SourceRecord> {
    recordings.flat_map(|r| SourceRecord::all_of(&r.info, &r.findings)).collect()
}

/// The warning that a `day` stays as it was.
pub(super) fn warning(date: NaiveDate, day: &DayRecord) -> Finding {
    let (files, is_one) = match &day.lacking[..] {
        [first, rest @ ..] if !rest.is_empty() => {
            (format!("{first} and {} more", rest.len()), false)
        }
        only => (only.concat(), true),
    };
    let (is, has) = if is_one { ("is", "has") } else { ("are", "have") };
    let cause = match day.lost.is_empty() {
        true => format!("{files} {is} missing or unreadable"),
        false => format!(
            "{files} {has} shrunk or been overwritten. They may be the last copy of {}",
            day.lost.join(", ")
        ),
    };
    let message =
        format!("The results for {date} stay as an earlier run wrote them, because {cause}.");
    let fix = "Put that input back, or give --prune to go on without it. Until then the day takes \
               up no new recording, setting or override.";
    Finding::warning("left_from_earlier_run", message).with_fix(fix)
}
