//! Consecutive samples of one stream in a spool's file. Times here are plain nanoseconds.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;

use instep_model::DeviceTime;

use crate::SpoolFile;

/// Where a block is, and what can be known of it without reading it. It has at least one row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Block {
    pub(crate) rows: usize,
    pub(crate) earliest: i64,
    pub(crate) latest: i64,
    channels: usize,
    times: Times,
    values_at: u64,
    /// Whether only the upper half of each value is stored, because every lower half is 0. So it is
    /// with an insole's pressures, which are half of all values.
    is_halved: bool,
}

#[derive(Debug, Clone, Copy)]
enum Times {
    Even { first: i64, step: i64 },
    Listed { at: u64 },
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
        let times: Vec<i64> = times.iter().map(|time| time.nanos()).collect();
        let (rows, (earliest, latest)) = (times.len(), extremes(&times));
        // Wrapping arithmetic is exact both ways, however absurd the times are.
        let step = times.get(1).map_or(0, |second| second.wrapping_sub(times[0]));
        let steps = times.iter().zip(&times[1..]).map(|(a, b)| b.wrapping_sub(*a));
        let times = if steps.fold(0, |differing, other| differing | (other ^ step)) == 0 {
            Times::Even { first: times[0], step }
        } else {
            Times::Listed { at: recent.find_or_write(file, times)? }
        };
        let lower_halves =
            |values: &[f32]| values.iter().fold(0, |all, v| all | v.to_bits()) as u16;
        let is_halved = values.chunks(1024).all(|values| lower_halves(values) == 0);
        let values_at = match is_halved {
            true => {
                file.append(&values.iter().map(|v| (v.to_bits() >> 16) as u16).collect::<Vec<_>>())?
            }
            false => file.append(values)?,
        };
        let channels = values.len() / rows;
        Ok(Self { rows, earliest, latest, channels, times, values_at, is_halved })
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
        }
    }

    /// Appends the values of `rows` to `values`.
    pub(crate) fn read_values(
        &self,
        file: &SpoolFile,
        rows: Range<usize>,
        values: &mut Vec<f32>,
    ) -> io::Result<()> {
        if self.is_halved {
            let mut halves = vec![0_u16; rows.len() * self.channels];
            file.read(self.values_from(rows.start), &mut halves)?;
            values.extend(halves.iter().map(|&half| f32::from_bits(u32::from(half) << 16)));
            return Ok(());
        }
        let before = values.len();
        values.resize(before + rows.len() * self.channels, 0.0);
        file.read(self.values_from(rows.start), &mut values[before..])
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
        };
        let values_at = self.values_from(rows.start);
        Some(Self { rows: rows.len(), earliest, latest, times, values_at, ..*self })
    }

    fn values_from(&self, row: usize) -> u64 {
        let value_bytes = if self.is_halved { size_of::<u16>() } else { size_of::<f32>() };
        self.values_at + (row * self.channels * value_bytes) as u64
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
