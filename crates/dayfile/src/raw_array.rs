//! Reads an array without the HDF5 library, which unpacks on one thread at a time.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use bytemuck::Pod;
use flate2::{Decompress, FlushDecompress, Status};
use hdf5::filters::Filter;
use hdf5::{Dataset, H5Type};

use crate::Cause;

/// Far more than any chunk that Instep writes, so that a damaged size asks for no more memory.
const MOST_CHUNK_BYTES: u64 = 64 << 20;

/// Where the chunks of one array lie in its file, and how they are packed.
#[derive(Debug)]
pub struct RawArray<T> {
    /// The number of values in a row.
    pub width: usize,
    /// The number of rows in a chunk.
    pub chunk_rows: usize,
    /// The bytes of each in the file; none for a chunk that holds only `fill`.
    chunks: Vec<Option<Range<u64>>>,
    fill: T,
    is_shuffled: bool,
}

impl<T: Pod> RawArray<T> {
    /// Refuses an array that is not stored as Instep stores it, or has another `shape`.
    pub(crate) fn of(dataset: &Dataset, shape: &[usize]) -> Result<Self, Cause>
    where
        T: H5Type,
    {
        let unusual = || Cause::Damaged(format!("{} is stored in another way", dataset.name()));
        let chunk = dataset.chunk().filter(|chunk| chunk.get(1..) == shape.get(1..));
        let chunk_rows = chunk.and_then(|chunk| chunk.first().copied()).ok_or_else(unusual)?;
        let is_shuffled = match dataset.filters()[..] {
            [Filter::Shuffle, Filter::Deflate(_)] => true,
            [Filter::Deflate(_)] => false,
            _ => return Err(unusual()),
        };
        let bytes = shape[1..]
            .iter()
            .fold(chunk_rows.saturating_mul(size_of::<T>()), |all, &n| all.saturating_mul(n));
        (1..=MOST_CHUNK_BYTES).contains(&(bytes as u64)).then_some(()).ok_or_else(unusual)?;
        let fill = dataset.dcpl()?.fill_value_as().ok_or_else(unusual)?;
        let mut is_usual = dataset.shape() == shape && dataset.dtype()?.is::<T>();
        let mut chunks = vec![None; shape[0].div_ceil(chunk_rows)];
        dataset.chunks_visit(|chunk| {
            match chunks.get_mut(chunk.offset[0] as usize / chunk_rows) {
                Some(place) if chunk.filter_mask == 0 && chunk.size <= MOST_CHUNK_BYTES => {
                    *place = Some(chunk.addr..chunk.addr + chunk.size);
                }
                _ => is_usual = false,
            }
            0
        })?;
        let width = shape[1..].iter().product();
        is_usual
            .then_some(Self { width, chunk_rows, chunks, fill, is_shuffled })
            .ok_or_else(unusual)
    }

    /// Where chunk `index` starts in the file, which tells it from all others; `None` if it is not stored.
    pub fn address(&self, index: usize) -> Option<u64> {
        Some(self.chunks.get(index)?.as_ref()?.start)
    }

    /// The values of chunk `index`, from the array's `file`. The last chunk is padded to full size.
    pub fn read_chunk(&self, file: &File, index: usize) -> io::Result<Vec<T>> {
        self.unpacked(self.packed(file, index)?.as_deref())
    }

    /// The bytes of chunk `index`, if it is stored.
    pub(crate) fn packed(&self, mut file: &File, index: usize) -> io::Result<Option<Vec<u8>>> {
        let Some(Some(place)) = self.chunks.get(index) else { return Ok(None) };
        let mut packed = vec![0; (place.end - place.start) as usize];
        file.seek(SeekFrom::Start(place.start))?;
        file.read_exact(&mut packed)?;
        Ok(Some(packed))
    }

    pub(crate) fn unpacked(&self, packed: Option<&[u8]>) -> io::Result<Vec<T>> {
        let count = self.chunk_rows * self.width;
        let Some(packed) = packed else { return Ok(vec![self.fill; count]) };
        let mut values = vec![T::zeroed(); count];
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut values);
        if self.is_shuffled {
            let mut planes = vec![0; bytes.len()];
            inflate(packed, &mut planes)?;
            match size_of::<T>() {
                2 => unshuffle::<2>(&planes, bytes),
                4 => unshuffle::<4>(&planes, bytes),
                8 => unshuffle::<8>(&planes, bytes),
                size => return Err(io::Error::other(format!("its values have {size} bytes"))),
            }
        } else {
            inflate(packed, bytes)?;
        }
        Ok(values)
    }
}

/// Fills all of `bytes`, and checks them against the checksum in `packed`.
fn inflate(packed: &[u8], bytes: &mut [u8]) -> io::Result<()> {
    let mut decoder = Decompress::new(true);
    match decoder.decompress(packed, bytes, FlushDecompress::Finish) {
        Ok(Status::StreamEnd) if decoder.total_out() == bytes.len() as u64 => Ok(()),
        _ => Err(io::Error::new(io::ErrorKind::InvalidData, "a chunk of it is damaged")),
    }
}

/// `planes` has the first byte of every value, then the second, and so on.
fn unshuffle<const SIZE: usize>(planes: &[u8], bytes: &mut [u8]) {
    let values = bytes.as_chunks_mut::<SIZE>().0;
    let count = values.len();
    let planes: [&[u8]; SIZE] = std::array::from_fn(|byte| &planes[byte * count..][..count]);
    for index in 0..count {
        for byte in 0..SIZE {
            values[index][byte] = planes[byte][index];
        }
    }
}
