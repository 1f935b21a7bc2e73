//! Divides people between training, validation and testing. Nobody is ever in two parts.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::settings::{Settings, Split};

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Fold {
    pub(crate) training: Vec<usize>,
    pub(crate) validation: Vec<usize>,
    pub(crate) test: Vec<usize>,
}

pub(crate) fn folds(settings: &Settings, groups: &[usize]) -> Result<Vec<Fold>> {
    let everyone: Vec<usize> = (0..groups.len()).collect();
    let mut random = ChaCha8Rng::seed_from_u64(settings.seed);
    let count = if settings.split == Split::Random { settings.repeats } else { groups.len() };
    let fold = |number: usize| {
        let test = match settings.split {
            Split::LeaveOneOut => vec![number],
            Split::Random => draw(&everyone, groups, settings.test_share, &mut random),
        };
        Fold::around(test, settings, groups, &mut random)
    };
    (0..count).map(fold).collect()
}

impl Fold {
    /// All who are not in the `test` train, but for those who are needed to stop early.
    pub(crate) fn around(
        test: Vec<usize>,
        settings: &Settings,
        groups: &[usize],
        random: &mut ChaCha8Rng,
    ) -> Result<Self> {
        let mut training: Vec<usize> =
            (0..groups.len()).filter(|one| !test.contains(one)).collect();
        let validation = match settings.patience {
            Some(_) => draw(&training, groups, settings.validation_share, random),
            None => Vec::new(),
        };
        training.retain(|one| !validation.contains(one));
        ensure!(
            groups.iter().all(|group| training.iter().any(|&one| groups[one] == *group)),
            "There are too few people. Each class needs one to train on, beside those who are \
             tested or held back for stopping early."
        );
        Ok(Self { training, validation, test })
    }
}

/// From those of each group who are `free`, a `share` of the whole group, and at least one.
fn draw(free: &[usize], groups: &[usize], share: f64, random: &mut ChaCha8Rng) -> Vec<usize> {
    let (mut by_group, mut drawn) = (BTreeMap::<usize, Vec<usize>>::new(), Vec::new());
    free.iter().for_each(|&one| by_group.entry(groups[one]).or_default().push(one));
    for (group, mut people) in by_group {
        let size = groups.iter().filter(|&&other| other == group).count();
        people.shuffle(random);
        drawn.extend(people.into_iter().take(((share * size as f64).round() as usize).max(1)));
    }
    drawn.sort_unstable();
    drawn
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn the_papers_split_is_50_20_30_within_each_class() {
        let settings = Settings { split: Split::Random, patience: Some(3), ..Settings::default() };
        let groups: Vec<usize> = (0..30).map(|person| usize::from(person < 10)).collect();
        let folds = folds(&settings, &groups).unwrap();
        assert!(folds.len() == 5 && folds[0] != folds[1]);
        let counts = |people: &[usize]| {
            [0, 1].map(|g| people.iter().filter(|&&one| groups[one] == g).count())
        };
        for Fold { training, validation, test } in &folds {
            assert_eq!(
                [counts(training), counts(validation), counts(test)],
                [[10, 5], [4, 2], [6, 3]]
            );
        }
        assert!(super::folds(&settings, &[0, 0, 0, 1, 1]).is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn everyone_is_in_exactly_one_part(
            mut groups in prop::collection::vec(0..3_usize, 0..30),
            (is_random, stops_early, seed) in any::<(bool, bool, u64)>(),
        ) {
            groups.extend([0, 1, 2].repeat(3));
            let split = if is_random { Split::Random } else { Split::LeaveOneOut };
            let settings = Settings { split, patience: stops_early.then_some(1), seed, ..Settings::default() };
            for Fold { training, validation, test } in folds(&settings, &groups).unwrap() {
                prop_assert!(!test.is_empty() && validation.is_empty() != stops_early);
                let mut all = [training, validation, test].concat();
                all.sort_unstable();
                prop_assert_eq!(all, (0..groups.len()).collect::<Vec<_>>());
            }
        }
    }
}
