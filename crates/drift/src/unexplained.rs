//! The stretches of a recording in which a path may have missed a loss, and which are searched again.

use std::cmp::Reverse;
use std::ops::Range;

use crate::trace::PAGE_S;
use crate::tuning::{BOUT_PAGES, MOST_SEARCHED_RESTARTS, POOR_END_SHARE, POOR_END_SHORTFALL};
use crate::typed::{Clock, DeviceSeconds, Match, Path};

type Stretch = Range<DeviceSeconds>;

/// The stretches that `path` does not explain. `windows` are the times at which the recording
/// moves, in order, and `base` is its clock as stated.
pub(crate) fn unexplained(
    path: Option<&Path>,
    windows: &[DeviceSeconds],
    base: &Clock,
) -> Vec<Stretch> {
    let runs = path.map_or(&[][..], |path| &path.firm);
    let mut stretches = between_runs(runs);
    stretches.extend(poor_ends(runs, windows));
    stretches.extend(before_restarts(runs, windows, base));
    stretches
}

/// The stretches before, between and after the runs of firm matches. The outermost bouts of a run
/// are inside them, since one coincidence must not hide all that lies before it.
pub(crate) fn between_runs(runs: &[Vec<Match>]) -> Vec<Stretch> {
    let (mut stretches, mut from) = (Vec::new(), DeviceSeconds::EARLIEST);
    for run in runs {
        let bouts: Vec<&[Match]> =
            run.chunk_by(|a, b| b.time - a.time < BOUT_PAGES.get() as f64 * PAGE_S / 4.0).collect();
        let (first, last) = (1.min(bouts.len() - 1), bouts.len().saturating_sub(2));
        stretches.push(from..bouts[first.min(last)][0].time);
        from = bouts[last][0].time;
    }
    stretches.push(from..DeviceSeconds::LATEST);
    stretches
}

/// The ends of runs in which far fewer windows match than elsewhere. After a loss that is shorter
/// than the walks, walking still meets walking, and chance can carry a run on for hours.
fn poor_ends(runs: &[Vec<Match>], windows: &[DeviceSeconds]) -> Vec<Stretch> {
    let matched_windows = |run: &Vec<Match>| -> Vec<(DeviceSeconds, bool)> {
        let before = |time: DeviceSeconds| windows.partition_point(|&other| other < time);
        let inside = before(run[0].time)..before(run[run.len() - 1].time.next_up());
        let has_match = |time| run.binary_search_by(|m| m.time.total_cmp(time)).is_ok();
        windows[inside].iter().map(|time| (*time, has_match(time))).collect()
    };
    let runs: Vec<Vec<(DeviceSeconds, bool)>> = runs.iter().map(matched_windows).collect();
    let all = || runs.iter().flatten();
    let usual = all().filter(|window| window.1).count() as f64 / all().count().max(1) as f64;
    let least = POOR_END_SHARE.get() * usual;
    let ends = runs.iter().filter(|run| !run.is_empty()).flat_map(|run| {
        let (first, last) = (run[0].0, run[run.len() - 1].0);
        let start = end_of_shortfall(run.iter(), least).map(|to| first..to);
        start.into_iter().chain(end_of_shortfall(run.iter().rev(), least).map(|from| from..last))
    });
    ends.collect()
}

/// The window up to which the matches fall furthest short of a share of `least`, if that is far.
fn end_of_shortfall<'a>(
    windows: impl Iterator<Item = &'a (DeviceSeconds, bool)>,
    least: f64,
) -> Option<DeviceSeconds> {
    let shortfalls = windows.scan(0.0, |shortfall, &(time, is_matched)| {
        *shortfall += least - f64::from(u8::from(is_matched));
        Some((time, *shortfall))
    });
    let (time, shortfall) = shortfalls.max_by(|a, b| a.1.total_cmp(&b.1))?;
    (shortfall >= POOR_END_SHORTFALL.get()).then_some(time)
}

/// The stretches from a match to a restart that have most movement, where the next match is on
/// the same run. A loss may lie in any of them, since the restart would take it back.
fn before_restarts(runs: &[Vec<Match>], windows: &[DeviceSeconds], base: &Clock) -> Vec<Stretch> {
    let to_restart =
        |pair: &[Match]| Some(pair[0].time..*base.restarts_in(pair[0].time..pair[1].time).last()?);
    let before = |time: DeviceSeconds| windows.partition_point(|&other| other < time);
    let pairs = runs.iter().flat_map(|run| run.windows(2));
    let mut stretches: Vec<Stretch> = pairs.filter_map(to_restart).collect();
    stretches.sort_by_key(|one| Reverse(before(one.end) - before(one.start)));
    stretches.truncate(MOST_SEARCHED_RESTARTS.get());
    stretches
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_end_of_a_run_that_only_chance_carries_on_is_searched_again() {
        let time = |window: i32| DeviceSeconds::new(f64::from(window) * PAGE_S);
        let windows: Vec<DeviceSeconds> = (0..200).map(time).collect();
        let poor = |is_matched: fn(&i32) -> bool| {
            let found = |time| Match {
                time,
                sensor: 0,
                partner: 0,
                partner_time: time,
                surprise: 20.0,
                gain: 8.0,
                bout: Some(0),
            };
            poor_ends(&[(0..200).filter(is_matched).map(time).map(found).collect()], &windows)
        };
        assert_eq!(poor(|window| window % 3 > 0), []);
        assert_eq!(poor(|window| *window < 80 || window % 20 == 19), [time(80)..time(199)]);
        assert_eq!(poor(|window| *window > 99 || window % 20 == 0), [time(0)..time(99)]);
    }
}
