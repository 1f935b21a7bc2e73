//! Reads the markers of a C3D motion-capture file, as written by Intel, DEC or MIPS machines, in
//! integers or floats. Analog channels, and all that the file says about the person, are passed over.

mod bytes;
mod error;
mod parameters;
mod write;

use bytes::{BLOCK, Bytes, Processor};
pub use error::C3dError;
use parameters::Parameters;

/// The second byte of every C3D file.
const SIGNATURE: u8 = 0x50;

/// The markers of one recording.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// Frames per second.
    pub rate_hz: f64,
    /// The unit of every position, as the file has it. It is nearly always `mm`.
    pub unit: String,
    /// The markers, and whatever else was stored as a point, in the file's order.
    pub markers: Vec<Marker>,
}

/// One point over time.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Marker {
    /// Its label, such as `LASI`.
    pub name: String,
    /// Whether the file lists it as a model's angle, force, moment, power or scalar, and so as no position.
    pub is_model_output: bool,
    /// Where it is in each frame; NaN where no camera saw it.
    pub positions: Vec<[f32; 3]>,
}

impl Trial {
    /// A trial in millimetres, from each marker's name and positions.
    pub fn new(rate_hz: f64, markers: impl IntoIterator<Item = (String, Vec<[f32; 3]>)>) -> Self {
        let marker = |(name, positions)| Marker { name, is_model_output: false, positions };
        Self { rate_hz, unit: "mm".into(), markers: markers.into_iter().map(marker).collect() }
    }

    /// Reads a whole `file`. It needs about twice the file's size in memory at most.
    pub fn read(file: &[u8]) -> Result<Self, C3dError> {
        let unlike = || C3dError("It does not begin as a C3D file does.".into());
        let &[first_block @ 1..=u8::MAX, SIGNATURE, ..] = file else { return Err(unlike()) };
        let section = (usize::from(first_block) - 1) * BLOCK;
        let processor =
            file.get(section + 3).copied().and_then(Processor::of).ok_or_else(unlike)?;
        let bytes = Bytes { file, processor };
        let parameters = Parameters::read(bytes, section + 4)?;
        let layout = Layout::read(bytes, &parameters)?;

        let outputs = ["ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS"];
        let outputs = outputs.map(|list| parameters.texts("POINT", list)).concat();
        let mut labels = parameters.texts("POINT", "LABELS");
        // A list holds 255 at most.
        for list in (2..).map(|list| parameters.texts("POINT", &format!("LABELS{list}"))) {
            if list.is_empty() {
                break;
            }
            labels.extend(list);
        }
        let marker = |point: usize| {
            let name = labels.get(point).filter(|name| !name.is_empty()).cloned();
            let name = name.unwrap_or_else(|| format!("unlabeled_point_{point}"));
            let positions = (0..layout.frames).map(|frame| layout.position(bytes, frame, point));
            let positions = positions.collect::<Result<_, _>>()?;
            Ok(Marker { is_model_output: outputs.contains(&name), name, positions })
        };
        Ok(Self {
            rate_hz: layout.rate_hz,
            unit: parameters.texts("POINT", "UNITS").concat(),
            markers: (0..layout.points).map(marker).collect::<Result<_, _>>()?,
        })
    }

    /// The number of frames.
    pub fn frames(&self) -> usize {
        self.markers.first().map_or(0, |marker| marker.positions.len())
    }
}

/// Where the frames are, and how their numbers are stored.
struct Layout {
    start: usize,
    frames: usize,
    points: usize,
    frame_bytes: usize,
    /// What an integer is multiplied by. It is below zero if the numbers are floats.
    scale: f32,
    rate_hz: f64,
}

impl Layout {
    fn read(bytes: Bytes<'_>, parameters: &Parameters<'_>) -> Result<Self, C3dError> {
        let word = |number: usize| bytes.word(2 * (number - 1)).map(usize::from);
        let (points, scale) = (word(2)?, bytes.float(12)?);
        let rate_hz = f64::from(bytes.float(20)?);
        if !(1.0..=1e5).contains(&rate_hz) || !scale.is_normal() || word(9)? == 0 {
            return Err(C3dError("Its header has no usable rate, scale or start of data.".into()));
        }
        let start = (word(9)? - 1) * BLOCK;
        let frame_bytes = (4 * points + word(3)?) * if scale < 0.0 { 4 } else { 2 };
        let held = bytes.file.len().saturating_sub(start) / frame_bytes.max(1);
        // The header counts to 65,535. Each vendor has a place of its own for more.
        let long = |name| parameters.long("TRIAL", name);
        let stated = (word(5)? + 1).saturating_sub(word(4)?);
        let data = bytes.file.get(start..).unwrap_or_default();
        let frames = match (word(5)?, long("ACTUAL_START_FIELD"), long("ACTUAL_END_FIELD")) {
            (..0xffff, ..) => stated,
            (_, Some(first), Some(last)) if last >= 0xffff => (last + 1).saturating_sub(first),
            _ => ["LONG_FRAMES", "FRAMES"]
                .into_iter()
                .find_map(|name| parameters.float("POINT", name))
                .map_or_else(|| frames_in(data, frame_bytes, stated), |frames| frames as usize),
        };
        if points > 0 && held < frames {
            return Err(C3dError(format!("It is cut off after {held} of its {frames} frames.")));
        }
        Ok(Self { start, frames, points, frame_bytes, scale, rate_hz })
    }

    fn position(&self, bytes: Bytes<'_>, frame: usize, point: usize) -> Result<[f32; 3], C3dError> {
        let at = self.start + frame * self.frame_bytes;
        let number = |index: usize| match self.scale < 0.0 {
            true => bytes.float(at + 4 * (4 * point + index)),
            false => Ok(f32::from(bytes.word(at + 2 * (4 * point + index))? as i16) * self.scale),
        };
        let position = [number(0)?, number(1)?, number(2)?];
        // The fourth number is the residual, which is below zero for a point that was not seen.
        let is_seen = number(3)? >= 0.0 && position.iter().all(|value| value.is_finite());
        Ok(if is_seen { position } else { [f32::NAN; 3] })
    }
}

/// The frames in `data` where the header's count is at its highest, and no parameter has another.
///
/// The `stated` count is right if only the rest of a block follows. Otherwise the writer went on
/// without counting, up to the zeros with which it padded the file.
fn frames_in(data: &[u8], frame_bytes: usize, stated: usize) -> usize {
    if frame_bytes == 0 || data.len() <= (stated * frame_bytes).next_multiple_of(BLOCK) {
        return stated;
    }
    let mut frames = data.chunks_exact(frame_bytes);
    let last = frames.rposition(|frame| frame.iter().any(|&byte| byte != 0));
    last.map_or(0, |last| last + 1).max(stated)
}
