//! What a column's name says of its values.

use instep_model::names;

use crate::{TimeUnit, Unit};

const TIME_WORDS: [&str; 12] = [
    "time",
    "timestamp",
    "t",
    "ts",
    "stamp",
    "datetime",
    "epoch",
    "unix",
    "unixtime",
    "elapsed",
    "millis",
    "micros",
];
const ACC_WORDS: [&str; 6] = ["a", "acc", "accel", "accl", "acceleration", "accelerometer"];
const GYRO_WORDS: [&str; 8] =
    ["g", "w", "gyr", "gyro", "gyroscope", "rotation", "angular", "omega"];
const LINEAR_WORDS: [&str; 3] = ["lin", "linear", "user"];
const OTHER_SENSORS: [&str; 14] = [
    "m",
    "mag",
    "magnet",
    "magnetic",
    "magnetometer",
    "gravity",
    "grav",
    "orientation",
    "q",
    "quat",
    "quaternion",
    "pos",
    "position",
    "cop",
];
const EMPTY_WORDS: [&str; 8] = ["value", "values", "data", "raw", "axis", "rate", "velocity", "in"];

/// The longest name of a device or a stream.
const LONGEST_NAME: usize = 40;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Role {
    /// The time, with its unit if the name gives one.
    Time(Option<TimeUnit>),
    /// The name of the line's device.
    Device,
    /// The name of the line's stream.
    Stream,
    /// One of x, y and z, or the only value.
    Channel {
        group: Group,
        axis: Option<usize>,
    },
    Unknown,
}

/// What the channels of one stream have in common.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Group {
    pub(super) sensor: Sensor,
    /// The words that are left over, as in `ankle_acc_x`.
    pub(super) device: String,
    pub(super) unit: Option<Unit>,
    pub(super) is_in_degrees: bool,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) enum Sensor {
    #[default]
    Unsaid,
    /// With the name of its stream, if it is said whether it holds gravity.
    Acceleration(Option<&'static str>),
    Named(String),
    /// One that no column's name makes a stream of.
    Other,
}

pub(super) fn role(name: &str) -> Role {
    let (name, bracket) = name.split_once(['(', '[']).unwrap_or((name, ""));
    let bracket = bracket.trim_end_matches([')', ']', ' ']);
    let mut words = words(name);
    let has = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
    let (axis, is_time) = (has(&["x", "y", "z"]), has(&TIME_WORDS));
    let time_unit = |word: &str| word.parse::<TimeUnit>().ok();
    match words.join("_").as_str() {
        "device" | "device_name" | "site" => return Role::Device,
        "stream" | "sensor" | "name" => return Role::Stream,
        "value" => return Role::Channel { group: Group::default(), axis: None },
        _ if axis || has(&["zone", "timezone"]) => {}
        whole if is_time || time_unit(whole).is_some() => {
            let mut stated = [bracket].into_iter().chain(words.iter().map(String::as_str));
            return Role::Time(stated.find_map(time_unit));
        }
        _ => {}
    }

    let at = words.iter().rposition(|word| ["x", "y", "z"].contains(&word.as_str()));
    let axis = at.map(|at| usize::from(words[at].as_bytes()[0] - b'x'));
    // A unit comes last: `g_x` is a gyroscope, and `x_g` is in g.
    let after = at.map(|at| words[at + 1..].concat()).unwrap_or_default();
    let mut unit = bracket.parse().ok();
    if let Some(at) = at {
        let suffix = after.parse().ok();
        words.truncate(if suffix.is_some() { at + 1 } else { words.len() });
        words.remove(at);
        unit = unit.or(suffix);
    }
    let is_in_degrees = [bracket, &after]
        .iter()
        .any(|unit| ["deg", "dps", "°"].iter().any(|sign| unit.to_lowercase().contains(sign)));
    words.retain(|word| !["deg", "dps", "rad", "s"].contains(&word.as_str()));
    // Physics Toolbox calls its acceleration with gravity gFx.
    if words == ["g", "f"] || words == ["gf"] {
        (words, unit) = (vec!["total".to_owned(), "acc".to_owned()], Some(Unit::G));
    }
    let sensor = take_sensor(&mut words);
    let is_force = sensor == Sensor::Named(names::FORCE.to_owned());
    match axis.is_some() != is_force {
        true => Role::Channel {
            group: Group { sensor, device: plain(&words), unit, is_in_degrees },
            axis,
        },
        false => Role::Unknown,
    }
}

/// The sensor that the whole of `name` stands for, as in a column of streams' names.
pub(super) fn sensor(name: &str) -> Sensor {
    let all = words(name);
    let mut left = all.clone();
    match take_sensor(&mut left) {
        Sensor::Unsaid if left.is_empty() => Sensor::Unsaid,
        Sensor::Other => Sensor::Named(plain(&all)),
        sensor if left.is_empty() => sensor,
        _ => Sensor::Named(plain(&all)),
    }
}

/// Someone's name for a device, short and with nothing in it that a terminal would obey.
pub(super) fn device(name: &str) -> String {
    name.chars().filter(|c| !c.is_control()).take(LONGEST_NAME).collect()
}

fn plain(words: &[String]) -> String {
    device(&words.join("_"))
}

/// Removes the words that tell the sensor.
fn take_sensor(words: &mut Vec<String>) -> Sensor {
    let mut take = |list: &[&str]| {
        let before = words.len();
        words.retain(|word| !list.contains(&word.as_str()));
        words.len() < before
    };
    take(&EMPTY_WORDS);
    if take(&OTHER_SENSORS) {
        Sensor::Other
    } else if take(&["force"]) {
        take(&["total", "n"]);
        Sensor::Named(names::FORCE.to_owned())
    } else if take(&["totalacceleration"]) {
        Sensor::Acceleration(Some(names::ACC))
    } else if take(&["linearacceleration"]) {
        Sensor::Acceleration(Some(names::LINEAR_ACC))
    } else if take(&ACC_WORDS) {
        let linear = take(&LINEAR_WORDS).then_some(names::LINEAR_ACC);
        Sensor::Acceleration(linear.or(take(&["total"]).then_some(names::ACC)))
    } else if take(&GYRO_WORDS) {
        Sensor::Named(names::GYRO.to_owned())
    } else {
        Sensor::Unsaid
    }
}

/// The words of a name in lower case: `ankle_accX` has ankle, acc and x, and so has `ankle accx`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, c) in [' '].into_iter().chain(name.chars()).zip(name.chars()) {
        if before.is_lowercase() && c.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(c.to_lowercase());
    }
    let is_sensor = |word: &str| {
        let lists = [&ACC_WORDS[..], &GYRO_WORDS, &OTHER_SENSORS, &["f", "gf"]];
        lists.iter().any(|list| list.contains(&word))
    };
    let mut words = Vec::new();
    for word in spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
        let axis_last = word.strip_suffix(['x', 'y', 'z']).filter(|rest| is_sensor(rest));
        let axis_first =
            word.strip_prefix(['x', 'y', 'z']).filter(|rest| rest.len() > 1 && is_sensor(rest));
        match axis_last.map(str::len).or(axis_first.map(|_| 1)) {
            Some(at) => words.extend([word[..at].to_owned(), word[at..].to_owned()]),
            None => words.push(word.to_owned()),
        }
    }
    words
}
