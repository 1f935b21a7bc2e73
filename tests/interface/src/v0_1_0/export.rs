// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_export::{DayOutcome, Export, ExportError, Format, Moment, Selection, Source, StreamName, Written};
fn _DayOutcome_shape<'a>(it: DayOutcome<'a>) -> (&'a Source, Result<Written, ExportError>) { it }
fn _Export_shape(it: Export) { match &it { Export { format, selection, study_name, .. } => types!(format: Format, selection: Selection, study_name: String) } }
const _: fn(Format) -> Export = Export::new;
fn _Export_write<'a>(a: &Export, b: &'a [Source], c: &Path, d: impl Fn(usize) + Sync) -> Result<Vec<DayOutcome<'a>>, ExportError> { Export::write(a, b, c, d) }
fn _Export_is(it: Export) -> impl AutoTraits + Clone + Debug { it }
fn _ExportError_shape(it: ExportError) { match &it { ExportError::Unknown { kind, typed, among, choices } => types!(kind: &'static str, typed: String, among: &'static str, choices: String), ExportError::Backwards => {}, ExportError::NothingSelected => {}, ExportError::Occupied(_0) => types!(_0: PathBuf), ExportError::Read(_0) => types!(_0: instep_store::StoreError), ExportError::Zone { path, zone } => types!(path: PathBuf, zone: String), ExportError::Write { path, cause } => types!(path: PathBuf, cause: std::io::Error), _ => {} } }
const _: fn(&ExportError) -> bool = ExportError::is_usage;
fn _ExportError_is(it: ExportError) -> impl Debug + Display + From<instep_store::StoreError> + Send + Sync + Unpin + std::error::Error { it }
fn _Format_shape(it: Format) { match &it { Format::Parquet => {}, Format::Csv => {}, Format::Bids { shifts_dates } => types!(shifts_dates: bool), Format::Tsdf => {}, _ => {} } }
fn _Format_is(it: Format) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq { it }
fn _Moment_shape(it: Moment) { match &it { Moment::Daily(_0) => types!(_0: chrono::NaiveTime), Moment::Local(_0) => types!(_0: chrono::NaiveDateTime), Moment::Exact(_0) => types!(_0: chrono::DateTime<chrono::FixedOffset>), _ => {} } }
fn _Moment_is(it: Moment) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq + std::str::FromStr<Err = &'static str> { it }
fn _Selection_shape(it: Selection) { match &it { Selection { patients, days, devices, streams, from, to, max_uncertainty_s, .. } => types!(patients: Vec<String>, days: Vec<chrono::NaiveDate>, devices: Vec<String>, streams: Vec<StreamName>, from: Option<Moment>, to: Option<Moment>, max_uncertainty_s: Option<f64>) } }
fn _Selection_is(it: Selection) -> impl AutoTraits + Clone + Debug + Default + PartialEq { it }
fn _Source_shape(it: Source) { match &it { Source { patient, date, path, .. } => types!(patient: String, date: chrono::NaiveDate, path: PathBuf) } }
const _: fn(&str, chrono::NaiveDate, &Path) -> Source = Source::new;
fn _Source_is(it: Source) -> impl AutoTraits + Clone + Debug + Eq + PartialEq { it }
fn _StreamName_is(it: StreamName) -> impl AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::str::FromStr<Err = &'static str> { it }
fn _Written_shape(it: Written) { match &it { Written { files, needs_review, beyond_bound, .. } => types!(files: usize, needs_review: bool, beyond_bound: Vec<String>) } }
fn _Written_is(it: Written) -> impl AutoTraits + Clone + Debug + Default + Eq + PartialEq { it }
