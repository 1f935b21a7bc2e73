//! The connected parts of a graph.

/// For each of `count` nodes, the least node that `edges` connect it with.
pub(crate) fn components(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    // Each node points at a lesser one of its part, or at itself if it is the least.
    let mut labels: Vec<usize> = (0..count).collect();
    for (a, b) in edges {
        let [a, b] = [a, b].map(|mut node| {
            while labels[node] != node {
                labels[node] = labels[labels[node]];
                node = labels[node];
            }
            node
        });
        labels[a.max(b)] = a.min(b);
    }
    (0..count).for_each(|node| labels[node] = labels[labels[node]]);
    labels
}

/// For each node, the nodes that have it as their label, in order.
pub(crate) fn members(labels: &[usize]) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); labels.len()];
    labels.iter().enumerate().for_each(|(node, &label)| members[label].push(node));
    members
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn each_node_gets_the_least_that_it_can_reach(edges in prop::collection::vec((0..30usize, 0..30usize), 0..40)) {
            let mut least: Vec<usize> = (0..30).collect();
            for &(a, b) in edges.iter().cycle().take(30 * edges.len()) {
                (least[a], least[b]) = (least[a].min(least[b]), least[a].min(least[b]));
            }
            prop_assert_eq!(components(30, edges.into_iter()), least);
        }
    }
}
