//! Finding when a table's recording began.

use instep_model::Finding;

use super::language::{ColumnName, Start, Unit};
use super::layout::RowFilter;
use super::pattern::fill;
use super::table::{Top, after, cell, position};
use crate::container::{Member, unreadable};
use crate::formats::phyphox::Pauses;
use crate::inventory::Inventory;
use crate::text::{Line, decode_whole, excerpt, parse_nanos, parse_number};
use crate::wildcards::Words;
use crate::written::{Form, Kind, Order, Written};

/// From 1990 to 2100. The span is less than a thousandfold, so only one unit puts a number in it.
pub(super) const LIKELY_UNIX_S: std::ops::RangeInclusive<f64> = 631_152_000.0..=4_102_444_800.0;

/// What a table's times count from.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Origin {
    At(Written),
    Pauses(Pauses),
    Unknown,
}

/// A table in search of its start.
pub(super) struct Search<'a> {
    pub(super) start: &'a Start,
    pub(super) member: &'a Member,
    pub(super) top: &'a Top,
    pub(super) words: &'a Words,
    pub(super) inventory: &'a Inventory,
}

type Found<T> = Result<T, Box<Finding>>;

impl Search<'_> {
    /// The origin. `companion` is set to the other file that was read for it, if any.
    pub(super) fn run(
        &self,
        companion: &mut Option<Member>,
        notes: &mut Vec<Finding>,
    ) -> Found<Origin> {
        let reason = match self.origin(companion, notes) {
            Ok(Origin::Unknown) => "Nothing states its start.".to_owned(),
            Err(finding) if self.start.optional && finding.code == "no_start" => finding.message,
            settled => return settled,
        };
        let message = format!(
            "{reason} Its times count from the beginning of 1970, so its date is right only if \
             another device places it."
        );
        let fix = "If you know the start, state it in a mapping, or in overrides.toml.";
        notes.push(Finding::warning("unknown_start", message).with_fix(fix));
        Ok(Origin::Unknown)
    }

    fn origin(&self, companion: &mut Option<Member>, notes: &mut Vec<Finding>) -> Found<Origin> {
        let start = self.start;
        if let Some(path) = &start.pauses {
            return match self.companion(path, companion) {
                Ok(lines) => Pauses::parse(&lines).map(Origin::Pauses),
                Err(lack) if lack.code == "no_start" => {
                    let named = self.in_name().map_err(|_| lack)?;
                    notes.push(Pauses::lacking(named.wall_clock()));
                    Ok(Origin::At(named))
                }
                Err(other) => Err(other),
            };
        }
        let written = if let Some(text) = &start.at {
            parse(&text.to_string(), start)?
        } else if start.in_name {
            self.in_name()?
        } else if let Some(name) = &start.attribute {
            let source = self.top.storage.open(self.member).and_then(Result::ok);
            let text = source.and_then(|source| source.attribute(name));
            parse(
                &text.ok_or_else(|| no_start(format!("It has no attribute {}.", excerpt(name))))?,
                start,
            )?
        } else if let Some(path) = &start.file {
            let lines = self.companion(path, companion)?;
            let place = excerpt(&fill(path, self.words));
            match &start.column {
                Some(column) => self.in_table(&lines, column, &place)?,
                None => self.in_lines(lines.iter().map(|line| line.text.as_str()), &place)?,
            }
        } else if let Some(name) = &start.column {
            let column = position(&self.top.names, &ColumnName::Name(name.clone()));
            let text =
                column.and_then(|column| self.top.cells(column).find(|cell| !cell.is_empty()));
            parse(
                text.ok_or_else(|| no_start(format!("It has no value under {}.", excerpt(name))))?,
                start,
            )?
        } else if start.after.is_some() {
            self.in_lines(self.top.titles.iter().map(String::as_str), "The text above its table")?
        } else {
            return Ok(Origin::Unknown);
        };
        Ok(Origin::At(written))
    }

    fn in_name(&self) -> Found<Written> {
        let names = [self.member.name(), self.words.get("folder").map_or("", String::as_str)];
        names.into_iter().find_map(|name| in_name(name, Some(self.start))).ok_or_else(|| {
            let fix = "Give it back its own name or, if the mapping is yours, give `start` a \
                       format such as \"%Y%m%d_%H%M%S\".";
            let lack =
                no_start("Neither its name nor its folder's holds a date and a time.".into());
            Box::new(lack.with_fix(fix))
        })
    }

    fn in_lines<'a>(
        &self,
        mut lines: impl Iterator<Item = &'a str>,
        place: &str,
    ) -> Found<Written> {
        if let Some(label) = &self.start.after {
            let text = lines.find_map(|line| after(line, label));
            let lack = || no_start(format!("{place} does not have the words {}.", excerpt(label)));
            return parse(text.ok_or_else(lack)?, self.start);
        }
        let is_dated = |read: &Found<Written>| !read.as_ref().is_err_and(|f| f.code == "bad_start");
        let mut starts = lines.map(|line| parse(line, self.start)).filter(is_dated);
        let first = starts.next().ok_or_else(|| no_start(format!("{place} holds no date.")))??;
        if starts.any(|other| other != Ok(first)) {
            let fix = "Say which is the start, with `after`, or with `column` and `where`.";
            let finding = Finding::error("bad_start", format!("{place} holds several dates."));
            return Err(finding.with_fix(fix).into());
        }
        Ok(first)
    }

    fn in_table(&self, lines: &[Line], column: &str, place: &str) -> Found<Written> {
        let wanted = self.start.conditions.iter();
        let wanted: Vec<_> =
            wanted.map(|(key, v)| (key, fill(&v.to_string(), self.words))).collect();
        let header = lines.iter().enumerate().find_map(|(index, line)| {
            let names = line.cells();
            let find = |name: &str| position(&names, &ColumnName::Name(name.to_owned()));
            let test = |(key, value): &(&String, String)| {
                Some(RowFilter::new(find(key)?, vec![value.clone()]))
            };
            Some((index, find(column)?, wanted.iter().map(test).collect::<Option<Vec<_>>>()?))
        });
        let (header, at, tests) = header.ok_or_else(|| {
            let names = wanted.iter().map(|(key, _)| key.as_str()).chain([column]).map(excerpt);
            no_start(format!(
                "{place} has no header with {}.",
                names.collect::<Vec<_>>().join(" and ")
            ))
        })?;
        let delimiter = lines[header].delimiter();
        let rows: Vec<_> = lines[header + 1..].iter().map(|l| l.cells_between(delimiter)).collect();
        let is_ours = |row: &&Vec<String>| tests.iter().all(|t| t.accepts(cell(row, t.column)));
        let mut ours = rows.iter().filter(is_ours).map(|row| cell(row, at));
        let values: Vec<_> =
            wanted.iter().map(|(key, v)| format!(" with {key} {}", excerpt(v))).collect();
        let values = values.join(" and");
        let text = ours.next().ok_or_else(|| no_start(format!("{place} has no row{values}.")))?;
        if ours.any(|other| other != text) {
            let message = format!("{place} has several rows{values}, with different starts.");
            let fix = "Make the `where` of the mapping's `start` pick one.";
            return Err(Finding::error("bad_start", message).with_fix(fix).into());
        }
        // The other rows may show whether the day or the month comes first.
        let reads_all = |order: &Order| {
            let (ours, other) = (Form::Usual(*order), Form::Usual(order.other()));
            let mut dates = rows.iter().map(|row| cell(row, at));
            dates.all(|date| ours.find(date).is_some() || other.find(date).is_none())
        };
        let orders: Vec<Order> = Order::BOTH.into_iter().filter(reads_all).collect();
        parse_in(text, self.start, if orders.is_empty() { &Order::BOTH } else { &orders })
    }

    /// The lines of the file at `path` from the table's folder.
    fn companion(&self, path: &str, read: &mut Option<Member>) -> Found<Vec<Line>> {
        let path = fill(path, self.words).replace('\\', "/");
        let member = self.locate(&path).ok_or_else(|| {
            let lack =
                no_start(format!("The file with its start, {}, is not there.", excerpt(&path)));
            lack.with_fix("Put it back, or correct `start` in the mapping.")
        })?;
        let text = member.with_content(decode_whole).map_err(|e| unreadable(&member.path, &e))?;
        *read = Some(member);
        let lines = text.replace("\r\n", "\n");
        let lines = lines.split(['\n', '\r']).zip(1..).filter(|(text, _)| !text.trim().is_empty());
        Ok(lines.map(|(text, number)| Line { number, text: text.to_owned() }).collect())
    }

    fn locate(&self, path: &str) -> Option<Member> {
        let mut parts: Vec<&str> = Vec::new();
        for part in self.member.folder().split('/').chain(path.split('/')) {
            match part {
                "" | "." => {}
                ".." if parts.last().is_some_and(|last| *last != "..") => _ = parts.pop(),
                _ => parts.push(part),
            }
        }
        let below = parts.join("/");
        let listed = self.inventory.beside(self.member, path).or_else(|| self.inventory.at(&below));
        if let Some(candidate) = listed {
            return Some(candidate.claim());
        }
        // It may lie above the folder that was searched, as a study's list of starts does.
        let out_of_zips = "../".repeat(self.member.depth_in_zips());
        let file = self.member.file.parent()?.join(path.strip_prefix(&out_of_zips)?);
        file.is_file().then(|| Member::list(&file, below).ok()?.pop().filter(Member::is_on_disk))?
    }
}

/// The start in the name of a file or a folder.
pub(super) fn in_name(name: &str, start: Option<&Start>) -> Option<Written> {
    let unit = start.and_then(|start| start.unit);
    if let Some(format) = start.and_then(|start| start.format.as_deref()) {
        return Form::stated(format)?.find(name);
    }
    // Shorter numbers are IDs: a Unix time has had nine digits or more since 1973.
    let mut numbers = name.split(|c: char| !c.is_ascii_digit()).filter(|digits| digits.len() >= 9);
    let packed = Written::packed(name).filter(|_| unit.is_none());
    packed.or_else(|| numbers.find_map(|digits| unix_time(digits, unit)))
}

/// The date and time in a piece of text.
pub(super) fn parse(text: &str, start: &Start) -> Found<Written> {
    parse_in(text, start, &Order::BOTH)
}

fn parse_in(text: &str, start: &Start, orders: &[Order]) -> Found<Written> {
    let unix = || {
        let mut numbers = text.split(|c: char| !c.is_ascii_digit() && !".eE+".contains(c));
        let whole = unix_time(text, start.unit);
        whole.or_else(|| numbers.find_map(|n| unix_time(n, start.unit).filter(|_| n.len() >= 9)))
    };
    let read = match &start.format {
        Some(format) => Form::stated(format).and_then(|form| form.find(text)),
        None if start.unit.is_some() => unix(),
        None => usual(text, orders)?.or_else(unix),
    };
    read.filter(|time| time.kind != Kind::TimeOfDay).ok_or_else(|| {
        let message = format!("The start, {}, is not a date and time.", excerpt(text));
        let fix = "Write it as 2024-03-05 08:00:00, or give the mapping's `start` a `format`.";
        Finding::error("bad_start", message).with_fix(fix).into()
    })
}

/// A date in any of the usual forms.
pub(super) fn usual(text: &str, orders: &[Order]) -> Found<Option<Written>> {
    let mut readings = orders.iter().filter_map(|order| Form::Usual(*order).find(text));
    match (readings.next(), readings.next()) {
        (Some(first), Some(second)) if first != second => {
            let message = format!(
                "In the start, {}, either the day or the month may come first.",
                excerpt(text)
            );
            let fix = "Give the mapping's `start` a format: \"%d/%m/%Y %H:%M:%S\" or \"%m/%d/%Y %H:%M:%S\".";
            Err(Finding::error("ambiguous_date", message).with_fix(fix).into())
        }
        (first, _) => Ok(first.or_else(|| Written::packed(text)).or_else(|| Written::java(text))),
    }
}

/// A Unix time in `unit`, or else in the unit that makes it likely.
fn unix_time(text: &str, unit: Option<Unit>) -> Option<Written> {
    let unit = unit.or_else(|| likely_unit(parse_number(text)?))?;
    Some(Written { nanos: parse_nanos(text, unit.of_text())?, kind: Kind::Utc })
}

fn no_start(message: String) -> Finding {
    Finding::error("no_start", message)
        .with_fix("Add the start there, or correct `start` in the mapping.")
}

/// The unit in which `number` is a Unix time of our age.
pub(super) fn likely_unit(number: f64) -> Option<Unit> {
    let is_likely = |unit: &Unit| LIKELY_UNIX_S.contains(&(number * unit.nanos() as f64 / 1e9));
    Unit::ALL.into_iter().find(is_likely)
}
