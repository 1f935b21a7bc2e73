//! Tries a recording at one offset, and remembers a failure so that it is not repeated.

use std::collections::BTreeSet;

use instep_drift::tuning::{MOST_FAILED_GROUPS, SAME_GUESS_S, SAME_OFFSET_S};

use super::{Placed, Placer, locate_cuts};
use crate::link::{link, reach_s};
use crate::span_index::enough_partners;

/// An attempt that gave no link.
#[derive(Debug, Clone)]
pub(super) struct Failure {
    offset_s: f64,
    is_guess: bool,
    /// Whether its movement was compared at all.
    pub(super) was_followed: bool,
    generation: usize,
    /// In order.
    partners: Vec<usize>,
}

impl Placer<'_> {
    /// Places `index` at about `offset_s`, if a link holds there. `guessed_by` is the partner whose
    /// activity suggested that offset, if it comes from a search. Returns whether a link held.
    pub(super) fn try_at(
        &mut self,
        index: usize,
        offset_s: f64,
        guessed_by: Option<usize>,
    ) -> bool {
        let (recording, is_guess) = (&self.recordings[index], guessed_by.is_some());
        let is_hopeless = recording.sensors.is_empty() || (!is_guess && self.is_a_stranger(index));
        loop {
            let partners = self.chosen_partners(index, offset_s, guessed_by);
            let earlier = self.near.postponed.get(&index);
            let found = match is_hopeless {
                true => None,
                false => link(recording, &partners, (offset_s, earlier), is_guess, self.settings),
            };
            let Some(found) = found else {
                let partners = partners.iter().map(|partner| partner.0).collect();
                let generation = self.generation.number;
                let was_followed = !is_hopeless;
                self.failures[index].push(Failure {
                    offset_s,
                    is_guess,
                    was_followed,
                    generation,
                    partners,
                });
                return false;
            };
            let mut clock = found.clock.clone();
            if self.transfer_losses(&found) {
                continue;
            }
            if !is_guess && self.postpones(index, &clock) {
                return true;
            }
            locate_cuts(recording, &mut clock, &self.chosen_partners(index, offset_s, guessed_by));
            self.place(index, clock, Some(found), self.declared_partner(index));
            return true;
        }
    }

    /// Whether `index` has had its chance with `partner` at about `offset_s`.
    pub(super) fn has_failed(
        &self,
        index: usize,
        offset_s: f64,
        partner: usize,
        is_guess: bool,
    ) -> bool {
        // A guess needs more evidence, so its failure leaves an expected offset open.
        let mut failures = self.failures[index].iter().filter(|past| is_guess || !past.is_guess);
        failures.any(|past| {
            let same_s = if past.is_guess { SAME_GUESS_S.get() } else { SAME_OFFSET_S.get() };
            (past.offset_s - offset_s).abs() <= same_s
                && past.partners.binary_search(&partner).is_ok()
        })
    }

    /// A few partners for each moment: new ones before those that it has failed with, and then the
    /// first to be placed, whose clocks rest on the fewest others.
    fn chosen_partners(
        &self,
        index: usize,
        offset_s: f64,
        guessed_by: Option<usize>,
    ) -> Vec<Placed<'_>> {
        let (span, reach_s) = (self.recordings[index].span_at(offset_s), reach_s(self.settings));
        let mut partners = self.partners(index, &span, reach_s);
        let mut ranked = partners.clone();
        ranked.sort_by_cached_key(|&(partner, recording, _)| {
            (
                guessed_by != Some(partner),
                self.has_failed(index, offset_s, partner, guessed_by.is_some()),
                recording.sensors.is_empty(),
                self.placements[partner].as_ref().map(|placement| placement.turn),
            )
        });
        let spans = ranked.iter().map(|(partner, _, clock)| (*partner, clock.common_span()));
        let chosen = enough_partners(&(span.start - reach_s..span.end + reach_s), spans);
        partners.retain(|partner| chosen.binary_search(&partner.0).is_ok());
        partners
    }

    /// Whether `index` has failed with so many groups that it is left to the search by activity.
    fn is_a_stranger(&self, index: usize) -> bool {
        let expected =
            self.failures[index].iter().filter(|past| past.was_followed && !past.is_guess);
        let generations: BTreeSet<usize> = expected.map(|past| past.generation).collect();
        generations.range(..self.generation.number).count() >= MOST_FAILED_GROUPS.get()
            && self.recordings[index].pins.is_empty()
    }
}
