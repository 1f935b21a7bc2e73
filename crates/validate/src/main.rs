//! Measures Instep's accuracy, and writes the tables of `docs/accuracy.md`.

mod clocks;
mod daphnet;
mod page;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::Parser;

use crate::page::Section;

/// Measures Instep's accuracy, and rewrites the tables of docs/accuracy.md.
///
/// Exits with 1 if under 95% of the claimed bounds hold, and with 2 if it could not measure.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask validate")]
struct Arguments {
    /// A folder with Daphnet's runs, such as S01R01.txt. Without it, their tables are left as they are
    #[arg(long, value_name = "DIR")]
    daphnet: Option<PathBuf>,
    /// Write the page here, and leave docs/accuracy.md as it is
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Run only the trials whose name contains this, list each, and write no page
    #[arg(long, value_name = "TEXT", conflicts_with = "out")]
    only: Option<String>,
    /// Draw other seeds, to try a change on trials that it was not fitted to. Writes no page
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "out")]
    round: u32,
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
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/accuracy.md");
    let mut page =
        fs::read_to_string(&source).with_context(|| format!("cannot read {}", source.display()))?;
    let subjects = arguments.daphnet.as_deref().map(daphnet::read_folder).transpose()?;

    let choice = clocks::Choice { only: arguments.only.as_deref(), round: arguments.round };
    let mut sections: Vec<Section> = Vec::new();
    sections.extend(clocks::on_simulated_motion(choice)?);
    match &subjects {
        Some(subjects) => sections.extend(clocks::on_real_motion(subjects, choice)?),
        None => println!("No --daphnet folder was given: the real-data tables stay as they are."),
    }
    ensure!(!sections.is_empty(), "no trial has {:?} in its name", choice.only.unwrap_or_default());

    for section in &sections {
        println!("\n{}", section.markdown);
        page = page::replace(&page, section)?;
    }
    if choice.only.is_none() && choice.round == 0 {
        let target = arguments.out.as_ref().unwrap_or(&source);
        fs::write(target, page).with_context(|| format!("cannot write {}", target.display()))?;
        println!(
            "Wrote {}",
            arguments.out.as_deref().unwrap_or("docs/accuracy.md".as_ref()).display()
        );
    }
    Ok(sections.into_iter().filter_map(|section| section.failure).collect())
}
