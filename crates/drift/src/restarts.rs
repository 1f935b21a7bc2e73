//! One clock that times several recordings, as when a unit is stopped and started again.
//!
//! At a restart the clock may go straight on. Or the new start is rounded, which is a cut with no
//! stretch to search. Or the clock was set, which is a cut like any other that is found. A cut at a
//! restart lies between two recordings, so it is a jump of neither.

use std::ops::Range;

use crate::tuning::START_SIGMA_S;
use crate::typed::{Clock, Cut, DeviceSeconds, Observation};

/// Holds a cut to the errors of the two starts beside it, as tightly as the fit's arithmetic bears.
const EXACT_S: f64 = 1e-3;

#[doc(hidden)]
impl Clock {
    /// The same clock, which begins a new recording at each of the sorted `restarts`.
    #[must_use]
    pub fn with_restarts(mut self, restarts: &[DeviceSeconds]) -> Self {
        self.restarts = restarts.into();
        self
    }

    /// The restarts within `times`, in order.
    pub fn restarts_in(&self, times: Range<DeviceSeconds>) -> &[DeviceSeconds] {
        let before = |time: DeviceSeconds| self.restarts.partition_point(|&at| at < time);
        &self.restarts[before(times.start)..before(times.end.max(times.start))]
    }

    /// The device's times between the restarts on either side of `time`.
    pub fn recording_span(&self, time: DeviceSeconds) -> Range<DeviceSeconds> {
        let (next, span) = (self.recording_at(time), self.span());
        let start = next.checked_sub(1).map_or(span.start, |before| self.restarts[before]);
        start..self.restarts.get(next).copied().unwrap_or(span.end)
    }

    /// Whether `cut` lies between two recordings.
    pub fn is_at_restart(&self, cut: &Cut) -> bool {
        self.restarts.binary_search_by(|at| at.total_cmp(&cut.at)).is_ok()
    }

    /// Whether each recording may have its own error in its start.
    pub fn has_rounded_starts(&self) -> bool {
        self.cuts().iter().any(|cut| self.is_rounded_start(cut))
    }

    /// Whether `cut` only allows for the errors of two starts.
    pub fn is_rounded_start(&self, cut: &Cut) -> bool {
        cut.search.is_none() && self.is_at_restart(cut)
    }

    /// Whether cut `index` is a loss that the next one takes back, as a restart does.
    pub fn is_undone_loss(&self, index: usize) -> bool {
        let next = (index + 1..self.cuts.len()).find(|&next| self.cuts[next].search.is_some());
        let size_s = self.cut_size_s(index);
        size_s > 0.0
            && next.is_some_and(|next| (size_s + self.cut_size_s(next)).abs() < size_s / 2.0)
    }

    /// Lets each recording have its own error in its start.
    pub fn round_starts(&mut self) {
        let mut cuts: Vec<(Cut, f64)> =
            self.cuts.iter().cloned().zip(self.offsets[1..].iter().copied()).collect();
        for &at in self.restarts.iter() {
            let segment = self.segment(at);
            if segment == 0 || self.cuts[segment - 1].at != at {
                cuts.push((Cut::exact(at), self.offsets[segment]));
            }
        }
        cuts.sort_by(|a, b| a.0.at.total_cmp(&b.0.at));
        self.offsets.truncate(1);
        self.offsets.extend(cuts.iter().map(|(_, offset)| offset));
        self.cuts = cuts.into_iter().map(|(cut, _)| cut).collect();
    }

    /// What is known of the rounded starts of this clock, which is number `index` in a fit. Each
    /// start's error becomes an unknown in `lag_sigmas_s`.
    ///
    /// The second value makes [`crate::Fit::cost`] comparable with that of a fit without them.
    pub fn start_errors(
        &self,
        index: usize,
        lag_sigmas_s: &mut Vec<f64>,
    ) -> (Vec<Observation>, f64) {
        let (first, mut observations) = (lag_sigmas_s.len(), Vec::new());
        for cut in self.cuts.iter().filter(|cut| self.is_rounded_start(cut)) {
            let before = first + observations.len();
            lag_sigmas_s.resize(before + 2, START_SIGMA_S.get());
            let joint = Observation::jump(index, cut.at, 0.0, EXACT_S);
            observations
                .push(Observation { lags: vec![(before, 1.0), (before + 1, -1.0)], ..joint });
        }
        let log_spreads = (lag_sigmas_s.len() - first) as f64 * START_SIGMA_S.get().ln()
            + observations.len() as f64 * EXACT_S.ln();
        (observations, 2.0 * log_spreads)
    }

    /// The index of the recording that holds `time`.
    pub(crate) fn recording_at(&self, time: DeviceSeconds) -> usize {
        self.restarts.partition_point(|&at| at <= time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Freedom;
    use crate::typed::{Seconds, fit};

    #[test]
    fn rounded_starts_change_no_time_until_they_are_fitted() {
        let mut clock = Clock::stated(Seconds::new(0.0)..Seconds::new(400.0))
            .with_restarts(&[100.0, 200.0, 300.0].map(Seconds::new));
        clock.insert_cut(Cut::somewhere_in(Seconds::new(190.0)..Seconds::new(210.0)), 7.0);
        clock.insert_cut(Cut::exact(Seconds::new(250.0)), 2.0);
        let times = [50.0, 150.0, 220.0, 270.0, 350.0].map(Seconds::new);
        let before = times.map(|time| clock.common(time));
        clock.round_starts();
        assert_eq!(times.map(|time| clock.common(time)), before);
        let rounded: Vec<bool> = clock.cuts().iter().map(|c| clock.is_rounded_start(c)).collect();
        assert_eq!(rounded, [true, false, false, true]);
        assert_eq!(clock.recording_span(times[2]), Seconds::new(200.0)..Seconds::new(300.0));
    }

    #[test]
    fn the_cost_tells_exact_starts_from_rounded_ones() {
        let restarts = [1000.0, 2000.0, 3000.0].map(Seconds::new);
        let rounding_gains = |errors_s: [f64; 4]| {
            let tie = |time: f64| {
                let common = time + errors_s[(time / 1000.0) as usize];
                Observation::apart((1, Seconds::new(time)), (0, Seconds::new(common)), 0.0, 0.005)
            };
            let cost = |is_rounded: bool| {
                let mut clock =
                    Clock::stated(Seconds::new(0.0)..Seconds::new(4000.0)).with_restarts(&restarts);
                if is_rounded {
                    clock.round_starts();
                }
                let mut lags = Vec::new();
                let (mut observations, spreads) = clock.start_errors(1, &mut lags);
                observations.extend((0..12).map(|step| tie(150.0 + 330.0 * f64::from(step))));
                let (mut clocks, freedoms) = (
                    [Clock::stated(Seconds::new(0.0)..Seconds::new(1.0)), clock],
                    [Freedom::Fixed, Freedom::UNKNOWN_RATE],
                );
                fit(&mut clocks, &freedoms, &lags, &observations).cost() + spreads
            };
            (cost(false) - cost(true)) / 2.0
        };
        assert!((-15.0..-5.0).contains(&rounding_gains([0.2; 4])));
        assert!(rounding_gains([0.2, 0.1, 0.3, 0.15]) > 10.0);
    }
}
