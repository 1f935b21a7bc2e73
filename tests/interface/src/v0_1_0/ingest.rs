// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_ingest::{Column, ColumnSource, Discovery, Mapping, Mappings, Mistake, Numbers, Outcome, Proposal, ReadOptions, Sheet, SheetRow, Source, TableFormat, discover, discover_among, discover_with, read, table_limits};
fn _Column_shape(it: Column) { match &it { Column::Float(_0) => types!(_0: Vec<f64>), Column::Integer(_0) => types!(_0: Vec<i64>), Column::Text(_0) => types!(_0: Vec<String>), Column::Timestamp { nanos, utc } => types!(nanos: Vec<i64>, utc: bool) } }
fn _Column_MISSING() -> i64 { const { Column::MISSING } }
fn _Column_is(it: Column) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _ColumnSource_names<This: ColumnSource>(a: &This) -> Vec<String> { <This as ColumnSource>::names(a) }
fn _ColumnSource_attribute<This: ColumnSource>(a: &This, b: &str) -> Option<String> { <This as ColumnSource>::attribute(a, b) }
fn _ColumnSource_next_block<This: ColumnSource>(a: &mut This, b: &[usize]) -> std::io::Result<Option<Vec<Column>>> { <This as ColumnSource>::next_block(a, b) }
fn _ColumnSource_shape(it: &dyn ColumnSource) {  }
impl<This> ColumnSource for super::Implementor<(This,)> {
    fn names(self: &Self) -> Vec<String> { panic!() }
    fn attribute(self: &Self, _: &str) -> Option<String> { panic!() }
    fn next_block(self: &mut Self, _: &[usize]) -> std::io::Result<Option<Vec<Column>>> { panic!() }
}
fn _Discovery_shape(it: Discovery) { match &it { Discovery { sources, findings, proposals, .. } => types!(sources: Vec<Source>, findings: Vec<instep_model::Finding>, proposals: Vec<Proposal>) } }
fn _Discovery_is(it: Discovery) -> impl Clone + Debug + Default + Send + Sync + Unpin { it }
fn _Mapping_is(it: Mapping) -> impl AutoTraits + Clone + Debug + DeserializeOwned + JsonSchema + PartialEq { it }
const _: fn(Vec<Mapping>) -> Result<Mappings, Box<Mistake>> = Mappings::new;
const _: fn(Mappings, Vec<std::sync::Arc<dyn TableFormat>>) -> Mappings = Mappings::with_table_formats;
const _: fn(&Mappings) -> std::collections::BTreeSet<String> = Mappings::devices;
fn _Mappings_is(it: Mappings) -> impl Clone + Debug + Default + PartialEq + Send + Sync + Unpin { it }
fn _Mistake_shape(it: Mistake) { match &it { Mistake { path, message, fix, choice, .. } => types!(path: Vec<String>, message: String, fix: String, choice: Option<(String, Vec<String>)>) } }
fn _Mistake_is(it: Mistake) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Numbers_shape(it: Numbers) { match &it { Numbers { columns, findings, .. } => types!(columns: Vec<Vec<f64>>, findings: Vec<instep_model::Finding>) } }
const _: fn(&Path) -> Result<Numbers, Box<instep_model::Finding>> = Numbers::read;
const _: fn(&str, &str) -> Result<Numbers, Box<instep_model::Finding>> = Numbers::from_text;
fn _Numbers_is(it: Numbers) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Outcome_shape(it: Outcome) { match &it { Outcome { recording, findings, .. } => types!(recording: Option<instep_model::RecordingInfo>, findings: Vec<instep_model::Finding>) } }
fn _Outcome_is(it: Outcome) -> impl AutoTraits + Clone + Debug { it }
fn _Proposal_shape(it: Proposal) { match &it { Proposal { sources, toml, .. } => types!(sources: Vec<String>, toml: String) } }
fn _Proposal_is(it: Proposal) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _ReadOptions_with_timezone(a: ReadOptions, b: impl Into<Option<chrono_tz::Tz>>) -> ReadOptions { ReadOptions::with_timezone(a, b) }
fn _ReadOptions_with_progress(a: ReadOptions, b: impl Fn(u64) + Send + Sync + 'static) -> ReadOptions { ReadOptions::with_progress(a, b) }
fn _ReadOptions_is(it: ReadOptions) -> impl Clone + Default + Send + Sync + Unpin { it }
const _: fn(&Path, &[&str]) -> Result<Sheet, Box<instep_model::Finding>> = Sheet::read;
const _: fn(&str, &str, &[&str]) -> Result<Sheet, Box<instep_model::Finding>> = Sheet::from_text;
const _: fn(&Sheet) -> &[String] = Sheet::columns;
const _: fn(&Sheet, &str) -> Option<usize> = Sheet::column;
fn _Sheet_rows(a: &Sheet) -> impl ExactSizeIterator<Item = SheetRow<'_>> { Sheet::rows(a) }
fn _Sheet_is(it: Sheet) -> impl AutoTraits + Clone + Debug { it }
fn _SheetRow_text<'a>(a: &SheetRow<'a>, b: usize) -> &'a str { <SheetRow<'a>>::text(a, b) }
fn _SheetRow_number<'a>(a: &SheetRow<'a>, b: usize) -> Result<Option<f64>, Box<instep_model::Finding>> { <SheetRow<'a>>::number(a, b) }
fn _SheetRow_time<'a>(a: &SheetRow<'a>, b: usize, c: chrono_tz::Tz) -> Result<f64, Box<instep_model::Finding>> { <SheetRow<'a>>::time(a, b, c) }
fn _SheetRow_refusal<'a>(a: &SheetRow<'a>, b: impl Into<String>, c: &str) -> Box<instep_model::Finding> { <SheetRow<'a>>::refusal(a, b, c) }
fn _SheetRow_is<'a>(it: SheetRow<'a>) -> impl AutoTraits + Clone + Copy + Debug { it }
const _: fn(&Source) -> &str = Source::id;
const _: fn(&Source) -> &str = Source::format;
const _: fn(&Source) -> &str = Source::method;
const _: fn(&Source) -> &[PathBuf] = Source::files;
const _: fn(&Source) -> u64 = Source::bytes;
const _: fn(&Source) -> Option<chrono_tz::Tz> = Source::timezone;
fn _Source_is(it: Source) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _TableFormat_is<This: TableFormat>(it: This) -> impl Debug + Send + Sync { it }
fn _TableFormat_name<This: TableFormat>(a: &This) -> &'static str { <This as TableFormat>::name(a) }
fn _TableFormat_recognises<This: TableFormat>(a: &This, b: &[u8]) -> bool { <This as TableFormat>::recognises(a, b) }
fn _TableFormat_datasets<This: TableFormat>(a: &This, b: &Path) -> std::io::Result<Vec<String>> { <This as TableFormat>::datasets(a, b) }
fn _TableFormat_open<This: TableFormat>(a: &This, b: &Path, c: Option<&str>) -> std::io::Result<Box<dyn ColumnSource>> { <This as TableFormat>::open(a, b, c) }
fn _TableFormat_shape(it: &dyn TableFormat) {  }
impl<This> TableFormat for super::Implementor<(This,)> where Self: Debug + Send + Sync {
    fn name(self: &Self) -> &'static str { panic!() }
    fn recognises(self: &Self, _: &[u8]) -> bool { panic!() }
    fn datasets(self: &Self, _: &Path) -> std::io::Result<Vec<String>> { panic!() }
    fn open(self: &Self, _: &Path, _: Option<&str>) -> std::io::Result<Box<dyn ColumnSource>> { panic!() }
}
const _: fn(&Path) -> Discovery = discover;
const _: fn(&Path, &[PathBuf], &Mappings) -> Discovery = discover_among;
const _: fn(&Path, &Mappings) -> Discovery = discover_with;
const _: fn(&Source, &ReadOptions, &mut dyn instep_model::SampleSink) -> Outcome = read;
const _: usize = table_limits::COLUMNS;
const _: usize = table_limits::DEPTH;
const _: usize = table_limits::HELD_BYTES;
const _: usize = table_limits::ROWS;
const _: usize = table_limits::TEXT_BYTES;
const _: fn(usize) -> usize = table_limits::block_rows;
