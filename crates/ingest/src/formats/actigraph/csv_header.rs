//! The ten lines above the rows of an ActiLife export.

use instep_model::Finding;

use super::epoch_counts;
use super::info::{is_rate, model_of};
use crate::clock::{bad_rate, bad_start};
use crate::formats::common::Facts;
use crate::text::{Head, Line, excerpt, parse_number};
use crate::written::{Form, Kind, Order};

const TITLE_WORDS: &str = "file created by actigraph";

/// How the lines below the title begin.
const LABELS: [&str; 9] = [
    "serial number",
    "start time",
    "start date",
    "epoch period",
    "download time",
    "download date",
    "current memory address",
    "current battery voltage",
    "--",
];

#[derive(Debug, Clone)]
pub(super) struct CsvHeader {
    pub(super) facts: Facts,
    pub(super) rate_hz: f64,
    /// By the device's clock.
    pub(super) start_ns: i64,
    pub(super) dates: Dates,
    /// The Link's second accelerometer, gyroscope and magnetometer are exported apart.
    pub(super) is_imu: bool,
    /// The number of its last line.
    pub(super) end: u64,
}

/// The ways in which a date with its time may be written, the likeliest first.
#[derive(Debug, Clone)]
pub(super) struct Dates(Vec<Form>);

impl CsvHeader {
    /// Nothing if it is no ActiLife export.
    pub(super) fn parse(head: &Head) -> Option<Result<Self, Box<Finding>>> {
        let is_title = |line: &Line| line.text.to_ascii_lowercase().contains(TITLE_WORDS);
        Some(Self::from_title(&head.lines()[head.lines().iter().position(is_title)?..]))
    }

    fn from_title(lines: &[Line]) -> Result<Self, Box<Finding>> {
        let labelled = |label: &str| {
            let mut lines = lines.iter();
            lines.find_map(|line| Some((line.number, after_label(bare(&line.text), label)?)))
        };
        let value = |label| labelled(label).map_or("", |(_, value)| value);
        let epoch = value("epoch period").rsplit(')').next().unwrap_or_default();
        if epoch.contains(|c| matches!(c, '1'..='9')) {
            return Err(epoch_counts(&format!("With epochs of {}, it", excerpt(epoch))).into());
        }

        let title = bare(&lines[0].text);
        let (before_rate, rate) =
            before(title, " hz").unwrap_or(title).rsplit_once(' ').unwrap_or_default();
        let rate_hz =
            parse_number(rate).filter(is_rate).ok_or_else(|| match before(title, " hz") {
                Some(_) => bad_rate(rate),
                None => {
                    Finding::error("bad_rate", "Its first line states no rate, as in `at 30 Hz`.")
                        .with_fix("Export its raw data again.")
                }
            })?;
        let format =
            after(before_rate, "date format ").map(|rest| before(rest, " at").unwrap_or(rest));
        let dates = Dates::in_format(format.unwrap_or_default());
        let start = format!("{} {}", value("start date"), value("start time"));
        if format.is_none() && dates.readings(&start).any(|time| Some(time) != dates.read(&start)) {
            let message = format!("It states no date format, so {} is ambiguous.", excerpt(&start));
            let fix = "Write it with the year first, as in 2024-01-31.";
            return Err(Finding::error("ambiguous_date", message).with_fix(fix).into());
        }
        let found = Some(start.as_str()).filter(|start| !start.trim().is_empty());
        let example = "`Start Time 17:43:00` and `Start Date 2023-04-28`";
        let start_ns = dates.read(&start).ok_or_else(|| bad_start(found, example))?;

        let serial = value("serial number");
        let firmware = after(title, "firmware v").and_then(|rest| rest.split(' ').next());
        // The title says GT3X+ whatever the device.
        let facts = Facts {
            serial: serial.to_owned(),
            model: model_of(serial).to_owned(),
            firmware: firmware.unwrap_or_default().to_owned(),
            location: String::new(),
        };
        let is_own = |line: &&Line| {
            LABELS.iter().any(|label| after_label(bare(&line.text), label).is_some())
        };
        let end = lines.iter().rfind(is_own).unwrap_or(&lines[0]).number;
        Ok(Self { facts, rate_hz, start_ns, dates, is_imu: after(title, " imu ").is_some(), end })
    }
}

impl Dates {
    /// `format` is a short date of Windows, such as `M/d/yyyy`, `dd-MMM-yy` or `yyyy. MM. dd.`.
    fn in_format(format: &str) -> Self {
        let is_month_first = format.find('M').zip(format.find('d')).is_some_and(|(m, d)| m < d);
        let order = if is_month_first { Order::MonthFirst } else { Order::DayFirst };
        let stated = Form::stated(&format!("{} %H:%M:%S%.f", strftime(format)));
        // The usual form is the quickest. Some exports have the other order than they state.
        let forms = [Some(Form::Usual(order)), stated, Some(Form::Usual(order.other()))];
        Self(forms.into_iter().flatten().collect())
    }

    fn readings(&self, text: &str) -> impl Iterator<Item = i64> {
        self.0.iter().filter_map(move |form| read_in(form, text))
    }

    fn read(&self, text: &str) -> Option<i64> {
        self.readings(text).next()
    }

    /// The form in which a first row's time is nearest to the start, since a spreadsheet may have
    /// rewritten the rows and not the header.
    pub(super) fn form_of(&self, text: &str, start_ns: i64) -> Option<Form> {
        let distances =
            self.0.iter().filter_map(|f| Some((read_in(f, text)?.abs_diff(start_ns), f)));
        distances.min_by_key(|(distance, _)| *distance).map(|(_, form)| form.clone())
    }
}

/// The time by the device's clock.
pub(super) fn read_in(form: &Form, text: &str) -> Option<i64> {
    form.parse(text).filter(|time| time.kind == Kind::Local).map(|time| time.nanos)
}

fn strftime(format: &str) -> String {
    let letters: Vec<char> = format.chars().filter(|letter| *letter != '\'').collect();
    let field = |run: &[char]| match (run[0], run.len()) {
        ('d', 1 | 2) => "%d".to_owned(),
        ('d', _) => "%A".to_owned(),
        ('M', 1 | 2) => "%m".to_owned(),
        ('M', _) => "%B".to_owned(),
        ('y', 1 | 2) => "%y".to_owned(),
        ('y', _) => "%Y".to_owned(),
        _ => String::from_iter(run).replace('%', "%%"),
    };
    letters.chunk_by(|a, b| a == b).map(field).collect()
}

/// A spreadsheet pads lines with delimiters, and puts some of them in quotes.
fn bare(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || "\",;|".contains(c))
}

fn after_label<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(label.len())?;
    start.eq_ignore_ascii_case(label).then(|| bare(rest.trim_start_matches(':')))
}

/// `words` are in lower case, here and in [`before`].
fn after<'a>(text: &'a str, words: &str) -> Option<&'a str> {
    Some(&text[text.to_ascii_lowercase().find(words)? + words.len()..])
}

fn before<'a>(text: &'a str, words: &str) -> Option<&'a str> {
    Some(&text[..text.to_ascii_lowercase().find(words)?])
}
