// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_model::{ActivityEvidence, Alignment, AppliedOverride, Basis, ClockKind, ClockMap, ClockMapError, ClockPiece, CommonTime, DateBasis, DayTiming, DeviceTime, DeviceTiming, Event, EventTable, Evidence, Finding, Fingerprint, Jump, JumpKind, Knot, LagPoint, RecordingInfo, RotationCandidate, RotationEvidence, SampleSink, Samples, Severity, SourceFile, Span, StreamInfo, Timing, Verdict, flags, names, spreadsheet, units};
fn _ActivityEvidence_shape(it: ActivityEvidence) { match &it { ActivityEvidence { partner, points } => types!(partner: String, points: Vec<LagPoint>) } }
fn _ActivityEvidence_is(it: ActivityEvidence) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Alignment_shape(it: Alignment) { match &it { Alignment { map, basis, reason, offset_s, drift_ppm, jumps, evidence, findings, .. } => types!(map: ClockMap, basis: Basis, reason: String, offset_s: f64, drift_ppm: Option<f64>, jumps: Vec<Jump>, evidence: Evidence, findings: Vec<Finding>) } }
fn _Alignment_new(a: ClockMap, b: Basis, c: impl Into<String>) -> Alignment { Alignment::new(a, b, c) }
fn _Alignment_is(it: Alignment) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _AppliedOverride_shape(it: AppliedOverride) { match &it { AppliedOverride { kind, recording, effect, reason, contradiction, .. } => types!(kind: String, recording: String, effect: String, reason: String, contradiction: Option<String>) } }
const _: fn(String, String, String, String, Option<String>) -> AppliedOverride = AppliedOverride::new;
fn _AppliedOverride_is(it: AppliedOverride) -> impl AutoTraits + Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize { it }
fn _Basis_shape(it: Basis) { match &it { Basis::Reference => {}, Basis::Override => {}, Basis::Rotation => {}, Basis::SharedClock => {}, Basis::Activity => {}, Basis::Stated => {}, _ => {} } }
fn _Basis_is(it: Basis) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Eq + Ord + PartialEq + PartialOrd + Serialize { it }
fn _ClockKind_shape(it: ClockKind) { match &it { ClockKind::Phone => {}, ClockKind::FreeRunning => {}, _ => {} } }
fn _ClockKind_is(it: ClockKind) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Eq + Ord + PartialEq + PartialOrd + Serialize { it }
const _: fn(Vec<Vec<Knot>>) -> Result<ClockMap, ClockMapError> = ClockMap::new;
const _: fn(Span<DeviceTime>, f64, Option<f64>) -> ClockMap = ClockMap::shifted;
const _: fn(&ClockMap) -> &[ClockPiece] = ClockMap::pieces;
const _: fn(&ClockMap, DeviceTime) -> usize = ClockMap::piece_at;
const _: fn(&ClockMap, DeviceTime) -> CommonTime = ClockMap::to_common;
const _: fn(&ClockMap, DeviceTime) -> f64 = ClockMap::uncertainty_s;
const _: fn(&ClockMap) -> Span<CommonTime> = ClockMap::common_span;
fn _ClockMap_is(it: ClockMap) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize + TryFrom<Vec<Vec<Knot>>, Error = ClockMapError> { it }
fn _ClockMap_is_2(it: Vec<Vec<Knot>>) -> impl From<ClockMap> { it }
fn _ClockMapError_shape(it: ClockMapError) { match &it { ClockMapError::TooFewKnots => {}, ClockMapError::NotRising { piece } => types!(piece: usize), _ => {} } }
fn _ClockMapError_is(it: ClockMapError) -> impl AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error { it }
const _: fn(&ClockPiece) -> &[Knot] = ClockPiece::knots;
const _: fn(&ClockPiece) -> Span<DeviceTime> = ClockPiece::device_span;
const _: fn(&ClockPiece) -> Span<CommonTime> = ClockPiece::common_span;
const _: fn(&ClockPiece, DeviceTime) -> CommonTime = ClockPiece::to_common;
const _: fn(&ClockPiece, CommonTime) -> DeviceTime = ClockPiece::to_device;
const _: fn(&ClockPiece, CommonTime) -> f64 = ClockPiece::uncertainty_s;
fn _ClockPiece_is(it: ClockPiece) -> impl AutoTraits + Clone + Debug + PartialEq { it }
const fn _CommonTime_from_nanos(a: i64) -> CommonTime { CommonTime::from_nanos(a) }
const _: fn(f64) -> CommonTime = CommonTime::from_seconds;
const fn _CommonTime_nanos(a: CommonTime) -> i64 { CommonTime::nanos(a) }
const _: fn(CommonTime) -> f64 = CommonTime::seconds;
const _: fn(CommonTime, f64) -> CommonTime = CommonTime::plus_seconds;
const _: fn(CommonTime, CommonTime) -> f64 = CommonTime::seconds_since;
fn _CommonTime_is(it: CommonTime) -> impl AutoTraits + Clone + Copy + Debug + Default + DeserializeOwned + Eq + Hash + Ord + PartialEq + PartialOrd + Serialize { it }
fn _DateBasis_shape(it: DateBasis) { match &it { DateBasis::Confirmed => {}, DateBasis::Unconfirmed => {}, DateBasis::Disputed => {}, DateBasis::Outvoted => {}, _ => {} } }
fn _DateBasis_is(it: DateBasis) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize { it }
fn _DayTiming_shape(it: DayTiming) { match &it { DayTiming { reference, date_basis, devices, review, overrides, accepted, .. } => types!(reference: String, date_basis: DateBasis, devices: Vec<DeviceTiming>, review: Vec<String>, overrides: Vec<AppliedOverride>, accepted: Option<String>) } }
fn _DayTiming_new(a: impl Into<String>, b: DateBasis, c: Vec<DeviceTiming>) -> DayTiming { DayTiming::new(a, b, c) }
const _: fn(&DayTiming) -> bool = DayTiming::needs_review;
fn _DayTiming_is(it: DayTiming) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
const fn _DeviceTime_from_nanos(a: i64) -> DeviceTime { DeviceTime::from_nanos(a) }
const _: fn(f64) -> DeviceTime = DeviceTime::from_seconds;
const fn _DeviceTime_nanos(a: DeviceTime) -> i64 { DeviceTime::nanos(a) }
const _: fn(DeviceTime) -> f64 = DeviceTime::seconds;
const _: fn(DeviceTime, f64) -> DeviceTime = DeviceTime::plus_seconds;
const _: fn(DeviceTime, DeviceTime) -> f64 = DeviceTime::seconds_since;
fn _DeviceTime_is(it: DeviceTime) -> impl AutoTraits + Clone + Copy + Debug + Default + DeserializeOwned + Eq + Hash + Ord + PartialEq + PartialOrd + Serialize { it }
fn _DeviceTiming_shape(it: DeviceTiming) { match &it { DeviceTiming { device, verdict, reason, median_uncertainty_s, .. } => types!(device: String, verdict: Verdict, reason: String, median_uncertainty_s: Option<f64>) } }
const _: fn(String, Verdict, String, Option<f64>) -> DeviceTiming = DeviceTiming::new;
fn _DeviceTiming_is(it: DeviceTiming) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Event_shape(it: Event) { match &it { Event { time, value, label } => types!(time: DeviceTime, value: Option<f64>, label: String) } }
fn _Event_is(it: Event) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _EventTable_shape(it: EventTable) { match &it { EventTable { device, name, events } => types!(device: String, name: String, events: Vec<Event>) } }
fn _EventTable_is(it: EventTable) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Evidence_shape(it: Evidence) { match &it { Evidence { rotations, activity, .. } => types!(rotations: Vec<RotationEvidence>, activity: Vec<ActivityEvidence>) } }
fn _Evidence_is(it: Evidence) -> impl AutoTraits + Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize { it }
fn _Finding_shape(it: Finding) { match &it { Finding { severity, code, source, line, message, fix, .. } => types!(severity: Severity, code: String, source: Option<String>, line: Option<u64>, message: String, fix: Option<String>) } }
fn _Finding_note(a: &str, b: impl Into<String>) -> Finding { Finding::note(a, b) }
fn _Finding_warning(a: &str, b: impl Into<String>) -> Finding { Finding::warning(a, b) }
fn _Finding_error(a: &str, b: impl Into<String>) -> Finding { Finding::error(a, b) }
fn _Finding_in_source(a: Finding, b: impl Into<String>) -> Finding { Finding::in_source(a, b) }
const _: fn(Finding, u64) -> Finding = Finding::at_line;
fn _Finding_with_fix(a: Finding, b: impl Into<String>) -> Finding { Finding::with_fix(a, b) }
fn _Finding_is(it: Finding) -> impl AutoTraits + Clone + Debug + DeserializeOwned + Display + Eq + Ord + PartialEq + PartialOrd + Serialize { it }
fn _Fingerprint_of(a: impl std::io::Read) -> std::io::Result<String> { Fingerprint::of(a) }
const _: fn(&[u8]) -> String = Fingerprint::of_bytes;
const _: fn(&mut Fingerprint, &[u8]) = Fingerprint::update;
const _: fn(&Fingerprint) -> String = Fingerprint::to_hex;
fn _Fingerprint_is(it: Fingerprint) -> impl AutoTraits + Clone + Default + std::io::Write { it }
fn _Jump_shape(it: Jump) { match &it { Jump { kind, at, common, within, size_s, size_uncertainty_s, .. } => types!(kind: JumpKind, at: DeviceTime, common: CommonTime, within: Span<DeviceTime>, size_s: f64, size_uncertainty_s: f64) } }
const _: fn(JumpKind, DeviceTime, CommonTime, Span<DeviceTime>, f64, f64) -> Jump = Jump::new;
fn _Jump_is(it: Jump) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _JumpKind_shape(it: JumpKind) { match &it { JumpKind::Loss => {}, JumpKind::Repeat => {}, _ => {} } }
fn _JumpKind_is(it: JumpKind) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize { it }
fn _Knot_shape(it: Knot) { match &it { Knot { device, common, uncertainty_s } => types!(device: DeviceTime, common: CommonTime, uncertainty_s: Option<f64>) } }
fn _Knot_is(it: Knot) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _LagPoint_shape(it: LagPoint) { match &it { LagPoint { time, residual_s, strength } => types!(time: DeviceTime, residual_s: f32, strength: f32) } }
fn _LagPoint_is(it: LagPoint) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _RecordingInfo_shape(it: RecordingInfo) { match &it { RecordingInfo { id, format, clock, attributes, files, events, .. } => types!(id: String, format: String, clock: ClockKind, attributes: std::collections::BTreeMap<String, String>, files: Vec<SourceFile>, events: Vec<EventTable>) } }
const _: fn(String, String, ClockKind) -> RecordingInfo = RecordingInfo::new;
fn _RecordingInfo_is(it: RecordingInfo) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _RotationCandidate_shape(it: RotationCandidate) { match &it { RotationCandidate { shift_s, score } => types!(shift_s: f64, score: f64) } }
fn _RotationCandidate_is(it: RotationCandidate) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _RotationEvidence_shape(it: RotationEvidence) { match &it { RotationEvidence { device, partner, span, common, score, uncertainty_s, used, curve, rivals } => types!(device: String, partner: String, span: Span<DeviceTime>, common: CommonTime, score: f64, uncertainty_s: f64, used: bool, curve: Vec<(f32, f32)>, rivals: Vec<RotationCandidate>) } }
fn _RotationEvidence_is(it: RotationEvidence) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _SampleSink_is<This: SampleSink>(it: This) -> impl Send { it }
fn _SampleSink_accept<This: SampleSink>(a: &mut This, b: &StreamInfo, c: Samples) -> std::io::Result<()> { <This as SampleSink>::accept(a, b, c) }
fn _SampleSink_shape(it: &dyn SampleSink) {  }
impl<This> SampleSink for super::Implementor<(This,)> where Self: Send {
    fn accept(self: &mut Self, _: &StreamInfo, _: Samples) -> std::io::Result<()> { panic!() }
}
const _: fn(usize, usize) -> Samples = Samples::with_capacity;
const _: fn(usize, Vec<DeviceTime>, Vec<f32>) -> Samples = Samples::from_parts;
const _: fn(Samples) -> (Vec<DeviceTime>, Vec<f32>) = Samples::into_parts;
const _: fn(&mut Samples, DeviceTime, &[f32]) = Samples::push;
const _: fn(&mut Samples, &Samples, std::ops::Range<usize>) = Samples::extend_from;
const _: fn(&Samples) -> &[DeviceTime] = Samples::times;
const _: fn(&Samples) -> &[f32] = Samples::values;
fn _Samples_rows(a: &Samples) -> impl ExactSizeIterator<Item = (DeviceTime, &[f32])> { Samples::rows(a) }
const _: fn(&Samples) -> usize = Samples::channels;
const _: fn(&Samples) -> usize = Samples::len;
const _: fn(&Samples) -> bool = Samples::is_empty;
fn _Samples_is(it: Samples) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Severity_shape(it: Severity) { match &it { Severity::Note => {}, Severity::Warning => {}, Severity::Error => {} } }
fn _Severity_is(it: Severity) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Display + Eq + Ord + PartialEq + PartialOrd + Serialize { it }
fn _SourceFile_shape(it: SourceFile) { match &it { SourceFile { path, bytes, xxh128, .. } => types!(path: String, bytes: u64, xxh128: String) } }
const _: fn(String, u64, String) -> SourceFile = SourceFile::new;
fn _SourceFile_is(it: SourceFile) -> impl AutoTraits + Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize { it }
fn _Span_shape<T>(it: Span<T>) { match &it { Span { start, end } => types!(start: T, end: T) } }
const _: fn(Span<DeviceTime>) -> f64 = <Span<DeviceTime>>::seconds;
const _: fn(Span<CommonTime>) -> f64 = <Span<CommonTime>>::seconds;
const fn _Span_new<T: Copy + Ord>(a: T, b: T) -> Span<T> { <Span<T>>::new(a, b) }
fn _Span_contains<T: Copy + Ord>(a: Span<T>, b: T) -> bool { <Span<T>>::contains(a, b) }
fn _Span_intersection<T: Copy + Ord>(a: Span<T>, b: Span<T>) -> Option<Span<T>> { <Span<T>>::intersection(a, b) }
fn _Span_hull<T: Copy + Ord>(a: Span<T>, b: Span<T>) -> Span<T> { <Span<T>>::hull(a, b) }
fn _Span_is<'de, T>(it: Span<T>) -> impl Deserialize<'de> where T: Deserialize<'de> { it }
fn _Span_is_2<T>(it: Span<T>) -> impl Send where T: Send { it }
fn _Span_is_3<T>(it: Span<T>) -> impl Serialize where T: Serialize { it }
fn _Span_is_4<T>(it: Span<T>) -> impl Sync where T: Sync { it }
fn _Span_is_5<T>(it: Span<T>) -> impl Unpin where T: Unpin { it }
fn _Span_is_6<T>(it: Span<T>) -> impl std::panic::RefUnwindSafe where T: std::panic::RefUnwindSafe { it }
fn _Span_is_7<T>(it: Span<T>) -> impl std::panic::UnwindSafe where T: std::panic::UnwindSafe { it }
fn _Span_is_8<T: Clone>(it: Span<T>) -> impl Clone { it }
fn _Span_is_9<T: Copy>(it: Span<T>) -> impl Copy { it }
fn _Span_is_10<T: Debug>(it: Span<T>) -> impl Debug { it }
fn _Span_is_11<T: Eq>(it: Span<T>) -> impl Eq { it }
fn _Span_is_12<T: PartialEq>(it: Span<T>) -> impl PartialEq { it }
fn _StreamInfo_shape(it: StreamInfo) { match &it { StreamInfo { device, name, unit, channels, timing, .. } => types!(device: String, name: String, unit: String, channels: Vec<String>, timing: Timing) } }
const _: fn(String, String, String, Vec<String>, Timing) -> StreamInfo = StreamInfo::new;
fn _StreamInfo_is(it: StreamInfo) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Timing_shape(it: Timing) { match &it { Timing::Counted { rate_hz } => types!(rate_hz: f64), Timing::Stamped => {} } }
fn _Timing_is(it: Timing) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Verdict_shape(it: Verdict) { match &it { Verdict::Synchronised => {}, Verdict::Uncertain => {}, Verdict::NotSynchronised => {} } }
fn _Verdict_is(it: Verdict) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Eq + Ord + PartialEq + PartialOrd + Serialize { it }
const _: u16 = flags::ARTEFACT;
const _: u16 = flags::CLIPPED;
const _: u16 = flags::FILTER_EDGE;
const _: u16 = flags::FROZEN;
const _: u16 = flags::INTERPOLATED;
const _: &[&str] = flags::NAMES;
const _: u16 = flags::NOT_WORN;
const _: &str = names::ACC;
const _: &str = names::ANDROID;
const _: &str = names::BEATS;
const _: &str = names::BVP;
const _: &str = names::COP;
const _: &str = names::EDA;
const _: &str = names::EMPATICA;
const _: &str = names::FORCE;
const _: &str = names::GYRO;
const _: &str = names::HR;
const _: &str = names::LINEAR_ACC;
const _: &str = names::MARKERS;
const _: &str = names::MOTICON;
const _: &str = names::MOTICON_LEFT;
const _: &str = names::MOTICON_RIGHT;
const _: &str = names::MOVISENS;
const _: &str = names::PRESSURE;
const _: &str = names::TAGS;
const _: &str = names::TEMP;
const _: fn(&str) -> Vec<&str> = names::devices_meant;
const _: fn(&str) -> String = spreadsheet::as_text;
const _: fn(Vec<u8>) -> Vec<u8> = spreadsheet::marked_as_utf8;
const _: f64 = units::RADIANS_PER_DEGREE;
const _: f64 = units::STANDARD_GRAVITY;
