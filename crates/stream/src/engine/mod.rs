//! One person's streams, the stages that read them, and the cue.

mod running;

use instep_model::Finding;
use instep_stage::Stream;

use crate::cue::Cue;
use crate::signal::{Intake, Item};
use crate::{CueReason, Listener, SECOND_NS, Setup};
use running::{Outlet, Running};

/// Four devices with all their sensors have under half as many.
const MOST_STREAMS: usize = 64;

/// A step counts for no more than this as a sign that time passes, since its time may be wild.
const LONGEST_COUNTED_STEP_NS: i64 = SECOND_NS / 4;

/// Takes one person's samples, and finds events in them.
///
/// Streams may be interleaved in any way, so long as none gets ahead of another by
/// [`Settings::max_wait_s`](crate::Settings::max_wait_s).
pub struct Engine<'a> {
    setup: &'a Setup,
    streams: Vec<Stream>,
    inlets: Vec<Inlet>,
    /// For each stream, how much time its samples have covered.
    covered_ns: Vec<i64>,
    stages: Stages,
    /// Why each stage that is not running cannot.
    needs: Vec<Finding>,
    /// Whether those have been reported since the last stream was declared.
    has_told_needs: bool,
}

/// A stream that was declared to an [`Engine`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StreamId(usize);

struct Inlet {
    /// Only a stream that a stage reads has one.
    intake: Option<Intake>,
    last_ns: Option<i64>,
    /// What every stream had covered when this one last went on. Clocks may disagree, so this is
    /// how a silent stream is told. Empty if it is not being waited for.
    heard_at_ns: Vec<i64>,
}

struct Stages {
    /// One for each of the plan's analyses.
    running: Vec<Option<Running>>,
    cue: Cue,
    rows: u64,
}

impl<'a> Engine<'a> {
    /// An engine with no streams yet.
    pub fn new(setup: &'a Setup) -> Self {
        let running = setup.plan.analyses().iter().map(|_| None).collect();
        Self {
            setup,
            streams: Vec::new(),
            inlets: Vec::new(),
            covered_ns: Vec::new(),
            stages: Stages { running, cue: Cue::new(setup.settings.cue_hold_s), rows: 0 },
            needs: Vec::new(),
            has_told_needs: false,
        }
    }

    /// Makes a stream known, and lets each stage choose again what it reads. A stream that is known
    /// keeps its ID. One that cannot be taken is reported, and has none.
    pub fn declare(&mut self, stream: Stream, listener: &mut dyn Listener) -> Option<StreamId> {
        let Stream { device, name, channels, .. } = &stream;
        let known = self.streams.iter().position(|s| (&s.device, &s.name) == (device, name));
        let cause = match known {
            Some(at) if self.streams[at].channels.len() == channels.len() => {
                return Some(StreamId(at));
            }
            Some(_) => "its number of channels has changed".to_owned(),
            None if channels.is_empty() => "it has no channels".to_owned(),
            None if self.streams.len() >= MOST_STREAMS => {
                format!("{MOST_STREAMS} streams are the most")
            }
            None => {
                self.streams.push(stream);
                self.inlets.push(Inlet { intake: None, last_ns: None, heard_at_ns: Vec::new() });
                self.covered_ns.push(0);
                self.connect(listener);
                return Some(StreamId(self.streams.len() - 1));
            }
        };
        let message = format!("{device}/{name} is not read: {cause}.");
        listener.problem(Finding::warning("stream_refused", message));
        None
    }

    /// Whether any stage reads the stream.
    pub fn reads(&self, stream: StreamId) -> bool {
        self.inlets[stream.0].intake.is_some()
    }

    /// Takes a sample in Instep's units, with its time in nanoseconds. NaN is a missing value.
    ///
    /// # Panics
    /// If the stream is another engine's, or `row` does not have one value for each channel.
    pub fn push(
        &mut self,
        stream: StreamId,
        time_ns: i64,
        row: &[f32],
        listener: &mut dyn Listener,
    ) {
        let StreamId(at) = stream;
        assert_eq!(row.len(), self.streams[at].channels.len(), "one value for each channel");
        let inlet = &mut self.inlets[at];
        let step_ns = inlet.last_ns.replace(time_ns).map_or(0, |last| time_ns.saturating_sub(last));
        self.covered_ns[at] += step_ns.clamp(0, LONGEST_COUNTED_STEP_NS);
        if let Some(intake) = &mut inlet.intake
            && intake.push(time_ns, row, &mut |item, known_ns| {
                self.stages.take(at, item, known_ns, CueReason::Gap, listener);
            })
        {
            inlet.heard_at_ns.clone_from(&self.covered_ns);
        }

        let (covered_ns, wait_s) = (self.covered_ns[at], self.setup.settings.max_wait_s);
        let is_past_wait = |since_ns: i64| (covered_ns - since_ns) as f64 > wait_s * 1e9;
        for other in 0..self.inlets.len() {
            let heard_at_ns = &self.inlets[other].heard_at_ns;
            if !heard_at_ns.is_empty() && is_past_wait(heard_at_ns.get(at).copied().unwrap_or(0)) {
                let Stream { device, name, .. } = &self.streams[other];
                let message = format!("{device}/{name} has had no usable sample for {wait_s} s.");
                listener.problem(Finding::warning("stream_silent", message));
                self.end_run(other, CueReason::Gap, listener);
            }
        }
        if !self.has_told_needs && is_past_wait(0) {
            self.tell_needs(listener);
        }
    }

    /// How many rows the stages have been given. While it does not rise, nothing is being watched.
    pub fn rows(&self) -> u64 {
        self.stages.rows
    }

    /// Turns the cue off, because the source has stalled. The stages keep what they know: if the
    /// samples go on from where they stopped, so do they, and a freeze that goes on is cued again.
    pub fn stall(&mut self, listener: &mut dyn Listener) {
        self.stages.cue.stall(listener);
    }

    /// Gives the stages all that is held, closes what is open, and turns the cue off.
    pub fn finish(&mut self, reason: CueReason, listener: &mut dyn Listener) {
        // All streams first, or the end of one would cut off the rows that it shares with the next.
        let ends: Vec<_> =
            (0..self.inlets.len()).map(|at| self.flush(at, reason, listener)).collect();
        for (at, now_ns) in ends.into_iter().enumerate() {
            self.stages.take(at, Item::Gap, now_ns, reason, listener);
        }
        self.tell_needs(listener);
    }

    fn end_run(&mut self, at: usize, reason: CueReason, listener: &mut dyn Listener) {
        let now_ns = self.flush(at, reason, listener);
        self.stages.take(at, Item::Gap, now_ns, reason, listener);
    }

    fn flush(&mut self, at: usize, reason: CueReason, listener: &mut dyn Listener) -> i64 {
        self.inlets[at].heard_at_ns.clear();
        self.inlets[at].intake.as_mut().map_or(0, |intake| {
            intake
                .flush(&mut |item, known_ns| self.stages.take(at, item, known_ns, reason, listener))
        })
    }

    fn connect(&mut self, listener: &mut dyn Listener) {
        (self.needs, self.has_told_needs) = (Vec::new(), false);
        for (index, analysis) in self.setup.plan.analyses().iter().enumerate() {
            let Some(live) = analysis.stage().and_then(|stage| stage.live(&self.streams)) else {
                continue;
            };
            let (slot, cue) = (&mut self.stages.running[index], &mut self.stages.cue);
            let live = live.map_err(|error| error.to_string());
            match (live.and_then(|live| Running::new(self.setup, index, live, &self.streams)), slot)
            {
                (Ok(new), Some(old)) if new.input() == old.input() => {}
                (Ok(new), slot) => {
                    if let Some(mut old) = slot.replace(new) {
                        old.end_run(None, &mut Outlet { cue, listener, reason: CueReason::Gap });
                    }
                }
                (Err(_), Some(_)) => {}
                (Err(need), None) => {
                    let message = format!("The stage `{}` is not running. {need}", analysis.name());
                    self.needs.push(Finding::warning("stage_waiting", message));
                }
            }
        }
        for (at, (inlet, stream)) in self.inlets.iter_mut().zip(&self.streams).enumerate() {
            if self.stages.running.iter().flatten().any(|stage| stage.reads(at)) {
                let new = || Intake::new(stream, &self.setup.plan.recipe(&stream.name));
                inlet.intake.get_or_insert_with(new);
            } else {
                (inlet.intake, inlet.heard_at_ns) = (None, Vec::new());
            }
        }
    }

    fn tell_needs(&mut self, listener: &mut dyn Listener) {
        self.has_told_needs = true;
        self.needs.drain(..).for_each(|need| listener.problem(need));
    }
}

impl Stages {
    fn take(
        &mut self,
        stream: usize,
        item: Item<'_>,
        known_ns: i64,
        reason: CueReason,
        listener: &mut dyn Listener,
    ) {
        if let Item::Problem(finding) = item {
            return listener.problem(finding);
        }
        let outlet = &mut Outlet { cue: &mut self.cue, listener, reason };
        for stage in self.running.iter_mut().flatten() {
            self.rows += stage.take(stream, &item, known_ns, outlet);
        }
    }
}
