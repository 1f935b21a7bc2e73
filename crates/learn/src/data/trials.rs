//! Examples from a folder of C3D trials, with a folder or a file for each patient.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use instep_console::terminal::counting;
use instep_model::Finding;
use walkdir::WalkDir;

use super::labels::Labels;
use super::{Collection, Example, MarkerFeed, Markers};
use crate::settings::Settings;

pub(super) struct Trials(Vec<Entry>);

struct Entry {
    patient: String,
    /// Its path below the folder.
    name: String,
    path: PathBuf,
}

impl Trials {
    /// `None` if the folder holds no C3D file.
    pub(super) fn find(folder: &Path) -> Option<Self> {
        let is_shown = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0 || !(name.starts_with('.') || instep_ingest::is_system_folder(&name))
        };
        let all = WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name();
        // A broken link or a folder that cannot be listed stays in, to be reported when it is read.
        let listed = |entry: walkdir::Result<walkdir::DirEntry>| match entry {
            Ok(entry) => Some(entry.into_path()).filter(|path| is_c3d(path)),
            Err(error) => error.path().map(Path::to_owned),
        };
        let paths = all.into_iter().filter_entry(is_shown).filter_map(listed);
        let entry = |path: PathBuf| {
            let below: Vec<_> =
                path.strip_prefix(folder).ok()?.iter().map(|part| part.to_string_lossy()).collect();
            let patient = if below.len() > 1 {
                below[0].clone()
            } else {
                path.file_stem()?.to_string_lossy()
            };
            Some(Entry { patient: patient.into(), name: below.join("/"), path: path.clone() })
        };
        Some(Self(paths.filter_map(entry).collect()))
            .filter(|trials| trials.0.iter().any(|entry| is_c3d(&entry.path)))
    }

    /// Keeps the trials of labelled patients, and says whether there are any.
    pub(super) fn keep(&mut self, labels: &Labels) -> bool {
        self.0.retain(|entry| labels.of(&entry.patient).is_some());
        !self.0.is_empty()
    }

    /// Each trial's patient and markers. One that cannot be read has none, and is reported later.
    pub(super) fn markers(&self) -> impl Iterator<Item = (&str, Vec<String>)> {
        self.0.iter().map(|entry| {
            let names = Markers::read(&entry.path).map(|markers| markers.names());
            (entry.patient.as_str(), names.unwrap_or_default())
        })
    }

    pub(super) fn read(
        &self,
        settings: &Settings,
        labels: &Labels,
        collection: &mut Collection,
        findings: &mut Vec<Finding>,
    ) -> Result<MarkerFeed> {
        ensure!(
            settings.train_posture.or(settings.test_posture).is_none() && settings.test_s.is_none(),
            "Postures and `test_s` are only known for day files. Remove those keys."
        );
        let feed = MarkerFeed {
            markers: settings.sensors.clone(),
            signal: settings.signal,
            part: settings.part,
            rate_hz: settings.rate_hz,
            window_samples: settings.window_samples(),
        };
        for Entry { patient, name, path } in counting("Reading trials", self.0.iter()) {
            let Some(marked) = labels.of(patient) else { continue };
            let Some(label) = marked.at(0.0) else { continue };
            let left_out = |why| format!("It was left out. {why}");
            match Markers::read(path).map(|markers| markers.window(&feed)) {
                Ok(Ok((start, values))) => {
                    let example =
                        Example { origin: name.clone(), start, values, ..Example::default() };
                    collection.add(&marked.subject, label, example);
                }
                Ok(Err(why)) => {
                    findings.push(Finding::warning("trial_unfit", left_out(why)).in_source(name))
                }
                Err(why) => {
                    findings.push(Finding::error("unreadable", left_out(why)).in_source(name))
                }
            }
            collection.check_size()?;
        }
        Ok(feed)
    }
}

fn is_c3d(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("c3d"))
}
