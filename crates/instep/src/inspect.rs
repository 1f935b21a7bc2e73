//! `instep inspect`: what a folder or file holds, as read and before any cleaning.

mod summary;
mod table;

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use chrono_tz::Tz;
use indicatif::{ProgressBar, ProgressStyle};
use instep_console::files::existing_path;
use instep_console::terminal;
use instep_console::usage::Usage;
use instep_ingest::{ReadOptions, Source};
use instep_model::{Finding, RecordingInfo, Severity};
use instep_pipeline::config::Study;
use rayon::prelude::*;
use serde::Serialize;

use summary::{StreamSummary, Summariser};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder, a zip or a single file
    #[arg(value_parser = existing_path)]
    path: PathBuf,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// The zone of times that are written without one, such as Europe/Amsterdam
    #[arg(long, value_name = "ZONE", value_parser = crate::run::parse_zone)]
    timezone: Option<Tz>,
    /// The study, or a study.toml, to take column mappings and the zone from [default: the nearest
    /// at or above PATH]
    #[arg(long, value_name = "STUDY|FILE")]
    study: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<ExitCode> {
    let mut inspection = Inspection::default();
    let study = match &args.study {
        None => study_around(&args.path, &mut inspection.findings),
        Some(folder) if folder.is_dir() => Study::load(folder).map_err(Usage::from)?,
        Some(file) => Study::read(file).map_err(Usage::from)?,
    };
    let found = instep_ingest::discover_with(&args.path, study.mappings());
    inspection.findings.extend(found.findings);
    let proposals = found.proposals.into_iter();
    inspection.proposals =
        proposals.map(|p| Proposal { sources: p.sources, toml: p.toml }).collect();
    let zone = args.timezone.or(study.timezone()).or_else(|| only_zone(&found.sources));
    inspection.read(&found.sources, zone)?;
    if found.sources.is_empty() && inspection.findings.iter().all(|f| f.severity == Severity::Note)
    {
        let finding = Finding::error("no_recordings", "No recordings were found.");
        inspection.findings.push(finding.with_fix("Check the path."));
    }

    let text = if args.json {
        serde_json::to_string_pretty(&inspection)? + "\n"
    } else {
        table::render(&inspection, zone.unwrap_or(Tz::UTC))
    };
    io::stdout().write_all(text.as_bytes())?;
    let failed = inspection.findings.iter().any(|finding| finding.severity == Severity::Error);
    Ok(instep_console::exit_code(!failed && !inspection.streams.is_empty()))
}

#[derive(Default, Serialize)]
struct Inspection {
    streams: Vec<StreamSummary>,
    findings: Vec<Finding>,
    recordings: Vec<Recording>,
    proposals: Vec<Proposal>,
}

#[derive(Serialize)]
struct Proposal {
    sources: Vec<String>,
    toml: String,
}

#[derive(Serialize)]
struct Recording {
    source: String,
    format: String,
    attributes: BTreeMap<String, String>,
    events: Vec<EventCount>,
}

#[derive(Serialize)]
struct EventCount {
    device: String,
    name: String,
    count: usize,
}

impl Inspection {
    fn read(&mut self, sources: &[Source], zone: Option<Tz>) -> anyhow::Result<()> {
        let bytes = sources.iter().map(Source::bytes).fold(0, u64::saturating_add);
        let style = ProgressStyle::with_template("Reading {wide_bar} {bytes}/{total_bytes}")?;
        let bar = terminal::BARS.add(ProgressBar::new(bytes).with_style(style));
        let moved = bar.clone();
        let options =
            ReadOptions::default().with_timezone(zone).with_progress(move |bytes| moved.inc(bytes));
        let read = |source: &Source| {
            let mut summariser = Summariser::default();
            let outcome = instep_ingest::read(source, &options, &mut summariser);
            (
                summariser.finish(source.id()),
                outcome.recording.map(Recording::from),
                outcome.findings,
            )
        };
        for (streams, recording, findings) in sources.par_iter().map(read).collect::<Vec<_>>() {
            self.streams.extend(streams);
            self.recordings.extend(recording);
            self.findings.extend(findings);
        }
        bar.finish_and_clear();
        Ok(())
    }
}

impl From<RecordingInfo> for Recording {
    fn from(info: RecordingInfo) -> Self {
        let events = info.events.into_iter().map(|table| EventCount {
            count: table.events.len(),
            device: table.device,
            name: table.name,
        });
        Self {
            source: info.id,
            format: info.format,
            attributes: info.attributes,
            events: events.collect(),
        }
    }
}

/// The nearest `study.toml` at or above `path`. A fault in it is a finding.
pub(crate) fn study_around(path: &Path, findings: &mut Vec<Finding>) -> Study {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let has_study = |folder: &&Path| folder.is_dir() && !matches!(Study::file_in(folder), Ok(None));
    let Some(folder) = path.ancestors().find(has_study) else { return Study::default() };
    Study::load(folder).unwrap_or_else(|error| {
        // Findings hold no absolute path.
        let message = error.to_string().replacen(&folder.join("").display().to_string(), "", 1);
        findings.push(Finding::error("bad_study", message).with_fix(error.fix()));
        Study::default()
    })
}

/// The zone that the recordings name, if they agree.
pub(crate) fn only_zone(sources: &[Source]) -> Option<Tz> {
    let names: BTreeSet<&str> = sources.iter().filter_map(Source::timezone).map(Tz::name).collect();
    sources.iter().find_map(Source::timezone).filter(|_| names.len() == 1)
}
