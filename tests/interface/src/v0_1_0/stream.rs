// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_stream::{CueReason, Engine, Event, Listener, Phones, Rejection, Settings, Setup, StreamId, TextInput, TextOptions, TimeUnit, Unit, Unstreamable, http};
fn _CueReason_shape(it: CueReason) { match &it { CueReason::FreezeStart => {}, CueReason::Resumed => {}, CueReason::FreezeEnd => {}, CueReason::Gap => {}, CueReason::Stall => {}, CueReason::EndOfInput => {}, CueReason::Interrupted => {}, _ => {} } }
fn _CueReason_is(it: CueReason) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq + Serialize { it }
fn _Engine_new<'a>(a: &'a Setup) -> Engine<'a> { <Engine<'a>>::new(a) }
fn _Engine_declare<'a>(a: &mut Engine<'a>, b: instep_stage::Stream, c: &mut dyn Listener) -> Option<StreamId> { <Engine<'a>>::declare(a, b, c) }
fn _Engine_reads<'a>(a: &Engine<'a>, b: StreamId) -> bool { <Engine<'a>>::reads(a, b) }
fn _Engine_push<'a>(a: &mut Engine<'a>, b: StreamId, c: i64, d: &[f32], e: &mut dyn Listener) { <Engine<'a>>::push(a, b, c, d, e) }
fn _Engine_rows<'a>(a: &Engine<'a>) -> u64 { <Engine<'a>>::rows(a) }
fn _Engine_stall<'a>(a: &mut Engine<'a>, b: &mut dyn Listener) { <Engine<'a>>::stall(a, b) }
fn _Engine_finish<'a>(a: &mut Engine<'a>, b: CueReason, c: &mut dyn Listener) { <Engine<'a>>::finish(a, b, c) }
fn _Engine_is<'a>(it: Engine<'a>) -> impl Send + Unpin { it }
fn _Event_shape(it: Event) { match &it { Event { name, time, found_at, stage, device, reason, device_id, session_id, values, texts, .. } => types!(name: String, time: f64, found_at: f64, stage: Option<String>, device: Option<String>, reason: Option<CueReason>, device_id: Option<String>, session_id: Option<String>, values: std::collections::BTreeMap<String, f64>, texts: std::collections::BTreeMap<String, String>) } }
fn _Event_CUE_ON() -> &'static str { const { Event::CUE_ON } }
fn _Event_CUE_OFF() -> &'static str { const { Event::CUE_OFF } }
fn _Event_is(it: Event) -> impl AutoTraits + Clone + Debug + PartialEq + Serialize { it }
fn _Listener_event<This: Listener>(a: &mut This, b: Event) { <This as Listener>::event(a, b) }
fn _Listener_problem<This: Listener>(a: &mut This, b: instep_model::Finding) { <This as Listener>::problem(a, b) }
fn _Listener_shape(it: &dyn Listener) {  }
impl<This> Listener for super::Implementor<(This,)> {
    fn event(self: &mut Self, _: Event) { panic!() }
    fn problem(self: &mut Self, _: instep_model::Finding) { panic!() }
}
fn _Phones_new<'a>(a: &'a Setup, b: &str) -> Phones<'a> { <Phones<'a>>::new(a, b) }
fn _Phones_take<'a>(a: &mut Phones<'a>, b: &[u8], c: std::time::Instant, d: &mut dyn Listener) -> Result<(), Rejection> { <Phones<'a>>::take(a, b, c, d) }
fn _Phones_tick<'a>(a: &mut Phones<'a>, b: std::time::Instant, c: &mut dyn Listener) { <Phones<'a>>::tick(a, b, c) }
fn _Phones_finish<'a>(a: &mut Phones<'a>, b: CueReason, c: &mut dyn Listener) { <Phones<'a>>::finish(a, b, c) }
fn _Phones_is<'a>(it: Phones<'a>) -> impl Send + Unpin { it }
fn _Rejection_shape(it: Rejection) { match &it { Rejection::Malformed(_0) => types!(_0: String), Rejection::TooManySessions => {}, _ => {} } }
fn _Rejection_is(it: Rejection) -> impl AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error { it }
fn _Settings_shape(it: Settings) { match &it { Settings { cue_hold_s, max_wait_s, reorder_wait_s, .. } => types!(cue_hold_s: f64, max_wait_s: f64, reorder_wait_s: f64) } }
fn _Settings_is(it: Settings) -> impl AutoTraits + Clone + Copy + Debug + Default + PartialEq { it }
const _: fn(instep_pipeline::config::Plan, Settings) -> Result<Setup, Unstreamable> = Setup::new;
const _: fn(&Setup) -> &[String] = Setup::left_out;
const _: fn(&Setup) -> Settings = Setup::settings;
fn _Setup_is(it: Setup) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _StreamId_is(it: StreamId) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq { it }
fn _TextInput_new<'a>(a: &'a Setup, b: TextOptions) -> TextInput<'a> { <TextInput<'a>>::new(a, b) }
fn _TextInput_feed<'a>(a: &mut TextInput<'a>, b: &[u8], c: std::time::Instant, d: &mut dyn Listener) { <TextInput<'a>>::feed(a, b, c, d) }
fn _TextInput_tick<'a>(a: &mut TextInput<'a>, b: std::time::Instant, c: &mut dyn Listener) { <TextInput<'a>>::tick(a, b, c) }
fn _TextInput_stall<'a>(a: &mut TextInput<'a>, b: &mut dyn Listener) { <TextInput<'a>>::stall(a, b) }
fn _TextInput_rows<'a>(a: &TextInput<'a>) -> u64 { <TextInput<'a>>::rows(a) }
fn _TextInput_is_hopeless<'a>(a: &TextInput<'a>) -> bool { <TextInput<'a>>::is_hopeless(a) }
fn _TextInput_finish<'a>(a: &mut TextInput<'a>, b: CueReason, c: std::time::Instant, d: &mut dyn Listener) { <TextInput<'a>>::finish(a, b, c, d) }
fn _TextInput_is<'a>(it: TextInput<'a>) -> impl Send + Unpin { it }
fn _TextOptions_shape(it: TextOptions) { match &it { TextOptions { device, stream, unit, time_unit, rate_hz, timezone, columns, .. } => types!(device: String, stream: Option<String>, unit: Option<Unit>, time_unit: Option<TimeUnit>, rate_hz: Option<f64>, timezone: Option<chrono_tz::Tz>, columns: Vec<String>) } }
const _: fn(&TextOptions) -> bool = TextOptions::has_usable_columns;
fn _TextOptions_is(it: TextOptions) -> impl AutoTraits + Clone + Debug + Default + PartialEq { it }
fn _TimeUnit_shape(it: TimeUnit) { match &it { TimeUnit::Seconds => {}, TimeUnit::Milliseconds => {}, TimeUnit::Microseconds => {}, TimeUnit::Nanoseconds => {}, _ => {} } }
fn _TimeUnit_is(it: TimeUnit) -> impl AutoTraits + Clone + Copy + Debug + Display + Eq + PartialEq + std::str::FromStr<Err = &'static str> { it }
fn _Unit_shape(it: Unit) { match &it { Unit::MetresPerSecondSquared => {}, Unit::G => {}, Unit::MilliG => {}, _ => {} } }
fn _Unit_is(it: Unit) -> impl AutoTraits + Clone + Copy + Debug + Display + Eq + PartialEq + std::str::FromStr<Err = &'static str> { it }
fn _Unstreamable_shape(it: Unstreamable) { match &it { Unstreamable::NoLiveStage(_0) => types!(_0: String), Unstreamable::Program(_0) => types!(_0: String), _ => {} } }
fn _Unstreamable_is(it: Unstreamable) -> impl AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error { it }
fn _http_BindError_shape(it: http::BindError) { match &it { http::BindError::NeedsToken(_0) => types!(_0: std::net::SocketAddr), http::BindError::Io(_0, _1) => types!(_0: std::net::SocketAddr, _1: std::io::Error), _ => {} } }
fn _http_BindError_is(it: http::BindError) -> impl Debug + Display + Send + Sync + Unpin + std::error::Error { it }
const _: usize = http::LARGEST_BODY_BYTES;
const _: fn(&http::Post) -> &[u8] = http::Post::body;
const _: fn(http::Post, Result<(), Rejection>) = http::Post::answer;
fn _http_Post_is(it: http::Post) -> impl AutoTraits + Debug { it }
fn _http_Refusal_shape(it: http::Refusal) { match &it { http::Refusal::NotHttp => {}, http::Refusal::CutShort => {}, http::Refusal::NoToken => {}, http::Refusal::FromBrowser => {}, http::Refusal::NotPost => {}, http::Refusal::TooSlow => {}, http::Refusal::NoLength => {}, http::Refusal::BodyTooLarge => {}, http::Refusal::HeadTooLarge => {}, _ => {} } }
fn _http_Refusal_is(it: http::Refusal) -> impl AutoTraits + Clone + Copy + Debug + Display + Eq + From<std::io::Error> + PartialEq + std::error::Error { it }
const _: fn(std::net::SocketAddr, Option<http::Token>) -> Result<http::Server, http::BindError> = http::Server::bind;
const _: fn(&http::Server) -> std::net::SocketAddr = http::Server::address;
const _: fn(&http::Server, std::time::Duration) -> Option<Result<http::Post, http::Refusal>> = http::Server::next;
fn _http_Server_is(it: http::Server) -> impl Debug + Send + Unpin + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
const _: fn(&str) -> Option<http::Token> = http::Token::new;
fn _http_Token_is(it: http::Token) -> impl AutoTraits + Clone + Debug { it }
fn _http_read_post(a: impl std::io::Read + std::io::Write, b: Option<&http::Token>) -> Result<Vec<u8>, http::Refusal> { http::read_post(a, b) }
