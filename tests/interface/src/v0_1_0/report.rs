// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_report::{AnalysisFacts, CalibrationFacts, CalibrationOutcome, DayReport, DaySummary, DeviceSummary, Excerpt, FilterFacts, IndexRow, Overview, OverviewRun, Page, PartOfDay, PatientSummary, PipelineFacts, Presence, RecordingFacts, ReportError, Rotation, RowVerdict, SetAside, Spectrum, StreamFacts, Stretch, StudyIndex, Timeline, Trace, Walk};
fn _AnalysisFacts_shape(it: AnalysisFacts) { match &it { AnalysisFacts { stage, files, findings, section, .. } => types!(stage: String, files: Vec<String>, findings: Vec<instep_model::Finding>, section: instep_stage::Section) } }
fn _AnalysisFacts_new(a: impl Into<String>, b: instep_stage::Section) -> AnalysisFacts { AnalysisFacts::new(a, b) }
fn _AnalysisFacts_is(it: AnalysisFacts) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _CalibrationFacts_shape(it: CalibrationFacts) { match &it { CalibrationFacts { recording, part, outcome, poses, gain, offset_m_s2, error_before_m_s2, error_after_m_s2, .. } => types!(recording: String, part: usize, outcome: CalibrationOutcome, poses: usize, gain: [f64; 3], offset_m_s2: [f64; 3], error_before_m_s2: Option<f64>, error_after_m_s2: Option<f64>) } }
const _: fn(&str, usize, CalibrationOutcome) -> CalibrationFacts = CalibrationFacts::new;
fn _CalibrationFacts_is(it: CalibrationFacts) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _CalibrationOutcome_shape(it: CalibrationOutcome) { match &it { CalibrationOutcome::Applied => {}, CalibrationOutcome::TooFewPoses => {}, CalibrationOutcome::PosesTooAlike => {}, CalibrationOutcome::PoorFit => {}, _ => {} } }
fn _CalibrationOutcome_is(it: CalibrationOutcome) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize { it }
fn _DayReport_shape(it: DayReport) { match &it { DayReport { program_version, patient, date, timezone, span, timing, recordings, streams, findings, pipeline, timelines, rotations, walks, analyses, .. } => types!(program_version: String, patient: String, date: chrono::NaiveDate, timezone: chrono_tz::Tz, span: instep_model::Span<instep_model::CommonTime>, timing: instep_model::DayTiming, recordings: Vec<RecordingFacts>, streams: Vec<StreamFacts>, findings: Vec<instep_model::Finding>, pipeline: PipelineFacts, timelines: Vec<Timeline>, rotations: Vec<Rotation>, walks: Vec<Walk>, analyses: Vec<AnalysisFacts>) } }
fn _DayReport_new(a: impl Into<String>, b: chrono::NaiveDate, c: chrono_tz::Tz, d: instep_model::Span<instep_model::CommonTime>, e: instep_model::DayTiming, f: PipelineFacts) -> DayReport { DayReport::new(a, b, c, d, e, f) }
const _: fn(&DayReport) -> Result<String, ReportError> = DayReport::to_html;
const _: fn(&DayReport) -> Result<String, ReportError> = DayReport::to_json;
const _: fn(&str) -> Result<DayReport, ReportError> = DayReport::from_json;
const _: fn(&DayReport) -> DaySummary = DayReport::summary;
fn _DayReport_is(it: DayReport) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _DaySummary_shape(it: DaySummary) { match &it { DaySummary { date, timezone, span, timing, devices, losses_s, pipeline, has_report, .. } => types!(date: chrono::NaiveDate, timezone: chrono_tz::Tz, span: instep_model::Span<instep_model::CommonTime>, timing: instep_model::DayTiming, devices: std::collections::BTreeMap<String, DeviceSummary>, losses_s: Vec<f64>, pipeline: String, has_report: bool) } }
const _: fn(&DaySummary) -> bool = DaySummary::needs_review;
fn _DaySummary_is(it: DaySummary) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _DeviceSummary_shape(it: DeviceSummary) { match &it { DeviceSummary { recorded_s, wear_s, offset_s, drift_ppm, losses_s, .. } => types!(recorded_s: f64, wear_s: f64, offset_s: Option<f64>, drift_ppm: Option<f64>, losses_s: Vec<f64>) } }
fn _DeviceSummary_is(it: DeviceSummary) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Excerpt_shape(it: Excerpt) { match &it { Excerpt { start, rate_hz, traces, .. } => types!(start: instep_model::CommonTime, rate_hz: f64, traces: Vec<Trace>) } }
const _: fn(instep_model::CommonTime, f64, Vec<Trace>) -> Excerpt = Excerpt::new;
fn _Excerpt_is(it: Excerpt) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _FilterFacts_shape(it: FilterFacts) { match &it { FilterFacts { design, after_resampling, spectrum, .. } => types!(design: String, after_resampling: bool, spectrum: Option<Spectrum>) } }
const _: fn(String, bool, Option<Spectrum>) -> FilterFacts = FilterFacts::new;
fn _FilterFacts_is(it: FilterFacts) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _IndexRow_shape<'a>(it: IndexRow<'a>) { match &it { IndexRow { patient, date, verdict, needs_review, reasons, patient_errors, day, set_aside, .. } => types!(patient: &'a str, date: Option<chrono::NaiveDate>, verdict: RowVerdict, needs_review: bool, reasons: Vec<String>, patient_errors: usize, day: Option<&'a DaySummary>, set_aside: Option<&'a SetAside>) } }
fn _IndexRow_is<'a>(it: IndexRow<'a>) -> impl AutoTraits + Clone + Debug + PartialEq + Serialize { it }
fn _Overview_shape(it: Overview) { match &it { Overview { device, period_s, runs, .. } => types!(device: String, period_s: u32, runs: Vec<OverviewRun>) } }
const _: fn(f64) -> u32 = Overview::period_for;
const _: fn(&str, u32) -> Overview = Overview::new;
const _: fn(&mut Overview, instep_model::DeviceTime, [f32; 3], f32) = Overview::push;
fn _Overview_is(it: Overview) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _OverviewRun_shape(it: OverviewRun) { match &it { OverviewRun { start, activity, gravity, .. } => types!(start: instep_model::DeviceTime, activity: String, gravity: [String; 3]) } }
fn _OverviewRun_is(it: OverviewRun) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Page_shape(it: Page) { match &it { Page { sections, .. } => types!(sections: Vec<instep_stage::Section>) } }
fn _Page_new(a: impl Into<String>, b: impl Into<String>, c: Vec<instep_stage::Section>) -> Page { Page::new(a, b, c) }
const _: fn(&Page) -> Result<String, ReportError> = Page::to_html;
fn _Page_is(it: Page) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _PartOfDay_shape(it: PartOfDay) { match &it { PartOfDay::Early => {}, PartOfDay::Middle => {}, PartOfDay::Late => {} } }
fn _PartOfDay_is(it: PartOfDay) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize { it }
fn _PatientSummary_shape(it: PatientSummary) { match &it { PatientSummary { patient, days, set_aside, findings, .. } => types!(patient: String, days: Vec<DaySummary>, set_aside: Vec<SetAside>, findings: Vec<instep_model::Finding>) } }
fn _PatientSummary_new(a: impl Into<String>) -> PatientSummary { PatientSummary::new(a) }
fn _PatientSummary_keep_earlier_days(a: &mut PatientSummary, b: PatientSummary, c: impl Fn(chrono::NaiveDate) -> bool) { PatientSummary::keep_earlier_days(a, b, c) }
const _: fn(&PatientSummary) -> Result<String, ReportError> = PatientSummary::to_json;
const _: fn(&str) -> Result<PatientSummary, ReportError> = PatientSummary::from_json;
fn _PatientSummary_is(it: PatientSummary) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _PipelineFacts_shape(it: PipelineFacts) { match &it { PipelineFacts { name, rate_hz, resolved_toml, max_gap_s, seeks_losses, removes_frozen, non_wear_still_s, .. } => types!(name: String, rate_hz: f64, resolved_toml: String, max_gap_s: f64, seeks_losses: bool, removes_frozen: bool, non_wear_still_s: f64) } }
fn _PipelineFacts_new(a: impl Into<String>, b: f64, c: impl Into<String>) -> PipelineFacts { PipelineFacts::new(a, b, c) }
fn _PipelineFacts_is(it: PipelineFacts) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Presence_shape(it: Presence) { match &it { Presence::Recorded => {}, Presence::Missing => {}, Presence::Lost => {}, Presence::NotWorn => {}, _ => {} } }
fn _Presence_is(it: Presence) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize { it }
fn _RecordingFacts_shape(it: RecordingFacts) { match &it { RecordingFacts { id, part, parts, format, devices, attributes, files, alignment, overviews, .. } => types!(id: String, part: usize, parts: usize, format: String, devices: Vec<String>, attributes: std::collections::BTreeMap<String, String>, files: Vec<instep_model::SourceFile>, alignment: instep_model::Alignment, overviews: Vec<Overview>) } }
const _: fn(&instep_model::RecordingInfo, usize, Vec<String>, instep_model::Alignment) -> RecordingFacts = RecordingFacts::new;
fn _RecordingFacts_is(it: RecordingFacts) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _ReportError_shape(it: ReportError) { match &it { ReportError::Page(_0) => types!(_0: String), ReportError::Json(_0) => types!(_0: String), ReportError::NewerFormat(_0) => types!(_0: u32), _ => {} } }
fn _ReportError_is(it: ReportError) -> impl AutoTraits + Debug + Display + std::error::Error { it }
fn _Rotation_shape(it: Rotation) { match &it { Rotation { span, excerpt, offsets_s, .. } => types!(span: instep_model::Span<instep_model::CommonTime>, excerpt: Excerpt, offsets_s: Vec<f64>) } }
const _: fn(instep_model::Span<instep_model::CommonTime>, Excerpt, Vec<f64>) -> Rotation = Rotation::new;
fn _Rotation_is(it: Rotation) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _RowVerdict_shape(it: RowVerdict) { match &it { RowVerdict::NoData => {}, RowVerdict::NotSynchronised => {}, RowVerdict::Uncertain => {}, RowVerdict::Synchronised => {}, RowVerdict::SetAside => {}, _ => {} } }
const _: fn(RowVerdict) -> &'static str = RowVerdict::name;
fn _RowVerdict_is(it: RowVerdict) -> impl AutoTraits + Clone + Copy + Debug + Eq + From<instep_model::Verdict> + Ord + PartialEq + PartialOrd + Serialize { it }
fn _SetAside_shape(it: SetAside) { match &it { SetAside { date, reason, recorded_s, samples, recordings, .. } => types!(date: chrono::NaiveDate, reason: String, recorded_s: f64, samples: u64, recordings: Vec<String>) } }
fn _SetAside_new(a: chrono::NaiveDate, b: impl Into<String>, c: f64, d: u64, e: Vec<String>) -> SetAside { SetAside::new(a, b, c, d, e) }
fn _SetAside_is(it: SetAside) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Spectrum_shape(it: Spectrum) { match &it { Spectrum { segments, frequency_hz, before_db, after_db, .. } => types!(segments: usize, frequency_hz: Vec<f32>, before_db: Vec<f32>, after_db: Vec<f32>) } }
const _: fn(usize, &[[f64; 3]]) -> Spectrum = Spectrum::new;
fn _Spectrum_is(it: Spectrum) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _StreamFacts_shape(it: StreamFacts) { match &it { StreamFacts { device, name, unit, channels, native_rate_hz, recorded_s, filters, applied, removed_from, flagged_s, cleaned_samples, calibrations, .. } => types!(device: String, name: String, unit: String, channels: Vec<String>, native_rate_hz: Option<f64>, recorded_s: f64, filters: Vec<String>, applied: Vec<FilterFacts>, removed_from: Option<String>, flagged_s: std::collections::BTreeMap<String, f64>, cleaned_samples: std::collections::BTreeMap<String, u64>, calibrations: Vec<CalibrationFacts>) } }
const _: fn(&instep_model::StreamInfo, f64) -> StreamFacts = StreamFacts::new;
fn _StreamFacts_is(it: StreamFacts) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Stretch_shape(it: Stretch) { match &it { Stretch { state, span } => types!(state: Presence, span: instep_model::Span<instep_model::CommonTime>) } }
fn _Stretch_is(it: Stretch) -> impl AutoTraits + Clone + Copy + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _StudyIndex_shape(it: StudyIndex) { match &it { StudyIndex { program_version, patients, findings, .. } => types!(program_version: String, patients: Vec<PatientSummary>, findings: Vec<instep_model::Finding>) } }
const _: fn(Vec<PatientSummary>) -> StudyIndex = StudyIndex::new;
const _: fn(&StudyIndex) -> Result<String, ReportError> = StudyIndex::to_html;
const _: fn(&StudyIndex) -> Vec<IndexRow<'_>> = StudyIndex::rows;
const _: fn(&StudyIndex) -> Vec<&str> = StudyIndex::devices;
fn _StudyIndex_is(it: StudyIndex) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Timeline_shape(it: Timeline) { match &it { Timeline { device, stream, stretches, .. } => types!(device: String, stream: String, stretches: Vec<Stretch>) } }
const _: fn(&str, &str, Vec<Stretch>) -> Timeline = Timeline::new;
fn _Timeline_is(it: Timeline) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Trace_shape(it: Trace) { match &it { Trace { device, channels, .. } => types!(device: String, channels: Vec<Vec<Option<f32>>>) } }
const _: fn(&str, &[Vec<f32>]) -> Trace = Trace::new;
fn _Trace_is(it: Trace) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Walk_shape(it: Walk) { match &it { Walk { when, is_rhythmic, excerpt, .. } => types!(when: PartOfDay, is_rhythmic: bool, excerpt: Excerpt) } }
const _: fn(PartOfDay, bool, Excerpt) -> Walk = Walk::new;
fn _Walk_is(it: Walk) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
