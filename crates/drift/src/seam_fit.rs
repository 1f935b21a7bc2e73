//! Measures a small step of a clock by fitting the two clocks again, with a jump at the seam.
//!
//! A fit that allows no jump spreads a step of 0.1 s over the rate and the wander, and hides most of
//! it. The contrasts between like gaits still hold the step, whatever clocks they were measured on.

use crate::tuning::{LEAST_SEAM_SIGMA_S, SEAM_FIT_WIDENING};
use crate::typed::{
    Clock, Cut, DeviceSeconds, GaitLag, Moment, Observation, Partner, compare_gaits, fit,
};
use crate::{Freedom, Seam};

/// How far `own`'s clock was set ahead at `seam`, and the standard deviation of that. `lags` are
/// those of the two as they stand.
pub(crate) fn measure_step(
    own: Partner,
    seam: &Seam,
    partner: Partner,
    lags: &[GaitLag],
) -> (f64, f64) {
    let mut clocks = [own.clock.clone(), partner.clock.clone()];
    let cut = Cut::clock_step(seam, seam.sigma_s);
    let at = cut.at;
    clocks[0].insert_cut(cut, 0.0);
    let first = fit_step(&mut clocks, at, lags);
    if first.0 < seam.size_s() / 4.0 {
        return first;
    }
    // Gaits whose lags were too far apart to be compared are now within reach.
    let [own, partner] = [(own.trace, &clocks[0]), (partner.trace, &clocks[1])]
        .map(|(trace, clock)| Partner { trace, clock });
    let lags = compare_gaits(own, partner, &[]);
    fit_step(&mut clocks, at, &lags)
}

/// Fits both `clocks`, and gives the step of the first at its cut `at`.
fn fit_step(clocks: &mut [Clock; 2], at: DeviceSeconds, lags: &[GaitLag]) -> (f64, f64) {
    // A stretch of gait that holds the seam has a lag of neither side, and the fit rejects it.
    let mut observations: Vec<Observation> = lags.iter().map(observation).collect();
    for (index, clock) in clocks.iter().enumerate() {
        let known = clock.cuts().iter().enumerate();
        let known = known.filter(|(_, cut)| cut.search.is_none() && (index, cut.at) != (0, at));
        observations.extend(known.map(|(number, cut)| {
            let sigma_s = cut.step_sigma_s.unwrap_or(LEAST_SEAM_SIGMA_S.get());
            Observation::jump(index, cut.at, clock.cut_size_s(number), sigma_s)
        }));
    }
    let freedom = |clock: &Clock| match clock.mean_rate() == 0.0 {
        true => Freedom::Reference,
        false => Freedom::UNKNOWN_RATE,
    };
    let freedoms = [freedom(&clocks[0]), freedom(&clocks[1])];
    let fitted = fit(clocks, &freedoms, &[1.0], &observations);
    let sigma_s = fitted.sigma_s(clocks, &Observation::jump(0, at, 0.0, 1.0).moments);
    (-clocks[0].cut_size_s(clocks[0].segment(at) - 1), SEAM_FIT_WIDENING.get() * sigma_s)
}

/// The only unknown lag is the one between the two body sites.
fn observation(lag: &GaitLag) -> Observation {
    let moments = lag.terms.iter().flat_map(|&(time, partner_time, weight)| {
        Moment::difference((0, time), (1, partner_time))
            .map(|moment| Moment { weight: moment.weight * weight, ..moment })
    });
    let lags = Vec::from_iter(lag.has_site_lag.then_some((0, 1.0)));
    Observation { moments: moments.collect(), lags, value_s: lag.value_s, sigma_s: lag.sigma_s }
}
