// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_freeze::{Candidate, Cohort, Evaluation, FrameScores, FreezeError, Label, Labels, Method, Model, Outcome, PLUGIN, Preset, Scores};
fn _Candidate_shape(it: Candidate) { match &it { Candidate::Preset(_0) => types!(_0: Preset), Candidate::Method(_0) => types!(_0: Method), Candidate::Model(_0) => types!(_0: std::sync::Arc<Model>), _ => {} } }
const _: fn() -> Vec<Candidate> = Candidate::all;
const _: fn(&Candidate) -> &'static str = Candidate::name;
fn _Candidate_is(it: Candidate) -> impl AutoTraits + Clone + Debug { it }
const _: fn(Labels, Vec<String>) -> Cohort = Cohort::new;
const _: fn(&mut Cohort, &dyn instep_stage::Day) -> Result<(), FreezeError> = Cohort::add;
const _: fn(&Cohort) -> &[String] = Cohort::subjects;
const _: fn(&Cohort, &[Candidate]) -> Vec<instep_model::Finding> = Cohort::findings;
fn _Cohort_is(it: Cohort) -> impl AutoTraits + Debug { it }
fn _Evaluation_shape(it: Evaluation) { match &it { Evaluation { outcomes, findings, failures, .. } => types!(outcomes: Vec<Outcome>, findings: Vec<instep_model::Finding>, failures: Vec<instep_model::Finding>) } }
const _: fn(&Evaluation) -> Vec<instep_stage::Section> = Evaluation::sections;
const _: fn(&Cohort, &[Candidate]) -> Evaluation = Evaluation::of;
const _: fn(&Evaluation) -> String = Evaluation::to_json;
fn _Evaluation_is(it: Evaluation) -> impl AutoTraits + Clone + Debug + Serialize { it }
fn _FrameScores_shape(it: FrameScores) { match &it { FrameScores { sensitivity, specificity, precision, f1, .. } => types!(sensitivity: Option<f64>, specificity: Option<f64>, precision: Option<f64>, f1: Option<f64>) } }
fn _FrameScores_is(it: FrameScores) -> impl AutoTraits + Clone + Debug + PartialEq + Serialize { it }
fn _FreezeError_is(it: FreezeError) -> impl AutoTraits + Clone + Debug + Display + Eq + From<instep_stage::StageError> + PartialEq + std::error::Error { it }
fn _Label_shape(it: Label) { match &it { Label::Freeze => {}, Label::Annotated => {}, Label::Ignore => {}, _ => {} } }
fn _Label_is(it: Label) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq + std::str::FromStr<Err = FreezeError> { it }
const _: fn(&mut Labels, &str, &str, Label, (f64, f64)) -> Result<(), FreezeError> = Labels::add;
fn _Labels_patients(a: &Labels) -> impl Iterator<Item = &str> { Labels::patients(a) }
fn _Labels_is(it: Labels) -> impl AutoTraits + Clone + Debug + Default { it }
fn _Method_shape(it: Method) { match &it { Method::Linear => {}, Method::Rbf => {}, Method::CausalLinear => {}, Method::CausalRbf => {}, Method::YeLinear => {}, Method::YeRbf => {}, _ => {} } }
fn _Method_ALL() -> &'static [Method] { const { Method::ALL } }
const _: fn(Method) -> &'static str = Method::name;
fn _Method_is(it: Method) -> impl AutoTraits + Clone + Copy + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize { it }
const _: fn(&Model) -> String = Model::to_c_header;
const _: fn(&Cohort, Method) -> Result<Model, FreezeError> = Model::train;
const _: fn(&Path) -> Result<Model, FreezeError> = Model::load;
const _: fn(&Model) -> String = Model::to_json;
const _: fn(&Model) -> &[String] = Model::devices;
const _: fn(&Model) -> bool = Model::is_causal;
const _: fn(&Model) -> f64 = Model::delay_s;
fn _Model_is(it: Model) -> impl AutoTraits + Clone + Debug + Display + PartialEq { it }
fn _Outcome_shape(it: Outcome) { match &it { Outcome { detector, live, devices, pooled, subjects, .. } => types!(detector: String, live: bool, devices: Vec<String>, pooled: Scores, subjects: std::collections::BTreeMap<String, Scores>) } }
const _: fn(&Outcome) -> Vec<String> = Outcome::cells;
const _: fn() -> Vec<&'static str> = Outcome::headings;
fn _Outcome_is(it: Outcome) -> impl AutoTraits + Clone + Debug + Serialize { it }
const _: instep_stage::Plugin = PLUGIN;
fn _Preset_shape(it: Preset) { match &it { Preset::Default => {}, Preset::MooreBaechlin => {}, Preset::Ye => {}, _ => {} } }
fn _Preset_ALL() -> &'static [Preset] { const { Preset::ALL } }
const _: fn(Preset) -> &'static str = Preset::name;
fn _Preset_is(it: Preset) -> impl AutoTraits + Clone + Copy + Debug + Default + DeserializeOwned + Eq + JsonSchema + PartialEq + Serialize { it }
fn _Scores_shape(it: Scores) { match &it { Scores { scored_s, auroc, strict, tolerant, freezes, caught, caught_at_start, median_delay_s, median_later_delay_s, false_alarms, false_alarms_per_hour, .. } => types!(scored_s: f64, auroc: Option<f64>, strict: FrameScores, tolerant: FrameScores, freezes: usize, caught: usize, caught_at_start: usize, median_delay_s: Option<f64>, median_later_delay_s: Option<f64>, false_alarms: usize, false_alarms_per_hour: Option<f64>) } }
fn _Scores_is(it: Scores) -> impl AutoTraits + Clone + Debug + PartialEq + Serialize { it }
