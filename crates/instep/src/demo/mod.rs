//! `instep demo`: makes a short study with known faults, runs it, and measures the error.

mod accuracy;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Context;
use instep_console::EXIT_USAGE;
use instep_console::terminal::{self, printable};
use instep_pipeline::RunOptions;
use instep_simulate::{Day, Device, Fault, PatientTruth, Scenario, write_study};

use crate::summary;

/// Written last, so a folder that has it has the whole study.
const TRUTH_FILE: &str = "truth.json";

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A new or empty folder for the study and its results (about 160 MB), or that of an earlier demo
    #[arg(long, value_name = "DIR", default_value = "instep-demo")]
    out: PathBuf,
}

/// What [`scenario`] holds, in words.
const STORY: &str = "\
A simulated patient wears a phone, a wristband, an ankle sensor and insoles for 45 minutes.
  empatica  The wristband's clock is a year behind.
  movisens  The ankle sensor runs 310 ppm fast, and loses 113 s with no mark in its file.
  moticon   The insoles run 150 ppm slow, and are also turned over while being put on.
  android   The phone is switched on again the next day, for 3 minutes.

";

fn scenario() -> Scenario {
    let day = Day::lasting_minutes(45.0)
        .with(Device::Empatica, Fault::Offset { ahead_s: -366.0 * 86_400.0 })
        .with(Device::Movisens, Fault::Rate { ppm: 310.0 })
        .with(Device::Movisens, Fault::Loss { at_s: 1500.0, length_s: 113.0 })
        .with(Device::Moticon, Fault::Rate { ppm: -150.0 })
        .with(Device::Moticon, Fault::MimicsRotation);
    Scenario::new("P01", 1).insole_rate_hz(50).day(day).day(Day::stray_phone(3.0))
}

pub(crate) fn run(args: &Args) -> anyhow::Result<ExitCode> {
    let (study, results) = (args.out.join("study"), args.out.join("results"));
    let truth = scenario().simulate()?.truth();
    let is_made = holds_this_demo(&args.out, &truth);
    if !is_made && let Some(obstacle) = obstacle(&args.out) {
        let folder = printable(&args.out.display().to_string());
        terminal::complain(&format!(
            "error: {folder} {obstacle}. Give a new or empty folder with --out.\n"
        ));
        return Ok(ExitCode::from(EXIT_USAGE));
    }

    io::stdout().write_all(STORY.as_bytes())?;
    if !is_made {
        let json = serde_json::to_vec(&write_study(&study, &[scenario()])?)?;
        let path = args.out.join(TRUTH_FILE);
        File::create_new(&path)
            .and_then(|mut file| file.write_all(&json))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    let outcome = crate::run::with_progress(&RunOptions::new(&study, &results))?;
    if !outcome.has_errors() {
        io::stdout().write_all(accuracy::table(&outcome, &truth)?.as_bytes())?;
    }
    summary::print(&outcome)?;
    Ok(crate::run::exit_code(&outcome))
}

fn holds_this_demo(folder: &Path, truth: &PatientTruth) -> bool {
    // Compared as JSON, because times are rounded on their way into it.
    let same = || {
        let stored: serde_json::Value =
            serde_json::from_slice(&fs::read(folder.join(TRUTH_FILE)).ok()?).ok()?;
        Some(stored["patients"] == serde_json::to_value([truth]).ok()?)
    };
    folder.join("study").is_dir() && same() == Some(true)
}

/// Why a new demo cannot be written into `folder`.
fn obstacle(folder: &Path) -> Option<String> {
    match fs::read_dir(folder).map(|mut entries| entries.next()) {
        Ok(None) => None,
        Ok(Some(_)) => Some("holds something other than a whole demo of this version".to_owned()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => Some(format!("cannot be used as a folder: {error}")),
    }
}
