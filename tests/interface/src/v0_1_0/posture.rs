// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_posture::{Direction, POSTURE, Posture, PostureSettings, Postures, TURNS, Turn, TurnSettings, find_turns, unwrap_degrees};
fn _Direction_shape(it: Direction) { match &it { Direction::X => {}, Direction::Y => {}, Direction::Z => {}, Direction::MinusX => {}, Direction::MinusY => {}, Direction::MinusZ => {} } }
fn _Direction_is(it: Direction) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Eq + JsonSchema + PartialEq + Serialize { it }
const _: instep_stage::Plugin = POSTURE;
fn _Posture_shape(it: Posture) { match &it { Posture::Lying => {}, Posture::Sitting => {}, Posture::Standing => {}, Posture::Upright => {}, _ => {} } }
const _: fn(Posture, Posture) -> bool = Posture::counts_as;
fn _Posture_is(it: Posture) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Eq + JsonSchema + Ord + PartialEq + PartialOrd + Serialize { it }
fn _PostureSettings_shape(it: PostureSettings) { match &it { PostureSettings { trunk, thigh, trunk_up, thigh_up, lying_deg, sitting_deg, .. } => types!(trunk: Option<String>, thigh: Option<String>, trunk_up: Option<Direction>, thigh_up: Option<Direction>, lying_deg: f64, sitting_deg: f64) } }
fn _PostureSettings_is(it: PostureSettings) -> impl AutoTraits + Clone + Debug + Default + DeserializeOwned + JsonSchema + PartialEq + Serialize + instep_stage::Parameters + instep_stage::Stage { it }
const _: fn(&dyn instep_stage::Day, &PostureSettings) -> Result<Postures, instep_stage::StageError> = Postures::of;
const _: fn(&Postures, f64) -> Option<Posture> = Postures::at;
const _: fn(&Postures) -> &[instep_model::Finding] = Postures::findings;
fn _Postures_is(it: Postures) -> impl AutoTraits + Clone + Debug + Default { it }
const _: instep_stage::Plugin = TURNS;
fn _Turn_shape(it: Turn) { match &it { Turn { rows, angle_deg, peak_deg_s, .. } => types!(rows: std::ops::Range<usize>, angle_deg: f64, peak_deg_s: f64) } }
fn _Turn_is(it: Turn) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _TurnSettings_shape(it: TurnSettings) { match &it { TurnSettings { device, min_angle_deg, max_duration_s, .. } => types!(device: Option<String>, min_angle_deg: f64, max_duration_s: f64) } }
fn _TurnSettings_is(it: TurnSettings) -> impl AutoTraits + Clone + Debug + Default + DeserializeOwned + JsonSchema + PartialEq + Serialize + instep_stage::Parameters + instep_stage::Stage { it }
const _: fn(&[f64], f64, &TurnSettings) -> Vec<Turn> = find_turns;
const _: fn(&mut [f64]) = unwrap_degrees;
