//! From a labelled cohort to a model.

use std::collections::BTreeSet;

use crate::frames::{Feature, Frames};
use crate::measures::RATE_HZ;
use crate::model::{FORMAT, FORMAT_VERSION, MOST_DEVICES, ModelFile, TrainedOn, standardised};
use crate::ranking::best_threshold;
use crate::svm::{Example, Machine};
use crate::{Candidate, Cohort, FreezeError, Method, Model};

/// Windows overlap by seven eighths, so thinning them evenly loses little. An RBF machine's
/// training takes the square of their number, in time and in memory.
const MOST_LINEAR_EXAMPLES: usize = 200_000;
const MOST_RBF_EXAMPLES: usize = 4000;
const MOST_RBF_THRESHOLD_FRAMES: usize = 8000;

/// C times the number of examples, so that more data does not weaken the penalty. With few subjects
/// a machine must be kept very smooth. These and the next were set once, on Daphnet, with no search.
const LINEAR_TOTAL_COST: f64 = 60.0;
const RBF_TOTAL_COST: f64 = 600.0;
/// γ times the number of features.
const RBF_TOTAL_GAMMA: f64 = 0.3;

/// The features of every labelled frame of a cohort, worked out once for all the folds.
pub(crate) struct TrainingFrames {
    method: Method,
    devices: Vec<String>,
    features: Vec<Feature>,
    rows: Vec<Row>,
}

struct Row {
    subject: usize,
    is_freezing: bool,
    features: Box<[f32]>,
}

impl Row {
    fn features(&self) -> impl Iterator<Item = f64> {
        self.features.iter().map(|&value| value.into())
    }
}

impl Model {
    /// Trains on all of `cohort`.
    pub fn train(cohort: &Cohort, method: Method) -> Result<Self, FreezeError> {
        TrainingFrames::new(cohort, method)?.train(None)
    }
}

impl TrainingFrames {
    pub(crate) fn new(cohort: &Cohort, method: Method) -> Result<Self, FreezeError> {
        let devices = cohort.devices_for(&Candidate::Method(method))?;
        if devices.len() > MOST_DEVICES {
            return Err(FreezeError(format!(
                "A model takes up to {MOST_DEVICES} devices. Name fewer."
            )));
        }
        let (features, mut rows) = (method.features(devices.len()), Vec::new());
        for day in cohort.days() {
            for run in day.runs(&devices)? {
                let frames = Frames::of(&run, method.measures());
                rows.extend((0..frames.len()).filter_map(|frame| {
                    let is_freezing = day.annotation.is_freezing(frames.time(&run, frame))?;
                    let values =
                        features.iter().map(|feature| frames.feature(frame, feature) as f32);
                    Some(Row { subject: day.subject, is_freezing, features: values.collect() })
                }));
            }
        }
        Ok(Self { method, devices, features, rows })
    }

    /// Nothing of the subject who is `left_out` reaches the scaling, the machine or the threshold.
    pub(crate) fn train(&self, left_out: Option<usize>) -> Result<Model, FreezeError> {
        let rows: Vec<&Row> =
            self.rows.iter().filter(|row| Some(row.subject) != left_out).collect();
        let (freezing, others): (Vec<&Row>, Vec<&Row>) =
            rows.iter().partition(|row| row.is_freezing);
        if freezing.is_empty() || others.is_empty() {
            return Err(FreezeError(format!(
                "There is no annotated time {} a freeze with data from {} to train on. Check the \
                 labels' times and the devices.",
                if freezing.is_empty() { "in" } else { "outside" },
                self.devices.join(" and ")
            )));
        }
        let (method, count) = (self.method, self.features.len());
        let (centres, scales): (Vec<f64>, Vec<f64>) = (0..count)
            .map(|feature| match method.is_published() {
                true => (0.0, 1.0),
                false => mean_and_deviation(rows.iter().map(|row| row.features[feature].into())),
            })
            .unzip();
        let seen = |row: &Row| standardised(row.features(), &centres, &scales);
        let examples = self.examples([&freezing, &others], seen);
        let machine = match (method.is_linear(), method.is_published()) {
            (true, _) => Machine::linear(&examples),
            (false, false) => Machine::rbf(&examples, RBF_TOTAL_GAMMA / count as f64),
            // The paper gives no settings. With scikit-learn's defaults its figures come out.
            (false, true) => {
                let all = examples.iter().flat_map(|example| example.features.iter().copied());
                Machine::rbf(&examples, 1.0 / (count as f64 * mean_and_deviation(all).1.powi(2)))
            }
        };
        let threshold = match method.is_published() {
            true => None,
            false => {
                let most = if method.is_linear() { rows.len() } else { MOST_RBF_THRESHOLD_FRAMES };
                let scored = |row: &Row| (machine.score(&seen(row)), row.is_freezing);
                best_threshold(thinned(&rows, most).map(scored).collect())
            }
        };
        let hop_s = method.measures().hop_s();
        Ok(Model(ModelFile {
            format: FORMAT.to_owned(),
            format_version: FORMAT_VERSION,
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
            method,
            trained_on: TrainedOn {
                subjects: rows.iter().map(|row| row.subject).collect::<BTreeSet<_>>().len(),
                annotated_s: rows.len() as f64 * hop_s,
                freeze_s: freezing.len() as f64 * hop_s,
            },
            devices: self.devices.clone(),
            rate_hz: RATE_HZ,
            measures: method.measures(),
            features: self.features.clone(),
            centres,
            scales,
            threshold: threshold.unwrap_or(0.0),
            machine,
        }))
    }

    /// Our methods give both `classes` the same weight. The paper's leave freezes as rare as they are.
    fn examples(&self, classes: [&[&Row]; 2], seen: impl Fn(&Row) -> Vec<f64>) -> Vec<Example> {
        let (most, total_cost) = match self.method.is_linear() {
            true => (MOST_LINEAR_EXAMPLES, LINEAR_TOTAL_COST),
            false => (MOST_RBF_EXAMPLES, RBF_TOTAL_COST),
        };
        let (all, mut examples) = (classes[0].len() + classes[1].len(), Vec::new());
        for (class, sign) in classes.into_iter().zip([1.0, -1.0]) {
            let (share, cost) = match self.method.is_published() {
                true => ((most * class.len()).div_ceil(all), 1.0),
                false => (most / 2, total_cost / 2.0 / class.len().min(most / 2) as f64),
            };
            examples.extend(thinned(class, share).map(|row| Example {
                features: seen(row),
                sign,
                cost,
            }));
        }
        examples
    }
}

/// At most so many of `rows`, evenly spread.
fn thinned<'a>(rows: &[&'a Row], most: usize) -> impl Iterator<Item = &'a Row> {
    let kept = rows.len().min(most);
    (0..kept).map(move |index| rows[index * rows.len() / kept])
}

/// A feature that never changes gets the deviation 1.
fn mean_and_deviation(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let count = values.clone().count() as f64;
    let mean = values.clone().sum::<f64>() / count;
    let deviation = (values.map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
    (mean, if deviation > 1e-6 { deviation } else { 1.0 })
}
