//! A paragraph for a paper, which says what was done on this day and nothing that was not.

use std::collections::BTreeSet;

use instep_model::{Basis, JumpKind, SiteSource, Verdict};

use super::{DayReport, RecordingFacts, cleaning};
use crate::wording::{duration, figure, list, signed};

pub(super) fn paragraph(day: &DayReport) -> String {
    let mut sentences = vec![format!(
        "Recordings from {} were processed with Instep {} (pipeline \"{}\").",
        list(day.timing.devices.iter().map(|device| with_place(day, &device.device))),
        day.program_version,
        day.pipeline.name
    )];
    sentences.extend(offsets(day));
    sentences.extend(drift(day));
    sentences.extend(bounds(day));
    sentences.extend(tolerance(day));
    sentences.extend(signals(day));
    if !day.timing.overrides.is_empty() {
        let kinds: BTreeSet<_> = day.timing.overrides.iter().map(|o| &o.kind).collect();
        let kinds = list(kinds.iter().map(|kind| kind.replace('_', " ")));
        sentences.push(format!("Manual corrections were applied ({kinds})."));
    }
    sentences.join(" ")
}

fn with_place(day: &DayReport, name: &str) -> String {
    let device = day.device(name);
    match device.site_source {
        None => name.to_owned(),
        Some(SiteSource::Vendor) => format!("{name} (assumed to be at the {})", device.place()),
        Some(_) => format!("{name} (at the {})", device.place()),
    }
}

/// The devices of the recordings that `is_wanted` picks, if there are any.
fn devices(day: &DayReport, is_wanted: impl Fn(&RecordingFacts) -> bool) -> Option<String> {
    let recordings = day.recordings.iter().filter(|recording| is_wanted(recording));
    let names: BTreeSet<_> = recordings.flat_map(|recording| &recording.devices).collect();
    (!names.is_empty()).then(|| list(names))
}

fn offsets(day: &DayReport) -> Vec<String> {
    let ways = [
        (
            Basis::Rotation,
            "was found by orientation-independent cross-correlation of the acceleration during a \
             movement that the devices made together",
        ),
        (
            Basis::Activity,
            "was found by cross-correlating everyday movement, and so includes the lag between \
             body sites",
        ),
        (Basis::SharedClock, "was taken from a device declared to share its clock"),
        (Basis::Override, "was set by hand"),
        (Basis::Stated, "could not be determined, so those data are not synchronised"),
    ];
    let placed = ways.into_iter().filter_map(|(basis, how)| {
        let devices = devices(day, |recording| recording.alignment.basis == basis)?;
        Some(format!("The clock offset of {devices} {how}."))
    });
    let reference = format!("The clock of {} served as the common time.", day.timing.reference);
    [reference].into_iter().chain(placed).collect()
}

fn drift(day: &DayReport) -> Vec<String> {
    let rates = day.recordings.iter().filter_map(|recording| {
        let rate = signed(recording.alignment.drift_ppm?, 0);
        Some(format!("{} {rate} ppm", recording.devices.join("/")))
    });
    let rates: Vec<_> = rates.collect();
    let mut sentences = Vec::new();
    if !rates.is_empty() {
        sentences.push(format!("Clock drift was estimated and corrected ({}).", rates.join(", ")));
    }
    let unmeasured = devices(day, |RecordingFacts { alignment, .. }| {
        alignment.drift_ppm.is_none()
            && !matches!(alignment.basis, Basis::Reference | Basis::Stated)
    });
    sentences.extend(unmeasured.map(|names| format!("The drift of {names} was not measured.")));
    for (kind, what) in [
        (JumpKind::Loss, "Unmarked data loss was reopened as a gap"),
        (JumpKind::Repeat, "Where a recording overlapped itself, the earlier samples were kept"),
    ] {
        let sizes = day.recordings.iter().filter_map(|recording| {
            let jumps = recording.alignment.jumps.iter();
            let jumps = jumps.filter(|jump| jump.kind == kind && day.span.contains(jump.common));
            let size_s: f64 = jumps.map(|jump| jump.size_s.abs()).sum();
            (size_s > 0.0).then(|| format!("{} {size_s:.1} s", recording.devices.join("/")))
        });
        let sizes: Vec<_> = sizes.collect();
        sentences.extend((!sizes.is_empty()).then(|| format!("{what} ({}).", sizes.join(", "))));
    }
    let steps = super::advice::clock_steps(day).join("; ");
    sentences.extend(
        (!steps.is_empty()).then(|| {
            format!("Steps of a device's clock were removed from its timestamps ({steps}).")
        }),
    );
    sentences
}

fn bounds(day: &DayReport) -> Option<String> {
    let others = day.timing.devices.iter().filter(|device| {
        device.device != day.timing.reference && device.verdict != Verdict::NotSynchronised
    });
    let bounds = others.filter_map(|device| {
        Some(format!("{} for {}", duration(device.median_uncertainty_s?), device.device))
    });
    let bounds = list(bounds);
    (!bounds.is_empty()).then(|| format!("The median 95% bound on the timing error was {bounds}."))
}

fn tolerance(day: &DayReport) -> Option<String> {
    (day.timing.devices.len() > 1).then(|| {
        format!(
            "A device counted as synchronised if the 95% bound on its timing error was within a \
             tolerance of {} for 90% of the time that it moved.",
            duration(day.timing.tolerance_s)
        )
    })
}

fn signals(day: &DayReport) -> Vec<String> {
    let mut sentences = cleaning::sentences(day);
    if day.has_idle_sleep() {
        let held = "While a device was in idle sleep, its last acceleration was held and flagged.";
        sentences.push(held.to_owned());
    }
    if day.pipeline.max_gap_s > 0.0 {
        sentences.push(format!(
            "Gaps of up to {} s beyond a stream's sample period were interpolated; longer ones \
             were left missing.",
            day.pipeline.max_gap_s
        ));
    }
    sentences.extend(filters(day, false, "At their native rates"));
    sentences.push(format!(
        "All streams were resampled once, with band-limited interpolation, onto a common {} Hz \
         time axis.",
        figure(day.pipeline.rate_hz)
    ));
    sentences.extend(filters(day, true, "After resampling"));
    sentences
}

fn filters(day: &DayReport, after_resampling: bool, when: &str) -> Option<String> {
    let mut uses: Vec<(&str, BTreeSet<String>)> = Vec::new();
    for stream in &day.streams {
        for filter in stream.applied.iter().filter(|f| f.after_resampling == after_resampling) {
            // A filter can be skipped on one device alone, whose rate is too low for it.
            let mut namesakes = day.streams.iter().filter(|other| other.name == stream.name);
            let name = match namesakes.all(|s| s.applied.iter().any(|f| f.design == filter.design))
            {
                true => stream.name.clone(),
                false => format!("{}/{}", stream.device, stream.name),
            };
            match uses.iter_mut().find(|(design, _)| *design == filter.design) {
                Some((_, names)) => drop(names.insert(name)),
                None => uses.push((&filter.design, BTreeSet::from([name]))),
            }
        }
    }
    let uses: Vec<_> =
        uses.iter().map(|(design, names)| format!("{}: {design}", list(names))).collect();
    (!uses.is_empty()).then(|| {
        format!("{when}, streams were filtered forward and backward ({}).", uses.join("; "))
    })
}
