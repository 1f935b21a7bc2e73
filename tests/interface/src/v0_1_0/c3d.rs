// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_c3d::{C3dError, Marker, Trial};
fn _C3dError_is(it: C3dError) -> impl AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error { it }
fn _Marker_shape(it: Marker) { match &it { Marker { name, is_model_output, positions, .. } => types!(name: String, is_model_output: bool, positions: Vec<[f32; 3]>) } }
fn _Marker_is(it: Marker) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Trial_shape(it: Trial) { match &it { Trial { rate_hz, unit, markers, .. } => types!(rate_hz: f64, unit: String, markers: Vec<Marker>) } }
const _: fn(&Trial) -> Option<Vec<u8>> = Trial::to_c3d;
fn _Trial_new(a: f64, b: impl IntoIterator<Item = (String, Vec<[f32; 3]>)>) -> Trial { Trial::new(a, b) }
const _: fn(&[u8]) -> Result<Trial, C3dError> = Trial::read;
const _: fn(&Trial) -> usize = Trial::frames;
fn _Trial_is(it: Trial) -> impl AutoTraits + Clone + Debug + PartialEq { it }
