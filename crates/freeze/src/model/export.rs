//! A model as a C header: its numbers, set into the code of `header.h`.

use std::f64::consts::TAU;

use super::Model;
use crate::measures::{Measures, RATE_HZ};
use crate::svm::Machine;

const CODE: &str = include_str!("header.h");

impl Model {
    /// A C99 header that takes samples and gives this model's scores and decisions. It includes
    /// nothing, allocates nothing and calls no library.
    pub fn to_c_header(&self) -> String {
        let (stored, measures, (back, ahead)) = (&self.0, self.0.measures, self.reach());
        let (min_power, is_bands) = match measures {
            Measures::Bands => (0.0, true),
            Measures::AxisIndices { min_power_mg2 } => (min_power_mg2, false),
        };
        let (gamma, vectors, weights, bias) = match &stored.machine {
            Machine::Linear { weights, bias } => (0.0, &[][..], weights, bias),
            Machine::Rbf { gamma, vectors, weights, bias } => (*gamma, &vectors[..], weights, bias),
        };
        let mut text = format!("/* This is {self}.\n");
        for (index, device) in stored.devices.iter().enumerate() {
            text += &format!(" * Sensor {index} was \"{}\".\n", harmless(device));
        }
        text += " */\n";
        for (name, value) in [
            ("RATE_HZ", RATE_HZ.to_string()),
            ("SENSORS", stored.devices.len().to_string()),
            ("DELAY_S", float(self.delay_s())),
            ("THRESHOLD", float(stored.threshold)),
            ("WINDOW", measures.window_rows().to_string()),
            ("HOP", measures.hop_rows().to_string()),
            ("BINS", measures.bins().to_string()),
            ("USES_BANDS", u8::from(is_bands).to_string()),
            ("MIN_POWER", float(min_power)),
            ("MEASURES", measures.count().to_string()),
            ("BACK", back.to_string()),
            ("AHEAD", ahead.to_string()),
            ("FEATURES", stored.features.len().to_string()),
            ("VECTORS", vectors.len().to_string()),
            ("GAMMA", float(gamma)),
            ("BIAS", float(*bias)),
        ] {
            text += &format!("#define INSTEP_FREEZE_{name} ({value})\n");
        }
        let rows = measures.window_rows();
        let cosines: Vec<f64> =
            (0..rows).map(|row| (TAU * row as f64 / rows as f64).cos()).collect();
        for (name, values) in [
            ("taper", &measures.taper()),
            ("cosines", &cosines),
            ("centres", &stored.centres),
            ("scales", &stored.scales),
            ("weights", weights),
        ] {
            text += &array("float", name, "[]", values.chunks(6).map(floats));
        }
        let features = stored.features.iter().map(|feature| {
            let [first, last] = feature.frames;
            format!("{{{}, {}, {first}, {last}}}", feature.sensor, feature.measure)
        });
        text += "\n/* Each is the mean of a sensor's measure, from one frame to another. */";
        text += &array("short", "features", "[][4]", features);
        if !vectors.is_empty() {
            let rows = vectors.iter().map(|vector| format!("{{{}}}", floats(vector)));
            text += &array("float", "vectors", "[][INSTEP_FREEZE_FEATURES]", rows);
        }
        CODE.replacen("/* MODEL */", text.trim_end(), 1)
    }
}

fn array(kind: &str, name: &str, shape: &str, lines: impl Iterator<Item = String>) -> String {
    let lines: String = lines.map(|line| format!("    {line},\n")).collect();
    format!("\nstatic const {kind} instep_freeze_{name}{shape} = {{\n{lines}}};\n")
}

fn floats(values: &[f64]) -> String {
    values.iter().map(|&value| float(value)).collect::<Vec<_>>().join(", ")
}

fn float(value: f64) -> String {
    format!("{:e}f", value as f32)
}

/// A device's name is a user's text, and must not end the comment that it stands in.
fn harmless(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric() && !" _-.".contains(c), "_")
}
