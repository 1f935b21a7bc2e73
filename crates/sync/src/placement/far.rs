//! Searches the whole study for a recording whose stated time has led nowhere.
//!
//! Laying two patterns of activity over each other is quick, and following the movement at one
//! place is slow. So a recording is laid over the others once, placed or not, and only its best few
//! places are ever followed, each when the recording that it rests on has been placed.

use std::collections::BTreeSet;

use instep_drift::tuning::{ACTIVITY_GUESSES, SAME_GUESS_S};
use rayon::prelude::*;

use super::{Placement, Placer};
use crate::activity_levels::Overlay;

pub(super) struct FarSearch {
    /// For each recording, the partners and places that its activity or theirs suggests.
    guesses: Vec<Vec<Guess>>,
    has_guessed: Vec<bool>,
    /// Those that may have a guess to follow.
    due: BTreeSet<usize>,
}

#[derive(Clone, Copy)]
struct Guess {
    partner: usize,
    overlay: Overlay,
}

impl FarSearch {
    pub(super) fn new(count: usize) -> Self {
        let (guesses, has_guessed) = (vec![Vec::new(); count], vec![false; count]);
        Self { guesses, has_guessed, due: (0..count).collect() }
    }

    pub(super) fn reconsider(&mut self, index: usize) {
        self.due.insert(index);
    }

    /// Marks all recordings that have a guess that rests on `placed`.
    pub(super) fn reconsider_beside(&mut self, placed: usize) {
        self.due.extend(self.guesses[placed].iter().map(|guess| guess.partner));
    }
}

impl Placer<'_> {
    /// Searches once for each recording that is due. Returns whether any was placed.
    pub(super) fn link_far(&mut self) -> bool {
        let mut has_placed = false;
        for index in std::mem::take(&mut self.far.due) {
            // One that has just been found may show where the rest of its device's recordings are.
            has_placed |= self.placements[index].is_none()
                && (self.try_near(index) || self.search_for(index));
        }
        has_placed
    }

    /// One of the phone's recordings may be alone in having the wrong date. It is then placed
    /// like any other, against a recording that the phone's other days have placed.
    pub(super) fn link_stray_roots(&mut self) -> bool {
        let is_root = |placer: &Self, index: usize| {
            placer.placements[index].as_ref().is_some_and(Placement::is_root)
        };
        if self.generation.members.iter().all(|&index| is_root(self, index)) {
            return false;
        }
        let mut has_placed = false;
        for index in self.generation.members.clone() {
            has_placed |= is_root(self, index)
                && self.dependants[index].is_empty()
                && self.recordings[index].stated_offset_s().is_none()
                && self.search_for(index);
        }
        has_placed
    }

    fn search_for(&mut self, index: usize) -> bool {
        if self.settings.drift.is_none() {
            return false;
        }
        if !std::mem::replace(&mut self.far.has_guessed[index], true) {
            self.guess(index);
        }
        let mut guesses = self.far.guesses[index].clone();
        guesses.sort_by(|a, b| b.overlay.strength.total_cmp(&a.overlay.strength));
        guesses.into_iter().any(|guess| {
            self.offset_of(index, guess).is_some_and(|offset| {
                !self.has_failed(index, offset, guess.partner, true)
                    && self.try_at(index, offset, Some(guess.partner))
            })
        })
    }

    /// Keeps the best few places among the placed recordings, and the best few among all.
    fn guess(&mut self, index: usize) {
        let (recording, count) = (&self.recordings[index], ACTIVITY_GUESSES.get());
        let is_open = |&other: &usize| {
            (self.placements[other].is_none() || self.generation.members.contains(&other))
                && other != index
                && !recording.is_same_device(&self.recordings[other])
        };
        let of_partner = |partner: usize| {
            let overlays = recording.levels.overlays(&self.recordings[partner].levels, count);
            overlays.into_iter().map(move |overlay| Guess { partner, overlay })
        };
        let others = (0..self.recordings.len()).into_par_iter().filter(is_open);
        let mut all: Vec<Guess> = others.flat_map_iter(of_partner).collect();
        all.sort_by(|a, b| b.overlay.strength.total_cmp(&a.overlay.strength));

        let mut offsets: Vec<f64> = Vec::new();
        for (place, guess) in all.into_iter().enumerate() {
            if let Some(offset) = self.offset_of(index, guess) {
                let is_new =
                    offsets.iter().all(|known| (known - offset).abs() > SAME_GUESS_S.get());
                if is_new && offsets.len() < count {
                    offsets.push(offset);
                    self.far.guesses[index].push(guess);
                }
            } else if place < count {
                // Either of the two may be placed first.
                self.far.guesses[index].push(guess);
                let mirrored = Guess { partner: index, overlay: guess.overlay.mirrored() };
                self.far.guesses[guess.partner].push(mirrored);
            }
        }
    }

    /// What a guess adds to the stated time of `index`; `None` unless its partner can be used now.
    fn offset_of(&self, index: usize, Guess { partner, overlay }: Guess) -> Option<f64> {
        let theirs = self.clock_in_generation(partner)?.common(overlay.partner_time);
        Some(theirs - self.recordings[index].base.common(overlay.time))
    }
}
