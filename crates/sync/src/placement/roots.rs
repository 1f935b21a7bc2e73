//! Chooses the recordings whose own clocks define the common time.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use instep_drift::tuning::{BRIEF_S, JOINT_SIGMA_S, NEAR_S, RESET_S};
use instep_model::DeviceTime;

use super::Placer;
use crate::Settings;
use crate::solver_recording::{SolverRecording, UNSET_BEFORE};
use crate::span_index::SpanIndex;

/// The recordings that are not placed, the best-founded first.
pub(super) struct RootQueue {
    ranks: Vec<usize>,
    /// The rank and the index of each.
    unplaced: BTreeSet<(usize, usize)>,
}

impl RootQueue {
    pub(super) fn new(
        recordings: &[SolverRecording],
        stated_spans: &SpanIndex<DeviceTime>,
        settings: &Settings,
    ) -> Self {
        let mut order: Vec<usize> = (0..recordings.len()).collect();
        order.sort_by_cached_key(|&index| {
            Reverse(standing(recordings, stated_spans, settings, index))
        });
        let mut ranks = vec![0; order.len()];
        order.iter().enumerate().for_each(|(rank, &index)| ranks[index] = rank);
        Self { ranks, unplaced: order.into_iter().enumerate().collect() }
    }

    pub(super) fn remove(&mut self, index: usize) {
        self.unplaced.remove(&(self.ranks[index], index));
    }

    pub(super) fn put_back(&mut self, index: usize) {
        self.unplaced.insert((self.ranks[index], index));
    }
}

impl Placer<'_> {
    /// Starts a generation with the best-founded recording that is left; `false` if there is none.
    pub(super) fn choose_roots(&mut self) -> bool {
        let unplaced = || self.roots.unplaced.iter().map(|&(_, index)| index);
        // A part that goes on from another waits until that has its place.
        let is_first_part = |&index: &usize| {
            !continues(self.recordings, index) || self.continuing_offset(index).is_some()
        };
        let Some(best) = unplaced().find(is_first_part).or(unplaced().next()) else { return false };
        // The network keeps a phone's clock, so all its recordings are on one time axis already.
        let (root, mut roots) = (&self.recordings[best], BTreeSet::from([best]));
        if root.is_phone() {
            roots.extend(unplaced().filter(|&index| {
                let recording = &self.recordings[index];
                recording.is_phone()
                    && recording.is_same_device(root)
                    && !continues(self.recordings, index)
            }));
            // Its samples go straight on past a step back, so the others are matched with all of them.
            for index in
                unplaced().filter(|&index| self.is_seamless(index)).collect::<BTreeSet<_>>()
            {
                if self.recordings[index]
                    .track
                    .follows
                    .is_some_and(|before| roots.contains(&before))
                {
                    roots.insert(index);
                }
            }
        }
        for index in roots {
            let mut clock = self.recordings[index].base.clone();
            if let Some(offset_s) = self.recordings[index].stated_offset_s() {
                clock.shift(offset_s);
            } else if continues(self.recordings, index) && !self.replays(index) {
                clock.shift(self.continuing_offset(index).unwrap_or(0.0));
            }
            self.place(index, clock, None, None);
        }
        true
    }

    /// Whether the timestamps alone say where `index` goes on from the part before it.
    fn is_seamless(&self, index: usize) -> bool {
        let recording = &self.recordings[index];
        let before = recording.track.follows.filter(|_| continues(self.recordings, index));
        before.is_some_and(|before| {
            let (end, start, sigma_s) = recording.joint_with(&self.recordings[before]);
            end - start < NEAR_S.get()
                && sigma_s <= JOINT_SIGMA_S.get()
                && recording.pins.is_empty()
                && !self.replays(index)
        })
    }

    /// Whether `index` starts with the same samples that the part before it has at those times.
    fn replays(&self, index: usize) -> bool {
        let recording = &self.recordings[index];
        let before =
            recording.track.follows.and_then(|before| self.recordings[before].sensors.first());
        let (Some(sensor), Some(before)) = (recording.sensors.first(), before) else {
            return false;
        };
        let mut shared = sensor
            .trace
            .seconds()
            .skip(1)
            .take(8)
            .filter_map(|(time, second)| Some((second, before.trace.second(time)?)));
        shared.any(|(second, earlier)| second == earlier)
    }
}

/// Ranks a recording as a reference: the chosen device, then a phone, then a clock whose date
/// another device bears out, then the preferred device, then the longest.
fn standing(
    recordings: &[SolverRecording],
    stated_spans: &SpanIndex<DeviceTime>,
    settings: &Settings,
    index: usize,
) -> impl Ord + use<> {
    let recording = &recordings[index];
    let is_chosen = settings.reference.as_ref().is_some_and(|device| recording.has_device(device));
    let beside = stated_spans.near(&recording.base.span(), 0.0);
    let beside = beside.iter().map(|&other| &recordings[other]);
    let longest_s = beside.clone().map(SolverRecording::seconds).fold(0.0, f64::max);
    let is_brief = recording.seconds() < BRIEF_S.get().min(longest_s / 2.0);
    let witnesses = beside.map(SolverRecording::device).collect::<BTreeSet<_>>().len();
    let order = &settings.reference_order;
    let preference = recording.track.sensors.iter().map(|s| Settings::preference(order, &s.device));
    let is_set = recording.base.span().start >= UNSET_BEFORE;
    (
        recording.is_named_reference(),
        is_chosen,
        recording.is_phone(),
        recording.stated_offset_s().is_some(),
        !continues(recordings, index),
        is_set,
        !recording.sensors.is_empty(),
        witnesses > 1,
        (!is_brief && !order.is_empty()).then(|| preference.max()),
        witnesses,
        // The starts of joined recordings may be rounded, which the others would have to follow.
        (recording.track.restarts.is_empty(), recording.seconds() as i64),
    )
}

/// Whether `index` goes straight on from the part before it, whatever its clock says.
fn continues(recordings: &[SolverRecording], index: usize) -> bool {
    let recording = &recordings[index];
    recording.track.follows.filter(|&before| before < index).is_some_and(|before| {
        let (earlier, start) = (recordings[before].base.span(), recording.base.span().start);
        start < earlier.end
            && (start > earlier.start - RESET_S.get()
                || (start < UNSET_BEFORE && earlier.start >= UNSET_BEFORE))
    })
}
