//! One dataset, seen as rows of elements.

use std::io;
use std::ops::Range;
use std::rc::Rc;

use hdf5::Dataset;
use hdf5::filters::Filter;

use super::element::{Element, Elements};
use super::{cell, confined, limits, refusal, reported};

/// An axis up to this long may be the columns, whatever the other is. No recording is so short.
pub(crate) const MOST_LIKE_COLUMNS: usize = 128;

/// What is read at once from a dataset whose chunks are smaller.
const READ_BYTES: usize = 4 << 20;

/// The same, in rows, for a narrow one. It keeps a look at the first rows quick.
const READ_ROWS: usize = 1 << 16;

/// A fill value of this size or more, such as -9999, marks a gap. A smaller one may be a sample too.
const LEAST_MARKER: f64 = 999.0;

pub(crate) struct Array {
    dataset: Dataset,
    /// For messages.
    pub(crate) name: String,
    pub(crate) element: Rc<Element>,
    shape: Vec<usize>,
    row_axis: usize,
}

impl Array {
    /// Its rows are along the first axis, unless the second is plainly the one of time.
    pub(crate) fn new(dataset: Dataset, name: &str) -> io::Result<Self> {
        let space = dataset.space().map_err(reported)?;
        let shape = if space.is_null() { vec![0] } else { space.shape() };
        let is_turned = matches!(shape[..], [a, b] if b > a && (b > MOST_LIKE_COLUMNS || a == 1));
        let element = Element::of(&dataset)?.into();
        Ok(Self { dataset, name: name.to_owned(), element, shape, row_axis: is_turned.into() })
    }

    /// Makes the axis of this length the columns, if there is one.
    pub(crate) fn turn_to(&mut self, lanes: usize) -> bool {
        if self.shape.len() == 2 && self.lanes() != lanes && self.rows() == lanes {
            self.row_axis = 1 - self.row_axis;
        }
        self.lanes() == lanes
    }

    pub(crate) fn set_rows_first(&mut self, is_first: bool) {
        self.row_axis = usize::from(!is_first && self.shape.len() == 2);
    }

    pub(crate) fn dataset(&self) -> &Dataset {
        &self.dataset
    }

    /// Whether it has one or two axes, and no third.
    pub(crate) fn is_flat(&self) -> bool {
        matches!(self.shape.len(), 1 | 2)
    }

    pub(crate) fn rows(&self) -> usize {
        self.shape.get(self.row_axis).copied().unwrap_or(1)
    }

    /// The number of elements in a row.
    pub(crate) fn lanes(&self) -> usize {
        if self.shape.len() == 2 { self.shape[1 - self.row_axis] } else { 1 }
    }

    /// The number that HDF5 gives where nothing was written, if it cannot be meant as a sample.
    pub(crate) fn gap_marker(&self) -> Option<f64> {
        if !matches!(self.element.fields(), [only] if only.name.is_empty() && only.cell.is_number())
        {
            return None;
        }
        let fill = self.dataset.dcpl().ok()?.get_fill_value_as::<f64>().ok()??;
        (fill.abs() >= LEAST_MARKER).then_some(fill)
    }

    /// Refuses what cannot be read, or only by filling the memory or the disk.
    pub(crate) fn check(&self) -> io::Result<()> {
        let name = &self.name;
        let filters = confined::filters_of(&self.dataset).map_err(reported)?;
        if let Some(filter) = filters.into_iter().find(|&id| !Filter::user(id, &[]).is_available())
        {
            return Err(refusal(format!(
                "{name:?} is compressed with {}, and only gzip and LZF are built in. Save it again \
                 with complib=\"zlib\" in pandas or compression=\"gzip\" in h5py",
                filter_name(filter)
            )));
        }
        if self.rows() > limits::ROWS {
            let (rows, limit) = (self.rows(), limits::ROWS);
            return Err(refusal(format!("{name:?} has {rows} rows, and the limit is {limit}")));
        }
        let (declared, stored) = (self.bytes() as u64, self.dataset.storage_size());
        // A damaged index can claim more than the file has.
        let stored = stored.min(self.dataset.file().map_err(reported)?.size());
        if declared > stored.saturating_mul(limits::EXPANSION) {
            return Err(refusal(format!(
                "{name:?} is declared as {declared} bytes, but {stored} are stored, so most of it \
                 was never written"
            )));
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.shape.iter().fold(self.element.bytes(), |bytes, &length| bytes.saturating_mul(length))
    }

    /// The rows and the lanes that are best read together: whole chunks, so that none is unpacked twice.
    pub(crate) fn tile(&self) -> (usize, usize) {
        let chunk = self.dataset.chunk().filter(|chunk| chunk.len() == self.shape.len());
        let along = |axis: usize| chunk.as_ref().and_then(|chunk| chunk.get(axis).copied());
        let unchunked_lanes = if self.row_axis == 0 { self.lanes() } else { 1 };
        let lanes = along(1 - self.row_axis).unwrap_or(unchunked_lanes).max(1);
        let chunk_rows = along(self.row_axis).unwrap_or(1).max(1);
        let row_bytes = self.lanes().max(1).saturating_mul(self.element.bytes());
        let wanted = (READ_BYTES / row_bytes).clamp(1, READ_ROWS);
        (wanted.next_multiple_of(chunk_rows), lanes)
    }

    /// Reads these rows of these lanes.
    pub(crate) fn read(&self, rows: Range<usize>, lanes: Range<usize>) -> io::Result<Tile> {
        let mut ranges = vec![rows.clone(), lanes.clone()];
        ranges.rotate_left(self.row_axis);
        ranges.truncate(self.shape.len());
        let elements =
            Elements::of_dataset(&self.dataset, &self.element, &ranges).map_err(|error| {
                let cause = reported(error);
                let place = format!("{:?} fails from row {} on", self.name, rows.start + 1);
                io::Error::new(cause.kind(), format!("{place}: {cause}"))
            })?;
        Ok(Tile { elements, rows, lanes, is_turned: self.row_axis == 1 })
    }

    /// Reads all of a small dataset.
    pub(crate) fn whole(&self) -> io::Result<Elements> {
        self.check()?;
        let chunk = self.dataset.chunk().unwrap_or_default();
        let chunk_bytes = chunk.iter().fold(self.element.bytes(), |b, &n| b.saturating_mul(n));
        if self.bytes() > limits::SMALL_BYTES
            || chunk_bytes > limits::HELD_BYTES
            || self.shape.len() > 2
        {
            return Err(refusal(format!("{:?} is over the limit of 1 MB for its kind", self.name)));
        }
        Ok(self.read(0..self.rows(), 0..self.lanes())?.elements)
    }

    /// All of a small dataset, as text.
    pub(crate) fn texts(&self) -> io::Result<Vec<String>> {
        let texts = cell::texts(&self.whole()?);
        texts.ok_or_else(|| refusal(format!("{:?} holds neither numbers nor text", self.name)))
    }
}

/// Some rows of some lanes, in memory.
pub(crate) struct Tile {
    pub(crate) elements: Elements,
    pub(crate) rows: Range<usize>,
    lanes: Range<usize>,
    is_turned: bool,
}

impl Tile {
    /// Which of its elements are these `rows` of one `lane`.
    pub(crate) fn indices(&self, rows: Range<usize>, lane: usize) -> impl Iterator<Item = usize> {
        let (row_step, lane_step) =
            if self.is_turned { (1, self.rows.len()) } else { (self.lanes.len(), 1) };
        let (first_row, start) = (self.rows.start, (lane - self.lanes.start) * lane_step);
        rows.map(move |row| start + (row - first_row) * row_step)
    }
}

/// The numbers are those of the HDF Group's register of filters.
fn filter_name(id: i32) -> String {
    let name = match id {
        4 => "SZIP",
        305 => "LZO",
        307 => "bzip2",
        32001 => "Blosc",
        32004 => "LZ4",
        32008 => "Bitshuffle",
        32013 => "ZFP",
        32015 => "Zstandard",
        32026 => "Blosc2",
        _ => return format!("filter {id}"),
    };
    name.to_owned()
}
