//! Chooses the recordings whose own clocks define the common time.

use std::collections::BTreeSet;

use instep_drift::tuning::{BRIEF_S, RESET_S};

use super::{Placement, Placer};
use crate::Settings;
use crate::solver_recording::{SolverRecording, UNSET_BEFORE, overlap_s};

impl Placer<'_> {
    /// Starts a generation with the best-founded recording that is left; `false` if there is none.
    pub(super) fn choose_roots(&mut self) -> bool {
        let unplaced = self.unplaced();
        let Some(&best) = unplaced.iter().rev().max_by_key(|&&index| self.standing(index)) else {
            return false;
        };
        // The network keeps a phone's clock, so all its recordings are on one time axis already.
        let is_on_one_clock = |&index: &usize| {
            let (recording, root) = (&self.recordings[index], &self.recordings[best]);
            root.is_phone()
                && recording.is_phone()
                && recording.is_same_device(root)
                && !self.continues(index)
        };
        let roots: BTreeSet<usize> =
            unplaced.iter().copied().filter(is_on_one_clock).chain([best]).collect();
        for index in roots {
            let mut clock = self.recordings[index].base.clone();
            if let Some(offset_s) = self.recordings[index].stated_offset_s() {
                clock.shift(offset_s);
            } else if self.continues(index) && !self.replays(index) {
                clock.shift(self.continuing_offset(index).unwrap_or(0.0));
            }
            self.placements[index] = Some(Placement {
                clock,
                link: None,
                shares_with: None,
                generation: self.generation,
            });
        }
        true
    }

    /// Ranks a recording as a reference: the chosen device, then a phone, then a clock whose date
    /// another device bears out, then the preferred device, then the longest.
    fn standing(&self, index: usize) -> impl Ord + use<> {
        let recording = &self.recordings[index];
        let is_chosen =
            self.settings.reference.as_ref().is_some_and(|device| recording.has_device(device));
        let is_first_part = !self.continues(index) || self.continuing_offset(index).is_some();
        let beside = self
            .recordings
            .iter()
            .filter(|other| overlap_s(&other.base.span(), &recording.base.span()) > 0.0);
        let longest_s = beside.clone().map(SolverRecording::seconds).fold(0.0, f64::max);
        let is_brief = recording.seconds() < BRIEF_S.get().min(longest_s / 2.0);
        let witnesses = beside.map(SolverRecording::device).collect::<BTreeSet<_>>().len();
        let order = &self.settings.reference_order;
        let preference =
            recording.track.sensors.iter().map(|s| Settings::preference(order, &s.device));
        let is_set = recording.base.span().start >= UNSET_BEFORE;
        (
            is_first_part,
            recording.is_named_reference(),
            is_chosen,
            recording.is_phone(),
            recording.stated_offset_s().is_some(),
            !self.continues(index),
            is_set,
            !recording.sensors.is_empty(),
            witnesses > 1,
            (!is_brief && !order.is_empty()).then(|| preference.max()),
            witnesses,
            recording.seconds() as i64,
        )
    }

    /// Whether `index` goes straight on from the part before it, whatever its clock says.
    fn continues(&self, index: usize) -> bool {
        let recording = &self.recordings[index];
        recording.track.follows.filter(|&before| before < index).is_some_and(|before| {
            let (earlier, start) =
                (self.recordings[before].base.span(), recording.base.span().start);
            start < earlier.end
                && (start > earlier.start - RESET_S.get()
                    || (start < UNSET_BEFORE && earlier.start >= UNSET_BEFORE))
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
