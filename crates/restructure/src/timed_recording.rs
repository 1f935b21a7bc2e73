//! What days are cut from.

use instep_model::{ClockMap, EventTable};

use crate::Spool;

/// One recording with its solved clocks.
#[derive(Debug, Clone)]
pub struct TimedRecording<'a> {
    /// Its samples.
    pub spool: &'a Spool,
    /// The clock map of each of its parts.
    pub maps: Vec<&'a ClockMap>,
    /// Its events.
    pub events: &'a [EventTable],
}
