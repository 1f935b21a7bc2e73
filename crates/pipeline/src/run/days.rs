//! Cuts a patient's recordings into days on the corrected time.

use std::collections::BTreeSet;
use std::io;

use chrono_tz::Tz;
use instep_model::{Alignment, DeviceTime, StreamInfo};
use instep_restructure::{Calendar, Day, DayStream, Spool, TimedRecording, plan_days};
use instep_store::Header;

use super::read::Recording;
use super::solve::{Clocks, PartId};

/// The days on which `recordings` have samples, in order.
pub(super) fn cut(
    recordings: &[Recording],
    clocks: &Clocks,
    calendar: &Calendar,
    shortest_day_s: f64,
) -> io::Result<Vec<Day>> {
    let mut timed = Vec::new();
    for (recording, Recording { info, spool, .. }) in recordings.iter().enumerate() {
        let map = |part| &clocks.alignment(PartId { recording, part }).map;
        let maps = (0..spool.parts().len()).map(map).collect();
        timed.push(TimedRecording { spool, maps, events: &info.events });
    }
    plan_days(&timed, calendar, shortest_day_s)
}

/// One day, with all that it is made from.
#[derive(Debug, Clone, Copy)]
pub(super) struct PatientDay<'a> {
    pub(super) patient: &'a str,
    pub(super) zone: Tz,
    pub(super) recordings: &'a [Recording],
    pub(super) clocks: &'a Clocks,
    pub(super) day: &'a Day,
}

impl<'a> PatientDay<'a> {
    pub(super) fn header(&self) -> Header {
        Header::new(self.patient, &self.day.date.to_string(), self.zone.name(), self.day.span)
    }

    /// Whether the day is only kept raw.
    pub(super) fn is_set_aside(&self) -> bool {
        self.day.set_aside || self.ordered_streams().next().is_none()
    }

    /// The streams whose samples are in order of time, which alone can be synchronised.
    pub(super) fn ordered_streams(&self) -> impl Iterator<Item = &'a DayStream> {
        self.day
            .streams
            .iter()
            .filter(|stream| !self.spool(stream).parts()[stream.part].is_jumbled())
    }

    /// The parts that hold those streams, in order.
    pub(super) fn parts(&self) -> Vec<PartId> {
        let mut parts: Vec<PartId> = self.ordered_streams().map(PartId::from).collect();
        parts.dedup();
        parts
    }

    /// The recordings with a sample or an event on this day, in order.
    pub(super) fn recordings_present(&self) -> impl Iterator<Item = &'a Recording> {
        let with_samples = self.day.streams.iter().map(|stream| stream.recording);
        let with_events = self.day.events.iter().map(|events| events.recording);
        let indices: BTreeSet<usize> = with_samples.chain(with_events).collect();
        indices.into_iter().map(|index| &self.recordings[index])
    }

    pub(super) fn spool(&self, stream: &DayStream) -> &'a Spool {
        &self.recordings[stream.recording].spool
    }

    pub(super) fn recording_id(&self, stream: &DayStream) -> &'a str {
        &self.recordings[stream.recording].info.id
    }

    pub(super) fn info(&self, stream: &DayStream) -> &'a StreamInfo {
        &self.spool(stream).streams()[stream.stream]
    }

    pub(super) fn alignment(&self, stream: &DayStream) -> &'a Alignment {
        self.clocks.alignment(stream.into())
    }

    /// The memory that the samples of `stream` take. It also measures the work of writing them.
    pub(super) fn bytes(&self, stream: &DayStream) -> u64 {
        let row = size_of::<DeviceTime>() + size_of::<f32>() * self.info(stream).channels.len();
        stream.rows as u64 * row as u64
    }
}

impl From<&DayStream> for PartId {
    fn from(stream: &DayStream) -> Self {
        Self { recording: stream.recording, part: stream.part }
    }
}
