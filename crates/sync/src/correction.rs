//! What an override did to a fitted clock.

use std::ops::Range;

use instep_drift::typed::DeviceSeconds;

use crate::solver_recording::Pin;

/// What was done to one clock, beyond shifting it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Correction {
    /// The seconds to add at each pinned time, in order; in between, a straight line.
    pub(crate) bends: Vec<(DeviceSeconds, f64)>,
    /// The stretches in which it now differs from the evidence, and by how much.
    pub(crate) uncertain_spans: Vec<(Range<DeviceSeconds>, f64)>,
    /// The pin that fixes its common time outright, if it has one.
    pub(crate) override_pin: Option<Pin>,
}

impl Correction {
    pub(crate) fn at(&self, time: DeviceSeconds) -> f64 {
        let after = self.bends.partition_point(|bend| bend.0 <= time);
        match (after.checked_sub(1).map(|before| self.bends[before]), self.bends.get(after)) {
            (Some(from), Some(to)) => from.1 + (to.1 - from.1) * (time - from.0) / (to.0 - from.0),
            (Some(only), None) | (None, Some(&only)) => only.1,
            (None, None) => 0.0,
        }
    }
}
