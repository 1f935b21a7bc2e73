//! Reads rows of a file's arrays: a few through the HDF5 library, and many on all threads without it.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use bytemuck::Pod;
use hdf5::{Dataset, H5Type};
use rayon::prelude::*;

use crate::output::lock;
use crate::{Cause, RawArray};

/// Listing an array's chunks pays off from this many bytes on, 16 chunks.
const MANY_BYTES: usize = 4 << 20;

/// A second handle on an HDF5 file. It stays with that file when a run replaces it.
#[derive(Debug)]
pub(crate) struct RowReader(Mutex<File>);

impl RowReader {
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        Ok(Self(Mutex::new(File::open(path)?)))
    }

    /// Some rows of an array, row-major. `channels` is its second dimension, if it should have one.
    pub(crate) fn read<T: H5Type + Pod + Send + Sync>(
        &self,
        dataset: &Dataset,
        channels: Option<usize>,
        rows: Range<usize>,
    ) -> Result<Vec<T>, Cause> {
        let is_many =
            rows.len().saturating_mul(channels.unwrap_or(1) * size_of::<T>()) >= MANY_BYTES;
        let shape = checked_shape(dataset, channels, &rows)?;
        // An array that was stored in another way, or is damaged, is left to the library.
        let array = is_many.then(|| RawArray::of(dataset, &shape).ok()).flatten();
        match array.and_then(|array| self.unpack(&array, rows.clone()).ok()) {
            Some(values) => Ok(values),
            None => read_rows(dataset, channels, rows),
        }
    }

    fn unpack<T: Pod + Send + Sync>(
        &self,
        array: &RawArray<T>,
        rows: Range<usize>,
    ) -> io::Result<Vec<T>> {
        let (width, chunk_rows) = (array.width, array.chunk_rows);
        let mut values = vec![T::zeroed(); rows.len() * width];
        let (first, skipped) = (rows.start / chunk_rows, rows.start % chunk_rows);
        let (head, rest) = values.split_at_mut((chunk_rows - skipped).min(rows.len()) * width);
        let fill = |index: usize, skipped: usize, target: &mut [T]| {
            let packed = array.packed(&lock(&self.0), index)?;
            let chunk = array.unpacked(packed.as_deref())?;
            target.copy_from_slice(&chunk[skipped * width..][..target.len()]);
            Ok::<_, io::Error>(())
        };
        fill(first, skipped, head)?;
        let later = rest.par_chunks_mut(chunk_rows * width).enumerate();
        later.try_for_each(|(index, target)| fill(first + 1 + index, 0, target))?;
        Ok(values)
    }
}

/// As [`RowReader::read`], always through the library.
pub(crate) fn read_rows<T: H5Type>(
    dataset: &Dataset,
    channels: Option<usize>,
    rows: Range<usize>,
) -> Result<Vec<T>, Cause> {
    checked_shape(dataset, channels, &rows)?;
    Ok(match channels {
        _ if rows.is_empty() => Vec::new(),
        None => dataset.read_slice_1d(rows)?.into_raw_vec_and_offset().0,
        Some(_) => dataset.read_slice_2d((rows, ..))?.into_raw_vec_and_offset().0,
    })
}

fn checked_shape(
    dataset: &Dataset,
    channels: Option<usize>,
    rows: &Range<usize>,
) -> Result<Vec<usize>, Cause> {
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
    Ok(shape)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chunks::{Layout, Packed};

    #[test]
    fn any_rows_are_the_same_with_and_without_the_library() {
        let folder = tempfile::tempdir().unwrap();
        let (path, rows) = (folder.path().join("file.h5"), 100_000);
        // The second and third chunks hold only the fill value, and are not stored.
        let values: Vec<u16> = (0..4 * rows)
            .map(|at| if (131_072..393_216).contains(&at) { 7 } else { at as u16 })
            .collect();
        let file = hdf5::File::create(&path).unwrap();
        Packed::new(&values, Layout::new(&[rows, 4], 7)).write(&file, "array").unwrap();
        file.close().unwrap();

        let dataset = hdf5::File::open(&path).unwrap().dataset("array").unwrap();
        let (reader, array) =
            (RowReader::open(&path).unwrap(), RawArray::<u16>::of(&dataset, &[rows, 4]).unwrap());
        for wanted in [0..rows, 1..2, 32_767..32_769, 32_768..65_536, 40_000..rows - 1] {
            let expected = &values[4 * wanted.start..4 * wanted.end];
            assert_eq!(reader.unpack(&array, wanted.clone()).unwrap(), expected);
            assert_eq!(read_rows::<u16>(&dataset, Some(4), wanted).unwrap(), expected);
        }
    }
}
