//! Writes day files in the formats that other tools read. `docs/export.md` describes each.
//!
//! A [`Selection`] picks streams and rows of a day, `rows` reads them a block at a time, and a
//! module for each format writes them. A day's files appear together, once all are whole.

mod bids;
mod columns;
mod day;
mod error;
mod export;
mod folder;
mod names;
mod pipeline;
mod rows;
mod selection;
mod source;
mod tables;
mod text;
mod tsdf;

pub use error::ExportError;
pub use export::{DayOutcome, Export, Format, Written};
pub use selection::{Moment, Selection, StreamName};
pub use source::Source;
