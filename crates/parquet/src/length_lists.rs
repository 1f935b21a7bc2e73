//! Counts the lengths that open a page of strings in a delta encoding, without decoding them.
//!
//! Each list states its own count, and the library allocates that many before it reads one. So a page
//! of a dozen bytes could ask for all the memory there is. The layout is in the specification's
//! `Encodings.md`, under DELTA_BINARY_PACKED.

/// How many lengths the first `lists` in `bytes` hold together. `None` if they are damaged, if they
/// differ in their counts, or if one has more than the page has `rows`.
pub(crate) fn count(mut bytes: &[u8], lists: usize, rows: usize) -> Option<usize> {
    let counts: Vec<usize> = (0..lists).map(|_| pass_list(&mut bytes)).collect::<Option<_>>()?;
    counts.iter().all(|&count| count <= rows && count == counts[0]).then(|| counts.iter().sum())
}

/// The count at the start of any values in a delta encoding.
pub(crate) fn stated_count(mut bytes: &[u8]) -> Option<usize> {
    header(&mut bytes).map(|[.., count]| count)
}

/// Moves `bytes` on past one list, and gives its count.
fn pass_list(bytes: &mut &[u8]) -> Option<usize> {
    let [block_length, parts, count] = header(bytes)?;
    let part_length = block_length.checked_div(parts).filter(|&length| length > 0)?;
    let _first_value = varint(bytes)?;
    let mut left = count.saturating_sub(1);
    while left > 0 {
        let _least_difference = varint(bytes)?;
        let bit_widths = bytes.split_off(..parts)?;
        // The parts after the last value have a width, but no bytes.
        for &width in bit_widths.iter().take(left.div_ceil(part_length)) {
            bytes.split_off(..part_length.checked_mul(width.into())? / 8)?;
        }
        left = left.saturating_sub(block_length);
    }
    Some(count)
}

fn header(bytes: &mut &[u8]) -> Option<[usize; 3]> {
    let mut number = || usize::try_from(varint(bytes)?).ok();
    Some([number()?, number()?, number()?])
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
