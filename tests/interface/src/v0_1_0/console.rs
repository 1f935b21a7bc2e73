// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_console::{EXIT_FAILED, EXIT_USAGE, conclude, exit_code, files, man, options, terminal, usage};
const _: u8 = EXIT_FAILED;
const _: u8 = EXIT_USAGE;
const _: fn(anyhow::Result<std::process::ExitCode>) -> std::process::ExitCode = conclude;
const _: fn(bool) -> std::process::ExitCode = exit_code;
const _: fn(&Path) -> Result<Vec<instep_pipeline::DayEntry>, usage::Usage> = files::days_in;
const _: fn(&str) -> std::io::Result<PathBuf> = files::existing_path;
fn _files_save(a: &Path, b: impl AsRef<[u8]>) -> anyhow::Result<()> { files::save(a, b) }
const _: fn(&Path, &[&Path]) -> Result<(), usage::Usage> = files::spare;
const _: fn(&str, &[instep_pipeline::DayEntry]) -> chrono_tz::Tz = files::zone_of;
fn _man_Args_is(it: man::Args) -> impl AutoTraits + Debug + clap::Args + clap::FromArgMatches { it }
const _: fn(clap::Command, &man::Args) -> anyhow::Result<std::process::ExitCode> = man::write;
fn _options_Options_shape(it: options::Options) { match &it { options::Options { verbose, threads } => types!(verbose: u8, threads: Option<std::num::NonZeroUsize>) } }
const _: fn(&options::Options) -> Result<(), rayon::ThreadPoolBuildError> = options::Options::apply;
fn _options_Options_is(it: options::Options) -> impl AutoTraits + Debug + clap::Args + clap::FromArgMatches { it }
fn _terminal_BARS() -> &'static std::sync::LazyLock<indicatif::MultiProgress> { &terminal::BARS }
fn _terminal_aligned(a: &[impl AsRef<str>], b: impl Iterator<Item = Vec<String>>, c: impl Fn(usize) -> bool) -> Vec<String> { terminal::aligned(a, b, c) }
const _: fn(&str, usize) -> indicatif::ProgressBar = terminal::bar;
fn _terminal_columns(a: &[impl AsRef<str>], b: impl Iterator<Item = Vec<String>>) -> String { terminal::columns(a, b) }
const _: fn(&str) = terminal::complain;
const _: fn(&instep_model::Finding) = terminal::complain_of;
const _: fn(usize, &str) -> String = terminal::count;
fn _terminal_counting<I: ExactSizeIterator>(a: &str, b: I) -> impl Iterator<Item = I::Item> { terminal::counting::<I>(a, b) }
const _: fn(&str) -> String = terminal::printable;
const _: fn(&str) -> std::io::Result<()> = terminal::say;
fn _usage_Usage_new(a: impl Display) -> usage::Usage { usage::Usage::new(a) }
fn _usage_Usage_is(it: usage::Usage) -> impl AutoTraits + Debug + Display + From<Box<instep_model::Finding>> + From<instep_pipeline::RunError> + From<instep_pipeline::config::ConfigError> + std::error::Error { it }
const _: fn(&instep_pipeline::RunError) -> String = usage::refusal;
