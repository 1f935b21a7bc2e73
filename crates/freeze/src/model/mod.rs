//! A trained detector, with all that is done to the samples before it, and its file.

mod export;
mod method;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::FreezeError;
use crate::frames::{Feature, Frames};
use crate::measures::{Measures, RATE_HZ};
use crate::svm::Machine;
pub use method::Method;

pub(crate) const FORMAT: &str = "instep-freeze-model";
pub(crate) const FORMAT_VERSION: u64 = 1;

/// Several times the largest model that training can make.
const MOST_BYTES: u64 = 64 << 20;
pub(crate) const MOST_DEVICES: usize = 8;
const MOST_FEATURES: usize = 256;
const MOST_FRAMES_AWAY: u16 = 1024;

/// Every number of a model must fit the floats of an exported header.
const LARGEST_NUMBER: f64 = 1e30;

/// A support vector machine that tells freezing frames from others.
#[derive(Debug, Clone, PartialEq)]
pub struct Model(pub(crate) ModelFile);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ModelFile {
    pub(crate) format: String,
    pub(crate) format_version: u64,
    pub(crate) program_version: String,
    pub(crate) method: Method,
    pub(crate) trained_on: TrainedOn,
    pub(crate) devices: Vec<String>,
    pub(crate) rate_hz: u32,
    pub(crate) measures: Measures,
    pub(crate) features: Vec<Feature>,
    /// The machine sees each feature less its centre, over its scale.
    pub(crate) centres: Vec<f64>,
    pub(crate) scales: Vec<f64>,
    pub(crate) threshold: f64,
    pub(crate) machine: Machine,
}

/// No ID is kept, since a model is meant to be passed on.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TrainedOn {
    pub(crate) subjects: usize,
    pub(crate) annotated_s: f64,
    pub(crate) freeze_s: f64,
}

impl Model {
    /// Reads a file that holds what [`Self::to_json`] gave.
    pub fn load(path: &Path) -> Result<Self, FreezeError> {
        let mut bytes = Vec::new();
        let read =
            File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
        let model = match read {
            Err(error) => Err(format!("cannot be read: {error}.")),
            Ok(length) if length as u64 > MOST_BYTES => Err(unfit("it is over 64 MiB")),
            Ok(_) => Self::parse(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes)),
        };
        model.map_err(|cause| FreezeError(format!("{} {cause}", path.display())))
    }

    /// The text of its file.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.0).expect("a model is plain data") + "\n"
    }

    /// How it was trained.
    pub(crate) fn method(&self) -> Method {
        self.0.method
    }

    /// The accelerometers that it was trained on, in its order.
    pub fn devices(&self) -> &[String] {
        &self.0.devices
    }

    /// Whether it needs nothing later than a frame's own window, and so can run live.
    pub fn is_causal(&self) -> bool {
        self.reach().1 == 0
    }

    /// How far it looks beyond the moment that it judges.
    pub fn delay_s(&self) -> f64 {
        let measures = self.0.measures;
        let rows = measures.window_rows() / 2 + self.reach().1 * measures.hop_rows();
        rows as f64 / f64::from(RATE_HZ)
    }

    pub(crate) fn threshold(&self) -> f64 {
        self.0.threshold
    }

    pub(crate) fn measures(&self) -> Measures {
        self.0.measures
    }

    /// How many frames it looks back, and how many ahead.
    pub(crate) fn reach(&self) -> (usize, usize) {
        let offsets = || self.0.features.iter().flat_map(|feature| feature.frames);
        let [back, ahead] = [offsets().fold(0, i16::min), offsets().fold(0, i16::max)];
        (back.unsigned_abs().into(), ahead.unsigned_abs().into())
    }

    pub(crate) fn score(&self, frames: &Frames, frame: usize) -> f64 {
        let features = self.0.features.iter().map(|feature| frames.feature(frame, feature));
        self.0.machine.score(&standardised(features, &self.0.centres, &self.0.scales))
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Versioned {
            #[serde(default)]
            format: String,
            format_version: u64,
        }
        let Versioned { format, format_version } = serde_json::from_slice(bytes).map_err(unfit)?;
        if format != FORMAT {
            return Err(unfit(format!("its format is {format:?}, not {FORMAT:?}")));
        }
        if format_version > FORMAT_VERSION {
            return Err(format!(
                "has format_version {format_version}, and this Instep reads up to \
                 {FORMAT_VERSION}. Update Instep."
            ));
        }
        let stored: ModelFile = serde_json::from_slice(bytes).map_err(unfit)?;
        stored.fault().map_or(Ok(Self(stored)), |fault| Err(unfit(fault)))
    }
}

impl ModelFile {
    fn fault(&self) -> Option<&'static str> {
        let count = self.features.len();
        let exists = |Feature { sensor, measure, frames: [first, last] }: &Feature| {
            *sensor < self.devices.len()
                && *measure < self.measures.count()
                && first <= last
                && first.unsigned_abs().max(last.unsigned_abs()) <= MOST_FRAMES_AWAY
        };
        let min_power = match self.measures {
            Measures::Bands => 0.0,
            Measures::AxisIndices { min_power_mg2 } => min_power_mg2,
        };
        let others = self.centres.iter().chain(&self.scales).chain([&self.threshold, &min_power]);
        let mut numbers = self.machine.numbers().into_iter().chain(others);
        let checks = [
            (self.format_version > 0, "its format_version is 0"),
            (self.rate_hz == RATE_HZ, "its rate_hz is not 64"),
            ((1..=MOST_DEVICES).contains(&self.devices.len()), "it needs 1 to 8 devices"),
            ((1..=MOST_FEATURES).contains(&count), "it needs 1 to 256 features"),
            (self.features.iter().all(exists), "it has a feature that cannot be measured"),
            ([self.centres.len(), self.scales.len()] == [count; 2], "a centre or scale is missing"),
            (
                self.scales.iter().all(|scale| *scale > 1.0 / LARGEST_NUMBER),
                "a scale is not above 0",
            ),
            (self.machine.takes(count), "its machine does not fit its features"),
            (numbers.all(|number| number.abs() < LARGEST_NUMBER), "a number is too large"),
        ];
        checks.into_iter().find(|(holds, _)| !holds).map(|(_, fault)| fault)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let TrainedOn { subjects, annotated_s, freeze_s } = self.0.trained_on;
        write!(
            f,
            "a machine of the method {}, trained on {:.1} min from {subjects} {}, {:.1} min of it freezes",
            self.0.method.name(),
            annotated_s / 60.0,
            if subjects == 1 { "subject" } else { "subjects" },
            freeze_s / 60.0
        )
    }
}

pub(crate) fn standardised(
    features: impl Iterator<Item = f64>,
    centres: &[f64],
    scales: &[f64],
) -> Vec<f64> {
    features
        .zip(centres)
        .zip(scales)
        .map(|((value, centre), scale)| (value - centre) / scale)
        .collect()
}

fn unfit(cause: impl fmt::Display) -> String {
    format!("is not a model of freezing: {cause}. Make one with `instep freeze train`.")
}
