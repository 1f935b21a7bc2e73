// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_pipeline::{CheckedStudy, DayAction, DayEntry, DayOutcome, IndexFormat, Observer, PatientContents, PatientOutcome, Reason, RunError, RunOptions, RunOutcome, RunPart, Silent, Step, StoredDay, StudyContents, check, config, list_days, run, serve, signal};
fn _CheckedStudy_shape(it: CheckedStudy) { match &it { CheckedStudy { contents, plan, overrides, timezones, .. } => types!(contents: StudyContents, plan: config::Plan, overrides: usize, timezones: Vec<chrono_tz::Tz>) } }
fn _CheckedStudy_is(it: CheckedStudy) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _DayAction_shape(it: DayAction) { match &it { DayAction::Added => {}, DayAction::Rewritten => {}, DayAction::UpToDate => {}, DayAction::Kept => {}, DayAction::Removed => {}, _ => {} } }
fn _DayAction_is(it: DayAction) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq { it }
fn _DayEntry_shape(it: DayEntry) { match &it { DayEntry { patient, date, path, .. } => types!(patient: String, date: chrono::NaiveDate, path: PathBuf) } }
const _: fn(&DayEntry) -> Result<StoredDay, instep_store::StoreError> = DayEntry::open;
fn _DayEntry_is(it: DayEntry) -> impl AutoTraits + Clone + Debug + Eq + Ord + PartialEq + PartialOrd { it }
fn _DayOutcome_shape(it: DayOutcome) { match &it { DayOutcome { date, action, changes, .. } => types!(date: chrono::NaiveDate, action: DayAction, changes: Vec<String>) } }
fn _DayOutcome_is(it: DayOutcome) -> impl AutoTraits + Clone + Debug + Eq + PartialEq { it }
fn _IndexFormat_shape(it: IndexFormat) { match &it { IndexFormat { file_name, encode } => types!(file_name: &'static str, encode: fn(&instep_report::StudyIndex) -> Result<Vec<u8>, String>) } }
fn _IndexFormat_is(it: IndexFormat) -> impl AutoTraits + Clone + Copy + Debug { it }
fn _Observer_is<This: Observer>(it: This) -> impl Send + Sync { it }
fn _Observer_run_started<This: Observer>(a: &This, b: usize) { <This as Observer>::run_started(a, b) }
fn _Observer_patient_started<This: Observer>(a: &This, b: &str) { <This as Observer>::patient_started(a, b) }
fn _Observer_patient_awaited<This: Observer>(a: &This, b: &str) { <This as Observer>::patient_awaited(a, b) }
fn _Observer_step_started<This: Observer>(a: &This, b: Step, c: u64) { <This as Observer>::step_started(a, b, c) }
fn _Observer_advanced<This: Observer>(a: &This, b: u64) { <This as Observer>::advanced(a, b) }
fn _Observer_patient_finished<This: Observer>(a: &This, b: &PatientOutcome) { <This as Observer>::patient_finished(a, b) }
fn _Observer_shape(it: &dyn Observer) {  }
impl<This> Observer for super::Implementor<(This,)> where Self: Send + Sync {
}
fn _Observer_is_2(it: Silent) -> impl Observer { it }
fn _PatientContents_shape(it: PatientContents) { match &it { PatientContents { id, sources, findings, .. } => types!(id: String, sources: Vec<instep_ingest::Source>, findings: Vec<instep_model::Finding>) } }
fn _PatientContents_is(it: PatientContents) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _PatientOutcome_shape(it: PatientOutcome) { match &it { PatientOutcome { summary, dates_found, reasons, parsed, restored, days, analysed, analyses_dropped, .. } => types!(summary: instep_report::PatientSummary, dates_found: Vec<chrono::NaiveDate>, reasons: Vec<Reason>, parsed: Vec<String>, restored: Vec<String>, days: Vec<DayOutcome>, analysed: Vec<(String, chrono::NaiveDate)>, analyses_dropped: Vec<(String, chrono::NaiveDate)>) } }
fn _PatientOutcome_is(it: PatientOutcome) -> impl AutoTraits + Clone + Debug { it }
fn _Reason_shape(it: Reason) { match &it { Reason::Forced => {}, Reason::New => {}, Reason::ManifestUnreadable => {}, Reason::Interrupted => {}, Reason::Build => {}, Reason::Renamed => {}, Reason::Zone => {}, Reason::Pipeline => {}, Reason::Study => {}, Reason::Overrides => {}, Reason::RecordingAdded(_0) => types!(_0: String), Reason::RecordingChanged(_0) => types!(_0: String), Reason::RecordingRemapped(_0) => types!(_0: String), Reason::RecordingMissing(_0) => types!(_0: String), Reason::RecordingRetried(_0) => types!(_0: String), Reason::ResultDeleted(_0) => types!(_0: String), Reason::ResultAltered(_0) => types!(_0: String), Reason::DayPending(_0) => types!(_0: chrono::NaiveDate), Reason::DayToPrune(_0) => types!(_0: chrono::NaiveDate), Reason::AnalysisPending(_0) => types!(_0: String), Reason::AnalysisDropped(_0) => types!(_0: String), _ => {} } }
fn _Reason_is(it: Reason) -> impl AutoTraits + Clone + Debug + Display + Eq + PartialEq { it }
fn _RunError_shape(it: RunError) { match &it { RunError::Config(_0) => types!(_0: config::ConfigError), RunError::StudyUnreadable { study, cause } => types!(study: PathBuf, cause: std::io::Error), RunError::NoPatients(_0) => types!(_0: PathBuf), RunError::NoPatternMatches { study, cause } => types!(study: PathBuf, cause: String), RunError::UnknownPatient { patient, hint } => types!(patient: String, hint: String), RunError::ResultsAmongInput { results, input } => types!(results: PathBuf, input: PathBuf), RunError::ResultsUnwritable { results, cause } => types!(results: PathBuf, cause: std::io::Error), RunError::NoTimezone { patient, reason, example } => types!(patient: String, reason: String, example: &'static str), RunError::Threads(_0) => types!(_0: String), _ => {} } }
fn _RunError_is(it: RunError) -> impl Debug + Display + From<config::ConfigError> + Send + Sync + Unpin + std::error::Error { it }
fn _RunOptions_shape(it: RunOptions) { match &it { RunOptions { study, results, pipeline, plugins, patients, days, timezone, threads, index_formats, dry_run, force, prune, part, .. } => types!(study: PathBuf, results: PathBuf, pipeline: PathBuf, plugins: Vec<instep_stage::Plugin>, patients: Vec<String>, days: Vec<chrono::NaiveDate>, timezone: Option<chrono_tz::Tz>, threads: Option<std::num::NonZeroUsize>, index_formats: Vec<IndexFormat>, dry_run: bool, force: bool, prune: bool, part: RunPart) } }
fn _RunOptions_new(a: impl Into<PathBuf>, b: impl Into<PathBuf>) -> RunOptions { RunOptions::new(a, b) }
fn _RunOptions_is(it: RunOptions) -> impl AutoTraits + Clone + Debug { it }
fn _RunOutcome_shape(it: RunOutcome) { match &it { RunOutcome { results, index, patients, findings, unmatched_days, pruned, is_by_pattern, is_dry_run, elapsed, .. } => types!(results: PathBuf, index: Option<PathBuf>, patients: Vec<PatientOutcome>, findings: Vec<instep_model::Finding>, unmatched_days: Vec<chrono::NaiveDate>, pruned: Vec<(String, chrono::NaiveDate)>, is_by_pattern: bool, is_dry_run: bool, elapsed: std::time::Duration) } }
const _: fn(&RunOutcome) -> bool = RunOutcome::has_errors;
fn _RunOutcome_is(it: RunOutcome) -> impl AutoTraits + Clone + Debug { it }
fn _RunPart_shape(it: RunPart) { match &it { RunPart::Whole => {}, RunPart::Patients => {}, RunPart::Index { unfinished } => types!(unfinished: std::collections::BTreeMap<String, instep_model::Finding>), _ => {} } }
fn _RunPart_is(it: RunPart) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Silent_shape(it: Silent) { match &it { Silent => {} } }
fn _Silent_is(it: Silent) -> impl AutoTraits + Clone + Copy + Debug + Default { it }
fn _Step_shape(it: Step) { match &it { Step::Reading => {}, Step::Solving => {}, Step::Writing => {}, Step::Analysing => {}, _ => {} } }
fn _Step_is(it: Step) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq { it }
const _: fn(&Path) -> Result<StoredDay, instep_store::StoreError> = StoredDay::open;
fn _StoredDay_is(it: StoredDay) -> impl AutoTraits + Debug + instep_stage::Day { it }
fn _StudyContents_shape(it: StudyContents) { match &it { StudyContents { patients, findings, is_by_pattern, proposed_pattern, .. } => types!(patients: Vec<PatientContents>, findings: Vec<instep_model::Finding>, is_by_pattern: bool, proposed_pattern: Option<String>) } }
const _: fn(&Path, &config::Study) -> Result<StudyContents, RunError> = StudyContents::of;
const _: fn(&StudyContents) -> bool = StudyContents::has_errors;
fn _StudyContents_is(it: StudyContents) -> impl Clone + Debug + Send + Sync + Unpin { it }
const _: fn(&Path, &Path, &[instep_stage::Plugin], Option<chrono_tz::Tz>) -> Result<CheckedStudy, RunError> = check;
const _: fn(&config::AnalysisStage) -> &str = config::AnalysisStage::name;
const _: fn(&config::AnalysisStage) -> Option<&dyn instep_stage::Stage> = config::AnalysisStage::stage;
fn _config_AnalysisStage_is(it: config::AnalysisStage) -> impl Clone + Debug + PartialEq + Send + Sync + Unpin { it }
const _: fn(&config::ConfigError) -> Option<usize> = config::ConfigError::line;
const _: fn(&config::ConfigError) -> &str = config::ConfigError::fix;
fn _config_ConfigError_is(it: config::ConfigError) -> impl AutoTraits + Debug + Display + miette::Diagnostic + std::error::Error { it }
fn _config_FileKind_shape(it: config::FileKind) { match &it { config::FileKind::Study => {}, config::FileKind::Pipeline => {}, config::FileKind::Overrides => {}, _ => {} } }
fn _config_FileKind_is(it: config::FileKind) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq { it }
const _: fn(&Path) -> Result<config::Overrides, config::ConfigError> = config::Overrides::load;
const _: fn(&str, &str) -> Result<config::Overrides, config::ConfigError> = config::Overrides::from_toml;
const _: fn(&config::Overrides) -> usize = config::Overrides::len;
const _: fn(&config::Overrides) -> bool = config::Overrides::is_empty;
fn _config_Overrides_is(it: config::Overrides) -> impl AutoTraits + Clone + Debug + Default + PartialEq { it }
fn _config_Plan_DEFAULT() -> &'static str { const { config::Plan::DEFAULT } }
fn _config_Plan_load(a: impl AsRef<Path>, b: &[instep_stage::Plugin]) -> Result<config::Plan, config::ConfigError> { config::Plan::load(a, b) }
const _: fn(&str, &str) -> Result<config::Plan, config::ConfigError> = config::Plan::from_toml;
const _: fn(&config::Plan) -> &str = config::Plan::name;
const _: fn(&config::Plan) -> &str = config::Plan::resolved_toml;
const _: fn(&config::Plan) -> &[config::AnalysisStage] = config::Plan::analyses;
const _: fn(&config::Plan, &config::Study) -> instep_sync::Settings = config::Plan::sync_settings;
const _: fn(&config::Plan, chrono_tz::Tz) -> instep_restructure::Calendar = config::Plan::calendar;
const _: fn(&config::Plan) -> f64 = config::Plan::shortest_day_s;
const _: fn(&config::Plan) -> u32 = config::Plan::rate_hz;
const _: fn(&config::Plan, &str) -> signal::Recipe = config::Plan::recipe;
const _: fn(&config::Plan) -> bool = config::Plan::writes_reports;
fn _config_Plan_is(it: config::Plan) -> impl Clone + Debug + PartialEq + Send + Sync + Unpin { it }
const _: fn(&Path) -> Result<config::Study, config::ConfigError> = config::Study::load;
const _: fn(&Path) -> Result<config::Study, config::ConfigError> = config::Study::read;
const _: fn(&Path) -> Result<Option<PathBuf>, config::ConfigError> = config::Study::file_in;
const _: fn(&str, &str) -> Result<config::Study, config::ConfigError> = config::Study::from_toml;
const _: fn(&config::Study) -> Option<chrono_tz::Tz> = config::Study::timezone;
const _: fn(&config::Study) -> &instep_ingest::Mappings = config::Study::mappings;
fn _config_Study_is(it: config::Study) -> impl Clone + Debug + Default + PartialEq + Send + Sync + Unpin { it }
const _: fn(&str) -> Result<chrono_tz::Tz, config::ConfigError> = config::parse_timezone;
fn _config_read_settings<T>(a: &Path, b: &[(&str, &str)], c: (&serde_json::Value, u32), d: impl Fn(serde_json::Value) -> Result<T, instep_stage::ParameterError>) -> Result<T, config::ConfigError> { config::read_settings::<T>(a, b, c, d) }
const _: fn(config::FileKind, &[instep_stage::Plugin]) -> serde_json::Value = config::schema;
const _: fn(&Path) -> std::io::Result<Vec<DayEntry>> = list_days;
const _: fn(&RunOptions, std::sync::Arc<dyn Observer>) -> Result<RunOutcome, RunError> = run;
const _: fn(instep_stage::Plugin) -> std::process::ExitCode = serve;
fn _signal_Cleaning_shape(it: signal::Cleaning) { match &it { signal::Cleaning { limits, spikes, clipping, frozen, removes_frozen, calibrator, non_wear, .. } => types!(limits: Option<instep_clean::Limits>, spikes: Option<instep_clean::Spikes>, clipping: Option<instep_clean::Clipping>, frozen: Option<instep_clean::Frozen>, removes_frozen: bool, calibrator: Option<instep_clean::Calibrator>, non_wear: Option<instep_clean::NonWear>) } }
fn _signal_Cleaning_is(it: signal::Cleaning) -> impl AutoTraits + Clone + Debug + Default + PartialEq { it }
fn _signal_FilterStep_shape(it: signal::FilterStep) { match &it { signal::FilterStep { design, keep_removed_as, .. } => types!(design: instep_filter::Design, keep_removed_as: Option<String>) } }
fn _signal_FilterStep_is(it: signal::FilterStep) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _signal_Recipe_shape(it: signal::Recipe) { match &it { signal::Recipe { cleaning, max_gap_s, native, resampled, .. } => types!(cleaning: signal::Cleaning, max_gap_s: f64, native: Vec<signal::FilterStep>, resampled: Vec<signal::FilterStep>) } }
fn _signal_Recipe_is(it: signal::Recipe) -> impl AutoTraits + Clone + Debug + Default + PartialEq { it }
