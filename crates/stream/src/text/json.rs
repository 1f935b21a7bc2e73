//! Reads a JSON object as a row of named cells.

use std::sync::Arc;

use serde_json::Value;

use super::cell::Cell;
use super::layout::{Layout, MOST_COLUMNS};

/// Streams that take turns each have their own keys, and so their own layout.
const MOST_LAYOUTS: usize = 16;

/// No key of a sample is as long, with those of the objects around it.
const LONGEST_PATH: usize = 120;

/// The layouts of the latest objects, by their keys.
#[derive(Debug, Default)]
pub(super) struct Objects {
    known: Vec<(String, Arc<Layout>)>,
}

impl Objects {
    /// `{"acc": {"x": 1}}` has a cell `acc.x`, and so has `{"acc": [1, 2, 3]}`.
    pub(super) fn read<'a>(&mut self, object: &'a Value) -> (Arc<Layout>, Vec<Cell<'a>>) {
        let mut flat = Flat::default();
        flat.add(object);
        if let Some((_, layout)) = self.known.iter().find(|(names, _)| *names == flat.names) {
            return (Arc::clone(layout), flat.cells);
        }
        let layout = Arc::new(Layout::of(&flat.names.split_terminator('\n').collect::<Vec<_>>()));
        self.known.truncate(MOST_LAYOUTS - 1);
        self.known.insert(0, (flat.names, Arc::clone(&layout)));
        (layout, flat.cells)
    }
}

#[derive(Default)]
struct Flat<'a> {
    path: String,
    /// A line for each cell.
    names: String,
    cells: Vec<Cell<'a>>,
}

impl<'a> Flat<'a> {
    fn add(&mut self, value: &'a Value) {
        match value {
            Value::Object(fields) => {
                fields.iter().for_each(|(key, value)| self.add_below(key, value))
            }
            Value::Array(items) if items.len() == 3 => {
                ["x", "y", "z"]
                    .iter()
                    .zip(items)
                    .for_each(|(key, value)| self.add_below(key, value));
            }
            Value::Array(_) | Value::Bool(_) => {}
            _ if self.cells.len() >= MOST_COLUMNS => {}
            _ => {
                self.names.extend([&self.path, "\n"]);
                self.cells.push(cell(value));
            }
        }
    }

    fn add_below(&mut self, key: &str, value: &'a Value) {
        let length = self.path.len();
        if length + key.len() <= LONGEST_PATH && !key.contains('\n') {
            self.path.extend([if length == 0 { "" } else { "." }, key]);
            self.add(value);
            self.path.truncate(length);
        }
    }
}

pub(super) fn cell(value: &Value) -> Cell<'_> {
    match value {
        Value::String(text) => Cell::Text(text.trim().into()),
        // A float would round a Unix time in nanoseconds.
        Value::Number(number) if number.as_u64() > Some(1 << f64::MANTISSA_DIGITS) => {
            Cell::Text(number.to_string().into())
        }
        Value::Number(_) | Value::Null => Cell::Number(value.as_f64().unwrap_or(f64::NAN)),
        _ => Cell::Text(value.to_string().into()),
    }
}
