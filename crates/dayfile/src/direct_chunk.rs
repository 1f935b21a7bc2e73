//! The one call that the `hdf5` crate does not wrap.

#![allow(unsafe_code)]

use hdf5::Dataset;
use hdf5_sys::h5d::H5Dwrite_chunk;
use hdf5_sys::h5p::H5P_DEFAULT;

/// Stores `bytes`, to which all the dataset's filters have been applied, as the chunk that starts at `row`.
pub(crate) fn write_chunk(dataset: &Dataset, row: usize, bytes: &[u8]) -> hdf5::Result<()> {
    const MOST_DIMENSIONS: usize = 32;
    let mut offset = [0; MOST_DIMENSIONS];
    offset[0] = row as u64;
    hdf5::sync::sync(|| {
        // SAFETY: The library's lock is held, and the borrow keeps the dataset open. The library
        // reads one offset per dimension, of which it allows no more than `offset` holds, and
        // `bytes.len()` bytes. It keeps neither pointer.
        let status = unsafe {
            H5Dwrite_chunk(
                dataset.id(),
                H5P_DEFAULT,
                0,
                offset.as_ptr(),
                bytes.len(),
                bytes.as_ptr().cast(),
            )
        };
        hdf5::h5check(status).map(drop)
    })
}
