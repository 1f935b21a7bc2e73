//! Finds the ends of a sensor's range from its samples, since files seldom state them.
//!
//! The values of a free signal thin out towards its extremes. Those of a clipped one pile up there.

use std::ops::Range;

use crate::scan::{add_row, for_each_value};

/// A size's bin is its exponent and the first 9 bits of its mantissa: steps of 0.1 to 0.2%.
const DROPPED_BITS: u32 = 14;

/// Eight octaves, from the smallest range that is looked for.
const BINS: usize = 8 * 512;

/// A pile is this wide, since a device may correct its values for temperature after they clip.
const PILE_BINS: usize = 2;

/// A pile must outnumber all values in this many bins below it: 2 to 3%, or two steps of 8 bits.
const BINS_BELOW: usize = 16;

/// Fewer equal extremes than this can be chance.
const SMALLEST_PILE: u32 = 4;

/// For each this many values in a pile, one may lie beyond it: a corrupt one that was left in.
const PILE_PER_STRAY: u32 = 10;

/// One value is enough if it is this close to a stated range, which is three steps of 16 bits.
const EXACT_SHARE: f32 = 1e-4;

/// The highest value of 8 bits, as a share of the range. That of the Empatica E4 is 127/64 g.
const TOP_OF_8_BITS: f32 = 127.0 / 128.0;

/// The ranges that a kind of sensor can have.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clipping {
    /// No smaller size is taken for the end of a range. It must be positive.
    pub min_range: f32,
    /// The ranges that chips are made with.
    pub usual_ranges: &'static [f32],
}

/// The sizes on one side of zero in one channel.
#[derive(Clone)]
struct Side {
    counts: Vec<u32>,
    largest: f32,
}

impl Clipping {
    /// The rows in which some channel is at an end of its range.
    pub fn find(&self, values: &[f32], channels: usize) -> Vec<Range<usize>> {
        let first_bin = bin(self.min_range).saturating_sub(BINS_BELOW + PILE_BINS);
        let side_of = |at: usize| 2 * (at % channels) + usize::from(values[at] < 0.0);
        let mut sides = vec![Side { counts: Vec::new(), largest: 0.0 }; 2 * channels];
        let least = lower_edge(first_bin);
        let count = |at: usize| {
            let (side, size) = (&mut sides[side_of(at)], values[at].abs());
            side.counts.resize(BINS, 0);
            if let Some(count) = side.counts.get_mut(bin(size) - first_bin) {
                *count += 1;
                side.largest = side.largest.max(size);
            }
        };
        for_each_value(values, |value| value.abs() >= least, count);

        let ends: Vec<_> = sides.iter().map(|side| self.end_of(side, first_bin)).collect();
        let mut found = Vec::new();
        if let Some(least) = ends.iter().flatten().copied().reduce(f32::min) {
            let take = |at: usize| {
                if ends[side_of(at)].is_some_and(|end| values[at].abs() >= end) {
                    add_row(&mut found, at / channels);
                }
            };
            for_each_value(values, |value| value.abs() >= least, take);
        }
        found
    }

    /// The size from which values on `side` are clipped, if any are.
    fn end_of(&self, side: &Side, first_bin: usize) -> Option<f32> {
        let sum = |bins: Range<usize>| side.counts[bins].iter().sum::<u32>();
        let mut beyond = 0;
        for top in (BINS_BELOW + PILE_BINS..side.counts.len()).rev() {
            let start = top + 1 - PILE_BINS;
            let pile = sum(start..top + 1);
            let stands_out = pile >= SMALLEST_PILE.max(PILE_PER_STRAY.saturating_mul(beyond));
            if side.counts[top] > 0 && stands_out && pile > sum(start - BINS_BELOW..start) {
                return Some(lower_edge(first_bin + start));
            }
            beyond += side.counts[top];
        }
        let ends = self.usual_ranges.iter().flat_map(|&range| [range, range * TOP_OF_8_BITS]);
        let mut ends = ends.filter(|&end| end >= self.min_range);
        ends.any(|end| (side.largest / end - 1.0).abs() <= EXACT_SHARE).then_some(side.largest)
    }
}

fn bin(size: f32) -> usize {
    (size.to_bits() >> DROPPED_BITS) as usize
}

fn lower_edge(bin: usize) -> f32 {
    f32::from_bits((bin as u32) << DROPPED_BITS)
}
