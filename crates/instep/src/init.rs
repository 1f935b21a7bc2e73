//! `instep init`: looks at a study's folder, and writes a `study.toml` to start from.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Context;
use chrono_tz::Tz;
use instep_console::EXIT_USAGE;
use instep_console::terminal::{self, printable};
use instep_console::usage::refusal;
use instep_pipeline::config::Study;
use instep_pipeline::{RunError, StudyContents};

use crate::contents;
use crate::run::parse_zone;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A folder with one folder per patient, named by their ID
    study: PathBuf,
    /// Where the recordings were made, such as Europe/Amsterdam [default: from the recordings]
    #[arg(long, value_name = "ZONE", value_parser = parse_zone)]
    timezone: Option<Tz>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<ExitCode> {
    let look = || {
        // A faulty study.toml is for `instep check` to explain.
        let facts = Study::load(&args.study).unwrap_or_default();
        Ok::<_, RunError>((Study::file_in(&args.study)?, StudyContents::of(&args.study, &facts)?))
    };
    let (existing, contents) = match look() {
        Ok(seen) => seen,
        Err(error) => {
            terminal::complain(&refusal(&error));
            return Ok(ExitCode::from(EXIT_USAGE));
        }
    };
    if let Some(path) = existing {
        contents::print(&contents, &[])?;
        terminal::complain(&format!(
            "error: {} is there already, and was left as it is. Test it with `instep check`, or \
             move it away to start again.\n",
            printable(&path.display().to_string())
        ));
        return Ok(ExitCode::from(EXIT_USAGE));
    }

    let zone = Zone::of(args.timezone, &contents);
    let path = args.study.join("study.toml");
    write_new(&path, &study_toml(&zone, &contents))
        .with_context(|| format!("cannot write {}", printable(&path.display().to_string())))?;
    let next = match zone.name {
        Some(name) => format!("The time zone is {name}. Read the file, then try `instep check`."),
        None => format!("{} Set `timezone` in the file, then try `instep check`.", zone.origin),
    };
    let mut closing = vec![format!("Wrote {}", path.display())];
    closing.extend(contents.proposed_pattern.iter().map(|pattern| {
        format!("The patients were told from the names, by the pattern {pattern}. Check the list.")
    }));
    closing.push(next);
    Ok(contents::print(&contents, &closing)?)
}

/// The study's time zone, if it is known.
struct Zone {
    name: Option<&'static str>,
    /// Where it came from, or why there is none, in a sentence.
    origin: String,
}

impl Zone {
    fn of(given: Option<Tz>, contents: &StudyContents) -> Self {
        let sources = contents.patients.iter().flat_map(|patient| &patient.sources);
        let named: BTreeSet<_> = sources.filter_map(|s| s.timezone()).map(Tz::name).collect();
        let named = Vec::from_iter(named);
        let (name, origin) = match (given, &named[..]) {
            (Some(zone), _) => (Some(zone.name()), "It was given to `instep init`.".to_owned()),
            (None, [name]) => (Some(*name), "It is the one that the recordings name.".to_owned()),
            (None, []) => (None, "No recording names a time zone.".to_owned()),
            (None, _) => (None, format!("The recordings disagree: {}.", named.join(", "))),
        };
        Self { name, origin }
    }
}

/// What the files cannot tell is left as a comment, so that nothing is assumed in silence.
fn study_toml(zone: &Zone, contents: &StudyContents) -> String {
    let (origin, devices) = (&zone.origin, &contents.proposed_devices);
    let timezone = match zone.name {
        Some(name) => format!("timezone = \"{name}\""),
        None => "# timezone = \"Europe/Amsterdam\"".to_owned(),
    };
    let patterns = match &contents.proposed_pattern {
        Some(pattern) => {
            format!("# This one follows from the names.\npatient_patterns = [\"{pattern}\"]")
        }
        None => "# patient_patterns = [\"*/{patient}\"]".to_owned(),
    };
    format!(
        r#"# Facts about this study. To use a key that is a comment, remove the # before it.
# `instep check` tests this file. Corrections to single recordings go in overrides.toml, beside it.

format_version = 1

# Where the recordings were made, as an IANA name. Days are cut in this zone, and times that name
# no zone are read in it. Without this key, each patient gets the zone that their recordings name.
# {origin}
{timezone}

# The shipped pipeline to use when --pipeline is not given. Without this key that is the one that
# the results were last run with, or else "default".
# pipeline = "gait"

# Whose each file is, unless each folder here is a patient. In a path, * stands for any text, ** for
# any folders, and {{patient}} for the ID, whose form may follow: in {{patient:P#}}, # is a number.
{patterns}

# The device whose clock is the common time, on the days when it recorded. Without this key that is
# the phone, or else the device nearest to the pelvis.
# reference = "android"

# The timing error that the study can bear, in seconds. A device whose bound is wider is uncertain,
# and its day needs review. Without this key it is one sample at 32 Hz.
# tolerance_s = 0.03125

# Groups of devices that take their time from one clock, such as insoles that the phone drives.
# A device that missed the rotation can then be placed through its partner. Use this key only if
# it is true of your devices.
# shared_clocks = [["android", "moticon"]]

# The devices that were found. An entry's `name` is what day files and reports call it, and its
# `site` decides which analyses use it. `kind`, `files`, `serial`, `format` and `patient` select its
# recordings; docs/devices.md is the reference.
{devices}
# A table in no known format needs a column mapping, which goes here, at the end.
# `instep inspect` proposes one, and docs/mappings.md is the reference.
"#
    )
}

/// Never replaces a file, even one that has only just appeared, and leaves no half of one.
fn write_new(path: &Path, text: &str) -> io::Result<()> {
    let written = File::create_new(path)?.write_all(text.as_bytes());
    written.inspect_err(|_| drop(fs::remove_file(path)))
}
