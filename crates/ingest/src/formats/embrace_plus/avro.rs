//! Avro records, read by the schema that their file carries.

use std::io::{self, Read};

use apache_avro::reader::datum::GenericDatumReader;
use apache_avro::types::Value;
use apache_avro::{Reader, Schema};
use flate2::bufread::DeflateDecoder;

pub(super) const MAGIC: &[u8] = b"Obj\x01";

pub(super) fn records(file: &[u8]) -> io::Result<impl Iterator<Item = io::Result<Value>>> {
    Ok(Reader::new(file).map_err(io::Error::other)?.map(|record| record.map_err(io::Error::other)))
}

/// The first record, at least as far as the field at `path`. Nothing if the schema has no such field.
///
/// Grouping a week's files only needs their first few bytes, so this tries not to decode the samples.
pub(super) fn first_record_up_to(file: &[u8], path: &[&str]) -> io::Result<Option<Value>> {
    let mut body = file;
    let mut schema = Reader::new(&mut body).map_err(io::Error::other)?.writer_schema().clone();
    if !cut_after(&mut schema, path) {
        return Ok(None);
    }
    let opening = deflated_opening(body, &schema);
    match opening.filter(|record| !Node::from(record).field("deviceSn").text().is_empty()) {
        Some(record) => Ok(Some(record)),
        None => records(file)?
            .next()
            .unwrap_or_else(|| Err(io::Error::other("it has no records")))
            .map(Some),
    }
}

/// Drops every field that follows the one at `path`, and says whether that exists.
fn cut_after(schema: &mut Schema, path: &[&str]) -> bool {
    let (Schema::Record(record), [name, deeper @ ..]) = (schema, path) else { return true };
    let Some(index) = record.fields.iter().position(|field| field.name == *name) else {
        return false;
    };
    record.fields.truncate(index + 1);
    cut_after(&mut record.fields[index].schema, deeper)
}

fn deflated_opening(mut block: &[u8], schema: &Schema) -> Option<Value> {
    let decode = |schema, mut bytes: &mut dyn Read| {
        GenericDatumReader::builder(schema).build().ok()?.read_value(&mut bytes).ok()
    };
    // A block opens with its number of records and its size.
    decode(&Schema::Long, &mut block)?;
    decode(&Schema::Long, &mut block)?;
    decode(schema, &mut DeflateDecoder::new(block))
}

/// A value that may be absent, since fields come and go between versions of the schema.
#[derive(Clone, Copy)]
pub(super) struct Node<'a>(&'a Value);

impl<'a> From<&'a Value> for Node<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Union(_, inner) => Self(inner),
            value => Self(value),
        }
    }
}

impl<'a> Node<'a> {
    pub(super) fn field(self, name: &str) -> Self {
        let Value::Record(fields) = self.0 else { return Self(&Value::Null) };
        fields
            .iter()
            .find(|field| field.0 == name)
            .map_or(Self(&Value::Null), |field| Self::from(&field.1))
    }

    pub(super) fn items(self) -> impl ExactSizeIterator<Item = Self> {
        let items: &[Value] = if let Value::Array(items) = self.0 { items } else { &[] };
        items.iter().map(Self::from)
    }

    pub(super) fn text(self) -> &'a str {
        if let Value::String(text) = self.0 { text } else { "" }
    }

    pub(super) fn integer(self) -> Option<i64> {
        match *self.0 {
            Value::Int(value) => Some(value.into()),
            Value::Long(value) | Value::TimestampMicros(value) | Value::TimestampNanos(value) => {
                Some(value)
            }
            _ => None,
        }
    }

    pub(super) fn number(self) -> Option<f64> {
        match *self.0 {
            Value::Float(value) => Some(value.into()),
            Value::Double(value) => Some(value),
            _ => self.integer().map(|value| value as f64),
        }
    }
}
