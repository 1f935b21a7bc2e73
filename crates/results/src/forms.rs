//! A stored stream in each form that a plug-in can ask for, as one run in which a gap is NaN.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use instep_dayfile::{DayFile, RawDayFile, StoreError, StoredClock, StoredStream};
use instep_model::{CommonTime, Site, Span, flags, names};
use instep_signal::stages::{CleaningStage, unfiltered_recipe};
use instep_signal::{Cleaned, Grid, IdleSleep, Processed, native_rate_hz};
use instep_stage::{Run, StageError};
use rayon::prelude::*;
use serde::Deserialize;

use crate::kept::Kept;

/// As for the day file.
const RATES_HZ: std::ops::RangeInclusive<u32> = 1..=1000;

/// 2 GB: a whole day of sixteen channels at 380 Hz.
const MOST_VALUES: usize = 1 << 29;

/// The memory for cleaned samples: 14 hours of the phone's, the ankle's and the wrist's acceleration.
const CLEANED_BYTES: usize = 256 << 20;

/// The memory for resampled ones: 14 hours of two streams.
const RUN_BYTES: usize = 128 << 20;

/// Takes raw samples through the day's own cleaning and clocks, but through no filter.
#[derive(Debug)]
pub(crate) struct Unfiltered {
    raw_path: PathBuf,
    opened: OnceLock<(RawDayFile, Vec<CleaningStage>)>,
    /// By device and stream, each with its own rate.
    cleaned: Kept<(String, String), (Cleaned, u32)>,
    /// By device, stream and the rate that was asked for.
    runs: Kept<(String, String, Option<u32>), Run>,
}

/// What the unfiltered forms need of the pipeline that a day file holds.
#[derive(Deserialize)]
struct StoredPipeline {
    stage: Vec<CleaningStage>,
}

impl Unfiltered {
    pub(crate) fn at(raw_path: PathBuf) -> Self {
        let (cleaned, runs) = (Kept::new(CLEANED_BYTES), Kept::new(RUN_BYTES));
        Self { raw_path, opened: OnceLock::new(), cleaned, runs }
    }

    /// `stream` of `file` at `rate_hz`, or else at its own rate.
    pub(crate) fn run(
        &self,
        file: &DayFile,
        stream: &StoredStream,
        rate_hz: Option<u32>,
    ) -> Result<Run, StageError> {
        let (device, name) = (stream.device.clone(), stream.name.clone());
        // Every analysis reads acceleration, but only gait that of the feet.
        let is_on_foot = file.device(&device).is_some_and(|own| own.site == Some(Site::Foot));
        let is_shared = name == names::ACC && !is_on_foot;
        let run =
            self.runs.get_or_make((device.clone(), name.clone(), rate_hz), is_shared, || {
                let stored = synchronised(file, stream, false).map_err(unread)?;
                let grid = |own_hz| grid(file, rate_hz.unwrap_or(own_hz), stream.channels.len());
                let clean = || self.clean(file, stream, &stored);
                let run = if is_shared {
                    let cleaned = self.cleaned.get_or_make((device, name), true, clean)?;
                    let grid = grid(cleaned.1)?;
                    as_in_day_file(&stored, grid, cleaned.0.on(grid))
                } else {
                    let ((cleaned, own_hz), _) = clean()?;
                    let grid = grid(own_hz)?;
                    as_in_day_file(&stored, grid, cleaned.into_grid(grid))
                };
                let bytes = size_of_val(run.values()) + run.len() * size_of::<(u16, f32)>();
                Ok::<_, StageError>((run, bytes))
            })?;
        Ok(Arc::unwrap_or_clone(run))
    }

    fn clean(
        &self,
        file: &DayFile,
        stream: &StoredStream,
        stored: &Run,
    ) -> Result<((Cleaned, u32), usize), StageError> {
        let StoredStream { device, name, unit, channels, .. } = stream;
        tracing::debug!("reading {device}/{name} from the raw day");
        let ((raw, stages), clocks) = (self.open(file)?, file.clocks(device).map_err(unread)?);
        let (mut parts, mut sleeps, mut info) = (Vec::new(), Vec::new(), None);
        for clock in &clocks {
            let recordings = raw.recordings().iter().filter(|one| one.info.id == clock.recording);
            for own in recordings.flat_map(|recording| &recording.streams).filter(|own| {
                (own.part, &own.info.device, &own.info.name) == (clock.part, device, name)
                    && (&own.info.unit, &own.info.channels) == (unit, channels)
            }) {
                parts.push((raw.samples(own, 0..own.samples).map_err(unread)?, &clock.map));
                sleeps.push(idle_sleep(stored, clock));
                info = Some(own.info.clone());
            }
        }
        let info = info.ok_or_else(|| {
            StageError::new(format!("The raw day file lacks {device}/{name}. Run Instep again."))
        })?;
        let longest = parts.iter().map(|(samples, _)| samples).max_by_key(|samples| samples.len());
        let native = longest.and_then(|samples| native_rate_hz(info.timing, samples.times()));
        let native =
            (native.unwrap_or(1.0).round() as u32).clamp(*RATES_HZ.start(), *RATES_HZ.end());
        let mut recipe = unfiltered_recipe(stages, name);
        recipe.cleaning.non_wear = None;
        let cleaned = Cleaned::new(recipe, Grid::covering(span(file), native), info, parts, sleeps);
        let bytes = cleaned.bytes();
        Ok(((cleaned, native), bytes))
    }

    fn open(&self, file: &DayFile) -> Result<&(RawDayFile, Vec<CleaningStage>), StageError> {
        if let Some(opened) = self.opened.get() {
            return Ok(opened);
        }
        let raw = RawDayFile::open(&self.raw_path).map_err(|error| {
            let fix = "Run Instep again; a program needs reads_raw = true";
            StageError::new(format!(
                "The raw day file is needed, and cannot be read: {}. {fix}.",
                error.cause
            ))
        })?;
        let pipeline = toml::from_str(&file.pipeline().map_err(unread)?);
        let StoredPipeline { stage } = pipeline.map_err(|error: toml::de::Error| {
            StageError::new(format!("The day file's pipeline cannot be read: {}.", error.message()))
        })?;
        Ok(self.opened.get_or_init(|| (raw, stage)))
    }
}

/// The stream as the day file has it, or with what its filters removed.
pub(crate) fn synchronised(
    file: &DayFile,
    stream: &StoredStream,
    is_recombined: bool,
) -> Result<Run, StoreError> {
    let (axis, StoredStream { device, name, .. }) = (file.axis(), stream);
    let mut values = file.values(device, name, 0..axis.rows)?;
    let is_part = |other: &&StoredStream| {
        is_recombined && other.device == *device && other.removed_from.as_ref() == Some(name)
    };
    for removed in file.streams().iter().filter(is_part) {
        let part = file.values(device, &removed.name, 0..axis.rows)?;
        values.iter_mut().zip(part).for_each(|(value, part)| *value += part);
    }
    let flags = file.flags(device, name, 0..axis.rows)?;
    let bounds = file.sync_uncertainty_s(device, 0..axis.rows)?;
    let run = Run::new(axis.seconds(0), axis.rate_hz, stream.channels.len(), values);
    Ok(run.with_quality(flags, bounds))
}

/// When the part with this `clock` slept. The flags tell, since a sleep's event may be on the day before.
fn idle_sleep(stored: &Run, clock: &StoredClock) -> IdleSleep {
    let (mut spans, mut row) = (Vec::new(), 0);
    let is_asleep = |bits: &u16| bits & flags::IDLE_SLEEP != 0;
    for alike in stored.flags().chunk_by(|a, b| is_asleep(a) == is_asleep(b)) {
        let [start, end] =
            [row, row + alike.len()].map(|row| CommonTime::from_seconds(stored.time(row)));
        row += alike.len();
        for piece in clock.map.pieces().iter().filter(|_| is_asleep(&alike[0])) {
            let own = piece.common_span().intersection(Span::new(start, end));
            spans.extend(
                own.map(|own| Span::new(piece.to_device(own.start), piece.to_device(own.end))),
            );
        }
    }
    IdleSleep::new(spans)
}

fn span(file: &DayFile) -> Span<CommonTime> {
    let (axis, day) = (file.axis(), file.header().span);
    let [first, end] = [0, axis.rows].map(|row| CommonTime::from_seconds(axis.seconds(row)));
    Span::new(first.plus_seconds(-1.0 / axis.rate_hz).max(day.start), end.min(day.end))
}

fn grid(file: &DayFile, rate_hz: u32, channels: usize) -> Result<Grid, StageError> {
    let grid = RATES_HZ.contains(&rate_hz).then(|| Grid::covering(span(file), rate_hz));
    grid.filter(|grid| grid.len() * channels <= MOST_VALUES).ok_or_else(|| {
        StageError::new(format!("This day cannot be given at {rate_hz} Hz. Ask for another rate."))
    })
}

/// Only the day file knows what an override excluded, when a device was not worn, and the bounds.
/// Each row takes those of the nearest in `stored`.
fn as_in_day_file(stored: &Run, grid: Grid, processed: Processed) -> Run {
    const ROWS_AT_ONCE: usize = 1 << 16;
    let (Processed { mut values, flags: mut bits, .. }, channels) = (processed, stored.channels());
    let (first, last) = (stored.time(0), stored.len().saturating_sub(1));
    let mut bounds = vec![f32::INFINITY; grid.len()];
    let cells = values.par_chunks_mut(ROWS_AT_ONCE * channels);
    let quality = bits.par_chunks_mut(ROWS_AT_ONCE).zip(bounds.par_chunks_mut(ROWS_AT_ONCE));
    let slices = Vec::from_iter(grid.slices(ROWS_AT_ONCE).filter(|_| !stored.is_empty()));
    cells.zip(quality).zip(slices).for_each(|((values, (bits, bounds)), slice)| {
        for (row, time) in slice.seconds().enumerate() {
            let nearest = (((time - first) * stored.rate_hz() + 0.5) as usize).min(last);
            bits[row] |= stored.flags()[nearest] & flags::NOT_WORN;
            bounds[row] = stored.sync_uncertainty_s()[nearest];
            if stored.values()[nearest * channels].is_nan() {
                values[row * channels] = f32::NAN;
            }
        }
    });
    let start = grid.time(0).seconds();
    Run::new(start, grid.rate_hz().into(), channels, values).with_quality(bits, bounds)
}

pub(crate) fn unread(error: StoreError) -> StageError {
    StageError::new(format!("The day cannot be read: {}.", error.cause))
}
