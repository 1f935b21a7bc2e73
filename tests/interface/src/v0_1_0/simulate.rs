// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_simulate::{Capture, CapturedSensor, Day, DayTruth, Device, Errors, Fault, Gesture, Motion, PatientTruth, Placement, RecordedMotion, RecordingTruth, Scenario, Score, SimulateError, Simulation, Site, StudyTruth, write_study};
fn _Capture_shape(it: Capture) { match &it { Capture { device, day, clock, timing, span, sensors, follows, truth, .. } => types!(device: Device, day: usize, clock: instep_model::ClockKind, timing: instep_model::Timing, span: instep_model::Span<instep_model::DeviceTime>, sensors: Vec<CapturedSensor>, follows: Option<usize>, truth: instep_model::ClockMap) } }
const _: fn(&Capture, instep_model::DeviceTime) -> instep_model::CommonTime = Capture::true_time;
fn _Capture_is(it: Capture) -> impl AutoTraits + Clone + Debug { it }
fn _CapturedSensor_shape(it: CapturedSensor) { match &it { CapturedSensor { device, acc, .. } => types!(device: &'static str, acc: instep_model::Samples) } }
fn _CapturedSensor_is(it: CapturedSensor) -> impl AutoTraits + Clone + Debug { it }
fn _Day_shape(it: Day) { match &it { Day { length_s, .. } => types!(length_s: f64) } }
const _: fn(f64) -> Day = Day::lasting_minutes;
const _: fn(f64) -> Day = Day::lasting_hours;
const _: fn(RecordedMotion) -> Day = Day::of_recorded;
const _: fn(f64) -> Day = Day::stray_phone;
fn _Day_starting(a: Day, b: impl Into<String>) -> Day { Day::starting(a, b) }
const _: fn(Day, &[Gesture]) -> Day = Day::morning;
const _: fn(Day, &[Gesture]) -> Day = Day::evening;
const _: fn(Day, Motion) -> Day = Day::motion;
const _: fn(Day, Device, Fault) -> Day = Day::with;
const _: fn(Day, &[Device]) -> Day = Day::only;
fn _Day_is(it: Day) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _DayTruth_shape(it: DayTruth) { match &it { DayTruth { span, gestures, freezes, faults, .. } => types!(span: instep_model::Span<instep_model::CommonTime>, gestures: Vec<instep_model::Span<instep_model::CommonTime>>, freezes: Vec<instep_model::Span<instep_model::CommonTime>>, faults: Vec<(Device, Fault)>) } }
fn _DayTruth_is(it: DayTruth) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Device_shape(it: Device) { match &it { Device::Android => {}, Device::Empatica => {}, Device::Movisens => {}, Device::Moticon => {}, _ => {} } }
fn _Device_ALL() -> &'static [Device] { const { Device::ALL } }
const _: fn(Device) -> &'static [Site] = Device::sites;
fn _Device_is(it: Device) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Eq + Ord + PartialEq + PartialOrd + Serialize { it }
const _: fn(&mut Errors, Placement<'_>, Placement<'_>, instep_model::Span<instep_model::CommonTime>) = Errors::measure;
fn _Errors_measure_where(a: &mut Errors, b: Placement<'_>, c: Placement<'_>, d: instep_model::Span<instep_model::CommonTime>, e: impl Fn(instep_model::DeviceTime) -> bool) { Errors::measure_where(a, b, c, d, e) }
const _: fn(&mut Errors, &Errors) = Errors::extend_from;
fn _Errors_with_claims(a: &Errors) -> impl Iterator<Item = (f64, f64)> { Errors::with_claims(a) }
const _: fn(&Errors) -> Option<Score> = Errors::score;
fn _Errors_is(it: Errors) -> impl AutoTraits + Clone + Debug + Default { it }
fn _Fault_shape(it: Fault) { match &it { Fault::Offset { ahead_s } => types!(ahead_s: f64), Fault::Rate { ppm } => types!(ppm: f64), Fault::Wander { ppm } => types!(ppm: f64), Fault::OnPhoneClock => {}, Fault::Missing => {}, Fault::OnAt { at_s } => types!(at_s: f64), Fault::OffAt { at_s } => types!(at_s: f64), Fault::LeftOn => {}, Fault::Loss { at_s, length_s } => types!(at_s: f64, length_s: f64), Fault::Gap { at_s, length_s } => types!(at_s: f64, length_s: f64), Fault::StepBack { at_s, length_s } => types!(at_s: f64, length_s: f64), Fault::Repeat { at_s, length_s } => types!(at_s: f64, length_s: f64), Fault::Spikes { count } => types!(count: u32), Fault::MissesRotation => {}, Fault::MimicsRotation => {}, Fault::Slides => {}, Fault::NotWorn => {}, Fault::OtherPerson => {}, _ => {} } }
fn _Fault_is(it: Fault) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Gesture_shape(it: Gesture) { match &it { Gesture::Turns(_0) => types!(_0: u8), Gesture::Shake => {}, Gesture::Taps(_0) => types!(_0: u8), _ => {} } }
fn _Gesture_is(it: Gesture) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq { it }
fn _Motion_shape(it: Motion) { match &it { Motion::Mixed => {}, Motion::Healthy => {}, Motion::Impaired => {}, Motion::AlmostStill => {}, Motion::Recorded(_0) => types!(_0: std::sync::Arc<RecordedMotion>), _ => {} } }
fn _Motion_is(it: Motion) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _PatientTruth_shape(it: PatientTruth) { match &it { PatientTruth { patient, seed, days, recordings, .. } => types!(patient: String, seed: u64, days: Vec<DayTruth>, recordings: Vec<RecordingTruth>) } }
fn _PatientTruth_is(it: PatientTruth) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Placement_fitted<'a>(a: &'a instep_model::ClockMap, b: &'a instep_model::ClockMap) -> Placement<'a> { <Placement<'a>>::fitted(a, b) }
fn _Placement_stated<'a>(a: &'a instep_model::ClockMap) -> Placement<'a> { <Placement<'a>>::stated(a) }
fn _Placement_is<'a>(it: Placement<'a>) -> impl AutoTraits + Clone + Copy + Debug { it }
fn _RecordedMotion_START_S() -> f64 { const { RecordedMotion::START_S } }
const _: fn(f64) -> RecordedMotion = RecordedMotion::new;
const _: fn(RecordedMotion, Site, Vec<[f32; 3]>) -> RecordedMotion = RecordedMotion::site;
fn _RecordedMotion_is(it: RecordedMotion) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _RecordingTruth_shape(it: RecordingTruth) { match &it { RecordingTruth { path, device, day, other_person, rate_ppm, parts, spikes, .. } => types!(path: String, device: Device, day: usize, other_person: bool, rate_ppm: f64, parts: Vec<instep_model::ClockMap>, spikes: Vec<instep_model::DeviceTime>) } }
fn _RecordingTruth_is(it: RecordingTruth) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Scenario_shape(it: Scenario) { match &it { Scenario { seed, timezone, days, .. } => types!(seed: u64, timezone: chrono_tz::Tz, days: Vec<Day>) } }
fn _Scenario_new(a: impl Into<String>, b: u64) -> Scenario { Scenario::new(a, b) }
const _: fn(Scenario, Day) -> Scenario = Scenario::day;
const _: fn(Scenario, usize, Day) -> Scenario = Scenario::days;
const _: fn(Scenario, Device, Fault) -> Scenario = Scenario::with;
const _: fn(Scenario, chrono_tz::Tz) -> Scenario = Scenario::timezone;
const _: fn(Scenario, u32) -> Scenario = Scenario::insole_rate_hz;
const _: fn(&Scenario) -> Result<Simulation, SimulateError> = Scenario::simulate;
fn _Scenario_is(it: Scenario) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Score_shape(it: Score) { match &it { Score { median_s, p95_s, within_one_sample, median_claim_s, within_claim, .. } => types!(median_s: f64, p95_s: f64, within_one_sample: f64, median_claim_s: f64, within_claim: f64) } }
fn _Score_is(it: Score) -> impl AutoTraits + Clone + Copy + Debug + PartialEq { it }
fn _SimulateError_shape(it: SimulateError) { match &it { SimulateError::Scenario { patient, reason } => types!(patient: String, reason: String), SimulateError::Write { path, source } => types!(path: PathBuf, source: std::io::Error), _ => {} } }
fn _SimulateError_is(it: SimulateError) -> impl Debug + Display + Send + Sync + Unpin + std::error::Error { it }
const _: fn(&Simulation) -> Vec<Capture> = Simulation::captures;
const _: fn(&Simulation) -> PatientTruth = Simulation::truth;
fn _Simulation_is(it: Simulation) -> impl AutoTraits + Debug { it }
fn _Site_shape(it: Site) { match &it { Site::Pelvis => {}, Site::Wrist => {}, Site::Ankle => {}, Site::LeftFoot => {}, Site::RightFoot => {}, _ => {} } }
const _: fn(Site) -> &'static str = Site::device_name;
fn _Site_is(it: Site) -> impl AutoTraits + Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd { it }
fn _StudyTruth_shape(it: StudyTruth) { match &it { StudyTruth { format_version, patients, .. } => types!(format_version: u32, patients: Vec<PatientTruth>) } }
fn _StudyTruth_is(it: StudyTruth) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
const _: fn(&Path, &[Scenario]) -> Result<StudyTruth, SimulateError> = write_study;
