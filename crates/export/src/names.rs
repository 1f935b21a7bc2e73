//! Makes people's names for things fit a format, and keeps them apart.

use std::collections::BTreeSet;

/// With the rest of a BIDS name, this stays within any file system's 255 bytes.
const LONGEST_LABEL: usize = 60;

/// Only the ASCII letters and digits of `name`, and those of `also`.
pub(crate) fn label(name: &str, also: &[char]) -> String {
    let kept = name.chars().filter(|c| c.is_ascii_alphanumeric() || also.contains(c));
    let label: String = kept.take(LONGEST_LABEL).collect();
    if label.is_empty() { "x".to_owned() } else { label }
}

/// The `names`, of which each later twin gets `joint` and a number. Letter case does not set two
/// apart, as it would not on Windows or in SQL.
pub(crate) fn distinct(names: impl IntoIterator<Item = String>, joint: &str) -> Vec<String> {
    let names: Vec<String> = names.into_iter().collect();
    let mut taken: BTreeSet<_> = names.iter().map(|name| name.to_lowercase()).collect();
    let mut seen = BTreeSet::new();
    let own = |name: String| {
        if seen.insert(name.to_lowercase()) {
            return name;
        }
        let mut numbered = (2_usize..).map(|number| format!("{name}{joint}{number}"));
        numbered.find(|other| taken.insert(other.to_lowercase())).unwrap_or_default()
    };
    names.into_iter().map(own).collect()
}

/// A unit in ASCII, as BIDS recommends and TSDF's tools expect.
pub(crate) fn ascii_unit(unit: &str) -> String {
    let spellings = [("²", "^2"), ("³", "^3"), ("µ", "u"), ("μ", "u"), ("°C", "oC"), ("°", "deg")];
    spellings.iter().fold(unit.to_owned(), |unit, (from, to)| unit.replace(from, to))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_twin_does_not_take_another_name() {
        let names = ["a", "A", "a_2", "a"].map(str::to_owned);
        assert_eq!(distinct(names, "_"), ["a", "A_3", "a_2", "a_4"]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn labels_are_plain_and_distinct(names in prop::collection::vec("[aA2xë/_ -]{0,3}", 0..12)) {
            let labels = distinct(names.iter().map(|name| label(name, &[])), "x");
            let folded: BTreeSet<_> = labels.iter().map(|label| label.to_lowercase()).collect();
            prop_assert_eq!(folded.len(), names.len());
            for label in labels {
                prop_assert!(!label.is_empty() && label.bytes().all(|b| b.is_ascii_alphanumeric()));
            }
        }
    }
}
