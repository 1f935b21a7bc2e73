//! One stream on its way into a day file. [`process`] does the heavy work, beside other streams,
//! and [`ReadyStream::write`] the little that must be done in order.

use std::io;
use std::time::Instant;

use instep_dayfile::{DayWriter, Packed};
use instep_model::{Finding, Samples, StreamInfo};
use instep_report::StreamFacts;
use instep_restructure::DayStream;
use instep_results::failure::Failure;
use instep_signal::{Grid, Processed, Slices};

use super::days::PatientDay;
use super::report::Signals;
use super::wear::Wear;
use super::{Context, left_out, report};

/// A stream of more channels than this is wide, as an insole's pressure is.
const NARROW_CHANNELS: usize = 3;

/// A narrow stream with more than this in one day is fast: 14 hours at 300 Hz. Calibration and
/// non-wear need the whole day, so a fast accelerometer is read twice.
const MOST_WHOLE_BYTES: u64 = 300_000_000;

/// A wide or fast stream is taken this many seconds at a time.
const SLICE_S: usize = 3600;

/// One stream of the day file, and its share of each part that has it.
pub(super) struct Group<'a> {
    pub(super) info: StreamInfo,
    pub(super) shares: Vec<&'a DayStream>,
}

/// A stream that is processed and compressed.
pub(super) struct ReadyStream {
    /// Without its values, or those that its filters removed.
    processed: Processed,
    values: Packed<f32>,
    removed: Vec<Packed<f32>>,
    /// For each tick, whether any channel has a value.
    has_value: Vec<bool>,
    native_rate_hz: Option<f64>,
    signals: Signals,
}

/// What is kept of a stream once it is written.
pub(super) struct WrittenStream {
    /// Its own, and then those of what its filters removed.
    pub(super) facts: Vec<StreamFacts>,
    pub(super) signals: Signals,
    pub(super) findings: Vec<Finding>,
}

/// Takes the samples of `group` from the spool to the grid.
pub(super) fn process(
    context: &Context<'_>,
    day: &PatientDay<'_>,
    grid: Grid,
    group @ Group { info, shares }: &Group<'_>,
) -> Result<ReadyStream, Failure> {
    let started = Instant::now();
    let recipe = context.plan.recipe(&info.name);
    let sleep = |share: &&DayStream| {
        let excluded = day.clocks.excluded.get(&(*share).into()).map_or(&[][..], Vec::as_slice);
        day.recordings[share.recording].idle_sleep(share.part, share.stream).without(excluded)
    };
    let length_s = shares.iter().map(|share| share.span.seconds()).sum();
    let mut slices = Slices::new(&recipe, grid, info)
        .asleep(shares.iter().map(sleep).collect())
        .lasting(length_s);
    let mut signals = Signals::default();
    let (is_reported, mut native_rate_hz) = (context.plan.writes_reports(), None);
    let slice_rows = group.slice_rows(day, grid);
    let mut read = |slice: Grid, margin_s: f64| {
        let of_share = |share: &&DayStream| {
            let (spool, map) = (day.spool(share), &day.alignment(share).map);
            let samples = match instep_signal::device_span(map, slice, margin_s) {
                _ if slice == grid => share.read_with_margin(spool, margin_s)?,
                Some(span) => spool.read(share.part, share.stream, span)?,
                None => Samples::with_capacity(info.channels.len(), 0),
            };
            let samples = day.clocks.kept((*share).into(), samples);
            if is_reported {
                signals.see_samples(day, share, &samples);
            }
            Ok((samples, map))
        };
        shares.iter().map(of_share).collect::<io::Result<Vec<_>>>()
    };
    if slice_rows < grid.len() {
        slices.survey(slice_rows, &mut read)?;
    }
    for slice in grid.slices(slice_rows) {
        let parts = read(slice, slices.margin_s())?;
        native_rate_hz = native_rate_hz.or_else(|| {
            instep_signal::native_rate_hz(day.info(shares[0]).timing, parts[0].0.times())
        });
        slices.add(slice, parts);
    }
    let mut processed = slices.finish();
    if is_reported {
        signals.see_values(grid, info, &processed);
    }
    let rows = processed.values.chunks_exact(info.channels.len());
    let has_value = rows.map(|row| !row[0].is_nan() || row.iter().any(|v| !v.is_nan())).collect();
    let pack = |values: &mut Vec<f32>| Packed::values(&std::mem::take(values), info.channels.len());
    let values = pack(&mut processed.values);
    let removed = processed.removed.iter_mut().map(|removed| pack(&mut removed.values)).collect();
    let seconds = started.elapsed().as_secs_f64();
    tracing::debug!("processed and compressed {}/{} in {seconds:.2} s", info.device, info.name);
    context.observer.advanced(group.native_bytes(day));
    Ok(ReadyStream { processed, values, removed, has_value, native_rate_hz, signals })
}

impl Group<'_> {
    /// About the most memory that [`process`] takes.
    pub(super) fn weight(&self, day: &PatientDay<'_>, grid: Grid) -> u64 {
        let slices = grid.len().div_ceil(self.slice_rows(day, grid)).max(1) as u64;
        let on_grid = (grid.len() * self.info.channels.len() * size_of::<f32>()) as u64;
        // The samples get flags and room for short gaps, and a high-pass keeps what it removes.
        let copies_on_grid = if self.is_wide() { 2 } else { 4 };
        self.native_bytes(day) / slices * 5 / 4 + copies_on_grid * on_grid
    }

    fn slice_rows(&self, day: &PatientDay<'_>, grid: Grid) -> usize {
        match self.is_wide() || self.native_bytes(day) > MOST_WHOLE_BYTES {
            true => SLICE_S * grid.rate_hz() as usize,
            false => grid.len().max(1),
        }
    }

    fn is_wide(&self) -> bool {
        self.info.channels.len() > NARROW_CHANNELS
    }

    fn native_bytes(&self, day: &PatientDay<'_>) -> u64 {
        self.shares.iter().map(|share| day.bytes(share)).sum()
    }
}

impl ReadyStream {
    /// About the memory that it takes while it waits to be written.
    pub(super) fn weight(&self) -> u64 {
        // Each tick has its flags, whether it has a value, and perhaps a size for the report.
        let of_ticks = self.has_value.len() * size_of::<(u16, bool, f32)>();
        (of_ticks + self.values.bytes() + self.removed.iter().map(Packed::bytes).sum::<usize>())
            as u64
    }

    /// Flags where it was not worn, and stores it. It does not use rayon.
    pub(super) fn write(
        self,
        writer: &DayWriter,
        wear: &mut Wear,
        day: &PatientDay<'_>,
        grid: Grid,
        Group { info, shares }: &Group<'_>,
    ) -> Result<WrittenStream, Failure> {
        let Self { mut processed, values, removed, has_value, native_rate_hz, mut signals } = self;
        wear.flag(day, grid, info, &mut processed, &has_value)?;
        let mut facts = report::stream_facts(info, native_rate_hz, grid, &processed, &has_value);
        let calibrations = shares.iter().zip(&processed.calibrations);
        facts[0].calibrations =
            calibrations.map(|(share, fit)| report::calibration_facts(day, share, fit)).collect();
        signals.see_flags(day, grid, info, shares, &has_value, &processed.flags);

        writer.write_stream(info, &processed.filters, &values, &Packed::flags(&processed.flags))?;
        if !facts[0].calibrations.is_empty() {
            writer.write_calibration(info, &facts[0].calibrations)?;
        }
        for (of, values) in processed.removed.iter().zip(&removed) {
            writer.write_removed(info, &of.name, &of.filters, values)?;
        }
        left_out::warn_of_overlap(day, shares, &mut processed.findings);
        Ok(WrittenStream { facts, signals, findings: processed.findings })
    }
}
