//! Writes one block with Huffman codes of its own (RFC 1951, 3.2.5 and 3.2.7).

use std::array::from_fn;

use crate::bits::{Bits, Code};
use crate::huffman::codes;
use crate::tokens::{LONGEST_MATCH_BYTES, Token, Tokens};

const END_OF_BLOCK: usize = 256;
/// The bytes, the end of the block, and the lengths up to the longest match.
const SYMBOLS: usize = 285;
const DISTANCE_SYMBOLS: usize = 30;

/// About this many tokens are counted to choose the codes.
const SAMPLED_TOKENS: usize = 1024;

/// Writes `bytes`, matching words of `WORD` bytes, or stores them if that is shorter.
#[inline(always)]
pub(crate) fn write<const WORD: usize>(bytes: &[u8], tokens: &mut Tokens, bits: &mut Bits<'_>) {
    let (tokens, start) = (tokens.find::<WORD>(bytes), bits.place);
    let (symbols, distances) = count::<WORD>(bytes, tokens);
    let (symbols, distances) = (codes(&symbols), codes(&distances));
    write_header(&symbols, &distances, bits);
    let lengths: [Code; LONGEST_MATCH_BYTES / 4 + 1] = from_fn(|quarter| {
        let (symbol, extra) = length_symbol(4 * quarter.max(1));
        symbols[symbol].then(extra)
    });

    let (mut output, mut at) = (bits.reborrow(), 0);
    let code = |byte: u8| symbols[usize::from(byte)];
    for token in tokens {
        if token.distance == 0 {
            for &[a, b, c, d] in bytes[at..at + WORD].as_chunks().0 {
                output.put(code(a).then(code(b)).then(code(c).then(code(d))));
            }
        } else {
            let (symbol, extra) = distance_symbol(token.distance);
            output.put(lengths[usize::from(token.bytes / 4)].then(distances[symbol].then(extra)));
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

/// Estimates how often each symbol is used. None gets 0, since the sample may have missed it.
#[inline(always)]
fn count<const WORD: usize>(
    bytes: &[u8],
    tokens: &[Token],
) -> ([u32; SYMBOLS], [u32; DISTANCE_SYMBOLS]) {
    /// Neighbours are counted together, so that every channel of a row is.
    const GROUP: usize = 32;
    let (mut symbols, mut distances) = ([1; SYMBOLS], [1; DISTANCE_SYMBOLS]);
    let stride = tokens.len().div_ceil(SAMPLED_TOKENS).max(1);
    // Well above the 1 of a symbol that was not seen, even in a block of few tokens.
    let weight = 16 * stride as u32;
    let mut at = 0;
    for stretch in tokens.chunks(GROUP * stride) {
        let (counted, passed) = stretch.split_at(GROUP.min(stretch.len()));
        for token in counted {
            if token.distance == 0 {
                bytes[at..at + WORD].iter().for_each(|&byte| symbols[usize::from(byte)] += weight);
            } else {
                symbols[length_symbol(token.bytes.into()).0] += weight;
                distances[distance_symbol(token.distance).0] += weight;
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

#[inline(always)]
fn distance_symbol(distance: u16) -> (usize, Code) {
    split(usize::from(distance) - 1, 1)
}

/// Deflate groups numbers as floats do: by their highest bit and the `kept_bits` after it.
#[inline(always)]
fn split(number: usize, kept_bits: u32) -> (usize, Code) {
    let extra_bits = (number | 1 << kept_bits).ilog2() - kept_bits;
    let group = ((extra_bits as usize) << kept_bits) + (number >> extra_bits);
    (group, Code::new(number & ((1 << extra_bits) - 1), extra_bits))
}
