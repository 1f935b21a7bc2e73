//! Solves the recordings that one unit made one after another as one, since one clock timed them.
//!
//! A short recording is then placed by its neighbours, gaits are compared across restarts, and the
//! work does not grow with their number. Where the movement denies that the clock went on, the
//! series is broken and solved again.

use instep_drift::tuning::{
    LONGEST_OVERLAP_S, LONGEST_PAUSE_S, LONGEST_PHONE_PAUSE_S, MOST_BREAKINGS,
};
use instep_drift::typed::DeviceSeconds;
use instep_model::ClockKind;

use crate::{Hint, Settings, Solution, Track};

mod breaks;
mod split;

/// Tracks of one unit that follow each other.
#[derive(Debug, Clone, PartialEq)]
struct Series {
    /// Their indices, in order of time.
    tracks: Vec<usize>,
    /// Whether the clock is known to have been set at some restart near its start, and near its end.
    is_frayed: [bool; 2],
}

/// What `solve` gives for the joined `tracks`, told for each of them.
pub(crate) fn solve_joined(
    tracks: &[Track],
    settings: &Settings,
    solve: impl Fn(&[Track]) -> Solution,
) -> Solution {
    let mut all = series_of(tracks);
    // Without everyday movement nothing would show that a clock was set.
    if all.len() == tracks.len() || settings.drift.is_none() {
        return solve(tracks);
    }
    let mut round = 0;
    loop {
        all.sort_by_key(|series| series.tracks[0]);
        let series_of = series_by_track(&all, tracks.len());
        let joined: Vec<Track> = all.iter().map(|one| join(one, tracks, &series_of)).collect();
        let solution = solve(&joined);
        let broken = all.iter().enumerate();
        let broken: Vec<Series> = broken
            .flat_map(|(index, one)| breaks::checked(one, index, tracks, &solution))
            .collect();
        if broken.len() == all.len() || round == MOST_BREAKINGS.get() {
            return split::by_track(solution, &all, tracks, &series_of);
        }
        (all, round) = (broken, round + 1);
    }
}

fn series_of(tracks: &[Track]) -> Vec<Series> {
    let mut is_apart: Vec<bool> = tracks.iter().map(stays_apart).collect();
    for before in tracks.iter().filter_map(|track| track.follows) {
        is_apart.get_mut(before).into_iter().for_each(|apart| *apart = true);
    }
    let unit = |index: usize| {
        let track = &tracks[index];
        let sensors = track.sensors.iter();
        let period = |sensor: &crate::Sensor| sensor.trace.counted_period_s().map(f64::to_bits);
        let devices: Vec<_> = sensors.map(|sensor| (&sensor.device, period(sensor))).collect();
        (devices, &track.serial, track.clock == ClockKind::Phone)
    };
    let mut order: Vec<usize> = (0..tracks.len()).collect();
    order.sort_by_cached_key(|&index| (unit(index), tracks[index].span.start));
    let goes_on = |&before: &usize, &next: &usize| {
        let is_phone = tracks[next].clock == ClockKind::Phone;
        let longest_s = if is_phone { LONGEST_PHONE_PAUSE_S.get() } else { LONGEST_PAUSE_S.get() };
        !is_apart[before]
            && !is_apart[next]
            && !has_known_jump(&tracks[before])
            && unit(before) == unit(next)
            && (-LONGEST_OVERLAP_S.get()..longest_s)
                .contains(&pause_s(&tracks[before], &tracks[next]))
    };
    let series = |tracks: &[usize]| Series { tracks: tracks.to_vec(), is_frayed: [false; 2] };
    order.chunk_by(goes_on).map(series).collect()
}

/// Whether something other than its unit's clock says where `track` belongs, or nothing can.
fn stays_apart(track: &Track) -> bool {
    let is_pin = |hint: &Hint| matches!(hint, Hint::Offset { .. } | Hint::SameInstant { .. });
    track.follows.is_some()
        || track.has_nominal_rate
        || track.hints.iter().any(is_pin)
        || track.span.seconds() <= 2.0 * LONGEST_OVERLAP_S.get()
        || track.sensors.iter().all(|sensor| sensor.trace.is_empty())
}

/// After a jump a file's times have left its unit's clock, to which the next recording returns.
fn has_known_jump(track: &Track) -> bool {
    track.hints.iter().any(|hint| matches!(hint, Hint::Loss { .. }))
        || track.sensors.iter().any(|sensor| !sensor.trace.repeats().is_empty())
}

fn pause_s(before: &Track, next: &Track) -> f64 {
    next.span.start.seconds_since(before.span.end)
}

/// The time that parts `before` from `next`.
fn restart(before: &Track, next: &Track) -> DeviceSeconds {
    DeviceSeconds::from(before.span.end).midpoint(next.span.start.into())
}

fn series_by_track(all: &[Series], tracks: usize) -> Vec<usize> {
    let mut series_of = vec![0; tracks];
    for (index, series) in all.iter().enumerate() {
        series.tracks.iter().for_each(|&track| series_of[track] = index);
    }
    series_of
}

fn join(series: &Series, tracks: &[Track], series_of: &[usize]) -> Track {
    let mut joined = tracks[series.tracks[0]].clone();
    for pair in series.tracks.windows(2) {
        let (before, next) = (&tracks[pair[0]], &tracks[pair[1]]);
        joined.restarts.push(restart(before, next));
        joined.span = joined.span.hull(next.span);
        joined.hints.extend(next.hints.iter().cloned());
        for (own, later) in joined.sensors.iter_mut().zip(&next.sensors) {
            own.trace.append(&later.trace);
        }
    }
    // An index that is no track's stays one that is no series'.
    let renumbered = |track: usize| series_of.get(track).copied().unwrap_or(track);
    joined.follows = joined.follows.map(renumbered);
    for hint in &mut joined.hints {
        if let Hint::SameInstant { other, .. } = hint {
            *other = renumbered(*other);
        }
    }
    let has_whole_start = |&track: &usize| tracks[track].span.start.nanos() % 1_000_000_000 == 0;
    joined.has_whole_starts = series.tracks.iter().all(has_whole_start);
    joined
}
