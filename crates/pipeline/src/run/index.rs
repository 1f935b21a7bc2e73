//! Keeps each patient's rows from run to run, and makes the index from those of all patients.

use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;

use chrono::NaiveDate;
use instep_model::Finding;
use instep_report::{PatientSummary, StudyIndex};

use super::failure::{Failure, guarded};
use super::results::{DayPath, INDEX_PAGE, Results, write_whole};
use super::{Context, PatientOutcome};

/// A further form of the index. The program supplies these, so that this crate needs no Polars.
#[derive(Debug, Clone, Copy)]
pub struct IndexFormat {
    /// The file's name, beside `index.html`.
    pub file_name: &'static str,
    /// Gives the file's content, or the reason why it cannot.
    pub encode: fn(&StudyIndex) -> Result<Vec<u8>, String>,
}

/// Stores the rows of this run, with those of earlier runs whose files are still there.
pub(super) fn update_patient(
    context: &Context<'_>,
    summary: &mut PatientSummary,
) -> Result<(), Failure> {
    let (results, patient) = (context.results, summary.patient.clone());
    // Rows that cannot be read are lost either way, and this run's take their place.
    let earlier = read_summary(results, &patient).ok().flatten();
    let mut earlier = earlier.unwrap_or_else(|| PatientSummary::new(&patient));
    for (date, file) in superseded(&earlier, summary) {
        match fs::remove_file(results.day(&patient, date, file)) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error.into()),
            _ => {}
        }
    }
    let exists = |date, file| results.day(&patient, date, file).is_file();
    earlier.days.retain(|day| exists(day.date, DayPath::Synchronised));
    earlier.set_aside.retain(|day| exists(day.date, DayPath::SetAside));

    let written = dates(summary);
    let is_left_over = |date: &NaiveDate| context.selects(*date) && !written.contains(date);
    summary.findings.extend(dates(&earlier).into_iter().filter(is_left_over).map(left_over));
    let mut stored = summary.clone();
    stored.keep_earlier_days(earlier, |_| true);
    Ok(write_whole(&results.summary(&patient), stored.to_json()?)?)
}

/// Writes the index of every patient in `results`, adding to `findings` whatever goes wrong.
pub(super) fn write(
    results: &Results,
    formats: &[IndexFormat],
    run: &[PatientOutcome],
    findings: &mut Vec<Finding>,
) -> Option<PathBuf> {
    let path = results.root().join(INDEX_PAGE);
    let written = guarded(|| {
        let mut patients = read_summaries(results, findings)?;
        for PatientOutcome { summary, .. } in run.iter().filter(|patient| !patient.is_stored) {
            patients.retain(|stored| stored.patient != summary.patient);
            patients.push(summary.clone());
        }
        let mut index = StudyIndex::new(patients);
        // These go first, so that the page can tell of one that failed.
        findings
            .extend(formats.iter().filter_map(|format| write_as(results, format, &index).err()));
        index.findings.clone_from(findings);
        Ok(write_whole(&path, index.to_html()?)?)
    });
    let failed = |failure: Failure| failure.finding("not_written", "The index was not written");
    written.map_err(|failure| findings.push(failed(failure))).ok().map(|()| path)
}

fn write_as(results: &Results, format: &IndexFormat, index: &StudyIndex) -> Result<(), Finding> {
    let name = format.file_name;
    let written = guarded(|| {
        let content = (format.encode)(index).map_err(Failure::Fault)?;
        Ok(write_whole(&results.root().join(name), content)?)
    });
    written.map_err(|failure| {
        let mut finding = failure.finding("not_written", format_args!("{name} was not written"));
        // Excel locks a file while it shows it.
        finding.fix.get_or_insert("If a spreadsheet has it open, close it and run again.".into());
        finding
    })
}

fn read_summaries(
    results: &Results,
    findings: &mut Vec<Finding>,
) -> Result<Vec<PatientSummary>, Failure> {
    let mut patients = Vec::new();
    for entry in fs::read_dir(results.root())? {
        patients.extend(entry?.file_name().into_string());
    }
    patients.sort();
    let mut summaries = Vec::new();
    for patient in patients {
        match read_summary(results, &patient) {
            Ok(summary) => summaries.extend(summary),
            Err(Failure::Refused(cause) | Failure::Fault(cause)) => {
                let message = format!("The index lacks this patient's earlier results: {cause}.");
                let finding = Finding::warning("summary_unreadable", message).in_source(patient);
                findings.push(finding.with_fix("Run this patient again."));
            }
        }
    }
    Ok(summaries)
}

fn read_summary(results: &Results, patient: &str) -> Result<Option<PatientSummary>, Failure> {
    let path = results.summary(patient);
    if !path.is_file() {
        return Ok(None);
    }
    let mut summary = PatientSummary::from_json(&fs::read_to_string(path)?)?;
    // The index links to the folder, which may have been renamed.
    patient.clone_into(&mut summary.patient);
    Ok(Some(summary))
}

/// The files that an earlier run wrote for a day, and that contradict what was just written for it.
fn superseded(earlier: &PatientSummary, now: &PatientSummary) -> Vec<(NaiveDate, DayPath)> {
    let (before, after) = (files(earlier), files(now));
    let is_rewritten = |date| after.iter().any(|(other, _)| *other == date);
    before.into_iter().filter(|file| is_rewritten(file.0) && !after.contains(file)).collect()
}

fn files(summary: &PatientSummary) -> Vec<(NaiveDate, DayPath)> {
    let mut files: Vec<_> =
        summary.set_aside.iter().map(|day| (day.date, DayPath::SetAside)).collect();
    for day in &summary.days {
        files.extend([DayPath::Synchronised, DayPath::Raw].map(|file| (day.date, file)));
        if day.has_report {
            files.extend([DayPath::Page, DayPath::Facts].map(|file| (day.date, file)));
        }
    }
    files
}

fn dates(summary: &PatientSummary) -> Vec<NaiveDate> {
    let set_aside = summary.set_aside.iter().map(|day| day.date);
    summary.days.iter().map(|day| day.date).chain(set_aside).collect()
}

fn left_over(date: NaiveDate) -> Finding {
    let message =
        format!("The results for {date} are from an earlier run: this one wrote no such day.");
    Finding::warning("left_from_earlier_run", message)
        .with_fix("Delete that day's files if its recordings were moved or removed on purpose.")
}
