// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_clean::{AT_REST, Calibration, Calibrator, Clipping, Correction, Frozen, Limits, NonWear, Refusal, Spikes, StillWindow};
const _: std::ops::Range<f32> = AT_REST;
fn _Calibration_shape(it: Calibration) { match &it { Calibration { poses, error_before_m_s2, correction, .. } => types!(poses: usize, error_before_m_s2: Option<f64>, correction: Result<Correction, Refusal>) } }
fn _Calibration_is(it: Calibration) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Calibrator_shape(it: Calibrator) { match &it { Calibrator { min_poses, max_error_m_s2 } => types!(min_poses: usize, max_error_m_s2: f64) } }
const _: fn(&Calibrator, &[[f64; 3]]) -> Calibration = Calibrator::fit;
fn _Calibrator_is(it: Calibrator) -> impl AutoTraits + Clone + Copy + Debug + PartialEq { it }
fn _Clipping_shape(it: Clipping) { match &it { Clipping { min_range, usual_ranges } => types!(min_range: f32, usual_ranges: &'static [f32]) } }
const _: fn(&Clipping, &[f32], usize) -> Vec<std::ops::Range<usize>> = Clipping::find;
fn _Clipping_is(it: Clipping) -> impl AutoTraits + Clone + Copy + Debug + PartialEq { it }
fn _Correction_shape(it: Correction) { match &it { Correction { gain, offset_m_s2, error_after_m_s2, .. } => types!(gain: [f64; 3], offset_m_s2: [f64; 3], error_after_m_s2: f64) } }
const _: fn(&Correction, &mut [[f32; 3]]) = Correction::apply;
fn _Correction_is(it: Correction) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Frozen_shape(it: Frozen) { match &it { Frozen { min_duration_s, fine_step, at_rest } => types!(min_duration_s: f64, fine_step: f32, at_rest: std::ops::Range<f32>) } }
const _: fn(&Frozen, &[i64], &[f32], usize) -> Vec<std::ops::Range<usize>> = Frozen::find;
fn _Frozen_is(it: Frozen) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Limits_shape(it: Limits) { match &it { Limits { lowest, highest } => types!(lowest: f32, highest: f32) } }
const _: fn(Limits, &mut [f32], usize) -> Vec<std::ops::Range<usize>> = Limits::remove;
fn _Limits_is(it: Limits) -> impl AutoTraits + Clone + Copy + Debug + PartialEq { it }
fn _NonWear_shape(it: NonWear) { match &it { NonWear { min_still_s, max_range } => types!(min_still_s: f64, max_range: f64) } }
const _: fn(&NonWear, &[StillWindow]) -> Vec<[i64; 2]> = NonWear::find;
fn _NonWear_is(it: NonWear) -> impl AutoTraits + Clone + Copy + Debug + PartialEq { it }
fn _Refusal_shape(it: Refusal) { match &it { Refusal::TooFewPoses => {}, Refusal::PosesTooAlike => {}, Refusal::PoorFit => {}, _ => {} } }
fn _Refusal_is(it: Refusal) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq { it }
fn _Spikes_shape(it: Spikes) { match &it { Spikes { min_height, min_sharpness, max_samples } => types!(min_height: f32, min_sharpness: f32, max_samples: usize) } }
fn _Spikes_MOST_CHANNELS() -> usize { const { Spikes::MOST_CHANNELS } }
const _: fn(&Spikes, &[i64], &mut [f32], usize) -> Vec<std::ops::Range<usize>> = Spikes::remove;
fn _Spikes_is(it: Spikes) -> impl AutoTraits + Clone + Copy + Debug + PartialEq { it }
fn _StillWindow_shape(it: StillWindow) { match &it { StillWindow { times, mean, .. } => types!(times: [i64; 2], mean: [f64; 3]) } }
const _: fn(&[i64], &[[f32; 3]], &[std::ops::Range<usize>]) -> Vec<StillWindow> = StillWindow::all_in;
fn _StillWindow_is(it: StillWindow) -> impl AutoTraits + Clone + Debug + PartialEq { it }
