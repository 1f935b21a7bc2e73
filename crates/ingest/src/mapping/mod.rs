//! Column mappings: tables of any layout, read as a few lines of TOML describe them.
//!
//! `language` is the TOML, and `check` refuses what cannot work. On discovery a mapping is fitted to
//! the top of each `table`: `layout` finds the columns, and `timing` and `start` the times, which
//! gives a `part` of a `recording`. To `read` it, `evidence` settles what is still open, `rows` parses,
//! and a `stream_timer` for each stream finishes the times, with a `counter`, a `day_clock`,
//! `whole_seconds` and a `wall_clock`. For a table that nothing fits, `propose` writes a mapping.

mod check;
mod columns;
mod counter;
mod day_clock;
mod earliest;
mod evidence;
mod extent;
mod half_day;
mod language;
mod layout;
mod magnitudes;
mod markers;
mod part;
mod pattern;
mod place;
mod plausible;
mod precision;
mod propose;
mod read;
mod recording;
mod rows;
mod start;
mod stream_timer;
mod table;
pub mod table_limits;
mod time_unit;
mod timing;
mod wall_clock;
mod whole_seconds;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};

use chrono_tz::{TZ_VARIANTS, Tz};
use instep_model::Finding;
use serde::Deserialize;

use crate::Discovery;
use crate::formats::list;
use crate::inventory::{Candidate, Inventory};
use crate::wildcards::Words;
pub use check::Mistake;
pub use columns::{Column, ColumnSource, TableFormat};
pub use language::Mapping;
use layout::Misfit;
use part::Part;
pub use pattern::path_matches;

/// A study's mappings, checked, and the kinds of binary table that they can read.
#[derive(Debug, Clone, Default)]
pub struct Mappings {
    list: Vec<Arc<Mapping>>,
    formats: Vec<Arc<dyn TableFormat>>,
}

/// For each file that a mapping names and does not fit, why not.
pub(crate) type Misfits = BTreeMap<String, Finding>;

/// The mappings of the shipped profiles.
static PROFILES: LazyLock<Mappings> = LazyLock::new(|| {
    #[derive(Deserialize)]
    struct Profile {
        mapping: Vec<Mapping>,
    }
    let profiles = instep_configs::PROFILES.iter().map(|(_, text)| toml::from_str::<Profile>(text));
    let list = profiles.flat_map(|profile| profile.expect("profiles are tested").mapping);
    Mappings::new(list.collect()).expect("profiles are tested")
});

impl Mappings {
    /// Checks each mapping. A file is read by the first that fits it.
    pub fn new(list: Vec<Mapping>) -> Result<Self, Box<Mistake>> {
        for (index, mapping) in list.iter().enumerate() {
            check::check(mapping).map_err(|mistake| mistake.within(index))?;
        }
        Ok(Self { list: list.into_iter().map(Arc::new).collect(), formats: Vec::new() })
    }

    /// Lets the mappings read these kinds of file, besides text.
    #[must_use]
    pub fn with_table_formats(self, formats: Vec<Arc<dyn TableFormat>>) -> Self {
        Self { formats, ..self }
    }

    /// The devices that the mappings name.
    pub fn devices(&self) -> BTreeSet<String> {
        let streams = self.list.iter().flat_map(|m| m.streams.iter().map(move |s| (m, s)));
        streams.flat_map(|(mapping, stream)| mapping.devices_of(stream)).collect()
    }

    /// Claims the files that the study's mappings fit.
    pub(crate) fn find(&self, inventory: &Inventory, found: &mut Discovery) -> Misfits {
        let (parts, misfits) = self.claim(inventory, found);
        found.sources.extend(recording::sources(parts, false));
        misfits
    }

    /// Claims the files that a shipped profile fits.
    pub(crate) fn find_profiles(inventory: &Inventory, found: &mut Discovery) {
        let (parts, _) = PROFILES.claim(inventory, found);
        found.sources.extend(recording::sources(parts, true));
    }

    /// What to add to the finding on a table that nothing reads.
    pub(crate) fn hint(&self) -> &'static str {
        match self.list.is_empty() {
            true => "",
            false => " No mapping in study.toml has its name in `files`, or fits its columns.",
        }
    }

    fn claim(&self, inventory: &Inventory, found: &mut Discovery) -> (Vec<Part>, Misfits) {
        let (mut parts, mut misfits, mut ignored) = (Vec::new(), Misfits::new(), Vec::new());
        let (mut faults, mut unread) = (Vec::new(), Vec::new());
        for candidate in inventory.unclaimed() {
            let (member, mut datasets) = (&candidate.member, BTreeSet::new());
            let mut lacking = Vec::new();
            for mapping in &self.list {
                let Some(words) = words_for(mapping, candidate) else { continue };
                let is_beside = |name: &String| inventory.beside(member, name).is_some();
                if !mapping.has_file.as_ref().is_none_or(|names| names.all().iter().any(is_beside))
                {
                    continue;
                }
                let format = self.format_of(candidate);
                // One HDF5 file may hold a table for each of several mappings.
                let dataset = format.and(mapping.dataset.as_ref());
                if !datasets.is_empty() && (dataset.is_none() || datasets.contains(&dataset)) {
                    continue;
                }
                let fitted = match mapping.ignore {
                    true if mapping.has_columns.is_empty() => Ok(None),
                    true => layout::top_of(candidate, mapping, &words, format).map(|_| None),
                    false => Part::fit(mapping, candidate, &words, format, inventory).map(Some),
                };
                match fitted {
                    Ok(Some(part)) => parts.push(part),
                    Ok(None) => ignored.push(member.path.clone()),
                    Err(Misfit::Fault(finding)) => faults.push((&member.path, *finding)),
                    Err(Misfit::OtherTable(finding)) => {
                        if mapping.files.is_some() && !mapping.ignore {
                            let finding = finding.in_source(&member.path);
                            lacking.extend(dataset.map(|_| (mapping, dataset, finding.clone())));
                            misfits.entry(member.path.clone()).or_insert(finding);
                        }
                        continue;
                    }
                }
                candidate.claim();
                datasets.insert(dataset);
                if dataset.is_none() {
                    break;
                }
            }
            // Once one of its tables is read, nothing else would speak of this file.
            lacking.retain(|(_, dataset, _)| !datasets.is_empty() && !datasets.contains(dataset));
            unread.extend(lacking);
        }
        for (mapping, _, finding) in unread {
            let reads_another = parts.iter().any(|part| Arc::ptr_eq(&part.mapping, mapping));
            if finding.code == "mapping_does_not_fit" {
                found.findings.push(finding);
            } else if !reads_another && mapping.streams.iter().any(|stream| !stream.optional) {
                found.findings.push(table_not_read(finding));
            }
        }
        // A pattern may well match the file that holds a table's start.
        let companions: BTreeSet<_> =
            parts.iter().flat_map(|p| &p.companion).map(|c| &c.path).collect();
        faults.retain(|(path, _)| !companions.contains(path));
        ignored.retain(|path| !companions.contains(path));
        found.findings.extend(faults.into_iter().map(|(path, fault)| fault.in_source(path)));
        if !ignored.is_empty() {
            let message =
                format!("Tables that were not read, as a mapping says: {}.", list(&ignored));
            found.findings.push(Finding::note("ignored_tables", message).in_source("."));
        }
        (parts, misfits)
    }

    fn format_of(&self, candidate: &Candidate) -> Option<&Arc<dyn TableFormat>> {
        self.formats.iter().find(|format| format.recognises(candidate.head().first_bytes()))
    }
}

impl PartialEq for Mappings {
    fn eq(&self, other: &Self) -> bool {
        self.list == other.list
    }
}

/// A patient may well lack a sensor, so a table that is not in their file is only a warning.
fn table_not_read(cause: Finding) -> Finding {
    let message = cause.message.replacen("It could", "One of its tables could", 1);
    let fix = "Check `dataset` in the mapping, or mark its streams `optional`.";
    let finding = Finding::warning("table_not_read", message).with_fix(fix);
    finding.in_source(cause.source.unwrap_or_default())
}

/// The words that a mapping takes from the path of a file that it is for.
fn words_for(mapping: &Mapping, candidate: &Candidate) -> Option<Words> {
    let mut matches = mapping.patterns().iter().map(|p| pattern::match_path(p, &candidate.member));
    let matched =
        if mapping.files.is_some() { matches.find_map(|words| words)? } else { [].into() };
    Some(pattern::words_of(&candidate.member).into_iter().chain(matched).collect())
}

fn zone_named(name: &str) -> Option<Tz> {
    TZ_VARIANTS.into_iter().find(|zone| zone.name().eq_ignore_ascii_case(name.trim()))
}
