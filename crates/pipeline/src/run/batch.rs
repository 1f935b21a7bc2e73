//! Bounds how many days are in memory at once.

/// Takes as many from the front of `items` as weigh at most `limit`. A heavier item goes alone.
pub(super) fn next_batch<'a, T>(
    items: &mut &'a [T],
    limit: u64,
    weigh: impl Fn(&T) -> u64,
) -> &'a [T] {
    let fitting = items.iter().scan(limit, |room, item| {
        *room = room.checked_sub(weigh(item))?;
        Some(())
    });
    items.split_off(..fitting.count().max(1)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn batches_keep_the_order_and_are_as_full_as_the_limit_allows(
            items in prop::collection::vec(0..150u64, 0..30),
        ) {
            let (mut left, mut batches) = (&items[..], Vec::new());
            while !left.is_empty() {
                batches.push(next_batch(&mut left, 100, |&weight| weight));
            }
            prop_assert_eq!(batches.concat(), items.clone());
            for batch in &batches {
                prop_assert!(batch.len() == 1 || batch.iter().sum::<u64>() <= 100);
            }
            for pair in batches.windows(2) {
                prop_assert!(pair[0].iter().sum::<u64>() + pair[1][0] > 100);
            }
        }
    }
}
