//! When the cue goes on and off. Rows come 0.14 s after their time.

use std::ops::Range;

use instep_stream::CueReason::{self, EndOfInput, FreezeEnd, FreezeStart, Gap, Resumed, Stall};
use instep_stream::Engine;

use crate::probe::{FREEZING, Heard, Sample, declare, samples, setup, stream};

fn with_freezes(freezes: &[(f64, f64)]) -> Vec<Sample> {
    let is_freezing = |time| freezes.iter().any(|&(start, end)| (start..end).contains(&time));
    samples(100.0, 12.0, |time| f64::from(FREEZING) + if is_freezing(time) { 1.0 } else { -1.0 })
}

#[test]
fn it_is_on_from_a_freezes_start_until_the_hold_after_its_end() {
    let heard = stream(&setup(""), &with_freezes(&[(2.0, 4.0), (4.5, 5.0), (8.0, 9.0)]));
    assert_eq!(
        heard.cues(),
        [(FreezeStart, 2.1), (FreezeEnd, 6.1), (FreezeStart, 8.1), (FreezeEnd, 10.1)]
    );
    assert_eq!(heard.named("freeze_start").len(), 3);
    assert_eq!(heard.named("freeze_start")[0].found_at, heard.named("cue_on")[0].time);
}

#[test]
fn it_goes_off_with_no_hold_at_a_gap_and_at_the_end() {
    let mut input = with_freezes(&[(2.0, 5.0), (10.0, 99.0)]);
    input.drain(401..700);
    let heard = stream(&setup(""), &input);
    assert_eq!(
        heard.cues(),
        [(FreezeStart, 2.1), (Gap, 7.0), (FreezeStart, 10.1), (EndOfInput, 12.0)]
    );
    assert_eq!(heard.named("freeze_end").len(), 2);
}

#[test]
fn it_goes_off_when_only_bad_samples_come() {
    let mut input = with_freezes(&[(2.0, 99.0)]);
    input[401..].iter_mut().for_each(|(_, row)| row[0] = f32::NAN);
    let heard = stream(&setup(""), &input);
    assert_eq!(heard.cues(), [(FreezeStart, 2.1), (Gap, 4.0)]);
    assert_eq!(heard.counts(), "800 missing_value, 1 stream_silent");
}

#[test]
fn it_stays_on_while_any_stage_asks() {
    let setup = setup("[[stage]]\nkind = 'probe'\nname = 'second'");
    let heard = stream(&setup, &with_freezes(&[(2.0, 4.0)]));
    assert_eq!((heard.named("freeze_start").len(), heard.cues().len()), (2, 2));
}

#[test]
fn it_goes_off_at_a_stall_and_on_again_only_if_the_freeze_goes_on() {
    let cues = |after: Range<usize>| -> Vec<(CueReason, f64)> {
        let (setup, input, mut heard) = (setup(""), with_freezes(&[(2.0, 6.0)]), Heard::default());
        let mut engine = Engine::new(&setup);
        let ankle = declare(&mut engine, "ankle", &mut heard);
        for rows in [0..401, after] {
            input[rows]
                .iter()
                .for_each(|(time_ns, row)| engine.push(ankle, *time_ns, row, &mut heard));
            engine.stall(&mut heard);
        }
        heard.cues()
    };
    assert_eq!(
        cues(401..1200),
        [(FreezeStart, 2.1), (Stall, 4.0), (Resumed, 4.6), (FreezeEnd, 7.1)]
    );
    assert_eq!(cues(900..1200), [(FreezeStart, 2.1), (Stall, 4.0)]);
}
