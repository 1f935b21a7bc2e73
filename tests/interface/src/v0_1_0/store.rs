// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_store::{Cause, DayEvent, DayFile, DayWriter, FORMAT_VERSION, Hdf5Tables, Header, Packed, RawDayFile, RawDayWriter, RawEvents, RawPlace, RawRecording, RawSamples, RawStream, StoreError, StoredClock, StoredStream, TimeAxis, write_series, write_whole};
fn _Cause_shape(it: Cause) { match &it { Cause::Io(_0) => types!(_0: std::io::Error), Cause::Hdf5(_0) => types!(_0: String), Cause::WrongKind { expected, found } => types!(expected: &'static str, found: &'static str), Cause::UnknownVersion(_0) => types!(_0: u32), Cause::Damaged(_0) => types!(_0: String), Cause::Unfit(_0) => types!(_0: String), _ => {} } }
fn _Cause_is(it: Cause) -> impl Debug + Display + From<hdf5::Error> + From<std::io::Error> + Send + Sync + Unpin + std::error::Error { it }
fn _DayEvent_shape(it: DayEvent) { match &it { DayEvent { time, value, label, .. } => types!(time: instep_model::CommonTime, value: Option<f64>, label: String) } }
fn _DayEvent_is(it: DayEvent) -> impl AutoTraits + Clone + Debug + PartialEq { it }
const _: fn(&Path) -> Result<DayFile, StoreError> = DayFile::open;
const _: fn(&DayFile) -> &Header = DayFile::header;
const _: fn(&DayFile) -> TimeAxis = DayFile::axis;
const _: fn(&DayFile) -> &instep_model::DayTiming = DayFile::timing;
const _: fn(&DayFile) -> &[StoredStream] = DayFile::streams;
const _: for<'this> fn(&'this DayFile, &str, &str) -> Option<&'this StoredStream> = DayFile::stream;
const _: fn(&DayFile) -> Result<String, StoreError> = DayFile::pipeline;
const _: fn(&DayFile) -> Result<Vec<instep_model::SourceFile>, StoreError> = DayFile::sources;
const _: fn(&DayFile, &str, &str, std::ops::Range<usize>) -> Result<Vec<f32>, StoreError> = DayFile::values;
const _: fn(&DayFile, &str, &str, std::ops::Range<usize>) -> Result<Vec<u16>, StoreError> = DayFile::flags;
const _: fn(&DayFile, &str, std::ops::Range<usize>) -> Result<Vec<f32>, StoreError> = DayFile::sync_uncertainty_s;
const _: fn(&DayFile, &str) -> Result<Vec<StoredClock>, StoreError> = DayFile::clocks;
const _: fn(&DayFile) -> Result<Vec<(String, String)>, StoreError> = DayFile::event_tables;
const _: fn(&DayFile, &str, &str) -> Result<Vec<DayEvent>, StoreError> = DayFile::events;
fn _DayFile_is(it: DayFile) -> impl AutoTraits + Debug { it }
const _: fn(&Path, &Header, TimeAxis) -> Result<DayWriter, StoreError> = DayWriter::create;
const _: fn(&DayWriter, &instep_model::StreamInfo, &[String], &Packed<f32>, &Packed<u16>) -> Result<(), StoreError> = DayWriter::write_stream;
fn _DayWriter_write_calibration(a: &DayWriter, b: &instep_model::StreamInfo, c: &[impl Serialize]) -> Result<(), StoreError> { DayWriter::write_calibration(a, b, c) }
const _: fn(&DayWriter, &instep_model::StreamInfo, &str, &[String], &Packed<f32>) -> Result<(), StoreError> = DayWriter::write_removed;
const _: fn(&DayWriter, &str, &[f32]) -> Result<(), StoreError> = DayWriter::write_sync_uncertainty;
const _: fn(&DayWriter, &str, &str, usize, &instep_model::ClockMap, &[instep_model::Jump]) = DayWriter::add_clock;
const _: fn(&DayWriter, &instep_model::EventTable, &[instep_model::CommonTime]) -> Result<(), StoreError> = DayWriter::add_events;
const _: fn(DayWriter, &instep_model::DayTiming, &str, &[instep_model::SourceFile]) -> Result<(), StoreError> = DayWriter::finish;
fn _DayWriter_is(it: DayWriter) -> impl AutoTraits + Debug { it }
const _: u32 = FORMAT_VERSION;
fn _Hdf5Tables_shape(it: Hdf5Tables) { match &it { Hdf5Tables => {} } }
fn _Hdf5Tables_is(it: Hdf5Tables) -> impl AutoTraits + Clone + Copy + Debug + Default + instep_ingest::TableFormat { it }
fn _Header_shape(it: Header) { match &it { Header { patient, date, timezone, span, program_version, .. } => types!(patient: String, date: String, timezone: String, span: instep_model::Span<instep_model::CommonTime>, program_version: String) } }
const _: fn(&str, &str, &str, instep_model::Span<instep_model::CommonTime>) -> Header = Header::new;
fn _Header_is(it: Header) -> impl AutoTraits + Clone + Debug + Eq + PartialEq { it }
const _: fn(&[f32], usize) -> Packed<f32> = <Packed<f32>>::values;
const _: fn(&[u16]) -> Packed<u16> = <Packed<u16>>::flags;
fn _Packed_is<T>(it: Packed<T>) -> impl Send where T: Send { it }
fn _Packed_is_2<T>(it: Packed<T>) -> impl Sync where T: Sync { it }
fn _Packed_is_3<T>(it: Packed<T>) -> impl Unpin where T: Unpin { it }
fn _Packed_is_4<T>(it: Packed<T>) -> impl std::panic::RefUnwindSafe where T: std::panic::RefUnwindSafe { it }
fn _Packed_is_5<T>(it: Packed<T>) -> impl std::panic::UnwindSafe where T: std::panic::UnwindSafe { it }
fn _Packed_is_6<T: Debug>(it: Packed<T>) -> impl Debug { it }
const _: fn(&Path) -> Result<RawDayFile, StoreError> = RawDayFile::open;
const _: fn(&RawDayFile) -> &Header = RawDayFile::header;
const _: fn(&RawDayFile) -> bool = RawDayFile::is_set_aside;
const _: fn(&RawDayFile) -> &[RawRecording] = RawDayFile::recordings;
const _: fn(&RawDayFile, &RawStream, std::ops::Range<usize>) -> Result<instep_model::Samples, StoreError> = RawDayFile::samples;
fn _RawDayFile_is(it: RawDayFile) -> impl AutoTraits + Debug { it }
const _: fn(&Path, &Header, bool) -> Result<RawDayWriter, StoreError> = RawDayWriter::create;
const _: fn(&RawDayWriter, &instep_model::RecordingInfo, &[instep_model::Finding]) -> Result<(), StoreError> = RawDayWriter::add_recording;
fn _RawDayWriter_write_stream(a: &RawDayWriter, b: RawPlace<'_>, c: &instep_model::StreamInfo, d: &impl RawSamples) -> Result<(), StoreError> { RawDayWriter::write_stream(a, b, c, d) }
const _: fn(&RawDayWriter, &str, usize, &instep_model::EventTable, &[u64]) -> Result<(), StoreError> = RawDayWriter::add_events;
const _: fn(RawDayWriter) -> Result<(), StoreError> = RawDayWriter::finish;
const _: fn(RawDayWriter) -> Result<(), StoreError> = RawDayWriter::finish_if_changed;
fn _RawDayWriter_is(it: RawDayWriter) -> impl AutoTraits + Debug { it }
fn _RawEvents_shape(it: RawEvents) { match &it { RawEvents { part, table, rows, .. } => types!(part: usize, table: instep_model::EventTable, rows: Vec<u64>) } }
fn _RawEvents_is(it: RawEvents) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _RawPlace_shape<'a>(it: RawPlace<'a>) { match &it { RawPlace { recording, part, rows, rows_in_part } => types!(recording: &'a str, part: usize, rows: &'a [std::ops::Range<u64>], rows_in_part: usize) } }
fn _RawPlace_is<'a>(it: RawPlace<'a>) -> impl AutoTraits + Clone + Copy + Debug { it }
fn _RawRecording_shape(it: RawRecording) { match &it { RawRecording { info, event_counts, findings, streams, events, .. } => types!(info: instep_model::RecordingInfo, event_counts: Vec<usize>, findings: Vec<instep_model::Finding>, streams: Vec<RawStream>, events: Vec<RawEvents>) } }
fn _RawRecording_is(it: RawRecording) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _RawSamples_is<This: RawSamples>(it: This) -> impl Sync { it }
fn _RawSamples_rows<This: RawSamples>(a: &This) -> usize { <This as RawSamples>::rows(a) }
fn _RawSamples_read_times<This: RawSamples>(a: &This, b: std::ops::Range<usize>, c: &mut Vec<i64>) -> std::io::Result<()> { <This as RawSamples>::read_times(a, b, c) }
fn _RawSamples_read_values<This: RawSamples>(a: &This, b: std::ops::Range<usize>, c: &mut Vec<f32>) -> std::io::Result<()> { <This as RawSamples>::read_values(a, b, c) }
fn _RawSamples_shape(it: &dyn RawSamples) {  }
impl<This> RawSamples for super::Implementor<(This,)> where Self: Sync {
    fn rows(self: &Self) -> usize { panic!() }
    fn read_times(self: &Self, _: std::ops::Range<usize>, _: &mut Vec<i64>) -> std::io::Result<()> { panic!() }
    fn read_values(self: &Self, _: std::ops::Range<usize>, _: &mut Vec<f32>) -> std::io::Result<()> { panic!() }
}
fn _RawSamples_is_2(it: instep_model::Samples) -> impl RawSamples { it }
fn _RawStream_shape(it: RawStream) { match &it { RawStream { info, part, samples, rows, rows_in_part, .. } => types!(info: instep_model::StreamInfo, part: usize, samples: usize, rows: Vec<std::ops::Range<u64>>, rows_in_part: usize) } }
fn _RawStream_is(it: RawStream) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _StoreError_shape(it: StoreError) { match &it { StoreError { path, cause, .. } => types!(path: PathBuf, cause: Cause) } }
fn _StoreError_is(it: StoreError) -> impl Debug + Display + Send + Sync + Unpin + std::error::Error { it }
fn _StoredClock_shape(it: StoredClock) { match &it { StoredClock { recording, part, map, jumps, .. } => types!(recording: String, part: usize, map: instep_model::ClockMap, jumps: Vec<instep_model::Jump>) } }
fn _StoredClock_is(it: StoredClock) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _StoredStream_shape(it: StoredStream) { match &it { StoredStream { device, name, unit, channels, filters, removed_from, .. } => types!(device: String, name: String, unit: String, channels: Vec<String>, filters: Vec<String>, removed_from: Option<String>) } }
fn _StoredStream_is(it: StoredStream) -> impl AutoTraits + Clone + Debug + Eq + PartialEq { it }
fn _TimeAxis_shape(it: TimeAxis) { match &it { TimeAxis { first_tick, rate_hz, rows } => types!(first_tick: i64, rate_hz: f64, rows: usize) } }
const _: fn(&TimeAxis, usize) -> f64 = TimeAxis::seconds;
const _: fn(&TimeAxis, instep_model::Span<instep_model::CommonTime>) -> std::ops::Range<usize> = TimeAxis::rows_in;
fn _TimeAxis_is(it: TimeAxis) -> impl AutoTraits + Clone + Copy + Debug + PartialEq { it }
const _: fn(&Path, &Header, &str, &[instep_stage::Series]) -> Result<(), StoreError> = write_series;
fn _write_whole(a: &Path, b: impl AsRef<[u8]>) -> std::io::Result<()> { write_whole(a, b) }
