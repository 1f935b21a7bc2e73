//! From what a stage found to the content of its files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use instep_dayfile::Header;
use instep_model::Finding;
use instep_model::result_names::is_plain_name;
use instep_report::AnalysisFacts;
use instep_stage::{Analysis, Section, Series, StageError};
use serde::{Deserialize, Serialize};

use crate::failure::Failure;
use crate::layout::SERIES_FOLDER;

/// The file in which a program gives all but its tables.
pub const REST_FILE: &str = "analysis.json";
const FORMAT_VERSION: u32 = 1;

/// A browser draws a section of this size, as JSON, without delay.
const MOST_SECTION_BYTES: usize = 4 << 20;
pub const MOST_TABLES: usize = 64;

/// What a plug-in or a program found.
pub struct Found {
    /// The name and the CSV of each.
    pub tables: Vec<(String, Vec<u8>)>,
    pub rest: Rest,
}

/// The content of [`REST_FILE`].
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rest {
    format_version: Option<u32>,
    section: Section,
    series: Vec<Series>,
    pub findings: Vec<Finding>,
}

/// What is to be written for one stage and day.
pub struct Output {
    /// By their paths below the patient's folder.
    pub files: BTreeMap<String, Vec<u8>>,
    pub facts: AnalysisFacts,
}

impl TryFrom<Analysis> for Found {
    type Error = StageError;

    fn try_from(analysis: Analysis) -> Result<Self, StageError> {
        let Analysis { tables, series, section, findings, .. } = analysis;
        let tables = tables.iter().map(|table| Ok((table.name().to_owned(), table.to_csv()?)));
        let rest = Rest { format_version: Some(FORMAT_VERSION), section, series, findings };
        let found = Self { tables: tables.collect::<Result<_, StageError>>()?, rest };
        found.check_names().map(|()| found)
    }
}

impl Found {
    pub fn check_names(&self) -> Result<(), StageError> {
        let tables = self.tables.iter().map(|(name, _)| ("table", name.as_str()));
        let mut seen = BTreeSet::new();
        for (what, name) in tables.chain(self.rest.series.iter().map(|one| ("series", one.name())))
        {
            if !is_plain_name(name) || !seen.insert((what, name)) {
                return Err(StageError::new(format!(
                    "{name:?} cannot name a {what}. Give each its own, of up to 40 of a to z, digits and _."
                )));
            }
        }
        Ok(())
    }
}

impl Rest {
    pub fn from_json(bytes: &[u8]) -> Result<Self, StageError> {
        #[derive(Deserialize)]
        struct Version {
            format_version: Option<u32>,
        }
        let unfit =
            |error| StageError::new(format!("In its {REST_FILE}: {error}. See docs/plug-ins.md."));
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        match serde_json::from_slice(bytes).map_err(unfit)? {
            Version { format_version: Some(later) } if later > FORMAT_VERSION => {
                Err(StageError::new(format!(
                    "Its {REST_FILE} has format version {later}. Upgrade Instep."
                )))
            }
            _ => serde_json::from_slice(bytes).map_err(unfit),
        }
    }
}

/// Names and encodes the files of the stage `name`. The series pass through a file in `scratch`.
pub fn encode(
    (name, table_prefix): (&str, &str),
    header: &Header,
    Found { tables, rest }: Found,
    scratch: &Path,
) -> Result<Output, Failure> {
    let date = &header.date;
    if serde_json::to_vec(&rest.section).map_or(0, |json| json.len()) > MOST_SECTION_BYTES {
        let limit = MOST_SECTION_BYTES >> 20;
        return Err(Failure::Refused(format!("its section is over {limit} MB. Draw fewer points")));
    }
    let table = |(table, csv)| (format!("{date}.{table_prefix}{table}.csv"), csv);
    let mut files: BTreeMap<_, _> = tables.into_iter().map(table).collect();
    if !rest.series.is_empty() {
        let path = scratch.join("series.h5");
        instep_dayfile::write_series(&path, header, name, &rest.series)?;
        files.insert(format!("{SERIES_FOLDER}/{date}.{name}.h5"), fs::read(path)?);
    }
    let mut facts = AnalysisFacts::new(name, rest.section);
    (facts.files, facts.findings) = (files.keys().cloned().collect(), rest.findings);
    Ok(Output { files, facts })
}
