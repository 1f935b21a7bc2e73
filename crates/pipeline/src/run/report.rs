//! Gathers the facts of one day, and writes its report.

mod calibration;
mod overview;
mod rotations;
mod signals;
mod timeline;
mod walks;

use std::collections::BTreeMap;

use instep_dayfile::write_whole;
use instep_model::{DayTiming, Device, Finding, StreamInfo, flags, names};
use instep_report::{DayReport, PipelineFacts, RecordingFacts, SetAside, SignOff, StreamFacts};
use instep_results::failure::{Failure, guarded};
use instep_results::layout::DayPath;
use instep_signal::{Grid, Processed, Recipe};

use super::days::PatientDay;
use super::{Context, timed};
pub(super) use calibration::calibration_facts;
pub(super) use signals::Signals;

/// What a day file came to hold.
#[derive(Debug)]
pub(super) struct Written {
    pub(super) timing: DayTiming,
    pub(super) sign_off: Option<SignOff>,
    /// The TOML that ties a new sign-off to this day's clocks.
    pub(super) sign_off_keys: String,
    pub(super) devices: Vec<Device>,
    pub(super) streams: Vec<StreamFacts>,
    /// What was kept of them for the report's plots.
    pub(super) signals: Signals,
    /// What was noticed in processing.
    pub(super) findings: Vec<Finding>,
}

/// Everything that is known of a day whose file has been written.
pub(super) fn facts(context: &Context<'_>, day: &PatientDay<'_>, written: Written) -> DayReport {
    let plan = context.plan;
    let mut pipeline = PipelineFacts::new(plan.day_name(), plan.rate_hz().into(), plan.day_toml());
    let Recipe { max_gap_s, cleaning, .. } = plan.recipe(names::ACC);
    (pipeline.max_gap_s, pipeline.removes_frozen) = (max_gap_s, cleaning.removes_frozen);
    pipeline.non_wear_still_s = cleaning.non_wear.map_or(0.0, |non_wear| non_wear.min_still_s);
    let drift = plan.sync_settings(context.study).drift;
    pipeline.seeks_losses = drift.is_some_and(|drift| drift.max_loss_s > 0.0);
    let (date, span) = (day.day.date, day.day.data_span);
    let mut report = DayReport::new(day.patient, date, day.zone, span, written.timing, pipeline);
    for (&part, alignment) in &day.clocks.alignments {
        let (recording, devices) = (&day.recordings[part.recording], day.devices(part));
        let mut facts = RecordingFacts::new(&recording.info, part.part, devices, alignment.clone());
        facts.parts = recording.spool.parts().len();
        report.recordings.push(facts);
    }
    (report.devices, report.streams) = (written.devices, written.streams);
    report.findings = day.recordings_present().flat_map(|r| r.findings.clone()).collect();
    report.findings.extend(written.findings);
    report.findings.extend(day.clocks.unapplied.iter().map(|one| one.error.clone()));
    (report.sign_off, report.sign_off_keys) = (written.sign_off, written.sign_off_keys);
    let add_signals = || guarded(|| written.signals.add_to(&mut report, day));
    if let Err(failure) = timed("picked the report's excerpts", add_signals) {
        report.findings.push(failure.finding("not_drawn", "Some plots could not be drawn"));
    }
    report
}

/// Writes the page, and the same facts as JSON.
pub(super) fn write(context: &Context<'_>, report: &DayReport) -> Result<(), Failure> {
    let path = |file| context.results.day(&report.patient, report.date, file);
    let json = report.to_json()?;
    write_whole(&path(DayPath::Facts), &json)?;
    // Analyses draw the page from the JSON, which rounds times, and must get the same one.
    let page = DayReport::from_json(&json).as_ref().unwrap_or(report).to_html()?;
    Ok(write_whole(&path(DayPath::Page), page)?)
}

/// Keeps the facts among the working files, for the analyses to finish. A run that is killed in an
/// analysis then need not make the day file again.
pub(super) fn write_draft(context: &Context<'_>, report: &DayReport) -> Result<(), Failure> {
    Ok(write_whole(&context.results.draft(&report.patient, report.date), report.to_json()?)?)
}

/// What the index says of a day that is only kept raw.
pub(super) fn set_aside(context: &Context<'_>, day: &PatientDay<'_>) -> SetAside {
    let reason = match day.ordered_streams().next() {
        Some(_) => format!(
            "It has under {} s of data, and the patient has a longer day.",
            context.plan.shortest_day_s()
        ),
        None => "Its samples are all excluded by overrides, or in no order of time.".to_owned(),
    };
    let samples = day.day.streams.iter().map(|stream| stream.rows as u64).sum();
    let recordings = day.recordings_present().map(|recording| recording.info.id.clone()).collect();
    SetAside::new(day.day.date, reason, day.day.recorded_s, samples, recordings)
}

/// The facts of a stream, and of each stream that its filters took from it.
pub(super) fn stream_facts(
    info: &StreamInfo,
    native_rate_hz: Option<f64>,
    grid: Grid,
    stream: &Processed,
    has_value: &[bool],
) -> Vec<StreamFacts> {
    let seconds = |rows: usize| rows as f64 / f64::from(grid.rate_hz());
    let covered = has_value.iter().filter(|&&has| has).count();
    // Sums of 16 bits are vectorised far better than a count.
    let in_block =
        |block: &[u16], bit: u16| block.iter().map(|bits| u16::from(bits & bit != 0)).sum::<u16>();
    let count = |bit: u16| {
        stream.flags.chunks(1 << 15).map(|block| usize::from(in_block(block, bit))).sum()
    };
    let known = stream.flags.iter().fold(stream.checked_flags, |all, bits| all | bits);
    let bits = flags::NAMES.iter().enumerate().map(|(index, &name)| (name, 1 << index));
    let flagged_s: BTreeMap<_, _> = (bits.filter(|(_, bit)| known & bit != 0))
        .map(|(name, bit)| (name.to_owned(), seconds(count(bit))))
        .collect();
    let facts = |name: &String, filters: &Vec<String>| {
        let mut facts = StreamFacts::new(info, seconds(covered));
        facts.name.clone_from(name);
        facts.native_rate_hz = native_rate_hz;
        facts.filters.clone_from(filters);
        facts.flagged_s.clone_from(&flagged_s);
        facts.cleaned_samples.clone_from(&stream.cleaned_samples);
        match *name == info.name {
            true => facts.applied.clone_from(&stream.applied),
            false => facts.removed_from = Some(info.name.clone()),
        }
        facts
    };
    let removed = stream.removed.iter().map(|removed| facts(&removed.name, &removed.filters));
    [facts(&info.name, &stream.filters)].into_iter().chain(removed).collect()
}
