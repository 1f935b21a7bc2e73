//! What scores say whatever the threshold, and the threshold to choose.

/// A frame's score, and whether it was freezing.
pub(crate) type Scored = (f64, bool);

/// How many frames reach a score.
struct Reached {
    score: f64,
    freezing: f64,
    others: f64,
}

/// One step for each different score, from the highest down.
fn steps(mut frames: Vec<Scored>) -> Vec<Reached> {
    frames.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut freezing, mut all) = (0, 0);
    let step = |tied: &[Scored]| {
        freezing += tied.iter().filter(|frame| frame.1).count();
        all += tied.len();
        Reached { score: tied[0].0, freezing: freezing as f64, others: (all - freezing) as f64 }
    };
    frames.chunk_by(|a, b| a.0 == b.0).map(step).collect()
}

/// The receiver operating characteristic, from (0, 0) to (1, 1); empty unless there are both classes.
pub(crate) fn curve(frames: Vec<Scored>) -> Vec<(f64, f64)> {
    let steps = steps(frames);
    let Some(all) = steps.last().filter(|all| all.freezing * all.others > 0.0) else {
        return Vec::new();
    };
    let shares = steps.iter().map(|step| (step.others / all.others, step.freezing / all.freezing));
    [(0.0, 0.0)].into_iter().chain(shares).collect()
}

pub(crate) fn area_under(curve: &[(f64, f64)]) -> Option<f64> {
    let strips =
        curve.windows(2).map(|ends| (ends[1].0 - ends[0].0) * (ends[0].1 + ends[1].1) / 2.0);
    strips.reduce(|sum, strip| sum + strip)
}

/// The threshold with the highest F1, halfway between two scores.
pub(crate) fn best_threshold(frames: Vec<Scored>) -> Option<f64> {
    let steps = steps(frames);
    let freezing = steps.last().map(|all| all.freezing).filter(|&freezing| freezing > 0.0)?;
    let half_f1 = |step: &Reached| step.freezing / (freezing + step.freezing + step.others);
    let best = steps.windows(2).max_by(|a, b| half_f1(&a[0]).total_cmp(&half_f1(&b[0])))?;
    Some((best[0].score + best[1].score) / 2.0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn the_threshold_is_that_of_the_highest_f1() {
        let frames =
            [(5.0, true), (4.0, false), (3.0, true), (2.0, true), (1.0, false), (0.0, false)];
        assert_eq!(best_threshold(frames.to_vec()), Some(1.5));
        assert_eq!(best_threshold(vec![(1.0, false), (2.0, false)]), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn the_area_is_the_share_of_pairs_in_the_right_order(
            frames in prop::collection::vec(((0..6).prop_map(f64::from), any::<bool>()), 0..30),
        ) {
            let of = |class: bool| frames.iter().filter(move |frame| frame.1 == class);
            let pairs = of(true).flat_map(|a| of(false).map(|b| (a.0 - b.0).clamp(-0.5, 0.5) + 0.5));
            let pairs: Vec<f64> = pairs.collect();
            match area_under(&curve(frames.clone())) {
                Some(area) => prop_assert!((area * pairs.len() as f64 - pairs.iter().sum::<f64>()).abs() < 1e-9),
                None => prop_assert!(pairs.is_empty()),
            }
        }
    }
}
