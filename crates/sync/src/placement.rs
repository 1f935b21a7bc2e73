//! Places one recording after another on the common time, each against all that came before.
//!
//! The phone's recordings come first. The others are tried where their clocks say they are, then
//! wherever their pattern of activity suggests. When nothing more can be tied on, the best-founded
//! of the rest starts a new group at its stated time.

use std::collections::BTreeSet;

use instep_drift::tuning::{ACTIVITY_GUESSES, NEAR_S};
use instep_drift::{Clock, locate_cut};

use crate::Settings;
use crate::link::{Link, Tie, link};
use crate::solver_recording::{PinTarget, SolverRecording, offset_s, overlap_s};

mod roots;
mod transfer;

/// How one recording came to be where it is.
#[derive(Debug, Clone)]
pub(crate) struct Placement {
    pub(crate) clock: Clock,
    /// `None` if nothing in its movement ties it to an earlier one.
    pub(crate) link: Option<Link>,
    /// The earlier recording whose clock it is declared to share.
    pub(crate) shares_with: Option<usize>,
    /// Recordings are only ever tied to those of the same generation.
    generation: usize,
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
    let mut placer = Placer {
        recordings,
        settings,
        placements: vec![None; recordings.len()],
        generation: 0,
        tried_near: BTreeSet::new(),
        tried_far: BTreeSet::new(),
        transfers: 0,
    };
    while placer.choose_roots() {
        while placer.link_near() || placer.link_far() || placer.link_stray_root() {}
        placer.generation += 1;
    }
    placer.placements.into_iter().flatten().collect()
}

/// Narrows every cut of `clock` against the `others`.
pub(crate) fn locate_cuts(
    recording: &SolverRecording,
    clock: &mut Clock,
    others: &[(usize, &SolverRecording, &Clock)],
) {
    let partners: Vec<_> =
        others.iter().flat_map(|(_, other, clock)| other.as_partners(clock)).collect();
    for cut in 0..clock.cuts().len() {
        if let Some((at, within)) = locate_cut(&recording.traces(), clock, cut, &partners) {
            clock.move_cut(cut, at, within);
        }
    }
}

struct Placer<'a> {
    recordings: &'a [SolverRecording<'a>],
    settings: &'a Settings,
    placements: Vec<Option<Placement>>,
    generation: usize,
    /// Each (recording, partner) that has been tried where expected, and searched for.
    tried_near: BTreeSet<(usize, usize)>,
    tried_far: BTreeSet<(usize, usize)>,
    transfers: usize,
}

impl Placer<'_> {
    fn unplaced(&self) -> Vec<usize> {
        (0..self.recordings.len()).filter(|&index| self.placements[index].is_none()).collect()
    }

    /// The recordings of this generation that `index` can be compared with.
    fn partners(&self, index: usize) -> Vec<(usize, &SolverRecording<'_>, &Clock)> {
        let placed = self
            .placements
            .iter()
            .enumerate()
            .filter_map(|(other, placement)| Some((other, placement.as_ref()?)));
        placed
            .filter(|(other, placement)| {
                placement.generation == self.generation
                    && !self.recordings[index].is_same_device(&self.recordings[*other])
            })
            .map(|(other, placement)| (other, &self.recordings[other], &placement.clock))
            .collect()
    }

    /// The offsets that `index` may have without any search, likeliest first.
    fn expectations(&self, index: usize) -> Vec<f64> {
        let recording = &self.recordings[index];
        let offset = |other: usize| {
            let clock = &self.placements[other].as_ref()?.clock;
            Some(clock.common(clock.span().start) - clock.span().start)
        };
        let siblings = (0..self.recordings.len())
            .filter(|&other| recording.is_same_device(&self.recordings[other]));
        let closeness =
            |other: &usize| overlap_s(&recording.base.span(), &self.recordings[*other].base.span());
        let sibling = siblings
            .filter(|&other| self.placements[other].as_ref().is_some_and(|p| !p.is_root()))
            .max_by(|a, b| closeness(a).total_cmp(&closeness(b)));
        let mut offsets: Vec<f64> = Vec::new();
        for offset in [
            recording.stated_offset_s(),
            self.pinned_link(index).map(|link| offset_s(&link.clock)),
            self.continuing_offset(index),
            Some(0.0),
            sibling.and_then(offset),
            self.declared_partner(index).and_then(offset),
        ]
        .into_iter()
        .flatten()
        {
            if offsets.iter().all(|known| (known - offset).abs() > 120.0) {
                offsets.push(offset);
            }
        }
        offsets
    }

    /// The offset at which `index` would go straight on from the part before its clock stepped.
    fn continuing_offset(&self, index: usize) -> Option<f64> {
        let before = &self.placements.get(self.recordings[index].track.follows?)?.as_ref()?.clock;
        Some(before.common(before.span().end) - self.recordings[index].base.span().start)
    }

    /// The placed recording whose clock `index` is declared to share.
    fn declared_partner(&self, index: usize) -> Option<usize> {
        let recording = &self.recordings[index];
        let groups = self
            .settings
            .shared_clocks
            .iter()
            .filter(|group| group.iter().any(|device| recording.has_device(device)));
        let devices: Vec<&String> = groups.flatten().collect();
        let shared_s =
            |other: &SolverRecording| overlap_s(&recording.base.span(), &other.base.span());
        let declared = self
            .partners(index)
            .into_iter()
            .filter(|(_, other, _)| devices.iter().any(|device| other.has_device(device)));
        declared
            .filter(|(_, other, _)| shared_s(other) > -NEAR_S.get())
            .max_by(|a, b| shared_s(a.1).total_cmp(&shared_s(b.1)))
            .map(|found| found.0)
    }

    /// Places the recording that has most in common with new partners where it is expected.
    fn link_near(&mut self) -> bool {
        loop {
            let mut attempts = Vec::new();
            for index in self.unplaced() {
                let (stated, offsets) =
                    (self.recordings[index].base.common_span(), self.expectations(index));
                for (partner, _, clock) in self.partners(index) {
                    let shared = offsets.iter().map(|offset| {
                        overlap_s(
                            &(stated.start + offset..stated.end + offset),
                            &clock.common_span(),
                        )
                    });
                    let shared_s = shared.fold(f64::MIN, f64::max);
                    if shared_s > -NEAR_S.get() && !self.tried_near.contains(&(index, partner)) {
                        attempts.push((shared_s, index, partner));
                    }
                }
            }
            let Some(&(_, index, _)) = attempts.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
                return false;
            };
            self.tried_near.extend(
                attempts
                    .iter()
                    .filter(|attempt| attempt.1 == index)
                    .map(|attempt| (index, attempt.2)),
            );
            if self.try_at(index, &self.expectations(index), false)
                || self.place_by_hand(index)
                || self.place_as_declared(index)
            {
                return true;
            }
        }
    }

    /// Places a recording whose stated time has led nowhere.
    fn link_far(&mut self) -> bool {
        self.settings.drift.is_some()
            && self.unplaced().into_iter().any(|index| self.search_for(index))
    }

    /// One of the phone's recordings may be alone in having the wrong date. It is then placed
    /// like any other, against a recording that the phone's other days have placed.
    fn link_stray_root(&mut self) -> bool {
        let of_generation = |index: &usize| {
            self.placements[*index].as_ref().is_some_and(|p| p.generation == self.generation)
        };
        let placed: Vec<usize> = (0..self.recordings.len()).filter(of_generation).collect();
        let parents: BTreeSet<usize> =
            self.placements.iter().flatten().flat_map(Placement::parents).collect();
        let is_stray = |index: &usize| {
            !parents.contains(index)
                && self.recordings[*index].stated_offset_s().is_none()
                && self.placements[*index].as_ref().is_some_and(Placement::is_root)
        };
        let strays: Vec<usize> = placed.into_iter().filter(is_stray).collect();
        self.settings.drift.is_some() && strays.into_iter().any(|index| self.search_for(index))
    }

    fn search_for(&mut self, index: usize) -> bool {
        let recording = &self.recordings[index];
        let (mut guesses, mut tried) = (Vec::new(), Vec::new());
        for (partner, other, clock) in self.partners(index) {
            if !self.tried_far.contains(&(index, partner)) {
                tried.push((index, partner));
                let overlays =
                    recording.levels.overlays(&other.levels, ACTIVITY_GUESSES.get()).into_iter();
                guesses.extend(overlays.map(|overlay| {
                    (
                        overlay.strength,
                        clock.common(overlay.partner_time) - recording.base.common(overlay.time),
                    )
                }));
            }
        }
        self.tried_far.extend(tried);
        guesses.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut offsets: Vec<f64> = Vec::new();
        for (_, offset) in guesses {
            if offsets.len() < ACTIVITY_GUESSES.get()
                && offsets.iter().all(|known| (known - offset).abs() > NEAR_S.get() / 3.0)
            {
                offsets.push(offset);
            }
        }
        self.try_at(index, &offsets, true)
    }

    /// Places `index` at the first of `offsets` at which a link holds.
    fn try_at(&mut self, index: usize, offsets: &[f64], is_guess: bool) -> bool {
        let recording = &self.recordings[index];
        if recording.sensors.is_empty() {
            return false;
        }
        for &offset in offsets {
            while let Some(found) =
                link(recording, &self.partners(index), offset, is_guess, self.settings)
            {
                if self.transfer_losses(&found) {
                    continue;
                }
                let mut clock = found.clock.clone();
                locate_cuts(recording, &mut clock, &self.partners(index));
                let shares_with = self.declared_partner(index);
                self.placements[index] = Some(Placement {
                    clock,
                    link: Some(found),
                    shares_with,
                    generation: self.generation,
                });
                return true;
            }
        }
        false
    }

    /// The link that people's pins make between `index` and the placed recordings.
    fn pinned_link(&self, index: usize) -> Option<Link> {
        let partners = self.partners(index);
        let mut clock = self.recordings[index].base.clone();
        let mut ties: Vec<Tie> = Vec::new();
        for pin in &self.recordings[index].pins {
            let PinTarget::Other(partner, partner_time) = pin.target else { continue };
            let Some((.., theirs)) = partners.iter().find(|placed| placed.0 == partner) else {
                continue;
            };
            if ties.is_empty() {
                clock.shift(theirs.common(partner_time) - clock.common(pin.time));
            }
            ties.push(Tie {
                time: pin.time,
                partner,
                partner_sensor: 0,
                partner_time,
                gain: 0.0,
                is_gesture: true,
            });
        }
        ties.sort_by(|a, b| a.time.total_cmp(&b.time));
        (!ties.is_empty()).then_some(Link {
            clock,
            ties,
            gestures: Vec::new(),
            rivals: Vec::new(),
            is_by_hand: true,
        })
    }

    fn place_by_hand(&mut self, index: usize) -> bool {
        let Some(link) = self.pinned_link(index) else { return false };
        let clock = link.clock.clone();
        self.placements[index] = Some(Placement {
            clock,
            link: Some(link),
            shares_with: None,
            generation: self.generation,
        });
        true
    }

    fn place_as_declared(&mut self, index: usize) -> bool {
        let Some(partner) = self.declared_partner(index) else { return false };
        let Some(theirs) = &self.placements[partner] else { return false };
        let mut clock = self.recordings[index].base.clone();
        clock.shift(theirs.clock.common_in(0, clock.span().start) - clock.span().start);
        self.placements[index] = Some(Placement {
            clock,
            link: None,
            shares_with: Some(partner),
            generation: self.generation,
        });
        true
    }
}
