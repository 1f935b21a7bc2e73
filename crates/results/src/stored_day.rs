//! A day in a folder of results, as a plug-in sees it.

use std::path::{Path, PathBuf};
use std::{fs, io};

use chrono::NaiveDate;
use instep_dayfile::{DayFile, Header, RawDayFile, StoreError, StoredStream};
use instep_model::{CommonTime, Span};
use instep_signal::stages::{CleaningStage, unfiltered_recipe};
use instep_signal::{Grid, native_rate_hz};
use instep_stage::{Day, Form, Run, StageError, Stream};
use serde::Deserialize;

use crate::layout::{DayPath, Results};

/// As for the day file.
const RATES_HZ: std::ops::RangeInclusive<u32> = 1..=1000;

/// 2 GB: a whole day of sixteen channels at 380 Hz.
const MOST_VALUES: usize = 1 << 29;

/// A day file, open for a [`instep_stage::Stage`]. The unfiltered forms come from the raw day file
/// that belongs to it.
#[derive(Debug)]
pub struct StoredDay {
    path: PathBuf,
    patient: String,
    file: DayFile,
    streams: Vec<Stream>,
}

/// What the unfiltered forms need of the pipeline that a day file holds.
#[derive(Deserialize)]
struct StoredPipeline {
    stage: Vec<CleaningStage>,
}

/// Where one day file lies.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct DayEntry {
    /// The name of its folder, which is the patient's ID.
    pub patient: String,
    /// Its date.
    pub date: NaiveDate,
    /// The file.
    pub path: PathBuf,
}

/// Every day file in a folder of `results`, by patient and date.
pub fn list_days(results: &Path) -> io::Result<Vec<DayEntry>> {
    let mut days = Vec::new();
    for folder in fs::read_dir(results)? {
        let folder = folder?;
        let patient = folder.file_name().display().to_string();
        if !folder.path().is_dir() || patient.starts_with('.') {
            continue;
        }
        for file in fs::read_dir(folder.path())? {
            let name = file?.file_name();
            let date = name.to_str().and_then(|name| name.strip_suffix(".h5")?.parse().ok());
            days.extend(date.map(|date| {
                let path = Results::at(results).day(&patient, date, DayPath::Synchronised);
                DayEntry { patient: patient.clone(), date, path }
            }));
        }
    }
    days.sort();
    days.dedup();
    Ok(days)
}

impl DayEntry {
    /// Opens it as a day of [`Self::patient`], even if the folder was renamed after the run.
    pub fn open(&self) -> Result<StoredDay, StoreError> {
        Ok(StoredDay { patient: self.patient.clone(), ..StoredDay::open(&self.path)? })
    }
}

impl StoredDay {
    /// Opens the day file at `path`.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        let file = DayFile::open(path)?;
        let recorded = file.streams().iter().filter(|stream| stream.removed_from.is_none());
        let streams =
            recorded.map(|s| Stream::new(&s.device, &s.name, &s.unit, &s.channels)).collect();
        Ok(Self { path: path.to_owned(), patient: file.header().patient.clone(), file, streams })
    }

    #[doc(hidden)]
    pub fn header(&self) -> &Header {
        self.file.header()
    }

    #[doc(hidden)]
    pub fn path(&self) -> &Path {
        &self.path
    }

    #[doc(hidden)]
    pub fn raw_path(day: &Path) -> PathBuf {
        day.with_file_name("raw").join(day.file_name().unwrap_or_default())
    }

    /// The whole stream as one run, in which a gap is NaN.
    fn synchronised(&self, stream: &StoredStream, is_recombined: bool) -> Result<Run, StoreError> {
        let (axis, StoredStream { device, name, .. }) = (self.file.axis(), stream);
        let mut values = self.file.values(device, name, 0..axis.rows)?;
        let is_part = |other: &&StoredStream| {
            is_recombined && other.device == *device && other.removed_from.as_ref() == Some(name)
        };
        for removed in self.file.streams().iter().filter(is_part) {
            let part = self.file.values(device, &removed.name, 0..axis.rows)?;
            values.iter_mut().zip(part).for_each(|(value, part)| *value += part);
        }
        let flags = self.file.flags(device, name, 0..axis.rows)?;
        let bounds = self.file.sync_uncertainty_s(device, 0..axis.rows)?;
        let run = Run::new(axis.seconds(0), axis.rate_hz, stream.channels.len(), values);
        Ok(run.with_quality(flags, bounds))
    }

    /// Takes the raw samples through the day's own cleaning and clocks, but through no filter.
    fn unfiltered(&self, stream: &StoredStream, rate_hz: Option<u32>) -> Result<Run, StageError> {
        let StoredStream { device, name, channels, .. } = stream;
        let raw = RawDayFile::open(&Self::raw_path(&self.path)).map_err(|error| {
            let fix = "Run Instep again; a program needs reads_raw = true";
            StageError::new(format!(
                "The raw day file is needed, and cannot be read: {}. {fix}.",
                error.cause
            ))
        })?;
        let (clocks, mut parts, mut info) =
            (self.file.clocks(device).map_err(unread)?, Vec::new(), None);
        for clock in &clocks {
            let recordings = raw.recordings().iter().filter(|one| one.info.id == clock.recording);
            for own in recordings.flat_map(|recording| &recording.streams).filter(|own| {
                (own.part, &own.info.device, &own.info.name) == (clock.part, device, name)
                    && (&own.info.unit, &own.info.channels) == (&stream.unit, channels)
            }) {
                parts.push((raw.samples(own, 0..own.samples).map_err(unread)?, &clock.map));
                info = Some(own.info.clone());
            }
        }
        let lacking = || {
            StageError::new(format!("The raw day file lacks {device}/{name}. Run Instep again."))
        };
        let info = info.ok_or_else(lacking)?;
        let longest = parts.iter().map(|(samples, _)| samples).max_by_key(|samples| samples.len());
        let native = longest.and_then(|samples| native_rate_hz(info.timing, samples.times()));
        let native =
            (native.unwrap_or(1.0).round() as u32).clamp(*RATES_HZ.start(), *RATES_HZ.end());
        let grid = self.grid(rate_hz.unwrap_or(native), channels.len())?;

        let pipeline = self.file.pipeline().map_err(unread)?;
        let StoredPipeline { stage } = toml::from_str(&pipeline).map_err(|error| {
            StageError::new(format!("The day file's pipeline cannot be read: {}.", error.message()))
        })?;
        let mut recipe = unfiltered_recipe(&stage, name);
        recipe.cleaning.non_wear = None;
        let processed = instep_signal::process(&recipe, grid, &info, parts);
        self.as_in_day_file(stream, grid, processed.values, processed.flags).map_err(unread)
    }

    fn grid(&self, rate_hz: u32, channels: usize) -> Result<Grid, StageError> {
        let (axis, day) = (self.file.axis(), self.header().span);
        let [first, end] = [0, axis.rows].map(|row| CommonTime::from_seconds(axis.seconds(row)));
        let span =
            Span::new(first.plus_seconds(-1.0 / axis.rate_hz).max(day.start), end.min(day.end));
        let grid = RATES_HZ.contains(&rate_hz).then(|| Grid::covering(span, rate_hz));
        grid.filter(|grid| grid.len() * channels <= MOST_VALUES).ok_or_else(|| {
            StageError::new(format!(
                "This day cannot be given at {rate_hz} Hz. Ask for another rate."
            ))
        })
    }

    /// Only the day file knows what an override excluded, when a device was not worn, and the
    /// bounds. Each row takes those of the day file's nearest.
    fn as_in_day_file(
        &self,
        stream: &StoredStream,
        grid: Grid,
        mut values: Vec<f32>,
        mut flags: Vec<u16>,
    ) -> Result<Run, StoreError> {
        let (stored, channels) = (self.synchronised(stream, false)?, stream.channels.len());
        let (first, last) = (stored.time(0), stored.len().saturating_sub(1));
        let mut bounds = vec![f32::INFINITY; grid.len()];
        for (row, time) in grid.seconds().enumerate().filter(|_| !stored.is_empty()) {
            let nearest = (((time - first) * stored.rate_hz() + 0.5) as usize).min(last);
            flags[row] |= stored.flags()[nearest] & instep_model::flags::NOT_WORN;
            bounds[row] = stored.sync_uncertainty_s()[nearest];
            if stored.values()[nearest * channels].is_nan() {
                values[row * channels] = f32::NAN;
            }
        }
        let start = grid.time(0).seconds();
        Ok(Run::new(start, grid.rate_hz().into(), channels, values).with_quality(flags, bounds))
    }
}

impl Day for StoredDay {
    fn patient(&self) -> &str {
        &self.patient
    }

    fn date(&self) -> &str {
        &self.header().date
    }

    fn timezone(&self) -> &str {
        &self.header().timezone
    }

    fn streams(&self) -> &[Stream] {
        &self.streams
    }

    fn runs(&self, device: &str, name: &str, form: Form) -> Result<Vec<Run>, StageError> {
        let absent = || StageError::new(format!("The day has no {device}/{name}."));
        let stream = self.file.stream(device, name).ok_or_else(absent)?;
        let whole = match form {
            Form::Synchronised => self.synchronised(stream, false).map_err(unread)?,
            Form::Recombined => self.synchronised(stream, true).map_err(unread)?,
            Form::Native => self.unfiltered(stream, None)?,
            Form::Unfiltered { rate_hz } => self.unfiltered(stream, Some(rate_hz))?,
            _ => return Err(StageError::new(format!("A stored day has no form {form:?}."))),
        };
        let channels = whole.channels();
        Ok(whole.keep(|run, row| {
            run.values()[row * channels..][..channels].iter().all(|v| v.is_finite())
        }))
    }
}

fn unread(error: StoreError) -> StageError {
    StageError::new(format!("The day cannot be read: {}.", error.cause))
}
