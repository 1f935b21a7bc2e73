//! What to say about a file that no format has claimed.

use instep_model::Finding;

use crate::container::unreadable;
use crate::formats::FORMATS;
use crate::inventory::Candidate;
use crate::text::{Head, Line, excerpt, parse_number, too_long};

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

/// An error for what looks like samples, a warning for other data, and nothing for what is plainly
/// not data.
pub(crate) fn explain(candidate: &Candidate) -> Option<Finding> {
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
    let unknown =
        |message: String| Finding::error("unrecognised_file", message).with_fix(supported());
    let finding = if member.bytes == 0 {
        DATA.contains(&extension).then(|| Finding::warning("empty_file", "The file is empty."))?
    } else if ARCHIVES.contains(&extension) {
        Finding::error(
            "unrecognised_file",
            "Only zip and gzip are opened, and no zip inside a zip.",
        )
        .with_fix("Unpack this archive.")
    } else if let Some(found) = describe_table(head) {
        unknown(format!("This table is in no known format: {found}."))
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
        Finding::warning("unrecognised_file", message).with_fix(supported())
    };
    Some(finding.in_source(&member.path))
}

/// Describes a table of numbers by its header.
fn describe_table(head: &Head) -> Option<String> {
    let is_numeric = |line: &Line| {
        let cells = line.cells();
        let words = || cells.iter().flat_map(|cell| cell.split_whitespace());
        let numbers = words().filter(|word| parse_number(word).is_some()).count();
        numbers > 0 && 2 * numbers >= words().count()
    };
    let lines = head.lines();
    let first = lines.windows(2).position(|pair| pair.iter().all(is_numeric))?;
    Some(match lines[..first].iter().rev().find_map(column_names) {
        Some(names) => format!("its header is {names}"),
        None => "it has rows of numbers, and no header".to_owned(),
    })
}

/// The line, quoted, if it is a row of names. A row of values could say who or where someone is.
fn column_names(line: &Line) -> Option<String> {
    let cells = line.cells();
    let is_value = |cell: &String| cell.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    (cells.len() > 1 && !cells.iter().any(is_value)).then(|| excerpt(&line.text))
}

fn supported() -> String {
    let names: Vec<&str> = FORMATS.iter().map(|format| format.description).collect();
    format!("Export it in a supported format, or move it away. Supported: {}.", names.join("; "))
}
