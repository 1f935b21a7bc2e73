//! The stretches in which a clock may be off by a jump, which no fit can allow for.

use std::ops::Range;

use instep_drift::tuning::{
    LONGEST_ECHO_S, OTHER_WALK_S, UNLIKELY_BETWEEN, UNLIKELY_MISS, WINDOWS_PER_CHANCE,
};
use instep_drift::typed::{Clock, DeviceSeconds};

use crate::placement::Placement;
use crate::solver_recording::{BUSY_WINDOW_S, SolverRecording};

/// A stretch of a device's time, and the seconds by which it may be off there.
pub(crate) type UncertainSpan = (Range<DeviceSeconds>, f64);

/// The times at which any other recording agrees with one clock, in order.
#[derive(Debug, Clone, Default)]
pub(crate) struct Matched {
    all: Vec<DeviceSeconds>,
    gestures: Vec<DeviceSeconds>,
    /// Those that chance does not explain.
    sure: Vec<DeviceSeconds>,
}

impl Matched {
    pub(crate) fn all(placements: &[Placement]) -> Vec<Self> {
        let mut all = vec![Self::default(); placements.len()];
        for (owner, placement) in placements.iter().enumerate() {
            for tie in placement.link.iter().flat_map(|link| &link.ties) {
                for (index, time) in [(owner, tie.time), (tie.partner, tie.partner_time)] {
                    all[index].all.push(time);
                    all[index].gestures.extend(tie.is_gesture.then_some(time));
                    all[index].sure.extend(tie.is_sure().then_some(time));
                }
            }
        }
        for matched in &mut all {
            matched.all.sort_by(DeviceSeconds::total_cmp);
            matched.sure.sort_by(DeviceSeconds::total_cmp);
            matched.gestures.sort_by(DeviceSeconds::total_cmp);
        }
        all
    }

    /// From the first to the last.
    pub(crate) fn span(&self) -> Option<Range<DeviceSeconds>> {
        Some(*self.all.first()?..*self.all.last()?)
    }
}

/// The uncertain spans of clock `index`. `max_loss_s` is `None` if movement was not matched at all.
pub(crate) fn uncertain_spans(
    (index, matched): (usize, &Matched),
    recordings: &[SolverRecording],
    placements: &[Placement],
    clocks: &[Clock],
    max_loss_s: Option<f64>,
) -> Vec<UncertainSpan> {
    let clock = &clocks[index];
    // Samples near a cut may be on its wrong side.
    let found = (0..clock.cuts().len())
        .filter(|&cut| clock.cuts()[cut].search.is_some() && clock.cut_size_s(cut) != 0.0);
    let near = |cut: usize| (clock.cuts()[cut].within.clone(), clock.cut_size_s(cut).abs());
    let mut uncertain_spans: Vec<UncertainSpan> = found.clone().map(near).collect();
    let Some(Range { start: first, end: last }) = matched.span() else {
        return uncertain_spans;
    };
    let beyond = |inside: Range<DeviceSeconds>| {
        [clock.span().start - 1.0..inside.start, inside.end..clock.span().end + 1.0]
    };

    // A device that has lost data will do so again. Beyond its sure matches nothing would show that.
    let losses = found.filter(|&cut| !clock.is_at_restart(&clock.cuts()[cut]));
    if let Some(largest_s) = losses.map(|cut| clock.cut_size_s(cut).abs()).reduce(f64::max) {
        let (sure, size_s) = (
            *matched.sure.first().unwrap_or(&first)..*matched.sure.last().unwrap_or(&last),
            largest_s.max(max_loss_s.unwrap_or(0.0)),
        );
        uncertain_spans.extend(beyond(sure).map(|end| (end, size_s)));
    }
    uncertain_spans.extend(placements[index].link.iter().flat_map(|link| link.rivals.clone()));
    uncertain_spans.extend(echoes(clock, &matched.all, &matched.gestures));

    // Where both sides go on moving but no longer match, a loss was probably not found, or the clock
    // was set. One side alone proves nothing: a hand is often busy by itself.
    if max_loss_s.is_some() && placements[index].is_by_evidence() {
        let own_times = |other: usize| {
            let times = recordings[other]
                .busy_times
                .iter()
                .map(|&time| clock.device(clocks[other].common(time)));
            Busy::new(times.filter(|time| clock.span().contains(time)).collect(), &matched.all)
        };
        let own = Busy::new(recordings[index].busy_times.clone(), &matched.all);
        let theirs: Vec<Busy> = placements[index].parents().into_iter().map(own_times).collect();
        // Between two matches a clock can only be elsewhere if a restart then takes that back.
        let between = matched.sure.windows(2).filter_map(|pair| {
            let last = clock.restarts_in(pair[0]..pair[1]).last()?;
            Some((pair[0] + BUSY_WINDOW_S / 2.0..last.next_up(), UNLIKELY_BETWEEN.get()))
        });
        let agreeing = placements[index].link.iter().flat_map(|link| &link.agreeing);
        let (first, last) = agreeing
            .fold((first, last), |(first, last), end| (first.min(end.start), last.max(end.end)));
        for (stretch, limit) in beyond(first - BUSY_WINDOW_S / 2.0..last + BUSY_WINDOW_S / 2.0)
            .map(|end| (end, UNLIKELY_MISS.get()))
            .into_iter()
            .chain(between)
        {
            let is_unlikely = |busy: &Busy| busy.chance_of_no_match(&stretch) <= limit;
            if is_unlikely(&own) && theirs.iter().any(is_unlikely) {
                uncertain_spans.push((stretch, f64::INFINITY));
            }
        }
    }
    uncertain_spans.retain(|(span, _)| span.start < span.end);
    uncertain_spans
}

/// The stretches that a jump of about a step sets apart, where only one walk supports it.
fn echoes(
    clock: &Clock,
    matched: &[DeviceSeconds],
    gestures: &[DeviceSeconds],
) -> Vec<UncertainSpan> {
    let mut uncertain_spans = Vec::new();
    for (index, cut) in clock.cuts().iter().enumerate() {
        let size_s = clock.cut_size_s(index).abs();
        if cut.search.is_none() || size_s > LONGEST_ECHO_S.get() {
            continue;
        }
        for side in [index, index + 1].map(|segment| clock.segment_span(segment)) {
            let mut inside = matched.iter().filter(|time| side.contains(time));
            let length_s = inside.next().zip(inside.next_back()).map_or(0.0, |(&a, &b)| b - a);
            if length_s < OTHER_WALK_S.get() && !gestures.iter().any(|time| side.contains(time)) {
                // The stretch in which the jump may lie has its size already.
                let is_before = side.start < cut.at;
                let apart = if is_before {
                    side.start - 1.0..cut.within.start
                } else {
                    cut.within.end..side.end + 1.0
                };
                uncertain_spans.push((apart, size_s));
            }
        }
    }
    uncertain_spans
}

/// The windows in which one device moves, in order, and those of them that match nothing.
struct Busy {
    times: Vec<DeviceSeconds>,
    misses: Vec<DeviceSeconds>,
}

impl Busy {
    fn new(mut times: Vec<DeviceSeconds>, matched: &[DeviceSeconds]) -> Self {
        times.sort_by(DeviceSeconds::total_cmp);
        let is_miss = |time: &DeviceSeconds| !any_within(matched, *time, BUSY_WINDOW_S);
        Self { misses: times.iter().copied().filter(is_miss).collect(), times }
    }

    /// The chance that none of the windows in `stretch` matches, by how often the others did.
    fn chance_of_no_match(&self, stretch: &Range<DeviceSeconds>) -> f64 {
        let count = |times: &[DeviceSeconds]| {
            let before = |time: DeviceSeconds| times.partition_point(|&other| other < time);
            before(stretch.end).saturating_sub(before(stretch.start))
        };
        let inside = count(&self.times);
        let (misses, outside) =
            (self.misses.len() - count(&self.misses), self.times.len() - inside);
        let miss_rate = ((misses + 1) as f64 / (outside + 2) as f64).max(UNLIKELY_MISS.get());
        miss_rate.powf(inside as f64 / WINDOWS_PER_CHANCE.get())
    }
}

fn any_within(sorted: &[DeviceSeconds], time: DeviceSeconds, reach_s: f64) -> bool {
    sorted
        .get(sorted.partition_point(|&other| other < time - reach_s))
        .is_some_and(|&other| other <= time + reach_s)
}

#[cfg(test)]
mod tests {
    use instep_drift::typed::{Cut, Seconds};

    use super::*;

    #[test]
    fn a_jump_of_one_step_needs_more_than_one_walk_on_each_side() {
        let typed = |times: &[f64]| Vec::from_iter(times.iter().copied().map(Seconds::new));
        let is_uncertain = |size_s: f64, matched: &[f64], gestures: &[f64]| {
            let mut clock = Clock::stated(Seconds::new(0.0)..Seconds::new(9000.0));
            clock.insert_cut(Cut::somewhere_in(Seconds::new(4990.0)..Seconds::new(5010.0)), size_s);
            let uncertain_spans = echoes(&clock, &typed(matched), &typed(gestures));
            [2000.0, 8000.0]
                .map(Seconds::new)
                .map(|time| uncertain_spans.iter().any(|(span, _)| span.contains(&time)))
        };
        let one_walk_after = [100.0, 3000.0, 4900.0, 5100.0, 5116.0, 5132.0];
        assert_eq!(is_uncertain(0.57, &one_walk_after, &[]), [false, true]);
        assert_eq!(is_uncertain(0.57, &one_walk_after, &[5132.0]), [false, false]);
        assert_eq!(is_uncertain(113.0, &one_walk_after, &[]), [false, false]);
        assert_eq!(is_uncertain(0.57, &[100.0, 4900.0, 5100.0, 7000.0], &[]), [false, false]);
        assert_eq!(is_uncertain(-1.1, &[4884.0, 4900.0, 5100.0, 7000.0], &[]), [true, false]);
    }
}
