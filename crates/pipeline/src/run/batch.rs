//! Bounds how many days are in memory at once.

/// Cuts `items`, in order, into batches that weigh at most `limit`. A heavier item goes alone.
pub(super) fn batches<T>(items: &[T], limit: u64, weigh: impl Fn(&T) -> u64) -> Vec<&[T]> {
    let (mut batches, mut start, mut weight) = (Vec::new(), 0, 0u64);
    for (index, item) in items.iter().enumerate() {
        let own = weigh(item);
        if index > start && weight.saturating_add(own) > limit {
            batches.push(&items[start..index]);
            (start, weight) = (index, 0);
        }
        weight = weight.saturating_add(own);
    }
    batches.extend((start < items.len()).then(|| &items[start..]));
    batches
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
            let batches = batches(&items, 100, |&weight| weight);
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
