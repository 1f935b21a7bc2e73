//! A file with `extends` gives what the same edit gives in a copy of the shipped file.

use instep_pipelines::SHIPPED;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{check_refusal, in_words, pipeline};
use crate::Plan;

fn extending(top: &str, stages: &str) -> String {
    format!("extends = 'default'\n{top}\n{}", pipeline(stages))
}

fn stages_of(text: &str) -> String {
    let plan = Plan::from_toml("mine.toml", text).unwrap();
    assert_eq!(Plan::from_toml("again", plan.resolved_toml()).unwrap().rate_hz(), plan.rate_hz());
    plan.day_toml().split_once("[[stage]]").unwrap().1.to_owned()
}

#[test]
fn a_changed_key_gives_what_it_would_in_a_copy() {
    for (stages, old, new) in [
        ("resample|rate_hz = 64", "rate_hz = 32", "rate_hz = 64"),
        ("Resample|Rate_Hz = 64", "rate_hz = 32", "rate_hz = 64"),
        ("drift|max_loss_s = 0", "max_loss_s = 600", "max_loss_s = 0"),
        ("filter|streams = ['bvp']|low_pass_hz = 4", "low_pass_hz = 5\n", "low_pass_hz = 4\n"),
        (
            "filter|streams = ['eda', 'temp']|order = 3",
            "1\ndesign = \"butterworth\"\norder = 4",
            "1\norder = 3",
        ),
        (
            "filter|streams = ['bvp']|low_pass_hz = 5|design = 'butterworth'",
            "hz = 5\ndesign = \"chebyshev2\"\norder = 4\nattenuation_db = 20",
            "hz = 5",
        ),
    ] {
        let (_, default) = SHIPPED.iter().find(|(name, _)| *name == "default").unwrap();
        let default = default.replace("\r\n", "\n");
        assert_eq!(default.matches(old).count(), 1, "{old}");
        assert_eq!(stages_of(&extending("", stages)), stages_of(&default.replace(old, new)));
    }
}

#[test]
fn a_filter_changes_only_for_the_streams_that_are_listed() {
    let stages =
        "filter|streams = ['acc']|high_pass_hz = 0.25; filter|streams = ['hr']|low_pass_hz = 0.1";
    let plan = Plan::from_toml("mine.toml", &extending("", stages)).unwrap();
    let default = Plan::load("default", &[]).unwrap();
    let expected = in_words(&default.recipe("acc").resampled).replace("0.5 Hz", "0.25 Hz");
    assert!(expected.ends_with("-> gravity") && expected.contains("0.25 Hz"), "{expected}");
    assert_eq!(in_words(&plan.recipe("acc").resampled), expected);
    assert_eq!(plan.recipe("acc").native, default.recipe("acc").native);
    assert_eq!(plan.recipe("gyro"), default.recipe("gyro"));
    assert_eq!((plan.recipe("hr").native.len(), plan.recipe("hr").resampled.len()), (1, 0));
}

#[test]
fn stages_are_added_in_their_place_or_left_out_and_days_bear_the_name_of_what_made_them() {
    let twente = "extends = 'twente'\nwithout = ['report']\n[[stage]]\nkind = 'drift'";
    let plan = Plan::from_toml("mine.toml", twente).unwrap();
    assert!(plan.sync_settings(&Default::default()).drift.is_some() && !plan.writes_reports());
    assert_eq!(plan.day_name(), "mine");
    let same = Plan::from_toml("mine.toml", &extending("", "resample|rate_hz = 32")).unwrap();
    assert_eq!(same.day_toml(), Plan::load("default", &[]).unwrap().day_toml());
}

#[test]
fn a_mistake_is_refused_at_its_line_in_the_extending_file() {
    for (top, stages, line, says) in [
        ("", "sync; resample|rate_hx = 64", "rate_hx", "Did you mean `rate_hz`?"),
        ("", "restructure|day_starts_at = '25:00'", "25:00", "is not a time of day"),
        (
            "",
            "sync; resample|rate_hz = 1; drift",
            "resample",
            "not fit a `filter` stage of `default`",
        ),
        (
            "",
            "filter|streams = ['acc']|low_pass_hz = 0.2",
            "filter",
            "would leave nothing of `acc`",
        ),
        ("", "filter|streams = ['acc']|high_pass_hz = 20", "high_pass_hz", "must be below 16 Hz"),
        ("", "filter|streams = ['acc']|order = 2", "streams", "fits several filters"),
        ("", "filter|streams = ['acc', 'gyr']|low_pass_hz = 8", "gyr", "Did you mean `gyro`?"),
        ("", "sync; drift; sync|min_score = 0.5", "sync", "already sets this `sync`"),
        ("without = ['drfit']", "sync", "drfit", "Did you mean `drift`?"),
        ("without = ['store']", "sync", "without", "No day file can be made without `store`"),
    ] {
        let text = extending(top, stages);
        check_refusal(&text, &Plan::from_toml("mine.toml", &text).unwrap_err(), line, says);
    }
    let text = format!("without = ['drift']\n{}", pipeline("restructure; resample; store"));
    check_refusal(
        &text,
        &Plan::from_toml("mine.toml", &text).unwrap_err(),
        "without",
        "none is named",
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 16, ..Default::default() })]

    #[test]
    fn the_order_of_the_changes_does_not_matter(
        stages in Just(vec![
            "resample|rate_hz = 50",
            "sync|min_score = 0.8",
            "fill_gaps|max_gap_s = 1",
            "filter|streams = ['gyro']|low_pass_hz = 12",
        ]).prop_shuffle(),
    ) {
        let mut sorted = stages.clone();
        sorted.sort_unstable();
        let [one, other] = [stages, sorted].map(|list| stages_of(&extending("", &list.join(";"))));
        prop_assert_eq!(one, other);
    }
}
