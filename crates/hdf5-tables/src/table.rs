//! A table as a list of columns and where each lies, and the reading of them in blocks.

use std::collections::BTreeMap;
use std::io;
use std::rc::Rc;

use hdf5::File;
use instep_ingest::{Column, ColumnSource};

use super::array::{Array, Tile};
use super::pickle::Objects;
use super::{attributes, cell, limits, refusal};

#[derive(Default)]
pub(crate) struct TableLayout {
    pub(crate) columns: Vec<(String, Place)>,
}

/// Where a column's values are.
pub(crate) enum Place {
    Array {
        array: Rc<Array>,
        lane: usize,
        field: usize,
        meaning: Meaning,
    },
    /// In a pickled array of Python objects.
    Objects {
        objects: Rc<Objects>,
        lane: usize,
    },
    /// The table has no rows.
    Empty,
    /// Out of reach, for this reason. It is only an error if the column is asked for.
    Refused(String),
}

/// What the stored values of a column stand for.
#[derive(Clone)]
pub(crate) enum Meaning {
    Themselves,
    Times {
        unit_ns: i64,
        utc: bool,
    },
    /// These become seconds.
    Durations {
        unit_ns: i64,
    },
    /// Places in this list; a negative one is missing.
    Categories(Vec<String>),
    /// Text, in which this word is a missing value.
    TextWithout(String),
    /// Numbers, of which this one is a missing value.
    NumbersWithout(f64),
}

impl TableLayout {
    pub(crate) fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// Adds every column of `array`. `name` gets a column's number from 0, and the name of its field.
    pub(crate) fn add(
        &mut self,
        array: Array,
        name: impl Fn(usize, &str) -> String,
    ) -> io::Result<()> {
        let (array, first) = (Rc::new(array), self.columns.len());
        let fields = array.element.fields();
        check_width(array.lanes().saturating_mul(fields.len()).saturating_add(first))?;
        let meaning = array.gap_marker().map_or(Meaning::Themselves, Meaning::NumbersWithout);
        for lane in 0..array.lanes() {
            for (field, own) in fields.iter().enumerate() {
                let place =
                    Place::Array { array: array.clone(), lane, field, meaning: meaning.clone() };
                self.columns.push((name(self.columns.len() - first, &own.name), place));
            }
        }
        Ok(())
    }
}

pub(crate) fn check_width(columns: usize) -> io::Result<()> {
    match columns > limits::COLUMNS {
        true => {
            Err(refusal(format!("it has {columns} columns, and the limit is {}", limits::COLUMNS)))
        }
        false => Ok(()),
    }
}

/// A table that is being read.
pub(crate) struct OpenTable {
    table: TableLayout,
    file: File,
    path: String,
    /// Known once columns have been asked for.
    rows: Option<usize>,
    next_row: usize,
    /// What was last read of each array, by its address and the first lane of the tile.
    tiles: BTreeMap<(*const Array, usize), Tile>,
}

impl OpenTable {
    pub(crate) fn new(file: File, path: String, table: TableLayout) -> io::Result<Self> {
        check_width(table.columns.len())?;
        Ok(Self { table, file, path, rows: None, next_row: 0, tiles: BTreeMap::new() })
    }

    /// The length of these columns, if they can be read.
    fn check(&self, columns: &[usize]) -> io::Result<usize> {
        let (mut first, mut held) = (None, BTreeMap::new());
        for (name, place) in columns.iter().map(|&column| &self.table.columns[column]) {
            let rows = match place {
                Place::Array { array, lane, .. } => {
                    let (rows, lanes) = array.tile();
                    let bytes = rows.saturating_mul(lanes).saturating_mul(array.element.bytes());
                    if held.insert((Rc::as_ptr(array), lane / lanes), bytes).is_none() {
                        array.check()?;
                    }
                    array.rows()
                }
                Place::Objects { objects, .. } => objects.rows(),
                Place::Empty => 0,
                Place::Refused(cause) => return Err(refusal(cause)),
            };
            let (other, expected) = *first.get_or_insert((name, rows));
            if rows != expected {
                return Err(refusal(format!(
                    "column {other:?} has {expected} rows but {name:?} has {rows}, so they are not \
                     of one table"
                )));
            }
        }
        if held.into_values().fold(0, usize::saturating_add) > limits::HELD_BYTES {
            return Err(refusal(format!(
                "one row of its chunks is over the limit of {} MB. Save it again with smaller \
                 chunks, as chunks=True does in h5py",
                limits::HELD_BYTES >> 20
            )));
        }
        Ok(first.map_or(0, |(_, rows)| rows))
    }
}

impl ColumnSource for OpenTable {
    fn names(&self) -> Vec<String> {
        self.table.columns.iter().map(|(name, _)| name.clone()).collect()
    }

    fn attribute(&self, name: &str) -> Option<String> {
        attributes::nearest(&self.file, &self.path, name).filter(|all| all.len() == 1)?.pop()
    }

    fn next_block(&mut self, columns: &[usize]) -> io::Result<Option<Vec<Column>>> {
        let total = self.rows.map_or_else(|| self.check(columns), Ok)?;
        self.rows = Some(total);
        let start = self.next_row;
        let mut end = total.min(start + limits::block_rows(columns.len()));
        if start >= end {
            return Ok(None);
        }
        let mut keys = Vec::new();
        for &column in columns {
            let Place::Array { array, lane, .. } = &self.table.columns[column].1 else { continue };
            let (rows, lanes) = array.tile();
            let key = (Rc::as_ptr(array), lane - lane % lanes);
            if self.tiles.get(&key).is_none_or(|tile| tile.rows.end <= start) {
                self.tiles.remove(&key);
                let lanes = key.1..array.lanes().min(key.1 + lanes);
                self.tiles.insert(key, array.read(start..total.min(start + rows), lanes)?);
            }
            end = end.min(self.tiles[&key].rows.end);
            keys.push(key);
        }
        self.next_row = end;
        let mut tiles = keys.iter().map(|key| &self.tiles[key]);
        let read = |&column: &usize| {
            let (name, place) = &self.table.columns[column];
            let values = match place {
                Place::Array { lane, field, meaning, .. } => tiles.next().and_then(|tile| {
                    let stored =
                        cell::column(&tile.elements, *field, tile.indices(start..end, *lane));
                    meaning.apply(stored?)
                }),
                Place::Objects { objects, lane } => Some(objects.column(*lane, start..end)?),
                Place::Empty | Place::Refused(_) => None,
            };
            values.ok_or_else(|| refusal(format!("column {name:?} holds neither numbers nor text")))
        };
        columns.iter().map(read).collect::<io::Result<_>>().map(Some)
    }
}

impl Meaning {
    fn apply(&self, stored: Column) -> Option<Column> {
        Some(match (self, stored) {
            (Self::Themselves, stored) => stored,
            (&Self::Times { unit_ns, utc }, Column::Integer(mut nanos)) => {
                // Pandas' missing time is ours too, and overflows with any unit but 1.
                nanos
                    .iter_mut()
                    .for_each(|n| *n = n.checked_mul(unit_ns).unwrap_or(Column::MISSING));
                Column::Timestamp { nanos, utc }
            }
            (&Self::Durations { unit_ns }, Column::Integer(counts)) => {
                let seconds = |count| match count {
                    Column::MISSING => f64::NAN,
                    _ => count as f64 / (1e9 / unit_ns as f64),
                };
                Column::Float(counts.into_iter().map(seconds).collect())
            }
            (Self::Categories(names), Column::Integer(codes)) => {
                let name = |code| names.get(usize::try_from(code).ok()?).map(|n| cell::kept(n));
                Column::Text(codes.into_iter().map(|code| name(code).unwrap_or_default()).collect())
            }
            (Self::TextWithout(missing), Column::Text(mut texts)) => {
                texts.iter_mut().filter(|text| *text == missing).for_each(String::clear);
                Column::Text(texts)
            }
            (&Self::NumbersWithout(missing), Column::Float(mut values)) => {
                values.iter_mut().filter(|value| **value == missing).for_each(|v| *v = f64::NAN);
                Column::Float(values)
            }
            (&Self::NumbersWithout(missing), Column::Integer(mut values)) => {
                let gaps = values.iter_mut().filter(|value| **value as f64 == missing);
                gaps.for_each(|value| *value = Column::MISSING);
                Column::Integer(values)
            }
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_category_is_not_copied_whole_into_each_row() {
        let categories = Meaning::Categories(vec!["€".repeat(1000), "left".into()]);
        let rows = vec!["€".repeat(341), "left".into(), String::new()];
        assert_eq!(categories.apply(Column::Integer(vec![0, 1, -1])), Some(Column::Text(rows)));
    }
}
