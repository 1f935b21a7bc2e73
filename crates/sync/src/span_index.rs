//! Finds the recordings that were on at some time, without looking at all the others.

use std::collections::BTreeMap;
use std::ops::Range;

use instep_drift::tuning::MOST_PARTNERS;
use instep_drift::typed::{CommonSeconds, Seconds};

use crate::solver_recording::overlap_s;

/// The moments of a partner at which it is asked whether enough others are on.
const PROBES: u32 = 16;

/// Stretches of time, each with the index of a recording. One recording may have several.
#[derive(Debug, Default)]
pub(crate) struct SpanIndex<Axis> {
    /// By a power of two above their length, so that one long span does not widen every search.
    by_length: BTreeMap<i64, BTreeMap<Key, Range<Seconds<Axis>>>>,
}

/// A span's start and end in whole seconds, and its recording.
type Key = (i64, i64, usize);

impl<Axis: Copy + Default> SpanIndex<Axis> {
    /// Each span gets its place among `spans` as its index.
    pub(crate) fn of(spans: impl Iterator<Item = Range<Seconds<Axis>>>) -> Self {
        let mut all = Self::default();
        spans.enumerate().for_each(|(index, span)| all.insert(index, span));
        all
    }

    pub(crate) fn insert(&mut self, index: usize, span: Range<Seconds<Axis>>) {
        let longest_s = (span.end - span.start + 2.0).max(1.0).log2().ceil().exp2() as i64;
        let key = (span.start.unix_s() as i64, span.end.unix_s() as i64, index);
        self.by_length.entry(longest_s).or_default().insert(key, span);
    }

    /// The recordings that overlap `span`, or are less than `reach_s` from it, in order.
    pub(crate) fn near(&self, span: &Range<Seconds<Axis>>, reach_s: f64) -> Vec<usize> {
        let (from, to) =
            ((span.start - reach_s).unix_s() as i64, (span.end + reach_s).unix_s() as i64);
        let mut found = Vec::new();
        for (&longest_s, spans) in &self.by_length {
            let starting = spans.range((from.saturating_sub(longest_s), i64::MIN, 0)..);
            let candidates = starting.take_while(|(key, _)| key.0 <= to);
            let near = candidates.filter(|(_, other)| overlap_s(other, span) > -reach_s);
            found.extend(near.map(|(key, _)| key.2));
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// Those of the `candidates`, which come best first, that are on at a time in `span` when fewer
/// than `MOST_PARTNERS` better ones are. They are returned in order of their indices.
pub(crate) fn enough_partners(
    span: &Range<CommonSeconds>,
    candidates: impl Iterator<Item = (usize, Range<CommonSeconds>)>,
) -> Vec<usize> {
    let (mut chosen, mut covered) = (Vec::new(), SpanIndex::default());
    for (index, theirs) in candidates {
        let (start, length_s) = (theirs.start.max(span.start), overlap_s(&theirs, span));
        let is_wanting = |probe: u32| {
            let time = start + length_s * (f64::from(probe) + 0.5) / f64::from(PROBES);
            covered.near(&(time..time), 1.0).len() < MOST_PARTNERS.get().max(1)
        };
        if (0..PROBES).any(is_wanting) {
            chosen.push(index);
            covered.insert(index, theirs);
        }
    }
    chosen.sort_unstable();
    chosen
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn span() -> impl Strategy<Value = Range<CommonSeconds>> {
        (-300.0..300.0f64, -3.0..9.0f64)
            .prop_map(|(start, size)| Seconds::new(start)..Seconds::new(start + size.exp2()))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn it_finds_what_a_look_at_each_finds(spans in prop::collection::vec(span(), 0..60), asked in span(), reach_s in 0.0..20.0f64) {
            let is_near = |&index: &usize| overlap_s(&spans[index], &asked) > -reach_s;
            let expected: Vec<usize> = (0..spans.len()).filter(is_near).collect();
            prop_assert_eq!(SpanIndex::of(spans.iter().cloned()).near(&asked, reach_s), expected);
        }
    }

    #[test]
    fn a_further_partner_is_taken_only_where_the_others_leave_a_gap() {
        let span = |start, end| Seconds::new(start)..Seconds::new(end);
        let mornings = (0..9).map(|index| span(0.0, 5000.0 + f64::from(index)));
        let candidates = mornings.chain([span(4000.0, 9000.0)]).enumerate();
        assert_eq!(enough_partners(&span(0.0, 9000.0), candidates), [0, 1, 2, 3, 9]);
    }
}
