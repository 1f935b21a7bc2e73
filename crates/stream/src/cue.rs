//! When the cue is on.

use std::collections::BTreeMap;

use crate::{CueReason, Event, Listener};

/// After a stall a freeze must go on for this long to be cued again. Less may only be the samples
/// that were held back before a gap.
const RESUME_AFTER_S: f64 = 0.5;

/// On while any stage asks for it. Stages are known by their index, and each has its own clock.
pub(crate) struct Cue {
    hold_s: f64,
    requests: BTreeMap<usize, Request>,
    is_on: bool,
}

struct Request {
    /// When the stage's newest row was known.
    now: f64,
    /// When the hold ends, once the freeze has.
    until: Option<f64>,
    stalled_at: Option<f64>,
}

impl Cue {
    pub(crate) fn new(hold_s: f64) -> Self {
        Self { hold_s, requests: BTreeMap::new(), is_on: false }
    }

    pub(crate) fn freeze_started(&mut self, stage: usize, now: f64, listener: &mut dyn Listener) {
        self.requests.insert(stage, Request { now, until: None, stalled_at: None });
        self.update(now, now, CueReason::FreezeStart, listener);
    }

    pub(crate) fn freeze_ended(&mut self, stage: usize, now: f64) {
        if let Some(request) = self.requests.get_mut(&stage) {
            request.until.get_or_insert(now + self.hold_s);
        }
    }

    /// The `stage` has taken the row of `time`, which was known at `now`.
    pub(crate) fn advance(
        &mut self,
        stage: usize,
        time: f64,
        now: f64,
        listener: &mut dyn Listener,
    ) {
        let Some(request) = self.requests.get_mut(&stage) else { return };
        request.now = now;
        match (request.until, request.stalled_at) {
            (Some(until), _) if now >= until => {
                self.withdraw(stage, now, CueReason::FreezeEnd, listener);
            }
            (None, Some(stalled_at)) if time >= stalled_at + RESUME_AFTER_S => {
                request.stalled_at = None;
                self.update(now, now, CueReason::Resumed, listener);
            }
            _ => {}
        }
    }

    /// The `stage` no longer asks for the cue, hold or no hold.
    pub(crate) fn withdraw(
        &mut self,
        stage: usize,
        found_at: f64,
        reason: CueReason,
        listener: &mut dyn Listener,
    ) {
        if let Some(request) = self.requests.remove(&stage) {
            self.update(request.now, found_at, reason, listener);
        }
    }

    pub(crate) fn stall(&mut self, listener: &mut dyn Listener) {
        self.requests.values_mut().for_each(|request| request.stalled_at = Some(request.now));
        if let Some(now) = self.requests.values().map(|request| request.now).reduce(f64::max) {
            self.update(now, now, CueReason::Stall, listener);
        }
    }

    fn update(&mut self, time: f64, found_at: f64, reason: CueReason, listener: &mut dyn Listener) {
        let is_wanted = self.requests.values().any(|request| request.stalled_at.is_none());
        if is_wanted != std::mem::replace(&mut self.is_on, is_wanted) {
            let name = if is_wanted { Event::CUE_ON } else { Event::CUE_OFF };
            listener.event(Event { reason: Some(reason), ..Event::new(name, time, found_at) });
        }
    }
}
