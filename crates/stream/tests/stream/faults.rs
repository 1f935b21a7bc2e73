//! Samples that are late, bad or missing.

use instep_stream::{Event, Settings, Setup, Unstreamable};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::probe::{Sample, plan, samples, setup, sine, stream};

const SECOND_NS: i64 = 1_000_000_000;

/// Spoils ten seconds at 100 Hz, and expects these problems, one run, and next to no trace.
fn check_harmless(counts: &str, spoil: impl Fn(&mut Vec<Sample>)) {
    let (setup, mut input) = (setup("form = 'synchronised'"), samples(100.0, 10.0, sine(1.0)));
    let clean = stream(&setup, &input).channel(0);
    spoil(&mut input);
    let heard = stream(&setup, &input);
    assert_eq!((heard.counts().as_str(), heard.named("end").len()), (counts, 1));
    let rows = heard.channel(0);
    assert!(rows.len() + 1 >= clean.len());
    for (row, clean) in rows.iter().rev().zip(clean.iter().rev()) {
        assert!(row.0 == clean.0 && (row.1 - clean.1).abs() < 0.15, "{counts}: {row:?}, {clean:?}");
    }
}

#[test]
fn bad_values_leave_no_trace() {
    check_harmless("1 missing_value, 1 short_gap", |input| input[500].1[1] = f32::NAN);
    check_harmless("1 missing_value, 1 short_gap", |input| input[500].1 = [0.0; 3]);
    check_harmless("1 impossible_value, 1 short_gap", |input| input[500].1[0] = 1e30);
    check_harmless("1 impossible_value, 1 short_gap", |input| input[500].1[0] = f32::INFINITY);
    check_harmless("1 spike", |input| input[500].1[0] = 100.0);
    check_harmless("1 spike", |input| input[500].1 = [900.0, -900.0, 900.0]);
    check_harmless("1 spike", |input| input[0].1[0] = 100.0);
    check_harmless("2 spike", |input| input[500..502].iter_mut().for_each(|s| s.1[0] = -150.0));
}

#[test]
fn bad_times_leave_no_trace() {
    for ahead_ns in [SECOND_NS / 2, 3600 * SECOND_NS] {
        check_harmless("1 short_gap, 1 wild_time", |input| input[500].0 += ahead_ns);
        check_harmless("1 wild_time", |input| input[0].0 += ahead_ns);
        check_harmless("1 late_sample, 1 short_gap", |input| input[500].0 -= ahead_ns);
    }
    check_harmless("1 short_gap, 1 wild_time", |input| input[500].0 = i64::MIN);
    check_harmless("1 late_sample, 1 short_gap", |input| input.swap(500, 501));
    check_harmless("1 repeated_sample", |input| input.insert(500, input[500]));
    check_harmless("100 late_sample", |input| _ = input.splice(900..900, input[100..200].to_vec()));
    check_harmless("1 short_gap", |input| _ = input.drain(500..510));
}

#[test]
fn heel_strikes_are_no_spikes() {
    let strike = |time: f64| 60.0 * (-25.0 * time.fract()).exp() * sine(20.0)(time.fract());
    let heard =
        stream(&setup(""), &samples(100.0, 10.0, |time| strike(time) + 5.0 * sine(1.0)(time)));
    assert_eq!(heard.counts(), "");
}

#[test]
fn a_long_gap_ends_the_run_and_nothing_reaches_across_it() {
    for gap_ns in [3 * SECOND_NS / 10, 400 * 86_400 * SECOND_NS] {
        let mut input = samples(100.0, 3.0, |_| -4.0);
        let later = samples(100.0, 3.0, |_| 4.0).into_iter();
        input.extend(later.map(|(time_ns, row)| (time_ns + 3 * SECOND_NS + gap_ns, row)));
        let heard = stream(&setup("form = 'synchronised'"), &input);
        assert_eq!((heard.counts().as_str(), heard.named("end").len()), ("1 gap", 2));
        assert!(
            heard
                .channel(0)
                .iter()
                .all(|(time, value)| value.abs() < 1e-5 && !(3.01..3.3).contains(time))
        );
    }
}

#[test]
fn a_clock_that_is_set_back_starts_a_new_run_with_nothing_lost() {
    let once = samples(100.0, 8.0, sine(1.0));
    let heard = stream(&setup(""), &once.repeat(2));
    assert_eq!(heard.counts(), "1 clock_set_back");
    assert_eq!(heard.channel(0), stream(&setup(""), &once).channel(0).repeat(2));
}

#[test]
fn a_burst_of_wild_times_is_recovered_from() {
    let mut input = samples(100.0, 10.0, sine(1.0));
    input[300..400].iter_mut().for_each(|(time_ns, _)| *time_ns += 86_400 * SECOND_NS);
    assert!(stream(&setup(""), &input).error(4.2..9.8, sine(1.0)) < 0.01);
}

#[test]
fn a_pipeline_that_cannot_stream_is_refused() {
    let refusal = |stage: &str| Setup::new(plan(stage), Settings::default()).unwrap_err();
    assert!(matches!(refusal("kind = 'probe'\nform = 'none'"), Unstreamable::NoLiveStage(_)));
    let program = format!(
        "kind = 'program'\nname = 'mine'\ncommand = [{:?}]",
        std::env::current_exe().unwrap()
    );
    assert_eq!(refusal(&program), Unstreamable::Program("mine".into()));
    let mixed = setup(&format!("[[stage]]\n{program}"));
    assert_eq!(
        mixed.left_out(),
        ["The stage `mine` runs a program on whole days, so it is left out."]
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(7), ..Default::default() })]

    #[test]
    fn whatever_comes_the_stage_gets_finite_even_rows_and_recovers(
        faults in prop::collection::vec((0..600_usize, any::<i64>(), 0..64_u32, any::<u32>()), 0..60),
    ) {
        let mut input = samples(50.0, 30.0, |time| 6.0 * sine(0.5)(time));
        for (row, offset, shift, bits) in faults {
            input[row].0 = input[row].0.wrapping_add(offset >> shift);
            input[599 - row].1[0] = f32::from_bits(bits);
        }
        let heard = stream(&setup("form = 'recombined'"), &input);
        let mut last = None;
        for Event { name, time, values, .. } in &heard.events {
            match name.as_str() {
                "row" => prop_assert!(last.replace(*time).is_none_or(|last| time - last == 1.0 / 32.0)),
                "end" => prop_assert!(last.take().is_some()),
                _ => {}
            }
            prop_assert!(values.values().all(|value| value.is_finite()));
        }
        prop_assert_eq!(heard.named("cue_on").len(), heard.named("cue_off").len());
        let rows = heard.channel(0);
        let is_right = |(time, value): &(f64, f64)| (value - 6.0 * sine(0.5)(time - 0.0413)).abs() < 0.1;
        prop_assert!(rows.iter().rev().skip(8).take(10 * 32).all(is_right));
    }
}
