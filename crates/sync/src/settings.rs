//! What a pipeline and a study can tell the solver.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use instep_drift::tuning::{ANKLE_STEP_DELAY_S, FOOT_STEP_DELAY_S, WRIST_STEP_DELAY_S};
use instep_model::{DayTiming, Site};

/// How to solve. The default does everything.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How to find the shared rotation, or `None` not to look for one.
    pub rotation: Option<RotationSettings>,
    /// How to use everyday movement, or `None` to leave every clock at its stated rate.
    pub drift: Option<DriftSettings>,
    /// The device to use as the reference whenever it is there, in place of the phone.
    pub reference: Option<String>,
    /// The devices that make the best reference, best first, for where the above and the phone do
    /// not settle it. Without these, it is the longest recording.
    pub reference_order: Vec<String>,
    /// Groups of devices that are declared to take their time from one clock.
    pub shared_clocks: Vec<Vec<String>>,
    /// The timing error that the study can bear. Verdicts go by it, and no clock does.
    pub tolerance_s: f64,
}

/// How to find the shared rotation.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RotationSettings {
    /// The least score, from 0 to 1, at which two movements can count as one.
    pub min_score: f64,
}

/// How to use everyday movement.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DriftSettings {
    /// The largest error in a clock's rate that is searched for.
    pub max_drift_ppm: f64,
    /// The longest unmarked loss that is searched for; 0 not to look for any.
    pub max_loss_s: f64,
    /// How much later than the pelvis each device feels a step, where it is worn. It only matters
    /// for a recording with no rotation. A device that is not listed counts as 0, with a wider bound.
    pub step_delays_s: BTreeMap<String, f64>,
}

impl Settings {
    /// Ranks `device` by [`Self::reference_order`]: greater is better.
    pub(crate) fn preference(order: &[String], device: &str) -> Reverse<usize> {
        Reverse(order.iter().position(|name| name == device).unwrap_or(usize::MAX))
    }
}

impl DriftSettings {
    /// How much later than the pelvis a step is felt at `site`. The shock travels upwards. These
    /// are the mean lags in three public data sets; other sites have not been measured.
    pub fn usual_step_delay_s(site: Site) -> Option<f64> {
        match site {
            Site::Pelvis | Site::LowerBack | Site::Waist | Site::Hip | Site::Trunk => Some(0.0),
            Site::Wrist | Site::Hand => Some(WRIST_STEP_DELAY_S.get()),
            Site::Ankle | Site::Shank => Some(ANKLE_STEP_DELAY_S.get()),
            Site::Foot => Some(FOOT_STEP_DELAY_S.get()),
            _ => None,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rotation: Some(RotationSettings::default()),
            drift: Some(DriftSettings::default()),
            reference: None,
            reference_order: Vec::new(),
            shared_clocks: Vec::new(),
            tolerance_s: DayTiming::DEFAULT_TOLERANCE_S,
        }
    }
}

impl Default for RotationSettings {
    fn default() -> Self {
        Self { min_score: 0.9 }
    }
}

impl Default for DriftSettings {
    fn default() -> Self {
        Self { max_drift_ppm: 1000.0, max_loss_s: 600.0, step_delays_s: BTreeMap::new() }
    }
}
