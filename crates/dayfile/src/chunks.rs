//! Arrays in deflated chunks.
//!
//! HDF5 would compress on one thread, under its global lock. So chunks are compressed here, on
//! rayon, and the lock is only taken to store them. No rayon work starts while it is held: a thread
//! that waits for such work takes on other jobs, which may wait for the lock in turn.

use std::io;
use std::ops::Range;

use bytemuck::Pod;
use hdf5::{Dataset, Group, H5Type};
use instep_deflate::Encoder;
use rayon::prelude::*;

use crate::Cause;
use crate::direct_chunk::write_chunk;

/// A quarter of HDF5's smallest default chunk cache, so that reading in small slices stays quick.
const CHUNK_BYTES: usize = 256 * 1024;

/// Bounds the compressed data in memory, at 16 MB for each array being written.
const CHUNKS_AT_ONCE: usize = 64;

/// What the file says. It only matters to a program that adds to the array.
const DEFLATE_LEVEL: u8 = 1;

/// A trial packs one chunk, gathered from this many places so that rest and movement both count.
const TRIAL_STRETCHES: usize = 8;

/// An array, compressed for a day file. Making one takes no lock, so many can be made at once.
#[derive(Debug)]
pub struct Packed<T> {
    layout: Layout<T>,
    /// How many values it was made from.
    pub(crate) len: usize,
    chunks: Vec<Option<Vec<u8>>>,
}

impl Packed<f32> {
    /// A stream's row-major `values`.
    pub fn values(values: &[f32], channels: usize) -> Self {
        Self::new(values, Layout::new(&[values.len() / channels.max(1), channels], f32::NAN))
    }

    /// The bounds on a device's timing error.
    #[doc(hidden)]
    pub fn bounds(seconds: &[f32]) -> Self {
        Self::new(seconds, Layout::new(&[seconds.len()], f32::INFINITY))
    }
}

impl Packed<u16> {
    /// A stream's flags. They are mostly 0, so this is quick without rayon.
    pub fn flags(flags: &[u16]) -> Self {
        let (layout, mut packer) = (Layout::new(&[flags.len()], 0), Packer::new());
        let chunks = flags.chunks(layout.chunk_values()).map(|flags| packer.pack(&layout, flags));
        Self { len: flags.len(), chunks: chunks.collect(), layout }
    }
}

impl<T: H5Type + Pod + Send + Sync> Packed<T> {
    pub(crate) fn new(values: &[T], layout: Layout<T>) -> Self {
        let chunks = values.par_chunks(layout.chunk_values().max(1));
        let chunks = chunks.map_init(Packer::new, |packer, values| packer.pack(&layout, values));
        Self { len: values.len(), chunks: chunks.collect(), layout }
    }

    /// The memory that it takes.
    #[doc(hidden)]
    pub fn bytes(&self) -> usize {
        self.chunks.iter().flatten().map(Vec::len).sum()
    }

    pub(crate) fn rows(&self) -> usize {
        self.layout.shape[0]
    }

    pub(crate) fn write(&self, group: &Group, name: &str) -> Result<Dataset, Cause> {
        let dataset = self.layout.create(group, name)?;
        for (index, bytes) in self.chunks.iter().enumerate() {
            if let Some(bytes) = bytes {
                write_chunk(&dataset, index * self.layout.chunk_rows, bytes)?;
            }
        }
        Ok(dataset)
    }
}

/// How an array of shape `[rows]` or `[rows, channels]` is stored.
#[derive(Debug)]
pub(crate) struct Layout<T> {
    shape: Vec<usize>,
    chunk_rows: usize,
    /// Chunks that hold nothing else take no space.
    fill: T,
    shuffle: bool,
}

impl<T: H5Type + Pod + Send + Sync> Layout<T> {
    pub(crate) fn new(shape: &[usize], fill: T) -> Self {
        let width = shape[1..].iter().product::<usize>();
        let chunk_rows = (CHUNK_BYTES / size_of::<T>() / width.max(1)).min(shape[0]).max(1);
        Self { shape: shape.to_vec(), chunk_rows, fill, shuffle: true }
    }

    /// Shuffles only if a trial shows that the rows pack smaller so. Shuffling suits filtered
    /// signals, but a sensor's counts times a factor recur as whole values, which it tears apart.
    pub(crate) fn smallest_for(mut self, append: impl Append<T>) -> Result<Self, Cause> {
        let (rows, mut trial) = (self.shape[0], Vec::new());
        for start in (0..rows).step_by(rows.div_ceil(TRIAL_STRETCHES).max(1)) {
            append(start..rows.min(start + self.chunk_rows / TRIAL_STRETCHES), &mut trial)?;
        }
        let (mut encoder, trial) = (Encoder::default(), bytemuck::cast_slice(&trial));
        self.shuffle =
            encoder.encode_shuffled(trial, size_of::<T>()).len() <= encoder.encode(trial).len();
        Ok(self)
    }

    pub(crate) fn write(
        &self,
        group: &Group,
        name: &str,
        append: impl Append<T>,
    ) -> Result<Dataset, Cause> {
        let dataset = self.create(group, name)?;
        self.fill(&dataset, append)?;
        Ok(dataset)
    }

    /// Fills the array that [`Self::create`] made, a few chunks at a time.
    pub(crate) fn fill(&self, dataset: &Dataset, append: impl Append<T>) -> Result<(), Cause> {
        let rows = self.shape[0];
        let starts: Vec<usize> = (0..rows).step_by(self.chunk_rows).collect();
        for batch in starts.chunks(CHUNKS_AT_ONCE) {
            let pack = |(packer, values): &mut (Packer<T>, Vec<T>), &start: &usize| {
                values.clear();
                append(start..rows.min(start + self.chunk_rows), values)?;
                match values.len() == self.chunk_rows.min(rows - start) * self.width() {
                    true => Ok(packer.pack(self, values)),
                    false => {
                        Err(Cause::Unfit(format!("{} has rows of another width", dataset.name())))
                    }
                }
            };
            let packed: Vec<_> =
                batch.par_iter().map_init(|| (Packer::new(), Vec::new()), pack).collect();
            for (&start, bytes) in batch.iter().zip(packed) {
                if let Some(bytes) = bytes? {
                    write_chunk(dataset, start, &bytes)?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn create(&self, group: &Group, name: &str) -> Result<Dataset, Cause> {
        let chunk = [&[self.chunk_rows], &self.shape[1..]].concat();
        let builder = group.new_dataset::<T>().obj_track_times(false).fill_value(self.fill);
        let builder = match (self.shape[0], self.shuffle) {
            (0, _) => builder.no_chunk(),
            (_, true) => builder.chunk(chunk).shuffle().deflate(DEFLATE_LEVEL),
            (_, false) => builder.chunk(chunk).deflate(DEFLATE_LEVEL),
        };
        Ok(builder.shape(&self.shape[..]).create(name)?)
    }

    fn width(&self) -> usize {
        self.shape[1..].iter().product()
    }

    fn chunk_values(&self) -> usize {
        self.chunk_rows * self.width()
    }
}

/// A function that appends the values of some rows.
pub(crate) trait Append<T>: Fn(Range<usize>, &mut Vec<T>) -> io::Result<()> + Sync {}

impl<T, F: Fn(Range<usize>, &mut Vec<T>) -> io::Result<()> + Sync> Append<T> for F {}

struct Packer<T> {
    padded: Vec<T>,
    encoder: Encoder,
}

impl<T: H5Type + Pod + Send + Sync> Packer<T> {
    fn new() -> Self {
        Self { padded: Vec::new(), encoder: Encoder::default() }
    }

    /// A chunk as HDF5's own filters would store it, or nothing if it is all fill.
    fn pack(&mut self, layout: &Layout<T>, values: &[T]) -> Option<Vec<u8>> {
        let (mut bytes, size): (&[u8], _) = (bytemuck::cast_slice(values), size_of::<T>());
        let is_constant = bytes[size..] == bytes[..bytes.len() - size];
        if bytes.starts_with(bytemuck::bytes_of(&layout.fill)) && is_constant {
            return None;
        }
        if values.len() < layout.chunk_values() {
            // HDF5 stores the last chunk at full size too.
            values.clone_into(&mut self.padded);
            self.padded.resize(layout.chunk_values(), layout.fill);
            bytes = bytemuck::cast_slice(&self.padded);
        }
        Some(match layout.shuffle {
            true => self.encoder.encode_shuffled(bytes, size).to_vec(),
            false => self.encoder.encode(bytes).to_vec(),
        })
    }
}
