//! Makes the index from the stored rows of all patients.

use std::fs;
use std::path::PathBuf;

use instep_model::Finding;
use instep_model::result_names::INDEX_PAGE;
use instep_report::{PatientSummary, StudyIndex};
use instep_results::failure::{Failure, guarded};
use instep_results::layout::Results;

use super::PatientOutcome;
use super::claim::Exclusive;

/// A further form of the index. The program supplies these, so that this crate needs no Polars.
#[derive(Debug, Clone, Copy)]
pub struct IndexFormat {
    /// The file's name, beside `index.html`.
    pub file_name: &'static str,
    /// Gives the file's content, or the reason why it cannot.
    pub encode: fn(&StudyIndex) -> Result<Vec<u8>, String>,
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
        let lock = Exclusive::take(&results.index_lock(), None, || {})?;
        if lock.is_certain() {
            let names = formats.iter().map(|format| format.file_name).chain([INDEX_PAGE]);
            results.sweep_shared(&names.collect::<Vec<_>>());
        }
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
        Ok(results.write_shared(INDEX_PAGE, index.to_html()?)?)
    });
    let failed = |failure: Failure| failure.finding("not_written", "The index was not written");
    written.map_err(|failure| findings.push(failed(failure))).ok().map(|()| path)
}

fn write_as(results: &Results, format: &IndexFormat, index: &StudyIndex) -> Result<(), Finding> {
    let name = format.file_name;
    let written = guarded(|| {
        let content = (format.encode)(index).map_err(Failure::Fault)?;
        Ok(results.write_shared(name, content)?)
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

pub(super) fn read_summary(
    results: &Results,
    patient: &str,
) -> Result<Option<PatientSummary>, Failure> {
    let path = results.summary(patient);
    if !path.is_file() {
        return Ok(None);
    }
    let mut summary = PatientSummary::from_json(&fs::read_to_string(path)?)?;
    // The index links to the folder, which may have been renamed.
    patient.clone_into(&mut summary.patient);
    Ok(Some(summary))
}
