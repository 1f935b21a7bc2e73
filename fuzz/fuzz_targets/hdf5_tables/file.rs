//! Writes the HDF5 file that a few bytes describe. `make_seeds.py` has examples.
//!
//! Each record is a kind, a path, and then for a link its target, or else a type, a shape, a shape
//! of chunks and the content. What the library refuses is left out.

use std::ffi::CString;
use std::path::Path;

use hdf5::plist::DatasetCreate;
use hdf5::{Attribute, Dataset, Dataspace, File, Location, from_id, h5check};
use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5s::H5S_ALL;
use hdf5_sys::{h5a, h5d, h5o};

use crate::datatype::Kind;

/// ASCII's marks between records, and between their fields.
const RECORD_END: u8 = 0x1e;
const FIELD_END: u8 = 0x1f;
const MOST_RECORDS: usize = 40;

/// Larger datasets are declared, but not written.
const MOST_WRITTEN_BYTES: usize = 16 << 10;

pub fn write(path: &Path, description: &[u8]) {
    let file = File::create(path).expect("room on disk");
    for record in description.split(|&byte| byte == RECORD_END).take(MOST_RECORDS) {
        _ = add(&file, &Vec::from_iter(record.splitn(6, |&byte| byte == FIELD_END)));
    }
}

fn add(file: &File, fields: &[&[u8]]) -> hdf5::Result<()> {
    let field = |at: usize| fields.get(at).copied().unwrap_or_default();
    let text = |at: usize| String::from_utf8_lossy(field(at));
    let (path, content) = (text(1), field(5));
    match field(0) {
        b"G" => return file.create_group(&path).map(drop),
        b"S" => return file.link_soft(&text(2), &path),
        b"H" => return file.link_hard(&text(2), &path),
        b"X" => return file.link_external("absent.h5", &text(2), &path),
        b"A" | b"D" | b"Z" => {}
        _ => return Ok(()),
    }
    let kind = Kind::parse(&mut field(2), content.len(), 0)?;
    let (shape, chunk) = (numbers(&text(3)), numbers(&text(4)));
    let bytes = |shape: &[usize]| shape.iter().fold(kind.bytes(), |all, &n| all.saturating_mul(n));
    let is_small = bytes(&shape) <= MOST_WRITTEN_BYTES && bytes(&chunk) <= MOST_WRITTEN_BYTES;
    let pointed = CString::new(content.split(|&byte| byte == 0).next().unwrap_or_default());
    let pointed = pointed.expect("it has no zero");
    let values = kind.filled(if is_small { bytes(&shape) } else { 0 }, content, &pointed);
    let space = Dataspace::try_new(shape)?;
    let (kind, space, buffer) = (kind.datatype.id(), space.id(), values.as_ptr().cast());
    let name = |name: &str| CString::new(name).map_err(|_| "a name has a zero");

    // SAFETY: There is one thread. Each new identifier goes to one owner. `values` is empty, or has
    // an element for each place in `space`, and what its pointers lead to outlives it.
    unsafe {
        if field(0) == b"A" {
            let (owner, own) = path.rsplit_once('@').filter(|_| is_small).ok_or("no attribute")?;
            let owner = h5o::H5Oopen(file.id(), name(owner)?.as_ptr(), H5P_DEFAULT);
            let (owner, own): (Location, _) = (from_id(h5check(owner)?)?, name(own)?);
            let made =
                h5a::H5Acreate2(owner.id(), own.as_ptr(), kind, space, H5P_DEFAULT, H5P_DEFAULT);
            let attribute: Attribute = from_id(h5check(made)?)?;
            if !values.is_empty() {
                h5check(h5a::H5Awrite(attribute.id(), kind, buffer))?;
            }
            return Ok(());
        }
        let mut creation = DatasetCreate::build();
        if !chunk.is_empty() {
            creation.chunk(chunk);
        }
        if field(0) == b"Z" {
            creation.deflate(1);
        }
        let (creation, path, usual) = (creation.finish()?, name(&path)?, H5P_DEFAULT);
        let made =
            h5d::H5Dcreate2(file.id(), path.as_ptr(), kind, space, usual, creation.id(), usual);
        let dataset: Dataset = from_id(h5check(made)?)?;
        if !values.is_empty() {
            h5check(h5d::H5Dwrite(dataset.id(), kind, H5S_ALL, H5S_ALL, usual, buffer))?;
        }
    }
    Ok(())
}

/// The lengths of up to three axes.
fn numbers(text: &str) -> Vec<usize> {
    let lengths = text.split(',').filter_map(|number| number.parse::<u32>().ok());
    lengths.take(3).map(|length| length as usize).collect()
}
