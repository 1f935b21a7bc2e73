//! What is kept of a track once its traces are dropped.

use instep_drift::typed::DeviceSeconds;
use instep_model::{DeviceTime, Finding, Span};

/// What a day's verdict needs to know of one track.
#[derive(Debug, Clone)]
pub(crate) struct TrackSummary {
    pub(crate) devices: Vec<String>,
    pub(crate) span: Span<DeviceTime>,
    pub(crate) is_phone: bool,
    pub(crate) is_named_reference: bool,
    pub(crate) is_set_by_hand: bool,
    pub(crate) is_root: bool,
    /// It is not declared to share another's clock.
    pub(crate) has_own_clock: bool,
    pub(crate) group: usize,
    /// The same by shared movement alone, without overrides and declared clocks.
    pub(crate) matched_group: usize,
    pub(crate) is_placed_by_movement: bool,
    pub(crate) was_outvoted: bool,
    /// An even sample of the device's times at which it moves.
    pub(crate) moving_times: Vec<DeviceSeconds>,
    /// The reason to give if it is not tied to a day's reference.
    pub(crate) if_unmatched: String,
    /// The findings of its alignment that are about one moment, such as a jump, and that moment.
    pub(crate) timed_findings: Vec<(DeviceTime, Finding)>,
}

impl TrackSummary {
    /// That of one of the recordings that this track was joined from.
    pub(crate) fn within(&self, span: Span<DeviceTime>) -> Self {
        let before = |time: DeviceTime| self.moving_times.partition_point(|&at| at < time.into());
        let timed = self.timed_findings.iter().filter(|(time, _)| span.contains(*time));
        Self {
            span,
            moving_times: self.moving_times[before(span.start)..before(span.end)].into(),
            timed_findings: timed.cloned().collect(),
            devices: self.devices.clone(),
            if_unmatched: self.if_unmatched.clone(),
            ..*self
        }
    }

    /// Its `findings`, less those about a moment that is not `wanted`.
    pub(crate) fn findings_at(
        &self,
        findings: &[Finding],
        wanted: impl Fn(DeviceTime) -> bool,
    ) -> Vec<Finding> {
        let mut kept = findings.to_vec();
        for (_, other) in self.timed_findings.iter().filter(|(time, _)| !wanted(*time)) {
            if let Some(index) = kept.iter().position(|finding| finding == other) {
                kept.remove(index);
            }
        }
        kept
    }
}
