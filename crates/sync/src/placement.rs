//! Places one recording after another on the common time, each against all that came before.
//!
//! The phone's recordings come first. The others are tried where their clocks say they are, then
//! wherever their pattern of activity suggests. When nothing more can be tied on, the best-founded
//! of the rest starts a new group at its stated time.
//!
//! The work grows with the recordings and not with their pairs: a recording is looked at again only
//! when one near it has been placed, and is never tried twice with the same partners.

use std::collections::BTreeSet;
use std::ops::Range;

use instep_drift::tuning::MIN_JUMP_S;
use instep_drift::typed::{Clock, CommonSeconds, locate_cut};
use instep_model::{CommonTime, DeviceTime};

use self::attempt::Failure;
use self::far::FarSearch;
use self::near::NearQueue;
use self::roots::RootQueue;
use crate::Settings;
use crate::link::Link;
use crate::solver_recording::{SolverRecording, overlap_s};
use crate::span_index::SpanIndex;

mod attempt;
mod declared;
mod far;
mod near;
mod roots;
#[cfg(test)]
mod tests;
mod transfer;

/// How one recording came to be where it is.
#[derive(Debug, Clone)]
pub(crate) struct Placement {
    pub(crate) clock: Clock,
    /// `None` if nothing in its movement ties it to an earlier one.
    pub(crate) link: Option<Link>,
    /// The earlier recording whose clock it is declared to share.
    pub(crate) shares_with: Option<usize>,
    /// The number of placements that were made before it.
    pub(crate) turn: usize,
}

impl Placement {
    /// Whether its own clock defines the common time.
    pub(crate) fn is_root(&self) -> bool {
        self.link.is_none() && self.shares_with.is_none()
    }

    /// Whether its movement placed it, with no help from a person.
    pub(crate) fn is_by_evidence(&self) -> bool {
        self.link.as_ref().is_some_and(|link| !link.is_by_hand)
    }

    /// The recordings that it was placed against.
    pub(crate) fn parents(&self) -> BTreeSet<usize> {
        self.link
            .iter()
            .flat_map(|link| &link.ties)
            .map(|tie| tie.partner)
            .chain(self.shares_with)
            .collect()
    }
}

/// A placement for each recording.
pub(crate) fn place_all(recordings: &[SolverRecording], settings: &Settings) -> Vec<Placement> {
    let mut placer = Placer::new(recordings, settings);
    placer.place_all();
    placer.placements.into_iter().flatten().collect()
}

/// A recording's index, the recording, and its clock.
pub(crate) type Placed<'a> = (usize, &'a SolverRecording<'a>, &'a Clock);

/// Narrows every cut of `clock` against those of the `others` that were on where it may be.
pub(crate) fn locate_cuts(recording: &SolverRecording, clock: &mut Clock, others: &[Placed]) {
    for cut in 0..clock.cuts().len() {
        let Some(search) = clock.cuts()[cut].search.clone() else { continue };
        let either_side = |time| [cut, cut + 1].map(|segment| clock.common_in(segment, time));
        let (starts, ends) = (either_side(search.start), either_side(search.end));
        let commons = starts[0].min(starts[1])..ends[0].max(ends[1]);
        let on = others.iter().filter(|(.., theirs)| {
            overlap_s(&theirs.common_span(), &commons) > 0.0
                && !jumps_alike(theirs, clock.cut_size_s(cut), &commons)
        });
        let partners: Vec<_> = on.flat_map(|(_, other, clock)| other.as_partners(clock)).collect();
        if let Some((at, within)) = locate_cut(&recording.traces(), clock, cut, &partners) {
            clock.move_cut(cut, at, within);
        }
    }
}

/// Whether `clock` may jump by about `size_s` within `commons`. A recording with such a jump agrees
/// with it wherever the two are put together, right or wrong.
fn jumps_alike(clock: &Clock, size_s: f64, commons: &Range<CommonSeconds>) -> bool {
    clock.cuts().iter().enumerate().any(|(index, cut)| {
        let within = || clock.common(cut.within.start)..clock.common(cut.within.end);
        cut.search.is_some()
            && (clock.cut_size_s(index) - size_s).abs() < MIN_JUMP_S.get()
            && overlap_s(&within(), commons) > 0.0
    })
}

struct Placer<'a> {
    recordings: &'a [SolverRecording<'a>],
    settings: &'a Settings,
    stated_spans: SpanIndex<DeviceTime>,
    /// For each recording, the parts that go on from it after its clock stepped.
    followers: Vec<Vec<usize>>,
    placements: Vec<Option<Placement>>,
    /// For each recording, those that were placed against it.
    dependants: Vec<BTreeSet<usize>>,
    failures: Vec<Vec<Failure>>,
    generation: Generation,
    roots: RootQueue,
    near: NearQueue<'a>,
    far: FarSearch,
    turns: usize,
    transfers: usize,
}

/// The recordings placed since the latest roots were chosen. No other is ever tied to them.
#[derive(Default)]
struct Generation {
    number: usize,
    members: BTreeSet<usize>,
    /// Wherever each has been on the common time.
    spans: SpanIndex<CommonTime>,
}

impl<'a> Placer<'a> {
    fn new(recordings: &'a [SolverRecording<'a>], settings: &'a Settings) -> Self {
        let count = recordings.len();
        let stated_spans = SpanIndex::of(recordings.iter().map(|recording| recording.base.span()));
        let mut followers = vec![Vec::new(); count];
        for (index, recording) in recordings.iter().enumerate() {
            if let Some(before) = recording.track.follows.filter(|&before| before < count) {
                followers[before].push(index);
            }
        }
        Self {
            recordings,
            settings,
            followers,
            placements: vec![None; count],
            dependants: vec![BTreeSet::new(); count],
            failures: vec![Vec::new(); count],
            generation: Generation::default(),
            roots: RootQueue::new(recordings, &stated_spans, settings),
            stated_spans,
            near: NearQueue::new(recordings),
            far: FarSearch::new(count),
            turns: 0,
            transfers: 0,
        }
    }

    fn place_all(&mut self) {
        while self.choose_roots() {
            self.link_near();
            while self.link_far() || self.link_stray_roots() {
                self.link_near();
            }
            self.generation =
                Generation { number: self.generation.number + 1, ..Default::default() };
        }
    }

    fn place(&mut self, index: usize, clock: Clock, link: Option<Link>, shares: Option<usize>) {
        let placement = Placement { clock, link, shares_with: shares, turn: self.turns };
        self.turns += 1;
        for parent in placement.parents() {
            self.dependants[parent].insert(index);
        }
        self.placements[index] = Some(placement);
        self.generation.members.insert(index);
        self.roots.remove(index);
        self.note_position(index);
    }

    /// Tells those whom it may concern where `index` now is.
    fn note_position(&mut self, index: usize) {
        let Some(placement) = &self.placements[index] else { return };
        self.generation.spans.insert(index, placement.clock.common_span());
        self.reconsider_beside(index);
        self.far.reconsider_beside(index);
    }

    /// Makes all that were placed against `parent`, directly or not, start again.
    fn unplace_dependants(&mut self, parent: usize) {
        let mut pending = std::mem::take(&mut self.dependants[parent]);
        while let Some(index) = pending.pop_first() {
            for parent in self.placements[index].take().iter().flat_map(Placement::parents) {
                self.dependants[parent].remove(&index);
            }
            pending.append(&mut self.dependants[index]);
            self.generation.members.remove(&index);
            self.failures[index].clear();
            self.roots.put_back(index);
            self.near.reconsider(index);
            self.far.reconsider(index);
        }
    }

    fn clock_in_generation(&self, index: usize) -> Option<&Clock> {
        let placement = self.placements[index].as_ref()?;
        self.generation.members.contains(&index).then_some(&placement.clock)
    }

    /// `other`, if `index` can be compared with it now.
    fn as_partner_of(&self, index: usize, other: usize) -> Option<Placed<'_>> {
        let (recording, clock) = (&self.recordings[other], self.clock_in_generation(other)?);
        (other != index && !self.recordings[index].is_same_device(recording))
            .then_some((other, recording, clock))
    }

    /// The recordings that `index` can be compared with within `reach_s` of `span`, in order.
    fn partners(&self, index: usize, span: &Range<CommonSeconds>, reach_s: f64) -> Vec<Placed<'_>> {
        let near = self.generation.spans.near(span, reach_s).into_iter();
        near.filter_map(|other| self.as_partner_of(index, other))
            .filter(|(.., clock)| overlap_s(&clock.common_span(), span) > -reach_s)
            .collect()
    }
}
