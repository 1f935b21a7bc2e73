//! The joint fit, in plain seconds.

use super::Clock;
use crate::Freedom;
use crate::typed::{self, Seconds};

/// A measured sum of common times: `Σ weight × common(moment) + Σ weight × lag = value_s`.
/// The weights add up to zero.
#[derive(Debug, Clone)]
pub struct Observation {
    /// The terms of the sum.
    pub moments: Vec<Moment>,
    /// The index and weight of each unknown lag, such as that of a body site, which adds to it.
    pub lags: Vec<(usize, f64)>,
    /// What was measured.
    pub value_s: f64,
    /// Its standard deviation.
    pub sigma_s: f64,
}

/// A weighted time on one clock.
#[derive(Debug, Clone, Copy)]
pub struct Moment {
    /// The index of the clock.
    pub clock: usize,
    /// The time on it.
    pub time: f64,
    /// Its weight.
    pub weight: f64,
}

impl Moment {
    /// The terms of "the common time of `first` less that of `second`", each a clock and a time.
    pub fn difference(first: (usize, f64), second: (usize, f64)) -> [Self; 2] {
        let [first, second] = [first, second].map(|(clock, time)| (clock, Seconds::new(time)));
        typed::Moment::difference(first, second).map(Self::of)
    }

    fn of(typed::Moment { clock, time, weight }: typed::Moment) -> Self {
        Self { clock, time: time.unix_s(), weight }
    }

    fn typed(&self) -> typed::Moment {
        typed::Moment { clock: self.clock, time: Seconds::new(self.time), weight: self.weight }
    }
}

impl Observation {
    /// That `first` comes `value_s` after `second` on the common time.
    pub fn apart(first: (usize, f64), second: (usize, f64), value_s: f64, sigma_s: f64) -> Self {
        let [first, second] = [first, second].map(|(clock, time)| (clock, Seconds::new(time)));
        Self::of(typed::Observation::apart(first, second, value_s, sigma_s))
    }

    /// That `clock` jumps by `size_s` at the cut that it has at `at`.
    pub fn jump(clock: usize, at: f64, size_s: f64, sigma_s: f64) -> Self {
        Self::of(typed::Observation::jump(clock, Seconds::new(at), size_s, sigma_s))
    }

    fn of(typed::Observation { moments, lags, value_s, sigma_s }: typed::Observation) -> Self {
        Self { moments: moments.into_iter().map(Moment::of).collect(), lags, value_s, sigma_s }
    }

    fn typed(&self) -> typed::Observation {
        let (moments, lags) = (self.moments.iter().map(Moment::typed).collect(), self.lags.clone());
        typed::Observation { moments, lags, value_s: self.value_s, sigma_s: self.sigma_s }
    }
}

/// The errors of fitted clocks.
#[derive(Debug, Clone)]
pub struct Fit {
    pub(crate) typed: typed::Fit,
    /// How many standard deviations each observation is from the fit.
    pub misfits: Vec<f64>,
}

impl Fit {
    /// The standard deviation of a weighted sum of common times on the fitted `clocks`.
    pub fn sigma_s(&self, clocks: &[Clock], moments: &[Moment]) -> f64 {
        let clocks: Vec<_> = clocks.iter().map(|clock| &clock.typed).collect();
        self.typed.sigma_s(&clocks, &Vec::from_iter(moments.iter().map(Moment::typed)))
    }
}

/// Fits `clocks` in place. `lag_sigmas_s` holds the prior spread of each unknown lag, about zero.
pub fn fit(
    clocks: &mut [Clock],
    freedoms: &[Freedom],
    lag_sigmas_s: &[f64],
    observations: &[Observation],
) -> Fit {
    let mut fitted: Vec<_> = clocks.iter().map(|clock| clock.typed.clone()).collect();
    let observations: Vec<_> = observations.iter().map(Observation::typed).collect();
    let typed = typed::fit(&mut fitted, freedoms, lag_sigmas_s, &observations);
    clocks.iter_mut().zip(fitted).for_each(|(clock, fitted)| *clock = Clock::of(fitted));
    Fit { misfits: typed.misfits.clone(), typed }
}
