//! The keys of a gait stage, and what they come to.

use std::collections::BTreeMap;

use instep_stage::{ParameterError, names};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::place::Place;
use crate::step::{Step, Walk};

/// Finds steps and walking bouts, and gives their measures and features.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Keys {
    /// "default" finds the rhythm of walking first; "original" counts peaks, as the paper does.
    preset: Preset,
    /// The only devices that may give steps. If it is empty, all may.
    pub(crate) devices: Vec<String>,
    /// Where a device is worn, in place of its site, as in `{ sensor_1 = "leg" }`.
    pub(crate) places: BTreeMap<String, Place>,
    /// The fewest steps in a bout. Fewer are not counted.
    #[schemars(range(min = 2, max = 1000))]
    pub(crate) min_bout_steps: usize,
    /// A longer time between two steps ends a bout, in seconds.
    #[schemars(range(min = 1.0, max = 60.0))]
    pub(crate) max_pause_s: f64,
    /// The least height of a step's peak, in m/s²: 0.2, or 1 with the original preset.
    #[schemars(range(min = 0.0, max = 100.0))]
    #[serde(skip_serializing_if = "Option::is_none")]
    min_peak_m_s2: Option<f32>,
    /// With the original preset, the least time between two peaks, in seconds: 0.35 unless given.
    #[schemars(range(min = 0.1, max = 2.0))]
    #[serde(skip_serializing_if = "Option::is_none")]
    min_spacing_s: Option<f64>,
    /// With the original preset, whose peaks are counted: "magnitude", unless "vertical" is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    signal: Option<Signal>,
    /// The windows that get the 72 features: those of "walking", "all" or "none".
    pub(crate) feature_windows: Windows,
    /// The device that gives the features and each step's peak. Without it, one on the trunk comes
    /// first, with a gyroscope if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) feature_device: Option<String>,
    /// The length of a window, in seconds.
    #[schemars(range(min = 0.5, max = 60.0))]
    pub(crate) feature_window_s: f64,
    /// The time from one window to the next, in seconds.
    #[schemars(range(min = 0.5, max = 3600.0))]
    pub(crate) feature_hop_s: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Preset {
    Default,
    Original,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Signal {
    Magnitude,
    Vertical,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Windows {
    Walking,
    All,
    None,
}

/// How steps are found in an accelerometer.
#[derive(Clone, Copy)]
pub(crate) enum Method {
    Rhythm { min_peak_m_s2: f32 },
    Peaks { min_peak_m_s2: f32, min_spacing_s: f64, signal: Signal },
}

/// The keys with each device under its own name, and the method that they choose.
#[derive(Clone)]
pub(crate) struct Gait {
    pub(crate) keys: Keys,
    pub(crate) method: Method,
}

impl Default for Keys {
    fn default() -> Self {
        Self {
            preset: Preset::Default,
            devices: Vec::new(),
            places: BTreeMap::new(),
            // Two strides are the least in which anything can repeat.
            min_bout_steps: 4,
            max_pause_s: 2.0,
            min_peak_m_s2: None,
            min_spacing_s: None,
            signal: None,
            feature_windows: Windows::Walking,
            feature_device: None,
            feature_window_s: 2.0,
            feature_hop_s: 1.0,
        }
    }
}

impl Keys {
    /// Fills in the preset's values, and refuses the keys that it does not have.
    pub(crate) fn settle(&mut self) -> Result<Gait, ParameterError> {
        let method = match self.preset {
            // The paper gives no values for its two limits, so these are ours.
            Preset::Original => Method::Peaks {
                min_peak_m_s2: *self.min_peak_m_s2.get_or_insert(1.0),
                min_spacing_s: *self.min_spacing_s.get_or_insert(0.35),
                signal: *self.signal.get_or_insert(Signal::Magnitude),
            },
            Preset::Default if self.min_spacing_s.is_some() || self.signal.is_some() => {
                let key = if self.signal.is_some() { "signal" } else { "min_spacing_s" };
                let message = format!("Only the original preset has {key}.");
                let fix = "Remove it, or add preset = \"original\".";
                return Err(ParameterError::new(key, message, fix));
            }
            Preset::Default => {
                Method::Rhythm { min_peak_m_s2: *self.min_peak_m_s2.get_or_insert(0.2) }
            }
        };
        let mut keys = self.clone();
        let devices = self.devices.iter().flat_map(|name| names::devices_meant(name));
        keys.devices = devices.map(str::to_owned).collect();
        keys.places.clear();
        for (name, place) in &self.places {
            keys.places.extend(names::devices_meant(name).iter().map(|&own| (own.into(), *place)));
        }
        Ok(Gait { keys, method })
    }

    /// Cuts steps that have no gap in the data between them at each pause, and drops stray ones.
    pub(crate) fn walks(&self, steps: &[Step]) -> Vec<Walk> {
        let walks = steps.chunk_by(|a, b| b.time - a.time <= self.max_pause_s);
        walks.filter(|walk| walk.len() >= self.min_bout_steps).map(<[Step]>::to_vec).collect()
    }
}
