//! Parquet's ways of packing integers and strings, as `Encodings.md` in its specification has them.
//!
//! Each function gives exactly the `count` that was asked for, or none if the bytes do not hold that.

use crate::limits;

/// Runs of one value, mixed with runs of bit-packed values, all `width` bits wide.
pub(crate) fn hybrid(mut bytes: &[u8], width: usize, count: usize) -> Option<Vec<u32>> {
    if width > 32 {
        return None;
    }
    let mut values = Vec::with_capacity(count);
    while values.len() < count {
        let header = varint(&mut bytes)?;
        let (length, left) = (usize::try_from(header >> 1).ok()?, count - values.len());
        if header & 1 == 0 {
            let value = little_endian(bytes.split_off(..width.div_ceil(8))?) as u32;
            values.resize(values.len() + length.min(left), value);
        } else {
            // Some writers leave out the padding of the last run.
            let wanted = length.saturating_mul(8).min(left);
            values.extend(bit_packed(bytes, width, wanted)?.map(|value| value as u32));
            bytes = bytes.get(length.saturating_mul(width)..).unwrap_or_default();
        }
    }
    Some(values)
}

/// Values of `width` bits, lowest bit first.
pub(crate) fn bit_packed(
    bytes: &[u8],
    width: usize,
    count: usize,
) -> Option<impl Iterator<Item = u64>> {
    let mask = ((1u128 << width.min(64)) - 1) as u64;
    (width <= 64 && count.checked_mul(width)?.div_ceil(8) <= bytes.len()).then(|| {
        (0..count).map(move |index| {
            let (rest, shift) = (&bytes[index * width / 8..], index * width % 8);
            let window =
                rest.first_chunk().map_or_else(|| little_endian(rest), |w| u128::from_le_bytes(*w));
            (window >> shift) as u64 & mask
        })
    })
}

/// Differences from one value to the next, bit-packed in blocks. Moves `bytes` on past them.
pub(crate) fn deltas(bytes: &mut &[u8], count: usize) -> Option<Vec<i64>> {
    let mut number = || usize::try_from(varint(bytes)?).ok();
    let (block_length, parts, stated) = (number()?, number()?, number()?);
    let part_length = block_length.checked_div(parts).filter(|&n| n > 0 && n % 8 == 0)?;
    let mut value = zigzag(bytes)?;
    if stated != count {
        return None;
    }
    let mut values = Vec::with_capacity(count);
    values.extend((count > 0).then_some(value));
    while values.len() < count {
        let least = zigzag(bytes)?;
        for &width in bytes.split_off(..parts)? {
            let wanted = part_length.min(count - values.len());
            // The parts after the last value have a width, but no bytes.
            if wanted == 0 {
                break;
            }
            values.extend(bit_packed(bytes, width.into(), wanted)?.map(|delta| {
                value = value.wrapping_add(least).wrapping_add(delta.cast_signed());
                value
            }));
            *bytes =
                bytes.get((part_length / 8).saturating_mul(width.into())..).unwrap_or_default();
        }
    }
    Some(values)
}

/// Strings, each after its length.
pub(crate) fn plain_strings(mut bytes: &[u8], count: usize) -> Option<Vec<Vec<u8>>> {
    (0..count).map(|_| after_length(&mut bytes).map(kept)).collect()
}

/// All the lengths, and then all the strings.
pub(crate) fn strings_after_lengths(mut bytes: &[u8], count: usize) -> Option<Vec<Vec<u8>>> {
    let lengths = deltas(&mut bytes, count)?;
    lengths
        .into_iter()
        .map(|length| bytes.split_off(..usize::try_from(length).ok()?).map(kept))
        .collect()
}

/// How much each string shares with the one before, and then the rest of each.
pub(crate) fn strings_after_prefixes(
    mut bytes: &[u8],
    count: usize,
    most_bytes: usize,
) -> Option<Vec<Vec<u8>>> {
    let shared = deltas(&mut bytes, count)?;
    let (mut last, mut total) = (Vec::new(), 0);
    let join = |(shared, rest): (i64, Vec<u8>)| {
        let shared = usize::try_from(shared).ok()?.min(limits::TEXT_BYTES);
        last = kept(&[last.get(..shared)?, &rest].concat());
        total += last.len();
        (total <= most_bytes).then(|| last.clone())
    };
    shared.into_iter().zip(strings_after_lengths(bytes, count)?).map(join).collect()
}

/// Puts together values of `width` bytes whose first bytes all come first, then their second bytes.
pub(crate) fn join_streams(bytes: &[u8], width: usize, count: usize) -> Option<Vec<u8>> {
    (width.checked_mul(count)? == bytes.len()).then(|| {
        (0..count).flat_map(|row| (0..width).map(move |at| bytes[at * count + row])).collect()
    })
}

/// Takes as many bytes as the next four say.
pub(crate) fn after_length<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = little_endian(bytes.split_off(..4)?) as usize;
    bytes.split_off(..length)
}

pub(crate) fn kept(string: &[u8]) -> Vec<u8> {
    string[..string.len().min(limits::TEXT_BYTES)].to_vec()
}

fn little_endian(bytes: &[u8]) -> u128 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u128::from(byte))
}

fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

fn zigzag(bytes: &mut &[u8]) -> Option<i64> {
    varint(bytes).map(|value| (value >> 1).cast_signed() ^ -(value & 1).cast_signed())
}
