//! A temporary folder with a cohort in it, and a way to run `instep` there.

use std::f64::consts::TAU;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const START: f64 = 1_709_632_800.0;

const STUDY: &str = "timezone = 'UTC'\n[[mapping]]\nname = 'arm'\nfiles = 'arm.csv'\n\
    time = { column = 1, unit = 's' }\n\
    [[mapping.stream]]\nname = 'acc'\ndevice = 'arm'\ncolumns = '2..4'\nunit = 'm/s2'\n";

pub(crate) struct Folder(TempDir);

/// The core program, which the workspace's tests build beside this one.
pub(crate) fn core() -> PathBuf {
    let name = format!("instep{}", std::env::consts::EXE_SUFFIX);
    let path = Path::new(env!("CARGO_BIN_EXE_instep-learn")).with_file_name(name);
    assert!(path.is_file(), "these tests also need instep: run `cargo xtask test`");
    path
}

/// Forty seconds at 32 Hz, with no header. Each person has a rhythm of their own on y, by which a
/// network could know them, and the even ones a tremor on x.
pub(crate) fn recording(person: usize) -> String {
    let mut text = String::new();
    for row in 0..40 * 32 {
        let (time, noise) = (f64::from(row) / 32.0, (f64::from(row * row) * 0.37).sin() * 0.02);
        let tremor = if person.is_multiple_of(2) { (TAU * 5.0 * time).sin() } else { 0.0 };
        let own = (TAU * (0.7 + 0.61 * (person * 7 % 24) as f64) * time).sin();
        writeln!(
            text,
            "{},{:.4},{:.4},{:.4}",
            START + time,
            tremor + noise,
            own - noise,
            9.81 + noise
        )
        .unwrap();
    }
    text
}

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `study`, its `results` and `labels.csv`.
    pub(crate) fn with_cohort(people: usize) -> Self {
        let (folder, mut labels) = (Self::new(), "patient,label\n".to_owned());
        folder.write("study/study.toml", STUDY);
        for person in 0..people {
            folder.write(&format!("study/P{person:02}/arm.csv"), recording(person));
            writeln!(labels, "P{person:02},{}", ["tremor", "<b>control"][person % 2]).unwrap();
        }
        folder.write("labels.csv", labels);
        folder.instep("run study --out results", 0);
        folder
    }

    pub(crate) fn path(&self, below: &str) -> PathBuf {
        self.0.path().join(below)
    }

    pub(crate) fn write(&self, below: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(below).parent().unwrap()).unwrap();
        fs::write(self.path(below), content).unwrap();
    }

    pub(crate) fn bytes(&self, below: &str) -> Vec<u8> {
        fs::read(self.path(below)).unwrap()
    }

    pub(crate) fn text(&self, below: &str) -> String {
        String::from_utf8(self.bytes(below)).unwrap()
    }

    pub(crate) fn json(&self, below: &str) -> Value {
        serde_json::from_str(&self.text(below)).unwrap()
    }

    /// The cells of each row of a CSV, with its header.
    pub(crate) fn rows(&self, below: &str) -> Vec<Vec<String>> {
        self.text(below).lines().map(|line| line.split(',').map(str::to_owned).collect()).collect()
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(core());
        command.current_dir(self.0.path()).args(arguments.split(' '));
        command
    }

    /// Checks the exit status, and gives all that it printed.
    #[track_caller]
    pub(crate) fn instep(&self, arguments: &str, status: i32) -> String {
        let output = self.command(arguments).output().unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{printed}");
        printed
    }

    #[track_caller]
    pub(crate) fn says(&self, arguments: &str, status: i32, words: &str) {
        let printed = self.instep(arguments, status);
        assert!(printed.contains(words), "{printed}");
    }

    /// Writes `apply.toml` with one `learn` stage that has these `keys`.
    pub(crate) fn stage(&self, keys: &str) {
        self.write(
            "apply.toml",
            format!("extends = 'default'\n[[stage]]\nkind = 'learn'\n{keys}\n"),
        );
    }
}
