//! What a model is given, and how that is cut from a day. Training and the stage share this.

use instep_stage::units::{RADIANS_PER_DEGREE, STANDARD_GRAVITY};
use instep_stage::{Day, Finding, Form, Joined, StageError, Stream, names};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Devices whose clocks may be further apart than this share of a window are not put side by side.
const MOST_UNCERTAINTY_SHARE: f64 = 0.25;

/// Each spelling of a unit, and its size in the first of its list, which is the day file's.
type Units = &'static [(&'static str, f64)];

/// The streams whose unit can be chosen.
const UNITS: [(&[&str], Units); 2] = [
    (
        &[names::ACC, names::LINEAR_ACC],
        &[
            ("m/s²", 1.0),
            ("m/s2", 1.0),
            ("m/s^2", 1.0),
            ("g", STANDARD_GRAVITY),
            ("mg", STANDARD_GRAVITY / 1000.0),
        ],
    ),
    (&[names::GYRO], &[("rad/s", 1.0), ("deg/s", RADIANS_PER_DEGREE), ("°/s", RADIANS_PER_DEGREE)]),
];

/// The windows that a model takes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Feed {
    /// Samples per second.
    pub rate_hz: u32,
    /// The length of a window.
    pub window_samples: usize,
    /// From the start of one window to that of the next.
    pub hop_samples: usize,
    /// Their channels, in order.
    pub inputs: Vec<Input>,
}

/// Some channels of one stream.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Input {
    /// The device, such as "movisens".
    pub device: String,
    /// Its stream, such as "acc".
    pub stream: String,
    /// The channels, in the model's order, as in ["x", "y", "z"].
    #[schemars(length(min = 1, max = 64))]
    pub channels: Vec<String>,
    /// The unit that the model expects, such as "m/s2", "g", "mg", "rad/s" or "deg/s".
    pub unit: String,
}

/// The usable samples of a day, to be cut into windows.
#[derive(Debug)]
pub struct Windows<'a> {
    feed: &'a Feed,
    picks: Vec<Pick>,
    joined: Joined,
}

/// Where a channel is in the streams' joined rows, and what it is multiplied by.
pub(crate) type Pick = (usize, f32);

impl Feed {
    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.inputs.iter().map(|input| input.channels.len()).sum()
    }

    /// The length of a window.
    pub fn window_s(&self) -> f64 {
        self.window_samples as f64 / f64::from(self.rate_hz)
    }

    /// The first input that is not among `streams`, as a sentence.
    pub fn lacking(&self, streams: &[Stream]) -> Option<String> {
        let Input { device, stream, .. } =
            self.inputs.iter().find(|input| input.among(streams).is_none())?;
        let alike = streams.iter().filter(|other| other.name == *stream);
        let others = alike.map(|other| other.device.as_str()).collect::<Vec<_>>().join(", ");
        let others = if others.is_empty() { "no device" } else { &others };
        Some(format!("The model needs {device}/{stream}, and there is {stream} from {others}."))
    }

    /// The stretches of `day` in which every input was worn, alive and on one time.
    pub fn windows(&self, day: &dyn Day) -> Result<Windows<'_>, StageError> {
        let picks = self.picks(day.streams())?;
        let streams = self.inputs.iter().map(|input| (&*input.device, &*input.stream));
        let has_two_clocks = self.inputs.iter().any(|input| input.device != self.inputs[0].device);
        let most_s = has_two_clocks.then_some((MOST_UNCERTAINTY_SHARE * self.window_s()) as f32);
        Ok(Windows { feed: self, picks, joined: Joined::read(day, streams, self.form(), most_s)? })
    }

    pub(crate) fn form(&self) -> Form {
        Form::Unfiltered { rate_hz: self.rate_hz }
    }

    /// Refuses `streams` that lack a channel, or have a unit that cannot be converted.
    pub(crate) fn picks(&self, streams: &[Stream]) -> Result<Vec<Pick>, StageError> {
        let (mut picks, mut before) = (Vec::new(), 0);
        for input in &self.inputs {
            let lacking = || StageError::new(self.lacking(streams).unwrap_or_default());
            let Stream { device, name, unit, channels, .. } =
                input.among(streams).ok_or_else(lacking)?;
            let misfit = |wanted: &str, found: &str| {
                StageError::new(format!(
                    "The model takes {device}/{name} {wanted}, but it is {found}. Correct the \
                     stage's inputs, or use another model."
                ))
            };
            let factor = input.factor(unit);
            let factor = factor
                .ok_or_else(|| misfit(&format!("in {}", input.unit), &format!("in {unit}")))?;
            for wanted in &input.channels {
                let at =
                    channels.iter().position(|channel| channel == wanted).ok_or_else(|| {
                        misfit(
                            &format!("with {wanted}"),
                            &format!("made of {}", channels.join(", ")),
                        )
                    })?;
                picks.push((before + at, factor));
            }
            before += channels.len();
        }
        Ok(picks)
    }
}

impl Input {
    /// The units that its stream can be given in, if that is one whose unit is fixed.
    pub(crate) fn units(&self) -> Option<Units> {
        UNITS.iter().find(|(streams, _)| streams.contains(&self.stream.as_str())).map(|one| one.1)
    }

    fn among<'a>(&self, streams: &'a [Stream]) -> Option<&'a Stream> {
        streams.iter().find(|stream| stream.device == self.device && stream.name == self.stream)
    }

    fn factor(&self, stored_unit: &str) -> Option<f32> {
        let size = |unit: &str| Some(self.units()?.iter().find(|known| known.0 == unit)?.1);
        let converted = || Some((size(stored_unit)? / size(&self.unit)?) as f32);
        (stored_unit == self.unit).then_some(1.0).or_else(converted)
    }
}

impl Windows<'_> {
    /// A warning, if time was left out because of the devices' clocks.
    pub fn finding(&self) -> Option<Finding> {
        let message = format!(
            "{:.0} s were left out, because the devices may be over a quarter of a window apart there.",
            self.joined.unsynchronised_s
        );
        let finding = Finding::warning("learn_not_synchronised", message);
        let fix = "Correct the clocks with an override, or use one device.";
        (self.joined.unsynchronised_s >= 1.0).then(|| finding.with_fix(fix))
    }

    /// The start of each window in Unix seconds, and its samples, one channel after another.
    pub fn iter(&self) -> impl Iterator<Item = (f64, Vec<f32>)> {
        let &Feed { window_samples, hop_samples, .. } = self.feed;
        self.joined.runs.iter().flat_map(move |run| {
            let firsts = (0..(run.len() + 1).saturating_sub(window_samples)).step_by(hop_samples);
            firsts.map(move |first| {
                let rows = &run.values()[first * run.channels()..];
                let rows = &rows[..window_samples * run.channels()];
                (run.time(first), by_channel(rows, run.channels(), &self.picks))
            })
        })
    }
}

/// The `picks` of row-major values, one channel after another.
pub(crate) fn by_channel(rows: &[f32], width: usize, picks: &[Pick]) -> Vec<f32> {
    let channel = |&(at, factor): &Pick| rows.chunks_exact(width).map(move |row| row[at] * factor);
    picks.iter().flat_map(channel).collect()
}
