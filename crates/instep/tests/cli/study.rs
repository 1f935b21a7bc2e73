//! A study in a temporary folder, and a way to run the program on it.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use chrono::DateTime;
use instep_dayfile::{DayFile, RawDayFile};
use tempfile::TempDir;

/// The rate of the phone's samples.
pub(crate) const PHONE_HZ: i64 = 25;

/// A working folder that holds `study`, and `out` once the program has run.
pub(crate) struct Study(TempDir);

/// How a run ended.
pub(crate) struct Ran {
    status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Study {
    /// A study with no patient, whose `study.toml` names Amsterdam's zone.
    pub(crate) fn new() -> Self {
        let study = Self::without_zone();
        study.write("study/study.toml", "timezone = \"Europe/Amsterdam\"\n");
        study
    }

    pub(crate) fn without_zone() -> Self {
        let study = Self(tempfile::tempdir().unwrap());
        fs::create_dir(study.path("study")).unwrap();
        study
    }

    /// A study in which each patient has a short wrist recording on 5 March 2024.
    pub(crate) fn with_patients(patients: &[&str]) -> Self {
        let study = Self::new();
        for (index, patient) in patients.iter().enumerate() {
            study.wrist(&format!("{patient}/wrist"), "2024-03-05T09:00:00+01:00", 20);
            // The first sample differs, so that no patient is a copy of another.
            let path = format!("study/{patient}/wrist/ACC.csv");
            study.write(&path, study.read(&path).replacen("\n0,-2,", &format!("\n{index},-2,"), 1));
        }
        study
    }

    pub(crate) fn path(&self, below: &str) -> PathBuf {
        self.0.path().join(below)
    }

    pub(crate) fn write(&self, below: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(below).parent().unwrap()).unwrap();
        fs::write(self.path(below), content).unwrap();
    }

    pub(crate) fn read(&self, below: &str) -> String {
        fs::read_to_string(self.path(below)).unwrap()
    }

    /// Writes an Empatica E4 session of `seconds`, with acceleration at 32 Hz and EDA at 4 Hz.
    pub(crate) fn wrist(&self, folder: &str, start: &str, seconds: i64) {
        let start = unix(start);
        let mut acc = format!("{start}.0, {start}.0, {start}.0\n32.0, 32.0, 32.0\n");
        (0..seconds * 32).for_each(|row| writeln!(acc, "{},{},63", row % 7, row % 5 - 2).unwrap());
        self.write(&format!("study/{folder}/ACC.csv"), acc);
        let mut eda = format!("{start}.0\n4.0\n");
        (0..seconds * 4).for_each(|row| writeln!(eda, "0.{}", 300 + row % 11).unwrap());
        self.write(&format!("study/{folder}/EDA.csv"), eda);
    }

    /// Writes a Sensor Logger export with a burst for each start and length in seconds.
    /// Gives back the time and the x value of each sample.
    pub(crate) fn phone(
        &self,
        folder: &str,
        zone: &str,
        bursts: &[(&str, i64)],
    ) -> Vec<(i64, f32)> {
        let (mut text, mut samples) = ("time,seconds_elapsed,z,y,x\n".to_owned(), Vec::new());
        for (burst, &(start, seconds)) in bursts.iter().enumerate() {
            let start_ns = unix(start) * 1_000_000_000;
            for row in 0..seconds * PHONE_HZ {
                let time = start_ns + row * 1_000_000_000 / PHONE_HZ;
                // No burst is a copy of another.
                let x = (row % 97) as f32 / 128.0 + burst as f32 / 1024.0;
                samples.push((time, x));
                writeln!(text, "{time},{},9.75,0.5,{x}", (time - samples[0].0) as f64 / 1e9)
                    .unwrap();
            }
        }
        self.write(&format!("study/{folder}/TotalAcceleration.csv"), text);
        let metadata = format!("version,platform,recording timezone\n3,android,{zone}\n");
        self.write(&format!("study/{folder}/Metadata.csv"), metadata);
        samples
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_instep"));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub(crate) fn instep(&self, arguments: &[&str]) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs `study` into `out`.
    pub(crate) fn run(&self, flags: &[&str]) -> Ran {
        self.instep(&[&["run", "study", "--out", "out"], flags].concat())
    }

    pub(crate) fn day(&self, patient: &str, date: &str) -> DayFile {
        DayFile::open(&self.path(&format!("out/{patient}/{date}.h5"))).unwrap()
    }

    pub(crate) fn raw(&self, below_out: &str) -> RawDayFile {
        RawDayFile::open(&self.path(&format!("out/{below_out}"))).unwrap()
    }

    /// The content of every file below a folder, by its path from there.
    pub(crate) fn files(&self, below: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        collect(&self.path(below), "", &mut files);
        files
    }

    /// The files in a folder of results, without the working files, which hold time stamps.
    pub(crate) fn results(&self, below: &str) -> BTreeMap<String, Vec<u8>> {
        self.files(below).into_iter().filter(|(name, _)| !name.starts_with(".instep/")).collect()
    }

    /// Checks that `out` is, byte for byte, what a first run with `flags` writes.
    #[track_caller]
    pub(crate) fn assert_as_if_fresh(&self, flags: &[&str]) {
        self.instep(&[&["run", "study", "--out", "fresh"], flags].concat());
        let (out, fresh) = (self.results("out"), self.results("fresh"));
        assert_eq!(Vec::from_iter(out.keys()), Vec::from_iter(fresh.keys()));
        fresh.iter().for_each(|(name, content)| assert!(out[name] == *content, "{name} differs"));
        fs::remove_dir_all(self.path("fresh")).unwrap();
    }

    /// Does `work`, and gives the HDF5 files in `out` that it wrote.
    pub(crate) fn written_by(&self, work: impl FnOnce() -> Ran) -> Vec<String> {
        let stamps = || {
            let stamp = |name: &str| self.path("out").join(name).metadata()?.modified();
            self.day_files().into_iter().map(move |name| (stamp(&name).unwrap(), name))
        };
        let before: Vec<_> = stamps().collect();
        work();
        stamps().filter(|file| !before.contains(file)).map(|(_, name)| name).collect()
    }

    /// The path of every HDF5 file in `out`.
    pub(crate) fn day_files(&self) -> Vec<String> {
        self.files("out").into_keys().filter(|name| name.ends_with(".h5")).collect()
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub(crate) fn complains(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

/// The Unix seconds of a time in RFC 3339.
pub(crate) fn unix(time: &str) -> i64 {
    DateTime::parse_from_rfc3339(time).unwrap().timestamp()
}

fn collect(folder: &Path, prefix: &str, files: &mut BTreeMap<String, Vec<u8>>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            collect(&entry.path(), &format!("{name}/"), files);
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
}
