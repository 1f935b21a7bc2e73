//! The connected parts of a graph.

/// For each of `count` nodes, the least node that `edges` connect it with.
pub(crate) fn components(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut labels: Vec<usize> = (0..count).collect();
    for (a, b) in edges {
        let (keep, replace) = (labels[a].min(labels[b]), labels[a].max(labels[b]));
        labels.iter_mut().filter(|label| **label == replace).for_each(|label| *label = keep);
    }
    labels
}
