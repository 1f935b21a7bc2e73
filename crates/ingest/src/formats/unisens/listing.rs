//! Which of the files that a header lists are read, and as what.

use instep_model::Finding;

use super::file::File;
use super::header::{Entry, Format};
use super::signal;
use crate::container::Member;
use crate::formats::list;
use crate::inventory::Candidate;
use crate::text::{Dialect, Head, Line, parse_number};

#[derive(Debug, Default)]
pub(super) struct Listing {
    pub(super) files: Vec<File>,
    /// The listed files that are there, and are neither raw signals nor events.
    pub(super) derived: Vec<String>,
    pub(super) findings: Vec<Finding>,
}

impl Listing {
    /// `found` has the file of each of `entries`, if it is there.
    pub(super) fn new(
        header_file: &Member,
        entries: &[Entry],
        found: &[Option<&Candidate>],
    ) -> Self {
        let mut listing = Self::default();
        let (mut lost_signals, mut lost_others, mut outside) = (Vec::new(), Vec::new(), Vec::new());
        let mut entries: Vec<_> = entries.iter().zip(found).collect();
        // A class may occur twice, as for a filtered copy. The vendor's own name marks the original.
        entries.sort_by_key(|(entry, candidate)| {
            let is_absent = candidate.is_none_or(|c| c.member.bytes == 0);
            (is_absent, !signal::has_vendors_name(entry), entry.format)
        });
        for (entry, candidate) in entries {
            let id = entry.file_name().to_owned();
            if entry.leaves_folder()
                || candidate.is_some_and(|c| !c.member.stays_beside(header_file))
            {
                candidate.map(Candidate::claim);
                outside.push(id);
            } else if let Some(candidate) = candidate {
                listing.add(entry, candidate);
            } else if signal::stream_name(entry).is_some_and(|name| !listing.has_stream(&name)) {
                lost_signals.push(id);
            } else {
                lost_others.push(id);
            }
        }
        if !outside.is_empty() {
            let message = format!(
                "Listed in its header, but not read, as a path or a link leads out of its folder: {}.",
                list(&outside)
            );
            let fix = "Put the files themselves beside unisens.xml, and list them by name alone.";
            listing.findings.push(Finding::error("outside_recording", message).with_fix(fix));
        }
        let missing = |ids: &[String]| format!("Listed in its header, but missing: {}.", list(ids));
        if !lost_signals.is_empty() {
            let fix = "Copy the whole folder from the sensor's software.";
            listing
                .findings
                .push(Finding::error("missing_file", missing(&lost_signals)).with_fix(fix));
        }
        if !lost_others.is_empty() {
            listing.findings.push(Finding::note("missing_file", missing(&lost_others)));
        }
        listing
    }

    fn add(&mut self, entry: &Entry, candidate: &Candidate) {
        let (member, stream) = (candidate.claim(), signal::stream_name(entry));
        if self.files.iter().any(|file| file.member.path == member.path) {
            return;
        }
        if stream.is_none() && (entry.kind != "evententry" || entry.is_position()) {
            return self.derived.push(entry.file_name().to_owned());
        }
        let signal_id = entry.signal_id();
        let is_twin =
            |file: &&File| file.entry.kind == entry.kind && file.entry.signal_id() == signal_id;
        if let Some(twin) = self.files.iter().find(is_twin) {
            let message = format!("{} holds the same, and is read instead.", twin.member.name());
            return self
                .findings
                .push(Finding::note("duplicate_file", message).in_source(member.path));
        }
        if let Some(finding) = unsupported(entry.format, stream.is_some()) {
            return self.findings.push(finding.in_source(member.path));
        }
        let stream = stream.map(|name| self.free_name(name, entry, &member));
        let (dialect, title_lines) = text_layout(entry, candidate.head());
        self.files.push(File { member, entry: entry.clone(), stream, dialect, title_lines });
    }

    fn has_stream(&self, name: &str) -> bool {
        self.files.iter().any(|file| file.stream.as_deref() == Some(name))
    }

    /// `wanted`, unless another signal has that name.
    fn free_name(&mut self, wanted: String, entry: &Entry, member: &Member) -> String {
        let Some(first) = self.files.iter().find(|file| file.stream.as_ref() == Some(&wanted))
        else {
            return wanted;
        };
        let own = format!("raw_{}", entry.stem());
        let (mut name, mut number) = (own.clone(), 1);
        while self.has_stream(&name) {
            number += 1;
            name = format!("{own}_{number}");
        }
        let message =
            format!("{} is read as {wanted}, so this is kept as {name}.", first.member.name());
        self.findings.push(Finding::note("second_signal", message).in_source(&member.path));
        name
    }
}

/// The finding for a signal, or for events, in a format that is not read.
fn unsupported(format: Format, is_signal: bool) -> Option<Finding> {
    let stored = match format {
        Format::Csv => return None,
        Format::Binary if is_signal => return None,
        Format::Binary => "binary",
        Format::Xml => "XML",
        Format::Custom => "custom",
    };
    let message = |what| format!("{what} in Unisens' {stored} format are not read.");
    Some(match is_signal {
        true => Finding::error("unsupported_entry", message("Signals"))
            .with_fix("Export it as binary or CSV."),
        false => {
            Finding::warning("unsupported_entry", message("Events")).with_fix("Export them as CSV.")
        }
    })
}

/// How a CSV file's rows are written, and the number of lines above them.
fn text_layout(entry: &Entry, head: &Head) -> (Dialect, u64) {
    let is_title = |line: &&Line| {
        let text = line.text.trim_start_matches(['"', ' ']).to_lowercase();
        let first_cell = text.split([';', ',', '\t', '"']).next().unwrap_or_default();
        // To pass over a damaged first sample would shift the time of all the others.
        let cells = line.cells();
        let is_sample = cells.len() > 1
            && cells.len() == entry.channels.len()
            && cells[1..].iter().all(|cell| parse_number(cell).is_some());
        let is_error_value = first_cell.starts_with('#') && first_cell.ends_with(['!', '?']);
        let is_no_number =
            ["nan", "na", "n/a", "#n/a", "null", "inf", "infinity"].contains(&first_cell);
        !(is_sample || is_error_value || is_no_number)
            && text.starts_with(|c: char| c.is_alphabetic() || "#`".contains(c))
    };
    let rows = &head.lines()[head.lines().iter().take_while(is_title).count()..];
    let declared = match (entry.separator(), rows.first()) {
        // XML turns a tab in an attribute into a space, and a comment may have spaces.
        (Some(b' '), Some(line)) if line.text.contains('\t') => b'\t',
        (declared, _) => declared.unwrap_or(b';'),
    };
    // The file may since have been saved with another separator.
    let has_cells = entry.channels.len() != 1;
    let other = rows.first().filter(|line| has_cells && !line.text.as_bytes().contains(&declared));
    let dialect = Dialect::of_rows(other.map_or(declared, Line::delimiter), rows);
    (dialect, rows.first().map_or(0, |line| line.number - 1))
}
