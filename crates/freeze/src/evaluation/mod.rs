//! Scores detectors on a cohort, leaving one subject out.

mod page;
mod scores;

use std::sync::Arc;

use instep_stage::{Finding, LiveEvent, LiveStage, Run};
use rayon::prelude::*;
use serde::Serialize;

use crate::detector::{Detection, Detector, Scorer};
use crate::live::LiveDetector;
use crate::span::Span;
use crate::training::TrainingFrames;
use crate::{Candidate, Cohort, FreezeError, Method};
use scores::Tally;
pub use scores::{FrameScores, Scores};

const FORMAT_VERSION: u32 = 1;

/// How some detectors did on one cohort.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    format: &'static str,
    format_version: u32,
    program_version: &'static str,
    /// One for each candidate, and then one for each that can also run live.
    pub outcomes: Vec<Outcome>,
    /// What a person should know about the labels and the days.
    pub findings: Vec<Finding>,
    /// The candidates that could not be evaluated, and why.
    pub failures: Vec<Finding>,
}

/// How one detector did.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// See [`Candidate::name`].
    pub detector: String,
    /// Whether it got the samples one by one, and each episode is timed by when it said so.
    pub live: bool,
    /// The accelerometers that it used.
    pub devices: Vec<String>,
    /// Over all frames and episodes together.
    pub pooled: Scores,
    /// For each subject.
    pub subjects: std::collections::BTreeMap<String, Scores>,
    /// The share of other frames and of freezing frames that each threshold would call freezing.
    #[serde(skip)]
    curve: Vec<(f64, f64)>,
    #[serde(skip)]
    delays_s: Vec<f64>,
}

impl Evaluation {
    /// Evaluates each of `candidates`. One that fails does not stop the others.
    pub fn of(cohort: &Cohort, candidates: &[Candidate]) -> Self {
        let (mut outcomes, mut failures) = (Vec::new(), Vec::new());
        for candidate in candidates {
            match evaluate(cohort, candidate) {
                Ok(found) => outcomes.extend(found),
                Err(FreezeError(why)) => {
                    failures.push(Finding::error("not_evaluated", why).in_source(candidate.name()));
                }
            }
        }
        outcomes.sort_by_key(|outcome| outcome.live);
        let findings = cohort.findings(candidates);
        Self {
            format: "instep-freeze-evaluation",
            format_version: FORMAT_VERSION,
            program_version: env!("CARGO_PKG_VERSION"),
            outcomes,
            findings,
            failures,
        }
    }

    /// All its figures, for other programs.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("an evaluation is plain data") + "\n"
    }
}

fn evaluate(cohort: &Cohort, candidate: &Candidate) -> Result<Vec<Outcome>, FreezeError> {
    let (devices, subjects) = (cohort.devices_for(candidate)?, cohort.subjects());
    let scorers: Vec<Scorer> = match candidate {
        Candidate::Preset(preset) => vec![Scorer::Preset(*preset); subjects.len()],
        Candidate::Model(model) => vec![Scorer::Model(model.clone()); subjects.len()],
        Candidate::Method(method) => trained_without_each(cohort, *method)?,
    };
    let folds = scorers.into_par_iter().enumerate();
    let tallies: Vec<_> = folds
        .map(|(subject, scorer)| tally(cohort, subject, &Detector::new(scorer), &devices))
        .collect();
    let (whole, live): (Vec<Tally>, Vec<Tally>) = tallies.into_iter().collect::<Result<_, _>>()?;
    let outcome = |(tallies, live): (Vec<Tally>, bool)| {
        let scored = subjects.iter().zip(&tallies).filter(|(_, tally)| !tally.is_empty());
        let subjects = scored.map(|(subject, tally)| (subject.clone(), tally.scores())).collect();
        let pooled = tallies.into_iter().reduce(Tally::and).filter(|pooled| !pooled.is_empty())?;
        Some(Outcome {
            detector: candidate.name().to_owned(),
            live,
            devices: devices.clone(),
            pooled: pooled.scores(),
            subjects,
            curve: pooled.curve(),
            delays_s: pooled.delays_s,
        })
    };
    let outcomes: Vec<_> = [(whole, false), (live, true)].into_iter().filter_map(outcome).collect();
    if outcomes.is_empty() {
        let devices = devices.join(" and ");
        return Err(FreezeError(format!(
            "No annotated time has data from {devices}. Name the devices to use."
        )));
    }
    Ok(outcomes)
}

fn trained_without_each(cohort: &Cohort, method: Method) -> Result<Vec<Scorer>, FreezeError> {
    if cohort.subjects().len() < 2 {
        return Err(FreezeError("Leaving one subject out takes two. Label another.".into()));
    }
    let frames = TrainingFrames::new(cohort, method)?;
    let fold = |(index, subject): (usize, &String)| match frames.train(Some(index)) {
        Ok(model) => Ok(Scorer::Model(Arc::new(model))),
        Err(why) => Err(FreezeError(format!("{subject} cannot be left out. {why}"))),
    };
    // Collected first, so that the error is the same on any number of threads.
    let folds: Vec<_> = cohort.subjects().par_iter().enumerate().map(fold).collect();
    folds.into_iter().collect()
}

/// How `detector` does on one subject: with whole runs in view, and live if it can.
fn tally(
    cohort: &Cohort,
    subject: usize,
    detector: &Detector,
    devices: &[String],
) -> Result<(Tally, Tally), FreezeError> {
    let (mut whole, mut live, hop_s) =
        (Tally::default(), Tally::default(), detector.measures().hop_s());
    for day in cohort.days().iter().filter(|day| day.subject == subject) {
        let runs = day.runs(devices)?;
        let tracks: Vec<Detection> = runs.iter().map(|run| detector.track(run)).collect();
        let times: Vec<f64> = tracks.iter().flat_map(|track| &track.times).copied().collect();
        let found: Vec<Span> = tracks.iter().flat_map(|t| &t.freezes).map(|one| one.span).collect();
        whole.add(&day.annotation, &times, hop_s, &found);
        tracks.iter().for_each(|track| whole.rank(&day.annotation, track));
        if let Ok(mut stage) = LiveDetector::new(detector.clone(), &day.streams(devices)) {
            let alarms: Vec<Span> = runs.iter().flat_map(|run| alarms(&mut stage, run)).collect();
            live.add(&day.annotation, &times, hop_s, &alarms);
        }
    }
    Ok((whole, live))
}

/// From each moment at which `stage` announces a freeze to that at which it announces its end.
fn alarms(stage: &mut LiveDetector, run: &Run) -> Vec<Span> {
    let (mut events, mut moments) = (Vec::<LiveEvent>::new(), Vec::new());
    for (row, values) in run.rows().enumerate() {
        stage.push(run.time(row), values, &mut events);
        moments.resize(events.len(), run.time(row));
    }
    stage.end_run(&mut events);
    moments.resize(events.len(), run.time(run.len()));
    moments.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
}
