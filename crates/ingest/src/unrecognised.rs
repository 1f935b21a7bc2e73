//! What to say about a file that no format has claimed.

use instep_model::Finding;

use crate::container::unreadable;
use crate::formats::FORMATS;
use crate::inventory::{Candidate, Inventory};
use crate::mapping::Misfits;
use crate::text::{Line, excerpt, too_long};
use crate::{Discovery, Mappings, Proposal};

/// Documents, pictures, scripts and settings.
const NOT_DATA: &[&str] = &[
    "toml", "yaml", "yml", "ini", "cfg", "md", "rst", "pdf", "doc", "docx", "odt", "rtf", "ppt",
    "pptx", "htm", "html", "png", "jpg", "jpeg", "gif", "bmp", "svg", "tif", "tiff", "heic",
    "webp", "mp3", "mp4", "m4a", "mov", "avi", "py", "ipynb", "r", "m", "sh", "bat", "lnk", "url",
    "md5", "sha256",
];
const NOT_DATA_NAMES: &[&str] = &["readme", "license", "licence", "thumbs"];
const ARCHIVES: &[&str] = &["zip", "tar", "tgz", "7z", "rar", "bz2", "xz", "zst"];
const DATA: &[&str] = &[
    "csv", "tsv", "dat", "bin", "avro", "h5", "hdf5", "hdf", "parquet", "mat", "edf", "c3d", "cwa",
    "gt3x", "npy", "go", "xls", "xlsx", "ods",
];

/// Accounts for each file that is still unclaimed.
pub(crate) fn explain_all(
    inventory: &Inventory,
    mappings: &Mappings,
    mut misfits: Misfits,
    found: &mut Discovery,
) {
    for candidate in inventory.unclaimed() {
        let Some(finding) = explain(candidate, inventory, mappings, &mut found.proposals) else {
            continue;
        };
        // A wide pattern also matches notes and logs, which are no error.
        let is_table = matches!(finding.code.as_str(), "unrecognised_file" | "unreadable_file");
        found
            .findings
            .push(misfits.remove(&candidate.member.path).filter(|_| is_table).unwrap_or(finding));
    }
}

/// An error for what looks like samples, a warning for other data, and nothing for what is plainly
/// not data.
fn explain(
    candidate: &Candidate,
    inventory: &Inventory,
    mappings: &Mappings,
    proposals: &mut Vec<Proposal>,
) -> Option<Finding> {
    let member = &candidate.member;
    let extension = member.extension();
    let extension = extension.as_str();
    let words = member.words();
    if NOT_DATA.contains(&extension) || words.iter().any(|w| NOT_DATA_NAMES.contains(&w.as_str())) {
        return None;
    }
    if let Some(error) = candidate.error() {
        return Some(unreadable(&member.path, error));
    }
    let head = candidate.head();
    let unknown = |message: String| {
        Finding::error("unrecognised_file", message).with_fix(supported("Export"))
    };
    let finding = if member.bytes == 0 {
        DATA.contains(&extension).then(|| Finding::warning("empty_file", "The file is empty."))?
    } else if ARCHIVES.contains(&extension) {
        Finding::error("unrecognised_file", "Only zip and gzip are opened, and zips only two deep.")
            .with_fix("Unpack this archive.")
    } else if let Some((found, toml)) = mappings.propose(candidate, inventory) {
        let fix = match toml {
            Some(_) => "Describe it with a mapping in study.toml: `instep inspect` proposes one.",
            None => "Describe it with a mapping in study.toml: see docs/mappings.md.",
        };
        toml.into_iter().for_each(|toml| add_proposal(proposals, toml, &member.path));
        let message = format!("This table is in no known format: {found}.{}", mappings.hint());
        Finding::error("unrecognised_file", message)
            .with_fix(format!("{fix} Otherwise {}", supported("export")))
    } else if let Some(refusal) = mappings.refusal(candidate) {
        refusal
    } else if !DATA.contains(&extension) {
        Finding::note("skipped_file", "It does not look like a recording, and was not read.")
    } else if head.is_binary() && !matches!(extension, "xls" | "xlsx" | "ods") {
        unknown(format!(
            "This binary .{extension} file is not part of a recording in a known format."
        ))
    } else if head.lines().is_empty() && head.is_partial() && !head.is_binary() {
        too_long(1)
    } else {
        let header = head.lines().first().and_then(column_names);
        let header = header.map(|names| format!(" Its header is {names}.")).unwrap_or_default();
        let message = format!("No samples were recognised in it.{header}");
        Finding::warning("unrecognised_file", message).with_fix(supported("Export"))
    };
    Some(finding.in_source(&member.path))
}

/// The line, quoted, if it is a row of names. A row of values could say who or where someone is.
fn column_names(line: &Line) -> Option<String> {
    let cells = line.cells();
    let is_value = |cell: &String| cell.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    (cells.len() > 1 && !cells.iter().any(is_value)).then(|| excerpt(&line.text))
}

fn add_proposal(proposals: &mut Vec<Proposal>, toml: String, path: &str) {
    match proposals.iter_mut().find(|proposal| proposal.toml == toml) {
        Some(proposal) => proposal.sources.push(path.to_owned()),
        None => proposals.push(Proposal { sources: vec![path.to_owned()], toml }),
    }
}

fn supported(verb: &str) -> String {
    let profiles = instep_configs::PROFILES.iter().map(|(description, _)| *description);
    let names: Vec<&str> =
        FORMATS.iter().map(|format| format.description).chain(profiles).collect();
    format!("{verb} it in a supported format, or move it away. Supported: {}.", names.join("; "))
}
