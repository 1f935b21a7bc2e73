//! Measures how far apart a fitted timeline puts samples that were taken at the same moment.

use instep_model::{ClockMap, CommonTime, DeviceTime, Span};

/// How often the error is measured.
const SPACING_S: f64 = 1.0;

/// One sample of a day file at its default rate.
const SAMPLE_S: f64 = 1.0 / 32.0;

/// A recording's true clock, and the clock that is to be judged.
#[derive(Debug, Clone, Copy)]
pub struct Placement<'a> {
    truth: &'a ClockMap,
    fitted: Option<&'a ClockMap>,
}

/// Timing errors, each with the bound that was claimed for it.
#[derive(Debug, Clone, Default)]
pub struct Errors {
    errors_s: Vec<f64>,
    claims_s: Vec<f64>,
}

/// A summary of [`Errors`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The median size of the error.
    pub median_s: f64,
    /// Its 95th percentile.
    pub p95_s: f64,
    /// The share of errors, from 0 to 1, of at most 1/32 s.
    pub within_one_sample: f64,
    /// The median claimed bound; infinite if most moments have none.
    pub median_claim_s: f64,
    /// The share of errors, from 0 to 1, within the bound claimed for them.
    pub within_claim: f64,
}

impl<'a> Placement<'a> {
    /// A recording placed by `fitted`.
    pub fn fitted(truth: &'a ClockMap, fitted: &'a ClockMap) -> Self {
        Self { truth, fitted: Some(fitted) }
    }

    /// A recording left at its stated time, with no bound claimed.
    pub fn stated(truth: &'a ClockMap) -> Self {
        Self { truth, fitted: None }
    }

    fn place(self, time: DeviceTime) -> CommonTime {
        self.fitted.map_or(CommonTime::from_nanos(time.nanos()), |map| map.to_common(time))
    }

    /// Where the true `moment` is put, judging by the nearest moment that was recorded.
    fn place_moment(self, moment: CommonTime) -> CommonTime {
        let candidates = self.truth.pieces().iter().map(|piece| {
            // The end of a piece belongs to the next one.
            let span = piece.common_span();
            let recorded = moment.min(span.end.plus_seconds(-SAMPLE_S)).max(span.start);
            (recorded, piece)
        });
        let (recorded, piece) = candidates
            .min_by_key(|(recorded, _)| recorded.nanos().abs_diff(moment.nanos()))
            .expect("a clock map has a piece");
        let nearest = piece.to_device(recorded);
        self.place(nearest).plus_seconds(piece.to_device(moment).seconds_since(nearest))
    }
}

impl Errors {
    /// Adds the error of `device` against `reference`, once for each second that `device`
    /// recorded `during` a stretch of true time.
    ///
    /// An error that both share, such as a wrong date, does not count.
    pub fn measure(&mut self, device: Placement, reference: Placement, during: Span<CommonTime>) {
        self.measure_where(device, reference, during, |_| true);
    }

    /// As [`Self::measure`], but only at those of the device's stated times that `count`.
    pub fn measure_where(
        &mut self,
        device: Placement,
        reference: Placement,
        during: Span<CommonTime>,
        counts: impl Fn(DeviceTime) -> bool,
    ) {
        for piece in device.truth.pieces() {
            let Some(span) = piece.common_span().intersection(during) else { continue };
            for index in 0..(span.seconds() / SPACING_S) as u64 {
                let moment = span.start.plus_seconds((index as f64 + 0.5) * SPACING_S);
                let time = piece.to_device(moment);
                if !counts(time) {
                    continue;
                }
                let error_s = device.place(time).seconds_since(reference.place_moment(moment));
                let claim_s = device.fitted.map_or(f64::INFINITY, |map| map.uncertainty_s(time));
                self.errors_s.push(error_s.abs());
                self.claims_s.push(claim_s);
            }
        }
    }

    /// Adds all that `other` measured.
    pub fn extend_from(&mut self, other: &Self) {
        self.errors_s.extend(&other.errors_s);
        self.claims_s.extend(&other.claims_s);
    }

    /// The size of each error and the bound claimed for it, in seconds.
    pub fn with_claims(&self) -> impl Iterator<Item = (f64, f64)> {
        self.errors_s.iter().copied().zip(self.claims_s.iter().copied())
    }

    /// The summary, or `None` if nothing was measured.
    pub fn score(&self) -> Option<Score> {
        let count = self.errors_s.len();
        let share = |matching: usize| matching as f64 / count as f64;
        let pairs = self.errors_s.iter().zip(&self.claims_s);
        (count > 0).then(|| Score {
            median_s: quantile(&self.errors_s, 0.5),
            p95_s: quantile(&self.errors_s, 0.95),
            within_one_sample: share(self.errors_s.iter().filter(|&&e| e <= SAMPLE_S).count()),
            median_claim_s: quantile(&self.claims_s, 0.5),
            // A microsecond is allowed, because stored times are rounded.
            within_claim: share(pairs.filter(|&(error, claim)| *error <= claim + 1e-6).count()),
        })
    }
}

/// The smallest value that at least `share` of `values` do not exceed.
fn quantile(values: &[f64], share: f64) -> f64 {
    let rank = (share * values.len() as f64).ceil() as usize;
    *values.to_vec().select_nth_unstable_by(rank - 1, f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use instep_model::Knot;

    use super::*;

    fn map(pieces: &[[(f64, f64); 2]], bound_s: f64) -> ClockMap {
        let knot = |(device, common)| Knot {
            device: DeviceTime::from_seconds(device),
            common: CommonTime::from_seconds(common),
            uncertainty_s: Some(bound_s),
        };
        ClockMap::new(pieces.iter().map(|piece| piece.map(knot).to_vec()).collect()).unwrap()
    }

    fn score(device: Placement, reference: Placement) -> Option<Score> {
        let mut errors = Errors::default();
        let during = Span::new(CommonTime::from_seconds(0.0), CommonTime::from_seconds(200.0));
        errors.measure(device, reference, during);
        errors.score()
    }

    #[test]
    fn a_missed_loss_shows_in_the_tail_and_breaks_the_claim() {
        let exact = map(&[[(0.0, 0.0), (200.0, 200.0)]], 0.0);
        let truth = map(&[[(0.0, 0.0), (90.0, 90.0)], [(90.0, 95.0), (100.0, 105.0)]], 0.0);
        let fitted = map(&[[(0.0, 0.01), (100.0, 100.01)]], 0.02);
        let score = score(Placement::fitted(&truth, &fitted), Placement::stated(&exact)).unwrap();
        assert!((score.median_s - 0.01).abs() < 1e-6 && (score.p95_s - 4.99).abs() < 1e-6);
        assert_eq!((score.within_one_sample, score.within_claim), (0.9, 0.9));
        assert_eq!(score.median_claim_s, 0.02);
    }

    #[test]
    fn errors_are_against_the_reference_even_where_it_did_not_record() {
        let reference =
            map(&[[(3600.0, 0.0), (3620.0, 20.0)], [(3620.0, 30.0), (3640.0, 50.0)]], 0.0);
        let reopened =
            map(&[[(3600.0, 3600.0), (3620.0, 3620.0)], [(3620.0, 3630.0), (3640.0, 3650.0)]], 0.0);
        let reference = Placement::fitted(&reference, &reopened);
        let truth = map(&[[(0.0, 0.0), (100.0, 100.0)]], 0.0);
        let fitted = map(&[[(0.0, 3600.0), (100.0, 3700.0)]], 0.0);
        assert_eq!(score(Placement::fitted(&truth, &fitted), reference).unwrap().within_claim, 1.0);
        let stated = score(Placement::stated(&truth), reference).unwrap();
        assert_eq!((stated.median_s, stated.median_claim_s), (3600.0, f64::INFINITY));
    }

    #[test]
    fn nothing_measured_gives_no_score() {
        let later = map(&[[(500.0, 500.0), (600.0, 600.0)]], 0.0);
        assert_eq!(score(Placement::stated(&later), Placement::stated(&later)), None);
    }
}
