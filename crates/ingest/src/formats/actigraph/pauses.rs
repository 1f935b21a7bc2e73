//! Telling idle sleep from lost data, in the stretches of `log.bin` that have no samples.
//!
//! Recent firmware marks where sleep begins and ends. Without marks, a gap is sleep if the device
//! was allowed to sleep and nothing else explains it.

use std::ops::Range;

use instep_model::Finding;

use crate::written::SECOND_NS;

/// In a real file, marks come up to a second after the samples end.
const MARK_DELAY_NS: i64 = 2 * SECOND_NS;

/// All times are nanoseconds by the device's clock.
pub(super) struct Pauses {
    /// Whether sleep was enabled, if the log says.
    pub(super) may_sleep: Option<bool>,
    /// Those that have ended, for the reader to take.
    pub(super) sleeps: Vec<Range<i64>>,
    has_marks: bool,
    has_samples: bool,
    was_still: bool,
    /// Samples or sleep account for the time up to here.
    accounted: Option<i64>,
    /// The time of the latest record of any type.
    latest: i64,
    state: State,
    lost_gaps: u64,
    lost_ns: i64,
}

/// What is known of the time since the last samples.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Unmarked,
    AsleepSince(i64),
    /// USB, a reset or damage has come between.
    Interrupted,
}

impl Pauses {
    pub(super) fn new(start_s: Option<i64>) -> Self {
        Self {
            may_sleep: None,
            sleeps: Vec::new(),
            has_marks: false,
            has_samples: false,
            was_still: false,
            accounted: start_s.map(|start_s| start_s * SECOND_NS),
            latest: 0,
            state: State::Unmarked,
            lost_gaps: 0,
            lost_ns: 0,
        }
    }

    /// A device cannot have slept before it was set up, whatever start it was given.
    pub(super) fn set_up_at(&mut self, time_s: i64) {
        if !self.has_samples {
            self.accounted = self.accounted.map(|start| start.max(time_s * SECOND_NS));
        }
    }

    pub(super) fn note_time(&mut self, time_s: i64) {
        self.latest = time_s * SECOND_NS;
    }

    pub(super) fn fall_asleep(&mut self, time_s: i64) {
        let time = time_s * SECOND_NS;
        self.has_marks = true;
        if !matches!(self.state, State::AsleepSince(_)) {
            let is_next = |end: &i64| !self.has_samples && *end > time || is_soon(*end, time);
            self.state = State::AsleepSince(self.accounted.filter(is_next).unwrap_or(time));
        }
    }

    pub(super) fn wake(&mut self, time_s: i64) {
        // A device that slept from its start has no mark for falling asleep.
        if self.state == State::Unmarked && !self.has_samples {
            self.state = self.accounted.map_or(State::Unmarked, State::AsleepSince);
        }
        self.has_marks = true;
        self.end_sleep(time_s * SECOND_NS);
    }

    /// A connection by USB, or a reset.
    pub(super) fn interrupt(&mut self, time_s: i64) {
        let time = time_s * SECOND_NS;
        // Setting a device up needs USB, and that ends before the recording starts.
        if self.has_samples || self.accounted.is_none_or(|start| time >= start) {
            if self.accounted.is_some_and(|end| !is_soon(end, time)) {
                self.presume_sleep();
            }
            self.end_sleep(time);
            self.state = State::Interrupted;
        }
    }

    /// Samples may be lost in it, so a sleep is only certain up to the record before.
    pub(super) fn damage(&mut self) {
        self.end_sleep(self.latest);
        self.state = State::Interrupted;
    }

    pub(super) fn sample(&mut self, span: Range<i64>, is_still: bool) {
        self.presume_sleep();
        self.end_sleep(span.start);
        let gap_ns = self.accounted.map_or(0, |end| span.start - end);
        match self.sleeps.last_mut().filter(|sleep| Some(sleep.end) == self.accounted) {
            Some(sleep) if self.state == State::Unmarked && gap_ns <= MARK_DELAY_NS => {
                sleep.end = span.start;
                self.sleeps.pop_if(|sleep| sleep.is_empty());
            }
            _ if gap_ns > 0 && self.has_samples => self.lose(gap_ns),
            _ => {}
        }
        (self.accounted, self.state) = (Some(span.end), State::Unmarked);
        (self.has_samples, self.was_still) = (true, is_still);
    }

    /// `last_sample_s` and `stop_s` are what `info.txt` says of the end.
    pub(super) fn finish(&mut self, last_sample_s: Option<i64>, stop_s: Option<i64>) {
        let end = last_sample_s.map_or(self.latest, |end_s| self.latest.max(end_s * SECOND_NS));
        let end = stop_s.map_or(end, |stop_s| end.min(stop_s * SECOND_NS));
        if self.accounted.is_some_and(|accounted| !is_soon(accounted, end)) {
            self.presume_sleep();
        }
        self.end_sleep(end);
    }

    /// The note on gaps that are no sleep.
    pub(super) fn finding(&self) -> Option<Finding> {
        let message = format!(
            "Gaps that are no idle sleep, as when it is connected by USB: {}, of {:.0} s in all.",
            self.lost_gaps,
            self.lost_ns as f64 / 1e9
        );
        (self.lost_gaps > 0).then(|| Finding::note("recording_paused", message))
    }

    fn presume_sleep(&mut self) {
        if self.state == State::Unmarked
            && !self.has_marks
            && self.may_sleep.unwrap_or(self.was_still)
            && let Some(end) = self.accounted
        {
            self.state = State::AsleepSince(end);
        }
    }

    fn end_sleep(&mut self, end: i64) {
        let State::AsleepSince(start) = self.state else { return };
        self.state = State::Unmarked;
        if start < end {
            let gap_ns = self.accounted.replace(end).map_or(0, |accounted| start - accounted);
            if gap_ns > 0 && self.has_samples {
                self.lose(gap_ns);
            }
            self.sleeps.push(start..end);
        }
    }

    fn lose(&mut self, gap_ns: i64) {
        self.lost_gaps += 1;
        self.lost_ns = self.lost_ns.saturating_add(gap_ns);
    }
}

fn is_soon(earlier: i64, later: i64) -> bool {
    (later - earlier).abs() <= MARK_DELAY_NS
}
