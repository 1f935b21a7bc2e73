// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_restructure::{Calendar, Day, DayEvents, DayStream, Part, SHORTEST_DAY_S, Selection, Spool, SpoolFile, SpoolWriter, TimedRecording, plan_days};
const _: fn(chrono_tz::Tz, chrono::NaiveTime) -> Calendar = Calendar::new;
const _: fn(&Calendar) -> chrono::NaiveTime = Calendar::day_start;
const _: fn(&Calendar, instep_model::CommonTime) -> chrono::NaiveDate = Calendar::date_of;
const _: fn(&Calendar, chrono::NaiveDate) -> instep_model::Span<instep_model::CommonTime> = Calendar::span_of;
fn _Calendar_is(it: Calendar) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq { it }
fn _Day_shape(it: Day) { match &it { Day { date, span, data_span, recorded_s, set_aside, streams, events, .. } => types!(date: chrono::NaiveDate, span: instep_model::Span<instep_model::CommonTime>, data_span: instep_model::Span<instep_model::CommonTime>, recorded_s: f64, set_aside: bool, streams: Vec<DayStream>, events: Vec<DayEvents>) } }
fn _Day_is(it: Day) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _DayEvents_shape(it: DayEvents) { match &it { DayEvents { recording, part, table, common, rows, .. } => types!(recording: usize, part: usize, table: instep_model::EventTable, common: Vec<instep_model::CommonTime>, rows: Vec<u64>) } }
fn _DayEvents_is(it: DayEvents) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _DayStream_shape(it: DayStream) { match &it { DayStream { recording, part, stream, rows, span, .. } => types!(recording: usize, part: usize, stream: usize, rows: usize, span: instep_model::Span<instep_model::CommonTime>) } }
const _: for<'a> fn(&DayStream, &'a Spool) -> std::io::Result<Selection<'a>> = DayStream::select;
const _: fn(&DayStream, &Spool, f64) -> std::io::Result<instep_model::Samples> = DayStream::read_with_margin;
fn _DayStream_is(it: DayStream) -> impl AutoTraits + Clone + Debug + PartialEq { it }
const _: fn(&Part) -> instep_model::Span<instep_model::DeviceTime> = Part::span;
fn _Part_streams(a: &Part) -> impl Iterator<Item = usize> { Part::streams(a) }
const _: fn(&Part, usize) -> usize = Part::rows;
const _: fn(&Part) -> bool = Part::is_jumbled;
fn _Part_is(it: Part) -> impl AutoTraits + Debug { it }
const _: f64 = SHORTEST_DAY_S;
fn _Selection_len<'a>(a: &Selection<'a>) -> usize { <Selection<'a>>::len(a) }
fn _Selection_is_empty<'a>(a: &Selection<'a>) -> bool { <Selection<'a>>::is_empty(a) }
fn _Selection_ranges<'a, 'this>(a: &'this Selection<'a>) -> &'this [std::ops::Range<u64>] { <Selection<'a>>::ranges(a) }
fn _Selection_read<'a>(a: &Selection<'a>) -> std::io::Result<instep_model::Samples> { <Selection<'a>>::read(a) }
fn _Selection_read_times<'a>(a: &Selection<'a>, b: std::ops::Range<usize>, c: &mut Vec<i64>) -> std::io::Result<()> { <Selection<'a>>::read_times(a, b, c) }
fn _Selection_read_values<'a>(a: &Selection<'a>, b: std::ops::Range<usize>, c: &mut Vec<f32>) -> std::io::Result<()> { <Selection<'a>>::read_values(a, b, c) }
fn _Selection_is<'a>(it: Selection<'a>) -> impl AutoTraits + Debug { it }
const _: fn(&Spool) -> &[instep_model::StreamInfo] = Spool::streams;
const _: fn(&Spool) -> &[Part] = Spool::parts;
const _: fn(&Spool) -> u64 = Spool::total_rows;
const _: fn(&Spool) -> &[instep_model::Finding] = Spool::findings;
fn _Spool_for_each_block(a: &Spool, b: usize, c: usize, d: impl FnMut(&instep_model::Samples)) -> std::io::Result<()> { Spool::for_each_block(a, b, c, d) }
fn _Spool_blocks(a: &Spool, b: usize, c: usize) -> impl Iterator<Item = std::io::Result<instep_model::Samples>> { Spool::blocks(a, b, c) }
const _: fn(&Spool, usize, usize, instep_model::Span<instep_model::DeviceTime>) -> std::io::Result<instep_model::Samples> = Spool::read;
fn _Spool_is(it: Spool) -> impl AutoTraits + Debug { it }
const _: fn(&Path) -> std::io::Result<SpoolFile> = SpoolFile::create;
const _: fn(&SpoolFile) -> u64 = SpoolFile::bytes;
const _: fn(&SpoolFile) -> std::io::Result<()> = SpoolFile::check;
fn _SpoolFile_is(it: SpoolFile) -> impl AutoTraits + Clone + Debug { it }
const _: fn(&SpoolFile) -> SpoolWriter = SpoolWriter::new;
const _: fn(SpoolWriter) -> std::io::Result<Spool> = SpoolWriter::finish;
fn _SpoolWriter_is(it: SpoolWriter) -> impl AutoTraits + Debug + instep_model::SampleSink { it }
fn _TimedRecording_shape<'a>(it: TimedRecording<'a>) { match &it { TimedRecording { spool, maps, events } => types!(spool: &'a Spool, maps: Vec<&'a instep_model::ClockMap>, events: &'a [instep_model::EventTable]) } }
fn _TimedRecording_is<'a>(it: TimedRecording<'a>) -> impl AutoTraits + Clone + Debug { it }
const _: fn(&[TimedRecording<'_>], &Calendar, f64) -> std::io::Result<Vec<Day>> = plan_days;
