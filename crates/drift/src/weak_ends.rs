//! Checks the movement beyond a path's first and last match by its sum, where no window matches alone.

use std::ops::Range;

use crate::lag_profile::{LagProfile, Passage};
use crate::summed::highest;
use crate::trace::{PAGE_S, RATE_HZ, SAMPLES_PER_SECOND};
use crate::tuning::{AGREEING_HEIGHT, MATCHING_SHARE, MOST_JUMP_CHECK_PASSAGES, ROUGH_CLOCK_REACH};
use crate::typed::{Clock, DeviceSeconds, Partner, Path};
use crate::{Trace, weighed};

/// The lags that are scored on each side, 32 s: enough to show what chance gives.
const REACH: usize = 32 * SAMPLES_PER_SECOND;

/// The stretches before and after the matches of `path` whose sum agrees with it, each with how far
/// from the path that sum peaks.
#[doc(hidden)]
pub fn agreeing_ends(
    own: &[&Trace],
    path: &Path,
    partners: &[Partner],
) -> Vec<(Range<DeviceSeconds>, f64)> {
    let (Some(first), Some(last)) = (path.matches.first(), path.matches.last()) else {
        return Vec::new();
    };
    let span = path.clock.span();
    let of_end = |(beyond, edge): (Range<DeviceSeconds>, DeviceSeconds)| {
        let WeakMatch { height, off_s, supported } = weak_match(own, &path.clock, beyond, partners);
        let supported = supported?;
        let agrees = height >= AGREEING_HEIGHT.get();
        weighed!(
            "the sum beyond the outermost match",
            (agrees, "of how far it stands out near the path (AGREEING_HEIGHT)"),
            at_s = edge - span.start,
            height = height,
            off_path_s = off_s,
        );
        agrees.then(|| (supported.start.min(edge)..supported.end.max(edge), off_s.abs()))
    };
    let before = (span.start..first.time - 2.0 * PAGE_S, first.time);
    let after = (last.time + 2.0 * PAGE_S..span.end, last.time);
    [before, after].into_iter().filter_map(of_end).collect()
}

/// The highest peak of a sum near where a clock puts it.
pub(crate) struct WeakMatch {
    /// How many times further above the median it is than the highest elsewhere.
    pub(crate) height: f32,
    off_s: f64,
    /// From the first passage that matches there by itself to the last.
    supported: Option<Range<DeviceSeconds>>,
}

/// That of the device's times in `span`.
pub(crate) fn weak_match(
    own: &[&Trace],
    clock: &Clock,
    span: Range<DeviceSeconds>,
    partners: &[Partner],
) -> WeakMatch {
    let mut passages = Passage::all_of(own, clock);
    passages.retain(|passage| passage.lies_within(&span));
    let chosen = Passage::spread(&passages, MOST_JUMP_CHECK_PASSAGES.get());
    let profiles = LagProfile::all((own, clock), &chosen, partners, REACH, |found| found.scores());
    let mut sums = vec![0.0; 2 * REACH + 1];
    for profile in &profiles {
        sums.iter_mut().zip(&profile.by_lag).for_each(|(sum, score)| *sum += score);
    }
    let near = ROUGH_CLOCK_REACH.get();
    let lag =
        (REACH - near..=REACH + near).max_by(|&a, &b| sums[a].total_cmp(&sums[b])).unwrap_or(REACH);
    let peak = sums[lag];
    let rival = highest(&sums[..REACH - 2 * near]).max(highest(&sums[REACH + 2 * near..]));
    let median = *sums.select_nth_unstable_by(REACH, f32::total_cmp).1;
    let supports = |profile: &&LagProfile<Vec<f32>>| {
        highest(&profile.by_lag[lag - 2..=lag + 2])
            > MATCHING_SHARE.get() * highest(&profile.by_lag)
    };
    let mut middles = profiles.iter().filter(supports).map(|profile| profile.passage.middle());
    WeakMatch {
        height: (peak - median) / (rival - median),
        off_s: (lag as f64 - REACH as f64) / RATE_HZ,
        supported: middles.next().map(|first| first..middles.next_back().unwrap_or(first)),
    }
}
