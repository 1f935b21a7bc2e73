//! The stages that clean signals, and what each means for each stream.

use instep_clean::Spikes;
use instep_model::names::{ACC, GYRO, LINEAR_ACC};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::stage::Stage;
use crate::signal::Cleaning;

/// What `stages` do to clean the stream called `stream`.
pub(super) fn of_stream(stages: &[Stage], stream: &str) -> Cleaning {
    let mut cleaning = Cleaning::default();
    for stage in stages {
        if let Stage::RemoveSpikes(stage) = stage {
            cleaning.spikes = stage.step(stream);
        }
    }
    cleaning
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct RemoveSpikesStage {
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
