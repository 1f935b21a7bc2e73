//! The kinds of model that can be trained, and the features of each.

use serde::{Deserialize, Serialize};

use crate::Preset;
use crate::frames::Feature;
use crate::measures::Measures;

/// How many of the first measures are averaged over which frames, of 0.25 s. All seven are taken
/// around the moment itself. The index and the power are also taken over 8 s, over 32 s, and over
/// the 4 s before and after, since a freeze stands out from the person's own walking.
const CENTRED: &[(usize, [i16; 2])] =
    &[(7, [-4, 4]), (2, [-16, 16]), (2, [-64, 64]), (2, [-24, -8]), (2, [8, 24])];

/// The same from the past alone: the last second, and ever longer stretches back to 30 s.
const TRAILING: &[(usize, [i16; 2])] =
    &[(7, [-3, 0]), (2, [-12, -4]), (2, [-32, -13]), (2, [-120, -33])];

/// A set of features, and the kernel of the support vector machine that is trained on them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// A linear machine on band powers from 16 s to each side. It did best on unseen subjects.
    #[default]
    Linear,
    /// The same features with a radial basis kernel.
    Rbf,
    /// A linear machine on band powers of the past 30 s, which can run live.
    CausalLinear,
    /// The same features with a radial basis kernel.
    CausalRbf,
    /// The device of Ye, Gupta and Nallapuraju: a linear machine on the indices of y and z.
    YeLinear,
    /// Their best machine: a radial basis kernel on the indices of x, y and z.
    YeRbf,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[
        Self::Linear,
        Self::Rbf,
        Self::CausalLinear,
        Self::CausalRbf,
        Self::YeLinear,
        Self::YeRbf,
    ];

    /// What the command line and a model's file call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Rbf => "rbf",
            Self::CausalLinear => "causal_linear",
            Self::CausalRbf => "causal_rbf",
            Self::YeLinear => "ye_linear",
            Self::YeRbf => "ye_rbf",
        }
    }

    pub(crate) fn is_published(self) -> bool {
        matches!(self, Self::YeLinear | Self::YeRbf)
    }

    pub(crate) fn is_linear(self) -> bool {
        matches!(self, Self::Linear | Self::CausalLinear | Self::YeLinear)
    }

    pub(crate) fn measures(self) -> Measures {
        if self.is_published() { Preset::Ye.measures() } else { Measures::Bands }
    }

    pub(crate) fn features(self, sensors: usize) -> Vec<Feature> {
        let spread = |groups: &[(usize, [i16; 2])]| -> Vec<_> {
            let each = |&(count, frames)| (0..count).map(move |measure| (measure, frames));
            groups.iter().flat_map(each).collect()
        };
        let of_one = match self {
            Self::Linear | Self::Rbf => spread(CENTRED),
            Self::CausalLinear | Self::CausalRbf => spread(TRAILING),
            Self::YeLinear => vec![(1, [0, 0]), (2, [0, 0])],
            Self::YeRbf => spread(&[(3, [0, 0])]),
        };
        let of = |sensor| {
            of_one.iter().map(move |&(measure, frames)| Feature { sensor, measure, frames })
        };
        (0..sensors).flat_map(of).collect()
    }
}
