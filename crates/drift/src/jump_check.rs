//! Checks a jump that rests on one bout of movement against the account without it.
//!
//! A task that is done twice matches its other occurrence. If that comes before the first true
//! match, or after the last, a path gains by jumping to it, and takes the rest of the recording along.

use std::ops::Range;

use crate::trace::{PAGE_S, RATE_HZ};
use crate::tuning::{
    AGREEING_HEIGHT, BOUT_GAIN, LONE_BOUT_GAIN, LONGEST_STRIDE_S, ONE_BOUT_S, ROUGH_CLOCK_REACH,
};
use crate::typed::{Cut, DeviceSeconds, Match, Partner, Path};
use crate::weak_ends::weak_match;
use crate::{Trace, weighed};

/// Removes the first and the last jump of `path`, if one bout is all that lies beyond it, and
/// that is slight, or the weak evidence there agrees with the rest of the path.
pub(crate) fn check_outer_jumps(own: &[&Trace], path: &mut Path, partners: &[Partner]) {
    for is_first in [true, false] {
        let cuts = path.clock.cuts();
        let Some(last) = cuts.len().checked_sub(1) else { return };
        let (cut, segment) = if is_first { (0, 0) } else { (last, last + 1) };
        let (span, size_s) = (path.clock.segment_span(segment), path.clock.cut_size_s(cut));
        let Some((bout, gain)) = lone_bout(path, &span).filter(|_| cuts[cut].search.is_some())
        else {
            continue;
        };
        let mut without = path.clock.clone();
        // The segments that remain keep their offsets.
        without.offsets[segment] += if is_first { size_s } else { -size_s };
        without.remove_cut(cut);
        let beyond = if is_first { span.start..bout.start } else { bout.end..span.end };
        let height = weak_match(own, &without, beyond, partners).height;
        // The sum cannot tell a small jump from the error of a rough clock.
        let is_small = size_s.abs() < 2.0 * ROUGH_CLOCK_REACH.get() as f64 / RATE_HZ;
        let agrees = !is_small && height >= AGREEING_HEIGHT.get();
        // One walk may match best a step off. That is likelier than a fall back by a step, and
        // explains all but a strong match.
        let needed = match size_s.abs() <= LONGEST_STRIDE_S.get() {
            true if size_s < 0.0 => f64::INFINITY,
            true => 2.0 * BOUT_GAIN.get(),
            false => LONE_BOUT_GAIN.get(),
        };
        let is_kept = !agrees && gain >= needed;
        weighed!(
            "a jump that rests on one bout",
            match (agrees, is_kept) {
                (true, _) => (false, "the movement beyond it agrees without it (AGREEING_HEIGHT)"),
                (_, false) =>
                    (false, "chance matches as well; the bound holds it (LONE_BOUT_GAIN)"),
                _ => (true, "the movement beyond it does not agree without it (AGREEING_HEIGHT)"),
            },
            gain = gain,
            needed = needed,
            at_s = cuts[cut].at - path.clock.span().start,
            size_s = size_s,
            height = height,
        );
        if !is_kept {
            if !agrees {
                let within = &cuts[cut].within;
                let apart = if is_first {
                    span.start - 1.0..within.end
                } else {
                    within.start..span.end + 1.0
                };
                path.possible_jumps.push((apart, size_s.abs()));
            }
            // It still counts among the path's jumps, since its gain is still in the score.
            path.matches.retain(|m| !span.contains(&m.time));
            path.clock = without;
        }
    }
}

/// Makes one jump of two with one bout between them, if either is by about a step or they go opposite
/// ways. It is likelier that the bout matched a step off, or a like one, than that the clock jumped twice.
pub(crate) fn check_inner_steps(path: &mut Path) {
    loop {
        let clock = &path.clock;
        let weak_segment = |segment: usize| {
            let [before, after] = [segment - 1, segment].map(|cut| &clock.cuts()[cut].search);
            let search = before.as_ref()?.start..after.as_ref()?.end;
            let [out_s, back_s] = [segment - 1, segment].map(|cut| clock.cut_size_s(cut));
            let step_s = out_s.abs().min(back_s.abs());
            let (bout, gain) = lone_bout(path, &clock.segment_span(segment))?;
            ((step_s <= LONGEST_STRIDE_S.get() || out_s * back_s < 0.0)
                && gain < 2.0 * BOUT_GAIN.get()
                && clock.restarts_in(search.clone()).is_empty())
            .then_some((gain, segment, search, (bout.start - PAGE_S..bout.end + PAGE_S, step_s)))
        };
        let weakest =
            (1..clock.cuts().len()).filter_map(weak_segment).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((gain, segment, search, possible)) = weakest else { return };
        weighed!(
            "a jump by a step beside another, or one that is taken back",
            (false, "one bout lies between them (BOUT_GAIN)"),
            gain = gain,
            at_s = possible.0.start - clock.span().start,
            size_s = possible.1,
        );
        let span = clock.segment_span(segment);
        path.matches.retain(|m| !span.contains(&m.time));
        path.possible_jumps.extend((possible.1 <= LONGEST_STRIDE_S.get()).then_some(possible));
        path.clock.remove_cut(segment - 1);
        path.clock.cuts[segment - 1] =
            Cut { at: span.start.midpoint(span.end), ..Cut::somewhere_in(search) };
    }
}

/// The times and the gain of the matches in `span`, if they may all be of one bout of movement.
fn lone_bout(path: &Path, span: &Range<DeviceSeconds>) -> Option<(Range<DeviceSeconds>, f64)> {
    let inside = Match::within(&path.matches, span);
    let bout = inside.first()?.time..inside.last()?.time;
    (bout.end - bout.start <= ONE_BOUT_S.get() && inside.iter().all(|m| m.bout.is_some()))
        .then(|| (bout, Match::gain_by_window(inside)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::typed::Clock;

    /// The jumps that are left of two with so many matched windows between them.
    fn jumps_left(sizes_s: [f64; 2], windows: u8) -> Vec<f64> {
        let at = DeviceSeconds::new;
        let mut clock = Clock::stated(at(0.0)..at(9000.0));
        for (start_s, size_s) in [3000.0, 5000.0].into_iter().zip(sizes_s) {
            clock.insert_cut(Cut::somewhere_in(at(start_s)..at(start_s + 500.0)), size_s);
        }
        let matched = |window: u8| {
            let time = at(4000.0 + PAGE_S * f64::from(window));
            let (sensor, partner, partner_time) = (0, 0, time);
            Match { time, sensor, partner, partner_time, surprise: 0.0, gain: 8.0, bout: Some(0) }
        };
        let mut path = Path {
            clock,
            matches: (0..windows).map(matched).collect(),
            score: 0.0,
            firm: Vec::new(),
            possible_jumps: Vec::new(),
            matched_bouts: 0,
            shared_bouts: 0,
        };
        check_inner_steps(&mut path);
        (0..path.clock.cuts().len()).map(|cut| path.clock.cut_size_s(cut).round()).collect()
    }

    #[test]
    fn one_bout_does_not_prove_a_jump_that_is_taken_back() {
        assert_eq!(jumps_left([803.0, -772.0], 3), [31.0]);
        assert_eq!(jumps_left([-772.0, 803.0], 3), [31.0]);
        assert_eq!(jumps_left([803.0, -772.0], 20), [803.0, -772.0]);
        assert_eq!(jumps_left([20.0, 11.0], 3), [20.0, 11.0]);
    }
}
