//! Checks a jump that rests on one bout of movement against the account without it.
//!
//! A task that is done twice matches its other occurrence. If that comes before the first true
//! match, or after the last, a path gains by jumping to it, and takes the rest of the recording along.

use crate::trace::RATE_HZ;
use crate::tuning::{
    AGREEING_HEIGHT, BOUT_GAIN, LONE_BOUT_GAIN, LONGEST_STRIDE_S, ONE_BOUT_S, ROUGH_CLOCK_REACH,
};
use crate::typed::{Match, Partner, Path};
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
        let times = || path.matches.iter().map(|m| m.time).filter(|time| span.contains(time));
        let (Some(earliest), Some(latest)) = (times().next(), times().next_back()) else {
            continue;
        };
        let has_gesture = path.matches.iter().any(|m| m.bout.is_none() && span.contains(&m.time));
        if cuts[cut].search.is_none() || latest - earliest > ONE_BOUT_S.get() || has_gesture {
            continue;
        }
        let mut without = path.clock.clone();
        // The segments that remain keep their offsets.
        without.offsets[segment] += if is_first { size_s } else { -size_s };
        without.remove_cut(cut);
        let beyond = if is_first { span.start..earliest } else { latest..span.end };
        let height = weak_match(own, &without, beyond, partners).height;
        // The sum cannot tell a small jump from the error of a rough clock.
        let is_small = size_s.abs() < 2.0 * ROUGH_CLOCK_REACH.get() as f64 / RATE_HZ;
        let agrees = !is_small && height >= AGREEING_HEIGHT.get();
        let inside: Vec<&Match> = path.matches.iter().filter(|m| span.contains(&m.time)).collect();
        let best = |window: &[&Match]| window.iter().map(|m| m.gain).fold(0.0, f64::max);
        let gain: f64 = inside.chunk_by(|a, b| a.time == b.time).map(best).sum();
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
                (_, false) => (false, "chance matches as well; the bound holds it"),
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
                path.detours.push((apart, size_s.abs()));
            }
            // It still counts among the path's jumps, since its gain is still in the score.
            path.matches.retain(|m| !span.contains(&m.time));
            path.clock = without;
        }
    }
}
