//! The index as a page. It is complete without its script, which only filters and sorts.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use instep_model::{Finding, Severity, Site};
use minijinja::value::Serde;
use minijinja::{Error, context};

use super::{RowVerdict, StudyIndex, grid};
use crate::{ReportError, html, wording};

const TEMPLATES: [(&str, &str); 5] = [
    ("index.html", include_str!("../../templates/index.html")),
    ("index_days.html", include_str!("../../templates/index_days.html")),
    ("index_layout.css", include_str!("../../templates/plot/layout.css")),
    ("index.css", include_str!("../../templates/index.css")),
    ("index.js", include_str!("../../templates/index.js")),
];

pub(super) fn render(index: &StudyIndex) -> Result<String, ReportError> {
    draw(index).map_err(|error| ReportError::Page(error.to_string()))
}

fn draw(index: &StudyIndex) -> Result<String, Error> {
    let mut environment = html::environment()?;
    environment.add_filter("calendar", |Serde(date): Serde<NaiveDate>, pattern: &str| {
        date.format(pattern).to_string()
    });
    environment.add_filter("hours_and_minutes", |seconds: f64| {
        let minutes = (seconds / 60.0).round() as u64;
        format!("{}:{:02}", minutes / 60, minutes % 60)
    });
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }

    let rows = index.rows();
    let tally = RowVerdict::ALL
        .map(|verdict| (verdict, rows.iter().filter(|row| row.verdict == verdict).count()));
    let days = || rows.iter().filter_map(|row| row.day);
    let facts = context! {
        patients => index.patients.len(),
        days => days().count(),
        to_review => days().filter(|day| day.needs_review()).count(),
        accepted => days().filter(|day| day.timing.accepted.is_some()).count(),
        tolerances => Serde(tolerances(index)),
        copies => Serde(index.findings.iter().filter(|f| f.code == "same_recordings").collect::<Vec<_>>()),
        tally => Serde(tally),
        devices => Serde(index.devices()),
        sites => Serde(index.devices().into_iter().map(|name| sites(index, name)).collect::<Vec<_>>()),
        grid => Serde(grid::lines(&rows)),
        rows => Serde(&rows),
        errors => Serde(findings(index, Severity::Error)),
        warnings => Serde(findings(index, Severity::Warning)),
        notes => Serde(findings(index, Severity::Note)),
        program_version => index.program_version.as_str(),
    };
    environment.get_template("index.html")?.render(facts)
}

/// The tolerances by which the days were judged, in words. There are several if the study's has
/// changed, and only some days have been run since.
fn tolerances(index: &StudyIndex) -> Vec<String> {
    let days = index.patients.iter().flat_map(|patient| &patient.days);
    let mut all_s: Vec<f64> = days.map(|day| day.timing.tolerance_s).collect();
    all_s.sort_by(f64::total_cmp);
    all_s.dedup();
    all_s.into_iter().map(wording::duration).collect()
}

/// Every site at which the device called `name` was worn, in words.
fn sites(index: &StudyIndex, name: &str) -> String {
    let days = index.patients.iter().flat_map(|patient| &patient.days);
    let sites: BTreeSet<_> = days.filter_map(|day| day.devices.get(name)?.site).collect();
    sites.iter().map(Site::to_string).collect::<Vec<_>>().join(" or ")
}

/// Each with its patient, or with no name if it is about the study.
fn findings(index: &StudyIndex, severity: Severity) -> Vec<(&str, &Finding)> {
    let of_patients = index.patients.iter().flat_map(|summary| {
        summary.findings.iter().map(|finding| (summary.patient.as_str(), finding))
    });
    let all = index.findings.iter().map(|finding| ("", finding)).chain(of_patients);
    all.filter(|(_, finding)| finding.severity == severity).collect()
}
