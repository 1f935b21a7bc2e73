//! What the tasks of a submission leave behind: `<array>-<task>.log` and, if they ended, `.status`.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use instep_console::EXIT_FAILED;
use instep_model::Finding;

/// Below the results, with a folder for each submission.
pub(super) const FOLDER: &str = ".instep/slurm";

/// Slurm's default `MaxArraySize` allows no index above this.
pub(super) const TASKS_PER_ARRAY: usize = 1000;

/// An error for each of `patients`, in the order of their tasks, whose task did not run to its end.
pub(crate) fn unfinished(
    results: &Path,
    submission: &str,
    patients: &[String],
) -> BTreeMap<String, Finding> {
    let folder = results.join(FOLDER).join(submission);
    let failure = |(place, id): (usize, &String)| {
        let task = format!("{}-{}", place / TASKS_PER_ARRAY, place % TASKS_PER_ARRAY);
        let log = format!("{FOLDER}/{submission}/{task}.log");
        let how = match status(&folder, &task) {
            // With this status the task has stored its own errors.
            Some(0 | EXIT_FAILED) => return None,
            _ if !results.join(&log).exists() => "was cancelled before it began".to_owned(),
            Some(status) => format!("ended with status {status}; its log is {log}"),
            None => format!("was cancelled, or ran out of time or memory; its log is {log}"),
        };
        let finding = Finding::error("task_unfinished", format!("The Slurm task {how}."))
            .with_fix("Run the same command again, if need be with more --time or --memory.");
        Some((id.clone(), finding))
    };
    patients.iter().enumerate().filter_map(failure).collect()
}

pub(super) fn status(folder: &Path, job: &str) -> Option<u8> {
    fs::read_to_string(folder.join(format!("{job}.status"))).ok()?.trim().parse().ok()
}
