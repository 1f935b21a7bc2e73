//! Opens objects without leaving their file, which the `hdf5` crate cannot.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_uint, c_void};
use std::io;
use std::ptr::null_mut;

use hdf5::dataset::Layout;
use hdf5::sync::sync;
use hdf5::{
    Dataset, Group, Location, LocationType, MinorErrorCode, PropertyList, from_id, h5check,
};
use hdf5_sys::h5::herr_t;
use hdf5_sys::h5i::{H5Iinc_ref, hid_t};
use hdf5_sys::h5o;
use hdf5_sys::h5p::{
    H5Pcreate, H5Pget_external_count, H5Pget_filter2, H5Pget_nfilters, H5Pset_elink_cb,
};

use super::{refusal, reported};

/// An object whose content is in the file itself.
pub(crate) enum Node {
    Group(Group),
    Dataset(Dataset),
}

/// Opens the group or dataset at `path`, if there is one. This is the only way to an object, since
/// HDF5 has three ways of reading another file in its place.
pub(crate) fn open(parent: &Group, path: &str) -> io::Result<Option<Node>> {
    extern "C" fn refuse(
        _: *const c_char,
        _: *const c_char,
        _: *const c_char,
        _: *const c_char,
        _: *mut c_uint,
        _: hid_t,
        is_external: *mut c_void,
    ) -> herr_t {
        // SAFETY: This is the `bool` below, which outlives the list that holds the pointer.
        unsafe { is_external.cast::<bool>().write(true) };
        -1
    }
    let outside = |what: &str| {
        refusal(format!(
            "{path:?} is {what}, and nothing outside the file itself is read. Save a copy that \
             holds the samples"
        ))
    };
    let Ok(name) = CString::new(path) else { return Ok(None) };
    let mut is_external = false;
    // SAFETY: The lock is held. Each new identifier goes to one owner, which closes it; the group
    // or dataset gets a count of its own first.
    let opened = sync(|| unsafe {
        let access: PropertyList = from_id(h5check(H5Pcreate(*hdf5::globals::H5P_LINK_ACCESS))?)?;
        h5check(H5Pset_elink_cb(access.id(), Some(refuse), (&raw mut is_external).cast()))?;
        let object: Location =
            from_id(h5check(h5o::H5Oopen(parent.id(), name.as_ptr(), access.id()))?)?;
        let again = || h5check(H5Iinc_ref(object.id())).map(|_| object.id());
        Ok::<_, hdf5::Error>(match object.loc_type()? {
            LocationType::Group => Some(Node::Group(from_id(again()?)?)),
            LocationType::Dataset => Some(Node::Dataset(from_id(again()?)?)),
            _ => None,
        })
    });
    let node = match opened {
        Err(_) if is_external => return Err(outside("a link to another file")),
        Err(error) if is_missing(&error) => return Ok(None),
        other => other.map_err(reported)?,
    };
    // This comes before any look at its shape, for which a virtual dataset may open its sources.
    if let Some(Node::Dataset(dataset)) = &node {
        let creation = dataset.dcpl().map_err(reported)?;
        if creation.get_layout().map_err(reported)? == Layout::Virtual {
            return Err(outside("a virtual dataset, which stands for data in other files"));
        }
        // SAFETY: The lock is held, and the list is open.
        if sync(|| h5check(unsafe { H5Pget_external_count(creation.id()) })).map_err(reported)? > 0
        {
            return Err(outside("stored in another file"));
        }
    }
    Ok(node)
}

/// Whether a name leads nowhere, or round in a circle.
fn is_missing(error: &hdf5::Error) -> bool {
    let deepest = error.stack().and_then(|stack| stack.minor_codes().next_back());
    matches!(deepest, Some(MinorErrorCode::NotFound | MinorErrorCode::NLinks))
}

/// The numbers of a dataset's filters. The `hdf5` crate's own list panics on one with over 32
/// parameters, as N-bit has for a compound type.
pub(crate) fn filters_of(dataset: &Dataset) -> hdf5::Result<Vec<i32>> {
    let creation = dataset.dcpl()?;
    let id = creation.id();
    // SAFETY: The lock is held, and the list is open. Each of these pointers may be null.
    sync(|| unsafe {
        let filter = |index| {
            h5check(H5Pget_filter2(
                id,
                index,
                null_mut(),
                null_mut(),
                null_mut(),
                0,
                null_mut(),
                null_mut(),
            ))
        };
        (0..h5check(H5Pget_nfilters(id))? as c_uint).map(filter).collect()
    })
}

/// Keeps a file's filters from loading libraries, so that what can be read is the same on every host.
pub(crate) fn load_no_plugins() -> io::Result<()> {
    // `hdf5-sys` declares this with a pointer, where `H5PLpublic.h` has a number.
    unsafe extern "C" {
        fn H5PLset_loading_state(kinds: c_uint) -> herr_t;
    }
    // SAFETY: The lock is held, and the call takes a number.
    sync(|| h5check(unsafe { H5PLset_loading_state(0) })).map(drop).map_err(reported)
}
