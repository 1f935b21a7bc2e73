//! Writes the scripts of one submission. Paths and IDs reach them only through [`quoted`].

use std::ffi::OsStr;
use std::fmt::Write;
use std::path::{Path, PathBuf, absolute};

use anyhow::{Context, Result};
use instep_pipeline::RunOptions;

use super::Args;
use super::cluster::is_memory_set;
use super::tasks::FOLDER;
use crate::memory_size::MemorySize;

const DEFAULT_CPUS: usize = 2;
/// A patient-week takes a minute or two on a local disk, and a shared one can be much slower.
const DEFAULT_MINUTES: &str = "30";
/// Twice what a run needs. The rest holds files that the system is caching.
const DEFAULT_MEMORY: &str = "4G";

/// What the scripts are made from.
pub(super) struct Submission<'a> {
    args: &'a Args,
    memory: Option<String>,
    options: &'a RunOptions,
    patients: &'a [&'a str],
    name: String,
    /// Where the scripts, logs and exit statuses go.
    pub(super) folder: PathBuf,
    /// The quoted command, without what only a task or only the index has.
    command: String,
}

impl<'a> Submission<'a> {
    pub(super) fn new(
        args: &'a Args,
        memory: Option<&MemorySize>,
        options: &'a RunOptions,
        patients: &'a [&'a str],
        name: &str,
    ) -> Result<Self> {
        let program = std::env::current_exe().context("cannot find this program's own file")?;
        let (study, results) = (absolute(&options.study)?, absolute(&options.results)?);
        // The pipeline may be a name. Jobs start in this folder, so it means the same there.
        let mut words = vec![
            format!("{} run {}", quoted(program), quoted(study)),
            format!("--out={}", quoted(&results)),
            format!("--pipeline={}", quoted(&options.pipeline)),
        ];
        words.extend(options.timezone.map(|zone| format!("--timezone={}", quoted(zone.name()))));
        words.extend(options.days.iter().map(|day| format!("--day={day}")));
        words.extend(options.prune.then(|| "--prune".to_owned()));
        let memory = memory.map(MemorySize::to_string);
        words.extend(memory.iter().map(|size| format!("--memory={size}")));
        words.push("--threads=\"$SLURM_CPUS_PER_TASK\"".to_owned());
        let folder = results.join(FOLDER).join(name);
        Ok(Self {
            args,
            memory,
            options,
            patients,
            name: name.to_owned(),
            folder,
            command: lines(&words),
        })
    }

    /// The script of each job array, of at most `per_array` tasks.
    pub(super) fn arrays(&self, per_array: usize) -> Vec<String> {
        let cpus = self.options.threads.map_or(DEFAULT_CPUS, usize::from);
        let array = |(number, patients): (usize, &[&str])| {
            let mut script = self.head("instep", cpus);
            _ = writeln!(script, "#SBATCH --array=0-{}\n\npatients=(", patients.len() - 1);
            patients.iter().for_each(|id| _ = writeln!(script, "    {}", quoted(id)));
            script += ")\n";
            let mut words = vec!["--patient=\"${patients[$SLURM_ARRAY_TASK_ID]}\"".to_owned()];
            words.extend(self.options.force.then(|| "--force".to_owned()));
            words.push("--slurm-task -v".to_owned());
            script + &self.body(&format!("{number}-$SLURM_ARRAY_TASK_ID"), &words)
        };
        self.patients.chunks(per_array).enumerate().map(array).collect()
    }

    /// The script of the job that follows them.
    pub(super) fn index(&self) -> String {
        let selected = self.options.patients.iter().map(|id| format!("--patient={}", quoted(id)));
        let mut words: Vec<String> = selected.collect();
        words.push(format!("--slurm-index={}", self.name));
        words.extend(self.patients.iter().map(|id| format!("--slurm-task-of={}", quoted(id))));
        let note = "# Submitted with --dependency=afterany on the array.\n\n";
        self.head("instep-index", 1) + note + &self.body("index", &words)
    }

    /// The limits that the user gave, as flags of sbatch.
    pub(super) fn given_limits(&self) -> Vec<String> {
        let Args { partition, time, .. } = self.args;
        let limits = [("partition", partition), ("time", time), ("mem", &self.memory)].into_iter();
        limits.filter_map(|(flag, value)| Some(format!("--{flag}={}", value.as_ref()?))).collect()
    }

    fn head(&self, job_name: &str, cpus: usize) -> String {
        let mut flags = vec![format!("--job-name={job_name}"), "--ntasks=1".to_owned()];
        flags.push(format!("--cpus-per-task={cpus}"));
        flags.extend(self.given_limits());
        flags.extend(self.args.time.is_none().then(|| format!("--time={DEFAULT_MINUTES}")));
        let lacks_memory = self.memory.is_none() && !is_memory_set();
        flags.extend(lacks_memory.then(|| format!("--mem={DEFAULT_MEMORY}")));
        flags.push("--open-mode=append".to_owned());
        flags.iter().fold("#!/bin/bash\n".to_owned(), |text, flag| text + "#SBATCH " + flag + "\n")
    }

    /// A job that is killed leaves no status, which is how the index knows. One that is requeued
    /// starts its script again, and must not keep the status of its first try.
    fn body(&self, job: &str, words: &[String]) -> String {
        let here = std::env::current_dir().ok().filter(|_| self.options.pipeline.is_file());
        let enter = here.as_deref().map(|here: &Path| format!("cd {}\n", quoted(here)));
        format!(
            "folder={folder}\n\
             mkdir -p \"$folder\" && exec >>\"$folder/{job}.log\" 2>&1\n\
             rm -f \"$folder/{job}.status\"\n\
             export POLARS_MAX_THREADS=1\n\
             {enter}{command}\n\
             status=$?\n\
             echo $status >\"$folder/{job}.status\"\n\
             exit $status\n",
            folder = quoted(&self.folder),
            enter = enter.unwrap_or_default(),
            command = lines(&[self.command.clone(), lines(words)]),
        )
    }
}

fn lines(words: &[String]) -> String {
    words.join(" \\\n    ")
}

/// One word for Bash, on one line, so that no text of a user's can become a line of `#SBATCH`.
fn quoted(text: impl AsRef<OsStr>) -> String {
    let text = text.as_ref();
    if let Some(text) = text.to_str().filter(|text| !text.contains(char::is_control)) {
        return format!("'{}'", text.replace('\'', r"'\''"));
    }
    let escaped = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"/._- ".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!(r"\x{byte:02x}"),
    };
    format!("$'{}'", text.as_encoded_bytes().iter().map(escaped).collect::<String>())
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::ffi::OsStrExt;
    use std::process::Command;

    use super::*;

    #[test]
    fn bash_gets_every_byte_back_as_text() {
        let all: Vec<u8> = (1..=255).collect();
        let texts: [&[u8]; 5] =
            [&all, b"a'b\"$(echo c) `d` \\ * ~ !e", b"\r\n#SBATCH --x\n", "Zoë 🙂".as_bytes(), b""];
        for text in texts {
            let word = quoted(OsStr::from_bytes(text));
            let echoed = Command::new("bash").arg("-c").arg(format!("printf %s {word}")).output();
            assert_eq!(echoed.unwrap().stdout, text);
            assert!(!word.contains(char::is_control));
        }
    }
}
