//! Samples with no gap between them.

use std::ops::Range;

/// Evenly spaced samples of one stream, with no gap. Every value is finite.
#[derive(Debug, Clone, PartialEq)]
pub struct Run {
    /// The number of periods from the Unix epoch to the first row.
    first_tick: i64,
    rate_hz: f64,
    channels: usize,
    values: Vec<f32>,
    flags: Vec<u16>,
    sync_uncertainty_s: Vec<f32>,
}

impl Run {
    /// Row-major `values` from the multiple of their period that is nearest to `start`, in Unix
    /// seconds. No flag is set, and the timing is taken as exact.
    ///
    /// # Panics
    /// If the rate is not above 0, or the values do not fill whole rows.
    pub fn new(start: f64, rate_hz: f64, channels: usize, values: Vec<f32>) -> Self {
        assert!(rate_hz > 0.0, "a run has a rate");
        assert!(channels > 0 && values.len().is_multiple_of(channels), "values fill whole rows");
        let (first_tick, rows) = ((start * rate_hz).round() as i64, values.len() / channels);
        let (flags, sync_uncertainty_s) = (vec![0; rows], vec![0.0; rows]);
        Self { first_tick, rate_hz, channels, values, flags, sync_uncertainty_s }
    }

    /// Gives each row its flags and the bound on its timing error.
    ///
    /// # Panics
    /// If there is not one of each per row.
    #[must_use]
    pub fn with_quality(self, flags: Vec<u16>, sync_uncertainty_s: Vec<f32>) -> Self {
        assert!([flags.len(), sync_uncertainty_s.len()] == [self.len(); 2], "one of each per row");
        Self { flags, sync_uncertainty_s, ..self }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.flags.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.flags.is_empty()
    }

    /// Rows per second.
    pub fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// Values per row.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The time of `row`, in Unix seconds.
    pub fn time(&self, row: usize) -> f64 {
        self.ticks().start.saturating_add(row as i64) as f64 / self.rate_hz
    }

    /// One period for each row.
    pub fn duration_s(&self) -> f64 {
        self.len() as f64 / self.rate_hz
    }

    /// The rows from the time `start` up to `end`.
    pub fn rows_between(&self, start: f64, end: f64) -> Range<usize> {
        // An f64 of Unix seconds is exact to a quarter of a microsecond.
        let first_from = |time: f64| {
            let row = ((time - 1e-6) * self.rate_hz).ceil() - self.first_tick as f64;
            (row as usize).min(self.len())
        };
        first_from(start)..first_from(end.max(start))
    }

    /// All values, row-major.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The values of each row.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f32]> + Clone {
        self.values.chunks_exact(self.channels)
    }

    /// The bits of [`crate::flags`] for each row.
    pub fn flags(&self) -> &[u16] {
        &self.flags
    }

    /// For each row, the 95% bound on its timing error against the reference device, in seconds;
    /// infinite where the device is not synchronised.
    pub fn sync_uncertainty_s(&self) -> &[f32] {
        &self.sync_uncertainty_s
    }

    /// A copy of some rows.
    ///
    /// # Panics
    /// If they reach past the end.
    pub fn part(&self, rows: Range<usize>) -> Self {
        Self {
            first_tick: self.first_tick + rows.start as i64,
            values: self.values[rows.start * self.channels..rows.end * self.channels].to_vec(),
            flags: self.flags[rows.clone()].to_vec(),
            sync_uncertainty_s: self.sync_uncertainty_s[rows].to_vec(),
            ..*self
        }
    }

    /// The runs that are left when the rows with any of these `flags` count as gaps.
    pub fn without(self, flags: u16) -> Vec<Self> {
        self.keep(|run, row| run.flags[row] & flags == 0)
    }

    /// The runs that are left when each row that fails `is_kept` counts as a gap.
    pub fn keep(self, is_kept: impl Fn(&Self, usize) -> bool) -> Vec<Self> {
        let (mut parts, mut from) = (Vec::new(), 0);
        while let Some(start) = (from..self.len()).find(|&row| is_kept(&self, row)) {
            from = (start..self.len()).find(|&row| !is_kept(&self, row)).unwrap_or(self.len());
            if from - start == self.len() {
                return vec![self];
            }
            parts.push(self.part(start..from));
        }
        parts
    }

    /// The stretches that both lists cover, with the channels of `left` and then those of `right`.
    /// A row has the flags of both, and the sum of their bounds.
    ///
    /// # Panics
    /// If two runs differ in rate.
    pub fn side_by_side(left: &[Self], right: &[Self]) -> Vec<Self> {
        let (mut joined, mut rest) = (Vec::new(), (left, right));
        while let ([a, later_left @ ..], [b, later_right @ ..]) = rest {
            assert!(a.rate_hz == b.rate_hz, "both have the same rate");
            let ticks = a.first_tick.max(b.first_tick)..a.ticks().end.min(b.ticks().end);
            joined.extend((!ticks.is_empty()).then(|| a.beside(b, ticks)));
            match a.ticks().end < b.ticks().end {
                true => rest.0 = later_left,
                false => rest.1 = later_right,
            }
        }
        joined
    }

    fn ticks(&self) -> Range<i64> {
        self.first_tick..self.first_tick.saturating_add(self.len() as i64)
    }

    fn beside(&self, other: &Self, ticks: Range<i64>) -> Self {
        let channels = self.channels + other.channels;
        let empty = Self::new(0.0, self.rate_hz, channels, Vec::new());
        let mut joined = Self { first_tick: ticks.start, ..empty };
        for tick in ticks {
            let [a, b] = [self, other].map(|run| (tick - run.first_tick) as usize);
            joined.values.extend_from_slice(&self.values[a * self.channels..][..self.channels]);
            joined.values.extend_from_slice(&other.values[b * other.channels..][..other.channels]);
            joined.flags.push(self.flags[a] | other.flags[b]);
            joined
                .sync_uncertainty_s
                .push(self.sync_uncertainty_s[a] + other.sync_uncertainty_s[b]);
        }
        joined
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const START: f64 = 1.7e9;

    /// Each row's value is its number, and it is a gap where `is_gap` says so.
    fn runs(is_gap: &[bool]) -> Vec<Run> {
        let values = (0..is_gap.len()).map(|row| row as f32).collect();
        let flags = is_gap.iter().map(|&gap| u16::from(gap)).collect();
        Run::new(START, 50.0, 1, values).with_quality(flags, vec![0.5; is_gap.len()]).without(1)
    }

    #[test]
    fn a_row_is_found_at_its_own_time() {
        let run = Run::new(START, 50.0, 1, vec![0.0; 500]);
        for row in 0..490 {
            assert_eq!(run.rows_between(run.time(row), run.time(row + 10)), row..row + 10);
        }
        assert_eq!(run.rows_between(0.0, f64::INFINITY), 0..500);
        assert!(run.rows_between(START + 5.0, START).is_empty());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn joined_runs_hold_just_the_rows_that_both_have(gaps: Vec<(bool, bool)>) {
            let (left, right): (Vec<_>, Vec<_>) = gaps.iter().copied().unzip();
            let mut found = Vec::new();
            for run in Run::side_by_side(&runs(&left), &runs(&right)) {
                prop_assert!(run.sync_uncertainty_s().iter().all(|&bound| bound == 1.0));
                for (row, values) in run.rows().enumerate() {
                    let number = ((run.time(row) - START) * 50.0).round() as f32;
                    prop_assert_eq!(values, [number; 2]);
                    found.push(number as usize);
                }
            }
            let expected: Vec<_> = (0..gaps.len()).filter(|&row| gaps[row] == (false, false)).collect();
            prop_assert_eq!(found, expected);
        }
    }
}
