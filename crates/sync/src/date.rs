//! Lets the devices of each group vote on its date and hour.

use std::collections::BTreeMap;

use instep_drift::tuning::{ENOUGH_MOVEMENT_S, NEAR_S, STAYS_WRONG_S};
use instep_drift::typed::Clock;

use crate::components::members;
use crate::placement::Placement;
use crate::solver_recording::{SensorTrace, SolverRecording, UNSET_BEFORE, offset_s, overlap_s};
use crate::span_index::SpanIndex;

/// Every time zone is a whole number of these from every other, so a clock that is wrong by zone or
/// by date is put right by such steps, and keeps its minutes and seconds.
const QUARTER_HOUR_S: f64 = 900.0;

/// Moves each group whose root is outvoted, and returns the seconds by which each recording moved.
pub(crate) fn vote(
    recordings: &[SolverRecording],
    placements: &[Placement],
    groups: &[usize],
    clocks: &mut [Clock],
) -> Vec<f64> {
    let mut moves = vec![0.0; recordings.len()];
    let of_groups = members(groups);
    for members in of_groups.iter().filter(|members| !members.is_empty()) {
        if members.iter().any(|&index| {
            placements[index].is_root() && recordings[index].stated_offset_s().is_some()
        }) {
            continue;
        }
        let mut by_device: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
        // A device on another's clock has no opinion of its own, and nor has one that was never set.
        for &index in members.iter().filter(|&&index| {
            placements[index].shares_with.is_none() && clocks[index].span().start >= UNSET_BEFORE
        }) {
            by_device
                .entry(recordings[index].device())
                .or_default()
                .push(-offset_s(&clocks[index]));
        }
        let opinions: Vec<f64> = by_device.into_values().map(median).collect();
        let party = |opinion: f64| -> Vec<f64> {
            opinions
                .iter()
                .copied()
                .filter(|other| (other - opinion).abs() < NEAR_S.get())
                .collect()
        };
        let majority = opinions
            .iter()
            .map(|&opinion| party(opinion))
            .find(|party| 2 * party.len() > opinions.len());
        let shift_s =
            majority.map(median).filter(|shift_s| shift_s.abs() >= NEAR_S.get()).unwrap_or(0.0);
        members
            .iter()
            .for_each(|&index| moves[index] = (shift_s / QUARTER_HOUR_S).round() * QUARTER_HOUR_S);
    }
    clocks.iter_mut().zip(&moves).for_each(|(clock, &shift_s)| clock.shift(shift_s));
    let is_alone = |index: usize| of_groups[groups[index]].len() == 1;
    follow_siblings(recordings, is_alone, clocks, &mut moves);
    moves
}

/// A recording that has too little movement to be placed goes where its device's others went.
fn follow_siblings(
    recordings: &[SolverRecording],
    is_alone: impl Fn(usize) -> bool,
    clocks: &mut [Clock],
    moves: &mut [f64],
) {
    let spans = SpanIndex::of(recordings.iter().map(|recording| recording.base.span()));
    for index in (0..recordings.len()).filter(|&index| is_alone(index)) {
        let recording = &recordings[index];
        let moving = recording.sensors.iter().flat_map(SensorTrace::moving_seconds);
        if offset_s(&clocks[index]) != 0.0
            || !recording.pins.is_empty()
            || (!recording.is_phone() && moving.count() >= ENOUGH_MOVEMENT_S.get())
        {
            continue;
        }
        let closeness =
            |other: &usize| overlap_s(&recording.base.span(), &recordings[*other].base.span());
        let near = spans.near(&recording.base.span(), STAYS_WRONG_S.get());
        let siblings = near.into_iter().filter(|&other| {
            recording.is_same_unit(&recordings[other]) != Some(false) && !is_alone(other)
        });
        let nearest = siblings.max_by(|a, b| closeness(a).total_cmp(&closeness(b)));
        if let Some(shift_s) = nearest
            .map(|other| offset_s(&clocks[other]))
            .filter(|shift_s| shift_s.abs() >= NEAR_S.get())
        {
            clocks[index].shift(shift_s);
            moves[index] = shift_s;
        }
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2]
}
