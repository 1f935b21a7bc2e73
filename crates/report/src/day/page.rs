//! A day's facts into its page.

use instep_model::{Basis, CommonTime, Finding, Severity, SiteSource, Span};
use minijinja::value::Serde;
use minijinja::{Value, context};

use super::{DayReport, Presence, Timeline, advice, methods, plots};
use crate::wording::Headline;
use crate::{ReportError, html, sections};

/// The `.html` in a name is what turns escaping on.
const TEMPLATES: [(&str, &str); 6] = [
    ("day.html", include_str!("../../templates/day.html")),
    ("day/summary.html", include_str!("../../templates/day/summary.html")),
    ("day/analyses.html", include_str!("../../templates/day/analyses.html")),
    ("day/evidence.html", include_str!("../../templates/day/evidence.html")),
    ("day/correct.html", include_str!("../../templates/day/correct.html")),
    ("day/processing.html", include_str!("../../templates/day/processing.html")),
];

/// Each file may use what those before it declare, and all of [`html::PLOT_SCRIPT`].
const SCRIPT: &str = concat!(
    include_str!("../../templates/day/overview.js"),
    include_str!("../../templates/day/panels.js"),
    include_str!("../../templates/day/clocks.js"),
    include_str!("../../templates/day/overrides.js"),
    include_str!("../../templates/day/main.js"),
);

/// Longer lists of files and findings are left to the JSON, so that the page stays small.
const MOST_ROWS: usize = 200;

pub(super) fn render(day: &DayReport) -> Result<String, ReportError> {
    let findings = findings(day);
    let errors = findings.iter().filter(|finding| finding.severity == Severity::Error);
    let (unapplied, errors): (Vec<_>, Vec<_>) = errors.cloned().partition(advice::is_unapplied);
    let mut files: Vec<_> = day.recordings.iter().flat_map(|recording| &recording.files).collect();
    files.sort_by_key(|file| &file.path);
    files.dedup();
    let pairs = day.rotations.iter().map(|r| plots::evidence_of(day, r).collect::<Vec<_>>());
    let all_pairs = day.recordings.iter().flat_map(|r| &r.alignment.evidence.rotations);
    let elsewhere = all_pairs.filter(|pair| pair.used && !day.span.contains(pair.common));
    let facts = context! {
        day => Serde(day),
        headline => Serde(Headline::of(&day.timing)),
        needs_review => day.timing.needs_review(),
        next_steps => Serde(advice::next_steps(day)),
        places => Serde(day.timing.devices.iter().map(|own| place(day, &own.device)).collect::<Vec<_>>()),
        losses => Serde(advice::losses(day)),
        clock_steps => Serde(advice::clock_steps(day)),
        errors => errors.len(),
        unapplied => Serde(&unapplied),
        findings => Serde(findings),
        files => Serde(files),
        has_idle_sleep => day.has_idle_sleep(),
        most_rows => MOST_ROWS,
        totals => Serde(day.timelines.iter().map(|line| totals(day, line)).collect::<Vec<_>>()),
        together_s => together_s(day),
        pairs => Serde(pairs.collect::<Vec<_>>()),
        pairs_elsewhere => Serde(elsewhere.take(MOST_ROWS).collect::<Vec<_>>()),
        has_clock_plot => Serde(day.recordings.iter().map(plots::has_clock_plot).collect::<Vec<_>>()),
        methods => methods::paragraph(day),
        plots => Value::from_safe_string(plots::data(day)),
        section_plots => sections::plots(day.analyses.iter().map(|analysis| &analysis.section)),
        style => Value::from_safe_string(html::PLOT_STYLE.to_owned()),
        script => Value::from_safe_string([html::PLOT_SCRIPT, SCRIPT].concat()),
        program_version => day.program_version.as_str(),
    };
    let page = html::environment().and_then(|mut environment| {
        for (name, source) in TEMPLATES {
            environment.add_template(name, source)?;
        }
        environment.get_template("day.html")?.render(facts)
    });
    page.map_err(|error| ReportError::Page(format!("{error:#}")))
}

/// Where a device was worn, how that is known, and its serial numbers.
fn place(day: &DayReport, name: &str) -> (String, Option<&'static str>, Vec<String>) {
    let device = day.device(name);
    (device.place(), device.site_source.map(SiteSource::phrase), device.serials)
}

/// Those about reading, processing and clocks together, worst first.
pub(super) fn findings(day: &DayReport) -> Vec<Finding> {
    let about_clocks = day.recordings.iter().flat_map(|recording| {
        recording.alignment.findings.iter().map(|finding| match finding.source {
            Some(_) => finding.clone(),
            None => finding.clone().in_source(&recording.id),
        })
    });
    let mut findings: Vec<_> = day.findings.iter().cloned().chain(about_clocks).collect();
    findings.sort_by(|a, b| b.severity.cmp(&a.severity).then_with(|| a.cmp(b)));
    findings.dedup();
    findings
}

/// The seconds in which every device has data.
fn together_s(day: &DayReport) -> f64 {
    let with_data = |timeline: &Timeline| -> Vec<Span<CommonTime>> {
        let stretches = timeline.stretches.iter();
        let stretches =
            stretches.filter(|s| !matches!(s.state, Presence::Missing | Presence::Lost));
        stretches.map(|stretch| stretch.span).collect()
    };
    let shared = day.timelines.iter().map(with_data).reduce(|so_far, own| {
        so_far.iter().flat_map(|a| own.iter().filter_map(|&b| a.intersection(b))).collect()
    });
    shared.into_iter().flatten().map(|span| span.seconds()).sum()
}

/// A device, and its seconds recorded, missing and, where they were looked for, lost and not worn.
type Totals<'a> = (&'a str, f64, f64, Option<f64>, Option<f64>);

fn totals<'a>(day: &DayReport, timeline: &'a Timeline) -> Totals<'a> {
    let mut streams = day.streams.iter();
    let stream = streams.find(|s| s.device == timeline.device && s.name == timeline.stream);
    let recorded_s = stream.map_or(0.0, |stream| stream.recorded_s);
    let lost = timeline.stretches.iter().filter(|stretch| stretch.state == Presence::Lost);
    let lost_s: f64 = lost.map(|stretch| stretch.span.seconds()).sum();
    let missing_s = (day.span.seconds() - recorded_s - lost_s).max(0.0).floor();
    let not_worn_s = stream.and_then(|stream| stream.flagged_s.get("not_worn").copied());
    let mut own = day.recordings.iter().filter(|r| r.devices.contains(&timeline.device));
    let was_compared = own.any(|recording| recording.alignment.basis != Basis::Stated);
    let was_checked = day.pipeline.seeks_losses && was_compared && day.timelines.len() > 1;
    let lost_s = (was_checked || lost_s > 0.0).then_some(lost_s);
    (&timeline.device, recorded_s, missing_s, lost_s, not_worn_s)
}
