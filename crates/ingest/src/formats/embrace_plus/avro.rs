//! Avro records, read by the schema that their file carries.

use std::io::{self, BufReader, Read};

use apache_avro::Schema;
use apache_avro::reader::datum::GenericDatumReader;
use apache_avro::types::Value;
use flate2::read::DeflateDecoder;

use crate::container::read_whole;
use crate::limits::{self, OverLimit};
use crate::text::excerpt;

pub(super) const MAGIC: &[u8] = b"Obj\x01";

/// An Avro file, after its header.
///
/// The library's own reader refuses schema 6.3, in which a default does not fit its type, and it
/// puts no limit on what a block inflates to. So only the records are left to the library.
pub(super) struct Container<'a> {
    rest: BufReader<&'a mut dyn Read>,
    schema: Schema,
    deflated: bool,
    marker: [u8; 16],
}

impl<'a> Container<'a> {
    pub(super) fn open(content: &'a mut dyn Read) -> io::Result<Self> {
        apache_avro::util::max_allocation_bytes(limits::AVRO_RECORD_BYTES);
        let mut rest = BufReader::new(content);
        rest.read_exact(&mut [0; MAGIC.len()])?;
        let mut bounded = rest.by_ref().take(limits::HEADER_BYTES);
        let header = decode(&Schema::map(Schema::Bytes).build(), &mut bounded);
        if bounded.limit() == 0 {
            let what =
                format!("Its header is over the limit of {} MB.", limits::HEADER_BYTES >> 20);
            return Err(OverLimit::damaged(what).into());
        }
        let header = header?;
        let entry = |key| match &header {
            Value::Map(entries) => match entries.get(key) {
                Some(Value::Bytes(bytes)) => bytes.as_slice(),
                _ => &[],
            },
            _ => &[],
        };
        let deflated = match entry("avro.codec") {
            b"deflate" => true,
            b"null" | b"" => false,
            // The watch's own files are deflated, and Avro asks no other codec of a reader.
            other => {
                let codec = excerpt(&String::from_utf8_lossy(other));
                let cause = format!(
                    "it is compressed with {codec}, and only deflate is read. Use the file as it \
                     was downloaded"
                );
                return Err(io::Error::other(cause));
            }
        };
        let mut json = serde_json::from_slice(entry("avro.schema"))?;
        remove_defaults(&mut json);
        if has_empty_type(&json) {
            return Err(io::Error::other("its schema has a type that holds nothing"));
        }
        let schema = Schema::parse_str(&json.to_string()).map_err(io::Error::other)?;
        let mut marker = [0; 16];
        rest.read_exact(&mut marker)?;
        Ok(Self { rest, schema, deflated, marker })
    }

    /// Whether its records have a field at `path`.
    pub(super) fn has_field(&self, path: &[&str]) -> bool {
        has_field(&self.schema, path)
    }

    /// The first record, at least as far as the fields at `paths`, or whole if there are none.
    /// This spares decoding a week of samples only to put the files in order.
    pub(super) fn first_record_with(mut self, paths: &[&[&str]]) -> io::Result<Value> {
        cut_after_last(&mut self.schema, paths);
        loop {
            let (records, bytes) = self.block_sizes()?;
            if records > 0 {
                return decode(&self.schema, &mut unpack(self.rest.take(bytes), self.deflated));
            }
            let rest_of_block = bytes.saturating_add(self.marker.len() as u64);
            io::copy(&mut self.rest.by_ref().take(rest_of_block), &mut io::sink())?;
        }
    }

    /// The records of the next block, if there is one. Each is decoded when it is asked for.
    pub(super) fn next_block(
        &mut self,
    ) -> io::Result<Option<impl Iterator<Item = io::Result<Value>>>> {
        if io::BufRead::fill_buf(&mut self.rest)?.is_empty() {
            return Ok(None);
        }
        let (records, bytes) = self.block_sizes()?;
        if records > limits::AVRO_RECORDS {
            let what =
                format!("A block has more records than the limit of {}.", limits::AVRO_RECORDS);
            return Err(OverLimit::damaged(what).into());
        }
        let stored = read_whole(&mut self.rest.by_ref().take(bytes))?;
        let mut marker = [0; 16];
        if self.rest.read_exact(&mut marker).is_err() || marker != self.marker {
            return Err(io::Error::other("a block of records is cut off or damaged"));
        }
        let mut block = io::Cursor::new(read_whole(&mut unpack(stored.as_slice(), self.deflated))?);
        let schema = &self.schema;
        Ok(Some((0..records).map(move |_| decode(schema, &mut block))))
    }

    /// A block opens with its number of records and its size.
    fn block_sizes(&mut self) -> io::Result<(u64, u64)> {
        let mut size = || match decode(&Schema::Long, &mut self.rest) {
            Ok(Value::Long(size @ 0..)) => Ok(size as u64),
            _ => Err(io::Error::other("a block of records is missing or damaged")),
        };
        Ok((size()?, size()?))
    }
}

fn unpack<'a>(block: impl Read + 'a, deflated: bool) -> Box<dyn Read + 'a> {
    if deflated { Box::new(DeflateDecoder::new(block)) } else { Box::new(block) }
}

fn decode(schema: &Schema, bytes: &mut impl Read) -> io::Result<Value> {
    let reader = GenericDatumReader::builder(schema).build();
    reader.and_then(|reader| reader.read_value(bytes)).map_err(io::Error::other)
}

/// Defaults only matter when a file is read by another schema than its own.
fn remove_defaults(json: &mut serde_json::Value) {
    if let Some(object) = json.as_object_mut() {
        object.remove("default");
        object.values_mut().for_each(remove_defaults);
    } else if let Some(array) = json.as_array_mut() {
        array.iter_mut().for_each(remove_defaults);
    }
}

/// Whether some type takes no bytes, so that a few bytes could stand for millions of values.
/// The `null` in a union takes one, for its place there.
fn has_empty_type(json: &serde_json::Value) -> bool {
    match json {
        serde_json::Value::Array(items) => items.iter().any(has_empty_type),
        serde_json::Value::Object(object) => object.iter().any(|(key, value)| match key.as_str() {
            "type" | "items" if value == "null" => true,
            "fields" if value.as_array().is_none_or(|all| !all.iter().any(|f| f.is_object())) => {
                true
            }
            "size" => value == 0,
            _ => has_empty_type(value),
        }),
        _ => false,
    }
}

fn has_field(schema: &Schema, path: &[&str]) -> bool {
    match (schema, path) {
        // A type that is only named here was defined for another sensor.
        (_, []) | (Schema::Ref { .. }, _) => true,
        (Schema::Union(union), _) => union.variants().iter().any(|one| has_field(one, path)),
        (Schema::Record(record), [name, deeper @ ..]) => {
            record.fields.iter().any(|f| f.name == *name && has_field(&f.schema, deeper))
        }
        _ => false,
    }
}

/// Drops every field that follows the last of those at `paths`.
fn cut_after_last(schema: &mut Schema, paths: &[&[&str]]) {
    let Schema::Record(record) = schema else { return };
    let leads_to = |path: &[&str], name: &str| path.first() == Some(&name);
    let last = record.fields.iter().rposition(|f| paths.iter().any(|path| leads_to(path, &f.name)));
    let Some(last) = last else { return };
    record.fields.truncate(last + 1);
    let field = &mut record.fields[last];
    let own = paths.iter().filter(|path| leads_to(path, &field.name));
    let deeper: Vec<&[&str]> = own.map(|path| &path[1..]).collect();
    cut_after_last(&mut field.schema, &deeper);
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
        if let Value::String(text) | Value::Enum(_, text) = self.0 { text } else { "" }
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
