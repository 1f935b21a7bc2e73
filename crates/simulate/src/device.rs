//! The four devices, and the five places where their sensors are worn.

use instep_model::{ClockKind, names};
use serde::{Deserialize, Serialize};

/// A device with a clock of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Device {
    /// A phone that runs Sensor Logger, at the pelvis.
    Android,
    /// An Empatica E4, on the wrist.
    Empatica,
    /// A Movisens sensor, on the ankle.
    Movisens,
    /// A pair of Moticon insoles.
    Moticon,
}

/// A place on the body.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Site {
    /// Where the phone is.
    Pelvis,
    /// Where the Empatica is.
    Wrist,
    /// Where the Movisens is: above the right foot.
    Ankle,
    /// Where the left insole is.
    LeftFoot,
    /// Where the right insole is.
    RightFoot,
}

impl Device {
    /// Every device, in the order in which a day's recordings are listed.
    pub const ALL: &[Self] = &[Self::Android, Self::Empatica, Self::Movisens, Self::Moticon];

    /// Where its sensors are worn.
    pub fn sites(self) -> &'static [Site] {
        match self {
            Self::Android => &[Site::Pelvis],
            Self::Empatica => &[Site::Wrist],
            Self::Movisens => &[Site::Ankle],
            Self::Moticon => &[Site::LeftFoot, Site::RightFoot],
        }
    }

    pub(crate) fn clock_kind(self) -> ClockKind {
        if self == Self::Android { ClockKind::Phone } else { ClockKind::FreeRunning }
    }

    /// Whether its files give only a start and a rate, and so cannot show a gap or a step.
    pub(crate) fn counts_samples(self) -> bool {
        matches!(self, Self::Empatica | Self::Movisens)
    }
}

impl Site {
    pub(crate) const ALL: [Self; 5] =
        [Self::Pelvis, Self::Wrist, Self::Ankle, Self::LeftFoot, Self::RightFoot];

    /// The name that the sensor worn here has in a day file.
    pub fn device_name(self) -> &'static str {
        match self {
            Self::Pelvis => names::ANDROID,
            Self::Wrist => names::EMPATICA,
            Self::Ankle => names::MOVISENS,
            Self::LeftFoot => names::MOTICON_LEFT,
            Self::RightFoot => names::MOTICON_RIGHT,
        }
    }

    pub(crate) fn device(self) -> Device {
        match self {
            Self::Pelvis => Device::Android,
            Self::Wrist => Device::Empatica,
            Self::Ankle => Device::Movisens,
            Self::LeftFoot | Self::RightFoot => Device::Moticon,
        }
    }

    pub(crate) fn is_on_the_right_leg(self) -> bool {
        matches!(self, Self::Ankle | Self::RightFoot)
    }
}
