//! Consecutive samples of one stream in a spool's file. Times here are plain nanoseconds.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;

use instep_model::DeviceTime;
use serde::{Deserialize, Serialize};

use crate::SpoolFile;

/// Where a block is, and what can be known of it without reading it. It has at least one row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Block {
    pub(crate) rows: usize,
    pub(crate) earliest: i64,
    pub(crate) latest: i64,
    channels: usize,
    times: Times,
    values: Values,
}

#[derive(Debug, Clone, Copy)]
enum Times {
    Even { first: i64, step: i64 },
    Listed { at: u64 },
    Stored(StoredRow),
}

#[derive(Debug, Clone, Copy)]
enum Values {
    Whole {
        at: u64,
    },
    /// Only the upper half of each, because every lower half is 0. So it is with an insole's
    /// pressures, which are half of all values.
    Halved {
        at: u64,
    },
    Stored(StoredRow),
}

/// A row of one of the runs that are stored outside the spool's file.
#[derive(Debug, Clone, Copy)]
struct StoredRow {
    run: usize,
    row: usize,
}

/// A block, less the place of its samples.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct BlockOutline {
    rows: usize,
    earliest: i64,
    latest: i64,
    /// The first time and the step, if all steps are the same.
    even: Option<(i64, i64)>,
}

/// The time arrays last written, since the streams of one table bring the same array in turn.
#[derive(Debug, Default)]
pub(crate) struct RecentTimes(VecDeque<(Vec<i64>, u64)>);

/// Enough for two insoles whose streams arrive alternately, each in a few blocks.
const RECENT_ARRAYS: usize = 16;

impl Block {
    pub(crate) fn write(
        file: &SpoolFile,
        recent: &mut RecentTimes,
        times: &[DeviceTime],
        values: &[f32],
    ) -> io::Result<Self> {
        let (rows, first, last) = (times.len(), times[0].nanos(), times[times.len() - 1].nanos());
        // Wrapping arithmetic is exact both ways, however absurd the times are.
        let step = times.get(1).map_or(0, |second| second.nanos().wrapping_sub(first));
        let steps = times.iter().zip(&times[1..]).map(|(a, b)| b.nanos().wrapping_sub(a.nanos()));
        let is_even = steps.fold(0, |differing, other| differing | (other ^ step)) == 0;
        let (times, (earliest, latest)) = if is_even
            && step.checked_mul(rows as i64 - 1).and_then(|all| first.checked_add(all)).is_some()
        {
            (Times::Even { first, step }, (first.min(last), first.max(last)))
        } else {
            let times: Vec<i64> = times.iter().map(|time| time.nanos()).collect();
            let extremes = extremes(&times);
            (Times::Listed { at: recent.find_or_write(file, times)? }, extremes)
        };
        let lower_halves =
            |values: &[f32]| values.iter().fold(0, |all, v| all | v.to_bits()) as u16;
        let is_halved = values.chunks(1024).all(|values| lower_halves(values) == 0);
        let channels = values.len() / rows;
        let values = match is_halved {
            true => {
                let halves: Vec<_> = values.iter().map(|v| (v.to_bits() >> 16) as u16).collect();
                Values::Halved { at: file.append(&halves)? }
            }
            false => Values::Whole { at: file.append(values)? },
        };
        Ok(Self { rows, earliest, latest, channels, times, values })
    }

    /// The block with this `outline` that starts at `row` of a stored `run`.
    pub(crate) fn stored(outline: BlockOutline, channels: usize, run: usize, row: usize) -> Self {
        let (BlockOutline { rows, earliest, latest, even }, at) = (outline, StoredRow { run, row });
        let times = even.map_or(Times::Stored(at), |(first, step)| Times::Even { first, step });
        Self { rows, earliest, latest, channels, times, values: Values::Stored(at) }
    }

    pub(crate) fn outline(&self) -> BlockOutline {
        let even = match self.times {
            Times::Even { first, step } => Some((first, step)),
            Times::Listed { .. } | Times::Stored(_) => None,
        };
        BlockOutline { rows: self.rows, earliest: self.earliest, latest: self.latest, even }
    }

    pub(crate) fn times(&self, file: &SpoolFile) -> io::Result<Vec<i64>> {
        let mut times = Vec::new();
        self.read_times(file, 0..self.rows, &mut times).map(|()| times)
    }

    /// Appends the times of `rows` to `times`.
    pub(crate) fn read_times(
        &self,
        file: &SpoolFile,
        rows: Range<usize>,
        times: &mut Vec<i64>,
    ) -> io::Result<()> {
        match self.times {
            Times::Even { first, step } => {
                times.extend(rows.map(|row| nth(first, step, row as i64)));
                Ok(())
            }
            Times::Listed { at } => {
                let before = times.len();
                times.resize(before + rows.len(), 0);
                file.read(at + (rows.start * size_of::<i64>()) as u64, &mut times[before..])
            }
            Times::Stored(StoredRow { run, row }) => {
                file.stored_rows(run).read_times(row + rows.start..row + rows.end, times)
            }
        }
    }

    /// Appends the values of `rows` to `values`.
    pub(crate) fn read_values(
        &self,
        file: &SpoolFile,
        rows: Range<usize>,
        values: &mut Vec<f32>,
    ) -> io::Result<()> {
        match self.values_from(rows.start) {
            Values::Whole { at } => {
                let before = values.len();
                values.resize(before + rows.len() * self.channels, 0.0);
                file.read(at, &mut values[before..])
            }
            Values::Halved { at } => {
                let mut halves = vec![0_u16; rows.len() * self.channels];
                file.read(at, &mut halves)?;
                values.extend(halves.iter().map(|&half| f32::from_bits(u32::from(half) << 16)));
                Ok(())
            }
            Values::Stored(StoredRow { run, row }) => {
                file.stored_rows(run).read_values(row..row + rows.len(), values)
            }
        }
    }

    /// Some of its rows as a block of their own, unless there are none. `times` are those of all rows.
    pub(crate) fn slice(&self, times: &[i64], rows: Range<usize>) -> Option<Self> {
        let first = *times[rows.clone()].first()?;
        let (earliest, latest) = extremes(&times[rows.clone()]);
        let times = match self.times {
            Times::Even { step, .. } => Times::Even { first, step },
            Times::Listed { at } => {
                Times::Listed { at: at + (rows.start * size_of::<i64>()) as u64 }
            }
            Times::Stored(at) => Times::Stored(StoredRow { row: at.row + rows.start, ..at }),
        };
        let values = self.values_from(rows.start);
        Some(Self { rows: rows.len(), earliest, latest, times, values, ..*self })
    }

    fn values_from(&self, row: usize) -> Values {
        let bytes_before = |value_bytes: usize| (row * self.channels * value_bytes) as u64;
        match self.values {
            Values::Whole { at } => Values::Whole { at: at + bytes_before(size_of::<f32>()) },
            Values::Halved { at } => Values::Halved { at: at + bytes_before(size_of::<u16>()) },
            Values::Stored(at) => Values::Stored(StoredRow { row: at.row + row, ..at }),
        }
    }
}

impl RecentTimes {
    fn find_or_write(&mut self, file: &SpoolFile, times: Vec<i64>) -> io::Result<u64> {
        if let Some((_, at)) = self.0.iter().find(|(known, _)| *known == times) {
            return Ok(*at);
        }
        let at = file.append(&times)?;
        self.0.truncate(RECENT_ARRAYS - 1);
        self.0.push_front((times, at));
        Ok(at)
    }
}

fn nth(first: i64, step: i64, row: i64) -> i64 {
    first.wrapping_add(step.wrapping_mul(row))
}

fn extremes(times: &[i64]) -> (i64, i64) {
    times.iter().fold((i64::MAX, i64::MIN), |(low, high), &time| (low.min(time), high.max(time)))
}
