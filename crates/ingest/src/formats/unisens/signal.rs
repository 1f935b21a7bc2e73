//! The signals of a Unisens set, binary or CSV.

use std::io::Read;

use instep_model::units::STANDARD_GRAVITY;
use instep_model::{DeviceTime, Finding, Samples, StreamInfo, Timing, names};

use super::file::File;
use super::header::{Entry, Format};
use crate::clock::counted_times;
use crate::gravity::{self, Unit};
use crate::limits;
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reading};
use crate::text::{Columns, TextTable, excerpt, parse_number};

const BLOCK_BYTES: usize = 1 << 19;

/// The vendor's names for raw signals, as files and content classes have them.
const RAW: [(&str, Quantity); 6] = [
    ("acc", quantity::ACC),
    ("angularrate", quantity::GYRO),
    ("temp", quantity::TEMP),
    ("press", quantity::AIR_PRESSURE),
    ("eda", quantity::EDA),
    ("ecg", quantity::ECG),
];

/// What acceleration with no `unit` may be in. Not mg, for which bare counts would pass.
const UNSTATED_UNITS: [Unit; 2] = [("g", STANDARD_GRAVITY), ("m/s²", 1.0)];

/// The stream that an entry becomes, if it is a raw signal.
pub(super) fn stream_name(entry: &Entry) -> Option<String> {
    let stem = entry.stem();
    let is_derived =
        ["_live", "mean", "movementacceleration"].iter().any(|word| stem.contains(word));
    if entry.kind != "signalentry" || is_derived || entry.is_position() {
        return None;
    }
    if let Some(quantity) = quantity_of(entry) {
        return Some(quantity.name.to_owned());
    }
    // The vendor's analyses give a value a second at most.
    is_fast(entry).then(|| format!("raw_{stem}"))
}

pub(super) fn has_vendors_name(entry: &Entry) -> bool {
    let stem = entry.stem();
    RAW.iter().any(|raw| raw.0 == stem)
}

fn lacks_acceleration_unit(entry: &Entry) -> bool {
    quantity_of(entry) == Some(quantity::ACC) && entry.attributes.get("unit").is_none()
}

fn is_fast(entry: &Entry) -> bool {
    entry.attributes.get("samplerate").and_then(parse_number).is_some_and(|rate_hz| rate_hz > 1.0)
}

fn quantity_of(entry: &Entry) -> Option<Quantity> {
    let named =
        |name: &str| RAW.iter().find(|raw| raw.0.eq_ignore_ascii_case(name)).map(|raw| raw.1);
    let by_class =
        || entry.attributes.get("contentclass").filter(|_| is_fast(entry)).and_then(named);
    let quantity = named(&entry.stem()).or_else(by_class)?;
    (!is_motion(quantity) || entry.channels.len() == 3).then_some(quantity)
}

fn is_motion(quantity: Quantity) -> bool {
    quantity == quantity::ACC || quantity == quantity::GYRO
}

pub(super) fn read(
    file: &File,
    name: &str,
    (start, rate_hz): (DeviceTime, f64),
    content: &mut dyn Read,
    reading: &mut Reading,
) -> Result<(), Failure> {
    let (stream, columns) = describe(&file.entry, name, rate_hz)?;
    let channels = stream.channels.len();
    let mut rows = 0;
    let (lacks_unit, mut inferred) = (lacks_acceleration_unit(&file.entry), None);
    let mut emit = |reading: &mut Reading, mut values: Vec<f32>| {
        if lacks_unit && inferred.is_none() {
            inferred = factor_by_gravity(&values, reading)?;
        }
        if let Some(factor) = inferred {
            values.iter_mut().for_each(|value| *value = (f64::from(*value) * factor) as f32);
        }
        let first = rows;
        rows += values.len() / channels;
        reading.emit(
            &stream,
            Samples::from_parts(channels, counted_times(start, rate_hz, first..rows), values),
        )
    };
    if file.entry.format == Format::Csv {
        let table = TextTable::counted(file.dialect, file.title_lines, columns);
        return table.read(content, reading, |reading, mut rows| {
            emit(reading, rows.streams.swap_remove(0).1)
        });
    }
    let (value_bytes, convert) = converter(&file.entry)?;
    let row_bytes = value_bytes * channels;
    let block_bytes = BLOCK_BYTES.next_multiple_of(row_bytes);
    let mut block = Vec::with_capacity(block_bytes);
    loop {
        block.clear();
        let result = (&mut *content).take(block_bytes as u64).read_to_end(&mut block);
        let whole = block.len() - block.len() % row_bytes;
        emit(reading, reorder(convert(&block[..whole], &columns), &columns.columns))?;
        if result? < block_bytes {
            if whole < block.len() {
                let message = "The file ends in the middle of a sample, which was left out.";
                reading.report(Finding::warning("cut_off_line", message));
            }
            return Ok(());
        }
    }
}

/// Nothing as long as there are only zeros, which are the same in any unit.
fn factor_by_gravity(values: &[f32], reading: &mut Reading) -> Result<Option<f64>, Failure> {
    let sizes = values.as_chunks().0.iter().map(|row| gravity::magnitude(row.map(f64::from)));
    let settled = gravity::unit_by_gravity(sizes, &UNSTATED_UNITS).map_err(Failure::Content)?;
    Ok(settled.map(|(factor, note)| {
        reading.report(note);
        factor
    }))
}

fn describe(entry: &Entry, name: &str, rate_hz: f64) -> Result<(StreamInfo, Columns), Failure> {
    let channels = entry.channels.len();
    if !(1..=limits::CHANNELS).contains(&channels) {
        return Err(bad_entry("number of channels", &channels.to_string()).into());
    }
    let number = |key: &str, default| match entry.attributes.get(&key.to_lowercase()) {
        Some(text) => parse_number(text).ok_or_else(|| Failure::from(bad_entry(key, text))),
        None => Ok(default),
    };
    let unit = entry.attributes.get("unit").unwrap_or_default();
    let mut stream = StreamInfo::new(
        names::MOVISENS.to_owned(),
        name.to_owned(),
        unit.to_owned(),
        entry.channels.clone(),
        Timing::Counted { rate_hz },
    );
    // `adcZero` describes the converter, and is no part of the value.
    let mut columns = Columns {
        baseline: number("baseline", 0.0)?,
        ..Columns::new(0..channels, number("lsbValue", 1.0)?)
    };
    if columns.factor == 0.0 {
        return Err(bad_entry("lsbValue", "0").into());
    }
    if let Some(quantity) = quantity_of(entry) {
        if !lacks_acceleration_unit(entry) {
            columns.factor *= quantity.factor_from(unit).map_err(Failure::Content)?;
        }
        stream.unit = quantity.unit.to_owned();
        if is_motion(quantity) || channels == 1 {
            stream.channels = quantity.stream(names::MOVISENS, channels, stream.timing).channels;
        }
        let find =
            |axis| entry.channels.iter().position(|name| name.to_lowercase().ends_with(axis));
        if let (true, [Some(x), Some(y), Some(z)]) =
            (is_motion(quantity), ['x', 'y', 'z'].map(find))
        {
            columns.columns = vec![x, y, z];
        }
    }
    Ok((stream, columns))
}

type Convert = fn(&[u8], &Columns) -> Vec<f32>;

/// The size of one stored value, and the function that scales a run of them.
fn converter(entry: &Entry) -> Result<(usize, Convert), Failure> {
    let attribute = |key| entry.attributes.get(key).unwrap_or_default().to_lowercase();
    let big = match attribute("endianess").as_str() {
        "big" => true,
        "little" | "" => false,
        other => return Err(bad_entry("endianess", other).into()),
    };
    macro_rules! of {
        ($type:ty) => {
            (
                size_of::<$type>(),
                if big {
                    |bytes, columns| {
                        scale(bytes, columns, |value| <$type>::from_be_bytes(value) as f64)
                    }
                } else {
                    |bytes, columns| {
                        scale(bytes, columns, |value| <$type>::from_le_bytes(value) as f64)
                    }
                },
            )
        };
    }
    Ok(match attribute("datatype").as_str() {
        "int8" => of!(i8),
        "uint8" => of!(u8),
        "int16" => of!(i16),
        "uint16" => of!(u16),
        "int32" => of!(i32),
        "uint32" => of!(u32),
        "int64" => of!(i64),
        "uint64" => of!(u64),
        "float" => of!(f32),
        "double" => of!(f64),
        other => return Err(bad_entry("dataType", other).into()),
    })
}

fn scale<const N: usize>(
    bytes: &[u8],
    columns: &Columns,
    decode: impl Fn([u8; N]) -> f64,
) -> Vec<f32> {
    let scaled = bytes
        .as_chunks()
        .0
        .iter()
        .map(|raw| ((decode(*raw) - columns.baseline) * columns.factor) as f32);
    scaled.map(|value| if value.is_finite() { value } else { f32::NAN }).collect()
}

fn reorder(values: Vec<f32>, order: &[usize]) -> Vec<f32> {
    if order.is_sorted() {
        return values;
    }
    values
        .chunks_exact(order.len())
        .flat_map(|row| order.iter().map(|&column| row[column]))
        .collect()
}

fn bad_entry(what: &str, found: &str) -> Finding {
    Finding::error(
        "bad_header",
        format!("In unisens.xml its {what} is {}, which cannot be read.", excerpt(found)),
    )
    .with_fix("Export the recording again.")
}
