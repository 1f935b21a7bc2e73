//! The few kinds of NumPy array that the sessions with real clocks are stored as.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use zip::ZipArchive;

/// A file that `numpy.savez` or `numpy.savez_compressed` wrote.
pub(crate) struct Npz(ZipArchive<File>);

impl Npz {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Ok(Self(ZipArchive::new(File::open(path)?).context("it is not an .npz archive")?))
    }

    /// The rows of an array of integers that has `N` columns.
    pub(crate) fn rows<const N: usize>(&mut self, name: &str) -> Result<Vec<[i64; N]>> {
        self.read(name, |array| array.rows())
    }

    /// An array that is one string.
    pub(crate) fn text(&mut self, name: &str) -> Result<String> {
        self.read(name, |array| array.text())
    }

    fn read<T>(&mut self, name: &str, convert: impl Fn(Array) -> Result<T>) -> Result<T> {
        let mut read = || {
            let mut bytes = Vec::new();
            self.0.by_name(&format!("{name}.npy"))?.read_to_end(&mut bytes)?;
            convert(Array::parse(&bytes).context("its header is not that of .npy version 1")?)
        };
        read().with_context(|| format!("cannot read the array {name}"))
    }
}

struct Array<'a> {
    /// NumPy's name for the type of an element, such as `<i2`.
    element: &'a str,
    is_by_columns: bool,
    shape: Vec<usize>,
    data: &'a [u8],
}

impl<'a> Array<'a> {
    fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (length, rest) = bytes.strip_prefix(b"\x93NUMPY\x01\x00")?.split_first_chunk()?;
        let (header, data) = rest.split_at_checked(u16::from_le_bytes(*length).into())?;
        let header = str::from_utf8(header).ok()?;
        let between = |key, end: char| Some(header.split_once(key)?.1.split_once(end)?.0);
        let sizes = between("'shape': (", ')')?.split([',', ' ']).filter(|size| !size.is_empty());
        Some(Self {
            element: between("'descr': '", '\'')?,
            is_by_columns: between("'fortran_order': ", ',')? == "True",
            shape: sizes.map(|size| size.parse().ok()).collect::<Option<_>>()?,
            data,
        })
    }

    fn rows<const N: usize>(&self) -> Result<Vec<[i64; N]>> {
        let values: Vec<i64> = match self.element {
            "<i2" => self.elements(|bytes| i16::from_le_bytes(bytes).into()),
            "<i4" => self.elements(|bytes| i32::from_le_bytes(bytes).into()),
            "<i8" => self.elements(i64::from_le_bytes),
            other => bail!("its type is {other}: save it as int16, int32 or int64"),
        };
        let count = values.len() / N;
        ensure!(
            self.shape == [count, N] || (N == 1 && self.shape == [count]),
            "its shape is {:?} and it holds {} values, where rows of {N} are needed",
            self.shape,
            values.len()
        );
        let at =
            |row, column| if self.is_by_columns { column * count + row } else { row * N + column };
        Ok((0..count).map(|row| std::array::from_fn(|column| values[at(row, column)])).collect())
    }

    fn text(&self) -> Result<String> {
        ensure!(self.element.starts_with("<U") && self.shape.is_empty(), "it is not one string");
        let characters = self.elements(|bytes| char::from_u32(u32::from_le_bytes(bytes)));
        characters.into_iter().collect::<Option<_>>().context("it is not Unicode")
    }

    fn elements<T, const SIZE: usize>(&self, convert: impl Fn([u8; SIZE]) -> T) -> Vec<T> {
        self.data.as_chunks().0.iter().copied().map(convert).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(element: &str, order: &str, shape: &str, count: i16) -> Result<Vec<[i64; 3]>> {
        let header =
            format!("{{'descr': '{element}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
        let data: Vec<u8> = (-1..count - 1).flat_map(i16::to_le_bytes).collect();
        let start = [&b"\x93NUMPY\x01\x00"[..], &(header.len() as u16).to_le_bytes()].concat();
        Array::parse(&[&start, header.as_bytes(), &data].concat()).unwrap().rows()
    }

    #[test]
    fn both_orders_give_rows() {
        assert_eq!(rows("<i2", "False", "(2, 3)", 6).unwrap(), [[-1, 0, 1], [2, 3, 4]]);
        assert_eq!(rows("<i2", "True", "(2, 3)", 6).unwrap(), [[-1, 1, 3], [0, 2, 4]]);
    }

    #[test]
    fn another_type_or_shape_and_a_cut_off_array_are_refused() {
        for (element, shape, count) in
            [("<f2", "(2, 3)", 6), (">i2", "(2, 3)", 6), ("<i2", "(3, 2)", 6), ("<i2", "(2, 3)", 5)]
        {
            assert!(rows(element, "False", shape, count).is_err(), "{element} {shape} {count}");
        }
    }
}
