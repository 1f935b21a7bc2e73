//! Huffman codes of limited length.

use std::array::from_fn;

use crate::bits::Code;

/// Deflate allows 15 bits, but at 14 the codes of four bytes can be written at once.
const LONGEST: usize = 14;

/// A complete, canonical code for at least two symbols, none of whose `counts` is 0.
pub(crate) fn codes<const SYMBOLS: usize>(counts: &[u32; SYMBOLS]) -> [Code; SYMBOLS] {
    let mut rising: [u64; SYMBOLS] =
        from_fn(|symbol| u64::from(counts[symbol]) << 16 | symbol as u64);
    rising.sort_unstable();
    let per_length = limited(depths(&rising.map(|key| key >> 16)));

    let mut codes = [Code::default(); SYMBOLS];
    let longest_first = (1..=LONGEST).rev();
    let lengths = longest_first.flat_map(|length| std::iter::repeat_n(length, per_length[length]));
    for (key, length) in rising.iter().zip(lengths) {
        codes[usize::from(*key as u16)].length = length as u32;
    }
    let mut next = [0_u32; LONGEST + 1];
    for length in 1..=LONGEST {
        next[length] = (next[length - 1] + per_length[length - 1] as u32) << 1;
    }
    for code in &mut codes {
        let number = &mut next[code.length as usize];
        // These codes are the one thing that deflate writes from the highest bit down.
        code.bits = (number.reverse_bits() >> (32 - code.length)).into();
        *number += 1;
    }
    codes
}

/// How many leaves Huffman's tree has at each depth, with any deeper ones at [`LONGEST`].
fn depths<const SYMBOLS: usize>(rising: &[u64; SYMBOLS]) -> [usize; LONGEST + 1] {
    // Nodes are made in order of weight, so the lightest is always at the head of one of two queues.
    let mut weights = [u64::MAX; SYMBOLS];
    let (mut leaf_parents, mut node_parents) = ([0; SYMBOLS], [0; SYMBOLS]);
    let (mut leaf, mut node) = (0, 0);
    for parent in 0..SYMBOLS - 1 {
        let mut weight = 0;
        for _ in 0..2 {
            if leaf < SYMBOLS && rising[leaf] <= weights[node] {
                (weight, leaf_parents[leaf]) = (weight + rising[leaf], parent);
                leaf += 1;
            } else {
                (weight, node_parents[node]) = (weight + weights[node], parent);
                node += 1;
            }
        }
        weights[parent] = weight;
    }
    let mut node_depths = [0; SYMBOLS];
    for node in (0..SYMBOLS - 2).rev() {
        node_depths[node] = node_depths[node_parents[node]] + 1;
    }
    let mut per_length = [0; LONGEST + 1];
    leaf_parents.iter().for_each(|&parent| per_length[LONGEST.min(node_depths[parent] + 1)] += 1);
    per_length
}

/// Makes room for the leaves that were moved up, by pushing the deepest of the others down.
fn limited(mut per_length: [usize; LONGEST + 1]) -> [usize; LONGEST + 1] {
    let taken: usize = (1..=LONGEST).map(|length| per_length[length] << (LONGEST - length)).sum();
    for _ in 1 << LONGEST..taken {
        if let Some(length) = (1..LONGEST).rfind(|&length| per_length[length] > 0) {
            per_length[LONGEST] -= 1;
            per_length[length] -= 1;
            per_length[length + 1] += 2;
        }
    }
    per_length
}
