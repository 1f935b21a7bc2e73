//! The sensors of the app that are read, by the names that its exports give them.

use crate::quantity::{self, Quantity};

/// What one table of the app measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sensor {
    TotalAcceleration,
    /// Without gravity.
    Accelerometer,
    /// With gravity.
    UncalibratedAccelerometer,
    Gravity,
    Gyroscope,
    UncalibratedGyroscope,
    /// An Apple Watch's acceleration without gravity, and then gravity.
    WristMotion,
    /// The turn rates in the same table.
    WristGyroscope,
    Magnetometer,
    Barometer,
    Annotation,
}

/// By name, since the files have z first.
pub(super) const AXES: &[&str] = &["x", "y", "z"];

const WRIST_MOTION: &[&str] =
    &["accelerationx", "accelerationy", "accelerationz", "gravityx", "gravityy", "gravityz"];

/// As the files have them, and as the app's manual does.
const WRIST_TURN_RATES: &[&[&str]] = &[
    &["rotationratex", "rotationratey", "rotationratez"],
    &["rotationx", "rotationy", "rotationz"],
];

impl Sensor {
    /// The sensor of this name in lower case. A watch has the phone's, with `watch` before them.
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name.strip_prefix("watch").unwrap_or(name) {
            "totalacceleration" => Self::TotalAcceleration,
            "accelerometer" => Self::Accelerometer,
            "accelerometeruncalibrated" => Self::UncalibratedAccelerometer,
            "gravity" => Self::Gravity,
            "gyroscope" => Self::Gyroscope,
            "gyroscopeuncalibrated" => Self::UncalibratedGyroscope,
            "wristmotion" => Self::WristMotion,
            "magnetometer" => Self::Magnetometer,
            "barometer" => Self::Barometer,
            "annotation" => Self::Annotation,
            _ => return None,
        })
    }

    /// Its columns, in each way that they are spelt.
    pub(super) fn spellings(self) -> &'static [&'static [&'static str]] {
        match self {
            Self::WristMotion => &[WRIST_MOTION],
            Self::WristGyroscope => WRIST_TURN_RATES,
            Self::Barometer => &[&["pressure"]],
            Self::Annotation => &[&["text"]],
            _ => &[AXES],
        }
    }

    /// The sensors that are in its table.
    pub(super) fn with_companions(self) -> impl Iterator<Item = Self> {
        [self].into_iter().chain((self == Self::WristMotion).then_some(Self::WristGyroscope))
    }

    /// The stream that it becomes, if any.
    pub(super) fn quantity(self) -> Option<Quantity> {
        Some(match self {
            Self::TotalAcceleration | Self::UncalibratedAccelerometer | Self::WristMotion => {
                quantity::ACC
            }
            Self::Accelerometer => quantity::LINEAR_ACC,
            Self::Gyroscope | Self::UncalibratedGyroscope | Self::WristGyroscope => quantity::GYRO,
            Self::Magnetometer => quantity::MAGNETIC_FIELD,
            Self::Barometer => quantity::AIR_PRESSURE,
            Self::Gravity | Self::Annotation => return None,
        })
    }
}
