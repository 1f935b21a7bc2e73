//! What is asked of Slurm's own programs, and what they answer.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use instep_console::terminal::{self, printable};

use super::is_number;
use super::tasks::TASKS_PER_ARRAY;

/// A variable overrules a script's `#SBATCH` line. These would give tasks to the wrong patients,
/// hold up the submission, or keep Slurm's messages out of the logs.
const UNWANTED_VARIABLES: [&str; 4] =
    ["SBATCH_ARRAY_INX", "SBATCH_WAIT", "SBATCH_ERROR", "SBATCH_OPEN_MODE"];

/// A job that Slurm has taken.
#[derive(Debug, PartialEq)]
pub(super) struct Job {
    pub(super) id: String,
    /// Where it went, if sbatch was given clusters to choose from. Each counts its own IDs.
    pub(super) cluster: Option<String>,
    /// Whether sbatch ended well. With `--wait` it ends as the job does.
    pub(super) has_succeeded: bool,
}

/// Submits the script at `path`. Slurm's own messages go to `<log>.log` beside it.
pub(super) fn sbatch(path: &Path, log: &str, flags: &[String]) -> Result<Job> {
    let mut command = Command::new("sbatch");
    command.arg("--parsable").arg("--output").arg(log_pattern(path, log)).args(flags).arg(path);
    for name in UNWANTED_VARIABLES {
        command.env_remove(name);
    }
    let output = command.stdin(Stdio::null()).output().context("cannot start sbatch")?;
    let said = printable(String::from_utf8_lossy(&output.stderr).trim());
    let Some(job) = job_in(&String::from_utf8_lossy(&output.stdout), output.status.success())
    else {
        bail!("Slurm refused the job: {said}.")
    };
    // A site's plug-in says here that it changed the job, or why it will wait.
    if !said.is_empty() {
        terminal::complain(&format!("{said}\n"));
    }
    Ok(job)
}

/// `--parsable` prints `ID` or `ID;CLUSTER`, and a site's wrapper may print more.
fn job_in(printed: &str, has_succeeded: bool) -> Option<Job> {
    printed.lines().find_map(|line| {
        let mut parts = line.trim().split(';').map(str::to_owned);
        let id = parts.next().filter(|id| is_number(id))?;
        Some(Job { id, cluster: parts.next().filter(|name| !name.is_empty()), has_succeeded })
    })
}

/// Slurm expands `%` in the name, and drops backslashes.
fn log_pattern(script: &Path, name: &str) -> PathBuf {
    match script.parent().and_then(Path::to_str).filter(|folder| !folder.contains('\\')) {
        Some(folder) => Path::new(&folder.replace('%', "%%")).join(format!("{name}.log")),
        None => PathBuf::from("/dev/null"),
    }
}

/// The most tasks that go into an array here, which is 0 if the cluster has no arrays.
/// If `scontrol` does not tell, sbatch will say what it refuses.
pub(super) fn tasks_per_array() -> usize {
    let shown = Command::new("scontrol").args(["show", "config"]).stdin(Stdio::null()).output();
    array_limit_in(&String::from_utf8_lossy(&shown.map(|shown| shown.stdout).unwrap_or_default()))
}

/// `MaxArraySize` limits the index, and `max_array_tasks` in `SchedulerParameters` the count.
fn array_limit_in(config: &str) -> usize {
    let words: Vec<&str> = config.split([' ', '=', ',', '\n']).filter(|w| !w.is_empty()).collect();
    let is_limit =
        |key: &str| ["MaxArraySize", "max_array_tasks"].iter().any(|k| k.eq_ignore_ascii_case(key));
    let limits = words.windows(2).filter(|pair| is_limit(pair[0]));
    limits.filter_map(|pair| pair[1].parse().ok()).fold(TASKS_PER_ARRAY, usize::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_limit_on_an_array_holds() {
        for (config, limit) in [
            ("", 1000),
            ("MaxArraySize            = 40001\nMaxDBDMsgs = 5\n", 1000),
            ("MaxArraySize = 0\n", 0),
            (
                "MaxArraySize = 300\nSchedulerParameters = defer,max_array_tasks=200,bf_window=9",
                200,
            ),
        ] {
            assert_eq!(array_limit_in(config), limit, "{config}");
        }
    }

    #[test]
    fn a_job_is_known_with_its_cluster() {
        let job = Job { id: "17".into(), cluster: Some("north".into()), has_succeeded: true };
        assert_eq!(job_in("Billed to: lab\n17;north\n", true), Some(job));
        assert_eq!(job_in("17\n", true).map(|job| job.cluster), Some(None));
        assert_eq!(job_in("", false), None);
    }
}
