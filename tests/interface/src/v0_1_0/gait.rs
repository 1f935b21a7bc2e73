// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_gait::{Cohort, Measurements, PLUGIN, Trial, regress};
const _: fn(&mut Cohort, &str, &str, &[instep_stage::Table]) -> Result<(), instep_stage::StageError> = Cohort::add;
const _: fn(&Cohort, Trial) -> (instep_stage::Analysis, Measurements) = Cohort::trials;
const _: fn(&Cohort) -> instep_stage::Analysis = Cohort::signatures;
const _: fn(&Cohort) -> instep_stage::Analysis = Cohort::map;
fn _Cohort_is(it: Cohort) -> impl AutoTraits + Debug + Default { it }
fn _Measurements_new(a: impl IntoIterator<Item = impl Into<String>>) -> Measurements { Measurements::new(a) }
const _: fn(&mut Measurements, &str, Vec<f64>) = Measurements::push;
fn _Measurements_is(it: Measurements) -> impl AutoTraits + Clone + Debug + PartialEq { it }
const _: instep_stage::Plugin = PLUGIN;
fn _Trial_shape(it: Trial) { match &it { Trial::Day => {}, Trial::Bout => {}, _ => {} } }
fn _Trial_is(it: Trial) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq { it }
const _: fn(&Measurements, &Measurements, Option<&str>) -> Result<instep_stage::Analysis, instep_stage::StageError> = regress;
