//! Checks a jump that rests on one bout of movement against the account without it.
//!
//! A task that is done twice matches its other occurrence. If that comes before the first true
//! match, or after the last, a path gains by jumping to it, and takes the rest of the recording along.

use std::ops::Range;

use crate::lag_profile::{LagProfile, Passage};
use crate::summed::highest;
use crate::trace::{RATE_HZ, SAMPLES_PER_SECOND};
use crate::tuning::{LEAST_HEIGHT, MOST_JUMP_CHECK_PASSAGES, ONE_BOUT_S, ROUGH_CLOCK_REACH};
use crate::typed::{Clock, DeviceSeconds, Partner, Path};
use crate::{Trace, weighed};

/// The lags that are scored on each side, 32 s: enough to show what chance gives.
const REACH: usize = 32 * SAMPLES_PER_SECOND;

/// Removes the first and the last jump of `path`, if one bout is all that lies beyond it, and the
/// weak evidence there agrees with the rest of the path.
pub(crate) fn check_outer_jumps(own: &[&Trace], path: &mut Path, partners: &[Partner]) {
    for is_first in [true, false] {
        let cuts = path.clock.cuts();
        let Some(last) = cuts.len().checked_sub(1) else { return };
        let (cut, segment) = if is_first { (0, 0) } else { (last, last + 1) };
        let (span, size_s) = (path.clock.segment_span(segment), path.clock.cut_size_s(cut));
        let times = || path.matches.iter().map(|m| m.time).filter(|time| span.contains(time));
        let (Some(earliest), Some(latest)) = (times().next(), times().next_back()) else {
            continue;
        };
        let has_gesture = path.matches.iter().any(|m| m.bout.is_none() && span.contains(&m.time));
        if cuts[cut].search.is_none()
            || size_s.abs() < 2.0 * ROUGH_CLOCK_REACH.get() as f64 / RATE_HZ
            || latest - earliest > ONE_BOUT_S.get()
            || has_gesture
        {
            continue;
        }
        let mut without = path.clock.clone();
        // The segments that remain keep their offsets.
        without.offsets[segment] += if is_first { size_s } else { -size_s };
        without.remove_cut(cut);
        let beyond = if is_first { span.start..earliest } else { latest..span.end };
        let height = height_of(own, &without, beyond, partners);
        weighed!(
            "a jump that rests on one bout",
            match height >= LEAST_HEIGHT.get() {
                true => (false, "the movement beyond it agrees without it (LEAST_HEIGHT)"),
                false => (true, "the movement beyond it does not agree without it (LEAST_HEIGHT)"),
            },
            at_s = cuts[cut].at - path.clock.span().start,
            size_s = size_s,
            height = height,
        );
        if height >= LEAST_HEIGHT.get() {
            // It still counts among the path's jumps, since its gain is still in the score.
            path.matches.retain(|m| !span.contains(&m.time));
            path.clock = without;
        }
    }
}

/// How far the sum over the device's times in `span` stands out where `clock` puts them.
fn height_of(
    own: &[&Trace],
    clock: &Clock,
    span: Range<DeviceSeconds>,
    partners: &[Partner],
) -> f32 {
    let mut passages = Passage::all_of(own, clock);
    passages.retain(|passage| passage.lies_within(&span));
    let chosen = Passage::spread(&passages, MOST_JUMP_CHECK_PASSAGES.get());
    let mut sums = vec![0.0; 2 * REACH + 1];
    for profile in LagProfile::all((own, clock), &chosen, partners, REACH, |found| found.scores()) {
        sums.iter_mut().zip(profile.by_lag).for_each(|(sum, score)| *sum += score);
    }
    let peak = highest(&sums[REACH - ROUGH_CLOCK_REACH.get()..=REACH + ROUGH_CLOCK_REACH.get()]);
    let rival = highest(&sums[..REACH - 2 * ROUGH_CLOCK_REACH.get()])
        .max(highest(&sums[REACH + 2 * ROUGH_CLOCK_REACH.get()..]));
    let median = *sums.select_nth_unstable_by(REACH, f32::total_cmp).1;
    (peak - median) / (rival - median)
}
