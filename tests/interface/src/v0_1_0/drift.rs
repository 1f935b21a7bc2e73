// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_drift::{Anchor, Clock, Cut, Fit, Freedom, GaitLag, Limits, Match, Moment, Observation, Partner, Path, RATE_HZ, Repeat, Second, Trace, TraceBuilder, compare_gaits, dot, fit, follow, locate_cut, parabola_peak};
fn _Anchor_shape(it: Anchor) { match &it { Anchor { time, partner, partner_time, gain } => types!(time: f64, partner: usize, partner_time: f64, gain: f64) } }
fn _Anchor_is(it: Anchor) -> impl AutoTraits + Clone + Copy + Debug { it }
const _: fn(std::ops::Range<f64>) -> Clock = Clock::stated;
const _: fn(&Clock) -> std::ops::Range<f64> = Clock::span;
const _: fn(&Clock) -> std::ops::Range<f64> = Clock::common_span;
const _: fn(&Clock) -> &[Cut] = Clock::cuts;
const _: fn(&Clock, usize) -> f64 = Clock::cut_size_s;
const _: fn(&Clock) -> f64 = Clock::mean_rate;
const _: fn(&Clock, f64) -> f64 = Clock::common;
const _: fn(&Clock, usize, f64) -> f64 = Clock::common_in;
const _: fn(&Clock, f64) -> f64 = Clock::device;
const _: fn(&Clock, f64) -> usize = Clock::segment;
const _: fn(&Clock, usize) -> std::ops::Range<f64> = Clock::segment_span;
const _: fn(&Clock, f64, f64) -> bool = Clock::is_in_doubt;
fn _Clock_knots(a: &Clock) -> impl Iterator<Item = f64> { Clock::knots(a) }
const _: fn(&mut Clock, f64) = Clock::shift;
const _: fn(&mut Clock) = Clock::forget_rate;
const _: fn(&mut Clock, Cut, f64) = Clock::insert_cut;
const _: fn(&mut Clock, usize, f64) = Clock::resize_cut;
const _: fn(&mut Clock, usize) = Clock::remove_cut;
const _: fn(&mut Clock, usize, f64, std::ops::Range<f64>) = Clock::move_cut;
fn _Clock_is(it: Clock) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Cut_shape(it: Cut) { match &it { Cut { at, within, search, .. } => types!(at: f64, within: std::ops::Range<f64>, search: Option<std::ops::Range<f64>>) } }
const _: fn(f64) -> Cut = Cut::exact;
const _: fn(std::ops::Range<f64>) -> Cut = Cut::somewhere_in;
fn _Cut_is(it: Cut) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Fit_shape(it: Fit) { match &it { Fit { misfits, .. } => types!(misfits: Vec<f64>) } }
const _: fn(&Fit, &[Clock], &[Moment]) -> f64 = Fit::sigma_s;
fn _Fit_is(it: Fit) -> impl AutoTraits + Clone + Debug { it }
fn _Freedom_shape(it: Freedom) { match &it { Freedom::Fixed => {}, Freedom::Reference => {}, Freedom::Offsets => {}, Freedom::All { rate, rate_sigma } => types!(rate: f64, rate_sigma: f64), _ => {} } }
fn _Freedom_UNKNOWN_RATE() -> Freedom { const { Freedom::UNKNOWN_RATE } }
fn _Freedom_is(it: Freedom) -> impl AutoTraits + Clone + Copy + Debug + PartialEq { it }
fn _GaitLag_shape(it: GaitLag) { match &it { GaitLag { terms, value_s, sigma_s, has_site_lag, .. } => types!(terms: Vec<(f64, f64, f64)>, value_s: f64, sigma_s: f64, has_site_lag: bool) } }
fn _GaitLag_is(it: GaitLag) -> impl AutoTraits + Clone + Debug { it }
fn _Limits_shape(it: Limits) { match &it { Limits { max_rate, max_loss_s } => types!(max_rate: f64, max_loss_s: f64) } }
fn _Limits_is(it: Limits) -> impl AutoTraits + Clone + Copy + Debug { it }
fn _Match_shape(it: Match) { match &it { Match { time, partner, partner_time, gain, bout, .. } => types!(time: f64, partner: usize, partner_time: f64, gain: f64, bout: Option<usize>) } }
fn _Match_is(it: Match) -> impl AutoTraits + Clone + Copy + Debug { it }
fn _Moment_shape(it: Moment) { match &it { Moment { clock, time, weight } => types!(clock: usize, time: f64, weight: f64) } }
const _: fn((usize, f64), (usize, f64)) -> [Moment; 2] = Moment::difference;
fn _Moment_is(it: Moment) -> impl AutoTraits + Clone + Copy + Debug { it }
fn _Observation_shape(it: Observation) { match &it { Observation { moments, lags, value_s, sigma_s } => types!(moments: Vec<Moment>, lags: Vec<(usize, f64)>, value_s: f64, sigma_s: f64) } }
const _: fn((usize, f64), (usize, f64), f64, f64) -> Observation = Observation::apart;
const _: fn(usize, f64, f64, f64) -> Observation = Observation::jump;
fn _Observation_is(it: Observation) -> impl AutoTraits + Clone + Debug { it }
fn _Partner_shape<'a>(it: Partner<'a>) { match &it { Partner { trace, clock } => types!(trace: &'a Trace, clock: &'a Clock) } }
fn _Partner_is<'a>(it: Partner<'a>) -> impl AutoTraits + Clone + Copy + Debug { it }
fn _Path_shape(it: Path) { match &it { Path { clock, matches, score, matched_bouts, shared_bouts, .. } => types!(clock: Clock, matches: Vec<Match>, score: f64, matched_bouts: usize, shared_bouts: usize) } }
const _: fn(&Path) -> usize = Path::jumps;
fn _Path_is(it: Path) -> impl AutoTraits + Clone + Debug { it }
const _: f64 = RATE_HZ;
fn _Repeat_shape(it: Repeat) { match &it { Repeat { at, length_s, .. } => types!(at: f64, length_s: f64) } }
fn _Repeat_is(it: Repeat) -> impl AutoTraits + Clone + Copy + Debug + PartialEq { it }
fn _Second_shape(it: Second) { match &it { Second { mean, level, .. } => types!(mean: [f32; 3], level: f32) } }
const _: fn(&Second) -> bool = Second::is_moving;
fn _Second_is(it: Second) -> impl AutoTraits + Clone + Copy + Debug + PartialEq { it }
const _: fn(&Trace) -> bool = Trace::is_empty;
const _: fn(&Trace) -> &[Repeat] = Trace::repeats;
const _: fn(&Trace) -> Option<f64> = Trace::counted_period_s;
const _: fn(&Trace, i64) -> Option<Second> = Trace::second;
fn _Trace_seconds(a: &Trace) -> impl Iterator<Item = (i64, Second)> { Trace::seconds(a) }
const _: fn(&Trace, std::ops::Range<i64>) -> Vec<Option<[f32; 3]>> = Trace::acceleration;
fn _Trace_is(it: Trace) -> impl AutoTraits + Clone + Debug + Default { it }
const _: fn(instep_model::Timing) -> TraceBuilder = TraceBuilder::new;
const _: fn(&mut TraceBuilder, &instep_model::Samples) = TraceBuilder::push;
const _: fn(TraceBuilder) -> Trace = TraceBuilder::finish;
fn _TraceBuilder_is(it: TraceBuilder) -> impl AutoTraits + Debug { it }
const _: fn(Partner<'_>, Partner<'_>, &[std::ops::Range<f64>]) -> Vec<GaitLag> = compare_gaits;
const _: fn(&[f32], &[f32]) -> f32 = dot;
const _: fn(&mut [Clock], &[Freedom], &[f64], &[Observation]) -> Fit = fit;
const _: fn(&[&Trace], &Clock, f64, &[Anchor], &[Partner<'_>], Limits) -> Option<Path> = follow;
const _: fn(&[&Trace], &Clock, usize, &[Partner<'_>]) -> Option<(f64, std::ops::Range<f64>)> = locate_cut;
const _: fn(f64, f64, f64) -> f64 = parabola_peak;
