//! A stage that reads several streams.

use instep_stream::{CueReason, Engine};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::probe::{Heard, START_NS, Sample, declare, samples, setup, sine};

/// Streams an ankle and a thigh, each in turn for the next of `blocks_ms`. The thigh's clock is
/// `ahead_ns` ahead.
fn stream(inputs: [&[Sample]; 2], blocks_ms: &[i64], ahead_ns: i64) -> Heard {
    let setup = setup("streams = ['ankle/acc', 'thigh/acc']");
    let (mut engine, mut heard) = (Engine::new(&setup), Heard::default());
    let streams = ["ankle", "thigh"].map(|device| declare(&mut engine, device, &mut heard));
    let (mut rest, mut until_ns) = (inputs, START_NS);
    for block_ms in blocks_ms.iter().cycle() {
        until_ns += block_ms * 1_000_000;
        for (at, rest) in rest.iter_mut().enumerate() {
            let count = rest.partition_point(|(time_ns, _)| *time_ns < until_ns);
            for (time_ns, row) in rest.split_off(..count).unwrap() {
                engine.push(streams[at], time_ns + ahead_ns * at as i64, row, &mut heard);
            }
        }
        if rest.iter().all(|rest| rest.is_empty()) {
            break;
        }
    }
    engine.finish(CueReason::EndOfInput, &mut heard);
    heard
}

#[test]
fn streams_of_different_rates_meet_on_one_grid() {
    let heard = stream([&samples(64.0, 5.0, sine(1.0)), &samples(100.0, 5.0, sine(1.0))], &[10], 0);
    let [ankle, thigh] = [0, 3].map(|channel| heard.channel(channel));
    assert_eq!((ankle.len(), heard.counts().as_str()), (5 * 32 + 1, ""));
    assert!(ankle.iter().zip(thigh).all(|(ankle, thigh)| (ankle.1 - thigh.1).abs() < 0.01));
}

#[test]
fn a_stream_that_falls_silent_is_not_waited_for_and_can_come_back() {
    let mut thigh = samples(50.0, 30.0, |_| 0.0);
    thigh.drain(251..1000);
    let heard = stream([&samples(50.0, 30.0, |_| 6.0), &thigh], &[10], 0);
    let reasons: Vec<_> = heard.cues().into_iter().map(|(reason, _)| reason).collect();
    assert_eq!(reasons[..3], [CueReason::FreezeStart, CueReason::Gap, CueReason::FreezeStart]);
    assert_eq!(heard.problems[0].code, "stream_silent");
    assert_eq!(heard.named("row").len(), 15 * 32 + 2);
}

#[test]
fn clocks_that_disagree_are_reported() {
    let input = samples(50.0, 10.0, |_| 0.0);
    let heard = stream([&input, &input], &[10], 3_600_000_000_000);
    assert!(heard.events.is_empty());
    assert_eq!(heard.problems[0].code, "streams_apart");
}

#[test]
fn a_stage_says_what_it_lacks() {
    let heard =
        crate::probe::stream(&setup("streams = ['thigh/acc']"), &samples(50.0, 9.0, |_| 0.0));
    let messages: Vec<_> = heard.problems.iter().map(|problem| &problem.message).collect();
    assert_eq!(messages, ["The stage `probe` is not running. It needs thigh/acc."]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(7), ..Default::default() })]

    #[test]
    fn events_are_the_same_at_any_block_size(
        blocks_ms in prop::collection::vec(1..2000_i64, 1..8),
        lost in 100..900_usize,
        count in 0..60_usize,
    ) {
        let ankle = samples(64.0, 12.0, |time| 8.0 * sine(0.3)(time));
        let mut thigh = samples(100.0, 12.0, sine(2.0));
        thigh.drain(lost..lost + count);
        let by_sample = stream([&ankle, &thigh], &[1], 0);
        prop_assert!(by_sample.named("cue_on").len() >= 3);
        prop_assert_eq!(stream([&ankle, &thigh], &blocks_ms, 0).events, by_sample.events);
    }
}
