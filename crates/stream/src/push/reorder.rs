//! Puts a recording's messages back in order, within a bounded wait.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use super::message::Message;

/// With more than this waiting, the missing message is given up on at once.
const MOST_HELD_MESSAGES: usize = 128;
const MOST_HELD_READINGS: usize = 200_000;

/// How many IDs are remembered. An ID further behind means that the count has begun anew.
const REMEMBERED: usize = 1024;

pub(super) enum Released {
    /// The next to be used.
    Message(Message),
    /// This many before the next were given up on.
    Lost(u64),
    /// It has come before, and was dropped.
    Repeated(u64),
    /// It came after it was given up on, and was dropped.
    Late(u64),
}

#[derive(Debug)]
pub(super) struct Reorder {
    wait: Duration,
    /// The ID after the last that was released.
    next: Option<u64>,
    held: BTreeMap<u64, (Instant, Message)>,
    released: VecDeque<u64>,
    /// The middle time of the last that was released.
    last_ns: Option<i64>,
}

impl Reorder {
    pub(super) fn new(wait: Duration) -> Self {
        Self { wait, next: None, held: BTreeMap::new(), released: VecDeque::new(), last_ns: None }
    }

    pub(super) fn push(&mut self, message: Message, now: Instant, out: &mut impl FnMut(Released)) {
        let Some(id) = message.id else { return out(Released::Message(message)) };
        if let Some(next) = self.next.filter(|&next| id < next) {
            // An old ID on new samples: the count is wrong, and the times are believed.
            if message.middle_ns() > self.last_ns || next - id > REMEMBERED as u64 {
                self.next = Some(id);
            } else {
                let is_repeat = self.released.contains(&id);
                return out(if is_repeat { Released::Repeated(id) } else { Released::Late(id) });
            }
        }
        match self.held.get(&id).map(|(_, held)| held.middle_ns() == message.middle_ns()) {
            Some(true) => return out(Released::Repeated(id)),
            Some(false) => while self.held.contains_key(&id) && self.release_first(out) {},
            None => {}
        }
        self.held.insert(id, (now, message));
        self.release(Some(now), out);
    }

    /// Releases what is next in line, and what has waited long enough at `now`. With no time, all.
    pub(super) fn release(&mut self, now: Option<Instant>, out: &mut impl FnMut(Released)) {
        while let Some((&id, _)) = self.held.first_key_value() {
            let has_waited = |(came, _): &(Instant, Message)| {
                now.is_none_or(|now| now.saturating_duration_since(*came) >= self.wait)
            };
            let readings = self.held.values().map(|(_, message)| message.readings.len());
            let is_full = self.held.len() > MOST_HELD_MESSAGES
                || readings.sum::<usize>() > MOST_HELD_READINGS;
            if !(id <= self.next.unwrap_or(0) || is_full || self.held.values().any(has_waited)) {
                return;
            }
            self.release_first(out);
        }
    }

    fn release_first(&mut self, out: &mut impl FnMut(Released)) -> bool {
        let Some((id, (_, message))) = self.held.pop_first() else { return false };
        if let Some(next) = self.next.replace(id.saturating_add(1)).filter(|&next| next < id) {
            out(Released::Lost(id - next));
        }
        self.released.truncate(REMEMBERED - 1);
        self.released.push_front(id);
        self.last_ns = message.middle_ns().or(self.last_ns);
        out(Released::Message(message));
        true
    }
}
