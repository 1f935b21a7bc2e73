//! Whether another device's movement bears out where a track was put.

use instep_drift::tuning::AGREEING_S;

use crate::Solution;

impl Solution {
    /// Whether movement shows that `parts`, the tracks that one recording has on one day, were
    /// rightly put together after its clock stepped.
    #[doc(hidden)]
    pub fn confirms_parts(&self, parts: &[usize]) -> bool {
        let mut assumed = parts.iter().filter(|&&part| !self.summaries[part].is_placed_by_movement);
        let Some(&first) = assumed.next() else { return true };
        self.matched_with(first).any(|other| other != first)
            && assumed.all(|&part| self.matched_with(first).any(|other| other == part))
    }

    /// Whether `track`, whose stated start is in doubt, is timed by something better: a person's
    /// word, or the clock of a matching track for which `is_trusted` holds.
    #[doc(hidden)]
    pub fn confirms_start(&self, track: usize, is_trusted: impl Fn(usize) -> bool) -> bool {
        self.matched_with(track).any(|other| {
            self.bounds.has_word(other)
                || (other != track
                    && is_trusted(other)
                    && self.summaries[other].has_own_clock
                    && self.alignments[other].offset_s.abs() < AGREEING_S.get())
        })
    }

    /// `track`, and those that shared movement ties to it, directly or not.
    fn matched_with(&self, track: usize) -> impl Iterator<Item = usize> {
        let group = self.summaries[track].matched_group;
        (0..self.summaries.len()).filter(move |&other| self.summaries[other].matched_group == group)
    }
}
