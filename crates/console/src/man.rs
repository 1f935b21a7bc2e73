//! Man pages, from the same definitions as `--help`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;

/// The arguments of the hidden command with which `cargo xtask dist` gets the pages.
#[derive(Debug, clap::Args)]
pub struct Args {
    folder: PathBuf,
}

/// Writes a page for `program`, and one for each of its commands.
pub fn write(program: clap::Command, Args { folder }: &Args) -> anyhow::Result<ExitCode> {
    (fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(program, folder)))
        .with_context(|| format!("cannot write into {}", folder.display()))?;
    Ok(ExitCode::SUCCESS)
}
