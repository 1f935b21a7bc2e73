//! Fits many clocks at once to everything that is known about them, and keeps the errors.
//!
//! All observations are linear in the clocks' parameters, so this is weighted least squares with
//! Gaussian priors. Reweighting by Student's t lets a few wrong observations go.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use rayon::prelude::*;

use self::sparse::{Equations, Factor, Terms, merged};
use crate::tuning::{
    HIGH_WANDER_PPM, LOOSE_OFFSET_S, LOW_WANDER_PPM, MIDDLE_WANDER_PPM, REWEIGHTINGS,
    STUDENT_DEGREES, WANDER_MEMORY_S,
};
use crate::typed::{Clock, CommonSeconds, DeviceSeconds};

mod sparse;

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
    pub time: DeviceSeconds,
    /// Its weight.
    pub weight: f64,
}

impl Moment {
    /// The terms of "the common time of `first` less that of `second`", each a clock and a time.
    pub fn difference(first: (usize, DeviceSeconds), second: (usize, DeviceSeconds)) -> [Self; 2] {
        [(first, 1.0), (second, -1.0)].map(|((clock, time), weight)| Self { clock, time, weight })
    }
}

impl Observation {
    /// That `first` comes `value_s` after `second` on the common time.
    pub fn apart(
        first: (usize, DeviceSeconds),
        second: (usize, DeviceSeconds),
        value_s: f64,
        sigma_s: f64,
    ) -> Self {
        Self {
            moments: Moment::difference(first, second).to_vec(),
            lags: Vec::new(),
            value_s,
            sigma_s,
        }
    }

    /// That `clock` jumps by `size_s` at the cut that it has at `at`.
    pub fn jump(clock: usize, at: DeviceSeconds, size_s: f64, sigma_s: f64) -> Self {
        const BESIDE_S: f64 = 1e-5;
        Self::apart(
            (clock, at + BESIDE_S),
            (clock, at - BESIDE_S),
            size_s + 2.0 * BESIDE_S,
            sigma_s,
        )
    }
}

/// Which parameters of a clock may change.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Freedom {
    /// None.
    Fixed,
    /// Only the sizes of its jumps: it defines the common time.
    Reference,
    /// Its offsets; it runs at the common rate.
    Offsets,
    /// Its offsets, its wander, and its rate, which has this prior.
    All {
        /// The expected seconds to add per second.
        rate: f64,
        /// The standard deviation about that.
        rate_sigma: f64,
    },
}

impl Freedom {
    /// Free, with the prior for a crystal of which nothing is known. Most are within 50 ppm, but
    /// 310 ppm has been reported from a home study (Ye 2024), and the bound is to hold to 1000.
    pub const UNKNOWN_RATE: Self = Self::All { rate: 0.0, rate_sigma: 4e-4 };
}

/// The errors of fitted clocks.
#[derive(Debug, Clone)]
pub struct Fit {
    layouts: Layouts,
    /// `None` if the equations had no solution.
    factor: Option<Factor>,
    cost: f64,
    /// How many standard deviations each observation is from the fit.
    pub misfits: Vec<f64>,
}

impl Fit {
    /// Whether the equations had no solution, so that the clocks were left as they were.
    #[doc(hidden)]
    pub fn has_failed(&self) -> bool {
        self.factor.is_none()
    }

    /// Twice the negative log of the marginal likelihood, up to a constant.
    #[doc(hidden)]
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The standard deviation of a weighted sum of common times on the fitted `clocks`.
    pub fn sigma_s(&self, clocks: &[impl Borrow<Clock>], moments: &[Moment]) -> f64 {
        let terms = gradient(&self.layouts, clocks, moments);
        let loose = || terms.iter().map(|term| (term.1 * LOOSE_OFFSET_S.get()).powi(2)).sum();
        self.factor.as_ref().map_or_else(loose, |factor| factor.variance(&terms)).max(0.0).sqrt()
    }
}

/// Fits `clocks` in place. `lag_sigmas_s` holds the prior spread of each unknown lag, about zero.
pub fn fit(
    clocks: &mut [Clock],
    freedoms: &[Freedom],
    lag_sigmas_s: &[f64],
    observations: &[Observation],
) -> Fit {
    let mut unknowns = lag_sigmas_s.len();
    let free = clocks.iter().zip(freedoms).enumerate().filter(|(_, of)| *of.1 != Freedom::Fixed);
    let layouts: Layouts = free
        .map(|(index, (clock, freedom))| (index, Layout::new(clock, *freedom, &mut unknowns)))
        .collect();
    let mut rows: Vec<Row> =
        observations.iter().map(|o| Row::observed(&layouts, clocks, o)).collect();
    rows.extend(
        lag_sigmas_s
            .iter()
            .enumerate()
            .map(|(lag, &sigma)| Row::prior(vec![(lag, 1.0)], 0.0, sigma)),
    );
    let mut wanted = Vec::new();
    for (&index, layout) in &layouts {
        layout.add_priors(&clocks[index], freedoms[index], &mut rows);
        wanted.extend(layout.unknowns_of_each_moment(&clocks[index]));
    }
    let terms: Vec<&Terms> = rows.iter().map(|row| row.terms.as_slice()).collect();
    let equations = Equations::new(unknowns, &terms, &wanted);

    let fits: Vec<_> = [LOW_WANDER_PPM.get(), MIDDLE_WANDER_PPM.get(), HIGH_WANDER_PPM.get()]
        .par_iter()
        .map(|ppm| solve(&rows, &equations, unknowns, ppm * 1e-6))
        .collect();
    let best = fits.into_iter().flatten().min_by(|a, b| a.cost.total_cmp(&b.cost));
    let Some(solved) = best else {
        // Only numbers that are not finite get here. The clocks stay, with no claim to accuracy.
        let misfits = vec![f64::INFINITY; observations.len()];
        return Fit { layouts, factor: None, cost: f64::INFINITY, misfits };
    };
    for (&index, layout) in &layouts {
        layout.apply(&solved.change, &mut clocks[index]);
    }
    let misfits =
        rows[..observations.len()].iter().map(|row| row.misfit(&solved.change, 0.0)).collect();
    Fit { layouts, factor: Some(solved.factor), cost: solved.cost, misfits }
}

/// The layout of each clock that is not fixed, by its index.
type Layouts = BTreeMap<usize, Layout>;

/// Where one clock's free parameters are among the unknowns.
#[derive(Debug, Clone)]
struct Layout {
    offsets: Vec<Option<usize>>,
    /// The rate; the wander knots after the first follow it.
    rate: Option<usize>,
}

impl Layout {
    fn new(clock: &Clock, freedom: Freedom, unknowns: &mut usize) -> Self {
        let mut take = |count: usize| {
            *unknowns += count;
            *unknowns - count
        };
        let is_free = |segment| freedom != Freedom::Reference || segment > 0;
        Self {
            offsets: (0..clock.offsets.len())
                .map(|segment| is_free(segment).then(|| take(1)))
                .collect(),
            rate: matches!(freedom, Freedom::All { .. }).then(|| take(clock.wander.len())),
        }
    }

    fn add_priors(&self, clock: &Clock, freedom: Freedom, rows: &mut Vec<Row>) {
        rows.extend(
            self.offsets
                .iter()
                .flatten()
                .map(|&at| Row::prior(vec![(at, 1.0)], 0.0, LOOSE_OFFSET_S.get())),
        );
        let (Some(first), Freedom::All { rate, rate_sigma }) = (self.rate, freedom) else { return };
        let rate_prior = Row::prior(vec![(first, 1.0)], rate - clock.rate, rate_sigma);
        rows.push(Row { kind: RowKind::Robust, ..rate_prior });
        // The slope of the wander is a stationary first-order autoregression.
        let step = clock.wander_step_s();
        for knot in 1..clock.wander.len() {
            let memory = if knot == 1 { 0.0 } else { (-step / WANDER_MEMORY_S.get()).exp() };
            let weights = [1.0 / step, -(1.0 + memory) / step, memory / step];
            let terms = weights.into_iter().zip((1..=knot).rev());
            let now: f64 = terms.clone().map(|(weight, knot)| weight * clock.wander[knot]).sum();
            let terms = terms.map(|(weight, knot)| (first + knot, weight)).collect();
            rows.push(Row {
                terms,
                residual: -now,
                sigma: (1.0 - memory * memory).sqrt(),
                kind: RowKind::Wander,
            });
        }
    }

    /// Each set of unknowns that a common time of `clock` may depend on. Bounds ask for them all.
    fn unknowns_of_each_moment(&self, clock: &Clock) -> Vec<Vec<usize>> {
        let Some(rate) = self.rate else { return Vec::new() };
        let mut sets = Vec::new();
        for (segment, &offset) in self.offsets.iter().enumerate() {
            let span = clock.segment_span(segment);
            for knot in clock.wander_knot(span.start).0..=clock.wander_knot(span.end).0 {
                sets.push([rate, rate + knot, rate + knot + 1].into_iter().chain(offset).collect());
            }
        }
        sets
    }

    fn apply(&self, change: &[f64], clock: &mut Clock) {
        for (offset, at) in clock.offsets.iter_mut().zip(&self.offsets) {
            *offset += at.map_or(0.0, |at| change[at]);
        }
        if let Some(first) = self.rate {
            clock.rate += change[first];
            (1..clock.wander.len()).for_each(|knot| clock.wander[knot] += change[first + knot]);
        }
    }
}

/// How a weighted sum of common times changes with each unknown.
fn gradient(
    layouts: &Layouts,
    clocks: &[impl Borrow<Clock>],
    moments: &[Moment],
) -> Vec<(usize, f64)> {
    let mut terms = Vec::new();
    for moment in moments {
        let Some(layout) = layouts.get(&moment.clock) else { continue };
        let clock: &Clock = clocks[moment.clock].borrow();
        terms.extend(layout.offsets[clock.segment(moment.time)].map(|at| (at, moment.weight)));
        if let Some(first) = layout.rate {
            terms.push((first, moment.weight * (moment.time - clock.span().start)));
            let (knot, along) = clock.wander_knot(moment.time);
            terms.extend((knot > 0).then_some((first + knot, moment.weight * (1.0 - along))));
            terms.push((first + knot + 1, moment.weight * along));
        }
    }
    merged(terms)
}

/// One equation for the change in the unknowns: `Σ terms × change = residual ± sigma`.
struct Row {
    terms: Vec<(usize, f64)>,
    residual: f64,
    sigma: f64,
    kind: RowKind,
}

#[derive(PartialEq)]
enum RowKind {
    Gaussian,
    Robust,
    /// Its sigma is in units of the spread of the wander.
    Wander,
}

impl Row {
    fn prior(terms: Vec<(usize, f64)>, residual: f64, sigma: f64) -> Self {
        Self { terms, residual, sigma, kind: RowKind::Gaussian }
    }

    fn observed(layouts: &Layouts, clocks: &[Clock], observation: &Observation) -> Self {
        let common = |moment: &Moment| clocks[moment.clock].common(moment.time);
        let origin = observation.moments.first().map_or(CommonSeconds::default(), common);
        let now: f64 = observation.moments.iter().map(|m| m.weight * (common(m) - origin)).sum();
        let mut terms = gradient(layouts, clocks, &observation.moments);
        terms.extend(&observation.lags);
        Self {
            terms,
            residual: observation.value_s - now,
            sigma: observation.sigma_s,
            kind: RowKind::Robust,
        }
    }

    fn sigma(&self, wander: f64) -> f64 {
        if self.kind == RowKind::Wander { self.sigma * wander } else { self.sigma }
    }

    fn misfit(&self, change: &[f64], wander: f64) -> f64 {
        let explained: f64 = self.terms.iter().map(|&(at, weight)| weight * change[at]).sum();
        (self.residual - explained) / self.sigma(wander)
    }
}

struct Solved {
    change: Vec<f64>,
    factor: Factor,
    /// Twice the negative log of the marginal likelihood, up to a constant.
    cost: f64,
}

fn solve(rows: &[Row], equations: &Equations, unknowns: usize, wander: f64) -> Option<Solved> {
    let mut solved: Option<Solved> = None;
    for _ in 0..REWEIGHTINGS.get() {
        let (mut weights, mut target) = (Vec::with_capacity(rows.len()), vec![0.0; unknowns]);
        for row in rows {
            let misfit = solved
                .as_ref()
                .filter(|_| row.kind == RowKind::Robust)
                .map_or(0.0, |s| row.misfit(&s.change, wander));
            let trust = ((STUDENT_DEGREES.get() + 1.0) / (STUDENT_DEGREES.get() + misfit * misfit))
                .min(1.0);
            let weight = trust / row.sigma(wander).powi(2);
            row.terms.iter().for_each(|&(at, term)| target[at] += weight * term * row.residual);
            weights.push(weight);
        }
        let factor = equations.factor(&weights)?;
        let change = factor.solve(&target);
        let row_cost = |row: &Row| {
            let square = row.misfit(&change, wander).powi(2);
            match row.kind {
                RowKind::Gaussian => square,
                RowKind::Robust => {
                    (STUDENT_DEGREES.get() + 1.0) * (square / STUDENT_DEGREES.get()).ln_1p()
                }
                RowKind::Wander => square + 2.0 * wander.ln(),
            }
        };
        let cost = rows.iter().map(row_cost).sum::<f64>() + factor.ln_determinant();
        solved = Some(Solved { change, factor, cost });
    }
    solved.filter(|solved| solved.cost.is_finite())
}

#[cfg(test)]
mod tests {
    use crate::{Clock, Cut, Freedom, Moment, Observation, fit};

    const FREEDOMS: [Freedom; 2] = [Freedom::Fixed, Freedom::UNKNOWN_RATE];

    fn truth(time: f64) -> f64 {
        time + 3.0 + 4e-4 * time + if time > 5000.0 { 20.0 } else { 0.0 }
    }

    #[test]
    fn recovers_rate_and_jump_despite_a_wrong_observation() {
        let mut clocks = [Clock::stated(0.0..10_000.0), Clock::stated(0.0..10_000.0)];
        clocks[1].insert_cut(Cut::exact(5000.0), 19.0);
        let mut observations: Vec<_> = (0..40)
            .map(|index| 110.0 + 250.0 * f64::from(index))
            .map(|time| Observation::apart((1, time), (0, truth(time)), 0.0, 0.005))
            .collect();
        observations[30].value_s = 0.5;
        let fitted = fit(&mut clocks, &FREEDOMS, &[], &observations);
        assert!((clocks[1].mean_rate() - 4e-4).abs() < 1e-6);
        assert!((clocks[1].cut_size_s(0) - 20.0).abs() < 0.002);
        assert!(fitted.misfits[30] > 50.0 && !fitted.typed.has_failed());
    }

    #[test]
    fn a_fit_with_no_solution_says_so_and_leaves_the_clocks() {
        let mut clocks = [Clock::stated(0.0..10_000.0), Clock::stated(0.0..10_000.0)];
        let observation = Observation::apart((1, 0.0), (0, 3.0), f64::NAN, 0.002);
        assert!(fit(&mut clocks, &FREEDOMS, &[], &[observation]).typed.has_failed());
        assert_eq!(clocks[1].common(500.0), 500.0);
    }

    #[test]
    fn the_error_grows_away_from_a_lone_observation() {
        let mut clocks = [Clock::stated(0.0..10_000.0), Clock::stated(0.0..10_000.0)];
        let fitted =
            fit(&mut clocks, &FREEDOMS, &[], &[Observation::apart((1, 0.0), (0, 3.0), 0.0, 0.002)]);
        let sigma = |time| fitted.sigma_s(&clocks, &Moment::difference((1, time), (0, time)));
        assert!((sigma(0.0) - 0.002).abs() < 1e-5);
        assert!((sigma(10_000.0) - 4.0).abs() < 0.01);
    }
}
