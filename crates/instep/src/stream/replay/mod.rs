//! A recording as a source: its streams are played side by side, in order of time.

mod tape;

use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use chrono_tz::Tz;
use instep_model::{Finding, Samples};
use instep_stream::{CueReason, Engine, Listener, Setup, StreamId};

use super::output::Output;
use super::stop::Stop;
use super::{TICK, nothing_watched};
use tape::{Blocks, Tape};

/// A paced replay waits for no more of a gap than this.
const LONGEST_PAUSE_NS: i64 = 1_000_000_000;

pub(super) fn play(
    path: &Path,
    zone: Option<Tz>,
    speed: Option<f64>,
    setup: &Setup,
    output: &mut Output,
) -> anyhow::Result<()> {
    let (tape, mut engine) = (Tape::open(path, zone, output)?, Engine::new(setup));
    let declared: Vec<_> =
        tape.streams().into_iter().map(|one| (engine.declare(one.clone(), output), one)).collect();
    let mut heads = Vec::new();
    for (id, stream) in &declared {
        if let Some(id) = id.filter(|&id| engine.reads(id)) {
            let block = Samples::with_capacity(stream.channels.len(), 0);
            heads.push(Head { id, blocks: tape.blocks(stream), block, row: 0 });
        }
    }

    let (stop, mut pace) = (Stop::on_signals()?, speed.map(Pace::new));
    let reason = loop {
        if stop.is_asked() || output.is_closed() {
            break CueReason::Interrupted;
        }
        heads.retain_mut(|head| head.has_sample(output));
        let Some(head) = heads.iter_mut().min_by_key(|head| head.time_ns()) else {
            break CueReason::EndOfInput;
        };
        if pace.as_mut().is_none_or(|pace| pace.is_due(head.time_ns())) {
            let channels = head.block.channels();
            let row = &head.block.values()[head.row * channels..][..channels];
            engine.push(head.id, head.time_ns(), row, output);
            head.row += 1;
        }
    };
    engine.finish(reason, output);
    if engine.rows() == 0 && reason == CueReason::EndOfInput {
        output.problem(nothing_watched());
    }
    Ok(())
}

/// How far one stream has been played.
struct Head<'a> {
    id: StreamId,
    blocks: Blocks<'a>,
    block: Samples,
    row: usize,
}

impl Head<'_> {
    /// Moves on to the next block if it must.
    fn has_sample(&mut self, output: &mut Output) -> bool {
        while self.row == self.block.len() {
            match self.blocks.next() {
                Some(Ok(block)) => (self.block, self.row) = (block, 0),
                Some(Err(cause)) => output.problem(Finding::error("unreadable", cause)),
                None => return false,
            }
        }
        true
    }

    fn time_ns(&self) -> i64 {
        self.block.times()[self.row].nanos()
    }
}

/// Holds each sample back until its time has come.
struct Pace {
    speed: f64,
    started: Instant,
    latest_ns: Option<i64>,
    played_s: f64,
}

impl Pace {
    fn new(speed: f64) -> Self {
        Self { speed, started: Instant::now(), latest_ns: None, played_s: 0.0 }
    }

    /// If it is not yet due, this waits for it, but for one tick at most.
    fn is_due(&mut self, time_ns: i64) -> bool {
        let step_ns = time_ns.saturating_sub(self.latest_ns.replace(time_ns).unwrap_or(time_ns));
        self.played_s += step_ns.clamp(0, LONGEST_PAUSE_NS) as f64 / 1e9;
        let due = Duration::from_secs_f64(self.played_s / self.speed);
        let wait = due.saturating_sub(self.started.elapsed());
        thread::sleep(wait.min(TICK));
        wait <= TICK
    }
}
