//! The `info.txt` of a `.gt3x` file.

use std::io::{self, Read};

use instep_model::Finding;

use crate::container::at_most;
use crate::formats::common::{Facts, Fields, place_in};
use crate::limits;
use crate::text::{decode_whole, parse_number};

/// The others describe the person.
const KEYS: [&str; 11] = [
    "serial number",
    "device type",
    "firmware",
    "limb",
    "side",
    "sample rate",
    "acceleration scale",
    "timezone",
    "start date",
    "stop date",
    "last sample time",
];

/// How a serial number begins, the model, and its counts in 1 g, by the specification.
const FAMILIES: [(&str, &str, f64); 7] = [
    ("NEO", "GT3X+", 341.0),
    ("CLE", "wGT3X+", 341.0),
    ("MRA", "ActiSleep+", 341.0),
    ("MOS3", "wActiSleep+", 256.0),
    ("MOS4", "wActiSleep-BT", 256.0),
    ("MOS", "wGT3X-BT", 256.0),
    ("TAS", "Link", 256.0),
];

/// Times are .NET ticks of 100 ns since the year 1, which is this long before 1970.
const SECONDS_BEFORE_1970: i64 = 62_135_596_800;
const TICKS_PER_SECOND: i64 = 10_000_000;

/// What is known before the samples are read. Times are in seconds by the device's clock.
#[derive(Debug, Default, Clone)]
pub(super) struct Info {
    pub(super) facts: Facts,
    pub(super) rate_hz: Option<f64>,
    pub(super) counts_per_g: Option<f64>,
    pub(super) zone: String,
    pub(super) start_s: Option<i64>,
    pub(super) stop_s: Option<i64>,
    pub(super) last_sample_s: Option<i64>,
}

impl Info {
    pub(super) fn read(content: &mut dyn Read) -> io::Result<Self> {
        let mut fields = Fields::wanting(&KEYS);
        let text = decode_whole(&mut at_most(content, limits::HEADER_BYTES))?;
        text.split(['\r', '\n']).for_each(|line| fields.take(line));
        let serial = fields.get("serial number");
        let model = Some(fields.get("device type")).filter(|model| !model.is_empty());
        let time_s = |key| {
            let seconds = fields.get(key).parse::<i64>().ok()? / TICKS_PER_SECOND;
            // A time that is not set is 0. The device itself counts seconds in 32 bits.
            u32::try_from(seconds - SECONDS_BEFORE_1970).ok().map(i64::from)
        };
        let stated_scale = parse_number(fields.get("acceleration scale")).filter(is_scale);
        Ok(Self {
            facts: Facts {
                serial: serial.to_owned(),
                model: model.unwrap_or(model_of(serial)).to_owned(),
                firmware: fields.get("firmware").to_owned(),
                location: place_in(&[fields.get("side"), fields.get("limb")].join(" ")),
            },
            rate_hz: parse_number(fields.get("sample rate")).filter(is_rate),
            counts_per_g: stated_scale.or(family_of(serial).map(|family| family.2)),
            zone: fields.get("timezone").to_owned(),
            start_s: time_s("start date"),
            stop_s: time_s("stop date"),
            last_sample_s: time_s("last sample time"),
        })
    }

    /// Firmware 1.6.0 of the wGT3X-BT turned its axes by a quarter about z.
    pub(super) fn has_turned_axes(&self) -> bool {
        self.facts.serial.starts_with("MOS") && self.facts.firmware == "1.6.0"
    }
}

/// The error for a file that does not state `what`.
pub(super) fn lacks(what: &str) -> Finding {
    Finding::error("bad_header", format!("Its {what} is not stated."))
        .with_fix("Use the original .gt3x file, or keep its info.txt with it.")
}

/// The devices record at 30 to 256 Hz.
pub(super) fn is_rate(rate_hz: &f64) -> bool {
    (1.0..=10_000.0).contains(rate_hz)
}

pub(super) fn is_scale(counts_per_g: &f64) -> bool {
    (16.0..=32_768.0).contains(counts_per_g)
}

/// Empty if it is not known.
pub(super) fn model_of(serial: &str) -> &'static str {
    family_of(serial).map_or("", |family| family.1)
}

fn family_of(serial: &str) -> Option<(&'static str, &'static str, f64)> {
    FAMILIES.into_iter().find(|family| serial.starts_with(family.0))
}
