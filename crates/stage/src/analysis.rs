//! What a stage gives for one day.

use serde::{Deserialize, Serialize};

use crate::{Finding, Section, Table};

/// What a stage found on one day.
///
/// The names of tables and series become names of files: up to 40 of `a` to `z`, digits and `_`.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Analysis {
    /// Each is written to `<date>.<name>.csv`.
    pub tables: Vec<Table>,
    /// They are written together to `series/<date>.<stage>.h5`.
    pub series: Vec<Series>,
    /// Its part of the day's report.
    pub section: Section,
    /// What a person should know. They are shown at the top of the section.
    pub findings: Vec<Finding>,
}

impl Analysis {
    /// An analysis with this `section`, and nothing else yet.
    pub fn new(section: Section) -> Self {
        Self { section, ..Self::default() }
    }
}

/// Values over time, too many for a table. Where there is no data there is no row.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Series {
    name: String,
    #[serde(default)]
    unit: String,
    channels: Vec<String>,
    time: Vec<f64>,
    #[serde(deserialize_with = "null_as_nan")]
    values: Vec<f32>,
}

impl Series {
    /// A series with no row yet.
    pub fn new(
        name: impl Into<String>,
        unit: impl Into<String>,
        channels: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let channels = channels.into_iter().map(Into::into).collect();
        Self { name: name.into(), unit: unit.into(), channels, time: vec![], values: vec![] }
    }

    /// Adds a row at `time`, in Unix seconds.
    ///
    /// # Panics
    /// If there is not one value per channel.
    pub fn push(&mut self, time: f64, values: &[f32]) {
        assert_eq!(values.len(), self.channels.len(), "one value per channel");
        self.time.push(time);
        self.values.extend_from_slice(values);
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The unit of every channel.
    pub fn unit(&self) -> &str {
        &self.unit
    }

    /// The name of each channel.
    pub fn channels(&self) -> &[String] {
        &self.channels
    }

    /// The time of each row, in Unix seconds.
    pub fn times(&self) -> &[f64] {
        &self.time
    }

    /// All values, row-major.
    pub fn values(&self) -> &[f32] {
        &self.values
    }
}

/// JSON has no NaN, and writes `null` for it.
fn null_as_nan<'de, D: serde::Deserializer<'de>>(json: D) -> Result<Vec<f32>, D::Error> {
    let values = Vec::<Option<f32>>::deserialize(json)?;
    Ok(values.into_iter().map(|value| value.unwrap_or(f32::NAN)).collect())
}
