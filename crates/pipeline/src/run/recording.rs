//! A recording in its spool, as every step after reading knows it.

use instep_model::{Device, DeviceTime, Finding, RecordingInfo, Span, names};
use instep_restructure::Spool;
use instep_results::key::Key;
use instep_signal::IdleSleep;

/// A recording that was read.
#[derive(Debug)]
pub(super) struct Recording {
    /// Its content, and how it was read.
    pub(super) key: Key,
    pub(super) info: RecordingInfo,
    pub(super) spool: Spool,
    /// What was noticed on reading it.
    pub(super) findings: Vec<Finding>,
    /// Its devices, once they have been assigned.
    pub(super) devices: Vec<Device>,
}

impl Recording {
    /// When the accelerometer with this index among the spool's streams slept, within `part`.
    pub(super) fn idle_sleep(&self, part: usize, stream: usize) -> IdleSleep {
        let (stream, whole) = (&self.spool.streams()[stream], self.spool.parts()[part].span());
        let tables = self.info.events.iter().filter(|table| {
            (&*table.name, &table.device, &*stream.name)
                == (names::IDLE_SLEEP, &stream.device, names::ACC)
        });
        let span =
            |start: DeviceTime, length_s: f64| Span::new(start, start.plus_seconds(length_s));
        let spans =
            tables.flat_map(|table| &table.events).filter_map(|e| Some(span(e.time, e.value?)));
        IdleSleep::new(spans.filter_map(|span| span.intersection(whole)).collect())
    }
}

/// One part of one recording, by their indices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PartId {
    pub(super) recording: usize,
    pub(super) part: usize,
}
