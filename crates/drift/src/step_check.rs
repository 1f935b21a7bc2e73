//! Checks a path against its rivals one step away, by the sum over many windows.
//!
//! In regular walking single windows match about as well a step early or late, and a path may follow
//! that echo. The sum over all walking tells them apart, or else shows that they cannot be told.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::lag_profile::{Correlations, LagProfile, Passage};
use crate::summed::highest;
use crate::trace::{RATE_HZ, SAMPLES_PER_SECOND};
use crate::tuning::{
    CLEAR_RATIO, FEW_STEP_WINDOWS, LONGEST_STRIDE_S, MOST_STEP_CHECK_PASSAGES, MOVING_RATIO,
    OWN_PEAK_REACH, SYMMETRIC_RATIO, TWIN_RATIO,
};
use crate::typed::{Clock, DeviceSeconds, Partner, Path};
use crate::{Trace, short_frames, weighed};

/// The lags that are scored on each side of the path, 4 s.
const REACH: usize = 4 * SAMPLES_PER_SECOND;

/// Moves each segment of `path` that a rival beats. Returns the stretches of the device's
/// time in which a rival stays possible, and how far away that rival is.
#[doc(hidden)]
pub fn check_steps(
    own: &[&Trace],
    path: &mut Path,
    partners: &[Partner],
) -> Vec<(Range<DeviceSeconds>, f64)> {
    let passages = Passage::all_of(own, &path.clock);
    let mut in_doubt = Vec::new();
    for segment in 0..=path.clock.cuts().len() {
        let span = path.clock.segment_span(segment);
        // A rotation holds only its own segment in place: after a loss, any step may be the next.
        if path.matches.iter().any(|m| m.bout.is_none() && span.contains(&m.time)) {
            continue;
        }
        let mut inside: Vec<Passage> =
            passages.iter().filter(|passage| span.contains(&passage.middle())).cloned().collect();
        // Those that match were picked for this lag, so they are only preferred if there are plenty.
        if inside.len() > MOST_STEP_CHECK_PASSAGES.get() {
            inside.retain(|passage| passage.holds_any(&path.matches));
        }
        let chosen = Passage::spread(&inside, MOST_STEP_CHECK_PASSAGES.get());
        let Some(rival) = rival_of(&sums(own, &path.clock, &chosen, partners)) else { continue };
        // Chance moves the heights less, the more windows there are in the sum.
        let windows = chosen.iter().map(|passage| passage.pages.len()).sum::<usize>();
        let of_chance = (FEW_STEP_WINDOWS.get() as f32 / windows as f32).min(1.0).sqrt();
        let clear_ratio = 1.0 + (CLEAR_RATIO.get() - 1.0) * of_chance;
        // Between two twins that are both higher lies the true instant, as with opposite legs.
        let is_between_twins = rival.twin >= TWIN_RATIO.get() && rival.twin * rival.ratio > 1.0;
        // A segment between jumps may hold a loss that is not found yet, which blurs its sum.
        let least_ratio = if path.jumps() > 0 { MOVING_RATIO.get() } else { 1.0 };
        let moves = rival.ratio > least_ratio && !is_between_twins && is_free(path, segment);
        if moves {
            path.clock.offsets[segment] += rival.shift_s;
            let inside = path.matches.iter_mut().filter(|m| span.contains(&m.time));
            inside.for_each(|m| m.partner_time += rival.shift_s);
        }
        let winner = if moves { rival.ratio } else { 1.0 / rival.ratio };
        let is_open = winner < clear_ratio && rival.twin < SYMMETRIC_RATIO.get();
        weighed!(
            "a rival one step away",
            match (moves, is_open) {
                (true, true) => (true, "it is higher; the bound holds both (CLEAR_RATIO)"),
                (true, false) => (true, "it is clearly higher (CLEAR_RATIO)"),
                (false, true) => (false, "it does not win; the bound holds both (CLEAR_RATIO)"),
                _ if winner >= clear_ratio => (false, "it is clearly lower (CLEAR_RATIO)"),
                _ => (false, "it has a twin on the other side (SYMMETRIC_RATIO)"),
            },
            at_s = span.start - path.clock.span().start,
            off_path_s = rival.shift_s,
            ratio = rival.ratio,
            twin = rival.twin,
            clear_ratio = clear_ratio,
        );
        if is_open {
            in_doubt.push((span.start - 1.0..span.end + 1.0, rival.shift_s.abs()));
        }
    }
    in_doubt
}

/// Whether the sum over all movement is higher on `other` than on `clock`.
#[doc(hidden)]
pub fn matches_better(own: &[&Trace], other: &Clock, clock: &Clock, partners: &[Partner]) -> bool {
    let chosen = Passage::spread(&Passage::all_of(own, clock), MOST_STEP_CHECK_PASSAGES.get());
    let height = |clock: &Clock| {
        let reach = OWN_PEAK_REACH.get();
        highest(&sums(own, clock, &chosen, partners)[REACH - reach..=REACH + reach])
    };
    height(other) > height(clock)
}

/// The score of each lag about `clock`, in the long frames of the traces and in short ones.
fn sums(
    own: &[&Trace],
    clock: &Clock,
    passages: &[Passage],
    partners: &[Partner],
) -> [f32; 2 * REACH + 1] {
    let long = sum_of(LagProfile::all((own, clock), passages, partners, REACH, |found| found));
    let short = sum_of(LagProfile::all_by(
        short_frames::features,
        (own, clock),
        passages,
        partners,
        REACH,
        |found| found,
    ));
    std::array::from_fn(|lag| long[lag] + short[lag])
}

/// Whether a segment can move without changing a jump whose size is known.
fn is_free(path: &Path, segment: usize) -> bool {
    let cuts = path.clock.cuts();
    cuts[segment.saturating_sub(1)..cuts.len().min(segment + 1)]
        .iter()
        .all(|cut| cut.search.is_some())
}

/// The score of each lag, for all sensors and partners. Each pair's passages are added before they are
/// squared: the rhythm that makes an echo differs from walk to walk, and the true peak does not.
fn sum_of(profiles: Vec<LagProfile<Correlations>>) -> [f32; 2 * REACH + 1] {
    let mut of_pairs: BTreeMap<_, Correlations> = BTreeMap::new();
    for LagProfile { passage, partner, by_lag, .. } in profiles {
        of_pairs
            .entry((passage.sensor, partner))
            .and_modify(|sum| sum.add(&by_lag))
            .or_insert(by_lag);
    }
    let scores = |correlations: &Correlations| {
        let scores = correlations.scores();
        std::array::from_fn(|lag| scores[lag])
    };
    let mut of_pairs: Vec<[f32; 2 * REACH + 1]> = of_pairs.values().map(scores).collect();
    // Opposite legs would raise both rivals, although they put the true instant between them.
    let is_one_side = |scores: &[f32; 2 * REACH + 1]| {
        rival_of(scores).is_none_or(|rival| rival.ratio < 1.0 || rival.twin < TWIN_RATIO.get())
    };
    if of_pairs.iter().any(is_one_side) {
        of_pairs.retain(is_one_side);
    }
    std::array::from_fn(|lag| of_pairs.iter().map(|scores| scores[lag]).sum())
}

/// The highest peak within a stride that is not the path's.
struct Rival {
    shift_s: f64,
    /// Its height over that of the path's.
    ratio: f32,
    /// The height as far away on the other side, over its own.
    twin: f32,
}

fn rival_of(sums: &[f32; 2 * REACH + 1]) -> Option<Rival> {
    let mut sorted = *sums;
    let median = *sorted.select_nth_unstable_by(REACH, f32::total_cmp).1;
    let around = |lag: usize| {
        highest(&sums[lag - OWN_PEAK_REACH.get()..=lag + OWN_PEAK_REACH.get()]) - median
    };
    let stride = (LONGEST_STRIDE_S.get() * RATE_HZ) as usize;
    let is_peak = |&lag: &usize| {
        lag.abs_diff(REACH) > OWN_PEAK_REACH.get() && sums[lag] - median >= around(lag)
    };
    let peaks = (REACH - stride..=REACH + stride).filter(is_peak);
    let lag = peaks.max_by(|&a, &b| sums[a].total_cmp(&sums[b]))?;
    let (own, rival, twin) = (around(REACH), around(lag), around(2 * REACH - lag));
    let shift_s = (lag as f64 - REACH as f64) / RATE_HZ;
    (rival > 0.0).then(|| Rival { shift_s, ratio: rival / own.max(0.0), twin: twin / rival })
}
