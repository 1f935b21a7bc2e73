//! Recognises wearable recordings by their content, and reads them in bounded memory.
//!
//! [`discover`] looks at the start of every file under a path and groups them into [`Source`]s.
//! [`read`] then sends one source's samples, in Instep's units, to a sink.
//!
//! Each vendor is a module of `formats`. They all get their bytes from `container` (folders, zips,
//! gzip) and their rows from `text`, so a tolerance or a limit added there holds for every format.
//! Tables of other layouts, and those of simple apps, are read through a `mapping`.

#[doc(hidden)]
pub mod cells;
mod clock;
mod container;
mod copies;
mod discover;
mod discovery;
mod formats;
mod gravity;
mod intervals;
mod inventory;
mod labels;
mod limits;
mod mapping;
mod numbers;
mod quantity;
mod read;
mod read_source;
mod sample_checks;
mod sheet;
mod side_files;
mod small_table;
mod source;
mod start;
mod system_folders;
mod text;
mod unrecognised;
#[doc(hidden)]
pub mod wildcards;
mod workbook;
mod written;

pub use discover::{discover, discover_among, discover_with};
pub use discovery::{Discovery, Proposal};
#[doc(hidden)]
pub use intervals::Intervals;
#[doc(hidden)]
pub use labels::{LabelFile, LabelRow};
#[doc(hidden)]
pub use mapping::path_matches;
pub use mapping::{Column, ColumnSource, Mapping, Mappings, Mistake, TableFormat, table_limits};
pub use numbers::Numbers;
pub use read::{Outcome, ReadOptions};
pub use read_source::read;
pub use sheet::{Sheet, SheetRow};
pub use source::Source;
#[doc(hidden)]
pub use system_folders::is_system_folder;
