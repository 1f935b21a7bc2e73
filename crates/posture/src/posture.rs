//! From the tilt of the trunk and the thigh to a posture.

use std::collections::BTreeMap;

use instep_stage::{Day, Finding, Form, Site, StageError, names};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::sensors::{self, CHEST_FIRST, THIGH};
use crate::tilt::{self, Direction, FRAME_S};

/// How a person holds their body.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Posture {
    /// The trunk is near to level, and the thigh is not upright.
    Lying,
    /// The trunk is upright, and the thigh is not.
    Sitting,
    /// The thigh is upright. That includes walking, and bending over.
    Standing,
    /// Sitting or standing: the trunk is upright, and no sensor is on the thigh.
    Upright,
}

/// Tells lying from upright, and with a sensor on a thigh sitting from standing.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PostureSettings {
    /// The accelerometer on the chest, back or pelvis. Without this, it is chosen by its site.
    pub trunk: Option<String>,
    /// The accelerometer on a thigh, which tells sitting from standing. Without this, it is chosen by its site.
    pub thigh: Option<String>,
    /// The trunk sensor's axis that reads +1 g when standing. Without this, walking shows it.
    pub trunk_up: Option<Direction>,
    /// The thigh sensor's axis that reads +1 g when standing. Without this, walking shows it.
    pub thigh_up: Option<Direction>,
    /// A trunk that leans by more than this is lying.
    #[schemars(range(min = 10.0, max = 90.0))]
    pub lying_deg: f64,
    /// A thigh that leans by more than this is not standing.
    #[schemars(range(min = 10.0, max = 90.0))]
    pub sitting_deg: f64,
}

/// The postures of one day, two seconds at a time.
#[derive(Debug, Clone, Default)]
pub struct Postures {
    frames: BTreeMap<i64, Frame>,
    pub(crate) trunk: Option<String>,
    pub(crate) thigh: Option<String>,
    findings: Vec<Finding>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) posture: Posture,
    /// The trunk's, and the thigh's or NaN.
    pub(crate) tilts_deg: [f64; 2],
}

impl Postures {
    /// Finds them. A day that lacks what is needed has none, and a finding that says why.
    pub fn of(day: &dyn Day, settings: &PostureSettings) -> Result<Self, StageError> {
        let (devices, mut found) = (sensors::devices_with(day, &[names::ACC]), Self::default());
        let mut read =
            |key: &str, named: &Option<String>, sites: &[Site], up: Option<Direction>| {
                let Some(stream) = sensors::choose(&devices, named.as_deref(), sites) else {
                    let is_needed = named.is_some() || key == "trunk";
                    found.findings.extend(is_needed.then(|| absent(key, named.as_deref())));
                    return Ok(None);
                };
                // A trouser pocket tilts with the thigh.
                let firm: Vec<Site> =
                    sites.iter().copied().filter(|&s| s != Site::Pocket).collect();
                found.findings.extend(sensors::misplaced("posture_wrong_site", stream, &firm, key));
                let device = stream.device.as_str();
                let tilts = tilt::tilts(&day.worn_runs(device, names::ACC, Form::Recombined)?, up);
                found.findings.extend(tilts.is_none().then(|| never_walked(key, device)));
                Ok::<_, StageError>(tilts.map(|tilts| (device.to_owned(), tilts)))
            };
        let trunk = read("trunk", &settings.trunk, CHEST_FIRST, settings.trunk_up)?;
        let thigh = read("thigh", &settings.thigh, THIGH, settings.thigh_up)?;
        let Some((trunk, trunk_tilts)) = trunk else { return Ok(found) };
        let (thigh, thigh_tilts) = thigh.unzip();
        let thigh_tilts: BTreeMap<i64, f64> = thigh_tilts.into_iter().flatten().collect();
        for (number, trunk) in trunk_tilts {
            let thigh = thigh_tilts.get(&number).copied();
            let posture = match thigh.map(|thigh| thigh <= settings.sitting_deg) {
                Some(true) => Posture::Standing,
                _ if trunk > settings.lying_deg => Posture::Lying,
                Some(false) => Posture::Sitting,
                None => Posture::Upright,
            };
            let tilts_deg = [trunk, thigh.unwrap_or(f64::NAN)];
            found.frames.insert(number, Frame { posture, tilts_deg });
        }
        Ok(Self { trunk: Some(trunk), thigh, ..found })
    }

    /// The posture at `time`, in Unix seconds, if it is known.
    pub fn at(&self, time: f64) -> Option<Posture> {
        self.frames.get(&((time / FRAME_S).floor() as i64)).map(|frame| frame.posture)
    }

    /// Why a sensor could not be used.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Each frame, and the time at which it starts.
    pub(crate) fn frames(&self) -> impl Iterator<Item = (f64, Frame)> {
        self.frames.iter().map(|(&number, &frame)| (number as f64 * FRAME_S, frame))
    }
}

fn absent(key: &str, named: Option<&str>) -> Finding {
    let message = match named {
        Some(name) => format!("This day has no accelerometer called {name}."),
        None => format!("No accelerometer is known to be on the {key}."),
    };
    Finding::warning("posture_no_device", message)
        .with_fix(format!("Name it with `{key}`, or state its site in study.toml."))
}

fn never_walked(key: &str, device: &str) -> Finding {
    let message =
        format!("{device} saw no walk of 8 s, so it is not known which way is up for it.");
    Finding::warning("posture_no_walk", message).with_fix(format!("Give its axis as `{key}_up`."))
}

impl Posture {
    /// Its name in tables and settings.
    pub(crate) fn name(self) -> &'static str {
        ["lying", "sitting", "standing", "upright"][self as usize]
    }

    /// Whether someone in this posture is also in the `wanted` one.
    pub fn counts_as(self, wanted: Self) -> bool {
        self == wanted || (wanted == Self::Upright && self != Self::Lying)
    }
}

impl Default for PostureSettings {
    fn default() -> Self {
        Self {
            trunk: None,
            thigh: None,
            trunk_up: None,
            thigh_up: None,
            // In the data of Altun and others, the chest leans by up to 31° on a chair, and by as little
            // as 59° on the side. A pelvis slouches further than a chest.
            lying_deg: 50.0,
            sitting_deg: 45.0,
        }
    }
}
