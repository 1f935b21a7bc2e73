//! The moments at which two sensors agree.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::Trace;
use crate::typed::{Clock, DeviceSeconds};

/// One moment at which a sensor and a partner agree.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Match {
    /// Its time on the clock being solved.
    pub time: DeviceSeconds,
    /// The index of the sensor on that clock.
    pub(crate) sensor: usize,
    /// The index of the partner.
    pub partner: usize,
    /// The same instant on the partner's clock, give or take the lag between body sites.
    pub partner_time: DeviceSeconds,
    /// The negative log of the chance that unrelated signals match as well.
    pub(crate) surprise: f64,
    /// The log of the odds that it adds to the path.
    pub gain: f64,
    /// The index of its bout of movement, or `None` for an anchor.
    pub bout: Option<usize>,
}

impl Match {
    /// What `matches`, which are in order, gain if each window counts once. A window that matches by
    /// chance does so in both insoles, and with every partner.
    pub fn gain_by_window(matches: &[Self]) -> f64 {
        let windows = matches.chunk_by(|a, b| a.time == b.time);
        windows.map(|same| same.iter().map(|m| m.gain).fold(0.0, f64::max)).sum()
    }

    /// Those of `matches`, which are in order, that lie in `span`.
    pub(crate) fn within<'a>(matches: &'a [Self], span: &Range<DeviceSeconds>) -> &'a [Self] {
        let before = |time: DeviceSeconds| matches.partition_point(|m| m.time < time);
        &matches[before(span.start)..before(span.end.max(span.start))]
    }
}

/// A sensor that is already on the common time.
#[derive(Debug, Clone, Copy)]
pub struct Partner<'a> {
    /// Its movement.
    pub trace: &'a Trace,
    /// Its clock.
    pub clock: &'a Clock,
}

/// A match that was found by other means, such as a shared rotation.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Anchor {
    /// Its time on the clock being solved.
    pub time: DeviceSeconds,
    /// The index of the partner.
    pub partner: usize,
    /// The same instant on the partner's clock.
    pub partner_time: DeviceSeconds,
    /// The log of the odds that it is no coincidence.
    pub gain: f64,
}
