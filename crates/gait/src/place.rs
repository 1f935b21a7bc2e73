//! Where a sensor is worn, as far as it matters for counting steps.

use instep_stage::{Region, Site};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

// In order of how surely a sensor there feels a slow, short step.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Place {
    Leg,
    Trunk,
    Unknown,
    Arm,
}

impl Place {
    pub(crate) fn of(site: Option<Site>) -> Self {
        match site.map(Site::region) {
            Some(Region::Leg) => Self::Leg,
            Some(Region::Trunk) => Self::Trunk,
            Some(Region::Arm) => Self::Arm,
            _ => Self::Unknown,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Leg => "leg",
            Self::Trunk => "trunk",
            Self::Unknown => "unknown",
            Self::Arm => "arm",
        }
    }
}
