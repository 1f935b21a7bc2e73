//! Searches that test a block of values at once, which the compiler turns into vector code.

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
