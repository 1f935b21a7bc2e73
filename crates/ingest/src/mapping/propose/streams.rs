//! Telling a table's streams by the names of its columns, or else by gravity.

use std::collections::{BTreeMap, BTreeSet};

use super::units::{settle, unit_by_gravity};
use super::{Draft, quoted, words_of};
use crate::mapping::check::OWN_STREAM;
use crate::mapping::table::{cell, is_number_or_nothing, split_unit};
use crate::quantity::{self, Quantity};

/// The beginnings of words for each quantity, and the unit that it most often has. The first that
/// fits wins.
const KINDS: [(Quantity, &[&str], &str); 13] = [
    (quantity::LINEAR_ACC, &["linacc", "linear", "useracc", "user", "lin"], "m/s2"),
    (quantity::ACC, &["acc"], "m/s2"),
    (quantity::GYRO, &["gyr", "angular", "omega", "rotationrate"], "rad/s"),
    (quantity::MAGNETIC_FIELD, &["mag"], "uT"),
    (quantity::COP, &["cop"], "1"),
    (quantity::AIR_PRESSURE, &["baro"], "hPa"),
    (quantity::PRESSURE, &["pressure"], "N/cm2"),
    (quantity::FORCE, &["force"], "N"),
    (quantity::ECG, &["ecg", "ekg"], "uV"),
    (quantity::EDA, &["eda", "gsr"], "uS"),
    (quantity::BVP, &["bvp", "ppg"], ""),
    (quantity::TEMP, &["temp"], "degC"),
    (quantity::HR, &["hr", "heart", "bpm"], ""),
];
/// What the letter stands for in `ax`, `gx` and their like.
const LETTERS: [(&str, &str); 5] =
    [("a", "acc"), ("g", "gyr"), ("w", "gyr"), ("m", "mag"), ("b", "mag")];
/// Columns that are derived or personal, and are never proposed.
const PASSED_OVER: [&str; 10] =
    ["lat", "lon", "lng", "gps", "alt", "grav", "orient", "quat", "accuracy", "uncal"];
/// Words that say what a column is, and not where it was measured.
const FILLERS: [&str; 9] =
    ["value", "values", "axis", "raw", "field", "rate", "total", "data", "velocity"];
const AXES: [&str; 3] = ["x", "y", "z"];

/// A stream for a proposal.
pub(super) struct Found {
    name: String,
    pub(super) device: Option<String>,
    columns: Vec<usize>,
    unit: String,
    /// The column that says what a row holds, and its value for this stream.
    only_where: Option<(usize, String)>,
}

/// Columns that belong together, and the other words of their names.
type Group = (Vec<String>, Vec<usize>);

pub(super) fn propose(draft: &mut Draft<'_>, file: &str) -> Option<Vec<Found>> {
    let mut found = Vec::new();
    for (words, columns) in groups(draft) {
        let mixed =
            if words.iter().all(|word| is_filler(word)) { mixed_rows(draft) } else { vec![] };
        for (column, value) in &mixed {
            let only_where = Some((*column, value.clone()));
            add(draft, &mut found, (words_of(value), columns.clone()), only_where);
        }
        if mixed.is_empty() && !add(draft, &mut found, (words.clone(), columns.clone()), None) {
            // `x,y,z` in `gyro.csv`.
            let of_file = words_of(file).into_iter().filter(|word| kind_of(word).is_some());
            let words =
                of_file.take(1).filter(|_| words.iter().all(|word| is_filler(word))).collect();
            add(draft, &mut found, (words, columns), None);
        }
    }
    add_by_gravity(draft, &mut found);
    if found.is_empty() {
        let has_name = |at: &usize| !draft.top.names[*at].is_empty();
        let columns: Vec<usize> =
            free(draft).into_iter().filter(has_name).take(crate::limits::CHANNELS).collect();
        columns.iter().for_each(|&at| draft.is_used[at] = true);
        let name = format!("{OWN_STREAM}values");
        let own = Found { name, device: None, columns, unit: String::new(), only_where: None };
        found.extend(Some(own).filter(|own| !own.columns.is_empty()));
    }
    found.truncate(32);
    let devices: BTreeSet<_> = found.iter().map(|stream| stream.device.clone()).collect();
    if devices.len() == 1 {
        found.iter_mut().for_each(|stream| stream.device = None);
    }
    Some(found).filter(|found| !found.is_empty())
}

/// Whether these words name a signal or an axis.
pub(super) fn is_signal(words: &[String]) -> bool {
    words.iter().any(|word| kind_of(word).is_some() || split_axis(word).is_some())
}

/// The columns of numbers that are still to be had.
fn free(draft: &Draft<'_>) -> Vec<usize> {
    let is_passed_over = |word: &String| PASSED_OVER.iter().any(|start| word.starts_with(start));
    let is_free = |&at: &usize| {
        let words = draft.words(at);
        // `ankle_lat` is lateral.
        let is_lateral =
            words.len() > 1 && words.last().is_some_and(|word| word == "lat" || word == "lateral");
        let is_wanted = !words[..words.len() - usize::from(is_lateral)].iter().any(is_passed_over);
        let numbers = draft.top.cells(at).filter(|cell| is_number_or_nothing(cell)).count();
        !draft.is_used[at] && is_wanted && 2 * numbers > draft.top.rows.len()
    };
    (0..draft.is_used.len()).filter(is_free).collect()
}

/// Columns whose names differ only in an axis, or only in a last number.
fn groups(draft: &Draft<'_>) -> Vec<Group> {
    let mut groups: BTreeMap<Vec<String>, Vec<(usize, usize)>> = BTreeMap::new();
    for at in free(draft) {
        let mut words = draft.words(at);
        let axis =
            words.iter().enumerate().find_map(|(index, word)| Some((index, split_axis(word)?)));
        let place = match axis {
            Some((index, (rest, axis))) => {
                words[index] = rest;
                axis
            }
            None => words.pop_if(|word| word.parse::<usize>().is_ok()).map_or(0, |_| at),
        };
        words.retain(|word| !word.is_empty());
        groups.entry(words).or_default().push((place, at));
    }
    let in_order = |(words, mut columns): (_, Vec<(usize, usize)>)| {
        columns.sort_unstable();
        (words, columns.into_iter().map(|(_, at)| at).collect())
    };
    let mut groups: Vec<Group> = groups.into_iter().map(in_order).collect();
    groups.sort_by_key(|(_, columns)| columns[0]);
    groups
}

/// What is left of `x`, `ax` or `accx`, and its axis.
fn split_axis(word: &str) -> Option<(String, usize)> {
    AXES.iter().enumerate().find_map(|(axis, letter)| {
        let rest = word.strip_suffix(letter).or_else(|| word.strip_prefix(letter))?;
        let short = LETTERS.iter().find(|short| short.0 == rest).map(|short| short.1);
        let long = Some(rest).filter(|rest| rest.is_empty() || kind_of(rest).is_some());
        Some((short.or(long)?.to_owned(), axis))
    })
}

fn kind_of(word: &str) -> Option<usize> {
    KINDS.iter().position(|kind| kind.1.iter().any(|start| word.starts_with(start)))
}

fn is_filler(word: &str) -> bool {
    FILLERS.contains(&word) || word == "v"
}

/// Each value of a column that says which sensor a row is from.
fn mixed_rows(draft: &mut Draft<'_>) -> Vec<(usize, String)> {
    for at in 0..draft.is_used.len() {
        let is_sensor = |value: &&str| words_of(value).iter().any(|word| kind_of(word).is_some());
        let values: BTreeSet<&str> = draft.top.cells(at).filter(is_sensor).collect();
        if !values.is_empty() {
            draft.is_used[at] = true;
            return values.into_iter().map(|value| (at, value.to_owned())).collect();
        }
    }
    Vec::new()
}

/// Adds the stream that the words name, if they do and its columns fit it.
fn add(
    draft: &mut Draft<'_>,
    found: &mut Vec<Found>,
    (words, columns): Group,
    only_where: Option<(usize, String)>,
) -> bool {
    let Some(kind) = words.iter().filter_map(|word| kind_of(word)).min() else { return false };
    let (quantity, _, usual) = KINDS[kind];
    let is_lone_pressure = quantity == quantity::PRESSURE && columns.len() == 1;
    if quantity.channels().is_some_and(|count| count != columns.len())
        || is_lone_pressure
        || columns.len() > crate::limits::CHANNELS
    {
        return false;
    }
    let values = values(draft, &columns, only_where.as_ref());
    let top = draft.top;
    let stated = split_unit(&top.names[columns[0]]).map(|(_, unit)| unit);
    draft.guess("what the columns hold, from their names");
    let (quantity, unit) = settle(draft, (quantity, usual), stated, &values);
    let place: Vec<String> =
        words.into_iter().filter(|w| kind_of(w).is_none() && !is_filler(w)).collect();
    push(
        draft,
        found,
        Found {
            name: quantity.name.to_owned(),
            device: device_of(&place),
            columns,
            unit,
            only_where,
        },
    );
    true
}

/// Adds each three columns in a row that measure about one g together.
fn add_by_gravity(draft: &mut Draft<'_>, found: &mut Vec<Found>) {
    let free = free(draft);
    let runs = free.chunk_by(|a, b| a + 1 == *b);
    for columns in runs.flat_map(|run| run.chunks_exact(3)) {
        let values = values(draft, columns, None);
        let Some(unit) = unit_by_gravity(draft, &values) else { continue };
        let words: Vec<Vec<String>> = columns.iter().map(|&at| draft.words(at)).collect();
        let shared = words[0].iter().filter(|word| words.iter().all(|other| other.contains(word)));
        let place: Vec<String> = shared.filter(|word| !is_filler(word)).cloned().collect();
        draft.guess("that columns which show gravity are acceleration");
        let (name, unit) = (quantity::ACC.name.to_owned(), unit.to_owned());
        push(
            draft,
            found,
            Found {
                name,
                device: device_of(&place),
                columns: columns.to_vec(),
                unit,
                only_where: None,
            },
        );
    }
}

fn push(draft: &mut Draft<'_>, found: &mut Vec<Found>, mut stream: Found) {
    if found.iter().any(|other| other.name == stream.name && other.device == stream.device) {
        stream.device = Some(format!("sensor_{}", found.len() + 1));
    }
    stream.columns.iter().for_each(|&at| draft.is_used[at] = true);
    found.push(stream);
}

fn device_of(words: &[String]) -> Option<String> {
    let name = words.join("_");
    let is_plain = name.is_ascii() && name.starts_with(|c: char| c.is_ascii_lowercase());
    Some(name).filter(|name| is_plain && name.len() <= 30 && name != "time" && name != "moticon")
}

/// The first rows of these columns, row-major.
fn values(draft: &Draft<'_>, columns: &[usize], only_where: Option<&(usize, String)>) -> Vec<f32> {
    draft.longer.values(columns, |row| only_where.is_none_or(|(at, value)| cell(row, *at) == value))
}

impl Found {
    pub(super) fn is_motion(&self) -> bool {
        crate::mapping::time_unit::MOTION.contains(&self.name.as_str())
    }

    pub(super) fn toml(&self, draft: &Draft<'_>) -> String {
        let mut lines = vec![format!("\n[[mapping.stream]]\nname = \"{}\"", self.name)];
        lines.extend(self.device.iter().map(|device| format!("device = \"{device}\"")));
        lines.push(format!("columns = {}", draft.columns(&self.columns)));
        lines.extend((!self.unit.is_empty()).then(|| format!("unit = {}", quoted(&self.unit))));
        let only_where = self.only_where.iter();
        lines.extend(
            only_where.map(|(at, value)| {
                format!("where = {{ {} = {} }}", draft.column(*at), quoted(value))
            }),
        );
        lines.join("\n")
    }
}
