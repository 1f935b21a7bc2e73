//! Proposes a pattern where the names in a study leave no doubt that its folders are not patients.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use instep_model::{Kind, Side, Site};

use super::patterns::files_in;
use crate::occasions::{has_word, is_occasion};
use crate::patient_pattern::PatientPattern;

/// Words that show a folder to be named for a sensor, a signal or just data, besides those for the
/// kinds of device and for sites.
const NOT_PATIENTS: &[&str] = &[
    "sensor",
    "imu",
    "acc",
    "accelerometer",
    "gyro",
    "gyroscope",
    "bvp",
    "eda",
    "temp",
    "pressure",
    "raw",
    "data",
    "recording",
];

/// A longer number in a name is a date, a time or a serial number.
const LONGEST_ID_DIGITS: usize = 5;

/// What comes before the number in a patient's ID.
const ID_PREFIXES: &[&str] =
    &["p", "pp", "pt", "pd", "pat", "patient", "participant", "s", "sub", "subj", "subject", "id"];

/// A pattern for `study`, if it plainly needs one and it is plain which.
pub(crate) fn propose(study: &Path) -> Option<String> {
    let files = files_in(study, &mut Vec::new()).ok()?;
    for_paths(&files.into_iter().map(|file| file.names).collect::<Vec<_>>())
}

fn for_paths(paths: &[Vec<String>]) -> Option<String> {
    if !paths.iter().all(|path| path.len() == 1 || is_no_patient(&path[0])) {
        return None;
    }
    let forms: BTreeMap<String, String> = paths
        .iter()
        .flatten()
        .flat_map(|name| forms_in(name))
        .map(|f| (f.to_lowercase(), f))
        .collect();
    let settled = |pattern: &str| {
        let pattern = PatientPattern::new(pattern);
        paths
            .iter()
            .filter(|path| pattern.as_ref().is_some_and(|p| p.matches(path).len() == 1))
            .count()
    };
    // The plainer pattern is better where it does as much.
    let best = |form: &String| {
        let [anywhere, folder] =
            [format!("**/*{{patient:{form}}}*"), format!("*/{{patient:{form}}}")];
        [anywhere, folder]
            .map(|pattern| (settled(&pattern), pattern))
            .into_iter()
            .max_by_key(|found| found.0)
    };
    let fitting: Vec<_> =
        forms.values().filter_map(best).filter(|(count, _)| 2 * count > paths.len()).collect();
    match &fitting[..] {
        [(_, pattern)] => Some(pattern.clone()),
        [] if shares_folders(paths) => Some("*/{patient}".to_owned()),
        [] => number_beside_site(paths),
        _ => None,
    }
}

/// The form of each ID in `name`, such as `sub-#`.
fn forms_in(name: &str) -> Vec<String> {
    let form = |(at, _): (usize, &str)| {
        let before = &name[..at];
        let letters = before.strip_suffix(['_', '-']).unwrap_or(before);
        let start = letters.trim_end_matches(char::is_alphabetic).len();
        let is_id = ID_PREFIXES.contains(&letters[start..].to_lowercase().as_str());
        is_id.then(|| format!("{}#", &before[start..]))
    };
    name.match_indices(|c: char| c.is_ascii_digit()).filter_map(form).collect()
}

/// Whether several sensors' folders hold folders of the same names, which are no dates or sessions.
fn shares_folders(paths: &[Vec<String>]) -> bool {
    let mut sensors: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for path in paths {
        match &path[..] {
            [sensor, folder, _, ..] => _ = sensors.entry(folder).or_default().insert(sensor),
            [_, _] => return false,
            _ => {}
        }
    }
    let is_id = |name: &&str| {
        let is_date = name.matches(|c: char| c.is_ascii_digit()).count() >= 6;
        !is_date && !is_occasion(name) && !is_no_patient(name) && Side::named_in(name).is_none()
    };
    sensors.keys().all(is_id)
        && 2 * sensors.values().filter(|of| of.len() > 1).count() > sensors.len()
}

/// The pattern for loose files that are named by a bare number and a site, as `002ankle.csv` is.
fn number_beside_site(paths: &[Vec<String>]) -> Option<String> {
    let numbered = |path: &Vec<String>| {
        let [name] = &path[..] else { return None };
        let stem = name.split('.').next()?;
        let numbers: Vec<_> =
            stem.split(|c: char| !c.is_ascii_digit()).filter(|n| !n.is_empty()).collect();
        let is_id = matches!(numbers[..], [only] if only.len() <= LONGEST_ID_DIGITS);
        (is_id && Site::named_in(stem).is_some() && !is_occasion(stem))
            .then(|| stem.starts_with(numbers[0]))
    };
    let leads: Vec<bool> = paths.iter().filter_map(numbered).collect();
    let pattern = if leads.iter().all(|&leads| leads) { "{patient:#}*" } else { "*{patient:#}.*" };
    let fits = PatientPattern::new(pattern)?;
    let settled =
        paths.iter().filter(|path| numbered(path).is_some() && fits.matches(path).len() == 1);
    (2 * settled.count() > paths.len()).then(|| pattern.to_owned())
}

fn is_no_patient(name: &str) -> bool {
    let singular = name.strip_suffix(['s', 'S']).unwrap_or(name);
    has_word(name, NOT_PATIENTS)
        || name.eq_ignore_ascii_case("e4")
        || Kind::suggested_by(name).or(Kind::suggested_by(singular)).is_some()
        || Site::named_in(name).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_is_proposed_only_where_it_is_plain() {
        let cases: &[(&[&str], Option<&str>)] = &[
            (&["phone/P01/a.csv", "E4/P02/b.csv", "README.md"], Some("*/{patient:P#}")),
            (&["acc_sub-01.csv", "acc_sub-02.csv"], Some("**/*{patient:sub-#}*")),
            (&["Insoles/PD3.txt", "wrist/PD3/ACC.csv"], Some("**/*{patient:PD#}*")),
            (&["phone/anna/a.csv", "wrist/anna/b.csv"], Some("*/{patient}")),
            (&["P01/phone/S1.csv", "P02/phone/S1.csv"], None),
            (&["anna/S1/a.csv", "bob/S2/a.csv"], None),
            (&["phone/day1/a.csv", "wrist/day1/b.csv"], None),
            (&["phone/2024-03-05/a.csv", "wrist/2024-03-05/b.csv"], None),
            (&["phone/P01_S1.csv", "phone/P02_S1.csv"], None),
            (&["phone/a.csv", "wrist/temp1.csv"], None),
            (&["002ankle.csv", "002wrist.csv", "003ankle.csv"], Some("{patient:#}*")),
            (&["hip_12.cwa", "wrist_12.gt3x"], Some("*{patient:#}.*")),
            (&["ankle_day1.csv", "ankle_day2.csv"], None),
            (&["20240305ankle.csv", "20240305wrist.csv"], None),
            (&[], None),
        ];
        for &(paths, expected) in cases {
            let names: Vec<Vec<_>> =
                paths.iter().map(|p| p.split('/').map(str::to_owned).collect()).collect();
            assert_eq!(for_paths(&names).as_deref(), expected, "{paths:?}");
        }
    }
}
