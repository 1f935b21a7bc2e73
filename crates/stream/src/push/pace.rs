//! How often a phone sends, and so how long a silence may last.

use std::collections::VecDeque;
use std::time::Duration;

use instep_model::Finding;

use super::message::Message;
use crate::Settings;

/// The median of this many batches is not moved by the long one after a lost connection.
const REMEMBERED_BATCHES: usize = 5;

/// No longer period is believed, so that a cue cannot stay on for good.
const LONGEST_PERIOD: Duration = Duration::from_secs(120);

/// A batch may come this many periods after the last. With the app's default of 1 s and the wait
/// for a message that is out of order, that makes the usual limit of 3 s.
const PERIODS_OF_PATIENCE: f64 = 1.5;

/// From this period on, the wait for a batch is longer than the time it takes to find a freeze.
const SLOW_PERIOD: Duration = Duration::from_secs(3);

/// The app does not state its batch period, but each batch holds one period of readings.
pub(super) struct Pace {
    max_wait: Duration,
    pub(super) reorder_wait: Duration,
    lengths: VecDeque<Duration>,
    has_warned: bool,
}

impl Pace {
    pub(super) fn new(settings: Settings) -> Self {
        let [reorder_wait, max_wait] = [settings.reorder_wait_s, settings.max_wait_s]
            .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        Self { max_wait, reorder_wait, lengths: VecDeque::new(), has_warned: false }
    }

    /// Learns from `message`, and warns once if the batches are long.
    pub(super) fn take(&mut self, message: &Message) -> Option<Finding> {
        self.lengths.push_front(message.length()?.min(LONGEST_PERIOD));
        self.lengths.truncate(REMEMBERED_BATCHES);
        if self.has_warned || self.period() < SLOW_PERIOD {
            return None;
        }
        self.has_warned = true;
        let period_s = self.period().as_secs_f64();
        let text = format!("It sends a batch every {period_s:.0} s, so a cue may be that late.");
        Some(Finding::warning("long_batches", text).with_fix("Shorten the app's batch period."))
    }

    /// The silence that counts as a stall.
    pub(super) fn stall_limit(&self) -> Duration {
        let patience = self.period().mul_f64(PERIODS_OF_PATIENCE);
        patience.saturating_add(self.reorder_wait).max(self.max_wait)
    }

    /// The silence in which two batches in a row have failed to come.
    pub(super) fn two_batches_missed(&self) -> Duration {
        3 * self.period()
    }

    fn period(&self) -> Duration {
        let mut lengths = Vec::from(self.lengths.clone());
        lengths.sort();
        lengths.get(lengths.len() / 2).copied().unwrap_or_default()
    }
}
