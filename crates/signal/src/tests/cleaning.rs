//! Cleaning as a part of the chain.

use instep_model::flags::{ARTEFACT, FROZEN};

use super::*;

fn default_recipe() -> Recipe {
    Recipe { cleaning: cleaning_recipe("acc").cleaning, ..motion() }
}

/// 100 s of swaying at 64 Hz, with a spike at each of `spikes`, and frozen in `held`, in rows.
fn faulty(spikes: &[u32], held: Range<u32>) -> Samples {
    samples(even(64.0, 0.0..100.0), |time| {
        let row = (time * 64.0).round() as u32;
        let time = if held.contains(&row) { f64::from(held.start) / 64.0 } else { time };
        let spike = if spikes.contains(&row) { 100.0 } else { 0.0 };
        [tone(1.1, time) + spike, tone(0.3, time), 9.8]
    })
}

#[test]
fn a_spike_leaves_a_flag_and_no_trace() {
    let [clean, spiked] =
        [&[][..], &[3200]].map(|rows| run(&default_recipe(), grid(0..100), faulty(rows, 0..0)));
    assert_eq!(flagged(&spiked, ARTEFACT), [(1600, 1601)]);
    assert_eq!(flagged(&spiked, INTERPOLATED), [(1600, 1601)]);
    assert!(clean.values.iter().zip(&spiked.values).all(|(a, b)| (a - b).abs() < 0.01));
}

#[test]
fn with_no_bridging_a_spike_leaves_a_hole() {
    let recipe = Recipe { max_gap_s: 0.0, ..default_recipe() };
    let spiked = run(&recipe, grid(0..100), faulty(&[3200], 0..0));
    assert!(spiked.values[3 * 1600].is_nan() && spiked.values[3 * 1600 + 1].is_finite());
    assert_eq!(spiked.checked_flags & (ARTEFACT | INTERPOLATED), ARTEFACT);
}

#[test]
fn frozen_values_stay_unless_they_are_to_be_removed() {
    let mut recipe = default_recipe();
    for removes in [false, true] {
        recipe.cleaning.removes_frozen = removes;
        let processed = run(&recipe, grid(0..100), faulty(&[], 1280..2560));
        assert_eq!(flagged(&processed, FROZEN), [(640, 1280)]);
        assert_eq!(processed.values[3 * 1000].is_nan(), removes);
        assert!(processed.findings.iter().any(|f| f.message == "20% of android/acc is frozen."));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn cutting_a_recording_into_days_changes_no_flag_and_no_count(
        spikes in prop::collection::vec(0..6400_u32, 1..8),
        held in 0..5000_u32,
        cut_s in 1..99_i64,
    ) {
        let recipe = default_recipe();
        let [whole, first, second] = [0..100, 0..cut_s, cut_s..100]
            .map(|seconds| run(&recipe, grid(seconds), faulty(&spikes, held..held + 700)));
        prop_assert_eq!([first.flags, second.flags].concat(), whole.flags);
        for (fault, count) in whole.cleaned_samples {
            prop_assert_eq!(first.cleaned_samples[&fault] + second.cleaned_samples[&fault], count);
        }
    }
}
