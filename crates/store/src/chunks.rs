//! Arrays in deflated chunks.
//!
//! HDF5 would compress on one thread, under its global lock. So chunks are compressed here, on
//! rayon, and the lock is only taken to store them. No rayon work starts while it is held: a thread
//! that waits for such work takes on other jobs, which may wait for the lock in turn.

use std::ops::Range;

use bytemuck::Pod;
use hdf5::{Dataset, Group, H5Type};
use libdeflater::{CompressionLvl, Compressor};
use rayon::prelude::*;

use crate::Cause;
use crate::direct_chunk::write_chunk;

/// A quarter of HDF5's smallest default chunk cache, so that reading in small slices stays quick.
const CHUNK_BYTES: usize = 256 * 1024;

/// Bounds the compressed data in memory, at 16 MB for each array being written.
const CHUNKS_AT_ONCE: usize = 64;

/// The fastest: compression takes most of the time that writing does.
const DEFLATE_LEVEL: u8 = 1;

/// A trial packs one chunk, gathered from this many places so that rest and movement both count.
const TRIAL_STRETCHES: usize = 8;

/// A dataset of shape `[rows]` or `[rows, channels]` that is yet to be filled.
pub(crate) struct Array<T> {
    pub(crate) dataset: Dataset,
    rows: usize,
    width: usize,
    chunk_rows: usize,
    fill: T,
    shuffle: bool,
}

impl<T: H5Type + Pod + Send + Sync> Array<T> {
    /// Chunks that hold nothing but `fill` will take no space.
    pub(crate) fn create(
        group: &Group,
        name: &str,
        shape: &[usize],
        fill: T,
    ) -> Result<Self, Cause> {
        Self::new(group, name, shape, fill, true)
    }

    /// Writes `values`, shuffled only if a trial shows that they pack smaller so. Shuffling suits
    /// filtered signals, but a sensor's counts times a factor recur as whole values, which it tears
    /// apart: on a real insole's acceleration it left 75% of the bytes, against 59% without.
    pub(crate) fn write_smallest(
        group: &Group,
        name: &str,
        shape: &[usize],
        fill: T,
        values: &[T],
    ) -> Result<(), Cause> {
        let mut packer = Packer::new();
        for stretch in values.chunks(values.len().div_ceil(TRIAL_STRETCHES).max(1)) {
            packer
                .chunk
                .extend(stretch.iter().take(CHUNK_BYTES / size_of::<T>() / TRIAL_STRETCHES));
        }
        let mut size =
            |shuffle| packer.pack(fill, shuffle).map(|bytes| bytes.map(|bytes| bytes.len()));
        let shuffle = size(true)? <= size(false)?;
        Self::new(group, name, shape, fill, shuffle)?.write(values)
    }

    fn new(
        group: &Group,
        name: &str,
        shape: &[usize],
        fill: T,
        shuffle: bool,
    ) -> Result<Self, Cause> {
        let (rows, width) = (shape[0], shape[1..].iter().product::<usize>());
        let chunk_rows = (CHUNK_BYTES / size_of::<T>() / width.max(1)).min(rows).max(1);
        let chunk = [&[chunk_rows], &shape[1..]].concat();
        let builder = group.new_dataset::<T>().obj_track_times(false).fill_value(fill);
        let builder = match (rows, shuffle) {
            (0, _) => builder.no_chunk(),
            (_, true) => builder.chunk(chunk).shuffle().deflate(DEFLATE_LEVEL),
            (_, false) => builder.chunk(chunk).deflate(DEFLATE_LEVEL),
        };
        Ok(Self {
            dataset: builder.shape(shape).create(name)?,
            rows,
            width,
            chunk_rows,
            fill,
            shuffle,
        })
    }

    /// Fills it from all its values, row-major.
    pub(crate) fn write(&self, values: &[T]) -> Result<(), Cause> {
        self.write_with(|range, chunk| chunk.extend_from_slice(&values[range]))
    }

    /// Fills it from a function that appends a range of its values to a chunk.
    pub(crate) fn write_with(
        &self,
        append: impl Fn(Range<usize>, &mut Vec<T>) + Sync,
    ) -> Result<(), Cause> {
        let Self { rows, width, chunk_rows, fill, shuffle, .. } = *self;
        let starts: Vec<usize> = (0..rows).step_by(chunk_rows).collect();
        for batch in starts.chunks(CHUNKS_AT_ONCE) {
            let packed: Vec<_> = (batch.par_iter())
                .map_init(Packer::new, |packer, &start| {
                    packer.chunk.clear();
                    append(start * width..rows.min(start + chunk_rows) * width, &mut packer.chunk);
                    // HDF5 stores the last chunk at full size too.
                    packer.chunk.resize(chunk_rows * width, fill);
                    packer.pack(fill, shuffle)
                })
                .collect();
            for (&start, bytes) in batch.iter().zip(packed) {
                if let Some(bytes) = bytes? {
                    write_chunk(&self.dataset, start, &bytes)?;
                }
            }
        }
        Ok(())
    }
}

struct Packer<T> {
    chunk: Vec<T>,
    shuffled: Vec<u8>,
    deflated: Vec<u8>,
    compressor: Compressor,
}

impl<T: Pod> Packer<T> {
    fn new() -> Self {
        let compressor =
            Compressor::new(CompressionLvl::new(DEFLATE_LEVEL.into()).unwrap_or_default());
        Self { chunk: Vec::new(), shuffled: Vec::new(), deflated: Vec::new(), compressor }
    }

    /// The chunk as HDF5's own filters would store it, or nothing if it is all `fill`.
    fn pack(&mut self, fill: T, shuffle: bool) -> Result<Option<Vec<u8>>, Cause> {
        if self.chunk.iter().all(|value| bytemuck::bytes_of(value) == bytemuck::bytes_of(&fill)) {
            return Ok(None);
        }
        let bytes: &[u8] = if shuffle {
            self.shuffled.resize(size_of_val(self.chunk.as_slice()), 0);
            for (place, plane) in self.shuffled.chunks_exact_mut(self.chunk.len()).enumerate() {
                for (byte, value) in plane.iter_mut().zip(&self.chunk) {
                    *byte = bytemuck::bytes_of(value)[place];
                }
            }
            &self.shuffled
        } else {
            bytemuck::cast_slice(&self.chunk)
        };
        self.deflated.resize(self.compressor.zlib_compress_bound(bytes.len()), 0);
        let size = (self.compressor.zlib_compress(bytes, &mut self.deflated))
            .map_err(|error| Cause::Unfit(format!("a chunk could not be compressed: {error}")))?;
        Ok(Some(self.deflated[..size].to_vec()))
    }
}

/// Some rows of an array, row-major. `channels` is its second dimension, if it should have one.
pub(crate) fn read_rows<T: H5Type>(
    dataset: &Dataset,
    channels: Option<usize>,
    rows: Range<usize>,
) -> Result<Vec<T>, Cause> {
    let shape = dataset.get_shape()?;
    let Some((&stored, _)) = shape.split_first().filter(|(_, rest)| *rest == channels.as_slice())
    else {
        return Err(Cause::Damaged(format!("{} has the wrong shape, {shape:?}", dataset.name())));
    };
    if rows.start > rows.end || rows.end > stored {
        let name = dataset.name();
        return Err(Cause::Unfit(format!(
            "rows {rows:?} were asked of {name}, which has {stored}"
        )));
    }
    Ok(match channels {
        _ if rows.is_empty() => Vec::new(),
        None => dataset.read_slice_1d(rows)?.into_raw_vec_and_offset().0,
        Some(_) => dataset.read_slice_2d((rows, ..))?.into_raw_vec_and_offset().0,
    })
}
