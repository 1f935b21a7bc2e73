// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_filter::{Band, CausalFilter, Design, DesignError, Family, Filter, MAX_ORDER};
fn _Band_shape(it: Band) { match &it { Band::LowPass { cutoff_hz } => types!(cutoff_hz: f64), Band::HighPass { cutoff_hz } => types!(cutoff_hz: f64), Band::BandPass { low_hz, high_hz } => types!(low_hz: f64, high_hz: f64), _ => {} } }
const _: fn(Band) -> (f64, f64) = Band::cutoffs_hz;
fn _Band_is(it: Band) -> impl AutoTraits + Clone + Copy + Debug + Display + PartialEq { it }
const _: fn(&mut CausalFilter, &mut [f64]) = CausalFilter::step;
fn _CausalFilter_is(it: CausalFilter) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Design_shape(it: Design) { match &it { Design { family, order, band, .. } => types!(family: Family, order: usize, band: Band) } }
const _: fn(Family, usize, Band) -> Result<Design, DesignError> = Design::new;
const _: fn(Design, f64) -> Option<Design> = Design::possible_at;
fn _Design_is(it: Design) -> impl AutoTraits + Clone + Copy + Debug + Display + PartialEq { it }
fn _DesignError_shape(it: DesignError) { match &it { DesignError::Order(_0) => types!(_0: usize), DesignError::Attenuation(_0) => types!(_0: f64), DesignError::Cutoff(_0) => types!(_0: f64), DesignError::CutoffTooLow(_0) => types!(_0: f64), DesignError::EmptyBand { low_hz, high_hz } => types!(low_hz: f64, high_hz: f64), DesignError::NotBelowNyquist { cutoff_hz, rate_hz } => types!(cutoff_hz: f64, rate_hz: f64), _ => {} } }
fn _DesignError_is(it: DesignError) -> impl AutoTraits + Clone + Copy + Debug + Display + PartialEq + std::error::Error { it }
fn _Family_shape(it: Family) { match &it { Family::Butterworth => {}, Family::Chebyshev2 { attenuation_db } => types!(attenuation_db: f64), _ => {} } }
fn _Family_is(it: Family) -> impl AutoTraits + Clone + Copy + Debug + PartialEq { it }
const _: fn(Design, f64) -> Result<Filter, DesignError> = Filter::new;
const _: fn(&Filter, &mut [f32], usize) = Filter::apply;
const _: fn(&Filter) -> CausalFilter = Filter::causal;
const _: fn(&Filter, f64) -> f64 = Filter::gain;
const _: fn(&Filter) -> f64 = Filter::settling_s;
fn _Filter_is(it: Filter) -> impl AutoTraits + Clone + Debug + PartialEq { it }
const _: usize = MAX_ORDER;
