//! `instep export`: day files as Parquet, CSV, BIDS or TSDF.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;

use chrono::NaiveDate;
use instep_console::files::days_in;
use instep_console::terminal::{self, count, printable};
use instep_console::usage::Usage;
use instep_export::{DayOutcome, Export, Format, Moment, Source, StreamName, Written};
use instep_model::Verdict;

use crate::run::parse_date;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The folder that `instep run --out` wrote. It is only read
    results: PathBuf,
    /// What to write
    #[arg(long, ignore_case = true)]
    format: FormatName,
    /// A new or empty folder to write into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Export only this patient; may be repeated
    #[arg(long = "patient", value_name = "ID")]
    patients: Vec<String>,
    /// Export only this day, as YYYY-MM-DD; may be repeated
    #[arg(long = "day", value_name = "DATE", value_parser = parse_date)]
    days: Vec<NaiveDate>,
    /// Export only this device; may be repeated
    #[arg(long = "device", value_name = "NAME")]
    devices: Vec<String>,
    /// Export only this stream or kind of event, such as acc, movisens/gyro or tags; may be repeated
    #[arg(long = "stream", value_name = "[DEVICE/]NAME")]
    streams: Vec<StreamName>,
    /// Start at this local time on each day, as 09:30, or at one moment, as 2024-03-05T09:30
    #[arg(long, value_name = "TIME")]
    from: Option<Moment>,
    /// Stop before this time, written in the same way
    #[arg(long, value_name = "TIME")]
    to: Option<Moment>,
    /// Keep a device only where the 95% bound on its timing error is at most this; one sample at
    /// 32 Hz is 0.03125
    #[arg(long, value_name = "SECONDS", value_parser = parse_bound, allow_negative_numbers = true)]
    max_uncertainty_s: Option<f64>,
    /// For BIDS: move each patient's days into the year 1900, keeping weekdays and times of day
    #[arg(long)]
    shift_dates: bool,
    /// What BIDS and TSDF call the study [default: study]
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    study_name: Option<String>,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum FormatName {
    /// One table for each day, for pandas, Polars, R's arrow and DuckDB
    Parquet,
    /// The same tables as text
    Csv,
    /// A BIDS data set with motion and physio files
    Bids,
    /// Binary arrays with JSON metadata, for the tsdf package
    Tsdf,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<ExitCode> {
    let export = args.export()?;
    let days = days_in(&args.results)?;
    let study: Vec<_> = days.iter().map(|d| Source::new(&d.patient, d.date, &d.path)).collect();
    let bar = terminal::bar("Exporting days", 0);
    let advance = |total| {
        bar.set_length(total as u64);
        bar.inc(1);
    };
    let outcome = export.write(&study, &args.out, advance);
    bar.finish_and_clear();
    match outcome {
        Ok(days) => summarise(&days, args),
        Err(error) if error.is_usage() => Err(Usage::new(error).into()),
        Err(error) => Err(error.into()),
    }
}

impl Args {
    fn export(&self) -> Result<Export, Usage> {
        let mut export = Export::new(match (self.format, self.shift_dates) {
            (FormatName::Bids, shifts_dates) => Format::Bids { shifts_dates },
            (_, true) => return Err(Usage::new("Only --format bids can shift dates.")),
            (FormatName::Parquet, _) => Format::Parquet,
            (FormatName::Csv, _) => Format::Csv,
            (FormatName::Tsdf, _) => Format::Tsdf,
        });
        if let Some(name) = &self.study_name {
            export.study_name.clone_from(name);
        }
        let selection = &mut export.selection;
        selection.patients.clone_from(&self.patients);
        selection.days.clone_from(&self.days);
        selection.devices.clone_from(&self.devices);
        selection.streams.clone_from(&self.streams);
        (selection.from, selection.to) = (self.from, self.to);
        selection.max_uncertainty_s = self.max_uncertainty_s;
        Ok(export)
    }
}

fn summarise(days: &[DayOutcome<'_>], args: &Args) -> anyhow::Result<ExitCode> {
    let (mut lines, mut exported, mut files) = (Vec::new(), 0, 0);
    for (source, outcome) in days {
        let day = format!("{} {}", source.patient, source.date);
        let written = match outcome {
            Ok(written) => written,
            Err(error) => {
                terminal::complain(&(printable(&format!("error: {day}: {error}")) + "\n"));
                continue;
            }
        };
        exported += usize::from(written.files > 0);
        files += written.files;
        if !written.beyond_bound.is_empty() {
            let devices = written.beyond_bound.join(", ");
            lines.push(format!("{day}: never within the bound, and so left out: {devices}."));
        }
        if written.files > 0 && written.needs_review {
            lines.push(format!("{day}: this day still needs review."));
        }
    }
    for warning in mixes(days) {
        terminal::complain(&(printable(&format!("warning: {warning}")) + "\n"));
    }
    let failed = days.iter().filter(|(_, outcome)| outcome.is_err()).count();
    match days.len() - exported - failed {
        0 => {}
        empty => lines.push(format!("{} had nothing in the selection.", count(empty, "day"))),
    }
    let (exported, files) = (count(exported, "day"), count(files, "file"));
    lines.push(format!("Exported {exported} as {files} in {}", args.out.display()));
    terminal::say(&lines.iter().map(|line| printable(line) + "\n").collect::<String>())?;
    Ok(instep_console::exit_code(failed == 0))
}

/// A warning for each way in which the exported days are not alike.
fn mixes(days: &[DayOutcome<'_>]) -> impl Iterator<Item = String> {
    let pipelines = mix(days, |day| {
        (
            day.pipeline_fingerprint.clone(),
            format!("`{}` {}", day.pipeline_name, day.pipeline_fingerprint),
        )
    });
    let verdicts = mix(days, |day| {
        let words = match day.verdict {
            Some(Verdict::Synchronised) => "synchronised",
            Some(Verdict::Uncertain) => "uncertain",
            Some(Verdict::NotSynchronised) | None => "not synchronised",
        };
        (words.to_owned(), words.to_owned())
    });
    let pipelines = pipelines.map(|groups| {
        format!(
            "The days were made by different pipelines: {groups}. To compare them, run the whole \
             study with one pipeline, and export again."
        )
    });
    let verdicts = verdicts.map(|groups| {
        format!(
            "The days have different verdicts: {groups}. Before comparing devices, select by the \
             verdict in each day's JSON, or with --max-uncertainty-s."
        )
    });
    pipelines.into_iter().chain(verdicts)
}

/// Lists the groups of exported days, if there are several. `group_of` gives a key and its label.
fn mix(days: &[DayOutcome<'_>], group_of: fn(&Written) -> (String, String)) -> Option<String> {
    let mut groups = BTreeMap::new();
    for (source, outcome) in days {
        if let Some((key, label)) = outcome.as_ref().ok().filter(|day| day.files > 0).map(group_of)
        {
            groups.entry(key).or_insert((label, *source, 0)).2 += 1;
        }
    }
    let describe = |(label, first, size): &(String, &Source, usize)| {
        format!("{label} ({}, such as {} {})", count(*size, "day"), first.patient, first.date)
    };
    (groups.len() > 1).then(|| groups.values().map(describe).collect::<Vec<_>>().join("; "))
}

fn parse_bound(text: &str) -> Result<f64, &'static str> {
    let bound = text.parse().ok().filter(|bound: &f64| bound.is_finite() && *bound >= 0.0);
    bound.ok_or("give seconds from 0 up, with a point and no unit, such as 0.03125")
}
