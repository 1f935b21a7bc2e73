//! Where the chosen signals are in one of an export's files.

use super::json;
use super::metadata::Metadata;
use super::sensor::Sensor;
use super::signal::{Signal, Store};
use crate::text::TextTable;

/// What to take from one file: a stream for each signal, and the annotations as texts.
pub(super) enum Layout {
    Table(TextTable),
    Json(json::Selection),
}

impl Layout {
    pub(super) fn of(signals: &[Signal], metadata: &Metadata) -> Self {
        let Store::Table(header, time) = &signals[0].store else {
            return Self::Json(json::Selection::of(signals, metadata));
        };
        let mut table = TextTable::under(header, *time, Vec::new());
        for signal in signals {
            match signal.sensor {
                Sensor::Annotation => table.texts = signal.columns(metadata).columns,
                _ => table.streams.push(signal.columns(metadata)),
            }
        }
        Self::Table(table)
    }
}
