//! Finding when a table's recording began.

mod text;
mod two_parts;

use instep_model::Finding;

use super::language::{ColumnName, Start};
use super::layout::RowFilter;
use super::pattern::fill;
use super::table::{Top, after, cell, position};
use crate::container::{Member, unreadable};
use crate::formats::phyphox::Pauses;
use crate::inventory::Inventory;
use crate::text::{Line, decode_whole, excerpt};
use crate::wildcards::Words;
use crate::written::{Form, Order, Written};
use text::{Found, Stated};
pub(super) use text::{LIKELY_UNIX_S, in_name, likely_unit, parse, usual};
use two_parts::{may_complete, other_names, parse_among};

/// What a table's times count from.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Origin {
    At(Written),
    /// Some time on the day that begins then.
    On(Written),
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
                    let named = self.in_name().ok().filter(|named| named.has_time_of_day);
                    let named = named.ok_or(lack)?.time;
                    notes.push(Pauses::lacking(named.wall_clock()));
                    Ok(Origin::At(named))
                }
                Err(other) => Err(other),
            };
        }
        let stated = if let Some(text) = &start.at {
            parse(&text.to_string(), start)?
        } else if start.in_name {
            self.in_name()?
        } else if let Some(name) = &start.attribute {
            let source = self.top.storage.open(self.member).and_then(Result::ok);
            let value = |name: &str| source.as_ref()?.attribute(name);
            let text = value(name)
                .ok_or_else(|| no_start(format!("It has no attribute {}.", excerpt(name))))?;
            let others = other_names(name).chain(start.time_of_day.clone());
            let others = others.filter_map(|other| value(&other).map(|text| (other, text)));
            self.in_named((name, &text), others, &Order::BOTH)?
        } else if let Some(path) = &start.file {
            let lines = self.companion(path, companion)?;
            let place = excerpt(&fill(path, self.words));
            match &start.column {
                Some(column) => self.in_table(&lines, column, &place)?,
                None => {
                    self.in_lines(&Vec::from_iter(lines.iter().map(|l| l.text.as_str())), &place)?
                }
            }
        } else if let Some(name) = &start.column {
            let names = &self.top.names;
            let column = position(names, &ColumnName::Name(name.clone()));
            let row = column.and_then(|at| self.top.rows.iter().find(|r| !cell(r, at).is_empty()));
            let lack = || no_start(format!("It has no value under {}.", excerpt(name)));
            let (column, row) = column.zip(row).ok_or_else(lack)?;
            self.in_row(names, row, column, &Order::BOTH)?
        } else if start.after.is_some() {
            let titles = Vec::from_iter(self.top.titles.iter().map(String::as_str));
            self.in_lines(&titles, "The text above its table")?
        } else {
            return Ok(Origin::Unknown);
        };
        Ok(if stated.has_time_of_day { Origin::At(stated.time) } else { Origin::On(stated.time) })
    }

    fn in_name(&self) -> Found<Stated> {
        let names = [self.member.name(), self.words.get("folder").map_or("", String::as_str)];
        let is_usual = self.start.format.is_none() && self.start.unit.is_none();
        let date_alone = |name| usual(name, &Order::BOTH).ok()?.filter(|_| is_usual);
        let whole = names.into_iter().find_map(|name| in_name(name, Some(self.start)));
        whole.or_else(|| names.into_iter().find_map(date_alone)).ok_or_else(|| {
            let fix = "Give it back its own name or, if the mapping is yours, give `start` a \
                       format such as \"%Y%m%d_%H%M%S\".";
            let lack =
                no_start("Neither its name nor its folder's holds a date and a time.".into());
            Box::new(lack.with_fix(fix))
        })
    }

    fn in_lines(&self, lines: &[&str], place: &str) -> Found<Stated> {
        let read = |found| parse_among(lines, found, self.start, &Order::BOTH);
        let mut numbered = lines.iter().copied().enumerate();
        if let Some(label) = &self.start.after {
            let found = numbered.find_map(|(index, line)| Some((index, after(line, label)?)));
            let lack = || no_start(format!("{place} does not have the words {}.", excerpt(label)));
            return read(found.ok_or_else(lack)?);
        }
        let is_dated = |read: &Found<Stated>| !read.as_ref().is_err_and(|f| f.code == "bad_start");
        let mut starts = numbered.map(read).filter(is_dated);
        let first = starts.next().ok_or_else(|| no_start(format!("{place} holds no date.")))??;
        if starts.any(|other| other != Ok(first)) {
            let fix = "Say which is the start, with `after`, or with `column` and `where`.";
            let finding = Finding::error("bad_start", format!("{place} holds several dates."));
            return Err(finding.with_fix(fix).into());
        }
        Ok(first)
    }

    /// The start in one `column` of a row, which another column may complete.
    fn in_row(
        &self,
        names: &[String],
        row: &[String],
        column: usize,
        orders: &[Order],
    ) -> Found<Stated> {
        let others = other_columns(self.start, names, column);
        let others = others.map(|(at, name)| (name.to_owned(), cell(row, at).to_owned()));
        self.in_named((&names[column], cell(row, column)), others, orders)
    }

    /// The start in a value with a name, which one of the `others` may complete.
    fn in_named(
        &self,
        (name, text): (&str, &str),
        others: impl Iterator<Item = (String, String)>,
        orders: &[Order],
    ) -> Found<Stated> {
        let own = format!("{name}: {text}");
        let others: Vec<String> = others.map(|(name, text)| format!("{name}: {text}")).collect();
        let lines: Vec<&str> = [&own].into_iter().chain(&others).map(String::as_str).collect();
        parse_among(&lines, (0, text), self.start, orders)
    }

    fn in_table(&self, lines: &[Line], column: &str, place: &str) -> Found<Stated> {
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
        let (names, mut ours) = (lines[header].cells(), rows.iter().filter(is_ours));
        let values: Vec<_> =
            wanted.iter().map(|(key, v)| format!(" with {key} {}", excerpt(v))).collect();
        let values = values.join(" and");
        let row = ours.next().ok_or_else(|| no_start(format!("{place} has no row{values}.")))?;
        let others = other_columns(self.start, &names, at).map(|(other, _)| other);
        let halves: Vec<usize> = others.chain([at]).collect();
        if ours.any(|other| halves.iter().any(|&half| cell(other, half) != cell(row, half))) {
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
        self.in_row(&names, row, at, if orders.is_empty() { &Order::BOTH } else { &orders })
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
        let listed = file.is_file().then(|| Member::list(&file, below.clone()).ok()?.pop())?;
        listed.filter(|member| member.path == below)
    }
}

/// The columns of the table itself that hold its start.
pub(super) fn columns(start: &Start, names: &[String]) -> Vec<usize> {
    let name = start.column.clone().filter(|_| start.file.is_none());
    let Some(own) = name.and_then(|name| position(names, &ColumnName::Name(name))) else {
        return Vec::new();
    };
    other_columns(start, names, own).map(|(at, _)| at).chain([own]).collect()
}

/// The columns that may hold the other half of the start in the column `own`, with their names.
fn other_columns<'a>(
    start: &'a Start,
    names: &'a [String],
    own: usize,
) -> impl Iterator<Item = (usize, &'a str)> {
    let stated = start.time_of_day.as_deref();
    let stated =
        stated.and_then(|name| Some((position(names, &ColumnName::Name(name.into()))?, name)));
    let named = names.iter().map(String::as_str).enumerate();
    stated.into_iter().chain(named.filter(move |(_, name)| may_complete(&names[own], name)))
}

fn no_start(message: String) -> Finding {
    Finding::error("no_start", message)
        .with_fix("Add the start there, or correct `start` in the mapping.")
}
