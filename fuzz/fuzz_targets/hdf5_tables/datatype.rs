//! HDF5 types from a few letters, as in `{t:>l,acc:[3f,side:5,}`.

use std::ffi::{CStr, CString, c_char};

use hdf5::{Datatype, from_id, globals, h5check};
use hdf5_sys::h5t::{self, H5T_class_t, H5T_order_t, hvl_t};

/// One more level than Instep reads.
const DEEPEST: usize = 18;
const MOST_BYTES: usize = 8 << 10;

pub struct Kind {
    pub datatype: Datatype,
    /// Where an element points to text, and where to a list of bytes.
    pointers: Vec<(usize, Pointer)>,
}

#[derive(Clone, Copy)]
enum Pointer {
    Text,
    Bytes,
}

impl Kind {
    /// Takes one type off `letters`. A digit is text of that length, and `s` of `text_bytes`.
    pub fn parse(letters: &mut &[u8], text_bytes: usize, depth: usize) -> hdf5::Result<Self> {
        let letter = *letters.split_off_first().filter(|_| depth < DEEPEST).ok_or("no type")?;
        let mut pointers = Vec::new();
        // SAFETY: There is one thread. Each new identifier goes to one owner, and the library
        // copies the names and values that it is given.
        let datatype = unsafe {
            let owned = |id| from_id::<Datatype>(h5check(id)?);
            let copy = |id| owned(h5t::H5Tcopy(id));
            let text = |bytes| {
                let text = copy(*globals::H5T_C_S1)?;
                h5check(h5t::H5Tset_size(text.id(), bytes)).map(|_| text)
            };
            match letter {
                b'b' => copy(*globals::H5T_STD_I8LE)?,
                b'H' => copy(*globals::H5T_STD_U16LE)?,
                b'i' => copy(*globals::H5T_STD_I32LE)?,
                b'l' => copy(*globals::H5T_STD_I64LE)?,
                b'L' => copy(*globals::H5T_STD_U64LE)?,
                b'f' => copy(*globals::H5T_IEEE_F32LE)?,
                b'd' => copy(*globals::H5T_IEEE_F64LE)?,
                b't' => copy(*globals::H5T_STD_B8LE)?,
                b'o' => owned(h5t::H5Tcreate(H5T_class_t::H5T_OPAQUE, 3))?,
                b's' => text(text_bytes.max(1))?,
                b'1'..=b'9' => text(usize::from(letter - b'0'))?,
                b'v' => {
                    pointers.push((0, Pointer::Text));
                    text(h5t::H5T_VARIABLE)?
                }
                b'p' => {
                    pointers.push((0, Pointer::Bytes));
                    owned(h5t::H5Tvlen_create(*globals::H5T_STD_U8LE))?
                }
                b'>' => {
                    let inner = Self::parse(letters, text_bytes, depth + 1)?;
                    h5check(h5t::H5Tset_order(inner.datatype.id(), H5T_order_t::H5T_ORDER_BE))?;
                    return Ok(inner);
                }
                b'e' | b'?' => {
                    let base = Self::parse(letters, text_bytes, depth + 1)?;
                    let named = owned(h5t::H5Tenum_create(base.datatype.id()))?;
                    let names = if letter == b'e' { [c"L", c"R"] } else { [c"FALSE", c"TRUE"] };
                    for (value, name) in (0_u64..).zip(names) {
                        let value = (&raw const value).cast();
                        h5check(h5t::H5Tenum_insert(named.id(), name.as_ptr(), value))?;
                    }
                    named
                }
                b'[' => {
                    let count = letters.split_off_first().ok_or("no length")?.wrapping_sub(b'0');
                    let inner = Self::parse(letters, text_bytes, depth + 1)?;
                    for index in 0..usize::from(count) {
                        pointers.extend(inner.pointers_from(index * inner.bytes()));
                    }
                    owned(h5t::H5Tarray_create2(inner.datatype.id(), 1, &u64::from(count)))?
                }
                b'{' => {
                    let members = members(letters, text_bytes, depth + 1)?;
                    let bytes = members.iter().map(|(_, kind)| kind.bytes()).sum();
                    let compound = owned(h5t::H5Tcreate(H5T_class_t::H5T_COMPOUND, bytes))?;
                    let mut at = 0;
                    for (name, kind) in members {
                        let (name, inner) = (name.as_ptr(), kind.datatype.id());
                        h5check(h5t::H5Tinsert(compound.id(), name, at, inner))?;
                        pointers.extend(kind.pointers_from(at));
                        at += kind.bytes();
                    }
                    compound
                }
                _ => return Err("no such type".into()),
            }
        };
        let kind = Self { datatype, pointers };
        if kind.bytes() <= MOST_BYTES { Ok(kind) } else { Err("too large".into()) }
    }

    pub fn bytes(&self) -> usize {
        self.datatype.size()
    }

    /// Elements that repeat `content`. Their pointers lead to it as a list, and to `text`.
    pub fn filled(&self, bytes: usize, content: &[u8], text: &CStr) -> Vec<u8> {
        let mut values: Vec<u8> = content.iter().copied().cycle().take(bytes).collect();
        values.resize(bytes, 0);
        let list = hvl_t { len: content.len(), p: content.as_ptr().cast_mut().cast() };
        for element in values.chunks_exact_mut(self.bytes()) {
            for &(at, pointer) in &self.pointers {
                let place = element[at..].as_mut_ptr();
                // SAFETY: The type has a field of this kind here, within the element.
                unsafe {
                    match pointer {
                        Pointer::Text => {
                            place.cast::<*const c_char>().write_unaligned(text.as_ptr())
                        }
                        Pointer::Bytes => place.cast::<hvl_t>().write_unaligned(list),
                    }
                }
            }
        }
        values
    }

    fn pointers_from(&self, start: usize) -> impl Iterator<Item = (usize, Pointer)> {
        self.pointers.iter().map(move |&(at, pointer)| (start + at, pointer))
    }
}

/// Takes `name:type,` off `letters` up to a closing brace.
fn members(
    letters: &mut &[u8],
    text_bytes: usize,
    depth: usize,
) -> hdf5::Result<Vec<(CString, Kind)>> {
    let mut members = Vec::new();
    while let Some(end) = letters.iter().position(|byte| b":}".contains(byte)) {
        let (name, mark) = (&letters[..end], letters[end]);
        *letters = &letters[end + 1..];
        if mark == b'}' {
            break;
        }
        let name = CString::new(name).map_err(|_| "a name has a zero")?;
        members.push((name, Kind::parse(letters, text_bytes, depth)?));
        letters.split_off_first();
    }
    Ok(members)
}
