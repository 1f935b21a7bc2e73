//! Every detector of freezing on Daphnet, and the delay of the cue.

use anyhow::{Result, bail};
use instep_freeze::{Candidate, Cohort, Evaluation, Label, Labels, Method, Outcome, Preset};
use instep_stream::Event;

use super::study::{Recording, Results, START};
use crate::daphnet::{RATE_HZ, Row, Subject};
use crate::page::{Section, table};

/// From a start up to an end, in seconds from the start of a run.
type Span = (f64, f64);

/// As in an [`Evaluation`].
const TOLERANCE_S: f64 = 2.0;

pub(super) struct LabelledRun<'a> {
    pub(super) subject: &'a str,
    pub(super) recording: Recording,
    pub(super) freezes: Vec<Span>,
    pub(super) annotated: Vec<Span>,
}

pub(crate) fn on_daphnet(subjects: &[Subject]) -> Result<[Section; 2]> {
    let runs = runs(subjects);
    Ok([detectors(&runs)?, cues(&runs)?])
}

pub(super) fn runs(subjects: &[Subject]) -> Vec<LabelledRun<'_>> {
    let mut runs = Vec::new();
    for Subject { name: subject, runs: own } in subjects {
        for rows in own {
            let samples = rows.iter().map(|row| (row.time_ms / 1e3, row.acc.to_vec())).collect();
            let (name, devices) =
                (format!("{subject}-{}", runs.len()), vec!["ankle", "thigh", "trunk"]);
            runs.push(LabelledRun {
                subject,
                recording: Recording { name, devices, rows: samples },
                freezes: spans(rows, |row| row.is_freezing == Some(true)),
                annotated: spans(rows, |row| row.is_freezing.is_some()),
            });
        }
    }
    runs
}

/// The stretches of rows that are `wanted`. None reaches over missing rows.
fn spans(rows: &[Row], wanted: impl Fn(&Row) -> bool) -> Vec<Span> {
    let parts = rows.chunk_by(|a, b| wanted(a) == wanted(b) && b.time_ms - a.time_ms < 100.0);
    let span =
        |rows: &[Row]| (rows[0].time_ms / 1e3, rows[rows.len() - 1].time_ms / 1e3 + 1.0 / RATE_HZ);
    parts.filter(|rows| wanted(&rows[0])).map(span).collect()
}

pub(super) fn evaluate(
    runs: &[LabelledRun],
    results: &Results,
    candidates: &[Candidate],
) -> Result<Evaluation> {
    let mut labels = Labels::default();
    for run in runs {
        for (label, spans) in [(Label::Freeze, &run.freezes), (Label::Annotated, &run.annotated)] {
            for (start, end) in spans {
                labels.add(
                    &run.recording.name,
                    run.subject,
                    label,
                    (START + start, START + end),
                )?;
            }
        }
    }
    let mut cohort = Cohort::new(labels, Vec::new());
    results.days()?.iter().try_for_each(|day| cohort.add(day))?;
    let evaluation = Evaluation::of(&cohort, candidates);
    if let Some(failure) = evaluation.failures.first() {
        bail!("{failure}");
    }
    Ok(evaluation)
}

fn detectors(runs: &[LabelledRun]) -> Result<Section> {
    let results = Results::of(runs.iter().map(|run| &run.recording), "[[stage]]\nkind = 'freeze'")?;
    let evaluation = evaluate(runs, &results, &Candidate::all())?;
    let whole = || evaluation.outcomes.iter().filter(|outcome| !outcome.live);
    let scores = |name: &str| {
        let pooled = &whole().find(|outcome| outcome.detector == name)?.pooled;
        Some((pooled.auroc?, pooled.strict.f1?))
    };
    let (best, published) =
        (scores(Method::default().name()), scores(Preset::MooreBaechlin.name()));
    let is_better = best.zip(published).is_some_and(|(a, b)| a.0 > b.0 && a.1 > b.1);
    Ok(Section {
        page: "freezing.md",
        name: "detectors",
        markdown: table(&Outcome::headings(), whole().map(Outcome::cells)),
        failure: (!is_better).then(|| "the trained model does not beat the published index".into()),
    })
}

/// Each run's ankle goes through the whole of `instep stream`, cleaning and resampling included.
fn cues(runs: &[LabelledRun]) -> Result<Section> {
    let meet = |a: Span, b: Span, slack_s: f64| a.0 < b.1 + slack_s && b.0 < a.1 + slack_s;
    let (mut delays, mut freezes, mut false_cues, mut annotated_s) = (Vec::new(), 0, 0, 0.0);
    for run in runs {
        let events = run.recording.streamed("freeze")?;
        let moments =
            |name| events.iter().filter(move |one| one.name == name).map(|one| one.found_at);
        let cues: Vec<Span> = moments(Event::CUE_ON).zip(moments(Event::CUE_OFF)).collect();
        for &freeze in &run.freezes {
            let cue = cues.iter().find(|&&cue| meet(cue, freeze, 0.0));
            delays.extend(cue.map(|cue| (cue.0 - freeze.0).max(0.0)));
        }
        let is_false = |&&cue: &&Span| {
            run.annotated.iter().any(|&span| meet(cue, span, 0.0))
                && !run.freezes.iter().any(|&freeze| meet(cue, freeze, TOLERANCE_S))
        };
        false_cues += cues.iter().filter(is_false).count();
        freezes += run.freezes.len();
        annotated_s += run.annotated.iter().map(|span| span.1 - span.0).sum::<f64>();
    }
    delays.sort_by(f64::total_cmp);
    let later = &delays[delays.partition_point(|&delay| delay == 0.0)..];
    let percentile = |sorted: &[f64], percent: usize| {
        let delay = sorted.get(sorted.len() * percent / 100);
        delay.map_or("–".to_owned(), |delay| format!("{delay:.2} s"))
    };
    let rows = [
        ("Freezes that were cued", format!("{} of {freezes}", delays.len())),
        ("Median delay, from a freeze's start to its cue", percentile(&delays, 50)),
        (
            "Freezes whose cue was already on, which count as 0 s",
            (delays.len() - later.len()).to_string(),
        ),
        ("Median delay without those", percentile(later, 50)),
        ("90th percentile without those", percentile(later, 90)),
        (
            "Cues over 2 s from any freeze, per hour",
            format!("{:.1}", false_cues as f64 * 3600.0 / annotated_s),
        ),
    ];
    let rows = rows.into_iter().map(|(what, value)| vec![what.to_owned(), value]);
    Ok(Section {
        page: "streaming.md",
        name: "cues",
        markdown: table(&["With the default detector", "Measured"], rows),
        failure: (2 * delays.len() < freezes).then(|| "under half of the freezes were cued".into()),
    })
}
