//! What the tasks of a submission leave behind: `<array>-<task>.log` and, if they ended, `.status`.

use std::collections::BTreeMap;
use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;

use instep_console::EXIT_FAILED;
use instep_model::Finding;

/// Below the results, with a folder for each submission.
pub(super) const FOLDER: &str = ".instep/slurm";

/// The most tasks in an array. Slurm's default `MaxArraySize` allows one more.
pub(super) const TASKS_PER_ARRAY: usize = 1000;

/// The file that tells the index how many tasks each array of its submission has.
pub(super) const ARRAY_SIZE_FILE: &str = "tasks-per-array";

/// What Bash gives for a program that got SIGKILL, as from a cgroup that is out of memory.
const KILLED: u8 = 128 + 9;

/// An error for each of `patients`, in the order of their tasks, whose task did not run to its end.
pub(crate) fn unfinished(
    results: &Path,
    submission: &str,
    patients: &[String],
) -> BTreeMap<String, Finding> {
    let folder = results.join(FOLDER).join(submission);
    let stated = fs::read_to_string(folder.join(ARRAY_SIZE_FILE)).unwrap_or_default();
    let per_array = stated.trim().parse().map_or(TASKS_PER_ARRAY, NonZeroUsize::get);
    let failure = |(place, id): (usize, &String)| {
        let task = format!("{}-{}", place / per_array, place % per_array);
        let log = format!("{FOLDER}/{submission}/{task}.log");
        let how = match status(&folder, &task) {
            // With this status the task has stored its own errors.
            Some(0 | EXIT_FAILED) => return None,
            _ if !results.join(&log).exists() => "was cancelled before it began".to_owned(),
            Some(KILLED) => format!("was killed, as when it runs out of memory; its log is {log}"),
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
