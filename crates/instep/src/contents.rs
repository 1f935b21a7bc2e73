//! What `init` and `check` say of a study's folder.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use instep_console::EXIT_FAILED;
use instep_console::terminal::{self, count, printable};
use instep_model::{Device, Finding, Severity};
use instep_pipeline::{PatientContents, StudyContents};

/// Prints what was not recognised to standard error. Then prints each patient with their devices, and
/// `closing`, to standard output. The exit status tells whether any input cannot be read.
pub(crate) fn print(contents: &StudyContents, closing: &[String]) -> io::Result<ExitCode> {
    let problems = text(problems(contents));
    terminal::complain(&if problems.is_empty() { problems } else { problems + "\n" });

    let recordings = contents.patients.iter().map(|patient| patient.sources.len()).sum();
    let (patients, recordings) =
        (count(contents.patients.len(), "patient"), count(recordings, "recording"));
    let width = contents.patients.iter().map(|patient| patient.id.chars().count()).max();
    let width = width.unwrap_or_default();
    let mut lines = vec![format!("Found {patients} with {recordings}:")];
    let devices = contents.patients.iter().flat_map(|patient| &patient.devices);
    let name_width = devices.map(|device| device.name.len()).max().unwrap_or_default();
    for patient in &contents.patients {
        lines.push(format!("  {:width$}  {}", patient.id, holdings(patient)));
        let line =
            |own: &Device| format!("  {:width$}    {:name_width$}  {}", "", own.name, place(own));
        lines.extend(patient.devices.iter().map(line));
    }
    lines.push(String::new());
    lines.extend_from_slice(closing);
    match io::stdout().write_all(text(lines).as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error),
        _ if contents.has_errors() => Ok(ExitCode::from(EXIT_FAILED)),
        _ => Ok(ExitCode::SUCCESS),
    }
}

/// Every finding, with errors last, where they stay on the screen.
fn problems(contents: &StudyContents) -> Vec<String> {
    let of_patients = contents.patients.iter().flat_map(|patient| {
        patient
            .findings
            .iter()
            .map(|finding| crate::summary::within(&patient.id, contents.is_by_pattern, finding))
    });
    let mut findings: Vec<Finding> = contents.findings.iter().cloned().chain(of_patients).collect();
    findings.sort_by_key(|finding| finding.severity);
    findings.iter().map(|finding| format!("{}: {finding}", finding.severity)).collect()
}

fn holdings(patient: &PatientContents) -> String {
    let mut formats: BTreeMap<&str, usize> = BTreeMap::new();
    for source in &patient.sources {
        *formats.entry(source.format()).or_default() += 1;
    }
    let formats: Vec<_> = formats.iter().map(|(name, number)| format!("{number} {name}")).collect();
    let mut parts =
        vec![if formats.is_empty() { "nothing recognised".to_owned() } else { formats.join(", ") }];
    for severity in [Severity::Error, Severity::Warning] {
        let number = patient.findings.iter().filter(|found| found.severity == severity).count();
        parts.extend((number > 0).then(|| count(number, &severity.to_string())));
    }
    parts.join("; ")
}

/// Where it is worn, how that is known, and its units.
fn place(device: &Device) -> String {
    let source = device.site_source.map(|source| format!(" ({})", source.phrase()));
    let serials =
        (!device.serials.is_empty()).then(|| format!(", serial {}", device.serials.join(" then ")));
    [device.place(), source.unwrap_or_default(), serials.unwrap_or_default()].concat()
}

fn text(lines: Vec<String>) -> String {
    lines.iter().map(|line| printable(line) + "\n").collect()
}
