//! From stored values to numbers, times or text.

use std::{io, iter};

use chrono::{NaiveDate, NaiveTime};
use instep_ingest::Column;
use parquet::data_type::{ByteArray, Int96};
use polars_parquet_format::{ConvertedType, LogicalType, SchemaElement, TimeUnit, Type};

use crate::{damaged, limits};

/// The Julian day of 1 January 1970, from which the old 96-bit timestamps are moved.
const UNIX_JULIAN_DAY: i64 = 2_440_588;
const SECOND_NS: i64 = 1_000_000_000;

/// Values as they are stored.
pub(crate) enum Stored {
    Integers(Vec<i64>),
    Floats(Vec<f64>),
    Strings(Vec<ByteArray>),
}

/// What a column's stored values stand for.
enum Meaning {
    Themselves,
    Unsigned,
    Decimal {
        scale: i32,
    },
    HalfFloat,
    Timestamp {
        unit_ns: i64,
        utc: bool,
    },
    /// These two become text, so that a mapping can join them as it does in a CSV file.
    Date,
    TimeOfDay {
        unit_ns: i64,
    },
}

/// What the `stored` values of a column stand for. None of them is null.
pub(crate) fn interpret(schema: &SchemaElement, stored: Stored) -> io::Result<Column> {
    meaning(schema).apply(stored, width(schema)).ok_or_else(|| damaged("its footer"))
}

/// Whether each value of this column is an allocation of its own at some point.
pub(crate) fn is_or_becomes_text(schema: &SchemaElement) -> io::Result<bool> {
    let none = Stored::none(schema);
    Ok(matches!(none, Stored::Strings(_)) || matches!(interpret(schema, none)?, Column::Text(_)))
}

pub(crate) fn physical_type(schema: &SchemaElement) -> Type {
    schema.type_.unwrap_or(Type::BYTE_ARRAY)
}

/// Of a stored value, in bytes, if all are alike.
pub(crate) fn width(schema: &SchemaElement) -> usize {
    match physical_type(schema) {
        Type::INT32 | Type::FLOAT => 4,
        Type::INT64 | Type::DOUBLE => 8,
        Type::INT96 => 12,
        _ => usize::try_from(schema.type_length.unwrap_or(0)).unwrap_or(0),
    }
}

/// The nanoseconds of a 96-bit timestamp. The library's own sum would wrap round.
pub(crate) fn old_timestamp(value: Int96) -> i64 {
    let &[low, high, day] = value.data() else { return Column::MISSING };
    let since_midnight = (u64::from(high) << 32 | u64::from(low)).cast_signed();
    let midnight = (i64::from(day.cast_signed()) - UNIX_JULIAN_DAY).checked_mul(86_400 * SECOND_NS);
    midnight.and_then(|nanos| nanos.checked_add(since_midnight)).unwrap_or(Column::MISSING)
}

impl Stored {
    /// No values, of the kind that the column stores.
    pub(crate) fn none(schema: &SchemaElement) -> Self {
        match physical_type(schema) {
            Type::FLOAT | Type::DOUBLE => Self::Floats(Vec::new()),
            Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY => Self::Strings(Vec::new()),
            _ => Self::Integers(Vec::new()),
        }
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Integers(values) => values.len(),
            Self::Floats(values) => values.len(),
            Self::Strings(values) => values.len(),
        }
    }
}

/// The logical type is the newer way of saying it, and the converted type the older.
fn meaning(schema: &SchemaElement) -> Meaning {
    let unit_ns = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS(_) => 1_000_000,
        TimeUnit::MICROS(_) => 1000,
        TimeUnit::NANOS(_) => 1,
    };
    match (&schema.logical_type, schema.converted_type) {
        _ if schema.type_ == Some(Type::INT96) => Meaning::Timestamp { unit_ns: 1, utc: true },
        (Some(LogicalType::TIMESTAMP(time)), _) => {
            Meaning::Timestamp { unit_ns: unit_ns(&time.unit), utc: time.is_adjusted_to_u_t_c }
        }
        (Some(LogicalType::TIME(time)), _) => Meaning::TimeOfDay { unit_ns: unit_ns(&time.unit) },
        (Some(LogicalType::DECIMAL(decimal)), _) => Meaning::Decimal { scale: decimal.scale },
        (Some(LogicalType::INTEGER(integer)), _) if !integer.is_signed => Meaning::Unsigned,
        (Some(LogicalType::FLOAT16(_)), _) => Meaning::HalfFloat,
        (Some(LogicalType::DATE(_)), _) | (_, Some(ConvertedType::DATE)) => Meaning::Date,
        (_, Some(ConvertedType::TIMESTAMP_MILLIS)) => {
            Meaning::Timestamp { unit_ns: 1_000_000, utc: true }
        }
        (_, Some(ConvertedType::TIMESTAMP_MICROS)) => {
            Meaning::Timestamp { unit_ns: 1000, utc: true }
        }
        (_, Some(ConvertedType::TIME_MILLIS)) => Meaning::TimeOfDay { unit_ns: 1_000_000 },
        (_, Some(ConvertedType::TIME_MICROS)) => Meaning::TimeOfDay { unit_ns: 1000 },
        (_, Some(ConvertedType::DECIMAL)) => Meaning::Decimal { scale: schema.scale.unwrap_or(0) },
        (_, Some(ConvertedType::UINT_32 | ConvertedType::UINT_64)) => Meaning::Unsigned,
        _ => Meaning::Themselves,
    }
}

impl Meaning {
    /// `width` is that of a stored value, in bytes.
    fn apply(self, stored: Stored, width: usize) -> Option<Column> {
        fn each<A, B>(values: Vec<A>, convert: impl FnMut(A) -> B) -> Vec<B> {
            values.into_iter().map(convert).collect()
        }
        Some(match (self, stored) {
            (Self::Themselves, Stored::Integers(values)) => Column::Integer(values),
            (Self::Themselves, Stored::Floats(values)) => Column::Float(values),
            (Self::Themselves, Stored::Strings(values)) => {
                Column::Text(each(values, |bytes| match str::from_utf8(kept(&bytes)) {
                    Ok(text) => text.to_owned(),
                    Err(_) => String::from_utf8_lossy(kept(&bytes)).into(),
                }))
            }
            // No count or time is beyond `i64`, so such a value is a marker for a missing one.
            (Self::Unsigned, Stored::Integers(values)) => {
                Column::Integer(each(values, |value| match width {
                    4 => (value as u32).into(),
                    _ if value < 0 => Column::MISSING,
                    _ => value,
                }))
            }
            (Self::Decimal { scale }, Stored::Integers(values)) => {
                Column::Float(each(values, |value| value as f64 / 10f64.powi(scale)))
            }
            (Self::Decimal { scale }, Stored::Strings(values)) => {
                Column::Float(each(values, |bytes| {
                    let bytes = kept(&bytes);
                    let sign = -i128::from(bytes.first().is_some_and(|&first| first >= 0x80));
                    let add = |value: i128, &byte: &u8| {
                        value.checked_mul(256).map(|v| v | i128::from(byte))
                    };
                    bytes
                        .iter()
                        .try_fold(sign, add)
                        .map_or(f64::NAN, |value| value as f64 / 10f64.powi(scale))
                }))
            }
            (Self::HalfFloat, Stored::Strings(values)) => Column::Float(each(values, |bytes| {
                bytes
                    .data()
                    .try_into()
                    .map_or(f64::NAN, |bytes| half::f16::from_le_bytes(bytes).to_f64())
            })),
            (Self::Timestamp { unit_ns, utc }, Stored::Integers(values)) => {
                let nanos =
                    each(values, |count| count.checked_mul(unit_ns).unwrap_or(Column::MISSING));
                Column::Timestamp { nanos, utc }
            }
            // A date stays the same for millions of rows, and is slower to write out than to copy.
            (Self::Date, Stored::Integers(values)) => {
                let write = |run: &[i64]| {
                    let date = NaiveDate::from_epoch_days(run[0] as i32);
                    iter::repeat_n(date.map(|date| date.to_string()).unwrap_or_default(), run.len())
                };
                Column::Text(values.chunk_by(i64::eq).flat_map(write).collect())
            }
            (Self::TimeOfDay { unit_ns }, Stored::Integers(values)) => {
                Column::Text(each(values, |count| {
                    time_of_day(count.saturating_mul(unit_ns))
                        .map(|time| time.to_string())
                        .unwrap_or_default()
                }))
            }
            _ => return None,
        })
    }
}

fn kept(string: &ByteArray) -> &[u8] {
    &string.data()[..string.len().min(limits::TEXT_BYTES)]
}

fn time_of_day(nanos: i64) -> Option<NaiveTime> {
    let (seconds, rest) =
        ((nanos / SECOND_NS).try_into().ok()?, (nanos % SECOND_NS).try_into().ok()?);
    NaiveTime::from_num_seconds_from_midnight_opt(seconds, rest)
}
