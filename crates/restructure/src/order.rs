//! Tells rows that are out of order from a clock that steps, and sorts the former.
//!
//! Both make a stream's time go back. But a clock that steps back stamps some stretch of time twice,
//! with different values, while late rows fill the hole that they left, and repeated rows are copies.
//! All of this reads the spool's file again, so a stream that is in order costs nothing.

mod clock_steps;
mod coverage;
mod file_rows;
mod islands;
mod repeats;
mod sorted_rows;

use std::io;

use instep_model::{Finding, StreamInfo};

use crate::SpoolFile;
use crate::block::Block;
use crate::run::SECOND;
pub(crate) use clock_steps::{ClockStep, StepsBack};
use file_rows::FileRows;
use islands::{GapTally, Islands};
use repeats::{RepeatFilter, RowSet};
use sorted_rows::SortedRows;

/// A stream whose time goes back, and what its sorted rows show.
pub(crate) struct UnorderedStream {
    rows: FileRows,
    sorted: SortedRows,
    /// The rows that are copies of earlier ones.
    repeats: RowSet,
    islands: Islands,
}

/// What was done to put one stream in order.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reordering {
    is_newest_first: bool,
    late_batches: usize,
    furthest_back: i64,
    dropped_repeats: usize,
}

impl UnorderedStream {
    /// Sorts the rows of `blocks`, unless their time only jitters.
    pub(crate) fn survey(
        file: &SpoolFile,
        blocks: Vec<Block>,
        channels: usize,
    ) -> io::Result<Option<Self>> {
        let rows = FileRows::new(file, blocks, channels)?;
        if rows.only_jitter()? {
            return Ok(None);
        }
        let sorted = SortedRows::of(&rows)?;
        let (mut filter, mut repeats) = (RepeatFilter::default(), RowSet::default());
        let mut gaps = GapTally::default();
        sorted.for_each(|row, time, values| {
            if filter.is_repeat(row, time, values) {
                repeats.insert(row);
            }
            gaps.see(time);
            Ok(())
        })?;
        Ok(Some(Self { rows, sorted, repeats, islands: gaps.islands() }))
    }

    /// Judges each step back. One that matches a step of `other_streams` is the clock's too: a
    /// stream that hardly changes, such as temperature, cannot show that by itself.
    pub(crate) fn steps_back(&self, other_streams: &[ClockStep]) -> io::Result<StepsBack> {
        clock_steps::judge(self, other_streams)
    }

    /// Whether the file's order is already the right one.
    pub(crate) fn is_in_order(&self, steps: &StepsBack) -> bool {
        steps.late_batches == 0 && self.repeats.is_empty() && !self.rows.is_newest_first
    }

    /// Gives `take` each row once, in order of time, with the number of clock steps before it.
    pub(crate) fn reorder(
        &self,
        steps: &StepsBack,
        mut take: impl FnMut(usize, i64, &[f32]) -> io::Result<()>,
    ) -> io::Result<Reordering> {
        // Equal rows on the two sides of a clock step are two samples.
        let mut filters = vec![RepeatFilter::default(); steps.of_clock.len() + 1];
        let mut dropped_repeats = 0;
        self.sorted.for_each(|row, time, values| {
            let part = steps.of_clock.partition_point(|step| step.row <= row);
            if filters[part].is_repeat(row, time, values) {
                dropped_repeats += 1;
                return Ok(());
            }
            take(part, time, values)
        })?;
        Ok(Reordering {
            is_newest_first: self.rows.is_newest_first,
            late_batches: steps.late_batches,
            furthest_back: steps.furthest_back,
            dropped_repeats,
        })
    }
}

/// One warning for all of a recording's streams.
pub(crate) fn reordering_finding(streams: &[(StreamInfo, Reordering)]) -> Option<Finding> {
    let describe = |(info, done): &(StreamInfo, Reordering)| {
        let mut facts = Vec::new();
        if done.is_newest_first {
            facts.push("is written newest first".to_owned());
        }
        if done.late_batches > 0 {
            let places = if done.late_batches == 1 { "place" } else { "places" };
            let back_s = done.furthest_back as f64 / SECOND as f64;
            facts.push(format!(
                "goes back in {} {places}, by up to {back_s:.1} s",
                done.late_batches
            ));
        }
        if done.dropped_repeats > 0 {
            facts.push(format!("repeats {} of its rows", done.dropped_repeats));
        }
        (!facts.is_empty())
            .then(|| format!("{}/{} {}", info.device, info.name, facts.join(" and ")))
    };
    let described: Vec<String> = streams.iter().filter_map(describe).collect();
    let message = format!(
        "Its rows are out of order: {}. That does not look like a step of its clock, so the rows \
         were sorted by their timestamps, and each is kept once.",
        described.join("; ")
    );
    let fix = "Nothing needs doing, unless you know that the device's clock was set there.";
    (!described.is_empty()).then(|| Finding::warning("rows_reordered", message).with_fix(fix))
}
