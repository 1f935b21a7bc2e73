// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_sync::{DriftSettings, Hint, HintOutcome, RotationSettings, Sensor, Settings, Solution, SolvedDay, Trace, TraceBuilder, Track, solve};
fn _DriftSettings_shape(it: DriftSettings) { match &it { DriftSettings { max_drift_ppm, max_loss_s, step_delays_s, .. } => types!(max_drift_ppm: f64, max_loss_s: f64, step_delays_s: std::collections::BTreeMap<String, f64>) } }
fn _DriftSettings_is(it: DriftSettings) -> impl AutoTraits + Clone + Debug + Default + PartialEq { it }
fn _Hint_shape(it: Hint) { match &it { Hint::Rotation(_0) => types!(_0: instep_model::Span<instep_model::DeviceTime>), Hint::SameInstant { at, other, other_at, uncertainty_s } => types!(at: instep_model::DeviceTime, other: usize, other_at: instep_model::DeviceTime, uncertainty_s: f64), Hint::Offset { offset_s, uncertainty_s } => types!(offset_s: f64, uncertainty_s: f64), Hint::Loss { at, size_s } => types!(at: instep_model::DeviceTime, size_s: f64), Hint::Reference => {}, _ => {} } }
fn _Hint_is(it: Hint) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _HintOutcome_shape(it: HintOutcome) { match &it { HintOutcome::Applied => {}, HintOutcome::Contradicted(_0) => types!(_0: String), HintOutcome::Unmatched(_0) => types!(_0: String), _ => {} } }
fn _HintOutcome_is(it: HintOutcome) -> impl AutoTraits + Clone + Debug + Eq + PartialEq { it }
fn _RotationSettings_shape(it: RotationSettings) { match &it { RotationSettings { min_score, .. } => types!(min_score: f64) } }
fn _RotationSettings_is(it: RotationSettings) -> impl AutoTraits + Clone + Debug + Default + PartialEq { it }
fn _Sensor_shape(it: Sensor) { match &it { Sensor { device, trace } => types!(device: String, trace: instep_drift::Trace) } }
fn _Sensor_is(it: Sensor) -> impl AutoTraits + Clone + Debug { it }
fn _Settings_shape(it: Settings) { match &it { Settings { rotation, drift, reference, shared_clocks, .. } => types!(rotation: Option<RotationSettings>, drift: Option<DriftSettings>, reference: Option<String>, shared_clocks: Vec<Vec<String>>) } }
fn _Settings_is(it: Settings) -> impl AutoTraits + Clone + Debug + Default + PartialEq { it }
fn _Solution_shape(it: Solution) { match &it { Solution { alignments, hint_outcomes, .. } => types!(alignments: Vec<instep_model::Alignment>, hint_outcomes: Vec<Vec<HintOutcome>>) } }
const _: fn(&Solution, &[usize], instep_model::Span<instep_model::CommonTime>) -> SolvedDay = Solution::day;
fn _Solution_is(it: Solution) -> impl AutoTraits + Clone + Debug { it }
fn _SolvedDay_shape(it: SolvedDay) { match &it { SolvedDay { timing, alignments, .. } => types!(timing: instep_model::DayTiming, alignments: Vec<instep_model::Alignment>) } }
fn _SolvedDay_is(it: SolvedDay) -> impl AutoTraits + Clone + Debug { it }
fn _Trace_shape(it: Trace) -> instep_drift::Trace { it }
fn _TraceBuilder_shape(it: TraceBuilder) -> instep_drift::TraceBuilder { it }
fn _Track_shape(it: Track) { match &it { Track { clock, span, sensors, follows, hints, .. } => types!(clock: instep_model::ClockKind, span: instep_model::Span<instep_model::DeviceTime>, sensors: Vec<Sensor>, follows: Option<usize>, hints: Vec<Hint>) } }
const _: fn(instep_model::ClockKind, instep_model::Span<instep_model::DeviceTime>, Vec<Sensor>) -> Track = Track::new;
fn _Track_is(it: Track) -> impl AutoTraits + Clone + Debug { it }
const _: fn(&[Track], &Settings) -> Solution = solve;
