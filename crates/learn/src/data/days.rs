//! Windows from a folder of results.

use std::path::Path;

use anyhow::{Context, Result};
use instep_console::files::days_in;
use instep_console::terminal::counting;
use instep_console::usage::Usage;
use instep_infer::{Feed, Input};
use instep_model::Finding;
use instep_pipeline::DayEntry;
use instep_posture::Postures;
use instep_stage::{Day, StageError, Stream};

use super::labels::{Labels, PatientLabels};
use super::{Collection, Example};
use crate::preprocessing::AXES;
use crate::settings::Settings;

pub(super) struct Days(Vec<DayEntry>);

impl Days {
    pub(super) fn find(results: &Path) -> Result<Self, Usage> {
        days_in(results).map(Self)
    }

    pub(super) fn entries(&self) -> &[DayEntry] {
        &self.0
    }

    /// Keeps the days of labelled patients, and says whether there are any.
    pub(super) fn keep(&mut self, labels: &Labels) -> bool {
        self.0.retain(|day| labels.of(&day.patient).is_some());
        !self.0.is_empty()
    }

    /// Each day's patient, and its devices that have `stream` on three axes.
    pub(super) fn devices(&self, stream: &str) -> impl Iterator<Item = (&str, Vec<String>)> {
        self.0.iter().map(move |entry| {
            (entry.patient.as_str(), streams(entry, stream).map(|one| one.device).collect())
        })
    }

    pub(super) fn read(
        &self,
        settings: &Settings,
        labels: &Labels,
        collection: &mut Collection,
        findings: &mut Vec<Finding>,
    ) -> Result<Feed> {
        let input = |device: &String| {
            let mut all = self.0.iter().flat_map(|entry| streams(entry, &settings.stream));
            let Stream { device, name, unit, channels, .. } =
                all.find(|stream| stream.device == *device).with_context(|| {
                    let known =
                        self.devices(&settings.stream).next().unwrap_or_default().1.join(", ");
                    format!(
                        "No labelled day has {device}/{} on three axes. The first has: {known}.",
                        settings.stream
                    )
                })?;
            Ok(Input { device, stream: name, channels, unit })
        };
        let feed = Feed {
            rate_hz: settings.rate_hz,
            window_samples: settings.window_samples(),
            hop_samples: settings.hop_samples(),
            inputs: settings.sensors.iter().map(input).collect::<Result<_>>()?,
        };
        for entry in counting("Reading days", self.0.iter()) {
            let Some(marked) = labels.of(&entry.patient) else { continue };
            let origin = format!("{}/{}", entry.patient, entry.date);
            let day = entry.open().map_err(|error| StageError::new(error.cause.to_string()));
            let found =
                day.and_then(|day| add(&day, (&feed, settings), (marked, &origin), collection));
            let left_out =
                |why| vec![Finding::error("unreadable", format!("It was left out: {why}"))];
            findings.extend(
                found.unwrap_or_else(left_out).into_iter().map(|one| one.in_source(&origin)),
            );
            collection.check_size()?;
        }
        Ok(feed)
    }
}

/// A day that cannot be opened has none, and is reported when it is read.
fn streams(entry: &DayEntry, name: &str) -> impl Iterator<Item = Stream> {
    let all = entry.open().map(|day| day.streams().to_vec()).unwrap_or_default();
    all.into_iter().filter(move |stream| stream.name == name && stream.channels.len() == AXES)
}

/// Returns what a person should know of the day.
fn add(
    day: &dyn Day,
    (feed, settings): (&Feed, &Settings),
    (marked, origin): (&PatientLabels, &str),
    collection: &mut Collection,
) -> Result<Vec<Finding>, StageError> {
    if let Some(lacking) = feed.lacking(day.streams()) {
        let finding =
            Finding::warning("labelled_day_lacks_device", format!("It was left out. {lacking}"));
        return Ok(vec![finding.with_fix("Choose `sensors` that every day has.")]);
    }
    let postures = match settings.train_posture.or(settings.test_posture) {
        Some(_) => Postures::of(day, &settings.posture)?,
        None => Postures::default(),
    };
    let (windows, window_s) = (feed.windows(day)?, feed.window_s());
    for (start, values) in windows.iter() {
        if let Some(label) = marked.at(start + window_s / 2.0) {
            let posture =
                postures.at(start).filter(|first| postures.at(start + window_s) == Some(*first));
            let example =
                Example { origin: origin.to_owned(), start, posture, values, ..Example::default() };
            collection.add(&marked.subject, label, example);
        }
    }
    Ok(postures.findings().iter().cloned().chain(windows.finding()).collect())
}
