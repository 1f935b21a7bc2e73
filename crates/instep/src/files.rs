//! What the commands that work on a folder of results read from it, and how they save their own.

use std::path::Path;

use anyhow::Context;
use instep_pipeline::{DayEntry, list_days};

use crate::usage::Usage;

/// The days in `results`. There is at least one.
pub(crate) fn days_in(results: &Path) -> Result<Vec<DayEntry>, Usage> {
    let cause = match list_days(results) {
        Ok(days) if !days.is_empty() => return Ok(days),
        Ok(_) => "holds no day file".to_owned(),
        Err(error) => format!("cannot be read: {error}"),
    };
    let results = results.display();
    Err(Usage::new(format!("{results} {cause}. Name the folder that `instep run --out` wrote.")))
}

/// Refuses to write `output` if that would replace one of the command's `inputs`.
pub(crate) fn spare(output: &Path, inputs: &[&Path]) -> Result<(), Usage> {
    let Ok(existing) = output.canonicalize() else { return Ok(()) };
    match inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == existing)) {
        true => Err(Usage::new(format!("{} is an input. Give another --out.", output.display()))),
        false => Ok(()),
    }
}

/// Writes a file whole or not at all, and its folder if need be.
pub(crate) fn save(path: &Path, content: impl AsRef<[u8]>) -> anyhow::Result<()> {
    instep_store::write_whole(path, content)
        .with_context(|| format!("cannot write {}", path.display()))
}
