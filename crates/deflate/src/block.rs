//! Writes one block with Huffman codes of its own (RFC 1951, 3.2.5 and 3.2.7).

use std::array::from_fn;

use crate::bits::{Bits, Code};
use crate::huffman::codes;
use crate::tokens::{LONGEST_MATCH_BYTES, Token, WINDOW_BYTES};

const END_OF_BLOCK: usize = 256;
/// The bytes, the end of the block, and the lengths up to the longest match.
const SYMBOLS: usize = 285;
const DISTANCE_SYMBOLS: usize = 30;

/// The tokens for about this many bytes are counted to choose the codes.
const SAMPLED_BYTES: usize = 4096;

/// The symbol of each distance, by its quarter.
static DISTANCE_SYMBOL: [u8; 1 << 14] = {
    let (mut symbols, mut quarter) = ([0; 1 << 14], 1);
    while quarter <= WINDOW_BYTES / 4 {
        symbols[quarter] = split(4 * quarter - 1, 1).0 as u8;
        quarter += 1;
    }
    symbols
};

/// Writes `bytes` by their `tokens`, or stores them if that is shorter. A token that is no match has
/// `WORD` bytes.
#[inline(always)]
pub(crate) fn write<const WORD: usize>(bytes: &[u8], tokens: &[Token], bits: &mut Bits<'_>) {
    let start = bits.place;
    let (symbols, distances) = count::<WORD>(bytes, tokens);
    let (symbols, distances) = (codes(&symbols), codes(&distances));
    write_header(&symbols, &distances, bits);
    let lengths: [Code; 128] = from_fn(|quarter| {
        let (symbol, extra) = length_symbol((4 * quarter).clamp(4, LONGEST_MATCH_BYTES));
        symbols[symbol].then(extra)
    });
    // The extra bits of a distance are its own low bits, so its code is a shift and an addition.
    let distances: [(u32, Code); 32] = from_fn(|symbol| {
        let Code { bits, length } = distances[symbol.min(DISTANCE_SYMBOLS - 1)];
        let extra_bits = (symbol as u32 / 2).saturating_sub(1);
        let least =
            1 + (if symbol < 2 { symbol as u64 } else { 2 + symbol as u64 % 2 } << extra_bits);
        (length, Code { bits: bits.wrapping_sub(least << length), length: length + extra_bits })
    });

    let (mut output, mut at) = (bits.reborrow(), 0);
    let code = |byte: u8| symbols[usize::from(byte)];
    for token in tokens {
        if token.distance == 0 {
            for &[a, b, c, d] in bytes[at..at + WORD].as_chunks().0 {
                output.put(code(a).then(code(b)).then(code(c).then(code(d))));
            }
        } else {
            let symbol = DISTANCE_SYMBOL[usize::from(token.distance / 4)];
            let (shift, mut distance) = distances[usize::from(symbol % 32)];
            distance.bits = distance.bits.wrapping_add(u64::from(token.distance) << shift);
            output.put(lengths[usize::from(token.bytes / 4) % 128].then(distance));
        }
        at += usize::from(token.bytes);
    }
    bytes[at..].iter().for_each(|&byte| output.put(code(byte)));
    output.put(symbols[END_OF_BLOCK]);
    bits.place = output.place;

    if bits.is_longer_than_stored(start, bytes.len()) {
        bits.place = start;
        bits.store(bytes);
    }
}

/// Writes `byte` so many times: as it is at first, and then by matches of two bits each.
pub(crate) fn write_constant(byte: u8, count: usize, bits: &mut Bits<'_>) {
    const LONGEST_MATCH: usize = 258;
    const OF_LONGEST_MATCH: usize = 285;
    // The canonical codes for these lengths, from the lowest bit up.
    let (of_match, of_byte, of_end) = (Code::new(0, 1), Code::new(0b01, 2), Code::new(0b11, 2));
    let mut symbols = [Code::default(); OF_LONGEST_MATCH + 1];
    (symbols[usize::from(byte)], symbols[END_OF_BLOCK]) = (of_byte, of_end);
    symbols[OF_LONGEST_MATCH] = of_match;
    let distances = [Code::new(0, 1), Code::new(1, 1)];
    write_header(&symbols, &distances, bits);
    let (matches, mut output) = ((count - 1) / LONGEST_MATCH, bits.reborrow());
    (0..count - matches * LONGEST_MATCH).for_each(|_| output.put(of_byte));
    (0..matches).for_each(|_| output.put(of_match.then(distances[0])));
    output.put(of_end);
    bits.place = output.place;
}

/// Estimates how often each symbol is used. None gets 0, since the sample may have missed it.
#[inline(always)]
fn count<const WORD: usize>(
    bytes: &[u8],
    tokens: &[Token],
) -> ([u32; SYMBOLS], [u32; DISTANCE_SYMBOLS]) {
    // Neighbours are counted together, so that every channel of a row is.
    let group = 128 / WORD;
    let (mut symbols, mut distances) = ([1; SYMBOLS], [1; DISTANCE_SYMBOLS]);
    let stride = tokens.len().div_ceil(SAMPLED_BYTES / WORD).max(1);
    // Well above the 1 of a symbol that was not seen, even in a block of few tokens.
    let weight = 16 * stride as u32;
    let mut at = 0;
    for stretch in tokens.chunks(group * stride) {
        let (counted, passed) = stretch.split_at(group.min(stretch.len()));
        for token in counted {
            if token.distance == 0 {
                bytes[at..at + WORD].iter().for_each(|&byte| symbols[usize::from(byte)] += weight);
            } else {
                symbols[length_symbol(token.bytes.into()).0] += weight;
                distances[usize::from(DISTANCE_SYMBOL[usize::from(token.distance / 4)])] += weight;
            }
            at += usize::from(token.bytes);
        }
        at += passed.iter().map(|token| usize::from(token.bytes)).sum::<usize>();
    }
    (symbols, distances)
}

/// The lengths of the codes are written as plain numbers of four bits, which takes 170 bytes.
fn write_header(symbols: &[Code], distances: &[Code], bits: &mut Bits<'_>) {
    const NOT_LAST_WITH_OWN_CODES: usize = 0b100;
    bits.put(Code::new(NOT_LAST_WITH_OWN_CODES, 3));
    bits.put(Code::new(symbols.len() - 257, 5).then(Code::new(distances.len() - 1, 5)));
    // Of the 19 codes for lengths, the three for repeats come first, and go unused.
    bits.put(Code::new(19 - 4, 4));
    (0..19).for_each(|index| bits.put(Code::new(if index < 3 { 0 } else { 4 }, 3)));
    for code in symbols.iter().chain(distances) {
        bits.put(Code::new(((code.length as u8).reverse_bits() >> 4).into(), 4));
    }
}

/// The symbol and the extra bits for a match of 3 to 257 bytes.
#[inline(always)]
fn length_symbol(bytes: usize) -> (usize, Code) {
    let (group, extra) = split(bytes - 3, 2);
    (END_OF_BLOCK + 1 + group, extra)
}

/// Deflate groups numbers as floats do: by their highest bit and the `kept_bits` after it.
#[inline(always)]
const fn split(number: usize, kept_bits: u32) -> (usize, Code) {
    let extra_bits = (number | 1 << kept_bits).ilog2() - kept_bits;
    let group = ((extra_bits as usize) << kept_bits) + (number >> extra_bits);
    (group, Code::new(number & ((1 << extra_bits) - 1), extra_bits))
}
