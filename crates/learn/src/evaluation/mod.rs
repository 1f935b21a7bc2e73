//! Trains and tests one variant on every split, and keeps what a report needs.

mod baseline;
mod page;
mod plots;
mod scores;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use instep_model::Finding;
use serde::{Deserialize, Serialize};

use crate::data::{Dataset, Example};
use crate::experiment::Variant;
use crate::network::Weights;
use crate::progress::epochs_bar;
use crate::settings::Settings;
use crate::splits;
use crate::training::{Checkpoints, History, Job};
use scores::{Prediction, Scores};

/// It is raised when a field of `evaluation.json` changes its meaning.
const FORMAT_VERSION: u32 = 1;

#[derive(Debug, Serialize)]
pub(crate) struct Evaluation {
    format: &'static str,
    format_version: u32,
    program_version: &'static str,
    experiment: String,
    description: String,
    labels_shuffled: bool,
    pub(crate) variants: Vec<Outcome>,
    pub(crate) findings: Vec<Finding>,
}

/// How one variant did.
#[derive(Debug, Serialize)]
pub(crate) struct Outcome {
    name: String,
    settings: Settings,
    classes: Vec<String>,
    network: Scores,
    baseline: Scores,
    splits: Vec<SplitFacts>,
    #[serde(skip)]
    noun: &'static str,
    #[serde(skip)]
    people: Vec<String>,
    /// The network's and the baseline's.
    #[serde(skip)]
    predictions: [Vec<Prediction>; 2],
    /// The origin and the start of each prediction's example.
    #[serde(skip)]
    places: Vec<(String, f64)>,
}

#[derive(Debug, Serialize)]
struct SplitFacts {
    training: Vec<String>,
    validation: Vec<String>,
    test: Vec<String>,
    #[serde(flatten)]
    history: History,
}

/// What one split gives for all examples of the people that it tests.
#[derive(Debug, Serialize, Deserialize)]
struct Tested {
    history: History,
    /// The network's and the baseline's.
    shares: [Vec<Vec<f32>>; 2],
}

impl Evaluation {
    pub(crate) fn new(experiment: &str, description: &str, labels_shuffled: bool) -> Self {
        Self {
            format: "instep-learn-evaluation",
            format_version: FORMAT_VERSION,
            program_version: env!("CARGO_PKG_VERSION"),
            experiment: experiment.to_owned(),
            description: description.to_owned(),
            labels_shuffled,
            variants: Vec::new(),
            findings: Vec::new(),
        }
    }
}

impl Outcome {
    pub(crate) fn of(
        Variant { name, settings, .. }: &Variant,
        data: &Dataset,
        pretrained: Option<&Weights>,
        checkpoints: &Checkpoints,
    ) -> Result<Self> {
        let (folds, by_person) =
            (splits::folds(settings, &data.groups())?, data.classes_of_people().is_some());
        let bar = epochs_bar(name, folds.len() * settings.epochs);
        let test = |number: usize| {
            let job = Job::new(settings, data, &folds[number], pretrained, number);
            Tested::of(&job, &data.of(&folds[number].test, None), checkpoints, &bar)
        };
        // One small network cannot keep several threads busy, and several large ones need too much memory.
        let tested = match settings.network.takes_images() {
            true => (0..folds.len()).map(test).collect::<Result<Vec<_>>>()?,
            false => side_by_side(folds.len(), test)?,
        };

        let (mut predictions, mut places, mut splits) =
            ([Vec::new(), Vec::new()], Vec::new(), Vec::new());
        for (split, (fold, Tested { history, shares })) in folds.iter().zip(tested).enumerate() {
            let examples = data.of(&fold.test, None);
            for index in scored(settings, &examples) {
                let &Example { person, class, start, ref origin, .. } = examples[index];
                for (all, shares) in predictions.iter_mut().zip(&shares) {
                    all.push(Prediction { split, person, class, shares: shares[index].clone() });
                }
                places.push((origin.clone(), start));
            }
            let names =
                |people: &[usize]| people.iter().map(|&one| data.people[one].clone()).collect();
            let (training, validation) = (names(&fold.training), names(&fold.validation));
            splits.push(SplitFacts { training, validation, test: names(&fold.test), history });
        }
        ensure!(!places.is_empty(), "No window is in the posture that is tested.");
        let distinct = places
            .iter()
            .map(|(origin, start)| (origin, start.to_bits()))
            .collect::<BTreeSet<_>>()
            .len();
        let [network, baseline] =
            predictions.each_ref().map(|all| Scores::of(all, distinct, by_person));
        Ok(Self {
            name: name.clone(),
            settings: settings.clone(),
            classes: data.classes.clone(),
            people: data.people.clone(),
            noun: data.noun(),
            network,
            baseline,
            splits,
            predictions,
            places,
        })
    }
}

impl Tested {
    /// Variants that differ only in what they score find each other's result among the checkpoints.
    fn of(
        job: &Job<'_>,
        examples: &[&Example],
        checkpoints: &Checkpoints,
        bar: &ProgressBar,
    ) -> Result<Self> {
        let key = job.key(examples);
        if let Some((tested, [])) = checkpoints.load(&key) {
            bar.inc(job.settings.epochs as u64);
            return Ok(tested);
        }
        let (model, history) = job.run(checkpoints, bar)?;
        let known = [&job.training[..], &job.validation].concat();
        let shares = [
            model.card.predict(&model.weights, &Example::windows(examples)),
            baseline::predict(job.settings, job.data.classes.len(), &known, examples),
        ];
        let tested = Self { history, shares };
        checkpoints.save(&key, &tested, &[])?;
        checkpoints.remove(&job.key(&[]));
        Ok(tested)
    }
}

/// The indices of the `examples` that count: those in the tested posture, within the tested minutes.
fn scored(settings: &Settings, examples: &[&Example]) -> Vec<usize> {
    let windows = |test_s: f64| {
        let beyond_first = test_s * f64::from(settings.rate_hz) - settings.window_samples() as f64;
        1 + (beyond_first / settings.hop_samples() as f64) as usize
    };
    let (most, mut taken) = (settings.test_s.map_or(usize::MAX, windows), BTreeMap::new());
    let is_scored = |&index: &usize| {
        let count = taken.entry(examples[index].person).or_insert(0);
        *count += usize::from(examples[index].is_in(settings.test_posture));
        examples[index].is_in(settings.test_posture) && *count <= most
    };
    (0..examples.len()).filter(is_scored).collect()
}

/// Each job has one thread to itself. In a shared pool, one that waits could be given another to run.
fn side_by_side<T: Send>(jobs: usize, work: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let done =
            numbers.take_while(|&number| number < jobs).map(|number| Ok((number, work(number)?)));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
        pool.install(|| done.collect::<Result<Vec<_>>>())
    };
    let mut done = BTreeMap::new();
    std::thread::scope(|scope| {
        let threads: Vec<_> =
            (0..rayon::current_num_threads().min(jobs)).map(|_| scope.spawn(worker)).collect();
        for thread in threads {
            done.extend(thread.join().ok().context("the training stopped unexpectedly")??);
        }
        Ok(done.into_values().collect())
    })
}
