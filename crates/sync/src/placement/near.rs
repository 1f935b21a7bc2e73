//! Tries recordings where they are expected: at their stated time, or where their device was.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use instep_drift::tuning::{BUSY_DEVICE_RATIO, NEAR_S, SAME_OFFSET_S};
use instep_drift::typed::Clock;
use instep_model::CommonTime;

use super::Placer;
use crate::solver_recording::{BUSY_WINDOW_S, PinTarget, SolverRecording, offset_s, overlap_s};
use crate::span_index::SpanIndex;

/// The recordings that have a partner, where they are expected, that they have not been tried with.
#[derive(Default)]
pub(super) struct NearQueue<'a> {
    waiting: BTreeSet<Turn>,
    turns: BTreeMap<usize, Turn>,
    /// Those whose turn may have changed since it was worked out.
    outdated: BTreeSet<usize>,
    /// Wherever each has been expected so far.
    expected_spans: SpanIndex<CommonTime>,
    devices: BTreeMap<&'a str, Siblings>,
    /// The median of [`busy_share`].
    usual_busy_share: f64,
    /// Those that have given way to the others once, because they seemed to have lost data, and the
    /// clocks that they had then.
    pub(super) postponed: BTreeMap<usize, Clock>,
}

/// The greatest goes first. One that has failed or was postponed waits for all others, so that it meets its new
/// partners at once and not one by one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    failures: Reverse<usize>,
    shared_ms: i64,
    index: usize,
}

/// The recordings of one device.
#[derive(Default)]
struct Siblings {
    all: Vec<usize>,
    /// The stated start and the index of each that has been tied to another device.
    tied: BTreeSet<(i64, usize)>,
    /// The offsets that those have had, in steps of `SAME_OFFSET_S`.
    offsets: BTreeSet<i64>,
}

impl<'a> NearQueue<'a> {
    pub(super) fn new(recordings: &[SolverRecording<'a>]) -> Self {
        let mut queue = Self { outdated: (0..recordings.len()).collect(), ..Self::default() };
        for (index, recording) in recordings.iter().enumerate() {
            for sensor in &recording.track.sensors {
                queue.devices.entry(&sensor.device).or_default().all.push(index);
            }
        }
        let mut shares: Vec<f64> = recordings.iter().map(busy_share).collect();
        shares.sort_by(f64::total_cmp);
        queue.usual_busy_share = shares.get(shares.len() / 2).copied().unwrap_or(0.0);
        queue
    }

    pub(super) fn reconsider(&mut self, index: usize) {
        self.outdated.insert(index);
    }
}

/// The share of its time in which a recording moves.
fn busy_share(recording: &SolverRecording) -> f64 {
    recording.busy_times.len() as f64 * BUSY_WINDOW_S / recording.seconds().max(BUSY_WINDOW_S)
}

impl Placer<'_> {
    /// Tries one recording after another, first that which has most in common with a new partner.
    pub(super) fn link_near(&mut self) {
        loop {
            for index in std::mem::take(&mut self.near.outdated) {
                self.update_turn(index);
            }
            let Some(turn) = self.near.waiting.last() else { return };
            self.try_near(turn.index);
        }
    }

    /// Places `index` where it is expected, if it has a new partner there that bears that out.
    /// Returns whether it was placed or postponed.
    pub(super) fn try_near(&mut self, index: usize) -> bool {
        self.near.reconsider(index);
        let offsets: Vec<f64> = self.open_offsets(index).into_iter().map(|open| open.0).collect();
        !offsets.is_empty()
            && (offsets.into_iter().any(|offset| self.try_at(index, offset, None))
                || self.place_by_hand(index)
                || self.place_as_declared(index))
    }

    /// Sends `index` to the back of the queue, once, if its `clock` has a jump and another device
    /// that was on with it is still to come. Where a loss lies, and how large it is, shows best
    /// against all partners, and a mistake in it would be passed on to those placed against it.
    pub(super) fn postpones(&mut self, index: usize, clock: &Clock) -> bool {
        let (near, recording) = (&mut self.near, &self.recordings[index]);
        let goes_first = |other: usize| {
            near.turns.contains_key(&other)
                && self.failures[other].is_empty()
                && other != index
                && !recording.is_same_device(&self.recordings[other])
        };
        near.turns.contains_key(&index)
            && clock.cuts().iter().any(|cut| cut.search.is_some())
            && near.expected_spans.near(&clock.common_span(), 0.0).into_iter().any(goes_first)
            && near.postponed.insert(index, clock.clone()).is_none()
    }

    /// Marks all recordings that may have gained a partner or an expectation by `placed`.
    pub(super) fn reconsider_beside(&mut self, placed: usize) {
        let (recording, near) = (&self.recordings[placed], &mut self.near);
        let Some(placement) = &self.placements[placed] else { return };
        near.outdated.insert(placed);
        near.outdated
            .extend(near.expected_spans.near(&placement.clock.common_span(), NEAR_S.get()));
        near.outdated.extend(self.stated_spans.near(&recording.base.span(), NEAR_S.get()));
        near.outdated.extend(&self.followers[placed]);
        near.outdated.extend(recording.pins.iter().filter_map(|pin| match pin.target {
            PinTarget::Other(other, _) => Some(other),
            PinTarget::Common(_) => None,
        }));
        for sensor in recording.track.sensors.iter().filter(|_| !placement.is_root()) {
            let Some(siblings) = near.devices.get_mut(sensor.device.as_str()) else { continue };
            siblings.tied.insert((recording.base.span().start.unix_s() as i64, placed));
            if siblings.offsets.insert((offset_s(&placement.clock) / SAME_OFFSET_S.get()) as i64) {
                near.outdated.extend(&siblings.all);
            }
        }
    }

    fn update_turn(&mut self, index: usize) {
        if let Some(turn) = self.near.turns.remove(&index) {
            self.near.waiting.remove(&turn);
        }
        if self.placements[index].is_some() {
            return;
        }
        for offset in self.expectations(index) {
            self.near.expected_spans.insert(index, self.recordings[index].span_at(offset));
        }
        let shared = self.open_offsets(index).into_iter().map(|open| open.1);
        if let Some(shared_s) = shared.reduce(f64::max) {
            let postponed = usize::from(self.near.postponed.contains_key(&index));
            let failures = Reverse(self.failures[index].len() + postponed);
            // A device that moves far more than most, as a hand does, shares least of that with any one
            // partner. So it waits for those that were on about as long, and then has them all.
            let is_busy = busy_share(&self.recordings[index])
                > BUSY_DEVICE_RATIO.get() * self.near.usual_busy_share;
            let weight = if is_busy { 0.5 } else { 1.0 };
            let turn = Turn { failures, shared_ms: (1e3 * shared_s * weight) as i64, index };
            self.near.turns.insert(index, turn);
            self.near.waiting.insert(turn);
        }
    }

    /// Each expected offset at which `index` has a new partner, and the most time it shares with one.
    fn open_offsets(&self, index: usize) -> Vec<(f64, f64)> {
        let open = |offset: f64| {
            let span = self.recordings[index].span_at(offset);
            let partners = self.partners(index, &span, NEAR_S.get()).into_iter();
            let new = partners.filter(|partner| !self.has_failed(index, offset, partner.0, false));
            let shared = new.map(|(.., clock)| overlap_s(&span, &clock.common_span()));
            Some((offset, shared.reduce(f64::max)?))
        };
        self.expectations(index).into_iter().filter_map(open).collect()
    }

    /// The offsets that `index` may have without any search, likeliest first.
    fn expectations(&self, index: usize) -> Vec<f64> {
        let offset = |other: usize| Some(offset_s(&self.placements[other].as_ref()?.clock));
        let mut offsets: Vec<f64> = Vec::new();
        for offset in [
            self.recordings[index].stated_offset_s(),
            self.pinned_link(index).map(|link| offset_s(&link.clock)),
            self.continuing_offset(index),
            Some(0.0),
            self.nearest_tied_sibling(index).and_then(offset),
            self.declared_partner(index).and_then(offset),
        ]
        .into_iter()
        .flatten()
        {
            if offsets.iter().all(|known| (known - offset).abs() > SAME_OFFSET_S.get()) {
                offsets.push(offset);
            }
        }
        offsets
    }

    /// The offset at which `index` would go straight on from the part before its clock stepped.
    pub(super) fn continuing_offset(&self, index: usize) -> Option<f64> {
        let before = self.recordings[index].track.follows?;
        let clock = &self.placements.get(before)?.as_ref()?.clock;
        let (end, start, _) = self.recordings[index].joint_with(&self.recordings[before]);
        Some(clock.common(end) - start.at_face_value())
    }

    fn nearest_tied_sibling(&self, index: usize) -> Option<usize> {
        let (recording, mut neighbours) = (&self.recordings[index], Vec::new());
        let span = recording.base.span();
        let is_placed = |tied: &&(i64, usize)| self.placements[tied.1].is_some();
        for sensor in &recording.track.sensors {
            let tied = &self.near.devices.get(sensor.device.as_str())?.tied;
            neighbours.extend(tied.range(..(span.start.unix_s() as i64, index)).rfind(is_placed));
            neighbours.extend(tied.range((span.start.unix_s() as i64, index)..).find(is_placed));
        }
        let closeness = |other: &usize| overlap_s(&span, &self.recordings[*other].base.span());
        let neighbours = neighbours.into_iter().map(|(_, other): (i64, usize)| other);
        neighbours.max_by(|a, b| closeness(a).total_cmp(&closeness(b)))
    }
}
