//! Straight lines through each measure of the trials against each clinical score.

use std::collections::{BTreeMap, BTreeSet};

use instep_stage::{Analysis, Axis, Finding, Plot, Section, StageError, Table};

use super::spread;
use crate::numbers::{mean, shown};

/// Any two points lie on a line.
const FEWEST_PATIENTS: usize = 3;
const MOST_COLUMNS: usize = 64;
const MOST_DOTS: usize = 2000;

/// The 97.5th percentile of the normal distribution.
const Z_95: f64 = 1.959_964;

/// Named numbers, in rows that each belong to a patient. NaN is a missing value.
#[derive(Debug, Clone, PartialEq)]
pub struct Measurements {
    names: Vec<String>,
    rows: Vec<(String, Vec<f64>)>,
}

impl Measurements {
    /// No row yet.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: names.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Adds a row.
    ///
    /// # Panics
    /// If there is not one value for each name.
    pub fn push(&mut self, patient: &str, values: Vec<f64>) {
        assert_eq!(values.len(), self.names.len(), "one value for each name");
        self.rows.push((patient.to_owned(), values));
    }

    fn patients(&self) -> BTreeSet<&str> {
        self.rows.iter().map(|(patient, _)| patient.as_str()).collect()
    }
}

/// One measure against one score.
struct Fit<'a> {
    measure: &'a str,
    score: &'a str,
    /// The score and the measure of each trial.
    trials: Vec<(f64, f64)>,
    /// The same for each patient, with the mean of their trials.
    patients: Vec<(f64, f64)>,
    mean: f64,
    /// With n below the line, as in the paper.
    sd: f64,
    over_trials: Line,
    patients_r: f64,
    interval: [f64; 2],
}

/// By least squares. All is NaN that cannot be known, as when every score is the same.
struct Line {
    slope: f64,
    intercept: f64,
    r: f64,
}

/// Fits every measure of the `trials` to every one of the `scores`, which have one row for each
/// patient: the table `regression`. The measure called `plotted` is drawn, or else the first.
pub fn regress(
    trials: &Measurements,
    scores: &Measurements,
    plotted: Option<&str>,
) -> Result<Analysis, StageError> {
    let refused = |why: String| Err(StageError::new(why));
    let (walked, scored) = (trials.patients(), scores.patients());
    let shared = walked.intersection(&scored).count();
    if shared < FEWEST_PATIENTS {
        return refused(format!(
            "A regression needs {FEWEST_PATIENTS} patients with both trials and scores, and there \
             are {shared}. Check that the IDs are written alike."
        ));
    }
    if scored.len() < scores.rows.len() {
        return refused("A patient has several rows of scores. Keep one.".to_owned());
    }
    if trials.names.len().max(scores.names.len()) > MOST_COLUMNS {
        return refused(format!("There are over {MOST_COLUMNS} measures or scores. Keep fewer."));
    }
    let plotted = plotted.or(trials.names.first().map(String::as_str)).unwrap_or_default();
    if !trials.names.iter().any(|name| name == plotted) {
        let known = trials.names.join(", ");
        return refused(format!("No measure is called {plotted}. Choose from: {known}."));
    }

    let pairs = (0..trials.names.len()).flat_map(|m| (0..scores.names.len()).map(move |s| (m, s)));
    let fits: Vec<Fit> = pairs.map(|(m, s)| Fit::new((trials, m), (scores, s))).collect();
    let mut analysis = Analysis::new(section(&fits, plotted));
    analysis.tables.push(table(&fits));
    for (these, those, lack) in [(&walked, &scored, "scores"), (&scored, &walked, "trials")] {
        let alone: Vec<&str> = these.difference(those).copied().collect();
        if !alone.is_empty() {
            let more = if alone.len() > 10 { " and more" } else { "" };
            let names = alone[..alone.len().min(10)].join(", ");
            let message = format!("These have no {lack}, and are left out: {names}{more}.");
            let finding = Finding::warning("gait_unmatched_patients", message);
            analysis.findings.push(finding.with_fix("Check that the IDs are written alike."));
        }
    }
    Ok(analysis)
}

impl<'a> Fit<'a> {
    fn new((of, m): (&'a Measurements, usize), (scores, s): (&'a Measurements, usize)) -> Self {
        let mut measured: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
        for (patient, values) in of.rows.iter().filter(|(_, values)| values[m].is_finite()) {
            measured.entry(patient).or_default().push(values[m]);
        }
        let (mut trials, mut patients) = (Vec::new(), Vec::new());
        for (patient, values) in scores.rows.iter().filter(|(_, values)| values[s].is_finite()) {
            if let Some(own) = measured.get(patient.as_str()) {
                trials.extend(own.iter().map(|&value| (values[s], value)));
                patients.push((values[s], mean(own.iter().copied())));
            }
        }
        let is_enough = patients.len() >= FEWEST_PATIENTS;
        let [over_trials, over_patients] =
            [&trials, &patients].map(|points| Line::through(if is_enough { points } else { &[] }));
        // Fisher's interval. One person's trials are not independent, so it rests on the people.
        let reach = Z_95 / (patients.len() as f64 - 3.0).sqrt();
        let reach = if reach.is_finite() { reach } else { f64::NAN };
        let values: Vec<f64> = trials.iter().map(|trial| trial.1).collect();
        let centre = mean(values.iter().copied());
        Self {
            measure: &of.names[m],
            score: &scores.names[s],
            mean: centre,
            sd: mean(values.iter().map(|value| (value - centre).powi(2))).sqrt(),
            interval: [-reach, reach].map(|end| (over_patients.r.atanh() + end).tanh()),
            patients_r: over_patients.r,
            over_trials,
            trials,
            patients,
        }
    }

    fn plot(&self) -> Plot {
        let title = format!("{}: r = {}", self.score, shown(self.over_trials.r, 3, ""));
        let scores = || self.patients.iter().map(|point| point.0);
        let ends = [scores().fold(f64::MAX, f64::min), scores().fold(f64::MIN, f64::max)];
        let Line { slope, intercept, .. } = self.over_trials;
        Plot::new(title, Axis::new(self.score), Axis::new(self.measure))
            .dots("trial", spread(self.trials.clone(), MOST_DOTS))
            .dots("patient's mean", self.patients.iter().copied())
            .line("fit", ends.map(|score| (score, intercept + slope * score)))
            .with_height(300)
    }
}

impl Line {
    fn through(points: &[(f64, f64)]) -> Self {
        // From the first point, so that equal values cancel exactly and leave no spread.
        let (x0, y0) = points.first().copied().unwrap_or_default();
        let shifted = || points.iter().map(|(x, y)| (x - x0, y - y0));
        let (x_mean, y_mean) = (mean(shifted().map(|p| p.0)), mean(shifted().map(|p| p.1)));
        let moment =
            |of: fn(f64, f64) -> f64| mean(shifted().map(|p| of(p.0 - x_mean, p.1 - y_mean)));
        let (xx, xy, yy) = (moment(|x, _| x * x), moment(|x, y| x * y), moment(|_, y| y * y));
        let (slope, r) = (xy / xx, (xy / (xx * yy).sqrt()).clamp(-1.0, 1.0));
        Self { slope, intercept: y0 + y_mean - slope * (x0 + x_mean), r }
    }
}

fn table(fits: &[Fit]) -> Table {
    let each = |value: fn(&Fit) -> f64| fits.iter().map(value);
    Table::new("regression")
        .texts("measure", fits.iter().map(|fit| fit.measure))
        .texts("score", fits.iter().map(|fit| fit.score))
        .numbers("trials", 0, each(|fit| fit.trials.len() as f64))
        .numbers("patients", 0, each(|fit| fit.patients.len() as f64))
        .numbers("mean", 4, each(|fit| fit.mean))
        .numbers("sd", 4, each(|fit| fit.sd))
        .numbers("slope", 8, each(|fit| fit.over_trials.slope))
        .numbers("intercept", 4, each(|fit| fit.over_trials.intercept))
        .numbers("r", 4, each(|fit| fit.over_trials.r))
        .numbers("r_of_patients", 4, each(|fit| fit.patients_r))
        .numbers("r_of_patients_low", 4, each(|fit| fit.interval[0]))
        .numbers("r_of_patients_high", 4, each(|fit| fit.interval[1]))
}

fn section(fits: &[Fit], plotted: &str) -> Section {
    let row = |fit: &Fit| {
        let [low, high] = fit.interval;
        vec![
            fit.measure.to_owned(),
            fit.score.to_owned(),
            fit.trials.len().to_string(),
            shown(fit.mean, 2, ""),
            shown(fit.sd, 2, ""),
            shown(fit.over_trials.r, 3, ""),
            fit.patients.len().to_string(),
            shown(fit.patients_r, 3, ""),
            if low.is_nan() { "–".to_owned() } else { format!("{low:.2} to {high:.2}") },
        ]
    };
    let headings =
        ["Measure", "Score", "Trials", "Mean", "SD", "r", "Patients", "r of means", "95% interval"];
    let mut section = Section::new("Against the clinical scores");
    let drawn: Vec<&Fit> =
        fits.iter().filter(|fit| fit.measure == plotted && !fit.trials.is_empty()).collect();
    for fits in drawn.chunks(2) {
        section.plots(fits.iter().map(|fit| fit.plot()));
    }
    section.table(headings, fits.iter().map(row)).caption(
        "r is Pearson's, over all trials. One person's trials are not independent, so the interval is \
         that of r over the patients' means. Nothing is corrected for the number of pairs tried.",
    );
    section
}
