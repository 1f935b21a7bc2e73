//! One live stage, with the chains that make its rows.

use instep_model::Finding;
use instep_stage::{Form, LiveEvent, LiveInput, LiveStage, Stream};

use crate::cue::Cue;
use crate::join::{Join, Joined};
use crate::signal::{Chain, Item};
use crate::{CueReason, Event, Listener, Setup, seconds};

/// As for the day file.
const RATES_HZ: std::ops::RangeInclusive<u32> = 1..=1000;

/// An intake can hold this much, and then give it all at once.
const HELD_S: f64 = 3.5;

pub(super) struct Running {
    /// Which of the plan's analyses it is.
    index: usize,
    name: String,
    stage: Box<dyn LiveStage>,
    input: LiveInput,
    /// For each stream of the input, its index in the engine and its chain.
    chains: Vec<(usize, Chain)>,
    join: Join,
    /// For [`Form::Native`], unknown until one of its streams has been measured.
    rate_hz: Option<u32>,
    max_wait_s: f64,
    /// The run's newest tick, and the time at which it was known.
    last: Option<(i64, i64)>,
    events: Vec<LiveEvent>,
    /// Told with its first sample, since a better stream may be declared before that.
    findings: Vec<Finding>,
}

/// Where a stage's findings go.
pub(super) struct Outlet<'a> {
    pub(super) cue: &'a mut Cue,
    pub(super) listener: &'a mut dyn Listener,
    /// Why a run ends, if one does.
    pub(super) reason: CueReason,
}

impl Running {
    /// Connects the `stage` of the analysis at `index` to those of `streams` that it asks for.
    pub(super) fn new(
        setup: &Setup,
        index: usize,
        stage: Box<dyn LiveStage>,
        streams: &[Stream],
    ) -> Result<Self, String> {
        let input = stage.input();
        let rate_hz = match input.form {
            Form::Synchronised | Form::Recombined => Some(setup.plan.rate_hz()),
            Form::Unfiltered { rate_hz } if RATES_HZ.contains(&rate_hz) => Some(rate_hz),
            Form::Native => None,
            form => return Err(format!("It asks for {form:?}, which cannot be given.")),
        };
        let chain = |(device, name): &(String, String)| {
            let at = streams.iter().position(|s| (&s.device, &s.name) == (device, name));
            let at = at.ok_or_else(|| format!("It needs {device}/{name}."))?;
            Ok((at, Chain::new(setup.plan.recipe(name), input.form, streams[at].channels.len())))
        };
        let chains = input.streams.iter().map(chain).collect::<Result<Vec<_>, String>>()?;
        if chains.is_empty() {
            return Err("It asks for no stream.".to_owned());
        }
        let whole = setup.plan.analyses()[index].stage();
        Ok(Self {
            findings: whole.map(|stage| stage.live_findings(streams)).unwrap_or_default(),
            index,
            name: setup.plan.analyses()[index].name().to_owned(),
            join: Join::new(chains.iter().map(|(at, _)| streams[*at].channels.len())),
            stage,
            input,
            chains,
            rate_hz,
            max_wait_s: setup.settings.max_wait_s,
            last: None,
            events: Vec::new(),
        })
    }

    pub(super) fn input(&self) -> &LiveInput {
        &self.input
    }

    pub(super) fn reads(&self, stream: usize) -> bool {
        self.chains.iter().any(|(at, _)| *at == stream)
    }

    /// Takes an item of `stream`, and returns how many rows the stage got.
    pub(super) fn take(
        &mut self,
        stream: usize,
        item: &Item<'_>,
        known_ns: i64,
        outlet: &mut Outlet<'_>,
    ) -> u64 {
        if !self.findings.is_empty() && self.reads(stream) {
            self.findings.drain(..).for_each(|finding| outlet.listener.problem(finding));
        }
        let mut rows = 0;
        for slot in 0..self.chains.len() {
            let (at, chain) = &mut self.chains[slot];
            if *at != stream {
                continue;
            }
            let out = &mut |tick, row: &[f32]| self.join.add_row(slot, tick, known_ns, row);
            match *item {
                Item::Sample { time_ns, row, rate_hz } => {
                    let native_hz = || (rate_hz.round() as u32).clamp(1, *RATES_HZ.end());
                    chain.set_rates(rate_hz, *self.rate_hz.get_or_insert_with(native_hz), out);
                    chain.push(time_ns, row, out);
                }
                Item::Gap => {
                    chain.end_run(out);
                    self.join.add_end(slot, known_ns);
                }
                Item::Problem(_) => {}
            }
            rows += self.drain(outlet);
            let most = (self.max_wait_s + HELD_S) * f64::from(self.rate_hz.unwrap_or(1));
            if self.join.bound(slot, most as usize) {
                self.give_up_on_others(slot, known_ns, outlet);
            }
        }
        rows
    }

    /// Has the stage close whatever is open.
    pub(super) fn end_run(&mut self, known_ns: Option<i64>, outlet: &mut Outlet<'_>) {
        let Some((_, last_known_ns)) = self.last.take() else { return };
        let found_at = seconds(known_ns.unwrap_or(last_known_ns).max(last_known_ns));
        self.stage.end_run(&mut self.events);
        // A freeze that is only found as the run ends is over too, and needs no cue.
        for event in std::mem::take(&mut self.events) {
            outlet.listener.event(self.event(event, found_at));
        }
        outlet.cue.withdraw(self.index, found_at, outlet.reason, outlet.listener);
    }

    fn drain(&mut self, outlet: &mut Outlet<'_>) -> u64 {
        let (mut rows, rate_hz) = (0, f64::from(self.rate_hz.unwrap_or(1)));
        while let Some(joined) = self.join.next() {
            match joined {
                Joined::End { known_ns } => self.end_run(Some(known_ns), outlet),
                Joined::Row { tick, known_ns, values } => {
                    let time = tick as f64 / rate_hz;
                    if self.last.is_some_and(|(last, _)| tick != last + 1) {
                        let values = values.to_vec();
                        self.end_run(Some(known_ns), outlet);
                        self.stage.push(time, &values, &mut self.events);
                    } else {
                        self.stage.push(time, values, &mut self.events);
                    }
                    self.last = Some((tick, known_ns));
                    self.pass_on_events(seconds(known_ns), outlet);
                    outlet.cue.advance(self.index, time, seconds(known_ns), outlet.listener);
                    rows += 1;
                }
            }
        }
        rows
    }

    fn pass_on_events(&mut self, now: f64, outlet: &mut Outlet<'_>) {
        for event in std::mem::take(&mut self.events) {
            let [starts, ends] =
                [LiveEvent::FREEZE_START, LiveEvent::FREEZE_END].map(|name| event.name == name);
            outlet.listener.event(self.event(event, now));
            if starts {
                outlet.cue.freeze_started(self.index, now, outlet.listener);
            } else if ends {
                outlet.cue.freeze_ended(self.index, now);
            }
        }
    }

    fn event(&self, event: LiveEvent, found_at: f64) -> Event {
        Event {
            stage: Some(self.name.clone()),
            device: Some(self.input.streams[0].0.clone()),
            values: event.values,
            texts: event.texts,
            ..Event::new(event.name, event.time, found_at)
        }
    }

    fn give_up_on_others(&mut self, slot: usize, known_ns: i64, outlet: &mut Outlet<'_>) {
        let ((device, name), stage) = (&self.input.streams[slot], &self.name);
        let message =
            format!("{device}/{name} is too far ahead of the other streams of `{stage}`.");
        let fix = "Send all of them, at the same pace and on one clock.";
        outlet.listener.problem(Finding::warning("streams_apart", message).with_fix(fix));
        self.end_run(Some(known_ns), outlet);
    }
}
