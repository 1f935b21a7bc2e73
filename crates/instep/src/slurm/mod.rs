//! `instep run --slurm`: an array with a task for each stale patient, and then a job for the index.

mod cluster;
mod script;
mod tasks;

use std::fs;
use std::process::ExitCode;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, bail};
use instep_console::terminal::{self, count, printable};
use instep_console::{EXIT_FAILED, EXIT_USAGE};
use instep_pipeline::{RunOptions, RunOutcome};

use crate::memory_size::MemorySize;
use cluster::Job;
use script::Submission;
pub(crate) use tasks::unfinished;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "On a Slurm cluster")]
#[group(id = "slurm-options")]
pub(crate) struct Args {
    /// Submit a task for each stale patient, and then a job that builds the index. Each task gets
    /// --threads CPUs [default: 2]. With --dry-run, print the scripts
    #[arg(long)]
    pub(crate) slurm: bool,
    /// The partition to submit to [default: the cluster's]
    #[arg(long, value_name = "NAME", requires = "slurm", value_parser = parse_partition)]
    partition: Option<String>,
    /// The time limit of each task, as minutes, H:MM:SS or D-HH:MM:SS [default: 30]
    #[arg(long, value_name = "TIME", requires = "slurm", value_parser = parse_time)]
    time: Option<String>,
    /// Wait for the jobs, and end with their summary and exit status
    #[arg(long, requires = "slurm")]
    wait: bool,
}

/// Submits the patients that the dry run `plan` found stale, of whom there is at least one.
pub(crate) fn submit(
    args: &Args,
    memory: Option<&MemorySize>,
    options: &RunOptions,
    plan: &RunOutcome,
) -> Result<ExitCode> {
    let stale = plan.patients.iter().filter(|patient| !patient.reasons.is_empty());
    let patients: Vec<&str> = stale.map(|patient| patient.summary.patient.as_str()).collect();
    let submission = Submission::new(args, memory, options, &patients, &folder_name())?;
    if options.dry_run {
        let scripts =
            [submission.arrays(tasks::TASKS_PER_ARRAY), vec![submission.index()]].concat();
        terminal::say(&scripts.join("\n"))?;
        return Ok(ExitCode::SUCCESS);
    }

    if which::which("sbatch").is_err() {
        terminal::complain(
            "error: --slurm needs Slurm's sbatch, which is not on the PATH. Run this on the \
             cluster, or leave --slurm out. Nothing was submitted.\n",
        );
        return Ok(ExitCode::from(EXIT_USAGE));
    }
    let per_array = cluster::tasks_per_array();
    if per_array == 0 {
        terminal::complain(
            "error: --slurm needs job arrays, which this cluster has turned off. Run instep \
             without --slurm, in a job of your own. Nothing was submitted.\n",
        );
        return Ok(ExitCode::from(EXIT_USAGE));
    }
    let folder = &submission.folder;
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    fs::write(folder.join(tasks::ARRAY_SIZE_FILE), format!("{per_array}\n"))
        .with_context(|| format!("cannot write in {}", folder.display()))?;
    let (mut jobs, mut flags) = (Vec::new(), Vec::new());
    for (number, script) in submission.arrays(per_array).iter().enumerate() {
        let name = format!("array-{number}");
        match sbatch(&submission, &name, script, &format!("{number}-%a"), &flags) {
            Ok(job) => {
                // A job can only wait for others on its own cluster.
                flags = Vec::from_iter(job.cluster.map(|name| format!("--clusters={name}")));
                jobs.push(job.id);
            }
            Err(error) if jobs.is_empty() => {
                terminal::complain(&format!("error: {error:#} Nothing was submitted.\n"));
                return Ok(ExitCode::from(EXIT_USAGE));
            }
            Err(error) => return Err(partly_submitted(error, &jobs)),
        }
    }
    let (tasks, all) = (count(patients.len(), "task"), count(plan.patients.len(), "patient"));
    let ids = jobs.join(", ");
    let logs = printable(&folder.display().to_string());
    terminal::say(&format!("Submitted {tasks} for {all} as job {ids}. The logs are in {logs}\n"))?;

    // The index must be built after a task that failed too, since that is where it is reported.
    flags.push(format!("--dependency=afterany:{}", jobs.join(":")));
    flags.extend(args.wait.then(|| "--wait".to_owned()));
    let Job { id: job, has_succeeded, .. } =
        sbatch(&submission, "index", &submission.index(), "index", &flags)
            .map_err(|error| partly_submitted(error, &jobs))?;
    if !args.wait {
        let text = format!("Job {job} will then build the index, and sum up in index.log there.\n");
        terminal::say(&text)?;
        return Ok(ExitCode::SUCCESS);
    }
    let log = fs::read(folder.join("index.log")).unwrap_or_default();
    terminal::say(&String::from_utf8_lossy(&log))?;
    Ok(match tasks::status(folder, "index") {
        Some(status @ (0 | EXIT_FAILED | EXIT_USAGE)) => ExitCode::from(status),
        // A shared file system may be slow to show the file.
        None if has_succeeded => ExitCode::SUCCESS,
        _ => bail!("Job {job} did not finish the index. Run the same command again."),
    })
}

/// Writes `script` as `<name>.sh`, and submits it.
fn sbatch(
    submission: &Submission<'_>,
    name: &str,
    script: &str,
    log: &str,
    flags: &[String],
) -> Result<Job> {
    let path = submission.folder.join(format!("{name}.sh"));
    fs::write(&path, script).with_context(|| format!("cannot write {}", path.display()))?;
    // The script has these too, but a variable such as SBATCH_PARTITION would overrule it.
    cluster::sbatch(&path, log, &[&submission.given_limits(), flags].concat())
}

fn partly_submitted(error: anyhow::Error, jobs: &[String]) -> anyhow::Error {
    let jobs = jobs.join(", ");
    anyhow::anyhow!("{error:#} Job {jobs} is submitted: run again when it is done, for the rest.")
}

/// Sorts by time, and differs between two runs at once.
fn folder_name() -> String {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    let time = chrono::DateTime::from_timestamp(now.as_secs() as i64, 0).unwrap_or_default();
    format!("{}-{}", time.format("%Y%m%dT%H%M%SZ"), std::process::id())
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

// These two stand unquoted in `#SBATCH` lines, so each is held to Slurm's own syntax.

fn parse_partition(text: &str) -> Result<String, &'static str> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.,+".contains(c);
    let is_valid = !text.is_empty() && text.chars().all(is_plain);
    is_valid.then(|| text.to_owned()).ok_or("give a name that sinfo lists, or several with commas")
}

fn parse_time(text: &str) -> Result<String, &'static str> {
    let (days, rest) = text.split_once('-').unwrap_or(("0", text));
    let parts = rest.split(':').count();
    if parts == 2 && !text.contains('-') {
        return Err("Slurm takes this for minutes and seconds: give H:MM:SS, such as 1:30:00");
    }
    let is_valid = is_number(days) && rest.split(':').all(is_number) && parts <= 3;
    is_valid.then(|| text.to_owned()).ok_or("give minutes, H:MM:SS or D-HH:MM:SS, such as 1:30:00")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_are_held_to_slurms_syntax() {
        assert!(parse_time("1-02:00:00").is_ok() && parse_partition("short,gpu-a100").is_ok());
        assert!(parse_time("1:30").is_err() && parse_time("0-1:30").is_ok());
        for text in ["", "4 G", "1.5", "1:2:3:4", "1\n#SBATCH --exclusive", "$(id)", "-"] {
            assert!(parse_time(text).is_err(), "{text}");
        }
        assert!(parse_partition("a --exclusive").is_err() && parse_partition("a\nb").is_err());
    }
}
