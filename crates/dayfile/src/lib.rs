//! Reads and writes Instep's HDF5 day files; other programs may build on it.
//! `docs/day-file.md` describes their layout.
//!
//! [`DayWriter`] and [`DayFile`] serve the synchronised day; [`RawDayWriter`] and [`RawDayFile`]
//! serve the samples as read. A writer takes one stream at a time from any thread, and its file
//! appears under its name only when it is whole. The same calls in the same order give the same bytes.

mod attributes;
mod chunks;
mod day_file;
mod day_writer;
mod direct_chunk;
mod error;
mod flush;
mod header;
mod output;
mod persist;
mod raw_array;
mod raw_day_file;
mod raw_day_writer;
mod row_reader;
mod series_file;
mod tables;
mod version;

pub use chunks::Packed;
pub use day_file::{DayEvent, DayFile, StoredClock, StoredStream};
pub use day_writer::DayWriter;
pub use error::{Cause, StoreError};
pub use header::{Header, TimeAxis};
#[doc(hidden)]
pub use persist::sync_file;
pub use persist::write_whole;
#[doc(hidden)]
pub use raw_array::RawArray;
pub use raw_day_file::{RawDayFile, RawEvents, RawRecording, RawStream};
pub use raw_day_writer::{RawDayWriter, RawPlace, RawSamples};
pub use series_file::write_series;
pub use version::FORMAT_VERSION;
