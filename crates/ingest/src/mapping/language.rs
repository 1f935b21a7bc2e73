//! The keys of a `[[mapping]]`. Their doc comments are shown in messages; `docs/mappings.md` is the
//! reference.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::TimeUnit;
use crate::written::DayNumbers;

/// How to read one kind of table: a `[[mapping]]` in `study.toml`, or in a shipped profile.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Mapping {
    /// What results call this format, such as "ankle_logger".
    pub(super) name: Option<String>,
    /// The files that it is for, as a pattern for the end of their path, such as "ankle/*.csv".
    pub(super) files: Option<OneOrMore<String>>,
    /// Other columns that a table must have, for the mapping to apply.
    #[serde(default)]
    pub(super) has_columns: Vec<String>,
    /// Words that must be in a line above the table, for the mapping to apply.
    pub(super) has_title: Option<String>,
    /// A file that must lie beside the table, for the mapping to apply; or one of several.
    pub(super) has_file: Option<OneOrMore<String>>,
    /// True if it only applies where times in its unit give a motion's rate, and `linear_acc` shows
    /// no gravity.
    #[serde(default)]
    pub(super) only_if_plausible: bool,
    /// True for tables that are not to be read, and are no error.
    #[serde(default)]
    pub(super) ignore: bool,
    /// The table within an HDF5 file, such as "/data".
    pub(super) dataset: Option<String>,
    /// The one character between cells, such as ";". A " " stands for any run of spaces.
    pub(super) delimiter: Option<String>,
    /// How many lines at the top of the file are neither column names nor rows.
    pub(super) skip_lines: Option<u32>,
    /// The device that measured it, such as "android", or a name of your own.
    pub(super) device: Option<String>,
    /// What kind of clock timed it.
    pub(super) clock: Option<Clock>,
    /// The zone of its written times, such as "UTC", if that is not the study's.
    pub(super) timezone: Option<String>,
    /// Which files one clock timed without being set in between.
    pub(super) recording_per: Option<RecordingPer>,
    /// The column that tells the left from the right, as in { column = "side" }.
    pub(super) side: Option<Side>,
    /// Only the rows with these values, as in { type = "ACC" }.
    #[serde(default, rename = "where")]
    pub(super) conditions: Conditions,
    /// True if each row repeats the last values of the sensors that have no new ones.
    #[serde(default)]
    pub(super) held: bool,
    /// A column of labels. Each change of label becomes a marker.
    pub(super) markers: Option<ColumnName>,
    /// A warning to give with each recording, for a mapping that rests on a guess.
    pub(super) warning: Option<String>,
    /// When each row was measured, as in { column = "t", unit = "ms" } or { rate_hz = 64 }.
    pub(super) time: Option<Time>,
    /// When the recording began, as in { at = "2024-03-05 08:00:00" } or { in_name = true }.
    pub(super) start: Option<Start>,
    /// The signals, each under a [[mapping.stream]] header of its own.
    #[serde(default, rename = "stream")]
    #[schemars(length(max = 32))]
    pub(super) streams: Vec<Stream>,
}

/// One signal.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Stream {
    /// What it measures, such as "acc" or "gyro".
    pub(super) name: String,
    /// Its channels in order, by name or by number from 1, as in ["ax", "ay", "az"].
    pub(super) columns: OneOrMore<ColumnName>,
    /// The unit of its values, such as "g", "m/s2", "deg/s" or "rad/s".
    pub(super) unit: Option<String>,
    /// The unit to assume, with a warning, if the header states none.
    pub(super) usual_unit: Option<String>,
    /// What marks a table from iOS, whose acceleration is negated.
    pub(super) negate_if: Option<NegateIf>,
    /// What one count is in that unit: a value is (cell - baseline) * scale.
    pub(super) scale: Option<f64>,
    /// The cell that stands for 0: a value is (cell - baseline) * scale.
    pub(super) baseline: Option<f64>,
    /// Its device, if that is not the mapping's.
    pub(super) device: Option<String>,
    /// Only the rows with these values, as in { type = "ACC" }.
    #[serde(default, rename = "where")]
    pub(super) conditions: Conditions,
    /// True if a table may lack its columns.
    #[serde(default)]
    pub(super) optional: bool,
    /// True if a sample of all zeros stands for no value.
    #[serde(default)]
    pub(super) zeros_are_missing: bool,
}

/// When each row was measured.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Time {
    /// The column of times, by name or by number from 1; or two, for a date and a time of day.
    pub(super) column: Option<OneOrMore<ColumnName>>,
    /// The unit of times that are numbers.
    pub(super) unit: Option<Unit>,
    /// How times are written, as for strftime: "%d/%m/%Y %H:%M:%S.%f".
    pub(super) format: Option<String>,
    /// What the times count from.
    pub(super) since: Option<Since>,
    /// Samples a second, where rows have no time or the column counts samples.
    #[schemars(range(min = 0.00002, max = 100_000))]
    pub(super) rate_hz: Option<f64>,
    /// The words before the rate or the period, in the lines above the table.
    pub(super) rate_after: Option<String>,
}

/// When the recording began.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Start {
    /// The start itself, such as "2024-03-05 08:00:00".
    pub(super) at: Option<Value>,
    /// True if the start is in the name of the file, or else of its folder.
    #[serde(default)]
    pub(super) in_name: bool,
    /// The text file that holds the start, from the table's folder, such as "{stem}_start.txt".
    pub(super) file: Option<String>,
    /// The words before the start, in `file` or else in the lines above the table.
    pub(super) after: Option<String>,
    /// The column that holds the start, in `file` or else in the table's first row.
    pub(super) column: Option<String>,
    /// The words before the time of day, or its column or attribute, if it is apart from the date.
    pub(super) time_of_day: Option<String>,
    /// Which row of `file` holds the start, as in { patient = "{folder}" }.
    #[serde(default, rename = "where")]
    pub(super) conditions: BTreeMap<String, Value>,
    /// The HDF5 attribute or Parquet metadata that holds the start.
    pub(super) attribute: Option<String>,
    /// The list of starts and pauses that phyphox writes: "meta/time.csv".
    pub(super) pauses: Option<String>,
    /// True if nothing states the start. Times then count from 1970, until other devices place them.
    #[serde(default)]
    pub(super) unknown: bool,
    /// True if a file without its start is to be read as one whose start is unknown.
    #[serde(default)]
    pub(super) optional: bool,
    /// How the start is written, as for strftime: "%Y%m%d_%H%M%S".
    pub(super) format: Option<String>,
    /// The unit of a start that is a Unix time.
    pub(super) unit: Option<Unit>,
}

/// The column that tells the left from the right.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Side {
    /// The column, by name or by number from 1.
    pub(super) column: ColumnName,
    /// What it holds for the left, if that is not "left", "l" or 0.
    pub(super) left: Option<OneOrMore<Value>>,
    /// What it holds for the right, if that is not "right", "r" or 1.
    pub(super) right: Option<OneOrMore<Value>>,
}

pub(super) type Conditions = BTreeMap<String, OneOrMore<Value>>;

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Clock {
    /// One that the network keeps right.
    Phone,
    /// One that was set once.
    FreeRunning,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum RecordingPer {
    /// All of the device's.
    Device,
    /// Those in one folder.
    Folder,
    /// Each alone.
    File,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Unit {
    /// Seconds.
    S,
    /// Milliseconds.
    Ms,
    /// Microseconds.
    Us,
    /// Nanoseconds.
    Ns,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Since {
    /// Time 0 is the start.
    Start,
    /// Time 0 is any moment, and the first row is at the start.
    Boot,
    /// Time 0 is the midnight before the start, by the wall clock.
    Midnight,
    /// Time 0 is the beginning of 1970 in UTC.
    Unix,
    /// Time 0 is the beginning of 2000 in UTC, as in Polar's sensors.
    Polar,
    /// The times are Excel's day numbers, by the wall clock.
    Excel,
    /// The same, in a workbook that counts from 1904.
    #[serde(rename = "excel_1904")]
    Excel1904,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum NegateIf {
    /// Its times are written with their date.
    Dated,
    /// Gravity shows that it is in g.
    InG,
}

#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum OneOrMore<T> {
    One(T),
    More(Vec<T>),
}

#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum ColumnName {
    Name(String),
    Number(#[schemars(range(min = 1, max = 65_536))] usize),
}

/// What a cell may hold.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Value {
    Text(String),
    Number(f64),
    Truth(bool),
}

impl Mapping {
    pub(super) fn patterns(&self) -> &[String] {
        self.files.as_ref().map_or(&[], OneOrMore::all)
    }

    pub(super) fn time_columns(&self) -> &[ColumnName] {
        self.time.as_ref().and_then(|time| time.column.as_ref()).map_or(&[], OneOrMore::all)
    }

    /// The stream's device, or its two if rows have a side: the left first.
    pub(super) fn devices_of(&self, stream: &Stream) -> Vec<String> {
        let Some(device) = stream.device.as_ref().or(self.device.as_ref()) else { return vec![] };
        match self.side {
            Some(_) => vec![format!("{device}_left"), format!("{device}_right")],
            None => vec![device.clone()],
        }
    }
}

impl Stream {
    /// Its columns, with `"p{1..16}"` and `"4..19"` spelt out.
    pub(super) fn channels(&self) -> Vec<ColumnName> {
        self.columns.all().iter().flat_map(ColumnName::spelt_out).collect()
    }
}

impl ColumnName {
    /// A key of `where`, which TOML can only give as text.
    pub(super) fn of_key(key: &str) -> Self {
        key.parse().map_or_else(|_| Self::Name(key.to_owned()), Self::Number)
    }

    fn spelt_out(&self) -> Vec<Self> {
        let range = |text: &str| {
            let (first, last) = text.split_once("..")?;
            let digits = if first.starts_with('0') { first.len() } else { 0 };
            let numbers = first.parse::<usize>().ok()?..=last.parse().ok()?;
            // One too many is enough to be refused.
            Some((numbers.take(crate::limits::CHANNELS + 1), digits))
        };
        let Self::Name(name) = self else { return vec![self.clone()] };
        if let Some((numbers, _)) = range(name) {
            return numbers.map(Self::Number).collect();
        }
        let braced = name.split_once('{').and_then(|(before, rest)| {
            let (inside, after) = rest.split_once('}')?;
            let (numbers, digits) = range(inside)?;
            Some(numbers.map(|n| Self::Name(format!("{before}{n:0digits$}{after}"))).collect())
        });
        braced.unwrap_or_else(|| vec![self.clone()])
    }
}

impl Side {
    /// What the column holds for the left, and for the right.
    pub(super) fn values(&self) -> [Vec<String>; 2] {
        [(&self.left, ["left", "l", "0"]), (&self.right, ["right", "r", "1"])].map(
            |(stated, usual)| match stated {
                Some(values) => values.texts(),
                None => usual.map(str::to_owned).to_vec(),
            },
        )
    }
}

impl Since {
    /// Whether time 0 is a date of its own, so that no start is needed.
    pub(super) fn is_epoch(self) -> bool {
        !matches!(self, Self::Start | Self::Boot | Self::Midnight)
    }

    pub(super) fn day_numbers(self) -> Option<DayNumbers> {
        match self {
            Self::Excel => Some(DayNumbers::EXCEL),
            Self::Excel1904 => Some(DayNumbers::EXCEL_1904),
            _ => None,
        }
    }
}

impl Unit {
    pub(super) const ALL: [Self; 4] = [Self::S, Self::Ms, Self::Us, Self::Ns];

    pub(super) fn of_text(self) -> TimeUnit {
        match self {
            Self::S => TimeUnit::Seconds,
            Self::Ms => TimeUnit::Milliseconds,
            Self::Us => TimeUnit::Microseconds,
            Self::Ns => TimeUnit::Nanoseconds,
        }
    }

    pub(super) fn nanos(self) -> i64 {
        10_i64.pow(self.of_text() as u32)
    }

    pub(super) fn symbol(self) -> &'static str {
        ["s", "ms", "us", "ns"][self as usize]
    }
}

impl<T> OneOrMore<T> {
    pub(super) fn all(&self) -> &[T] {
        match self {
            Self::One(one) => std::slice::from_ref(one),
            Self::More(more) => more,
        }
    }
}

impl OneOrMore<Value> {
    pub(super) fn texts(&self) -> Vec<String> {
        self.all().iter().map(Value::to_string).collect()
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Truth(truth) => truth.fmt(f),
        }
    }
}

impl fmt::Display for ColumnName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(&crate::text::excerpt(name)),
            Self::Number(number) => number.fmt(f),
        }
    }
}
