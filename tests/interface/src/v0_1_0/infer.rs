// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_infer::{Feed, INSTALL_HELP, Input, PLUGIN, Windows, find_program};
fn _Feed_shape(it: Feed) { match &it { Feed { rate_hz, window_samples, hop_samples, inputs } => types!(rate_hz: u32, window_samples: usize, hop_samples: usize, inputs: Vec<Input>) } }
const _: fn(&Feed) -> usize = Feed::channels;
const _: fn(&Feed) -> f64 = Feed::window_s;
const _: fn(&Feed, &[instep_stage::Stream]) -> Option<String> = Feed::lacking;
const _: for<'this> fn(&'this Feed, &dyn instep_stage::Day) -> Result<Windows<'this>, instep_stage::StageError> = Feed::windows;
fn _Feed_is(it: Feed) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
const _: &str = INSTALL_HELP;
fn _Input_shape(it: Input) { match &it { Input { device, stream, channels, unit } => types!(device: String, stream: String, channels: Vec<String>, unit: String) } }
fn _Input_is(it: Input) -> impl AutoTraits + Clone + Debug + DeserializeOwned + JsonSchema + PartialEq + Serialize { it }
const _: instep_stage::Plugin = PLUGIN;
fn _Windows_finding(a: &Windows<'_>) -> Option<instep_model::Finding> { <Windows<'_>>::finding(a) }
fn _Windows_iter(a: &Windows<'_>) -> impl Iterator<Item = (f64, Vec<f32>)> { <Windows<'_>>::iter(a) }
fn _Windows_is<'a>(it: Windows<'a>) -> impl AutoTraits + Debug { it }
const _: fn() -> Option<PathBuf> = find_program;
