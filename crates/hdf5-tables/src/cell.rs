//! The kinds of value that a file can hold, and how their bytes become a column.

use hdf5::types::EnumMember;
use instep_ingest::Column;

use super::element::Elements;
use super::limits;

/// How one value is stored.
pub(crate) enum Cell {
    Integer(Number),
    Float(Number),
    /// An enumeration. It reads as its names, since `RIGHT` may well be 0.
    Named(Number, Vec<EnumMember>),
    /// Text of this many bytes, padded.
    Text(usize),
    /// Text of any length.
    Pointer,
    /// Bytes of any length.
    Bytes,
    /// Neither a number nor text.
    Other,
}

#[derive(Clone, Copy)]
pub(crate) struct Number {
    /// From 1 to 8.
    pub(crate) bytes: usize,
    /// How many of its bits count, as 12 do for some converters. At least 1.
    pub(crate) precision: usize,
    /// The bits of padding below those. Together they fit in its bytes.
    pub(crate) offset: usize,
    pub(crate) is_signed: bool,
    pub(crate) is_big_endian: bool,
}

impl Cell {
    /// The room that it takes in its element.
    pub(crate) fn bytes(&self) -> usize {
        match self {
            Self::Integer(number) | Self::Float(number) | Self::Named(number, _) => number.bytes,
            Self::Text(bytes) => *bytes,
            Self::Pointer => size_of::<usize>(),
            Self::Bytes => size_of::<hdf5_sys::h5t::hvl_t>(),
            Self::Other => 0,
        }
    }

    pub(crate) fn is_number(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::Float(_))
    }

    pub(crate) fn is_readable(&self) -> bool {
        !matches!(self, Self::Bytes | Self::Other)
    }
}

/// One `field` of these elements, unless it is neither a number nor text.
pub(crate) fn column(
    read: &Elements,
    field: usize,
    elements: impl Iterator<Item = usize>,
) -> Option<Column> {
    let values = read.values(field, elements);
    Some(match &read.element().fields()[field].cell {
        Cell::Integer(number) => {
            Column::Integer(values.map(|value| number.integer(value)).collect())
        }
        Cell::Float(number) => Column::Float(values.map(|value| number.float(value)).collect()),
        Cell::Named(number, members) => {
            let mask = u64::MAX >> (64 - 8 * number.bytes);
            let name = |bits| members.iter().find(|member| member.value & mask == bits);
            let names = values.map(|value| name(number.bits(value)).map(|m| kept(&m.name)));
            Column::Text(names.map(Option::unwrap_or_default).collect())
        }
        Cell::Text(_) | Cell::Pointer => Column::Text(values.map(text).collect()),
        Cell::Bytes | Cell::Other => return None,
    })
}

/// Every value of these elements as text, with numbers exact.
pub(crate) fn texts(read: &Elements) -> Option<Vec<String>> {
    (read.element().fields().len() == 1).then(|| texts_of(read, 0))?
}

/// The same of one field.
pub(crate) fn texts_of(read: &Elements, field: usize) -> Option<Vec<String>> {
    match column(read, field, 0..read.len())? {
        Column::Float(values) => Some(values.iter().map(f64::to_string).collect()),
        Column::Integer(values) => Some(values.iter().map(i64::to_string).collect()),
        Column::Text(values) => Some(values),
        _ => None,
    }
}

/// Text up to its padding. What is not UTF-8 is taken for Latin-1, in which `µ` and `²` come.
pub(crate) fn text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii_end();
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
    }
}

/// One row's copy of a name that many rows can share.
pub(crate) fn kept(name: &str) -> String {
    name[..name.floor_char_boundary(limits::TEXT_BYTES)].to_owned()
}

impl Number {
    fn bits(self, value: &[u8]) -> u64 {
        let bits = match *value {
            [a, b, c, d, e, f, g, h] => u64::from_le_bytes([a, b, c, d, e, f, g, h]),
            [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
            _ => value.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)),
        };
        if self.is_big_endian { bits.swap_bytes() >> (64 - 8 * self.bytes) } else { bits }
    }

    /// No count or time is beyond `i64`, so such a value is a marker for a missing one.
    fn integer(self, value: &[u8]) -> i64 {
        let unused = 64 - self.precision;
        let at_top = self.bits(value) << (unused - self.offset);
        match self.is_signed {
            true => at_top.cast_signed() >> unused,
            false => (at_top >> unused).try_into().unwrap_or(Column::MISSING),
        }
    }

    fn float(self, value: &[u8]) -> f64 {
        let bits = self.bits(value);
        match self.bytes {
            8 => f64::from_bits(bits),
            4 => f32::from_bits(bits as u32).into(),
            _ => half::f16::from_bits(bits as u16).to_f64(),
        }
    }
}
