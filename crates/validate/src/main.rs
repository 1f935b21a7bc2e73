//! Measures Instep's accuracy, and writes the tables in `docs/`.

mod analyses;
mod clocks;
mod constants;
mod daphnet;
mod lines;
mod npz;
mod page;
mod session;

use std::collections::BTreeSet;
use std::fs;
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, ensure};
use clap::{Parser, ValueEnum};

use crate::constants::Change;
use crate::page::Section;

/// Measures Instep's accuracy, and rewrites the tables in docs/ and README.md.
///
/// A table whose data is not named is left as it is. Exits with 1 if a target is missed, and with 2
/// if it could not measure.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask validate")]
struct Arguments {
    /// A folder with Daphnet's runs, such as S01R01.txt: for the clocks, freezing and learning
    #[arg(long, value_name = "DIR")]
    daphnet: Option<PathBuf>,
    /// A folder with sessions on real clocks, laid out as docs/accuracy.md says: for the clocks
    #[arg(long, value_name = "DIR")]
    clocks: Option<PathBuf>,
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
    #[arg(long = "part", value_enum)]
    parts: Vec<Part>,
    /// Write the pages into this folder, and leave docs/ as it is
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run only the clocks' trials whose name contains this, list each, and write no page
    #[arg(long, value_name = "TEXT", conflicts_with = "out")]
    only: Option<String>,
    /// Log the candidates that the solver weighs in those trials
    #[arg(long, requires = "only")]
    weighed: bool,
    /// Draw other seeds for the clocks, to try a change on trials that it was not fitted to. Writes no page
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "out")]
    round: u32,
    /// List the solver's tuned constants, each with its value, meaning and origin
    #[arg(long, exclusive = true)]
    constants: bool,
    /// Measure the clocks with this constant changed; may be repeated. Writes no page
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = Change::parse, conflicts_with = "out")]
    changes: Vec<Change>,
    /// Show how the clocks' accuracy moves with a constant, with each of a topic, or with `all`; may be repeated. Writes no page
    #[arg(long, value_name = "NAME", conflicts_with_all = ["out", "parts"])]
    vary: Vec<String>,
    /// What --vary multiplies each constant by
    #[arg(long, value_name = "X,Y", default_value = "0.5,2", value_delimiter = ',', value_parser = constants::parse_factor, requires = "vary")]
    factors: Vec<f64>,
}

impl Arguments {
    fn choice(&self) -> clocks::Choice<'_> {
        clocks::Choice { only: self.only.as_deref(), round: self.round }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// On simulated motion, on Daphnet and on real clocks
    Clocks,
    /// On real clocks alone
    RealClocks,
    Gait,
    Freezing,
    Posture,
    Learning,
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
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
fn run(arguments: &Arguments) -> Result<Vec<String>> {
    if arguments.constants {
        print!("{}", constants::listing());
        return Ok(Vec::new());
    }
    if arguments.weighed {
        let log = tracing_subscriber::fmt().with_max_level(tracing::Level::DEBUG);
        log.with_writer(std::io::stderr).with_ansi(false).with_target(false).without_time().init();
    }
    if !(arguments.vary.is_empty() && arguments.changes.is_empty()) {
        constants::shorten_panics();
    }
    let task = if arguments.vary.is_empty() { validate } else { vary };
    if arguments.changes.is_empty() {
        return task(arguments);
    }
    for &Change { constant, value } in &arguments.changes {
        constant.set(value);
        let [value, shipped] = [value, constant.shipped].map(constants::shown);
        println!("{} is {value}, in place of {shipped}", constant.name);
    }
    // The solver is only sound near the shipped values.
    catch_unwind(|| task(arguments)).map_err(|_| {
        anyhow!("the solver cannot work with these values: stay nearer to the shipped")
    })?
}

/// Accuracy is expected to fall here, so no target is missed.
fn vary(arguments: &Arguments) -> Result<Vec<String>> {
    let mut changes = Vec::new();
    for name in &arguments.vary {
        let named = constants::named(name)?.into_iter();
        changes.extend(named.flat_map(|constant| Change::by_factors(constant, &arguments.factors)));
    }
    ensure!(!changes.is_empty(), "these --factors change nothing: give some further from 1");
    let subjects = arguments.daphnet.as_deref().map(daphnet::read_folder).transpose()?;
    let sessions = arguments.clocks.as_deref().map(session::read_folder).transpose()?;
    let sessions = sessions.unwrap_or_default();
    clocks::print_varied(&changes, subjects.as_deref(), &sessions, arguments.choice())?;
    Ok(Vec::new())
}

fn validate(arguments: &Arguments) -> Result<Vec<String>> {
    let is_trial =
        arguments.only.is_some() || arguments.round != 0 || !arguments.changes.is_empty();
    let is_of_clocks = |part: &Part| matches!(part, Part::Clocks | Part::RealClocks);
    ensure!(
        !is_trial || arguments.parts.iter().all(is_of_clocks),
        "--only, --round and --set are for the clocks: leave out the other parts"
    );
    let parts: &[Part] =
        if is_trial && arguments.parts.is_empty() { &[Part::Clocks] } else { &arguments.parts };
    let sections = measure(arguments, parts)?;
    ensure!(!sections.is_empty(), "nothing was measured: check the folders, --part and --only");
    sections.iter().for_each(|section| println!("\n{}", section.markdown));

    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let pages: BTreeSet<_> = sections.iter().map(|one| one.page).filter(|_| !is_trial).collect();
    for name in pages {
        let home = Path::new(if name == "README.md" { "" } else { "docs" });
        let docs = checkout.join(home);
        let mut page = fs::read_to_string(docs.join(name))
            .with_context(|| format!("cannot read {}", home.join(name).display()))?;
        for section in sections.iter().filter(|section| section.page == name) {
            page = page::replace(&page, section).context(name)?;
        }
        let folder = arguments.out.as_ref().unwrap_or(&docs);
        let shown = arguments.out.as_deref().unwrap_or(home).join(name);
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

    let needs_clocks = is_wanted(Part::Clocks) || is_wanted(Part::RealClocks);
    let sessions = folder(&arguments.clocks, "--clocks", needs_clocks);
    let sessions = sessions.as_deref().map(session::read_folder).transpose()?;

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
    let choice = arguments.choice();
    if is_wanted(Part::Clocks) {
        sections.extend(clocks::on_simulated_motion(choice)?);
        if let Some(subjects) = &subjects {
            sections.extend(clocks::on_real_motion(subjects, choice)?);
        }
    }
    if let Some(sessions) = &sessions {
        sections.extend(clocks::on_real_clocks(sessions, choice));
    }
    Ok(sections)
}
