//! Reads elements of a type that is only known when the file is, which the `hdf5` crate cannot.
//!
//! They are read as they are stored, so the library converts nothing, and `cell` decodes them.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_uint};
use std::io;
use std::ops::Range;
use std::rc::Rc;

use hdf5::sync::sync;
use hdf5::types::TypeDescriptor;
use hdf5::{Attribute, Container, Dataset, Dataspace, Datatype, Hyperslab, SliceOrIndex};
use hdf5::{from_id, h5check};
use hdf5_sys::h5::H5free_memory;
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5t::{self, H5T_class_t, H5T_order_t, H5T_sign_t};
use hdf5_sys::{h5a, h5d};

use super::cell::{Cell, Number, text};
use super::{limits, refusal, reported};

/// The type of the elements of a dataset or attribute, as a flat list of fields.
pub(crate) struct Element {
    datatype: Datatype,
    bytes: usize,
    fields: Vec<Field>,
}

/// One value in an element.
pub(crate) struct Field {
    /// Empty for a plain element, `a.b` inside compounds, and `a_1` inside arrays.
    pub(crate) name: String,
    /// The name of the outermost member that it is in.
    pub(crate) member: String,
    pub(crate) cell: Cell,
    offset: usize,
}

/// Elements that have been read, as they lie in memory.
pub(crate) struct Elements {
    element: Rc<Element>,
    space: Dataspace,
    bytes: Vec<u8>,
}

impl Element {
    pub(crate) fn of(container: &Container) -> io::Result<Self> {
        let datatype = container.dtype().map_err(reported)?;
        let mut fields = Vec::new();
        sync(|| flatten(&datatype, ("", ""), 0, 0, &mut fields)).map_err(reported)?;
        let bytes = datatype.size();
        let fits = |f: &Field| f.offset.checked_add(f.cell.bytes()).is_some_and(|end| end <= bytes);
        if fields.len() > limits::COLUMNS || bytes > limits::SMALL_BYTES {
            return Err(refusal(format!(
                "a row has more than {} fields or {} MB, which are the limits",
                limits::COLUMNS,
                limits::SMALL_BYTES >> 20
            )));
        }
        if bytes == 0 || !fields.iter().all(fits) {
            return Err(refusal("a field lies outside its row, so the file is damaged"));
        }
        Ok(Self { datatype, bytes, fields })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(crate) fn fields(&self) -> &[Field] {
        &self.fields
    }
}

/// Lists the fields of `datatype`, up to just past the limit. The lock must be held.
fn flatten(
    datatype: &Datatype,
    (name, member): (&str, &str),
    offset: usize,
    depth: usize,
    fields: &mut Vec<Field>,
) -> hdf5::Result<()> {
    let (id, bytes) = (datatype.id(), datatype.size());
    let joined = |mark: &str, part: &str| match name {
        "" => part.to_owned(),
        _ => format!("{name}{mark}{part}"),
    };
    // SAFETY: The caller holds the lock. Each query is of the class that it is for, and each new
    // identifier goes to one owner. A member's name is a C string, and ours to free.
    let cell = unsafe {
        let base = || from_id::<Datatype>(h5check(h5t::H5Tget_super(id))?);
        let number = |id: hid_t, is_signed: bool| {
            let precision = h5t::H5Tget_precision(id);
            let offset = usize::try_from(h5t::H5Tget_offset(id)).ok()?;
            let fits = precision > 0 && precision.saturating_add(offset) <= bytes.saturating_mul(8);
            let is_big_endian = h5t::H5Tget_order(id) == H5T_order_t::H5T_ORDER_BE;
            (fits && matches!(bytes, 1..=8)).then_some(Number {
                bytes,
                precision,
                offset,
                is_signed,
                is_big_endian,
            })
        };
        let integer = |id| number(id, h5t::H5Tget_sign(id) == H5T_sign_t::H5T_SGN_2);
        match h5t::H5Tget_class(id) {
            _ if depth > limits::DEPTH => None,
            H5T_class_t::H5T_INTEGER => integer(id).map(Cell::Integer),
            // PyTables stores a boolean so.
            H5T_class_t::H5T_BITFIELD => number(id, false).map(Cell::Integer),
            H5T_class_t::H5T_FLOAT => {
                let is_ieee =
                    matches!((bytes, h5t::H5Tget_ebias(id)), (2, 15) | (4, 127) | (8, 1023));
                number(id, true).filter(|n| is_ieee && n.precision == 8 * bytes).map(Cell::Float)
            }
            H5T_class_t::H5T_ENUM => {
                let base = base()?;
                let number = integer(base.id()).filter(|n| n.bytes == 1 || !n.is_big_endian);
                match datatype.to_descriptor() {
                    Ok(TypeDescriptor::Boolean) => number.map(Cell::Integer),
                    Ok(TypeDescriptor::Enum(names)) => {
                        number.map(|n| Cell::Named(n, names.members))
                    }
                    _ => None,
                }
            }
            H5T_class_t::H5T_STRING if h5t::H5Tis_variable_str(id) > 0 => Some(Cell::Pointer),
            H5T_class_t::H5T_STRING => Some(Cell::Text(bytes)),
            H5T_class_t::H5T_VLEN => {
                let base = base()?;
                (base.size() == 1 && h5t::H5Tget_class(base.id()) == H5T_class_t::H5T_INTEGER)
                    .then_some(Cell::Bytes)
            }
            H5T_class_t::H5T_ARRAY => {
                let base = base()?;
                for index in 0..bytes / base.size().max(1) {
                    if fields.len() > limits::COLUMNS {
                        break;
                    }
                    let (name, at) = (joined("_", &(index + 1).to_string()), index * base.size());
                    flatten(&base, (&name, member), offset.saturating_add(at), depth + 1, fields)?;
                }
                return Ok(());
            }
            H5T_class_t::H5T_COMPOUND => {
                for index in 0..h5check(h5t::H5Tget_nmembers(id))? as c_uint {
                    let pointer = h5t::H5Tget_member_name(id, index);
                    if pointer.is_null() {
                        return Err("a field has no name".into());
                    }
                    let own = text(CStr::from_ptr(pointer).to_bytes());
                    H5free_memory(pointer.cast());
                    let inner: Datatype = from_id(h5check(h5t::H5Tget_member_type(id, index))?)?;
                    let at = offset.saturating_add(h5t::H5Tget_member_offset(id, index));
                    let member = if depth == 0 { &own } else { member };
                    flatten(&inner, (&joined(".", &own), member), at, depth + 1, fields)?;
                }
                return Ok(());
            }
            _ => None,
        }
    };
    let cell = cell.unwrap_or(Cell::Other);
    fields.push(Field { name: name.to_owned(), member: member.to_owned(), cell, offset });
    Ok(())
}

impl Elements {
    /// Reads a box of `dataset`, given by a range on each of its axes, or all of a scalar one.
    pub(crate) fn of_dataset(
        dataset: &Dataset,
        element: &Rc<Element>,
        ranges: &[Range<usize>],
    ) -> hdf5::Result<Self> {
        let slices: Vec<SliceOrIndex> = ranges.iter().cloned().map(Into::into).collect();
        let selected = match ranges {
            [] => dataset.space()?,
            _ => dataset.space()?.select(Hyperslab::from(slices))?,
        };
        let shape: Vec<usize> = ranges.iter().map(Range::len).collect();
        let mut read = Self::zeroed(element, Dataspace::try_new(shape)?);
        let (kind, space) = (element.datatype.id(), read.space.id());
        let buffer = read.bytes.as_mut_ptr().cast();
        sync(|| {
            // SAFETY: The lock is held, and the buffer has room for `space` elements of `kind`.
            h5check(unsafe {
                h5d::H5Dread(dataset.id(), kind, space, selected.id(), H5P_DEFAULT, buffer)
            })
        })?;
        Ok(read)
    }

    /// Reads all of an attribute.
    pub(crate) fn of_attribute(attribute: &Attribute) -> io::Result<Self> {
        let (element, space) = (Element::of(attribute)?, attribute.space().map_err(reported)?);
        if space.size().saturating_mul(element.bytes) > limits::SMALL_BYTES {
            return Err(refusal("an attribute is over the limit of 1 MB"));
        }
        let mut read = Self::zeroed(&element.into(), space);
        let (kind, buffer) = (read.element.datatype.id(), read.bytes.as_mut_ptr().cast());
        if !read.bytes.is_empty() {
            // SAFETY: The lock is held, and the buffer has room for the attribute's own space.
            sync(|| h5check(unsafe { h5a::H5Aread(attribute.id(), kind, buffer) }))
                .map_err(reported)?;
        }
        Ok(read)
    }

    fn zeroed(element: &Rc<Element>, space: Dataspace) -> Self {
        let bytes = vec![0; space.size().saturating_mul(element.bytes)];
        Self { element: element.clone(), space, bytes }
    }

    pub(crate) fn len(&self) -> usize {
        self.bytes.len() / self.element.bytes
    }

    pub(crate) fn element(&self) -> &Element {
        &self.element
    }

    /// The bytes of one `field` in each of these elements. A pointer gives what it points to.
    pub(crate) fn values(
        &self,
        field: usize,
        elements: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = &[u8]> {
        let Field { cell, offset, .. } = &self.element.fields[field];
        let (stride, bytes) = (self.element.bytes, cell.bytes());
        elements.map(move |index| {
            let value = &self.bytes[index * stride + offset..][..bytes];
            // SAFETY: The library wrote this value for a field of this very type, so its pointer is
            // null or good, and it stays so until `self` is dropped.
            unsafe {
                match cell {
                    Cell::Pointer => {
                        let start = value.as_ptr().cast::<*const c_char>().read_unaligned();
                        if start.is_null() { &[] } else { CStr::from_ptr(start).to_bytes() }
                    }
                    Cell::Bytes => {
                        let list = value.as_ptr().cast::<h5t::hvl_t>().read_unaligned();
                        match list.p.is_null() {
                            true => &[],
                            false => std::slice::from_raw_parts(list.p.cast(), list.len),
                        }
                    }
                    _ => value,
                }
            }
        })
    }
}

impl Drop for Elements {
    fn drop(&mut self) {
        let may_point = |f: &Field| matches!(f.cell, Cell::Pointer | Cell::Bytes | Cell::Other);
        if !self.bytes.is_empty() && self.element.fields.iter().any(may_point) {
            let (kind, buffer) = (self.element.datatype.id(), self.bytes.as_mut_ptr().cast());
            // SAFETY: The lock is held. The buffer holds `space` elements of `kind`, each as the
            // library wrote it or all zero, and nothing borrows from it any more.
            sync(|| unsafe { h5t::H5Treclaim(kind, self.space.id(), H5P_DEFAULT, buffer) });
        }
    }
}
