//! The rows of the tables, whose fields are the columns in the file.

use hdf5::types::VarLenUnicode;
use hdf5::{Group, H5Type};
use instep_model::{ClockMap, CommonTime, DeviceTime, Jump, Knot, Span};

use crate::Cause;
use crate::attributes::{from_word, string, text, word};

#[derive(Debug, Clone, H5Type)]
#[repr(C)]
pub(crate) struct KnotRow {
    pub(crate) recording: VarLenUnicode,
    pub(crate) part: u32,
    pub(crate) piece: u32,
    device_time: f64,
    time: f64,
    uncertainty_s: f64,
}

#[derive(Debug, Clone, H5Type)]
#[repr(C)]
pub(crate) struct JumpRow {
    pub(crate) recording: VarLenUnicode,
    pub(crate) part: u32,
    kind: VarLenUnicode,
    time: f64,
    device_time: f64,
    earliest_device_time: f64,
    latest_device_time: f64,
    size_s: f64,
    size_uncertainty_s: f64,
}

#[derive(Debug, Clone, H5Type)]
#[repr(C)]
pub(crate) struct EventRow {
    pub(crate) time: f64,
    pub(crate) value: f64,
    pub(crate) label: VarLenUnicode,
}

#[derive(Debug, Clone, H5Type)]
#[repr(C)]
pub(crate) struct RawEventRow {
    pub(crate) time_ns: i64,
    pub(crate) value: f64,
    pub(crate) label: VarLenUnicode,
    pub(crate) row: u64,
}

/// How many events one table of a whole recording has.
#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct EventCount {
    pub(crate) device: String,
    pub(crate) name: String,
    pub(crate) rows: usize,
}

pub(crate) fn write_table<T: H5Type>(group: &Group, name: &str, rows: &[T]) -> Result<(), Cause> {
    // Packed, so that no padding byte of memory reaches the file.
    let builder = group.new_dataset::<T>().packed(true).no_chunk().obj_track_times(false);
    Ok(builder.shape(rows.len()).create(name)?.write_raw(rows)?)
}

/// NaN stands for no value in a table.
pub(crate) fn present(value: f64) -> Option<f64> {
    Some(value).filter(|value| !value.is_nan())
}

impl KnotRow {
    pub(crate) fn all_of(recording: &str, part: u32, map: &ClockMap) -> Vec<Self> {
        let knots = (0..)
            .zip(map.pieces())
            .flat_map(|(index, piece)| piece.knots().iter().map(move |knot| (index, knot)));
        let row = |(piece, knot): (u32, &Knot)| Self {
            recording: text(recording),
            part,
            piece,
            device_time: knot.device.seconds(),
            time: knot.common.seconds(),
            uncertainty_s: knot.uncertainty_s.unwrap_or(f64::INFINITY),
        };
        knots.map(row).collect()
    }

    pub(crate) fn knot(&self) -> Knot {
        Knot {
            device: DeviceTime::from_seconds(self.device_time),
            common: CommonTime::from_seconds(self.time),
            uncertainty_s: Some(self.uncertainty_s).filter(|bound| bound.is_finite()),
        }
    }
}

impl JumpRow {
    pub(crate) fn new(recording: &str, part: u32, jump: &Jump) -> Self {
        Self {
            recording: text(recording),
            part,
            kind: text(&word(jump.kind)),
            time: jump.common.seconds(),
            device_time: jump.at.seconds(),
            earliest_device_time: jump.within.start.seconds(),
            latest_device_time: jump.within.end.seconds(),
            size_s: jump.size_s,
            size_uncertainty_s: jump.size_uncertainty_s,
        }
    }

    pub(crate) fn jump(&self) -> Result<Jump, Cause> {
        let device = DeviceTime::from_seconds;
        Ok(Jump::new(
            from_word(string(&self.kind))?,
            device(self.device_time),
            CommonTime::from_seconds(self.time),
            Span::new(device(self.earliest_device_time), device(self.latest_device_time)),
            self.size_s,
            self.size_uncertainty_s,
        ))
    }
}
