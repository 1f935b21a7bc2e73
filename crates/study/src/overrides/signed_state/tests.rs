use instep_model::Knot;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const TOLERANCE_S: f64 = DayTiming::DEFAULT_TOLERANCE_S;
use crate::Overrides;

const START: f64 = 1_710_230_400.0;
const HEAD: &str =
    "[[override]]\nkind = 'reviewed'\npatient = 'P'\nday = 2024-03-12\nreason = 'r'\n";

/// A day with one recording, whose pieces have these seconds since `START` and offsets.
fn state(recording: &str, pieces: &[&[(f64, f64)]]) -> SignedState {
    let knot = |&(time, offset_s): &(f64, f64)| Knot {
        device: DeviceTime::from_seconds(START).plus_seconds(time),
        common: CommonTime::from_seconds(START).plus_seconds(time + offset_s),
        uncertainty_s: None,
    };
    let map = ClockMap::new(pieces.iter().map(|p| p.iter().map(knot).collect()).collect()).unwrap();
    let day = Span::new(
        CommonTime::from_seconds(START - 3600.0),
        CommonTime::from_seconds(START + 80_000.0),
    );
    SignedState {
        verdicts: [("movisens".to_owned(), Verdict::Uncertain)].into(),
        doubts: vec!["clock_moved: ankle".to_owned()],
        clocks: vec![SignedClock::new(recording, 0, &map, day)],
    }
}

fn straight(from_s: f64, to_s: f64) -> SignedState {
    state("ankle", &[&[(0.0, from_s), (3000.0, from_s.midpoint(to_s)), (6000.0, to_s)]])
}

fn changes(before: &SignedState, now: &SignedState) -> String {
    before.changes(now, TOLERANCE_S).join(" ")
}

fn read(text: &str) -> Result<Option<SignedState>, String> {
    let overrides = Overrides::from_toml("o", text).map_err(|error| error.to_string())?;
    Ok(overrides.sign_off("P", "2024-03-12".parse().unwrap()).unwrap().1.state.clone())
}

#[test]
fn a_move_counts_wherever_on_the_day_it_is() {
    let signed = straight(2.0, 3.0);
    assert_eq!(signed.clocks[0].offsets, [[START, 2.0], [START + 6000.0, 3.0]]);
    assert_eq!(changes(&signed, &straight(2.03, 2.97)), "");
    assert_eq!(changes(&signed, &straight(302.0, 303.0)), "ankle has moved by up to 300.000 s.");
    assert_eq!(changes(&signed, &straight(2.0, 3.04)), "ankle has moved by up to 0.040 s.");
    let bent = state("ankle", &[&[(0.0, 2.0), (3000.0, 2.7), (6000.0, 3.0)]]);
    assert_eq!(changes(&signed, &bent), "ankle has moved by up to 0.200 s.");
}

#[test]
fn a_loss_that_changes_place_moves_the_samples_in_between() {
    let lost_at =
        |at: f64| state("ankle", &[&[(0.0, 0.0), (at, 0.0)], &[(at, 113.0), (6000.0, 113.0)]]);
    assert_eq!(changes(&lost_at(900.0), &lost_at(900.001)), "");
    assert_eq!(changes(&lost_at(900.0), &lost_at(960.0)), "ankle has moved by up to 113.000 s.");
}

#[test]
fn only_the_day_of_a_long_recording_counts() {
    let week = |last_s: f64| state("ankle", &[&[(-9e4, 1.0), (9e4, 1.0), (5e5, last_s)]]);
    assert_eq!(changes(&week(1.0), &week(60.0)), "");
}

#[test]
fn other_stated_times_count_although_the_offsets_stay() {
    let from = |start: f64, end: f64| state("ankle", &[&[(start, 0.0), (end, 0.0)]]);
    let signed = from(0.0, 100.0);
    assert_eq!(
        changes(&signed, &from(300.0, 400.0)),
        "ankle now starts 300.000 s later on its own clock."
    );
    assert_eq!(
        changes(&signed, &from(0.0, 70.0)),
        "ankle now ends 30.000 s earlier on its own clock."
    );
}

#[test]
fn what_is_new_or_worse_counts_and_what_has_gone_does_not() {
    let (signed, mut now) = (straight(0.0, 0.0), straight(0.0, 0.0));
    now.clocks.extend(state("wrist", &[&[(0.0, 0.0), (9.0, 0.0)]]).clocks);
    now.verdicts.insert("movisens".to_owned(), Verdict::NotSynchronised);
    now.doubts.push("clock_moved: ankle".to_owned());
    assert_eq!(
        changes(&signed, &now),
        "wrist has joined the day. movisens is now not synchronised. \
         There is a new reason for review (clock_moved: ankle)."
    );
    assert_eq!(changes(&now, &signed), "");
}

#[test]
fn the_latest_sign_off_counts_wherever_it_stands() {
    let entry = |at: &str, state: &SignedState| format!("{HEAD}at = {at}\n{}", state.to_toml());
    let (old, new) = (straight(1.0, 1.0), straight(2.0, 2.0));
    let (first, second) = (entry("2024-03-20", &old), entry("2024-03-21T09:00:00+01:00", &new));
    for text in [format!("{first}{second}{HEAD}"), format!("{HEAD}{second}{first}")] {
        assert_eq!(read(&text), Ok(Some(new.clone())));
    }
}

#[test]
fn a_damaged_entry_is_refused() {
    for (keys, cause) in [
        ("by = ' '", "The name is empty"),
        ("at = '20/3/2024'", "is not a date and time"),
        ("doubts = ['lone_device']", "but no `clocks`"),
        ("clocks = []", "takes at least 1"),
        ("clocks = [{ recording = 'a', offsets = [[1, 0]] }]", "takes at least 2"),
        ("clocks = [{ recording = 'a', offsets = [[2, 0], [1, 0]] }]", "not in order"),
        ("clocks = [{ recording = 'a', offsets = [[1, nan], [2, 0]] }]", "must be a number"),
        ("verdicts = { a = 'uncertian' }", "`a` cannot be `uncertian`"),
    ] {
        let error = read(&format!("{HEAD}{keys}")).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..Default::default() })]

    #[test]
    fn a_state_is_read_back_whole_and_lapses_only_beyond_the_tolerance(
        name in "(?s).{1,12}",
        wander in prop::collection::vec(-0.05..0.05f64, 2..40),
        offset_s in -3000.0..3000.0f64,
        moved_s in -0.1..0.1f64,
    ) {
        let moved_by = |by_s: f64| {
            let knot = |(index, wander_s)| (300.0 * index as f64, offset_s + wander_s + by_s);
            state(&name, &[&wander.iter().copied().enumerate().map(knot).collect::<Vec<_>>()])
        };
        let signed = moved_by(0.0);
        prop_assert_eq!(read(&format!("{HEAD}{}", signed.to_toml())), Ok(Some(signed.clone())));
        if (moved_s.abs() - TOLERANCE_S).abs() > 3.0 * PRECISION_S {
            let lapses = !changes(&signed, &moved_by(moved_s)).is_empty();
            prop_assert_eq!(lapses, moved_s.abs() > TOLERANCE_S);
        }
    }
}
