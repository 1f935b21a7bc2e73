//! The detectors that need no training.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::measures::Measures;

/// A detector that needs no training.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Preset {
    /// Instep's index, of all three axes together, and only near walking.
    #[default]
    Default,
    /// The index of Moore (2008) and Bächlin (2010), of the upright axis.
    MooreBaechlin,
    /// The same with the lower power threshold of Ye, Gupta and Nallapuraju.
    Ye,
}

impl Preset {
    /// Every preset.
    pub const ALL: &[Self] = &[Self::Default, Self::MooreBaechlin, Self::Ye];

    /// What a pipeline file calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::MooreBaechlin => "moore_baechlin",
            Self::Ye => "ye",
        }
    }

    pub(crate) fn measures(self) -> Measures {
        match self {
            Self::Default => Measures::Bands,
            Self::MooreBaechlin => Measures::AxisIndices { min_power_mg2: 12_f64.exp2() },
            Self::Ye => Measures::AxisIndices { min_power_mg2: 11.5_f64.exp2() },
        }
    }
}
