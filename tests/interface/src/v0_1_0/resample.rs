// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_resample::{EvenRun, Resampler, next_step_outside, spread_bunches};
fn _EvenRun_new<'a>(a: &'a [i64], b: &'a mut [f32], c: usize) -> EvenRun<'a> { <EvenRun<'a>>::new(a, b, c) }
fn _EvenRun_rate_hz<'a>(a: &EvenRun<'a>) -> Option<f64> { <EvenRun<'a>>::rate_hz(a) }
fn _EvenRun_values_mut<'a, 'this>(a: &'this mut EvenRun<'a>) -> &'this mut [f32] { <EvenRun<'a>>::values_mut(a) }
fn _EvenRun_with_values<'a>(a: &EvenRun<'a>, b: Vec<f32>) -> EvenRun<'a> { <EvenRun<'a>>::with_values(a, b) }
fn _EvenRun_is<'a>(it: EvenRun<'a>) -> impl Debug + Send + Sync + Unpin + std::panic::RefUnwindSafe { it }
const _: fn(f64) -> Resampler = Resampler::new;
const _: fn(&Resampler, f64) -> f64 = Resampler::settling_s;
fn _Resampler_resample(a: &mut Resampler, b: &EvenRun<'_>, c: impl IntoIterator<Item = i64>, d: &mut [f32]) { Resampler::resample(a, b, c, d) }
fn _Resampler_is(it: Resampler) -> impl AutoTraits + Debug { it }
const _: fn(&[i64], usize, std::ops::RangeInclusive<i64>) -> Option<usize> = next_step_outside;
const _: fn(&mut [i64]) = spread_bunches;
