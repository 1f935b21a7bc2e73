//! Decides which runs of different streams were timed by the same stretch of clock.
//!
//! Streams come from separate files, so one may start late, end early, or be too slow to show a
//! small step. Their runs are aligned as two sequences are: in order, for the greatest overlap.

use std::cmp::Reverse;
use std::io;

use instep_model::Span;

use crate::SpoolFile;
use crate::run::{BlockRun, LEAP, PAUSE, SECOND, distance};

/// The streams of one device start and end up to 7.5 s apart (measured on the Empatica E4).
const RAGGED_END: i64 = 10 * SECOND;

struct Slot {
    /// The span of the run that founded the part.
    span: Span<i64>,
    runs: Vec<Option<BlockRun>>,
}

/// From each stream's runs to each part's run of each stream. No stream's rows change their order.
pub(crate) fn match_runs(
    file: &SpoolFile,
    streams: Vec<Vec<BlockRun>>,
) -> io::Result<Vec<Vec<Option<BlockRun>>>> {
    let count = streams.len();
    let mut streams: Vec<(usize, Vec<BlockRun>)> = streams.into_iter().enumerate().collect();
    streams.sort_by_key(|(_, runs)| {
        Reverse((runs.len(), runs.iter().map(BlockRun::rows).sum::<usize>()))
    });
    let mut slots: Vec<Slot> = Vec::new();
    for (stream, runs) in streams {
        let spans: Vec<_> = runs.iter().map(BlockRun::span).collect();
        let mut placed = Vec::new();
        let mut inserted = 0;
        for (run, place) in runs.into_iter().zip(align(&spans, &slots)) {
            let index = place.unwrap_or_else(|before| before) + inserted;
            if place.is_err() {
                slots.insert(index, Slot { span: run.span(), runs: vec![None; count] });
                inserted += 1;
            }
            slots[index].runs[stream] = Some(run);
            placed.push(index);
        }
        for index in placed {
            hand_on_overhang(file, &mut slots, stream, index)?;
            hand_back_overhang(file, &mut slots, stream, index)?;
        }
    }
    Ok(slots.into_iter().map(|slot| slot.runs).collect())
}

/// For each run, the slot that it joins, or the slot before which it needs one of its own.
fn align(runs: &[Span<i64>], slots: &[Slot]) -> Vec<Result<usize, usize>> {
    // best[r][s] is the highest total for the runs from r on, among the slots from s on.
    let mut best = vec![vec![0.0f64; slots.len() + 1]; runs.len() + 1];
    let joined = |best: &[Vec<f64>], run: usize, slot: usize| {
        likeness(runs[run], slots[slot].span) + best[run + 1][slot + 1]
    };
    for run in (0..runs.len()).rev() {
        for slot in (0..slots.len()).rev() {
            best[run][slot] =
                joined(&best, run, slot).max(best[run + 1][slot]).max(best[run][slot + 1]);
        }
    }
    let (mut places, mut slot) = (Vec::new(), 0);
    while places.len() < runs.len() {
        let run = places.len();
        if slot < slots.len() && joined(&best, run, slot) >= best[run][slot] {
            places.push(Ok(slot));
            slot += 1;
        } else if slot < slots.len() && best[run][slot + 1] > best[run + 1][slot] {
            slot += 1;
        } else {
            places.push(Err(slot));
        }
    }
    places
}

/// The share of their time that two spans have in common; of those with none, the nearer is better.
fn likeness(a: Span<i64>, b: Span<i64>) -> f64 {
    let apart = distance(a, b);
    if apart > LEAP {
        return f64::NEG_INFINITY;
    }
    let length = |span: Span<i64>| span.end.saturating_sub(span.start).max(1) as f64;
    let shared = a.intersection(b).map_or(0.0, length) / length(a.hull(b));
    shared + 1e-3 / (1.0 + apart as f64 / SECOND as f64)
}

/// Gives the end of a run that missed a step to the parts that follow the step.
fn hand_on_overhang(
    file: &SpoolFile,
    slots: &mut [Slot],
    stream: usize,
    mut from: usize,
) -> io::Result<()> {
    for to in from + 1..slots.len() {
        let (here, there, taken) =
            (slots[from].span, slots[to].span, slots[to].runs[stream].is_some());
        let Some(run) = slots[from].runs[stream].as_mut().filter(|_| !taken) else { break };
        let span = run.span();
        let overhangs = span.start < here.end && span.end > here.end.saturating_add(RAGGED_END);
        if overhangs && there.end > here.end && distance(here, there) <= PAUSE {
            let rest = run.split_off(file, here.end)?;
            if run.blocks.is_empty() {
                slots[from].runs[stream] = None;
            }
            slots[to].runs[stream] = Some(rest);
            from = to;
        }
    }
    Ok(())
}

/// Gives the start of a run that missed a step to the parts that come before the step.
fn hand_back_overhang(
    file: &SpoolFile,
    slots: &mut [Slot],
    stream: usize,
    mut from: usize,
) -> io::Result<()> {
    for to in (0..from).rev() {
        let (here, there, taken) =
            (slots[from].span, slots[to].span, slots[to].runs[stream].is_some());
        let Some(run) = slots[from].runs[stream].as_mut().filter(|_| !taken) else { break };
        let span = run.span();
        let overhangs = span.end > here.start && span.start < here.start.saturating_sub(RAGGED_END);
        if overhangs && there.start < here.start && distance(here, there) <= PAUSE {
            let rest = run.split_off(file, here.start)?;
            slots[to].runs[stream] = slots[from].runs[stream].replace(rest);
            from = to;
        }
    }
    Ok(())
}
