//! What is asked of Slurm's own programs, and what they answer.

use std::collections::BTreeSet;
use std::env;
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

/// Each asks for memory in its own way. A `--mem`, even in a script, makes sbatch drop the last two.
const MEMORY_VARIABLES: [&str; 3] =
    ["SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU"];

/// Either names the clusters that sbatch may choose from.
const CLUSTER_VARIABLES: [&str; 2] = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"];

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

/// Whether one of Slurm's own variables says how much memory a job gets.
pub(super) fn is_memory_set() -> bool {
    MEMORY_VARIABLES.into_iter().filter_map(env::var_os).any(|value| !value.is_empty())
}

/// The most tasks that go into an array wherever sbatch may send it, which is 0 if no such cluster
/// has arrays. If `scontrol` does not tell, sbatch will say what it refuses.
pub(super) fn tasks_per_array() -> usize {
    let limit = |cluster: Option<&String>| {
        let mut command = Command::new("scontrol");
        // It takes one cluster at a time, and would refuse a list in this variable.
        command.env_remove("SLURM_CLUSTERS").args(cluster.map(|name| format!("--clusters={name}")));
        array_limit_in(&printed_by(command.args(["show", "config"])))
    };
    let clusters = chosen_clusters();
    if clusters.is_empty() {
        return limit(None);
    }
    clusters.iter().map(Some).map(limit).filter(|&tasks| tasks > 0).min().unwrap_or(0)
}

/// The clusters that the variables name; none if jobs stay on this one.
fn chosen_clusters() -> BTreeSet<String> {
    let lists: Vec<_> = CLUSTER_VARIABLES.into_iter().flat_map(env::var).collect();
    let mut names = lists.join(",");
    if names.split(',').any(|name| name.trim().eq_ignore_ascii_case("all")) {
        let arguments = ["--noheader", "--parsable2", "list", "clusters", "format=Cluster"];
        names = printed_by(Command::new("sacctmgr").args(arguments));
    }
    let names = names.split([',', '\n']).map(str::trim);
    names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

fn printed_by(command: &mut Command) -> String {
    let printed = command.stdin(Stdio::null()).output().map(|output| output.stdout);
    String::from_utf8_lossy(&printed.unwrap_or_default()).into_owned()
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
