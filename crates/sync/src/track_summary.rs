//! What is kept of a track once its traces are dropped.

use instep_model::{DeviceTime, Span};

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
    pub(crate) moving_times: Vec<f64>,
    /// The reason to give if it is not tied to a day's reference.
    pub(crate) if_unmatched: String,
}
