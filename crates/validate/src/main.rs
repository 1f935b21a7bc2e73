//! Measures Instep's accuracy, and writes the tables in `docs/`.

mod analyses;
mod clocks;
mod daphnet;
mod lines;
mod page;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};

use crate::page::Section;

/// Measures Instep's accuracy, and rewrites the tables in docs/.
///
/// A table whose data is not named is left as it is. Exits with 1 if a target is missed, and with 2
/// if it could not measure.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask validate")]
struct Arguments {
    /// A folder with Daphnet's runs, such as S01R01.txt: for the clocks, freezing and learning
    #[arg(long, value_name = "DIR")]
    daphnet: Option<PathBuf>,
    /// A folder with walks of the Oxford step counter data set: for gait
    #[arg(long, value_name = "DIR")]
    steps: Option<PathBuf>,
    /// A folder with the daily activities of Altun and others, laid out as docs/gait.md says: for gait and posture
    #[arg(long, value_name = "DIR")]
    activities: Option<PathBuf>,
    /// A folder with the Timed-Up-and-Go runs of Matey-Sanz and others: for turns, in the part on posture
    #[arg(long, value_name = "DIR")]
    tug: Option<PathBuf>,
    /// Measure only this; may be repeated
    #[arg(long = "part", value_enum, conflicts_with_all = ["only", "round"])]
    parts: Vec<Part>,
    /// Write the pages into this folder, and leave docs/ as it is
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run only the clocks' trials whose name contains this, list each, and write no page
    #[arg(long, value_name = "TEXT", conflicts_with = "out")]
    only: Option<String>,
    /// Draw other seeds for the clocks, to try a change on trials that it was not fitted to. Writes no page
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "out")]
    round: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Clocks,
    Gait,
    Freezing,
    Posture,
    Learning,
}

fn main() -> ExitCode {
    match validate(&Arguments::parse()) {
        Ok(failures) if failures.is_empty() => ExitCode::SUCCESS,
        Ok(failures) => {
            failures.iter().for_each(|failure| eprintln!("failed: {failure}"));
            ExitCode::FAILURE
        }
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

/// Returns the targets that were missed.
fn validate(arguments: &Arguments) -> Result<Vec<String>> {
    let is_trial = arguments.only.is_some() || arguments.round != 0;
    let sections = measure(arguments, if is_trial { &[Part::Clocks] } else { &arguments.parts })?;
    ensure!(!sections.is_empty(), "nothing was measured: check the folders, --part and --only");
    sections.iter().for_each(|section| println!("\n{}", section.markdown));

    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let pages: BTreeSet<_> = sections.iter().map(|one| one.page).filter(|_| !is_trial).collect();
    for name in pages {
        let mut page = fs::read_to_string(docs.join(name))
            .with_context(|| format!("cannot read docs/{name}"))?;
        for section in sections.iter().filter(|section| section.page == name) {
            page = page::replace(&page, section).context(name)?;
        }
        let folder = arguments.out.as_ref().unwrap_or(&docs);
        let shown = arguments.out.as_deref().unwrap_or("docs".as_ref()).join(name);
        fs::create_dir_all(folder)
            .and_then(|()| fs::write(folder.join(name), page))
            .with_context(|| format!("cannot write {}", shown.display()))?;
        println!("Wrote {}", shown.display());
    }
    Ok(sections.into_iter().filter_map(|section| section.failure).collect())
}

/// No `parts` means all.
fn measure(arguments: &Arguments, parts: &[Part]) -> Result<Vec<Section>> {
    let is_wanted = |part| parts.is_empty() || parts.contains(&part);
    let folder = |path: &Option<PathBuf>, flag: &str, is_needed: bool| {
        if path.is_none() && is_needed {
            println!("No {flag} folder was given: its tables stay as they are.");
        }
        path.clone().filter(|_| is_needed)
    };
    let needs_daphnet = [Part::Clocks, Part::Freezing, Part::Learning].into_iter().any(is_wanted);
    let daphnet = folder(&arguments.daphnet, "--daphnet", needs_daphnet);
    let subjects = daphnet.as_deref().map(daphnet::read_folder).transpose()?;

    let mut sections = Vec::new();
    if let Some(walks) = folder(&arguments.steps, "--steps", is_wanted(Part::Gait)) {
        sections.push(analyses::on_walks(&walks)?);
    }
    let needs_activities = is_wanted(Part::Gait) || is_wanted(Part::Posture);
    if let Some(clips) = folder(&arguments.activities, "--activities", needs_activities) {
        sections.extend(is_wanted(Part::Gait).then(|| analyses::at_rest(&clips)).transpose()?);
        sections
            .extend(is_wanted(Part::Posture).then(|| analyses::on_activities(&clips)).transpose()?);
    }
    if let Some(runs) = folder(&arguments.tug, "--tug", is_wanted(Part::Posture)) {
        sections.push(analyses::on_turns(&runs)?);
    }
    if let Some(subjects) = subjects.as_ref().filter(|_| is_wanted(Part::Learning)) {
        sections.extend(analyses::networks_on_daphnet(subjects)?);
    }
    if let Some(subjects) = subjects.as_ref().filter(|_| is_wanted(Part::Freezing)) {
        sections.extend(analyses::on_daphnet(subjects)?);
    }
    if is_wanted(Part::Clocks) {
        let choice = clocks::Choice { only: arguments.only.as_deref(), round: arguments.round };
        sections.extend(clocks::on_simulated_motion(choice)?);
        if let Some(subjects) = &subjects {
            sections.extend(clocks::on_real_motion(subjects, choice)?);
        }
    }
    Ok(sections)
}
