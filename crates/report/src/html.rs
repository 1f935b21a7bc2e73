//! Facts into pages. Every value is escaped, and a page needs no other file.

use chrono_tz::Tz;
use instep_model::{Finding, Severity};
use minijinja::value::Serde;
use minijinja::{Environment, Error, UndefinedBehavior, Value, context};

use crate::wording::{self, Headline};
use crate::{DayReport, ReportError};

/// The `.html` in a name is what turns escaping on.
const TEMPLATES: [(&str, &str); 4] = [
    ("page.html", include_str!("../templates/page.html")),
    ("parts.html", include_str!("../templates/parts.html")),
    ("day.html", include_str!("../templates/day.html")),
    ("style.css", include_str!("../templates/style.css")),
];

pub(crate) fn day_page(day: &DayReport) -> Result<String, ReportError> {
    let about_clocks = day.recordings.iter().flat_map(|recording| {
        recording.alignment.findings.iter().map(|finding| match finding.source {
            Some(_) => finding.clone(),
            None => finding.clone().in_source(&recording.id),
        })
    });
    let findings = worst_first(day.findings.iter().cloned().chain(about_clocks));
    let errors = findings.iter().filter(|finding| finding.severity == Severity::Error).count();
    let mut files: Vec<_> = day.recordings.iter().flat_map(|recording| &recording.files).collect();
    files.sort_by_key(|file| &file.path);
    files.dedup();
    let facts = context! {
        day => Serde(day),
        headline => Serde(Headline::of(&day.timing)),
        findings => Serde(findings),
        errors,
        files => Serde(files),
        program_version => day.program_version.as_str(),
    };
    render("day.html", facts)
}

fn worst_first(findings: impl Iterator<Item = Finding>) -> Vec<Finding> {
    let mut findings: Vec<_> = findings.collect();
    findings.sort_by(|a, b| b.severity.cmp(&a.severity).then_with(|| a.cmp(b)));
    findings.dedup();
    findings
}

fn render(template: &str, facts: Value) -> Result<String, ReportError> {
    environment()
        .and_then(|environment| environment.get_template(template)?.render(facts))
        .map_err(|error| ReportError::Page(error.to_string()))
}

pub(crate) fn environment() -> Result<Environment<'static>, Error> {
    let mut environment = Environment::new();
    // A renamed fact must fail a test, and not leave a blank on the page.
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.add_global("notice", wording::NOTICE);
    environment.add_filter("duration", wording::duration);
    environment.add_filter("offset", wording::offset);
    environment.add_filter("signed", wording::signed);
    environment.add_filter("figure", wording::figure);
    environment.add_filter("file_size", wording::file_size);
    environment.add_filter("url_segment", wording::url_segment);
    environment.add_filter("basis", |Serde(basis)| wording::basis(basis));
    environment.add_filter("local_time", |seconds: f64, Serde(zone): Serde<Tz>, pattern: &str| {
        wording::local_time(seconds, zone, pattern)
    });
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    Ok(environment)
}
