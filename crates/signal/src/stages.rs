//! The stages that clean signals, and what each means for each stream.

use instep_clean::{AT_REST, Calibrator, Clipping, Frozen, Limits, NonWear, Spikes};
use instep_model::names::{ACC, BVP, EDA, FORCE, GYRO, HR, LINEAR_ACC, PRESSURE, TEMP};
use instep_model::units::STANDARD_GRAVITY;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Recipe;

const G: f32 = STANDARD_GRAVITY as f32;

/// A `[[stage]]` of a pipeline, as far as it bears on the samples before any filter.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum CleaningStage {
    RemoveImpossible(RemoveImpossibleStage),
    RemoveSpikes(RemoveSpikesStage),
    FlagClipping(FlagClippingStage),
    FlagFrozen(FlagFrozenStage),
    CalibrateGravity(CalibrateGravityStage),
    FlagNonWear(FlagNonWearStage),
    FillGaps(FillGapsStage),
    #[serde(other)]
    Other,
}

/// What `stages` do to the stream called `stream`, with no filter.
pub fn unfiltered_recipe(stages: &[CleaningStage], stream: &str) -> Recipe {
    let mut recipe = Recipe::new(0.0, Vec::new(), Vec::new());
    let cleaning = &mut recipe.cleaning;
    for stage in stages {
        match stage {
            CleaningStage::RemoveImpossible(stage) => cleaning.limits = stage.step(stream),
            CleaningStage::RemoveSpikes(stage) => cleaning.spikes = stage.step(stream),
            CleaningStage::FlagClipping(stage) => cleaning.clipping = stage.step(stream),
            CleaningStage::FlagFrozen(stage) => {
                (cleaning.frozen, cleaning.removes_frozen) = (stage.step(stream), stage.remove);
            }
            // Both need gravity, which `linear_acc` lacks.
            CleaningStage::CalibrateGravity(stage) if stream == ACC => {
                let CalibrateGravityStage { min_poses, max_error_m_s2 } = *stage;
                cleaning.calibrator = Some(Calibrator { min_poses, max_error_m_s2 });
            }
            CleaningStage::FlagNonWear(stage) if stream == ACC => {
                let FlagNonWearStage { min_still_s, max_range_m_s2: max_range, .. } = *stage;
                cleaning.non_wear = Some(NonWear { min_still_s, max_range });
            }
            CleaningStage::FillGaps(stage) => recipe.max_gap_s = stage.max_gap_s,
            _ => {}
        }
    }
    recipe
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RemoveImpossibleStage {
    /// The lowest and highest possible acceleration on one axis, in m/s², as in [-2000, 2000].
    acc_m_s2: [f64; 2],
    /// The lowest and highest possible angular velocity on one axis, in rad/s, as in [-80, 80].
    gyro_rad_s: [f64; 2],
    /// The lowest and highest possible temperature, in °C, as in [-30, 70].
    temp_celsius: [f64; 2],
    /// The lowest and highest possible skin conductance, in µS, as in [-1, 200].
    eda_microsiemens: [f64; 2],
    /// The lowest and highest possible heart rate, in beats per minute, as in [20, 260].
    hr_bpm: [f64; 2],
    /// The lowest and highest possible pressure under a foot, in N/cm², as in [-10, 300].
    pressure_n_cm2: [f64; 2],
    /// The lowest and highest possible force under a foot, in N, as in [-500, 15000].
    force_n: [f64; 2],
}

impl Default for RemoveImpossibleStage {
    fn default() -> Self {
        // Beyond the widest sensors (200 g, 4000 dps) and any body, with room for a zero that is off.
        Self {
            acc_m_s2: [-2000.0, 2000.0],
            gyro_rad_s: [-80.0, 80.0],
            temp_celsius: [-30.0, 70.0],
            eda_microsiemens: [-1.0, 200.0],
            hr_bpm: [20.0, 260.0],
            pressure_n_cm2: [-10.0, 300.0],
            force_n: [-500.0, 15_000.0],
        }
    }
}

impl RemoveImpossibleStage {
    /// Each stream, its key and its limits.
    fn limits(&self) -> [(&str, &str, [f64; 2]); 8] {
        [
            (ACC, "acc_m_s2", self.acc_m_s2),
            (LINEAR_ACC, "acc_m_s2", self.acc_m_s2),
            (GYRO, "gyro_rad_s", self.gyro_rad_s),
            (TEMP, "temp_celsius", self.temp_celsius),
            (EDA, "eda_microsiemens", self.eda_microsiemens),
            (HR, "hr_bpm", self.hr_bpm),
            (PRESSURE, "pressure_n_cm2", self.pressure_n_cm2),
            (FORCE, "force_n", self.force_n),
        ]
    }

    /// The first stream whose limits leave nothing of it, and their key.
    pub fn inverted(&self) -> Option<(&str, &str)> {
        let mut rows = self.limits().into_iter();
        rows.find(|(_, _, [lowest, highest])| lowest >= highest).map(|row| (row.0, row.1))
    }

    fn step(&self, stream: &str) -> Option<Limits> {
        let (_, _, [lowest, highest]) = self.limits().into_iter().find(|row| row.0 == stream)?;
        Some(Limits { lowest: lowest as f32, highest: highest as f32 })
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RemoveSpikesStage {
    /// How far a spike in acceleration must stand out from both its neighbours, in m/s².
    #[schemars(range(min = 0.1, max = 10_000.0))]
    min_acc_m_s2: f64,
    /// How far a spike in angular velocity must stand out from both its neighbours, in rad/s.
    #[schemars(range(min = 0.1, max = 10_000.0))]
    min_gyro_rad_s: f64,
    /// How many times the mean step between the samples around it a spike must stand out.
    #[schemars(range(min = 5.0, max = 1000.0))]
    min_sharpness: f64,
    /// The most samples in a row that one spike can take.
    #[schemars(range(min = 1, max = 8))]
    max_samples: usize,
}

impl Default for RemoveSpikesStage {
    fn default() -> Self {
        // Under 2 g, a lone sample may be a tap. Real heel strikes have a sharpness of up to 15.
        Self { min_acc_m_s2: 20.0, min_gyro_rad_s: 5.0, min_sharpness: 20.0, max_samples: 2 }
    }
}

impl RemoveSpikesStage {
    fn step(&self, stream: &str) -> Option<Spikes> {
        let min_height = match stream {
            ACC | LINEAR_ACC => self.min_acc_m_s2,
            GYRO => self.min_gyro_rad_s,
            _ => return None,
        } as f32;
        let (min_sharpness, max_samples) = (self.min_sharpness as f32, self.max_samples);
        Some(Spikes { min_height, min_sharpness, max_samples })
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct FlagClippingStage {
    /// The smallest acceleration that can be the end of a sensor's range, in m/s².
    #[schemars(range(min = 1.0, max = 10_000.0))]
    min_acc_m_s2: f64,
    /// The smallest angular velocity that can be the end of a sensor's range, in rad/s.
    #[schemars(range(min = 0.1, max = 10_000.0))]
    min_gyro_rad_s: f64,
    /// The smallest pressure that can be the end of a sensor's range, in N/cm².
    #[schemars(range(min = 1.0, max = 10_000.0))]
    min_pressure_n_cm2: f64,
}

impl Default for FlagClippingStage {
    fn default() -> Self {
        // A little under the narrowest ranges that are made: 2 g, 125 dps and 50 N/cm².
        Self { min_acc_m_s2: 18.0, min_gyro_rad_s: 2.0, min_pressure_n_cm2: 45.0 }
    }
}

impl FlagClippingStage {
    fn step(&self, stream: &str) -> Option<Clipping> {
        let (min_range, usual_ranges): (_, &[f32]) = match stream {
            ACC => (self.min_acc_m_s2, &[2.0 * G, 4.0 * G, 8.0 * G, 16.0 * G]),
            // A gyroscope's true range is some way off its name, and differs by chip.
            GYRO => (self.min_gyro_rad_s, &[]),
            PRESSURE => (self.min_pressure_n_cm2, &[]),
            _ => return None,
        };
        Some(Clipping { min_range: min_range as f32, usual_ranges })
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct FlagFrozenStage {
    /// How long every channel of a stream must keep its value, in seconds.
    #[schemars(range(min = 0.1, max = 3600.0))]
    min_duration_s: f64,
    /// Whether frozen values are also removed, which leaves a gap.
    remove: bool,
}

impl Default for FlagFrozenStage {
    fn default() -> Self {
        Self { min_duration_s: 5.0, remove: false }
    }
}

impl FlagFrozenStage {
    fn step(&self, stream: &str) -> Option<Frozen> {
        // A fine step is about the noise of such a sensor. The other streams can truly stay the same.
        let (fine_step, at_rest) = match stream {
            ACC => (0.025, AT_REST),
            LINEAR_ACC => (0.025, 0.0..3.0),
            GYRO => (0.003, 0.0..0.3),
            BVP => (0.05, 0.0..f32::INFINITY),
            EDA => (0.002, 0.0..f32::INFINITY),
            _ => return None,
        };
        Some(Frozen { min_duration_s: self.min_duration_s, fine_step, at_rest })
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct CalibrateGravityStage {
    /// The fewest different poses in which a sensor must have lain still.
    #[schemars(range(min = 7, max = 200))]
    min_poses: usize,
    /// The largest error that a calibration may leave, in m/s².
    #[schemars(range(min = 0.01, max = 1.0))]
    max_error_m_s2: f64,
}

impl Default for CalibrateGravityStage {
    fn default() -> Self {
        // Twice the six unknowns, and the 0.01 g that GGIR asks for.
        Self { min_poses: 12, max_error_m_s2: 0.1 }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct FlagNonWearStage {
    /// How long a device must lie still to count as not worn, in seconds.
    #[schemars(range(min = 60.0, max = 14_400.0))]
    min_still_s: f64,
    /// How far the mean of any axis may wander in that time, in m/s².
    #[schemars(range(min = 0.01, max = 5.0))]
    max_range_m_s2: f64,
    /// A still device that is mostly at least this warm is worn, in °C.
    #[schemars(range(min = 0.0, max = 1000.0))]
    worn_temp_celsius: f64,
    /// A still insole that mostly bears at least this force is worn, in N.
    #[schemars(range(min = 0.0, max = 100_000.0))]
    worn_force_n: f64,
}

impl Default for FlagNonWearStage {
    fn default() -> Self {
        // An hour and 50 mg are from van Hees et al. (2013), and 30 °C from Vert et al. (2022).
        // Real insoles read up to about 25 N in the air.
        Self {
            min_still_s: 3600.0,
            max_range_m_s2: 0.5,
            worn_temp_celsius: 30.0,
            worn_force_n: 50.0,
        }
    }
}

impl FlagNonWearStage {
    /// Each stream that can show wear, and the value from which it does.
    pub fn signs(&self) -> Vec<(&'static str, f32)> {
        vec![(TEMP, self.worn_temp_celsius as f32), (FORCE, self.worn_force_n as f32)]
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct FillGapsStage {
    /// The longest gap to interpolate across, in seconds beyond the stream's own sample period.
    #[schemars(range(min = 0.0, max = 60.0))]
    max_gap_s: f64,
}

impl Default for FillGapsStage {
    fn default() -> Self {
        Self { max_gap_s: Recipe::DEFAULT_MAX_GAP_S }
    }
}
