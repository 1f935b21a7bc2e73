//! Lets a source's samples into an engine, in Instep's units. What a source leaves unsaid about an
//! acceleration, its unit and whether it holds gravity, is told from its first two seconds.

use std::fmt;
use std::str::FromStr;

use instep_model::units::STANDARD_GRAVITY;
use instep_model::{Finding, names};
use instep_stage::Stream;

use crate::{Engine, Listener, SECOND_NS, StreamId};

/// Two strides, so that walking evens out.
const SURVEY_NS: i64 = 2 * SECOND_NS;
const SURVEY_ROWS: std::ops::RangeInclusive<usize> = 16..=4096;

/// The typical vector of a sensor that feels gravity is this many g long, even on a swinging leg.
const GRAVITY_IN_G: std::ops::Range<f64> = 0.6..1.6;

/// It is then also at least this share of the typical length. Without gravity, directions cancel.
const STEADY_SHARE: f64 = 0.6;

/// A unit of acceleration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// `m/s2`
    MetresPerSecondSquared,
    /// `g`
    G,
    /// `mg`
    MilliG,
}

/// What a source says that its values are.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Quantity {
    /// On three axes. The name is `acc` or `linear_acc`, if it is known which.
    Acceleration { name: Option<&'static str>, unit: Option<Unit> },
    /// Anything else, with the factor to Instep's unit.
    Other { name: String, factor: f32 },
}

/// One stream of a source. It is declared with its first samples.
#[derive(Debug)]
pub(crate) struct Port {
    device: String,
    quantity: Quantity,
    held: Vec<(i64, [f32; 3])>,
    /// The stream unless it was refused, and the factor to its unit.
    open: Option<(Option<StreamId>, f32)>,
    scaled: Vec<f32>,
    /// For an iPhone's accelerometer. If it turns out to hold gravity, it was no iPhone's.
    pub(crate) negates_linear_acc: bool,
}

impl Port {
    pub(crate) fn new(device: &str, quantity: Quantity) -> Self {
        Self {
            device: device.to_owned(),
            quantity,
            held: Vec::new(),
            open: None,
            scaled: Vec::new(),
            negates_linear_acc: false,
        }
    }

    /// Takes a row of as many values as the first had, which for an acceleration is three.
    pub(crate) fn push(
        &mut self,
        time_ns: i64,
        row: &[f32],
        engine: &mut Engine<'_>,
        listener: &mut dyn Listener,
    ) {
        match (self.open, &self.quantity) {
            (Some((None, _)), _) => {}
            (Some((Some(stream), factor)), _) => {
                self.scaled.clear();
                self.scaled.extend(row.iter().map(|value| value * factor));
                engine.push(stream, time_ns, &self.scaled, listener);
            }
            (None, Quantity::Other { name, factor }) => {
                let stream = stream(&self.device, name, row.len());
                self.open = Some((engine.declare(stream, listener), *factor));
                self.push(time_ns, row, engine, listener);
            }
            (None, Quantity::Acceleration { .. }) => {
                if self.held.is_empty() && !tells_of_unit(row) {
                    let message = format!("The acceleration of {} has no value yet.", self.device);
                    return listener.problem(Finding::warning("missing_value", message));
                }
                self.held.push((time_ns, [row[0], row[1], row[2]]));
                let (fewest, most) = SURVEY_ROWS.into_inner();
                let is_long = time_ns.abs_diff(self.held[0].0) >= SURVEY_NS.unsigned_abs();
                if self.held.len() >= if is_long { fewest } else { most } {
                    self.flush(engine, listener);
                }
            }
        }
    }

    /// Decides on the samples that it holds, and passes them on.
    pub(crate) fn flush(&mut self, engine: &mut Engine<'_>, listener: &mut dyn Listener) {
        let Quantity::Acceleration { name, unit } = self.quantity else { return };
        if self.held.is_empty() {
            return;
        }
        let held = std::mem::take(&mut self.held);
        let (name, unit) = self.decide(name, unit, AccelerationSize::of(&held), listener);
        let stream = engine.declare(stream(&self.device, name, 3), listener);
        let sign = if self.negates_linear_acc && name == names::LINEAR_ACC { -1.0 } else { 1.0 };
        self.open = Some((stream, sign * unit.in_m_s2() as f32));
        held.iter().for_each(|(time_ns, row)| self.push(*time_ns, row, engine, listener));
    }

    fn decide(
        &self,
        name: Option<&'static str>,
        stated: Option<Unit>,
        size: AccelerationSize,
        listener: &mut dyn Listener,
    ) -> (&'static str, Unit) {
        let subject = format!("The acceleration of {}", self.device);
        let seen = size.unit().filter(|_| name != Some(names::LINEAR_ACC));
        let unit = stated.or(seen).unwrap_or(Unit::MetresPerSecondSquared);
        let size_in_g = size.steady * unit.in_m_s2() / STANDARD_GRAVITY;
        let lacks_gravity = seen.is_none() && size_in_g < GRAVITY_IN_G.start / 2.0;
        let finding = if name == Some(names::LINEAR_ACC) {
            None
        } else if name.is_none() && lacks_gravity {
            let message = format!("{subject} holds no gravity, so it is linear_acc, in {unit}.");
            Some(Finding::note("no_gravity", message))
        } else if seen != Some(unit) && !GRAVITY_IN_G.contains(&size_in_g) {
            let message =
                format!("{subject} is read in {unit}, which makes gravity {size_in_g:.3} g.");
            Some(Finding::warning("doubtful_unit", message).with_fix("Give the right --unit."))
        } else if stated.is_none() && unit != Unit::MetresPerSecondSquared {
            let message = format!("{subject} is taken to be in {unit}, by the size of gravity.");
            Some(Finding::note("unit_inferred", message).with_fix("If it is not, give --unit."))
        } else {
            None
        };
        finding.into_iter().for_each(|finding| listener.problem(finding));
        (name.unwrap_or(if lacks_gravity { names::LINEAR_ACC } else { names::ACC }), unit)
    }
}

/// Medians of an acceleration, which a spike does not move.
#[derive(Clone, Copy)]
struct AccelerationSize {
    /// The length of the vector of each axis's median.
    steady: f64,
    /// The median length.
    typical: f64,
}

impl AccelerationSize {
    /// At least one of the `rows` must tell of the unit.
    fn of(rows: &[(i64, [f32; 3])]) -> Self {
        let length = |row: [f64; 3]| row.iter().map(|value| value * value).sum::<f64>().sqrt();
        let median = |of: &dyn Fn([f64; 3]) -> f64| {
            let usable = rows.iter().filter(|(_, row)| tells_of_unit(row));
            let mut values: Vec<f64> = usable.map(|(_, row)| of(row.map(f64::from))).collect();
            values.sort_by(f64::total_cmp);
            values[values.len() / 2]
        };
        Self {
            steady: length([0, 1, 2].map(|axis| median(&|row| row[axis]))),
            typical: median(&length),
        }
    }

    /// The unit in which it feels gravity, if there is one.
    fn unit(self) -> Option<Unit> {
        let fits =
            |unit: &Unit| GRAVITY_IN_G.contains(&(self.steady * unit.in_m_s2() / STANDARD_GRAVITY));
        let units = [Unit::MetresPerSecondSquared, Unit::G, Unit::MilliG];
        units.into_iter().find(fits).filter(|_| self.steady >= STEADY_SHARE * self.typical)
    }
}

fn tells_of_unit(row: &[f32]) -> bool {
    row.iter().all(|value| value.is_finite()) && row.iter().any(|&value| value != 0.0)
}

fn stream(device: &str, name: &str, channels: usize) -> Stream {
    let unit = match name {
        names::ACC | names::LINEAR_ACC => "m/s²",
        names::GYRO => "rad/s",
        names::FORCE => "N",
        _ => "",
    };
    let channel = |index: usize| match channels {
        1 => name.to_owned(),
        3 => ["x", "y", "z"][index].to_owned(),
        _ => format!("{name}_{}", index + 1),
    };
    Stream::new(device, name, unit, (0..channels).map(channel))
}

impl Unit {
    fn in_m_s2(self) -> f64 {
        match self {
            Self::MetresPerSecondSquared => 1.0,
            Self::G => STANDARD_GRAVITY,
            Self::MilliG => STANDARD_GRAVITY / 1000.0,
        }
    }
}

impl FromStr for Unit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_lowercase().replace([' ', '^', '/', '_', '-'], "").replace('²', "2").as_str()
        {
            "ms2" | "mss" | "mps2" => Ok(Self::MetresPerSecondSquared),
            "g" => Ok(Self::G),
            "mg" => Ok(Self::MilliG),
            _ => Err("write m/s2, g or mg"),
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::MetresPerSecondSquared => "m/s²",
            Self::G => "g",
            Self::MilliG => "mg",
        })
    }
}
