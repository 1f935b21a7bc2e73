//! Searches that test a block of values at once, which the compiler turns into vector code.

use std::ops::Range;

/// With no early exit inside a block, its tests run side by side.
const BLOCK: usize = 64;

/// The first index from `from` on at which `is_wanted(the value one row up, the value)`.
#[inline]
pub(crate) fn next_step(
    values: &[f32],
    channels: usize,
    from: usize,
    is_wanted: impl Fn(f32, f32) -> bool,
) -> Option<usize> {
    let from = from.max(channels);
    let (above, here) = (values.get(from - channels..)?, values.get(from..)?);
    let blocks = above.as_chunks::<BLOCK>().0.iter().zip(here.as_chunks::<BLOCK>().0);
    let has_none = |(above, here): &(&[f32; BLOCK], &[f32; BLOCK])| {
        !above.iter().zip(*here).fold(false, |any, (&a, &b)| any | is_wanted(a, b))
    };
    let skipped = BLOCK * blocks.take_while(has_none).count();
    let mut rest = above[skipped..].iter().zip(&here[skipped..]);
    Some(from + skipped + rest.position(|(&a, &b)| is_wanted(a, b))?)
}

/// The first index from `from` on whose value `is_wanted`.
#[inline]
pub(crate) fn next_value(
    values: &[f32],
    from: usize,
    is_wanted: impl Fn(f32) -> bool,
) -> Option<usize> {
    let rest = values.get(from..)?;
    // Where one was just found, the next is often close, and a whole block would be wasted.
    if let Some(offset) = rest.iter().take(4).position(|&value| is_wanted(value)) {
        return Some(from + offset);
    }
    let has_none = |block: &&[f32; BLOCK]| !block.iter().fold(false, |any, &v| any | is_wanted(v));
    let skipped = BLOCK * rest.as_chunks().0.iter().take_while(has_none).count();
    Some(from + skipped + rest[skipped..].iter().position(|&value| is_wanted(value))?)
}

/// Calls `take` with the index of each value that `is_wanted`, in order.
#[inline]
pub(crate) fn for_each_value(
    values: &[f32],
    is_wanted: impl Fn(f32) -> bool,
    mut take: impl FnMut(usize),
) {
    for (number, block) in values.chunks(BLOCK).enumerate() {
        if block.iter().fold(false, |any, &value| any | is_wanted(value)) {
            let wanted = block.iter().enumerate().filter(|&(_, &value)| is_wanted(value));
            wanted.for_each(|(offset, _)| take(number * BLOCK + offset));
        }
    }
}

/// Adds `row`, which is not before any of `rows`, joining it to the last range if they touch.
pub(crate) fn add_row(rows: &mut Vec<Range<usize>>, row: usize) {
    match rows.last_mut() {
        Some(last) if row <= last.end => last.end = row + 1,
        _ => rows.push(row..row + 1),
    }
}
