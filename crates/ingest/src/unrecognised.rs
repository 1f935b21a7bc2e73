//! What to say about a file that no format has claimed.

mod content;

use instep_model::{Finding, Severity};

use crate::container::{Member, unreadable};
use crate::formats::FORMATS;
use crate::inventory::{Candidate, Inventory};
use crate::limits::{self, OverLimit};
use crate::mapping::Misfits;
use crate::{Discovery, Mappings, Proposal};
use content::{column_names, has_binary_lines, is_structured, may_hold_samples, rows_past_head};

/// Documents, pictures, scripts and settings.
const NOT_DATA: &[&str] = &[
    "toml", "yaml", "yml", "ini", "cfg", "md", "rst", "pdf", "doc", "docx", "odt", "rtf", "ppt",
    "pptx", "htm", "html", "png", "jpg", "jpeg", "gif", "bmp", "svg", "tif", "tiff", "heic",
    "webp", "mp3", "mp4", "m4a", "mov", "avi", "py", "ipynb", "r", "m", "sh", "bat", "lnk", "url",
    "md5", "sha256", "aac", "caf", "3gp", "mkv", "webm",
];
const PROSE_NAMES: &[&str] = &["readme", "license", "licence"];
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
        let is_data = finding.severity == Severity::Error
            || DATA.contains(&candidate.member.extension().as_str());
        let is_table = is_data
            && matches!(finding.code.as_str(), "unrecognised_file" | "unreadable_file")
            && !has_binary_lines(candidate.head());
        found
            .findings
            .push(misfits.remove(&candidate.member.path).filter(|_| is_table).unwrap_or(finding));
    }
}

/// An error for what looks like samples, a warning for whatever else may hold a recording, and
/// nothing for what is plainly not data.
fn explain(
    candidate: &Candidate,
    inventory: &Inventory,
    mappings: &Mappings,
    proposals: &mut Vec<Proposal>,
) -> Option<Finding> {
    let member = &candidate.member;
    let extension = member.extension();
    let extension = extension.as_str();
    if is_not_data(member) {
        return None;
    }
    if let Some(error) = candidate.error() {
        return Some(unreadable(&member.path, error));
    }
    let (head, is_data) = (candidate.head(), DATA.contains(&extension));
    let is_binary = head.is_binary() || has_binary_lines(head);
    let doubt = |message: String| {
        Finding::warning("unrecognised_file", message).with_fix(supported("Export"))
    };
    let proposal = || mappings.propose(candidate, inventory).filter(|_| !has_binary_lines(head));
    let finding = if member.bytes == 0 {
        is_data.then(|| Finding::warning("empty_file", "The file is empty."))?
    } else if ARCHIVES.contains(&extension) {
        Finding::error("unrecognised_file", "Only zip and gzip are opened, and zips only two deep.")
            .with_fix("Unpack this archive.")
    } else if !is_binary && is_structured(head) {
        doubt("This JSON or XML file is in no known format. It may hold a recording.".to_owned())
    } else if let Some(line) = rows_past_head(candidate).filter(|_| !is_binary) {
        too_much_above_rows(line)
    } else if let Some((found, toml)) = proposal() {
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
    } else if is_binary && is_data && !matches!(extension, "xls" | "xlsx" | "ods") {
        let message =
            format!("This binary .{extension} file is not part of a recording in a known format.");
        Finding::error("unrecognised_file", message).with_fix(supported("Export"))
    } else if is_binary {
        doubt("This binary file is in no known format. It may hold a recording.".to_owned())
    } else if is_data && head.lines().is_empty() && head.is_partial() {
        first_line_too_long()
    } else if is_data || may_hold_samples(head) {
        let header = column_names(head).map(|names| format!(" Its header is {names}."));
        doubt(format!("No samples were recognised in it.{}", header.unwrap_or_default()))
    } else {
        Finding::note("skipped_file", "It does not look like a recording, and was not read.")
    };
    Some(finding.in_source(&member.path))
}

fn is_not_data(member: &Member) -> bool {
    let (extension, name) = (member.extension(), member.plain_name());
    // A word in its name is not enough to pass over `thumbs_tapping.mat`.
    let is_prose = matches!(extension.as_str(), "" | "txt")
        && member.words().iter().any(|word| PROSE_NAMES.contains(&word.as_str()));
    NOT_DATA.contains(&extension.as_str()) || is_prose || name.ends_with("thumbs.db")
}

fn too_much_above_rows(line: u64) -> Finding {
    let (lines, size_kb) = (limits::HEAD_LINES - 1, limits::HEAD_BYTES >> 10);
    let what = format!(
        "Its rows begin too far down. The limit is {lines} lines above the column names, blank \
         ones aside, within {size_kb} kB."
    );
    OverLimit::new(what, "Remove the lines above the column names that are not needed.")
        .finding()
        .at_line(line)
}

fn first_line_too_long() -> Finding {
    let size_kb = limits::HEAD_BYTES >> 10;
    let message = format!("No line ends within {size_kb} kB, the limit for the column names.");
    Finding::error("line_too_long", message)
        .at_line(1)
        .with_fix("The file is damaged, or is no table: copy or export it again.")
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
