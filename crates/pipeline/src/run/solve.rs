//! Hands a patient's recordings to the clock solver, and keeps its answer by recording and part.

use std::collections::BTreeMap;
use std::io;

use instep_model::{Alignment, CommonTime, DayTiming, Span, names};
use instep_restructure::Spool;
use instep_sync::{Sensor, Settings, Solution, SolvedDay, Trace, TraceBuilder, Track};
use rayon::prelude::*;

use super::read::Recording;

/// One part of one recording, by their indices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PartId {
    pub(super) recording: usize,
    pub(super) part: usize,
}

/// The solved clocks of one patient.
#[derive(Debug)]
pub(super) struct Clocks {
    /// The part that each track was made from, in order.
    parts: Vec<PartId>,
    solution: Solution,
}

/// The clocks of one day, with their bounds against that day's reference.
#[derive(Debug)]
pub(super) struct DayClocks {
    pub(super) timing: DayTiming,
    /// One for each part whose samples are in order of time.
    pub(super) alignments: BTreeMap<PartId, Alignment>,
}

/// Solves the clocks of all `recordings` together.
pub(super) fn solve(recordings: &[Recording], settings: &Settings) -> io::Result<Clocks> {
    let mut parts = Vec::new();
    for (recording, Recording { spool, .. }) in recordings.iter().enumerate() {
        let ordered = (0..spool.parts().len()).filter(|&part| !spool.parts()[part].is_jumbled());
        parts.extend(ordered.map(|part| PartId { recording, part }));
    }
    let track = |(index, id): (usize, &PartId)| {
        let Recording { info, spool, .. } = &recordings[id.recording];
        let span = spool.parts()[id.part].span();
        let mut track = Track::new(info.clock, span, sensors(spool, id.part)?);
        track.follows = (id.part > 0).then(|| index - 1);
        Ok(track)
    };
    let tracks: Vec<Track> = parts.par_iter().enumerate().map(track).collect::<io::Result<_>>()?;
    let solution = instep_sync::solve(&tracks, settings);
    Ok(Clocks { parts, solution })
}

impl Clocks {
    /// How `part` was put on the common time.
    pub(super) fn alignment(&self, part: PartId) -> &Alignment {
        &self.solution.alignments[self.track_of(part)]
    }

    /// The clocks of a day in which `parts`, which are sorted, have samples.
    pub(super) fn of_day(&self, parts: Vec<PartId>, day: Span<CommonTime>) -> DayClocks {
        let present: Vec<usize> = parts.iter().map(|&part| self.track_of(part)).collect();
        let SolvedDay { timing, alignments, .. } = self.solution.day(&present, day);
        DayClocks { timing, alignments: parts.into_iter().zip(alignments).collect() }
    }

    /// A jumbled part has no track. It is filed under days by the clock of the part before it.
    fn track_of(&self, part: PartId) -> usize {
        self.parts.partition_point(|&other| other <= part) - 1
    }
}

fn sensors(spool: &Spool, part: usize) -> io::Result<Vec<Sensor>> {
    let streams: Vec<usize> = spool.parts()[part].streams().collect();
    let info = |stream: usize| &spool.streams()[stream];
    let sensor = |own: &[usize]| {
        let is_acc = |&&s: &&usize| info(s).name == names::ACC && info(s).channels.len() == 3;
        let trace = match own.iter().find(is_acc) {
            None => Trace::default(),
            Some(&acc) => {
                let mut builder = TraceBuilder::new(info(acc).timing);
                spool.for_each_block(part, acc, |samples| builder.push(samples))?;
                builder.finish()
            }
        };
        Ok(Sensor { device: info(own[0]).device.clone(), trace })
    };
    streams.par_chunk_by(|&a, &b| info(a).device == info(b).device).map(sensor).collect()
}
