//! Trains one network on some people's examples. The same job gives the same weights, whether or not
//! it was interrupted.

mod checkpoints;
mod rotation;

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use instep_model::Fingerprint;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::data::{Dataset, Example};
use crate::model::{Card, Model};
use crate::network::Weights;
use crate::settings::Settings;
use crate::splits::Fold;
pub(crate) use checkpoints::Checkpoints;

/// A checkpoint is written after the first epoch, and then after the first that ends this much later.
const CHECKPOINT_EVERY: Duration = Duration::from_secs(30);

/// The scaling is fitted to no more examples than this, evenly spread.
const MOST_FITTED: usize = 2000;

pub(crate) struct Job<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) data: &'a Dataset,
    pub(crate) training: Vec<&'a Example>,
    /// Other people's, for stopping early; none without `patience`.
    pub(crate) validation: Vec<&'a Example>,
    pub(crate) pretrained: Option<&'a Weights>,
    /// Tells this job's random numbers from those of the other splits.
    pub(crate) number: usize,
}

/// The mean loss of each epoch.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct History {
    pub(crate) training_loss: Vec<f32>,
    pub(crate) validation_loss: Vec<f32>,
}

#[derive(Default)]
struct State {
    history: History,
    steps: i32,
    weights: Weights,
    means: Weights,
    squares: Weights,
    /// The weights of the epoch with the least validation loss.
    best: Weights,
}

impl<'a> Job<'a> {
    pub(crate) fn new(
        settings: &'a Settings,
        data: &'a Dataset,
        fold: &Fold,
        pretrained: Option<&'a Weights>,
        number: usize,
    ) -> Self {
        let [training, validation] = [&fold.training, &fold.validation]
            .map(|people| data.of(people, settings.train_posture));
        Self { settings, data, training, validation, pretrained, number }
    }

    /// Trains, and moves `bar` on by one for each epoch, also those that it is spared.
    pub(crate) fn run(
        &self,
        checkpoints: &Checkpoints,
        bar: &ProgressBar,
    ) -> Result<(Model, History)> {
        let (settings, key) = (self.settings, self.key(&[]));
        for (class, name) in self.data.classes.iter().enumerate() {
            ensure!(
                self.training.iter().any(|example| example.class == class),
                "No example of {name} is left to train on. Each class needs several people, in \
                 the posture that is trained on."
            );
        }
        let mut preprocessing = settings.preprocessing();
        let spread = self.training.iter().step_by(self.training.len().div_ceil(MOST_FITTED));
        preprocessing.fit(self.windows(spread, &mut self.random(0)));
        let (classes, takes) = (self.data.classes.clone(), self.data.takes.clone());
        let card = Card::new(settings.network, classes, takes, preprocessing);
        let mut state = match checkpoints.load(&key) {
            Some(((history, steps), [weights, means, squares, best])) => {
                let state = State { history, steps, weights, means, squares, best };
                let done = state.history.training_loss.len();
                instep_console::terminal::complain(&format!("Going on after epoch {done}.\n"));
                bar.inc(done as u64);
                state
            }
            None => self.first_state(&card)?,
        };
        let mut saved: Option<Instant> = None;
        while !self.is_done(&state.history) {
            self.epoch(&card, &mut state)?;
            bar.inc(1);
            if saved.is_none_or(|at| at.elapsed() > CHECKPOINT_EVERY)
                && !self.is_done(&state.history)
            {
                let State { history, steps, weights, means, squares, best } = &state;
                checkpoints.save(&key, &(history, steps), &[weights, means, squares, best])?;
                saved = Some(Instant::now());
            }
        }
        bar.inc((settings.epochs - state.history.training_loss.len()) as u64);
        let weights = if self.validation.is_empty() { state.weights } else { state.best };
        Ok((Model { card, weights }, state.history))
    }

    /// A hash of all that the weights depend on, and of the examples that they are `tested` on.
    pub(crate) fn key(&self, tested: &[&Example]) -> String {
        let settings = Settings { test_posture: None, test_s: None, ..self.settings.clone() };
        let mut hash = Fingerprint::default();
        let version = env!("CARGO_PKG_VERSION");
        hash.update(
            format!("{version} {settings:?} {} {:?}", self.number, self.data.classes).as_bytes(),
        );
        for part in [&self.training, &self.validation, tested] {
            hash.update(&part.len().to_le_bytes());
            for example in part {
                hash.update(&example.class.to_le_bytes());
                hash.update(bytemuck::cast_slice(&example.values));
            }
        }
        let pretrained = self.pretrained.into_iter().flat_map(Weights::iter);
        pretrained.for_each(|(_, array)| hash.update(bytemuck::cast_slice(&array.values)));
        hash.to_hex()
    }

    fn first_state(&self, card: &Card) -> Result<State> {
        let mut weights = card.architecture().initial(self.random(0));
        if let Some(pretrained) = self.pretrained {
            let name = self.settings.weights.as_deref().unwrap_or_default();
            weights
                .take_from(pretrained, Some(card.network))
                .with_context(|| format!("{name} does not fit this network"))?;
        }
        Ok(State {
            means: weights.zeroed(),
            squares: weights.zeroed(),
            weights,
            ..State::default()
        })
    }

    fn is_done(&self, history: &History) -> bool {
        let waited = history.best_epoch().map(|best| history.validation_loss.len() - 1 - best);
        history.training_loss.len() >= self.settings.epochs
            || waited.zip(self.settings.patience).is_some_and(|(waited, most)| waited >= most)
    }

    fn epoch(&self, card: &Card, state: &mut State) -> Result<()> {
        let epoch = state.history.training_loss.len();
        let mut random = self.random(1 + epoch);
        let order =
            order(&self.training, card.classes.len(), self.settings.oversample, &mut random);
        // Of nearly one size, since a last batch of one example would upset the normalisation.
        let (batches, mut loss) = (order.len().div_ceil(self.settings.batch_size), 0.0);
        for index in 0..batches {
            let batch = &order[index * order.len() / batches..(index + 1) * order.len() / batches];
            let inputs = card.preprocessing.apply(self.windows(batch, &mut random));
            let classes: Vec<_> = batch.iter().map(|example| example.class).collect();
            let dropout = Some(ChaCha8Rng::from_rng(&mut random));
            let step = card.architecture().step(&state.weights, (inputs, &classes), dropout);
            ensure!(step.loss.is_finite(), "The loss grew without bound. Lower `learning_rate`.");
            loss += step.loss / batches as f32;
            state.steps = state.steps.saturating_add(1);
            for (name, slopes) in &step.gradients {
                let sets = [&mut state.weights, &mut state.means, &mut state.squares];
                let when = (self.settings.learning_rate, state.steps);
                self.settings.optimiser.step(when, slopes, sets.map(|set| set.values_mut(name)));
            }
            for (name, values) in &step.statistics {
                state.weights.values_mut(name).copy_from_slice(values);
            }
        }
        state.history.training_loss.push(loss);
        tracing::info!("epoch {}: mean loss {loss:.4}", epoch + 1);
        if !self.validation.is_empty() {
            state.history.validation_loss.push(self.validation_loss(card, &state.weights));
            if state.history.best_epoch() == Some(epoch) {
                state.best.clone_from(&state.weights);
            }
        }
        Ok(())
    }

    /// The windows of `examples` as training sees them.
    fn windows<'e>(
        &self,
        examples: impl IntoIterator<Item = &'e &'e Example>,
        random: &mut ChaCha8Rng,
    ) -> Vec<Vec<f32>> {
        let mut windows: Vec<_> = examples.into_iter().map(|one| one.values.clone()).collect();
        for window in windows.iter_mut().filter(|_| self.settings.rotate) {
            rotation::rotate(window, self.settings.window_samples(), random);
        }
        windows
    }

    /// The cross-entropy, with the classes weighed as they are in training.
    fn validation_loss(&self, card: &Card, weights: &Weights) -> f32 {
        let mut counts = vec![0.0; card.classes.len()];
        self.validation.iter().for_each(|example| counts[example.class] += 1.0);
        let (mut sum, mut total) = (0.0, 0.0);
        let predictions = card.predict(weights, &Example::windows(&self.validation));
        for (example, shares) in self.validation.iter().zip(predictions) {
            let weight = if self.settings.oversample { 1.0 / counts[example.class] } else { 1.0 };
            sum -= weight * shares[example.class].max(1e-12).ln();
            total += weight;
        }
        sum / total
    }

    fn random(&self, purpose: usize) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(self.settings.seed);
        random.set_stream((1 + self.number as u64) << 32 | purpose as u64);
        random
    }
}

impl History {
    /// The first with the least validation loss, from 0.
    pub(crate) fn best_epoch(&self) -> Option<usize> {
        let losses = &self.validation_loss;
        (0..losses.len()).min_by(|&a, &b| losses[a].total_cmp(&losses[b]))
    }
}

/// One epoch's examples. With `oversample`, each class is repeated up to the size of the largest.
fn order<'a>(
    examples: &[&'a Example],
    classes: usize,
    oversample: bool,
    random: &mut ChaCha8Rng,
) -> Vec<&'a Example> {
    let of_class = |class| examples.iter().copied().filter(|one| one.class == class).collect();
    let mut by_class: Vec<Vec<&Example>> = (0..classes).map(of_class).collect();
    let (largest, mut order) = (by_class.iter().map(Vec::len).max().unwrap_or(0), Vec::new());
    for own in &mut by_class {
        own.shuffle(random);
        order.extend(own.iter().cycle().take(if oversample { largest } else { own.len() }));
    }
    order.shuffle(random);
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn oversampling_evens_the_classes_and_leaves_no_example_out() {
        let example = |at: usize| Example {
            class: usize::from(at < 3),
            start: at as f64,
            ..Example::default()
        };
        let examples: Vec<_> = (0..13).map(example).collect();
        let order = order(
            &examples.iter().collect::<Vec<_>>(),
            2,
            true,
            &mut SeedableRng::seed_from_u64(1),
        );
        let times = |at: usize| order.iter().filter(|one| one.start == at as f64).count();
        assert!((0..3).all(|at| [3, 4].contains(&times(at))) && (3..13).all(|at| times(at) == 1));
        assert_eq!(order.len(), 20);
    }
}
