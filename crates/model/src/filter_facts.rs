//! What a filter did to a stream, as the signal chain measures it and a report shows it.

use serde::{Deserialize, Serialize};

/// One filter, and what it did to one stream.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FilterFacts {
    /// Its family, order and band, in words.
    pub design: String,
    /// Whether it ran on the common time axis, and not on the samples as recorded.
    pub after_resampling: bool,
    /// The power that went in and came out, unless the stream was too short to tell.
    pub spectrum: Option<Spectrum>,
}

impl FilterFacts {
    /// The facts of the filter that `design` describes.
    pub fn new(design: String, after_resampling: bool, spectrum: Option<Spectrum>) -> Self {
        Self { design, after_resampling, spectrum }
    }
}

/// Power spectral density, averaged over channels, in dB relative to one unit squared per hertz.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spectrum {
    /// How many segments were averaged.
    pub segments: usize,
    /// The middle of each band.
    pub frequency_hz: Vec<f32>,
    /// The density in each band before the filter.
    pub before_db: Vec<f32>,
    /// The same after it.
    pub after_db: Vec<f32>,
}

impl Spectrum {
    /// Lower than any sensor's noise. It stands in for no power at all, which has no logarithm.
    const FLOOR_DB: f64 = -200.0;

    /// From each band's frequency, and its density before and after in units squared per hertz.
    pub fn new(segments: usize, bands: &[[f64; 3]]) -> Self {
        let decibels = |power: f64| {
            let level = Some(10.0 * power.log10()).filter(|level| level.is_finite());
            let level = level.unwrap_or(Self::FLOOR_DB);
            ((level * 10.0).round() / 10.0) as f32
        };
        Self {
            segments,
            frequency_hz: bands.iter().map(|band| ((band[0] * 1e4).round() / 1e4) as f32).collect(),
            before_db: bands.iter().map(|band| decibels(band[1])).collect(),
            after_db: bands.iter().map(|band| decibels(band[2])).collect(),
        }
    }
}
