//! Writes a plain C3D file, for simulated trials.

use crate::bytes::{BLOCK, Processor};
use crate::parameters::{FLOAT, TEXT, WORD};
use crate::{SIGNATURE, Trial};

/// The longest name that is written.
const NAME_BYTES: usize = 32;

impl Trial {
    /// The trial as a C3D file of Intel floats, or `None` if it has over 255 markers, over 65,534
    /// frames, a name of over 32 bytes, or markers of different lengths.
    pub fn to_c3d(&self) -> Option<Vec<u8>> {
        let points = u8::try_from(self.markers.len()).ok()?;
        let frames = u16::try_from(self.frames()).ok().filter(|&frames| frames < u16::MAX)?;
        let mut labels = Vec::new();
        for marker in &self.markers {
            (marker.positions.len() == self.frames()).then_some(())?;
            let padding = NAME_BYTES.checked_sub(marker.name.len())?;
            labels.extend(marker.name.bytes().chain(std::iter::repeat_n(b' ', padding)));
        }
        let blocks = (labels.len() + self.unit.len() + 200).div_ceil(BLOCK);
        let (start, rate, scale) = (2 + blocks as u16, self.rate_hz as f32, -1.0_f32);

        let mut file = vec![2, SIGNATURE];
        file.extend([points.into(), 0, 1, frames, 0].into_iter().flat_map(u16::to_le_bytes));
        file.extend([&scale.to_le_bytes()[..], &start.to_le_bytes(), &[0, 0]].concat());
        file.extend(rate.to_le_bytes());
        file.resize(BLOCK, 0);
        file.extend([1, SIGNATURE, blocks as u8, Processor::Intel as u8]);
        file.extend(b"\x05\xffPOINT\x03\0\0");
        let mut add = |name: &str, kind: i8, dimensions: &[u8], data: &[u8]| {
            let body = [&[kind as u8, dimensions.len() as u8], dimensions, data, &[0]].concat();
            let step = (2 + body.len() as u16).to_le_bytes();
            file.extend([&[name.len() as u8, 1], name.as_bytes(), &step, &body].concat());
        };
        add("USED", WORD, &[], &u16::from(points).to_le_bytes());
        add("FRAMES", WORD, &[], &frames.to_le_bytes());
        add("DATA_START", WORD, &[], &start.to_le_bytes());
        add("SCALE", FLOAT, &[], &scale.to_le_bytes());
        add("RATE", FLOAT, &[], &rate.to_le_bytes());
        add("UNITS", TEXT, &[u8::try_from(self.unit.len()).ok()?], self.unit.as_bytes());
        add("LABELS", TEXT, &[NAME_BYTES as u8, points], &labels);
        file.resize((1 + blocks) * BLOCK, 0);
        for frame in 0..self.frames() {
            for [x, y, z] in self.markers.iter().map(|marker| marker.positions[frame]) {
                let numbers = if x.is_nan() { [0.0, 0.0, 0.0, -1.0] } else { [x, y, z, 0.0] };
                file.extend(numbers.into_iter().flat_map(f32::to_le_bytes));
            }
        }
        file.resize(file.len().next_multiple_of(BLOCK), 0);
        Some(file)
    }
}
