//! Fitting a mapping to one table: which column is which, and in what unit.

use std::sync::Arc;

use instep_model::{Finding, StreamInfo, Timing};

use super::columns::TableFormat;
use super::language::{ColumnName, Conditions, Mapping, NegateIf, Stream};
use super::pattern::fill;
use super::table::{Top, after, cell, is_number_or_nothing, position, split_unit, top_of_text};
use crate::inventory::Candidate;
use crate::quantity::{self, Quantity};
use crate::text::{Columns, excerpt};
use crate::wildcards::Words;

/// Where a mapping's columns are in one table.
#[derive(Debug, Clone)]
pub(super) struct Layout {
    pub(super) time: Vec<usize>,
    pub(super) markers: Option<usize>,
    /// The tests that every row must pass.
    pub(super) tests: Vec<RowFilter>,
    /// The tests for the left, and for the right.
    pub(super) sides: Vec<RowFilter>,
    pub(super) signals: Vec<Signal>,
}

/// One stream of one device.
#[derive(Debug, Clone)]
pub(super) struct Signal {
    /// Its timing is filled in once the rate is known.
    pub(super) info: StreamInfo,
    pub(super) columns: Columns,
    pub(super) tests: Vec<RowFilter>,
    /// Which of the layout's sides it is.
    pub(super) side: Option<usize>,
    /// Whether the factor is still to be multiplied by what gravity tells.
    pub(super) lacks_unit: bool,
    pub(super) negate_if: Option<NegateIf>,
}

/// A column, and the values of which it must hold one.
#[derive(Debug, Clone)]
pub(super) struct RowFilter {
    pub(super) column: usize,
    pub(super) values: Vec<String>,
}

/// Why a mapping does not read a file.
pub(super) enum Misfit {
    /// The table is of another kind, so another mapping may fit.
    OtherTable(Box<Finding>),
    /// It is the mapping's, but cannot be read.
    Fault(Box<Finding>),
}

/// Finds the mapping's table in a file.
pub(super) fn top_of(
    candidate: &Candidate,
    mapping: &Mapping,
    words: &Words,
    format: Option<&Arc<dyn TableFormat>>,
) -> Result<Top, Misfit> {
    if let Some(format) = format {
        let dataset = mapping.dataset.as_ref().map(|dataset| fill(dataset, words));
        let top = Top::of_binary(&candidate.member, format, dataset).map_err(Misfit::OtherTable)?;
        return match lacking(mapping, &top.names) {
            Some(column) => Err(no_column(&column, Some(&top))),
            None => Ok(top),
        };
    }
    let head = candidate.head();
    let has = |title: &String| head.lines().iter().any(|line| after(&line.text, title).is_some());
    if let Some(title) = mapping.has_title.as_ref().filter(|title| !has(title)) {
        let message = format!("It lacks the words {}, which its mapping needs.", excerpt(title));
        return Err(Misfit::OtherTable(Finding::error("mapping_does_not_fit", message).into()));
    }
    let has_names = needed(mapping).any(|column| matches!(column, ColumnName::Name(_)))
        || mapping
            .streams
            .iter()
            .flat_map(Stream::channels)
            .any(|c| matches!(c, ColumnName::Name(_)));
    let top = match has_names {
        true => Top::under_names(head, Some(mapping), |names| lacking(mapping, names).is_none()),
        false => Top::from_first_row(head, Some(mapping), |cells| is_row(mapping, cells)),
    };
    top.ok_or_else(|| {
        // Nobody is told why a mapping that names no files does not fit.
        let seen = mapping.files.as_ref().and_then(|_| top_of_text(head));
        match lacking(mapping, seen.as_ref().map_or(&[], |top| &top.names)) {
            Some(column) => no_column(&column, seen.as_ref()),
            None => Misfit::OtherTable(Box::new(
                Finding::error(
                    "mapping_does_not_fit",
                    "No row has numbers in the mapping's columns.",
                )
                .with_fix(
                    "Check the mapping's `columns`, which count from 1, and its `delimiter`.",
                ),
            )),
        }
    })
}

/// The columns that a table must have, besides those of its streams.
fn needed(mapping: &Mapping) -> impl Iterator<Item = ColumnName> {
    let side = mapping.side.iter().map(|side| &side.column);
    let stated = mapping.time_columns().iter().chain(side).chain(&mapping.markers).cloned();
    let tested = mapping.conditions.keys().map(|key| ColumnName::of_key(key));
    stated.chain(tested).chain(mapping.has_columns.iter().cloned().map(ColumnName::Name))
}

/// A column without which the mapping does not fit a table with these names.
fn lacking(mapping: &Mapping, names: &[String]) -> Option<ColumnName> {
    let is_absent = |column: &ColumnName| position(names, column).is_none();
    if let Some(column) = needed(mapping).find(is_absent) {
        return Some(column);
    }
    let (mut first, mut has_stream) = (None, false);
    for stream in &mapping.streams {
        let channels = stream.channels();
        let tested = stream.conditions.keys().map(|key| ColumnName::of_key(key));
        match channels.iter().cloned().chain(tested).find(is_absent) {
            None => has_stream = true,
            // A stream of which some channels are there has not been left out, but misspelt.
            Some(column) if stream.optional && channels.iter().all(is_absent) => {
                first = first.or(Some(column));
            }
            column => return column,
        }
    }
    first.filter(|_| !has_stream)
}

/// Whether a line of a table without names has numbers where some stream wants them.
fn is_row(mapping: &Mapping, cells: &[String]) -> bool {
    mapping.streams.iter().any(|stream| {
        let channels = stream.channels();
        let found: Option<Vec<usize>> = channels.iter().map(|c| position(cells, c)).collect();
        // One damaged cell must not turn the first row into a title.
        let numbers = found.iter().flatten().filter(|&&at| is_number_or_nothing(&cells[at]));
        2 * numbers.count() > channels.len()
    })
}

fn no_column(column: &ColumnName, top: Option<&Top>) -> Misfit {
    let seen = top.map_or("no rows of numbers were found in it".to_owned(), Top::describe);
    let message = format!("It has no column {column}, which its mapping needs: {seen}.");
    let fix = "Correct the mapping in study.toml, or narrow its `files`.";
    Misfit::OtherTable(Box::new(Finding::error("mapping_does_not_fit", message).with_fix(fix)))
}

impl Layout {
    /// `top` is one that [`top_of`] found for the mapping.
    pub(super) fn of(
        mapping: &Mapping,
        top: &Top,
        notes: &mut Vec<Finding>,
    ) -> Result<Self, Misfit> {
        let find = |column: &ColumnName| {
            position(&top.names, column).ok_or_else(|| no_column(column, Some(top)))
        };
        let tests = |conditions: &Conditions| -> Result<Vec<RowFilter>, Misfit> {
            let test =
                |key: &str, values| Ok(RowFilter::new(find(&ColumnName::of_key(key))?, values));
            conditions.iter().map(|(key, values)| test(key, values.texts())).collect()
        };
        let mut layout = Self {
            time: mapping.time_columns().iter().map(find).collect::<Result<_, _>>()?,
            markers: mapping.markers.as_ref().map(find).transpose()?,
            tests: tests(&mapping.conditions)?,
            sides: Vec::new(),
            signals: Vec::new(),
        };
        if let Some(side) = &mapping.side {
            let column = find(&side.column)?;
            layout.sides.extend(side.values().map(|values| RowFilter::new(column, values)));
        }
        for stream in &mapping.streams {
            let columns = match stream.channels().iter().map(find).collect::<Result<Vec<_>, _>>() {
                Err(_) if stream.optional => continue,
                found => found?,
            };
            let stated = split_unit(&top.names[columns[0]]).map(|(_, unit)| unit);
            let factor = factor(stream, stated, notes).map_err(Misfit::Fault)?;
            for (index, device) in mapping.devices_of(stream).into_iter().enumerate() {
                let mut scaled = Columns::new(columns.clone(), stream.scale.unwrap_or(1.0));
                scaled.factor *= factor.unwrap_or(1.0);
                scaled.baseline = stream.baseline.unwrap_or(0.0);
                scaled.zeros_are_missing = stream.zeros_are_missing;
                layout.signals.push(Signal {
                    info: info(stream, device, columns.len(), stated),
                    columns: scaled,
                    tests: tests(&stream.conditions)?,
                    side: mapping.side.as_ref().map(|_| index),
                    lacks_unit: factor.is_none(),
                    negate_if: stream.negate_if,
                });
            }
        }
        Ok(layout)
    }

    /// Every column that is read, in order.
    pub(super) fn columns(&self) -> Vec<usize> {
        let signals = self.signals.iter();
        let tests =
            self.tests.iter().chain(&self.sides).chain(signals.clone().flat_map(|s| &s.tests));
        let values = signals.flat_map(|signal| &signal.columns.columns);
        let others = self.time.iter().chain(&self.markers).chain(values).copied();
        let mut columns: Vec<usize> = tests.map(|test| test.column).chain(others).collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// Whether some rows are not samples of every signal.
    pub(super) fn picks_rows(&self) -> bool {
        self.tests.len() + self.sides.len() > 0 || self.signals.iter().any(|s| !s.tests.is_empty())
    }

    /// A bit for each signal of which a row is a sample, or `None` if its side is neither.
    #[inline]
    pub(super) fn signals_of(&self, passes: impl Fn(&RowFilter) -> bool) -> Option<u64> {
        if !self.tests.iter().all(&passes) {
            return Some(0);
        }
        let side = self.sides.iter().position(&passes);
        let mut bits = 0;
        for (index, signal) in self.signals.iter().enumerate() {
            if signal.tests.iter().all(&passes) {
                side.or(self.sides.is_empty().then_some(0))?;
                bits |= u64::from(signal.side == side) << index;
            }
        }
        Some(bits)
    }

    /// The same, for a row of a table's top.
    pub(super) fn signals_of_row(&self, row: &[String]) -> u64 {
        self.signals_of(|test| test.accepts(cell(row, test.column))).unwrap_or(0)
    }
}

impl Signal {
    /// Negates it if its mapping takes `mark` for a sign of iOS, and says so.
    pub(super) fn negate_for(&mut self, mark: NegateIf) -> Option<Finding> {
        self.negate_if.take_if(|own| *own == mark)?;
        self.columns.factor = -self.columns.factor;
        let cause = match mark {
            NegateIf::Dated => "its rows have dates",
            NegateIf::InG => "it is in g",
        };
        let message = format!(
            "{}/{} was negated, since {cause}. That marks a file from iOS, whose acceleration has \
             the opposite sign to that of other devices.",
            self.info.device, self.info.name
        );
        Some(Finding::note("sign_reversed", message))
    }
}

impl RowFilter {
    pub(super) fn new(column: usize, values: Vec<String>) -> Self {
        Self { column, values: values.iter().map(|value| plain(value).to_lowercase()).collect() }
    }

    #[inline]
    pub(super) fn accepts(&self, cell: &str) -> bool {
        let cell = plain(cell);
        self.values.iter().any(|value| value.eq_ignore_ascii_case(cell))
            || (!cell.is_ascii() && self.values.contains(&cell.to_lowercase()))
    }
}

/// A cell without quotes or space, and without the `.0` that an all-float table adds to a number.
#[inline]
fn plain(cell: &str) -> &str {
    let cell = cell.trim_matches([' ', '"', '\t']);
    match cell.trim_end_matches('0').strip_suffix(['.', ',']) {
        Some(whole) if whole.parse::<i64>().is_ok() => whole,
        _ => cell,
    }
}

/// From the stream's unit to ours, unless gravity is to tell.
fn factor(
    stream: &Stream,
    in_header: Option<&str>,
    notes: &mut Vec<Finding>,
) -> Result<Option<f64>, Box<Finding>> {
    let Some(quantity) = Quantity::named(&stream.name) else { return Ok(Some(1.0)) };
    let of_header = in_header.and_then(|unit| quantity.factor_from(unit).ok());
    if let Some(usual) = stream.usual_unit.as_ref().filter(|_| in_header.is_none()) {
        let message =
            format!("Its header gives no unit for {}, so {usual} was assumed.", stream.name);
        let fix = "If it is another, state the stream's `unit` in a mapping.";
        notes.push(Finding::warning("unit_assumed", message).with_fix(fix));
        return quantity.factor_from(usual).map(Some);
    }
    let Some(unit) = &stream.unit else {
        return match of_header.or(quantity.only_factor()) {
            None if quantity != quantity::ACC => {
                let message = format!(
                    "Neither its header nor its mapping gives the unit of {}.",
                    stream.name
                );
                let units: Vec<&str> = quantity.spellings().collect();
                let fix = format!("Give the stream a `unit`: {}.", units.join(", "));
                Err(Finding::error("unknown_unit", message).with_fix(fix).into())
            }
            factor => Ok(factor),
        };
    };
    let factor = quantity.factor_from(unit)?;
    if stream.scale.is_none() && of_header.is_some_and(|other| other != factor) {
        let (ours, theirs) = (excerpt(unit), excerpt(in_header.unwrap_or_default()));
        let message = format!(
            "Its header gives {} in {theirs}, but the mapping's {ours} was used.",
            stream.name
        );
        notes.push(
            Finding::warning("units_disagree", message).with_fix("Check the stream's `unit`."),
        );
    }
    Ok(Some(factor))
}

fn info(stream: &Stream, device: String, channels: usize, in_header: Option<&str>) -> StreamInfo {
    if let Some(quantity) = Quantity::named(&stream.name) {
        return quantity.stream(&device, channels, Timing::Stamped);
    }
    let name = stream.name.clone();
    let channels = match channels {
        1 => vec![name.clone()],
        _ => (1..=channels).map(|number| format!("{name}_{number}")).collect(),
    };
    let unit = stream.unit.as_deref().or(in_header).unwrap_or("a.u.").to_owned();
    StreamInfo::new(device, name, unit, channels, Timing::Stamped)
}
