//! What is wrong with a mapping whatever the files hold.

use std::collections::BTreeSet;
use std::fmt::Display;

use super::language::{ColumnName, Conditions, Mapping, NegateIf, Since, Start, Stream, Time};
use super::pattern::words_in;
use super::start;
use crate::limits;
use crate::quantity::{self, Quantity};
use crate::text::excerpt;
use crate::written::{Form, Kind};

/// Streams of the study's own begin so. Any other unknown name is more likely misspelt.
pub(super) const OWN_STREAM: &str = "raw_";
/// Each wildcard multiplies the ways in which a name is tried.
const MOST_WILDCARDS: usize = 8;
const LONGEST_NAME: usize = 40;

/// A fault in a mapping.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Mistake {
    /// The keys and list positions that lead to it, from the list of mappings.
    pub path: Vec<String>,
    /// What is wrong.
    pub message: String,
    /// What to do. It may be empty if there is a choice of words.
    pub fix: String,
    /// The word that was typed, and those that could stand there.
    pub choice: Option<(String, Vec<String>)>,
}

impl Mistake {
    fn new(message: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { path: Vec::new(), message: message.into(), fix: fix.into(), choice: None }
    }

    fn among<'a>(self, typed: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known = known.into_iter().map(str::to_owned).collect();
        Self { choice: Some((typed.to_owned(), known)), ..self }
    }

    pub(super) fn within(mut self, step: impl Display) -> Self {
        self.path.insert(0, step.to_string());
        self
    }
}

type Checked = Result<(), Mistake>;

/// Refuses `key` if `is_wrong`.
fn refuse(is_wrong: bool, key: &str, message: &str, fix: &str) -> Checked {
    if is_wrong { Err(Mistake::new(message, fix).within(key)) } else { Ok(()) }
}

fn at(key: impl Display, checked: Checked) -> Checked {
    checked.map_err(|mistake| mistake.within(key))
}

pub(super) fn check(mapping: &Mapping) -> Checked {
    check_recognition(mapping)?;
    if mapping.ignore {
        let message = "A mapping that ignores its files can have no streams.";
        return refuse(!mapping.streams.is_empty(), "ignore", message, "Remove one or the other.");
    }
    let fix = "Add a [[mapping.stream]] below it, with `name` and `columns`.";
    refuse(mapping.streams.is_empty(), "stream", "This mapping has no stream.", fix)?;
    let Some(time) = &mapping.time else {
        let fix = "Above its first [[mapping.stream]], add time = { column = \"t\" }, or \
                   time = { rate_hz = 64 } and a `start`.";
        return Err(Mistake::new("This mapping has no `time`.", fix));
    };
    at("time", check_time(time, mapping.start.is_some()))?;
    if let Some(start) = &mapping.start {
        at("start", check_start(start, mapping))?;
    }
    for (key, name) in [("name", &mapping.name), ("device", &mapping.device)] {
        at(key, name.as_deref().map_or(Ok(()), check_name))?;
    }
    if let Some(zone) = mapping.timezone.as_ref().filter(|zone| super::zone_named(zone).is_none()) {
        let mistake = Mistake::new(format!("There is no time zone called {}.", excerpt(zone)), "");
        let fix = "Give an IANA name, such as `UTC` or `Europe/Amsterdam`.".to_owned();
        return Err(Mistake { fix, ..mistake }.within("timezone"));
    }
    if let Some(side) = &mapping.side {
        let [left, right] = side.values();
        let is_shared = left.iter().any(|l| right.iter().any(|r| l.eq_ignore_ascii_case(r)));
        let fix = "State both, as in { column = \"side\", left = 1, right = 2 }.";
        refuse(is_shared, "side", "One value stands for both the left and the right.", fix)?;
    }
    let (has_no_times, fix) = (time.column.is_none(), "Remove `markers`.");
    let message = "Markers need a column of times.";
    refuse(mapping.markers.is_some() && has_no_times, "markers", message, fix)?;
    at("where", check_conditions(&mapping.conditions))?;
    let mut taken = BTreeSet::new();
    for (index, stream) in mapping.streams.iter().enumerate() {
        at("stream", at(index, check_stream(stream, mapping, &mut taken)))?;
    }
    Ok(())
}

fn check_recognition(mapping: &Mapping) -> Checked {
    let patterns = mapping.patterns();
    let is_empty = patterns.is_empty() || patterns.iter().any(|p| p.trim().is_empty());
    let fix = "Give a pattern for the end of the path, such as \"ankle/*.csv\".";
    refuse(mapping.files.is_some() && is_empty, "files", "This matches no file.", fix)?;
    let channels = mapping.streams.iter().flat_map(Stream::channels);
    let columns = mapping.time_columns().iter().cloned().chain(channels);
    let names = columns.filter_map(|column| match column {
        ColumnName::Name(name) => Some(name),
        ColumnName::Number(_) => None,
    });
    let names: Vec<String> = names.chain(mapping.has_columns.iter().cloned()).collect();
    let message = "This mapping names no column, so it would take every table.";
    let fix = "Say which files it is for, as in files = \"ankle/*.txt\".";
    refuse(
        patterns.is_empty() && names.is_empty() && (mapping.ignore || mapping.has_title.is_none()),
        "files",
        message,
        fix,
    )?;
    let is_intricate = |text: &String| {
        text.split('|')
            .any(|one| one.replace("**", "*").matches(['*', '{']).count() > MOST_WILDCARDS)
    };
    let message = format!("A pattern can have at most {MOST_WILDCARDS} wildcards.");
    refuse(patterns.iter().any(is_intricate), "files", &message, "Use fewer.")?;
    refuse(names.iter().any(is_intricate), "stream", &message, "Use fewer.")?;
    if let Some(delimiter) = &mapping.delimiter {
        let is_fit = |byte: u8| b"\t ".contains(&byte) || byte.is_ascii_punctuation();
        let fits = matches!(delimiter.as_bytes(), [b] if is_fit(*b) && !b"\".-+".contains(b));
        let fix = "Give one character, such as \";\", \" \" or \"\\t\" (in double quotes).";
        refuse(!fits, "delimiter", &format!("{} cannot part cells.", excerpt(delimiter)), fix)?;
    }
    Ok(())
}

fn check_time(time: &Time, has_start: bool) -> Checked {
    let columns = time.column.as_ref().map(|column| column.all().len());
    let message = "The time is in one column, or in two: the date and the time of day.";
    refuse(columns.is_some_and(|count| !(1..=2).contains(&count)), "column", message, "Name it.")?;
    let stated = [
        ("unit", time.unit.is_some()),
        ("format", time.format.is_some()),
        ("rate_hz", time.rate_hz.is_some()),
        ("rate_after", time.rate_after.is_some()),
    ];
    let fix = "Keep `unit` for numbers, `format` for written times, or a rate for counted samples.";
    only_one(&stated, fix)?;
    let has_rate = time.rate_hz.is_some() || time.rate_after.is_some();
    if columns.is_none() && !has_rate {
        let fix = "Add `column` or, if rows have no time, `rate_hz`.";
        return Err(Mistake::new("This does not say when a row was measured.", fix));
    }
    let message = "Without a column of times, the first row is always at the start.";
    refuse(columns.is_none() && time.since.is_some(), "since", message, "Remove `since`.")?;
    let is_number = time.unit.is_some() || has_rate;
    let message = "A time that is a number is in one column.";
    refuse(columns == Some(2) && is_number, "column", message, "Name only that one.")?;
    let has_epoch = time.since.is_some_and(Since::is_epoch);
    let message = "Only a column of times that are numbers can count from a date.";
    let is_other = has_rate || time.format.is_some();
    refuse(has_epoch && is_other, "since", message, "Remove `since`.")?;
    let is_days = time.since.and_then(Since::day_numbers).is_some();
    refuse(is_days && time.unit.is_some(), "unit", "Excel counts in days.", "Remove `unit`.")?;
    if !has_start && (has_rate || (time.since.is_some() && !has_epoch)) {
        let fix = "Add one, such as start = { at = \"2024-03-05 08:00:00\" }, { in_name = true }, \
                   { file = \"start.txt\" } or { unknown = true }.";
        return Err(Mistake::new("These times count from a start, and the mapping has none.", fix));
    }
    at("format", check_format(time.format.as_deref(), true))
}

fn only_one(keys: &[(&str, bool)], fix: &str) -> Checked {
    let mut stated = keys.iter().filter(|key| key.1).map(|key| key.0);
    match (stated.next(), stated.next()) {
        (Some(first), Some(second)) => {
            Err(Mistake::new(format!("`{second}` does not go with `{first}`."), fix).within(second))
        }
        _ => Ok(()),
    }
}

/// A format is sound if it reads back what it writes.
fn check_format(format: Option<&str>, is_of_samples: bool) -> Checked {
    let Some(format) = format else { return Ok(()) };
    let example = chrono::DateTime::from_timestamp_nanos(1_711_378_921_000_000_000);
    let reads_back = Form::stated(format).is_some_and(|form| {
        let Form::Stated(readings) = &form else { return false };
        let mut text = String::new();
        let written = example.format_with_items(readings[0].iter()).write_to(&mut text);
        let read = if is_of_samples { form.parse(&text) } else { form.find(&text) };
        let agrees = |kind, nanos: i64| match kind {
            Kind::TimeOfDay => nanos == 54_121_000_000_000,
            _ if is_of_samples => nanos == 1_711_378_921_000_000_000,
            _ => nanos / crate::written::DAY_NS == 19_807,
        };
        written.is_ok() && read.is_some_and(|time| agrees(time.kind, time.nanos))
    });
    let what = if is_of_samples { "a time to the second" } else { "a date" };
    let message = format!("{} does not describe {what}.", excerpt(format));
    let fix = "Write it as for strftime, with %Y for the year, %m the month, %d the day, %H the \
               hour, %M the minute and %S.%f the second: \"%d/%m/%Y %H:%M:%S.%f\".";
    if reads_back { Ok(()) } else { Err(Mistake::new(message, fix)) }
}

fn check_start(start: &Start, mapping: &Mapping) -> Checked {
    let is_in_text = start.file.is_some() || start.after.is_some() || start.column.is_some();
    let text_key = match (&start.file, &start.after) {
        (Some(_), _) => "file",
        (_, Some(_)) => "after",
        _ => "column",
    };
    let places = [
        ("at", start.at.is_some()),
        ("in_name", start.in_name),
        (text_key, is_in_text),
        ("attribute", start.attribute.is_some()),
        ("pauses", start.pauses.is_some()),
        ("unknown", start.unknown),
    ];
    let fix = "The start comes from one place: keep one.";
    only_one(&places, fix)?;
    only_one(&[("after", start.after.is_some()), ("column", start.column.is_some())], fix)?;
    let fix = "Keep `unit` for a Unix time, or `format` for a written one.";
    only_one(&[("unit", start.unit.is_some()), ("format", start.format.is_some())], fix)?;
    if !places.iter().any(|place| place.1) {
        let fix =
            "Add one of `at`, `in_name`, `file`, `after`, `column`, `attribute` and `unknown`.";
        return Err(Mistake::new("This does not say where the start is.", fix));
    }
    let has_table = start.file.is_some() && start.column.is_some();
    let (message, fix) = ("`where` picks a row of another table.", "Add `file` and `column`.");
    refuse(!start.conditions.is_empty() && !has_table, "where", message, fix)?;
    let is_apart = start.time_of_day.is_some() && !is_in_text && start.attribute.is_none();
    let message = "`time_of_day` completes a date in a line, a column or an attribute.";
    refuse(is_apart, "time_of_day", message, "Remove it.")?;
    at("format", check_format(start.format.as_deref(), false))?;
    if let Some(text) = &start.at
        && let Err(finding) = start::parse(&text.to_string(), start)
    {
        return Err(Mistake::new(finding.message, finding.fix.unwrap_or_default()).within("at"));
    }
    for (key, file) in [("file", &start.file), ("pauses", &start.pauses)] {
        let is_absolute = |file: &String| file.starts_with(['/', '\\']) || file.contains(':');
        let fix = "Give the way to it from the table's folder, as in \"../starts.csv\".";
        refuse(file.as_ref().is_some_and(is_absolute), key, "This path is absolute.", fix)?;
    }
    let patterns = mapping.patterns();
    let first = patterns.iter().take(1).flat_map(|pattern| words_in(pattern));
    let in_all = first.filter(|word| patterns.iter().all(|p| words_in(p).any(|w| w == *word)));
    let known: Vec<&str> = in_all.chain(["stem", "folder"]).collect();
    let values = start.conditions.values().map(|value| ("where", value.to_string()));
    for (key, text) in values.chain(start.file.clone().map(|file| ("file", file))) {
        if let Some(word) = words_in(&text).find(|word| !known.contains(word)) {
            let message = format!("{} is not a word of every pattern in `files`.", excerpt(word));
            return Err(Mistake::new(message, "").among(word, known).within(key));
        }
    }
    Ok(())
}

fn check_stream(stream: &Stream, mapping: &Mapping, taken: &mut BTreeSet<String>) -> Checked {
    let name = stream.name.as_str();
    let quantity = Quantity::named(name);
    if quantity.is_none() && !name.starts_with(OWN_STREAM) {
        let message = format!("There is no stream called {}.", excerpt(name));
        let fix = format!("A signal of another kind takes a name that begins with `{OWN_STREAM}`.");
        let known = quantity::ALL.iter().map(|quantity| quantity.name);
        return Err(Mistake::new(message, fix).among(name, known).within("name"));
    }
    at("name", check_name(name))?;
    at("device", stream.device.as_deref().map_or(Ok(()), check_name))?;
    let devices = mapping.devices_of(stream);
    let fix = "Give the mapping one, such as device = \"android\", or a name of your own.";
    refuse(devices.is_empty(), "device", "This stream has no device.", fix)?;
    let fix = "Name one foot, as \"moticon_left\", or add side = { column = \"side\" }.";
    refuse(devices == ["moticon"], "device", "`moticon` stands for both insoles.", fix)?;
    let message = format!("`{}` has a stream `{name}` already.", devices[0]);
    let fix = "Give this one a `device` of its own.";
    refuse(!taken.insert(format!("{}/{name}", devices[0])), "name", &message, fix)?;

    let channels = stream.channels();
    let (count, wanted) = (channels.len(), quantity.and_then(Quantity::channels));
    if wanted.is_some_and(|wanted| wanted != count) || !(1..=limits::CHANNELS).contains(&count) {
        let wanted = wanted.map_or(format!("1 to {}", limits::CHANNELS), |n| n.to_string());
        let message = format!("`{name}` takes {wanted} columns here, not {count}.");
        let fix = format!("List its columns in order, or call the stream `{OWN_STREAM}{name}`.");
        return Err(Mistake::new(message, fix).within("columns"));
    }
    let has_zero = channels.contains(&ColumnName::Number(0));
    refuse(has_zero, "columns", "There is no column 0.", "Count the columns from 1.")?;
    let earlier = |index: usize| channels[..index].iter().chain(mapping.time_columns());
    if let Some(twice) = (0..count).find(|&i| earlier(i).any(|other| *other == channels[i])) {
        let message = format!("The column {} is used twice.", channels[twice]);
        return Err(Mistake::new(message, "Give each channel its own.").within("columns"));
    }
    let units = [("unit", &stream.unit), ("usual_unit", &stream.usual_unit)];
    only_one(&units.map(|(key, unit)| (key, unit.is_some())), "Keep one.")?;
    for (key, unit) in units {
        if let Some((quantity, unit)) = quantity.zip(unit.as_deref())
            && let Err(finding) = quantity.factor_from(unit)
        {
            let fix = "For counts, state a unit and the `scale` of one count in it.";
            let mistake = Mistake::new(finding.message, fix);
            return Err(mistake.among(unit, quantity.spellings()).within(key));
        }
    }
    let is_told_by_gravity = quantity == Some(quantity::ACC) && units.iter().all(|u| u.1.is_none());
    let is_idle = stream.negate_if == Some(NegateIf::InG) && !is_told_by_gravity;
    let message = "Gravity only tells the unit of an `acc` that states none.";
    refuse(is_idle, "negate_if", message, "To negate it always, give it scale = -1.")?;
    refuse(stream.scale == Some(0.0), "scale", "Every value would be 0.", "Leave it out for 1.")?;
    at("where", check_conditions(&stream.conditions))
}

fn check_conditions(conditions: &Conditions) -> Checked {
    conditions.iter().try_for_each(|(key, values)| {
        refuse(key == "0", key, "There is no column 0.", "Count the columns from 1.")?;
        refuse(values.all().is_empty(), key, "No row would be read.", "List a value.")
    })
}

/// Names become groups in HDF5 files, and fields in MATLAB and R.
fn check_name(name: &str) -> Checked {
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    let begins_well = name.starts_with(|c: char| c.is_ascii_lowercase());
    if begins_well && name.chars().all(is_plain) && name.len() <= LONGEST_NAME && name != "time" {
        return Ok(());
    }
    let fix = format!(
        "Use up to {LONGEST_NAME} small letters, digits and `_`, with a letter first, as in \
         \"left_ankle\". `time` is taken."
    );
    Err(Mistake::new(format!("{} cannot be used as a name.", excerpt(name)), fix))
}
