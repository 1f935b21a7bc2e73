//! Solves weighted least squares in which each equation has few of the unknowns.
//!
//! A clock meets only those that were on at the same time, so the normal equations are sparse, and
//! so is their factor `L D Lᵀ` in a good order (Amestoy, Davis and Duff 1996). The covariances come
//! from the same pattern (Takahashi, Fagan and Chin 1973), which no crate of sparse algebra offers.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A weighted sum of unknowns, each by its index.
pub(super) type Terms = [(usize, f64)];

/// Equations whose weights and values are still open.
#[derive(Debug)]
pub(super) struct Equations {
    pattern: Arc<Pattern>,
    /// The terms of each equation by column, in order.
    rows: Vec<Vec<(usize, f64)>>,
    /// For each column, the equations that have it, and its place among their terms.
    uses: Vec<Vec<(usize, usize)>>,
    /// For each column, the earlier ones that have an entry in its row, and that entry.
    left_of: Vec<Vec<(usize, usize)>>,
}

/// The entries of the factor that may differ from zero.
#[derive(Debug)]
struct Pattern {
    /// The column of each unknown.
    columns: Vec<usize>,
    /// The first entry of each column, which is on the diagonal, and then the number of entries.
    starts: Vec<usize>,
    /// The row of each entry, rising within a column.
    rows: Vec<usize>,
}

/// The factor of the normal equations, with `D` on the diagonal of `L`.
#[derive(Debug, Clone)]
pub(super) struct Factor {
    pattern: Arc<Pattern>,
    values: Vec<f64>,
    /// The covariance at each entry. Most fits are never asked for it.
    covariances: OnceLock<Vec<f64>>,
}

impl Equations {
    /// `wanted` holds sets of unknowns whose covariances are to be quick to get.
    pub(super) fn new(unknowns: usize, equations: &[&Terms], wanted: &[Vec<usize>]) -> Self {
        let of_equation = |terms: &&Terms| terms.iter().map(|term| term.0).collect();
        let sets: Vec<Vec<usize>> =
            equations.iter().map(of_equation).chain(wanted.iter().cloned()).collect();
        let pattern = Pattern::new(unknowns, &sets);
        let rows: Vec<_> = equations.iter().map(|terms| pattern.by_column(terms)).collect();
        let (mut uses, mut left_of) = (vec![Vec::new(); unknowns], vec![Vec::new(); unknowns]);
        for (equation, terms) in rows.iter().enumerate() {
            for (place, term) in terms.iter().enumerate() {
                uses[term.0].push((equation, place));
            }
        }
        for column in 0..unknowns {
            for entry in pattern.below(column) {
                left_of[pattern.rows[entry]].push((column, entry));
            }
        }
        Self { pattern: Arc::new(pattern), rows, uses, left_of }
    }

    /// The factor with a weight for each equation; `None` unless they determine every unknown.
    pub(super) fn factor(&self, weights: &[f64]) -> Option<Factor> {
        let Pattern { starts, rows, .. } = &*self.pattern;
        let (mut values, mut sums) = (vec![0.0; rows.len()], vec![0.0; self.uses.len()]);
        for column in 0..self.uses.len() {
            for &(equation, place) in &self.uses[column] {
                let terms = &self.rows[equation][place..];
                let scale = weights[equation] * terms[0].1;
                terms.iter().for_each(|&(row, value)| sums[row] += scale * value);
            }
            for &(earlier, entry) in &self.left_of[column] {
                let (rest, pivot) = (entry..starts[earlier + 1], values[starts[earlier]]);
                add_scaled(&mut sums, &rows[rest.clone()], &values[rest], -pivot * values[entry]);
            }
            let pivot = sums[column];
            if !(pivot > 0.0 && pivot.is_finite()) {
                return None;
            }
            values[starts[column]] = pivot;
            for entry in self.pattern.below(column) {
                values[entry] = std::mem::take(&mut sums[rows[entry]]) / pivot;
            }
        }
        Some(Factor { pattern: Arc::clone(&self.pattern), values, covariances: OnceLock::new() })
    }
}

impl Factor {
    /// The unknowns for which the normal equations give `target`.
    pub(super) fn solve(&self, target: &[f64]) -> Vec<f64> {
        let Pattern { columns, rows, .. } = &*self.pattern;
        let mut sums = vec![0.0; columns.len()];
        columns.iter().zip(target).for_each(|(&column, &value)| sums[column] = value);
        (0..sums.len()).for_each(|column| self.eliminate(column, &mut sums));
        for column in (0..sums.len()).rev() {
            let below = self.pattern.below(column);
            let known: f64 = below.map(|entry| self.values[entry] * sums[rows[entry]]).sum();
            sums[column] = sums[column] / self.pivot(column) - known;
        }
        columns.iter().map(|&column| sums[column]).collect()
    }

    /// The log of the determinant of the normal equations.
    pub(super) fn ln_determinant(&self) -> f64 {
        (0..self.pattern.columns.len()).map(|column| self.pivot(column).ln()).sum()
    }

    /// The variance of a weighted sum of the unknowns.
    pub(super) fn variance(&self, terms: &Terms) -> f64 {
        let terms = self.pattern.by_column(terms);
        self.variance_in_pattern(&terms).unwrap_or_else(|| self.variance_by_elimination(&terms))
    }

    fn variance_in_pattern(&self, terms: &Terms) -> Option<f64> {
        let mut variance = 0.0;
        let covariances = self.covariances.get_or_init(|| self.covariances_in_pattern());
        for (place, &(column, weight)) in terms.iter().enumerate() {
            let below = self.pattern.below(column);
            variance += weight * weight * covariances[self.pattern.starts[column]];
            for (row, other_weight) in &terms[place + 1..] {
                let entry =
                    below.start + self.pattern.rows[below.clone()].binary_search(row).ok()?;
                variance += 2.0 * weight * other_weight * covariances[entry];
            }
        }
        Some(variance)
    }

    /// It visits only the columns that `terms` lead to.
    fn variance_by_elimination(&self, terms: &Terms) -> f64 {
        let mut sums = vec![0.0; self.pattern.columns.len()];
        terms.iter().for_each(|&(column, weight)| sums[column] = weight);
        let mut pending: BTreeSet<usize> = terms.iter().map(|term| term.0).collect();
        let mut variance = 0.0;
        while let Some(column) = pending.pop_first() {
            variance += sums[column].powi(2) / self.pivot(column);
            self.eliminate(column, &mut sums);
            // The column of its first row has all its other rows.
            pending.extend(self.pattern.rows[self.pattern.below(column)].first());
        }
        variance
    }

    /// Each column follows from the later ones, and needs only entries that are in the pattern.
    fn covariances_in_pattern(&self) -> Vec<f64> {
        let Pattern { starts, rows, columns } = &*self.pattern;
        let mut covariances = vec![0.0; rows.len()];
        for column in (0..columns.len()).rev() {
            let below = self.pattern.below(column);
            for entry in below.clone() {
                let mut theirs = starts[rows[entry]];
                let mut sum = self.values[entry] * covariances[theirs];
                for later in entry + 1..below.end {
                    while rows[theirs] < rows[later] {
                        theirs += 1;
                    }
                    sum += self.values[later] * covariances[theirs];
                    covariances[later] -= self.values[entry] * covariances[theirs];
                }
                covariances[entry] -= sum;
            }
            let shared: f64 = below.map(|entry| self.values[entry] * covariances[entry]).sum();
            covariances[starts[column]] = 1.0 / self.pivot(column) - shared;
        }
        covariances
    }

    fn eliminate(&self, column: usize, sums: &mut [f64]) {
        let (below, scale) = (self.pattern.below(column), -sums[column]);
        add_scaled(sums, &self.pattern.rows[below.clone()], &self.values[below], scale);
    }

    fn pivot(&self, column: usize) -> f64 {
        self.values[self.pattern.starts[column]]
    }
}

impl Pattern {
    /// The unknowns of each of `sets` are in one equation.
    fn new(unknowns: usize, sets: &[Vec<usize>]) -> Self {
        let columns = elimination_order(unknowns, sets);
        let mut pending = vec![Vec::new(); unknowns];
        for set in sets {
            let set = set.iter().map(|&unknown| columns[unknown]);
            if let Some(first) = set.clone().min() {
                pending[first].extend(set);
            }
        }
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for column in 0..unknowns {
            let mut own = std::mem::take(&mut pending[column]);
            own.push(column);
            own.sort();
            own.dedup();
            // Eliminating an unknown joins all that it was in an equation with.
            if let Some(&next) = own.get(1) {
                pending[next].extend(&own[1..]);
            }
            rows.extend(own);
            starts.push(rows.len());
        }
        Self { columns, starts, rows }
    }

    /// The entries of `column` under the diagonal.
    fn below(&self, column: usize) -> Range<usize> {
        self.starts[column] + 1..self.starts[column + 1]
    }

    fn by_column(&self, terms: &Terms) -> Vec<(usize, f64)> {
        merged(terms.iter().map(|&(unknown, weight)| (self.columns[unknown], weight)).collect())
    }
}

/// The same sum with each index once, in order.
pub(super) fn merged(mut terms: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
    terms.sort_by_key(|term| term.0);
    let same = terms.chunk_by(|a, b| a.0 == b.0);
    same.map(|same| (same[0].0, same.iter().map(|term| term.1).sum())).collect()
}

/// The place of each unknown in an order that keeps the factor sparse.
fn elimination_order(unknowns: usize, sets: &[Vec<usize>]) -> Vec<usize> {
    let mut sets_of = vec![Vec::new(); unknowns];
    for set in sets {
        set.iter().for_each(|&unknown| sets_of[unknown].push(set));
    }
    let (mut starts, mut neighbours) = (vec![0], Vec::new());
    let mut last_met_by = vec![usize::MAX; unknowns];
    for (unknown, sets) in sets_of.into_iter().enumerate() {
        for &other in sets.into_iter().flatten().chain([&unknown]) {
            if std::mem::replace(&mut last_met_by[other], unknown) != unknown {
                neighbours.push(other);
            }
        }
        neighbours[starts[unknown]..].sort_unstable();
        starts.push(neighbours.len());
    }
    // Any order gives the same solution.
    amd::order(unknowns, &starts, &neighbours, &amd::Control::default())
        .map_or_else(|_| (0..unknowns).collect(), |(_, places, _)| places)
}

/// Adds `scale` times `values` to `sums` at `rows`, which rise.
fn add_scaled(sums: &mut [f64], rows: &[usize], values: &[f64], scale: f64) {
    match rows {
        // The last columns are full, hold most of the work, and can be vectorised.
        [first, .., last] if last - first + 1 == rows.len() => {
            sums[*first..].iter_mut().zip(values).for_each(|(sum, value)| *sum += scale * value);
        }
        _ => rows.iter().zip(values).for_each(|(&row, value)| sums[row] += scale * value),
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// Some unknowns that lie within `reach` of each other, and at times one that all share.
    fn random_terms(random: &mut ChaCha8Rng, unknowns: usize, reach: usize) -> Vec<(usize, f64)> {
        let first = random.random_range(0..unknowns);
        let term = |_| {
            let near = (first + random.random_range(0..reach)) % unknowns;
            (if random.random_bool(0.1) { 0 } else { near }, random.random_range(-2.0..2.0))
        };
        (0..1 + first % 6).map(term).collect()
    }

    fn dense(unknowns: usize, terms: &Terms) -> DVector<f64> {
        let mut vector = DVector::zeros(unknowns);
        terms.iter().for_each(|&(unknown, weight)| vector[unknown] += weight);
        vector
    }

    #[test]
    fn solutions_and_variances_equal_those_of_the_dense_inverse() {
        let mut outside_the_pattern = 0;
        for seed in 0..100 {
            let random = &mut ChaCha8Rng::seed_from_u64(seed);
            let (unknowns, reach) = (random.random_range(1..80), random.random_range(1..30));
            let mut rows: Vec<_> = (0..unknowns).map(|unknown| vec![(unknown, 0.1)]).collect();
            let observed = random.random_range(0..2 * unknowns);
            rows.extend((0..observed).map(|_| random_terms(random, unknowns, reach)));
            let weights: Vec<f64> =
                rows.iter().map(|_| 10f64.powf(random.random_range(-1.0..3.0))).collect();
            let mut normal = DMatrix::zeros(unknowns, unknowns);
            for (row, &weight) in rows.iter().map(|row| dense(unknowns, row)).zip(&weights) {
                normal += weight * &row * row.transpose();
            }
            let expected = normal.cholesky().unwrap();
            let terms: Vec<&Terms> = rows.iter().map(Vec::as_slice).collect();
            let factor = Equations::new(unknowns, &terms, &[]).factor(&weights).unwrap();

            assert!((factor.ln_determinant() - expected.ln_determinant()).abs() < 1e-7, "{seed}");
            let others: Vec<_> = (0..20).map(|_| random_terms(random, unknowns, 80)).collect();
            for sum in rows.iter().chain(&others) {
                let target = dense(unknowns, sum);
                let solution = expected.solve(&target);
                let found = DVector::from_vec(factor.solve(target.as_slice()));
                assert!((found - &solution).norm() < 1e-7 * solution.norm(), "{seed}");
                assert!(
                    (factor.variance(sum) / target.dot(&solution) - 1.0).abs() < 1e-6,
                    "{seed}"
                );
                let in_pattern = factor.variance_in_pattern(&factor.pattern.by_column(sum));
                outside_the_pattern += usize::from(in_pattern.is_none());
            }
        }
        assert!(outside_the_pattern > 100);
    }

    #[test]
    fn days_that_share_a_few_unknowns_take_room_in_proportion() {
        let entries = |days: usize| {
            let of_day = |day: usize| (0..5).chain(5 + 20 * day..25 + 20 * day).collect();
            Pattern::new(5 + 20 * days, &(0..days).map(of_day).collect::<Vec<_>>()).rows.len()
        };
        assert!(entries(70) <= 10 * entries(7));
    }

    #[test]
    fn an_unknown_that_nothing_determines_gives_no_factor() {
        assert!(Equations::new(2, &[&[(0, 1.0)]], &[]).factor(&[1.0]).is_none());
    }
}
