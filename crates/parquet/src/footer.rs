//! The end of the file, which says what the columns are and where their pages lie.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use polars_parquet_format::thrift::protocol::TCompactInputProtocol;
use polars_parquet_format::{ColumnMetaData, FieldRepetitionType, FileMetaData, SchemaElement};
use serde_json::Value;

use crate::{damaged, limits, refusal, size};

/// A week of insoles in row groups of 100,000 has 2 MB.
const FOOTER_BYTES: usize = 64 << 20;

pub(crate) struct Footer {
    metadata: FileMetaData,
    pub(crate) leaves: Vec<Leaf>,
    pub(crate) rows: usize,
    /// Where the pages end.
    pub(crate) data_bytes: u64,
}

/// A column that holds values.
pub(crate) struct Leaf {
    /// `a.b` inside a structure.
    pub(crate) name: String,
    pub(crate) schema: SchemaElement,
    /// How many of it and the structures around it may be null. A value has this level.
    pub(crate) present_level: i16,
    pub(crate) is_in_list: bool,
}

impl Footer {
    pub(crate) fn read(file: &mut File) -> io::Result<Self> {
        const CUT_OFF: &str = "it does not end as Parquet does, so it was cut off or never closed";
        let mut tail = [0; 8];
        let tail_start = file.metadata()?.len().checked_sub(8).ok_or_else(|| refusal(CUT_OFF))?;
        file.seek(SeekFrom::Start(tail_start))?;
        file.read_exact(&mut tail)?;
        let [a, b, c, d, b'P', b'A', b'R', b'1'] = tail else { return Err(refusal(CUT_OFF)) };
        let length = u32::from_le_bytes([a, b, c, d]);
        let data_bytes =
            tail_start.checked_sub(length.into()).ok_or_else(|| damaged("its footer"))?;
        if length as usize > FOOTER_BYTES {
            return Err(refusal(format!(
                "its footer is over the limit of {} MB. Save it again with larger row groups",
                FOOTER_BYTES >> 20
            )));
        }
        let mut bytes = vec![0; length as usize];
        file.seek(SeekFrom::Start(data_bytes))?;
        file.read_exact(&mut bytes)?;
        let mut protocol = TCompactInputProtocol::new(&bytes[..], thrift_budget(bytes.len()));
        let metadata = FileMetaData::read_from_in_protocol(&mut protocol)
            .map_err(|_| damaged("its footer"))?;
        if metadata.encryption_algorithm.is_some() {
            return Err(refusal("it is encrypted. Save a copy that is not"));
        }

        let (mut elements, mut leaves) = (metadata.schema.iter(), Vec::new());
        let root = elements.next().ok_or_else(|| damaged("its footer"))?;
        for _ in 0..root.num_children.unwrap_or(0) {
            add_leaves(&mut elements, &[], &mut leaves)?;
        }
        let mut rows = 0usize;
        for group in &metadata.row_groups {
            rows = rows.saturating_add(size(group.num_rows)?);
            if group.columns.len() != leaves.len() {
                return Err(damaged("its footer"));
            }
        }
        if rows > limits::ROWS {
            return Err(refusal(format!("it has {rows} rows, and the limit is {}", limits::ROWS)));
        }
        if rows != size(metadata.num_rows)? {
            return Err(damaged("its footer"));
        }
        Ok(Self { metadata, leaves, rows, data_bytes })
    }

    /// The part of one column that is in a row group, and its number of rows.
    pub(crate) fn chunk(
        &self,
        group: usize,
        column: usize,
    ) -> io::Result<(&ColumnMetaData, usize)> {
        let group = self.metadata.row_groups.get(group).ok_or_else(|| damaged("its footer"))?;
        let chunk = &group.columns[column];
        if chunk.file_path.as_ref().is_some_and(|path| !path.is_empty()) {
            return Err(refusal(
                "it is stored in another file, and nothing outside this one is read",
            ));
        }
        Ok((chunk.meta_data.as_ref().ok_or_else(|| damaged("its footer"))?, size(group.num_rows)?))
    }

    /// A value of the file's metadata, or of a pandas frame's `attrs`.
    pub(crate) fn attribute(&self, name: &str) -> Option<String> {
        let pairs = self.metadata.key_value_metadata.as_ref()?;
        let find =
            |key: &str| pairs.iter().find(|p| p.key.eq_ignore_ascii_case(key))?.value.clone();
        find(name).or_else(|| {
            let attributes: Value = serde_json::from_str(&find("PANDAS_ATTRS")?).ok()?;
            match attributes.as_object()?.iter().find(|(key, _)| key.eq_ignore_ascii_case(name))?.1
            {
                Value::String(text) => Some(text.clone()),
                Value::Number(number) => Some(number.to_string()),
                _ => None,
            }
        })
    }
}

/// What Thrift may allocate for a message of `bytes`. It counts 8 for each item of a list, which
/// can take 1.
pub(crate) fn thrift_budget(bytes: usize) -> usize {
    4 * bytes + 4096
}

/// The schema is a tree, listed depth first.
fn add_leaves<'a>(
    elements: &mut impl Iterator<Item = &'a SchemaElement>,
    parents: &[&'a SchemaElement],
    leaves: &mut Vec<Leaf>,
) -> io::Result<()> {
    let element = elements.next().ok_or_else(|| damaged("its footer"))?;
    if leaves.len() >= limits::COLUMNS || parents.len() >= limits::DEPTH {
        return Err(refusal(format!(
            "it has more than {} columns, or structures more than {} deep, which are the limits",
            limits::COLUMNS,
            limits::DEPTH
        )));
    }
    // Each column in a structure repeats the structure's name.
    if element.name.len() > limits::TEXT_BYTES {
        let limit = limits::TEXT_BYTES;
        return Err(refusal(format!("a column's name is longer than the limit of {limit} bytes")));
    }
    let path = [parents, &[element]].concat();
    if element.type_.is_none() {
        let children = 0..element.num_children.unwrap_or(0);
        return children.into_iter().try_for_each(|_| add_leaves(elements, &path, leaves));
    }
    let count = |kind| path.iter().filter(|part| part.repetition_type == Some(kind)).count();
    leaves.push(Leaf {
        name: path.iter().map(|part| part.name.as_str()).collect::<Vec<_>>().join("."),
        schema: element.clone(),
        present_level: count(FieldRepetitionType::OPTIONAL) as i16,
        is_in_list: count(FieldRepetitionType::REPEATED) > 0,
    });
    Ok(())
}
