//! The files of an ordinary download that hold no recording, and the one note about them all.

use std::collections::BTreeMap;

use instep_model::Finding;

use crate::Discovery;
use crate::formats::radar::{is_of_motion, is_topic};
use crate::inventory::{Candidate, Inventory, SideFile};
use crate::text::{Header, excerpt};

/// Beiwe's streams that hold no motion, as its server names their folders.
const BEIWE_FOLDERS: &[&str] = &[
    "ambient_audio",
    "app_log",
    "audio_recordings",
    "bluetooth",
    "calls",
    "gps",
    "identifiers",
    "image_survey",
    "ios_log",
    "power_state",
    "proximity",
    "reachability",
    "survey_answers",
    "survey_timings",
    "texts",
    "wifi",
];

/// A table of positions has only columns whose names begin like these.
const POSITION_COLUMNS: &[&str] = &[
    "accuracy",
    "alt",
    "bearing",
    "course",
    "date",
    "direction",
    "distance",
    "ele",
    "hdop",
    "heading",
    "height",
    "horizontal",
    "lat",
    "lng",
    "lon",
    "provider",
    "sat",
    "seconds",
    "speed",
    "time",
    "utc",
    "velocity",
    "vertical",
];

/// Passes over EmbracePlus's per-minute tables. It comes before the readers, since those tables are
/// named for sensors, as in `…_eda.csv`.
pub(crate) fn pass_over_summaries(inventory: &Inventory) {
    let is_header = |names: &[String]| {
        ["timestamp_unix", "missing_value_reason"].iter().all(|name| has(names, name))
    };
    for candidate in inventory.unclaimed() {
        let mut folders = candidate.member.folder().split('/');
        let is_filed_so = folders.any(|name| name.eq_ignore_ascii_case("aggregated_per_minute"));
        if (is_filed_so || candidate.head().header(is_header).is_some()) && is_harmless(candidate) {
            candidate.pass_over(SideFile::PerMinuteTables);
        }
    }
}

/// Passes over the side files among those that no reader has claimed, and adds the note.
pub(crate) fn pass_over_rest(inventory: &Inventory, found: &mut Discovery) {
    for candidate in inventory.unclaimed() {
        kind_of(candidate).into_iter().for_each(|kind| candidate.pass_over(kind));
    }
    let mut kinds: BTreeMap<SideFile, Vec<String>> = BTreeMap::new();
    for (kind, path) in inventory.passed_over() {
        kinds.entry(kind).or_default().push(path);
    }
    let has_watch = found.sources.iter().any(|source| source.format().contains("embrace"));
    if kinds.contains_key(&SideFile::PerMinuteTables) && !has_watch {
        let message = "The EmbracePlus download has per-minute tables, and no raw signals.";
        let finding = Finding::warning("no_raw_signals", message).in_source(".");
        found.findings.push(finding.with_fix("Download its folder raw_data too."));
    }
    let parts: Vec<String> = kinds.iter().map(|(kind, paths)| describe(*kind, paths)).collect();
    if !parts.is_empty() {
        let message = format!("Side files that were not read: {}.", parts.join("; "));
        found.findings.push(Finding::note("side_files", message).in_source("."));
    }
}

fn describe(kind: SideFile, paths: &[String]) -> String {
    let what = match kind {
        SideFile::PerMinuteTables => "per-minute tables",
        SideFile::Metadata => "metadata",
        SideFile::OtherTopics => "other topics of RADAR-base",
        SideFile::Surveys => "surveys",
        SideFile::Positions => "positions",
        SideFile::OtherSensors => "logs and other sensors",
        SideFile::SystemFolders => "recycle bins and other system folders",
    };
    match paths {
        [only] => format!("{what} ({})", excerpt(only)),
        _ => format!("{what} ({}, such as {})", paths.len(), excerpt(&paths[0])),
    }
}

fn kind_of(candidate: &Candidate) -> Option<SideFile> {
    let member = &candidate.member;
    let folders = member.folder().to_lowercase();
    // Surveys and hours may lie one folder further down.
    let near: Vec<&str> = folders.rsplit('/').take(2).collect();
    let beiwe = near.iter().find(|name| BEIWE_FOLDERS.contains(name));
    let is_survey = beiwe.is_some_and(|name| name.contains("survey") || name.contains("audio"));
    match member.extension().as_str() {
        "gpx" | "kml" | "geojson" => return Some(SideFile::Positions),
        "wav" | "mp4" | "jpg" if is_survey => return Some(SideFile::Surveys),
        _ if !is_harmless(candidate) => return None,
        _ => {}
    }
    let is_headed = |wanted: fn(&[String]) -> bool| candidate.head().header(wanted).is_some();
    if is_survey || is_headed(|names| has(names, "question id")) {
        Some(SideFile::Surveys)
    } else if is_headed(are_of_positions) {
        Some(SideFile::Positions)
    } else if is_headed(|names| has(names, "timestamp") && has(names, "utc time"))
        || (beiwe.is_some() && is_named_for_a_date(member.name()))
    {
        Some(SideFile::OtherSensors)
    } else if is_in_other_topic(&near) && is_named_for_a_date(member.name()) {
        Some(SideFile::OtherTopics)
    } else {
        let is_named_so = member.words().iter().any(|word| word == "metadata");
        // Beiwe's script for downloads lists what it has fetched in `registry`.
        (is_named_so || near[0] == "metadata" || member.plain_name() == "registry")
            .then_some(SideFile::Metadata)
    }
}

/// Whether it is text with no sign of motion in it. Whatever its name or folder, any other file may
/// be a recording that was misfiled.
fn is_harmless(candidate: &Candidate) -> bool {
    let head = candidate.head();
    candidate.error().is_none() && !head.is_binary() && head.header(have_axes).is_none()
}

/// Whether three of these names differ only in `x`, `y` and `z`.
fn have_axes(names: &[String]) -> bool {
    let mut stems = names.iter().filter_map(|name| {
        let name = name.split(['(', '[']).next()?.trim_end();
        name.strip_suffix('x')
    });
    let begins_any = |start: String| names.iter().any(|name| name.starts_with(&start));
    stems.any(|stem| begins_any(format!("{stem}y")) && begins_any(format!("{stem}z")))
}

fn has(names: &[String], name: &str) -> bool {
    Header::position(names, name).is_some()
}

fn are_of_positions(names: &[String]) -> bool {
    let any = |start: &str| names.iter().any(|name| name.starts_with(start));
    let is_usual = |name: &String| POSITION_COLUMNS.iter().any(|start| name.starts_with(start));
    any("lat") && (any("lon") || any("lng")) && names.iter().all(is_usual)
}

/// Both Beiwe and RADAR-base name a file for its hour: `2023-11-14 22_00_00` or `20231114_2200`.
fn is_named_for_a_date(name: &str) -> bool {
    let digits = name.chars().filter(|c| *c != '-').take_while(char::is_ascii_digit);
    digits.count() >= "20231114".len()
}

fn is_in_other_topic(folders: &[&str]) -> bool {
    folders.iter().any(|name| is_topic(name) && !is_of_motion(name))
}
