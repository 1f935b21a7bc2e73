//! From the bytes of a page to numbers, times or text.

use std::io;

use chrono::{NaiveDate, NaiveTime};
use instep_ingest::Column;
use polars_parquet_format::{ConvertedType, Encoding, LogicalType, SchemaElement, TimeUnit, Type};

use crate::{damaged, encoding, refusal};

/// The Julian day of 1 January 1970, from which the old 96-bit timestamps are moved.
const UNIX_JULIAN_DAY: i64 = 2_440_588;
const SECOND_NS: i64 = 1_000_000_000;

/// Values as they are stored.
enum Stored {
    Integers(Vec<i64>),
    Floats(Vec<f64>),
    Strings(Vec<Vec<u8>>),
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

/// Decodes `count` values, none of them null. Their text may take `most_bytes`.
pub(crate) fn decode(
    schema: &SchemaElement,
    encoding: Encoding,
    bytes: &[u8],
    count: usize,
    most_bytes: usize,
) -> io::Result<Column> {
    let physical = schema.type_.unwrap_or(Type::BYTE_ARRAY);
    let width = match physical {
        Type::INT32 | Type::FLOAT => 4,
        Type::INT64 | Type::DOUBLE => 8,
        Type::INT96 => 12,
        _ => usize::try_from(schema.type_length.unwrap_or(0)).unwrap_or(0),
    };
    let is_string = matches!(physical, Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY);
    let stored = match (encoding, physical) {
        _ if count == 0 && is_string => Some(Stored::Strings(Vec::new())),
        _ if count == 0 => fixed(physical, &[], width.max(1), 0),
        (Encoding::PLAIN, Type::BOOLEAN) => encoding::bit_packed(bytes, 1, count)
            .map(|bits| Stored::Integers(bits.map(u64::cast_signed).collect())),
        (Encoding::RLE, Type::BOOLEAN) => encoding::after_length(&mut { bytes })
            .and_then(|runs| encoding::hybrid(runs, 1, count))
            .map(|bits| Stored::Integers(bits.into_iter().map(i64::from).collect())),
        (Encoding::PLAIN, Type::BYTE_ARRAY) => {
            encoding::plain_strings(bytes, count).map(Stored::Strings)
        }
        (Encoding::PLAIN, _) => fixed(physical, bytes, width, count),
        (Encoding::BYTE_STREAM_SPLIT, _) => encoding::join_streams(bytes, width, count)
            .and_then(|joined| fixed(physical, &joined, width, count)),
        (Encoding::DELTA_BINARY_PACKED, Type::INT64) => {
            encoding::deltas(&mut { bytes }, count).map(Stored::Integers)
        }
        // The differences wrap round at 32 bits.
        (Encoding::DELTA_BINARY_PACKED, Type::INT32) => encoding::deltas(&mut { bytes }, count)
            .map(|wide| {
                Stored::Integers(wide.into_iter().map(|value| (value as i32).into()).collect())
            }),
        (Encoding::DELTA_LENGTH_BYTE_ARRAY, _) if is_string => {
            encoding::strings_after_lengths(bytes, count).map(Stored::Strings)
        }
        (Encoding::DELTA_BYTE_ARRAY, _) if is_string => {
            encoding::strings_after_prefixes(bytes, count, most_bytes).map(Stored::Strings)
        }
        (Encoding(number), _) => {
            return Err(refusal(format!(
                "its encoding, number {number}, is not known. Save it again with the writer's defaults"
            )));
        }
    };
    stored.and_then(|stored| meaning(schema).apply(stored, width)).ok_or_else(|| damaged("a page"))
}

/// Whether each value of this column is an allocation of its own at some point.
pub(crate) fn is_or_becomes_text(schema: &SchemaElement) -> io::Result<bool> {
    let is_string = matches!(schema.type_, Some(Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY));
    Ok(is_string || matches!(decode(schema, Encoding::PLAIN, &[], 0, 0)?, Column::Text(_)))
}

fn fixed(physical: Type, bytes: &[u8], width: usize, count: usize) -> Option<Stored> {
    let bytes = bytes.get(..width.checked_mul(count)?).filter(|_| width > 0)?;
    let (fours, eights) = (bytes.as_chunks::<4>().0.iter(), bytes.as_chunks::<8>().0.iter());
    Some(match physical {
        Type::BOOLEAN | Type::INT32 => {
            Stored::Integers(fours.map(|&b| i32::from_le_bytes(b).into()).collect())
        }
        Type::INT64 => Stored::Integers(eights.map(|&b| i64::from_le_bytes(b)).collect()),
        Type::FLOAT => Stored::Floats(fours.map(|&b| f32::from_le_bytes(b).into()).collect()),
        Type::DOUBLE => Stored::Floats(eights.map(|&b| f64::from_le_bytes(b)).collect()),
        Type::INT96 => {
            let nanos = |value: &[u8]| {
                let day = i64::from(i32::from_le_bytes(*value.last_chunk()?)) - UNIX_JULIAN_DAY;
                day.checked_mul(86_400 * SECOND_NS)?
                    .checked_add(i64::from_le_bytes(*value.first_chunk()?))
            };
            Stored::Integers(
                bytes.chunks(12).map(|value| nanos(value).unwrap_or(Column::MISSING)).collect(),
            )
        }
        Type::FIXED_LEN_BYTE_ARRAY => {
            Stored::Strings(bytes.chunks(width).map(encoding::kept).collect())
        }
        _ => return None,
    })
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
            (Self::Themselves, Stored::Strings(values)) => Column::Text(each(values, |bytes| {
                String::from_utf8(bytes)
                    .unwrap_or_else(|not| String::from_utf8_lossy(not.as_bytes()).into())
            })),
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
                bytes.try_into().map_or(f64::NAN, |bytes| half::f16::from_le_bytes(bytes).to_f64())
            })),
            (Self::Timestamp { unit_ns, utc }, Stored::Integers(values)) => {
                let nanos =
                    each(values, |count| count.checked_mul(unit_ns).unwrap_or(Column::MISSING));
                Column::Timestamp { nanos, utc }
            }
            (Self::Date, Stored::Integers(values)) => Column::Text(each(values, |days| {
                NaiveDate::from_epoch_days(days as i32)
                    .map(|date| date.to_string())
                    .unwrap_or_default()
            })),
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

fn time_of_day(nanos: i64) -> Option<NaiveTime> {
    let (seconds, rest) =
        ((nanos / SECOND_NS).try_into().ok()?, (nanos % SECOND_NS).try_into().ok()?);
    NaiveTime::from_num_seconds_from_midnight_opt(seconds, rest)
}
