//! Hands a jump to the recording that it belongs to.
//!
//! When the partner lost data, a recording that is placed against it seems to jump back. That
//! happens when there is no phone, or after the phone was switched off.

use std::collections::BTreeMap;
use std::ops::Range;

use instep_drift::tuning::{MAIN_PARTNER_SHARE, MAX_TRANSFERS, TRANSFER_MARGIN_S};
use instep_drift::typed::Cut;
use instep_drift::weighed;

use super::Placer;
use crate::link::{Link, Tie};
use crate::weighed::comparing;

impl Placer<'_> {
    /// Turns the backward jumps of `link` into losses of its partners, where nothing else holds
    /// those in place. Returns whether it did, in which case the link is out of date.
    pub(super) fn transfer_losses(&mut self, link: &Link) -> bool {
        let before = self.transfers;
        for (index, cut) in link.clock.cuts().iter().enumerate() {
            let size_s = -link.clock.cut_size_s(index);
            // Across a restart it is likelier that its own clock was set.
            let is_inside = |search: &_| link.clock.restarts_in(Range::clone(search)).is_empty();
            if cut.search.as_ref().is_some_and(is_inside)
                && size_s > 0.0
                && self.transfers < MAX_TRANSFERS.get()
            {
                let side = |segment| -> Vec<&Tie> {
                    link.ties.iter().filter(|tie| link.clock.segment(tie.time) == segment).collect()
                };
                self.transfers +=
                    usize::from(self.transfer(&side(index), &side(index + 1), size_s).is_some());
            }
        }
        self.transfers > before
    }

    fn transfer(&mut self, before: &[&Tie], after: &[&Tie], size_s: f64) -> Option<()> {
        let loose = |ties: &[&Tie], moves_tail: bool| {
            let partner = main_partner(ties)?;
            let mut with_it = ties.iter().filter(|tie| tie.partner == partner);
            let nearest = if moves_tail { with_it.next() } else { with_it.next_back() }?;
            self.is_loose(partner, nearest, moves_tail).then_some((partner, moves_tail))
        };
        let (partner, moves_tail) = loose(after, true).or_else(|| loose(before, false))?;
        let from = before.iter().rfind(|tie| tie.partner == partner)?.partner_time;
        let to = after.iter().find(|tie| tie.partner == partner)?.partner_time;
        if to < from - TRANSFER_MARGIN_S.get() {
            // The same stretch of the partner matched twice, so the repeat is real.
            return None;
        }
        let clock = &mut self.placements[partner].as_mut()?.clock;
        clock.insert_cut(
            Cut::somewhere_in(from - TRANSFER_MARGIN_S.get()..to + TRANSFER_MARGIN_S.get()),
            size_s,
        );
        let cut = clock.segment(from.midpoint(to)).saturating_sub(1);
        // Until it can be located, only the stretch between the matches is in doubt.
        clock.move_cut(cut, from.midpoint(to), from..to);
        if !moves_tail {
            clock.shift(-size_s);
        }
        let recording = &self.recordings[partner];
        comparing(recording, []).in_scope(|| {
            weighed!(
                "a loss in a partner",
                (true, "it explains a jump back in the path above, which is followed again"),
                at_s = from.midpoint(to) - recording.base.span().start,
                size_s = size_s,
            );
        });
        self.unplace_dependants(partner);
        self.note_position(partner);
        Some(())
    }

    /// Whether nothing holds `partner` in place from `tie` on, or up to it.
    fn is_loose(&self, partner: usize, tie: &Tie, onwards: bool) -> bool {
        let Some(placement) =
            self.placements[partner].as_ref().filter(|_| !self.recordings[partner].is_phone())
        else {
            return false;
        };
        let mut held = placement.link.iter().flat_map(|link| &link.ties);
        !held.any(
            |held| {
                if onwards { held.time > tie.partner_time } else { held.time < tie.partner_time }
            },
        )
    }
}

/// The partner that has nearly all the gain of `ties`. Chance adds a few ties with the others.
fn main_partner(ties: &[&Tie]) -> Option<usize> {
    let mut gains = BTreeMap::new();
    ties.iter().for_each(|tie| *gains.entry(tie.partner).or_insert(0.0) += tie.gain);
    let total: f64 = gains.values().sum();
    let (partner, most) = gains.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    (most >= MAIN_PARTNER_SHARE.get() * total
        && ties.iter().all(|tie| tie.partner == partner || !tie.is_gesture))
    .then_some(partner)
}
