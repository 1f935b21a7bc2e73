//! Tables in other people's HDF5 files, as columns for a mapping; other programs may build on it.
//! `docs/tables.md` lists the layouts.
//!
//! `plain` and `pandas` work out which `array` holds each column, and `table` reads them in blocks.
//! Every object is opened through `confined`, so that no file can have another read in its place.

mod array;
mod attributes;
mod cell;
mod confined;
mod element;
mod pandas;
mod pickle;
mod plain;
mod table;

use std::io;
use std::path::Path;

use hdf5::{File, Group};
use instep_ingest::{ColumnSource, TableFormat};

use confined::Node;
use table::{OpenTable, TableLayout};

/// HDF5 files as h5py, pandas, MATLAB and R write them.
#[derive(Debug, Clone, Copy, Default)]
pub struct Hdf5Tables;

/// The limits on any table, and those of HDF5 alone. `docs/tables.md` lists them.
mod limits {
    pub(super) use instep_ingest::table_limits::*;

    pub(super) const OBJECTS: usize = 10_000;
    /// An attribute, a list of names, or one row.
    pub(super) const SMALL_BYTES: usize = 1 << 20;
    /// Deflate packs by 1032 to 1 at best, so a dataset beyond this is mostly not in the file.
    pub(super) const EXPANSION: u64 = 2000;
}

/// How many tables a message lists.
const MOST_LISTED: usize = 12;

impl TableFormat for Hdf5Tables {
    fn name(&self) -> &'static str {
        "HDF5"
    }

    fn recognises(&self, first_bytes: &[u8]) -> bool {
        // The signature is at the start, or after a user block of 512 bytes, 1024 and so on, as in a
        // MAT-file of version 7.3.
        let places = [0].into_iter().chain((9..usize::BITS).map(|power| 1 << power));
        let mut starts = places.map_while(|place| first_bytes.get(place..));
        starts.any(|bytes| bytes.starts_with(b"\x89HDF\r\n\x1a\n"))
    }

    fn datasets(&self, file: &Path) -> io::Result<Vec<String>> {
        tables_in(&open_file(file)?)
    }

    fn open(&self, file: &Path, dataset: Option<&str>) -> io::Result<Box<dyn ColumnSource>> {
        let file = open_file(file)?;
        let path = match dataset {
            Some(path) => format!("/{}", path.replace('\\', "/").trim_matches('/')),
            None => match &tables_in(&file)?[..] {
                [only] => only.clone(),
                [] => return Err(refusal("it holds no table")),
                all => {
                    let all = listed(all);
                    return Err(refusal(format!("it holds {all}. Choose one with `dataset`")));
                }
            },
        };
        let table = match confined::open(&file, &path)? {
            Some(Node::Dataset(dataset)) => plain::dataset(&file, &path, dataset)?,
            Some(Node::Group(group)) if pandas::wrote(&group) => pandas::table(&group)?,
            Some(Node::Group(group)) => plain::group(&group)?,
            None => TableLayout::default(),
        };
        if table.is_empty() {
            let all = listed(&tables_in(&file)?);
            return Err(refusal(format!("it has no table {path:?}, but holds {all}")));
        }
        Ok(Box::new(OpenTable::new(file, path, table)?))
    }
}

fn open_file(path: &Path) -> io::Result<File> {
    // The system's own error says more than the library's, and has no path in it.
    std::fs::File::open(path)?;
    if path.to_str().is_none() {
        return Err(refusal("its path is not UTF-8, as HDF5 needs. Rename the file or its folder"));
    }
    confined::load_no_plugins()?;
    // Locks fail on many network drives, and we only read.
    let opened = File::with_options().with_fapl(|access| access.file_locking(false)).open(path);
    opened.map_err(|error| {
        let cause = error.to_string().replace(&*path.to_string_lossy(), "the file");
        refusal(format!("HDF5 reports: {cause}"))
    })
}

/// The path of each table, in order of name.
fn tables_in(file: &File) -> io::Result<Vec<String>> {
    let mut search = Search::default();
    search.visit(file, "", 0)?;
    search.tables.sort();
    match search.refused {
        Some(error) if search.tables.is_empty() => Err(error),
        _ => Ok(search.tables),
    }
}

#[derive(Default)]
struct Search {
    tables: Vec<String>,
    /// Links can lead to a group twice, or in a circle.
    seen: Vec<hdf5::LocationToken>,
    objects: usize,
    /// Why the first object that was passed over could not be opened.
    refused: Option<io::Error>,
}

impl Search {
    fn visit(&mut self, group: &Group, path: &str, depth: usize) -> io::Result<()> {
        let token = group.loc_info().map_err(reported)?.token;
        if self.seen.contains(&token) {
            return Ok(());
        }
        self.seen.push(token);
        self.objects = self.objects.saturating_add(group.len() as usize);
        if self.objects > limits::OBJECTS || depth > limits::DEPTH {
            return Err(refusal(format!(
                "it has more than {} objects, or groups more than {} deep, which are the limits \
                 for a search. Name the table with `dataset`",
                limits::OBJECTS,
                limits::DEPTH
            )));
        }
        let own = if path.is_empty() { "/" } else { path }.to_owned();
        if pandas::wrote(group) {
            self.tables.push(own);
            return Ok(());
        }
        let members = plain::Members::of(group)?;
        let (is_table, datasets) = members.tables();
        self.tables.extend(is_table.then_some(own));
        self.tables.extend(datasets.iter().map(|name| format!("{path}/{name}")));
        self.refused = self.refused.take().or(members.refused.into_iter().next().map(|r| r.1));
        // MATLAB keeps the contents of cells in `#refs#`.
        for (name, below) in members.groups.iter().filter(|(name, _)| !name.starts_with('#')) {
            self.visit(below, &format!("{path}/{name}"), depth + 1)?;
        }
        Ok(())
    }
}

fn listed(tables: &[String]) -> String {
    let shown: Vec<_> = tables.iter().take(MOST_LISTED).map(|path| format!("{path:?}")).collect();
    match (tables.len(), shown.join(", ")) {
        (0, _) => "no other".to_owned(),
        (1, shown) => format!("the table {shown}"),
        (count, shown) if count <= MOST_LISTED => format!("the tables {shown}"),
        (count, shown) => format!("the tables {shown} and {} more", count - MOST_LISTED),
    }
}

/// An error that reads well after "It could not be read: ".
fn refusal(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

fn reported(error: hdf5::Error) -> io::Error {
    match instep_dayfile::Cause::from(error) {
        instep_dayfile::Cause::Io(error) => error,
        other => refusal(other.to_string()),
    }
}
