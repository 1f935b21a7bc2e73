//! Cuts a patient's recordings into days on the corrected time.

mod reader_findings;
pub(super) mod review;

use std::collections::BTreeSet;
use std::io;

use chrono_tz::Tz;
use instep_dayfile::Header;
use instep_model::{Alignment, Device, DeviceTime, Span, StreamInfo};
use instep_restructure::{Calendar, Day, DayStream, Spool, TimedRecording, plan_days};

use super::devices;
use super::recording::{PartId, Recording};
use super::solve::{Clocks, DayClocks};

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
    let mut days = plan_days(&timed, calendar, shortest_day_s)?;
    days.iter_mut().for_each(|day| cover_idle_sleep(recordings, clocks, day));
    Ok(days)
}

/// A device that sleeps through the start or the end of a day still records on it.
fn cover_idle_sleep(recordings: &[Recording], clocks: &Clocks, day: &mut Day) {
    for share in &mut day.streams {
        let map = &clocks.alignment(PartId::from(&*share)).map;
        for sleep in recordings[share.recording].idle_sleep(share.part, share.stream).spans() {
            let [start, end] = [sleep.start, sleep.end].map(|time| map.to_common(time));
            if let Some(today) = Span::new(start, end).intersection(day.span) {
                share.span = share.span.hull(today);
                day.data_span = day.data_span.hull(today);
            }
        }
    }
}

/// The clocks of the parts that have samples in order on `day`, with the reasons for review.
pub(super) fn clocks_of(recordings: &[Recording], clocks: &Clocks, day: &Day) -> DayClocks {
    let parts: BTreeSet<PartId> = ordered_streams(recordings, day).map(PartId::from).collect();
    let mut of_day = clocks.of_day(recordings, parts.into_iter().collect(), day);
    review::add_reasons(recordings, clocks, day, &mut of_day);
    of_day
}

fn ordered_streams<'a>(
    recordings: &'a [Recording],
    day: &'a Day,
) -> impl Iterator<Item = &'a DayStream> {
    day.streams
        .iter()
        .filter(|stream| !recordings[stream.recording].spool.parts()[stream.part].is_jumbled())
}

/// One day, with all that it is made from.
#[derive(Debug, Clone, Copy)]
pub(super) struct PatientDay<'a> {
    pub(super) patient: &'a str,
    pub(super) zone: Tz,
    pub(super) recordings: &'a [Recording],
    pub(super) clocks: &'a DayClocks,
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

    /// The streams whose samples are in order of time and not excluded, which alone are synchronised.
    pub(super) fn ordered_streams(&self) -> impl Iterator<Item = &'a DayStream> {
        let clocks = self.clocks;
        self.day.streams.iter().filter(|&stream| clocks.alignments.contains_key(&stream.into()))
    }

    /// The devices that have samples in `part` on this day.
    pub(super) fn devices(&self, part: PartId) -> Vec<String> {
        let streams = self.ordered_streams().filter(|&stream| PartId::from(stream) == part);
        let devices: BTreeSet<&String> = streams.map(|stream| &self.info(stream).device).collect();
        devices.into_iter().cloned().collect()
    }

    /// The devices of the recordings that are present, by name.
    pub(super) fn all_devices(&self) -> Vec<Device> {
        devices::merged(self.recordings_present())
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
        &self.clocks.alignments[&stream.into()]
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
