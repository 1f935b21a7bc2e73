//! The quantities that streams hold, and the units in which files give them.

use instep_model::units::{RADIANS_PER_DEGREE, STANDARD_GRAVITY};
use instep_model::{Finding, StreamInfo, Timing, names};

use crate::text::excerpt;

/// A kind of stream.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Quantity {
    pub(crate) name: &'static str,
    pub(crate) unit: &'static str,
    /// Spellings of units, as [`Quantity::factor_from`] simplifies them, and their factors.
    conversions: &'static [(&'static str, f64)],
}

/// Where no unit is stated, the size of gravity chooses the first of these that fits.
pub(crate) const ACCELERATIONS: &[(&str, f64)] =
    &[("m/s2", 1.0), ("g", STANDARD_GRAVITY), ("mg", STANDARD_GRAVITY / 1000.0)];
const TURN_RATES: &[(&str, f64)] = &[
    ("rad/s", 1.0),
    ("dps", RADIANS_PER_DEGREE),
    ("deg/s", RADIANS_PER_DEGREE),
    ("grad/s", RADIANS_PER_DEGREE),
    ("°/s", RADIANS_PER_DEGREE),
];
const TEMPERATURES: &[(&str, f64)] = &[
    ("°c", 1.0),
    ("c", 1.0),
    ("degc", 1.0),
    ("celsius", 1.0),
    ("gradcelsius", 1.0),
    ("degreecelsius", 1.0),
    ("degreescelsius", 1.0),
];

pub(crate) const ACC: Quantity = Quantity::new(names::ACC, "m/s²", ACCELERATIONS);
pub(crate) const LINEAR_ACC: Quantity = Quantity::new(names::LINEAR_ACC, "m/s²", ACCELERATIONS);
pub(crate) const GYRO: Quantity = Quantity::new(names::GYRO, "rad/s", TURN_RATES);
pub(crate) const BVP: Quantity = Quantity::new(names::BVP, "a.u.", &[]);
pub(crate) const EDA: Quantity =
    Quantity::new(names::EDA, "µS", &[("us", 1.0), ("microsiemens", 1.0), ("ns", 1e-3)]);
pub(crate) const TEMP: Quantity = Quantity::new(names::TEMP, "°C", TEMPERATURES);
pub(crate) const HR: Quantity = Quantity::new(names::HR, "bpm", &[("bpm", 1.0), ("1/min", 1.0)]);
pub(crate) const PRESSURE: Quantity =
    Quantity::new(names::PRESSURE, "N/cm²", &[("n/cm2", 1.0), ("kpa", 0.1), ("pa", 1e-4)]);
pub(crate) const FORCE: Quantity = Quantity::new(names::FORCE, "N", &[("n", 1.0)]);
pub(crate) const COP: Quantity =
    Quantity::new(names::COP, "1", &[("1", 1.0), ("-0.5...+0.5", 1.0)]);
pub(crate) const ECG: Quantity =
    Quantity::new("ecg", "mV", &[("mv", 1.0), ("uv", 1e-3), ("v", 1e3)]);
pub(crate) const AIR_PRESSURE: Quantity = Quantity::new(
    "air_pressure",
    "hPa",
    &[("hpa", 1.0), ("mbar", 1.0), ("pa", 0.01), ("kpa", 10.0)],
);
pub(crate) const MAGNETIC_FIELD: Quantity =
    Quantity::new("magnetic_field", "µT", &[("ut", 1.0), ("gauss", 100.0)]);
pub(crate) const LIGHT: Quantity = Quantity::new("light", "a.u.", &[]);
pub(crate) const LIGHT_IN_LUX: Quantity = Quantity::new(LIGHT.name, "lux", &[("lux", 1.0)]);

/// Those that a mapping can name.
pub(crate) const ALL: [Quantity; 14] = [
    ACC,
    LINEAR_ACC,
    GYRO,
    BVP,
    EDA,
    TEMP,
    HR,
    PRESSURE,
    FORCE,
    COP,
    ECG,
    AIR_PRESSURE,
    MAGNETIC_FIELD,
    LIGHT,
];

impl Quantity {
    const fn new(
        name: &'static str,
        unit: &'static str,
        conversions: &'static [(&'static str, f64)],
    ) -> Self {
        Self { name, unit, conversions }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        ALL.into_iter().find(|quantity| quantity.name == name)
    }

    /// How many channels it has, unless that is up to the device.
    pub(crate) fn channels(self) -> Option<usize> {
        match self {
            _ if [ACC, LINEAR_ACC, GYRO, MAGNETIC_FIELD].contains(&self) => Some(3),
            _ if self == COP => Some(2),
            _ if [PRESSURE, ECG, BVP, LIGHT].contains(&self) => None,
            _ => Some(1),
        }
    }

    /// The units that it can be converted from.
    pub(crate) fn spellings(self) -> impl Iterator<Item = &'static str> {
        self.conversions.iter().map(|known| known.0)
    }

    /// Its factor, if no unit need be stated because there is no other.
    pub(crate) fn only_factor(self) -> Option<f64> {
        (self.conversions.is_empty() || [HR, COP].contains(&self)).then_some(1.0)
    }

    /// The factor from the unit that a file states to ours.
    pub(crate) fn factor_from(self, unit: &str) -> Result<f64, Box<Finding>> {
        // A signal in the device's own unit is kept as it is, whatever that is called.
        if self.conversions.is_empty() {
            return Ok(1.0);
        }
        let simple = unit.to_lowercase().replace([' ', '^'], "").replace('−', "-");
        let simple = simple.replace('²', "2").replace(['µ', 'μ'], "u").replace('…', "...");
        let longer = [("degrees/", "deg/"), ("/sec", "/s"), ("/s/s", "/s2"), ("ms-2", "m/s2")];
        let simple = longer.iter().fold(simple, |text, (long, short)| text.replace(long, short));
        let known = self.conversions.iter().find(|(spelling, _)| *spelling == simple);
        known.map(|(_, factor)| *factor).ok_or_else(|| {
            let spellings: Vec<&str> = self.spellings().collect();
            let message = format!("The unit {} is not known for {}.", excerpt(unit), self.name);
            let fix = format!("State one of: {}.", spellings.join(", "));
            Box::new(Finding::error("unknown_unit", message).with_fix(fix))
        })
    }

    /// The stream of this quantity with `channels` channels.
    pub(crate) fn stream(self, device: &str, channels: usize, timing: Timing) -> StreamInfo {
        let channels = match channels {
            1 => vec![self.name.to_owned()],
            2 | 3 if self != PRESSURE => ["x", "y", "z"].map(str::to_owned)[..channels].to_vec(),
            _ => (1..=channels).map(|number| format!("{}_{number}", self.name)).collect(),
        };
        StreamInfo::new(
            device.to_owned(),
            self.name.to_owned(),
            self.unit.to_owned(),
            channels,
            timing,
        )
    }
}
