//! From predictions to accuracies and their intervals.

use std::collections::{BTreeMap, BTreeSet};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

const Z_95: f64 = 1.96;
const RESAMPLES: usize = 2000;

/// What was said of one example in one split.
#[derive(Debug, Clone)]
pub(super) struct Prediction {
    pub(super) split: usize,
    pub(super) person: usize,
    pub(super) class: usize,
    pub(super) shares: Vec<f32>,
}

/// The predictions of all splits, pooled.
#[derive(Debug, Clone, Serialize)]
pub(super) struct Scores {
    /// Of the windows or trials.
    pub(super) examples: Accuracy,
    /// By the majority of a person's examples; none unless each has one class.
    pub(super) people: Option<Accuracy>,
    /// The mean of each class's recall.
    pub(super) balanced_accuracy: f64,
    /// The mean of each class's area against the rest.
    pub(super) auroc: Option<f64>,
    /// For each class.
    pub(super) f1: Vec<Option<f64>>,
    pub(super) accuracy_by_split: Vec<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct Accuracy {
    pub(super) accuracy: f64,
    /// How many different ones were tested.
    pub(super) count: usize,
    /// 1.96 √(p (1 − p) / count), as in the paper. It takes a person's windows to be independent.
    pub(super) margin: f64,
    /// The 95% interval with people as the unit.
    pub(super) interval: [f64; 2],
    /// What always naming the commonest class would score.
    pub(super) chance: f64,
    /// A row for each true class, and a column for each that was predicted.
    pub(super) confusion: Vec<Vec<usize>>,
}

impl Prediction {
    pub(super) fn predicted(&self) -> usize {
        greatest(&self.shares)
    }
}

impl Scores {
    /// There is at least one prediction, and they are in order of split and person. They are of
    /// `distinct` examples.
    pub(super) fn of(predictions: &[Prediction], distinct: usize, by_person: bool) -> Self {
        let classes = predictions[0].shares.len();
        let pairs = |some: &[Prediction]| {
            some.iter().map(|one| (one.class, one.predicted())).collect::<Vec<_>>()
        };
        let mut examples = Accuracy::of(&pairs(predictions), classes, distinct);
        examples.interval = resampled_interval(&hits_by_person(predictions));

        let votes = predictions.chunk_by(|a, b| (a.split, a.person) == (b.split, b.person));
        let votes: Vec<_> = votes.map(|own| (own[0].class, majority(own))).collect();
        let people = predictions.iter().map(|one| one.person).collect::<BTreeSet<_>>().len();

        let table = &examples.confusion;
        let [truly, named] = [false, true].map(|is_column| {
            let sum = |class: usize| {
                (0..classes)
                    .map(|other| if is_column { table[other][class] } else { table[class][other] })
                    .sum()
            };
            (0..classes).map(sum).collect::<Vec<usize>>()
        });
        let ratio = |part: usize, whole: usize| (whole > 0).then(|| part as f64 / whole as f64);
        let splits = predictions.chunk_by(|a, b| a.split == b.split);
        Self {
            people: by_person.then(|| Accuracy::of(&votes, classes, people)),
            balanced_accuracy: mean(
                (0..classes).filter_map(|class| ratio(table[class][class], truly[class])),
            )
            .unwrap_or(0.0),
            auroc: mean(
                (0..classes).filter_map(|class| roc(predictions, class).map(|curve| area(&curve))),
            ),
            f1: (0..classes)
                .map(|class| ratio(2 * table[class][class], truly[class] + named[class]))
                .collect(),
            accuracy_by_split: splits
                .map(|own| Accuracy::of(&pairs(own), classes, 1).accuracy)
                .collect(),
            examples,
        }
    }
}

impl Accuracy {
    /// With Wilson's interval, which also holds for few people and near 100%.
    fn of(pairs: &[(usize, usize)], classes: usize, count: usize) -> Self {
        let mut confusion = vec![vec![0; classes]; classes];
        pairs.iter().for_each(|&(class, predicted)| confusion[class][predicted] += 1);
        let share = |part: usize| part as f64 / pairs.len() as f64;
        let accuracy = share((0..classes).map(|class| confusion[class][class]).sum());
        let (variance, pull) =
            (accuracy * (1.0 - accuracy) / count as f64, Z_95 * Z_95 / count as f64);
        let reach = Z_95 * (variance + pull / (4.0 * count as f64)).sqrt();
        Self {
            accuracy,
            count,
            margin: Z_95 * variance.sqrt(),
            interval: [-reach, reach]
                .map(|reach| ((accuracy + pull / 2.0 + reach) / (1.0 + pull)).clamp(0.0, 1.0)),
            chance: share(confusion.iter().map(|row| row.iter().sum()).max().unwrap_or(0)),
            confusion,
        }
    }
}

/// For each person, how many predictions were right and how many there were.
pub(super) fn hits_by_person(predictions: &[Prediction]) -> BTreeMap<usize, (usize, usize)> {
    let mut people = BTreeMap::new();
    for one in predictions {
        let (hits, all) = people.entry(one.person).or_insert((0, 0));
        (*hits, *all) = (*hits + usize::from(one.predicted() == one.class), *all + 1);
    }
    people
}

/// The false and true positive rates as the threshold for `class` falls, if both kinds were tested.
pub(super) fn roc(predictions: &[Prediction], class: usize) -> Option<Vec<(f64, f64)>> {
    let mut ranked: Vec<_> =
        predictions.iter().map(|one| (one.shares[class], one.class == class)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut counts, mut curve) = ([0.0; 2], vec![[0.0; 2]]);
    for tied in ranked.chunk_by(|a, b| a.0 == b.0) {
        tied.iter().for_each(|(_, is_class)| counts[usize::from(*is_class)] += 1.0);
        curve.push(counts);
    }
    let rates = curve.into_iter().map(|[others, own]| (others / counts[0], own / counts[1]));
    (!counts.contains(&0.0)).then(|| rates.collect())
}

fn area(curve: &[(f64, f64)]) -> f64 {
    curve.array_windows().map(|[a, b]| (b.0 - a.0) * (a.1 + b.1) / 2.0).sum()
}

/// A tie goes to the class with the greater summed probability.
fn majority(predictions: &[Prediction]) -> usize {
    let mut votes = vec![(0, 0.0); predictions[0].shares.len()];
    for one in predictions {
        votes[one.predicted()].0 += 1;
        votes.iter_mut().zip(&one.shares).for_each(|(vote, share)| vote.1 += share);
    }
    greatest(&votes)
}

fn resampled_interval(people: &BTreeMap<usize, (usize, usize)>) -> [f64; 2] {
    let (people, mut random): (Vec<_>, _) =
        (people.values().collect(), ChaCha8Rng::seed_from_u64(1));
    let accuracy = |_| {
        let drawn = (0..people.len()).map(|_| people[random.random_range(0..people.len())]);
        let (hits, all) = drawn.fold((0, 0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
        hits as f64 / all as f64
    };
    let mut accuracies: Vec<f64> = (0..RESAMPLES).map(accuracy).collect();
    accuracies.sort_by(f64::total_cmp);
    [accuracies[RESAMPLES / 40], accuracies[RESAMPLES - 1 - RESAMPLES / 40]]
}

/// The index of the first of the greatest.
fn greatest<T: PartialOrd>(values: &[T]) -> usize {
    (0..values.len()).fold(0, |best, at| if values[at] > values[best] { at } else { best })
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_case_gives_what_counting_does() {
        let people = [(0, &[0.1, 0.2, 0.6][..]), (0, &[0.7, 0.4]), (1, &[0.7, 0.9, 0.3])];
        let predictions = people.iter().enumerate().flat_map(|(person, &(class, shares))| {
            shares.iter().map(move |&share| Prediction {
                split: person,
                person,
                class,
                shares: vec![1.0 - share, share],
            })
        });
        let scores = Scores::of(&predictions.collect::<Vec<_>>(), 8, true);
        let (examples, people) = (&scores.examples, scores.people.as_ref().unwrap());
        assert_eq!(examples.confusion, [[3, 2], [1, 2]]);
        assert_eq!(people.confusion, [[1, 1], [0, 1]]);
        for (found, expected) in [
            (examples.accuracy, 0.625),
            (examples.chance, 0.625),
            (examples.margin, 0.33548),
            (examples.interval[0], 0.5),
            (scores.balanced_accuracy, (0.6 + 2.0 / 3.0) / 2.0),
            (scores.auroc.unwrap(), 11.5 / 15.0),
            (scores.f1[1].unwrap(), 4.0 / 7.0),
            (people.interval[0], 0.20765),
            (people.interval[1], 0.93851),
        ] {
            assert!((found - expected).abs() < 1e-4, "{found} is not {expected}");
        }
    }
}
