//! What shells, editors and `man` need to know of the program.

use std::process::ExitCode;

use clap_complete::Shell;
use instep_console::terminal;
use instep_pipeline::config::{FileKind, schema};

#[derive(Debug, clap::Args)]
pub(crate) struct SchemaArgs {
    /// The kind of file
    kind: KindName,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum KindName {
    /// study.toml, with its column mappings
    Study,
    /// A file for --pipeline
    Pipeline,
    /// overrides.toml
    Overrides,
}

#[derive(Debug, clap::Args)]
pub(crate) struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

pub(crate) fn print_schema(args: &SchemaArgs) -> anyhow::Result<ExitCode> {
    let kind = match args.kind {
        KindName::Study => FileKind::Study,
        KindName::Pipeline => FileKind::Pipeline,
        KindName::Overrides => FileKind::Overrides,
    };
    terminal::say(&format!("{:#}\n", schema(kind, crate::plugins::ALL)))?;
    Ok(ExitCode::SUCCESS)
}

pub(crate) fn print_completions(
    mut command: clap::Command,
    args: &CompletionsArgs,
) -> anyhow::Result<ExitCode> {
    // By way of memory, because the generator panics if the reader of a pipe has gone.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "instep", &mut script);
    terminal::say(&String::from_utf8_lossy(&script))?;
    Ok(ExitCode::SUCCESS)
}
