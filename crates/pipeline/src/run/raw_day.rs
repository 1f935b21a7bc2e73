//! Writes one raw day file: every sample and event of the day, as read.

use std::io;
use std::ops::Range;

use instep_dayfile::{RawDayWriter, RawPlace, RawSamples};
use instep_restructure::Selection;
use instep_results::failure::Failure;
use instep_results::layout::DayPath;

use super::Context;
use super::days::PatientDay;

/// Where the raw file of `day` goes.
pub(super) fn path_of(day: &PatientDay<'_>) -> DayPath {
    if day.is_set_aside() { DayPath::SetAside } else { DayPath::Raw }
}

/// The units of progress that [`write`] reports.
pub(super) fn work(day: &PatientDay<'_>) -> u64 {
    day.day.streams.iter().map(|stream| day.bytes(stream)).sum()
}

/// Writes the streams one at a time and in order, so that the file is the same on any number of threads.
pub(super) fn write(context: &Context<'_>, day: &PatientDay<'_>) -> Result<(), Failure> {
    let path = context.results.day(day.patient, day.day.date, path_of(day));
    let writer = RawDayWriter::create(&path, &day.header(), day.is_set_aside())?;
    for recording in day.recordings_present() {
        writer.add_recording(&recording.info, &recording.findings)?;
    }
    for stream in &day.day.streams {
        let share = stream.select(day.spool(stream))?;
        let place = RawPlace {
            recording: day.recording_id(stream),
            part: stream.part,
            rows: share.ranges(),
            rows_in_part: day.spool(stream).parts()[stream.part].rows(stream.stream),
        };
        writer.write_stream(place, day.info(stream), &Spooled(&share))?;
        context.observer.advanced(day.bytes(stream));
    }
    for events in &day.day.events {
        let recording = &day.recordings[events.recording].info.id;
        writer.add_events(recording, events.part, &events.table, &events.rows)?;
    }
    Ok(if context.options.force { writer.finish() } else { writer.finish_if_changed() }?)
}

/// Each chunk is read just as it is compressed, so that no stream is in memory whole.
struct Spooled<'a>(&'a Selection<'a>);

impl RawSamples for Spooled<'_> {
    fn rows(&self) -> usize {
        self.0.len()
    }

    fn read_times(&self, rows: Range<usize>, times: &mut Vec<i64>) -> io::Result<()> {
        self.0.read_times(rows, times)
    }

    fn read_values(&self, rows: Range<usize>, values: &mut Vec<f32>) -> io::Result<()> {
        self.0.read_values(rows, values)
    }
}
