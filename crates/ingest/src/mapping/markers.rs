//! The events in a mapped table's column of labels.

use std::collections::BTreeSet;

use instep_model::{DeviceTime, Event, Finding, names};

use super::day_clock::LEAST_FALL_NS;
use super::stream_timer::{StreamTimer, TimeCorrections};
use super::wall_clock::Timed;
use crate::read::Reading;

/// A label every six seconds for a week. More is a signal, and events are held in memory.
const MOST_MARKERS: usize = 100_000;

/// The labels at which a column changed, from another or from none.
///
/// They are timed as a stream with a sample in each row, so that midnight and the repeated hour are
/// settled alike. Its value is the index of the label where that changes, and NaN elsewhere.
pub(super) struct Markers<'a> {
    device: &'a str,
    timer: StreamTimer,
    labels: Vec<String>,
    /// The time of the last labelled row, unless a row without a label has come since.
    labelled_at: Option<DeviceTime>,
}

impl<'a> Markers<'a> {
    pub(super) fn new(device: &'a str, corrections: &TimeCorrections) -> Self {
        Self {
            device,
            timer: StreamTimer::new(corrections, 1, false),
            labels: Vec::new(),
            labelled_at: None,
        }
    }

    /// Takes the `labelled` rows of one block, and the times of its first stream's `samples`.
    pub(super) fn add(
        &mut self,
        labelled: Vec<(DeviceTime, Vec<String>)>,
        mut samples: &[DeviceTime],
        reading: &mut Reading,
    ) {
        let mut rows = Timed::default();
        // Where times fall, as they do at midnight, only an equal one shows a row's place.
        let mut ahead = BTreeSet::from_iter(if samples.is_sorted() { &[] } else { samples });
        for (time, cells) in labelled {
            let own = ahead.take(&time).and_then(|_| samples.iter().position(|own| *own == time));
            let before = own.unwrap_or_else(|| rows_before(samples, time));
            self.pass(&samples[..before], &mut rows);
            samples = &samples[before..];
            samples = samples.strip_prefix(&[time]).unwrap_or(samples);
            let goes_on =
                self.labelled_at.replace(time).is_some() && self.labels.last() == cells.first();
            let is_new = !goes_on && self.labels.len() < MOST_MARKERS;
            rows.0.push(time);
            rows.1.push(if is_new { self.labels.len() as f32 } else { f32::NAN });
            self.labels.extend(cells.into_iter().filter(|_| is_new));
        }
        self.pass(samples, &mut rows);
        emit(self.device, &self.labels, self.timer.advance(rows), reading);
    }

    /// Gives the last markers, and a warning if there were too many.
    pub(super) fn finish(self, reading: &mut Reading) -> Option<Finding> {
        emit(self.device, &self.labels, self.timer.finish().0, reading);
        let message = format!("Only the first {MOST_MARKERS} changes of label became markers.");
        (self.labels.len() == MOST_MARKERS).then(|| Finding::warning("too_many_markers", message))
    }

    /// Takes rows without a label.
    fn pass(&mut self, times: &[DeviceTime], rows: &mut Timed) {
        self.labelled_at.take_if(|last| times.iter().any(|time| time != last));
        rows.0.extend_from_slice(times);
        rows.1.resize(rows.0.len(), f32::NAN);
    }
}

/// How many of `samples` come before the row at `time`, which may be of another stream.
fn rows_before(samples: &[DeviceTime], time: DeviceTime) -> usize {
    let spans = |pair: &[DeviceTime]| pair[0] < time && time <= pair[1];
    // A much later time of day may be of the day before.
    let is_next = |first: &DeviceTime| {
        (0..LEAST_FALL_NS).contains(&first.nanos().saturating_sub(time.nanos()))
    };
    match samples.first() {
        Some(first) if !is_next(first) => {
            samples.windows(2).position(spans).map_or(samples.len(), |at| at + 1)
        }
        _ => 0,
    }
}

fn emit(device: &str, labels: &[String], (times, indices): Timed, reading: &mut Reading) {
    for (time, index) in times.into_iter().zip(indices).filter(|(_, index)| !index.is_nan()) {
        let label = labels[index as usize].clone();
        reading.event(device, names::MARKERS, Event { time, value: None, label });
    }
}
