//! Takes accelerations through a whole run, or through a stream.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use instep_model::{Finding, Severity, names};
use instep_pipeline::config::Plan;
use instep_pipeline::{RunOptions, Silent, StoredDay, list_days};
use instep_stage::{Plugin, Stream};
use instep_stream::{CueReason, Engine, Event, Listener, Settings, Setup};
use tempfile::TempDir;

/// The data sets give no dates, so each recording is put at 10:00 UTC on 1 January 2008.
pub(super) const START: f64 = 1_199_181_600.0;

const PLUGINS: [Plugin; 3] = [instep_freeze::PLUGIN, instep_gait::PLUGIN, instep_posture::TURNS];

/// Accelerometers on one clock.
pub(super) struct Recording {
    /// It is the patient's ID in the study.
    pub(super) name: String,
    /// One that ends in ` gyro` stands for that device's gyroscope, in rad/s.
    pub(super) devices: Vec<&'static str>,
    /// Seconds from [`START`], and each device's acceleration in m/s².
    pub(super) rows: Vec<(f64, Vec<[f32; 3]>)>,
}

/// The results of the default pipeline and some more stages, in a temporary folder.
pub(super) struct Results(TempDir);

impl Results {
    pub(super) fn of<'a>(
        recordings: impl IntoIterator<Item = &'a Recording>,
        stages: &str,
    ) -> Result<Self> {
        let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
        let (study, mut mappings) = (folder.path().join("study"), BTreeMap::new());
        for Recording { name, devices, rows } in recordings {
            let mut text = String::new();
            for (time, values) in rows {
                write!(text, "{:.6}", START + time)?;
                values.as_flattened().iter().try_for_each(|value| write!(text, ",{value}"))?;
                text.push('\n');
            }
            fs::create_dir_all(study.join(name))?;
            fs::write(study.join(name).join(file_stem(devices) + ".csv"), text)?;
            mappings.insert(devices, mapping(devices));
        }
        let mappings: String = mappings.into_values().collect();
        fs::write(study.join("study.toml"), format!("timezone = 'UTC'\n{mappings}"))?;
        let mut options = RunOptions::new(study, folder.path().join("results"));
        (options.pipeline, options.plugins) = (folder.path().join("pipeline.toml"), PLUGINS.into());
        fs::write(&options.pipeline, format!("extends = 'default'\n{stages}"))?;
        if stages.is_empty() {
            options.pipeline = Plan::DEFAULT.into();
        }
        let outcome = instep_pipeline::run(&options, Arc::new(Silent))?;
        let findings = outcome.patients.iter().flat_map(|patient| &patient.summary.findings);
        match outcome.findings.iter().chain(findings).find(|one| one.severity == Severity::Error) {
            Some(error) => bail!("{error}"),
            None => Ok(Self(folder)),
        }
    }

    pub(super) fn days(&self) -> Result<Vec<StoredDay>> {
        let days = list_days(&self.0.path().join("results"))?;
        Ok(days.iter().map(|day| StoredDay::open(&day.path)).collect::<Result<_, _>>()?)
    }

    pub(super) fn day_of(&self, recording: &Recording) -> Result<StoredDay> {
        Ok(StoredDay::open(&self.file(recording, "h5"))?)
    }

    /// It holds `study` and `results`.
    pub(super) fn folder(&self) -> &Path {
        self.0.path()
    }

    /// The number of rows in one of a recording's tables.
    pub(super) fn rows(&self, recording: &Recording, table: &str) -> Result<usize> {
        let text = fs::read_to_string(self.file(recording, &format!("{table}.csv")));
        Ok(text
            .with_context(|| format!("{} has no {table}", recording.name))?
            .lines()
            .count()
            .saturating_sub(1))
    }

    /// The rows of one that holds only numbers.
    pub(super) fn numbers<const N: usize>(
        &self,
        recording: &Recording,
        table: &str,
    ) -> Result<Vec<[f64; N]>> {
        match self.rows(recording, table)? {
            0 => Ok(Vec::new()),
            _ => crate::lines::numbers(&self.file(recording, &format!("{table}.csv")), "numbers"),
        }
    }

    fn file(&self, recording: &Recording, ending: &str) -> PathBuf {
        self.0.path().join(format!("results/{}/2008-01-01.{ending}", recording.name))
    }
}

fn file_stem(devices: &[&str]) -> String {
    devices.join("_").replace(' ', "_")
}

fn mapping(devices: &[&str]) -> String {
    let name = file_stem(devices);
    let stream = |(index, device): (usize, &&str)| {
        let columns = format!("{}..{}", 2 + 3 * index, 4 + 3 * index);
        let (device, stream, unit) = match device.strip_suffix(" gyro") {
            Some(device) => (device, names::GYRO, "rad/s"),
            None => (*device, names::ACC, "m/s2"),
        };
        format!(
            "[[mapping.stream]]\nname = '{stream}'\ndevice = '{device}'\ncolumns = '{columns}'\n\
             unit = '{unit}'\nzeros_are_missing = true\n"
        )
    };
    let streams: String = devices.iter().enumerate().map(stream).collect();
    format!(
        "[[mapping]]\nname = '{name}'\nfiles = '{name}.csv'\ntime = {{ column = 1, unit = 's' }}\n{streams}"
    )
}

impl Recording {
    /// What a shipped `pipeline` finds when the first device's samples arrive one by one.
    pub(super) fn streamed(&self, pipeline: &str) -> Result<Vec<Event>> {
        let setup = Setup::new(Plan::load(pipeline, &PLUGINS)?, Settings::default())?;
        let (mut engine, mut events) = (Engine::new(&setup), Events(Vec::new()));
        let stream = Stream::new(self.devices[0], names::ACC, "m/s²", ["x", "y", "z"]);
        let stream = engine.declare(stream, &mut events).context("the stream was refused")?;
        for (time, values) in &self.rows {
            engine.push(stream, (time * 1e9) as i64, &values[0], &mut events);
        }
        engine.finish(CueReason::EndOfInput, &mut events);
        Ok(events.0)
    }
}

struct Events(Vec<Event>);

impl Listener for Events {
    fn event(&mut self, event: Event) {
        self.0.push(event);
    }

    // Gaps and dead sensors are part of the data, and show in the scores.
    fn problem(&mut self, _finding: Finding) {}
}
