//! `instep stream`: a pipeline's live stages on samples as they arrive.

mod cue_command;
mod lines;
mod listen;
mod output;
mod replay;
mod stop;

use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use chrono_tz::Tz;
use instep_console::usage::Usage;
use instep_model::{Finding, names};
use instep_pipeline::config::Plan;
use instep_stream::{Listener, PhoneSign, Settings, Setup, TextOptions, TimeUnit, Unit};

use crate::plugins;
use crate::run::parse_zone;
use cue_command::{CueCommand, CueCommands};
use output::Output;

/// A token is never an argument, since every user of a machine can see those.
const TOKEN_VARIABLE: &str = "INSTEP_TOKEN";

/// How long a source is waited for before the clock and the signals are looked at again.
const TICK: Duration = Duration::from_millis(50);

/// The port in Sensor Logger's own examples.
const DEFAULT_PORT: u16 = 8000;

const LINES: &str = "Lines on standard input";

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A shipped pipeline (live, gait, freeze), or a pipeline file
    #[arg(long, value_name = "NAME|FILE", default_value = "live")]
    pipeline: PathBuf,
    /// Play a recording, a folder of them or a day file, in place of reading standard input
    #[arg(long, value_name = "PATH", conflicts_with_all = ["listen", "device", "of_lines"])]
    replay: Option<PathBuf>,
    /// Play it at this many times real time [default: as fast as possible]
    #[arg(long, value_name = "TIMES", requires = "replay", value_parser = within(0.01, 1e6))]
    speed: Option<f64>,
    /// Receive Sensor Logger's HTTP push, in place of reading standard input. Any address but a
    /// loopback one needs a token [default: 127.0.0.1:8000]
    #[arg(long, value_name = "ADDRESS", num_args = 0..=1, default_missing_value = "127.0.0.1")]
    #[arg(value_parser = parse_address, conflicts_with_all = ["timezone", "of_lines"])]
    listen: Option<SocketAddr>,
    /// A file with the token that a phone must show [default: the variable INSTEP_TOKEN]
    #[arg(long, value_name = "FILE", requires = "listen")]
    token_file: Option<PathBuf>,
    /// Which sign Sensor Logger's accelerations come with [default: by what each phone sends]
    #[arg(long, value_name = "PLATFORM", ignore_case = true, conflicts_with = "replay")]
    phone_sign: Option<Platform>,
    /// What to call a device that has no name. A name such as ankle says where it is worn
    /// [default: sensor, or android for a phone]
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    device: Option<String>,
    /// The zone of times that are written without one, such as Europe/Amsterdam
    #[arg(long, value_name = "ZONE", value_parser = parse_zone)]
    timezone: Option<Tz>,
    /// A program and its arguments, to start when the cue goes on. No shell reads them
    #[arg(long, value_name = "COMMAND")]
    on_cue: Option<CueCommand>,
    /// The same for when the cue goes off
    #[arg(long, value_name = "COMMAND")]
    on_cue_off: Option<CueCommand>,
    /// How long the cue stays on after a freeze
    #[arg(long, value_name = "SECONDS", value_parser = within(0.0, 3600.0))]
    #[arg(default_value_t = Settings::default().cue_hold_s)]
    cue_hold: f64,
    #[command(flatten)]
    lines: LineArgs,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Platform {
    /// They are kept. This is also for an iPhone with Standardise Units & Frames
    Android,
    /// They are negated
    Ios,
}

#[derive(Debug, clap::Args)]
#[group(id = "of_lines")]
struct LineArgs {
    /// The names of the columns, in place of a header, as in time,x,y,z
    #[arg(long, value_name = "NAMES", value_delimiter = ',', help_heading = LINES)]
    columns: Vec<String>,
    /// What lines hold that do not say: acc, linear_acc or force [default: an acceleration]
    #[arg(long, value_name = "NAME", help_heading = LINES)]
    stream: Option<String>,
    /// The unit of accelerations: m/s2, g or mg [default: by the header or the size of gravity]
    #[arg(long, help_heading = LINES)]
    unit: Option<Unit>,
    /// The unit of times: s, ms, us or ns [default: by the header or the times' steps]
    #[arg(long, value_name = "UNIT", help_heading = LINES)]
    time_unit: Option<TimeUnit>,
    /// The rate of lines that have no time
    #[arg(long, value_name = "HZ", value_parser = within(1.0, 10_000.0), help_heading = LINES)]
    rate: Option<f64>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<ExitCode> {
    let plan = Plan::load(&args.pipeline, plugins::ALL).map_err(Usage::from)?;
    let mut settings = Settings::default();
    settings.cue_hold_s = args.cue_hold;
    settings.phone_sign = match args.phone_sign {
        None => PhoneSign::Inferred,
        Some(Platform::Android) => PhoneSign::Android,
        Some(Platform::Ios) => PhoneSign::Ios,
    };
    let setup = Setup::new(plan, settings).map_err(Usage::new)?;
    let mut output = Output::new(CueCommands::start(args.on_cue.clone(), args.on_cue_off.clone()));
    for sentence in setup.left_out() {
        output.problem(Finding::note("stage_left_out", sentence));
    }

    let streamed = match (&args.replay, args.listen) {
        (Some(path), _) => replay::play(path, args.timezone, args.speed, &setup, &mut output),
        (None, Some(address)) => {
            let device = args.device.as_deref().unwrap_or(names::ANDROID);
            listen::serve(address, args.token_file.as_deref(), device, &setup, &mut output)
        }
        (None, None) => lines::read(args.text_options()?, &setup, &mut output),
    };
    let has_errors = output.finish();
    streamed?;
    Ok(instep_console::exit_code(!has_errors?))
}

impl Args {
    fn text_options(&self) -> Result<TextOptions, Usage> {
        let mut options = TextOptions::default();
        options.device = self.device.clone().unwrap_or(options.device);
        options.timezone = self.timezone;
        options.columns.clone_from(&self.lines.columns);
        options.stream.clone_from(&self.lines.stream);
        options.unit = self.lines.unit;
        options.time_unit = self.lines.time_unit;
        options.rate_hz = self.lines.rate;
        match options.has_usable_columns() {
            true => Ok(options),
            false => Err(Usage::new("--columns names no values. Name them as in time,x,y,z.")),
        }
    }
}

/// Silence would otherwise pass for a person who neither walked nor froze.
fn nothing_watched() -> Finding {
    Finding::error("nothing_watched", "No sample reached a stage, so nothing was watched.")
        .with_fix("Send a few seconds or more of an acceleration on three axes.")
}

fn within(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("give a number from {least} to {most}"))
    }
}

/// No name is looked up, so that what is loopback is plain from what was typed.
fn parse_address(text: &str) -> Result<SocketAddr, &'static str> {
    let loopback = IpAddr::from([127, 0, 0, 1]);
    let text = text.replacen("localhost", &loopback.to_string(), 1);
    let port_alone = || text.trim_start_matches(':').parse().map(|port: u16| (loopback, port));
    let host_alone = text.parse().map(|host: IpAddr| (host, DEFAULT_PORT));
    let alone = host_alone.or_else(|_| port_alone()).map(SocketAddr::from);
    text.parse().or(alone).map_err(|_| "give a port, an IP address or both, as in 127.0.0.1:8000")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_on_loopback_unless_it_says_otherwise() {
        for (typed, meant) in [
            ("9000", "127.0.0.1:9000"),
            (":9000", "127.0.0.1:9000"),
            ("localhost", "127.0.0.1:8000"),
            ("localhost:9000", "127.0.0.1:9000"),
            ("::1", "[::1]:8000"),
            ("0.0.0.0:9000", "0.0.0.0:9000"),
        ] {
            assert_eq!(parse_address(typed).unwrap().to_string(), meant);
        }
        assert!(["localhost.example", "70000", ""].map(parse_address).iter().all(Result::is_err));
    }
}
