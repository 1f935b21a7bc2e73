//! What the commands that work on a folder of results read from it, and how they save their own.

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::Context;
use chrono_tz::Tz;
use instep_results::layout::Results;
use instep_results::{DayEntry, copies, list_days};
use instep_stage::Day;

use crate::terminal::{complain, printable};
use crate::usage::Usage;

/// The days in `results`. There is at least one. It warns of patients who would be counted twice.
pub fn days_in(results: &Path) -> Result<Vec<DayEntry>, Usage> {
    let cause = match list_days(results) {
        Ok(days) if !days.is_empty() => {
            for finding in copies::warnings(&Results::at(results), |_| false) {
                complain(&format!("warning: {}\n", printable(&finding.to_string())));
            }
            return Ok(days);
        }
        Ok(_) => "holds no day file".to_owned(),
        Err(error) => format!("cannot be read: {error}"),
    };
    let results = results.display();
    Err(Usage::new(format!("{results} {cause}. Name the folder that `instep run --out` wrote.")))
}

/// For an argument that names something to read.
pub fn existing_path(text: &str) -> io::Result<PathBuf> {
    fs::metadata(text).map(|_| text.into())
}

/// Refuses to write `output` if that would replace one of the command's `inputs`.
pub fn spare(output: &Path, inputs: &[&Path]) -> Result<(), Usage> {
    let Ok(existing) = output.canonicalize() else { return Ok(()) };
    match inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == existing)) {
        true => Err(Usage::new(format!("{} is an input. Give another --out.", output.display()))),
        false => Ok(()),
    }
}

/// Writes a file whole or not at all, and its folder if need be.
pub fn save(path: &Path, content: impl AsRef<[u8]>) -> anyhow::Result<()> {
    instep_dayfile::write_whole(path, content)
        .with_context(|| format!("cannot write {}", path.display()))
}

/// The zone in which a patient's labels are written. Those of one with no day are reported as such,
/// so their zone does not matter.
pub fn zone_of(patient: &str, days: &[DayEntry]) -> Tz {
    let mut own = days.iter().filter(|day| day.patient == patient);
    own.find_map(|day| day.open().ok()?.timezone().parse().ok()).unwrap_or(Tz::UTC)
}
