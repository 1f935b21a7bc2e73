//! Compares the clocks in the written day files with the simulator's truth.

use anyhow::Context;
use instep_dayfile::DayFile;
use instep_model::ClockMap;
use instep_pipeline::RunOutcome;
use instep_simulate::{Errors, PatientTruth, Placement, Score, Site};

const HEADING: &str = "\
Timing error against the phone, measured each second from the day file's clocks and the truth:

               With the stated clocks           With Instep
device            median  95th pct  in step     median  95th pct  in step     claimed  holds
";

const LEGEND: &str = "
\"In step\" is within one sample, or 31 ms. \"Claimed\" is the median of Instep's own 95% bound, and
\"holds\" is how often the error was within that bound.

";

/// One row for each sensor of the patient's first day, on which no clock steps back.
pub(super) fn table(outcome: &RunOutcome, truth: &PatientTruth) -> anyhow::Result<String> {
    // A device whose date was not corrected is in another day's file, so all are searched.
    let days = outcome.patients.iter().flat_map(|patient| &patient.summary.days);
    let folder = outcome.results.join(&truth.patient);
    let files = days.map(|day| DayFile::open(&folder.join(format!("{}.h5", day.date))));
    let files = files.collect::<Result<Vec<_>, _>>()?;

    let mut sensors = Vec::new();
    for recording in truth.recordings.iter().filter(|recording| recording.day == 0) {
        for &site in recording.device.sites() {
            let fitted = fitted_clock(&files, site.device_name(), &recording.path)?;
            sensors.push((site, &recording.parts[0], fitted));
        }
    }
    let phone = sensors.iter().position(|(site, ..)| *site == Site::Pelvis);
    let (_, phone_truth, phone_fitted) = sensors.remove(phone.context("the demo has no phone")?);

    let mut table = HEADING.to_owned();
    for (site, exact, fitted) in &sensors {
        let score = |device, phone| {
            let mut errors = Errors::default();
            errors.measure(device, phone, truth.days[0].span);
            errors.score().context("a device of the demo recorded nothing")
        };
        let before = score(Placement::stated(exact), Placement::stated(phone_truth))?;
        let after =
            score(Placement::fitted(exact, fitted), Placement::fitted(phone_truth, &phone_fitted))?;
        table += &row(site.device_name(), &before, &after);
    }
    Ok(table + LEGEND)
}

fn fitted_clock(files: &[DayFile], device: &str, recording: &str) -> anyhow::Result<ClockMap> {
    for file in files.iter().filter(|file| file.streams().iter().any(|s| s.device == device)) {
        if let Some(clock) = file.clocks(device)?.into_iter().find(|c| c.recording == recording) {
            return Ok(clock.map);
        }
    }
    anyhow::bail!("no day file has the clock of {device} in {recording}")
}

fn row(device: &str, before: &Score, after: &Score) -> String {
    let cells = |score: &Score| {
        let (median, p95) = (duration(score.median_s), duration(score.p95_s));
        format!("{median:>11}{p95:>10}{:>9}", percent(score.within_one_sample))
    };
    let holds = if after.median_claim_s.is_finite() { &percent(after.within_claim) } else { "-" };
    let claimed = duration(after.median_claim_s);
    format!("{device:<13}{}{}{claimed:>12}{holds:>7}\n", cells(before), cells(after))
}

/// Rounded down, so that 100% means all.
fn percent(share: f64) -> String {
    format!("{}%", (100.0 * share).floor())
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1.0 => format!("{:.1} ms", seconds * 1e3),
        ..3600.0 => format!("{seconds:.1} s"),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        ..f64::INFINITY => format!("{:.0} days", seconds / 86_400.0),
        _ => "no bound".to_owned(),
    }
}
