//! Recording sessions in which each device ran on its own real clock.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::lines::files_in;
use crate::npz::Npz;

/// One person's devices, worn together.
#[derive(Debug)]
pub(crate) struct Session {
    /// The file's name, such as `tug_01`.
    pub(crate) name: String,
    /// How well the true clocks are known.
    pub(crate) tolerance_s: f64,
    pub(crate) reference: Recording,
    pub(crate) others: Vec<Recording>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Recording {
    pub(crate) device: String,
    /// On the device's own clock.
    pub(crate) times_s: Vec<f64>,
    /// In m/s².
    pub(crate) acceleration: Vec<[f32; 3]>,
    pub(crate) truth: TrueClock,
}

/// How far the reference's clock is ahead of a device's.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TrueClock {
    pub(crate) offset_s: f64,
    pub(crate) ppm: f64,
}

#[derive(Deserialize)]
struct Facts {
    reference: String,
    tolerance_s: f64,
    truth: BTreeMap<String, TrueClock>,
}

impl Session {
    /// The data set that it is from. All people in one did the same tasks.
    pub(crate) fn source(&self) -> &str {
        self.name.split_once('_').map_or(&self.name, |(source, _)| source)
    }

    /// Whether they hold a recording in common, and so are of one person.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.others.iter().any(|recording| other.others.contains(recording))
    }
}

impl TrueClock {
    pub(crate) fn reference_time_s(self, time_s: f64) -> f64 {
        time_s * (1.0 + 1e-6 * self.ppm) + self.offset_s
    }
}

/// Every `.npz` file below `folder`, in order of name.
pub(crate) fn read_folder(folder: &Path) -> Result<Vec<Session>> {
    let mut paths = files_in(folder)?;
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "npz"));
    ensure!(!paths.is_empty(), "{} has no .npz file: see docs/accuracy.md", folder.display());
    let read = |path: &Path| read(path).with_context(|| format!("cannot read {}", path.display()));
    paths.iter().map(|path| read(path)).collect()
}

fn read(path: &Path) -> Result<Session> {
    let mut arrays = Npz::open(path)?;
    let Facts { reference, tolerance_s, truth } = serde_json::from_str(&arrays.text("facts")?)
        .context("its facts are not as docs/accuracy.md says")?;
    ensure!(tolerance_s > 0.0, "its tolerance_s must be above 0");
    ensure!(
        !truth.is_empty() && !truth.contains_key(&reference),
        "its truth must name at least one device, and not the reference"
    );
    let mut recording = |(device, truth): (String, TrueClock)| {
        let steps_us = arrays.rows::<1>(&format!("{device}_step_us"))?;
        let rows = arrays.rows::<3>(&format!("{device}_cm_s2"))?;
        ensure!(
            rows.len() == steps_us.len() && rows.len() >= 2,
            "{device} has {} times and {} samples, and needs as many of each and at least 2",
            steps_us.len(),
            rows.len()
        );
        if let Some(row) = (1..rows.len()).find(|&row| steps_us[row][0] < 0) {
            anyhow::bail!("the time of {device} steps back at row {row}: sort its rows");
        }
        let times_s = steps_us.iter().scan(0, |time_us: &mut i64, &[step_us]| {
            *time_us = time_us.saturating_add(step_us);
            Some(*time_us as f64 / 1e6)
        });
        let acceleration = rows.iter().map(|row| row.map(|cm| cm as f32 / 100.0)).collect();
        Ok(Recording { device, times_s: times_s.collect(), acceleration, truth })
    };
    Ok(Session {
        name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        tolerance_s,
        reference: recording((reference, TrueClock::default()))?,
        others: truth.into_iter().map(recording).collect::<Result<_>>()?,
    })
}
