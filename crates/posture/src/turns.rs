//! From a heading to the turns in it.

use instep_filter::{Band, Design, Family, Filter};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The pelvis swings once a stride, at 0.7 Hz or more, and a turn takes over a second.
const SMOOTHING_HZ: f64 = 0.5;

/// A turn lasts while the smoothed heading changes faster than this, in degrees a second.
const EDGE_RATE: f64 = 10.0;

/// Someone who turns in several small steps may pause this long between them.
const LONGEST_PAUSE_S: f64 = 0.5;

/// Finds turns from a gyroscope on the trunk.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TurnSettings {
    /// The device, with `acc` and `gyro`. Without this, it is the one whose name says that it is on the trunk.
    pub device: Option<String>,
    /// A smaller change of heading is no turn.
    #[schemars(range(min = 10.0, max = 720.0))]
    pub min_angle_deg: f64,
    /// A longer one is a bend in the road, and no turn.
    #[schemars(range(min = 1.0, max = 600.0))]
    pub max_duration_s: f64,
}

/// One turn.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Turn {
    /// Its rows of the heading.
    pub rows: std::ops::Range<usize>,
    /// How far the heading rose.
    pub angle_deg: f64,
    /// The size of the smoothed heading's fastest change.
    pub peak_deg_s: f64,
}

/// The turns in a finite `heading_deg` that does not wrap round.
pub fn find_turns(heading_deg: &[f64], rate_hz: f64, settings: &TurnSettings) -> Vec<Turn> {
    // The rate and not the heading is filtered, since a day's heading is too large for f32.
    let mut rates: Vec<f32> =
        heading_deg.windows(2).map(|pair| ((pair[1] - pair[0]) * rate_hz) as f32).collect();
    smooth(&mut rates, 1, rate_hz);
    let sense =
        |rate: &f32| i8::from(*rate > EDGE_RATE as f32) - i8::from(*rate < -EDGE_RATE as f32);
    let (mut swings, mut end) = (Vec::<(i8, std::ops::Range<usize>)>::new(), 0);
    for alike in rates.chunk_by(|a, b| sense(a) == sense(b)) {
        let (sense, start) = (sense(&alike[0]), end);
        end += alike.len();
        match swings.last_mut() {
            _ if sense == 0 => {}
            Some((before, rows))
                if *before == sense && (start - rows.end) as f64 <= LONGEST_PAUSE_S * rate_hz =>
            {
                rows.end = end;
            }
            _ => swings.push((sense, start..end)),
        }
    }
    let turn = |(_, rows): (i8, std::ops::Range<usize>)| Turn {
        angle_deg: heading_deg[rows.end] - heading_deg[rows.start],
        peak_deg_s: rates[rows.clone()].iter().fold(0.0, |peak, rate| rate.abs().max(peak)).into(),
        rows,
    };
    let counts = |turn: &Turn| {
        turn.angle_deg.abs() >= settings.min_angle_deg
            && turn.rows.len() as f64 <= settings.max_duration_s * rate_hz
    };
    swings.into_iter().map(turn).filter(counts).collect()
}

/// Adds whole turns to angles in degrees, so that none is over half a turn from the one before.
pub fn unwrap_degrees(angles: &mut [f64]) {
    for row in 1..angles.len() {
        angles[row] -= 360.0 * ((angles[row] - angles[row - 1]) / 360.0).round();
    }
}

/// Takes the swing of each stride out of rows of `channels`. Slower samples than that stay as they are.
pub(crate) fn smooth(values: &mut [f32], channels: usize, rate_hz: f64) {
    let design = Design::new(Family::Butterworth, 2, Band::LowPass { cutoff_hz: SMOOTHING_HZ });
    if let Ok(filter) = design.and_then(|design| Filter::new(design, rate_hz)) {
        filter.apply(values, channels);
    }
}

impl Default for TurnSettings {
    fn default() -> Self {
        // El-Gohary and others (2014) count from 45°. They stop at 10 s, which a turn with a freeze exceeds.
        Self { device: None, min_angle_deg: 45.0, max_duration_s: 30.0 }
    }
}
