//! Finds stretches that a file without timestamps holds twice.
//!
//! Sensor noise never repeats, so equal samples prove a repeat with no other device's help.

use std::collections::HashMap;

use instep_model::DeviceTime;
use serde::{Deserialize, Serialize};

use crate::tuning::{LEAST_REPEAT_SAMPLES, LEAST_RUN_CHANGES, LONG_REPLAY_S};
use crate::typed::DeviceSeconds;

/// Samples are compared in runs of this many: the 8-bit digests that fill a `u128`.
const RUN: usize = 16;
/// One run in this many, picked by its content, is remembered.
const SPARSENESS: u64 = 32;

/// Of the runs that lie over a chunk back, only one in this many is remembered. A repeat of that
/// length still has thousands.
const OLD_SPARSENESS: u64 = 64 * SPARSENESS;
/// The samples in a chunk: 18 hours at 64 Hz. One array for a month would be copied as it grew.
const CHUNK: usize = 1 << 22;

/// A stretch that replays the samples just before it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Repeat {
    /// Where the replay starts, on the device's clock.
    pub at: f64,
    /// How far back it went, and so how long it lasts.
    pub length_s: f64,
}

impl Repeat {
    /// [`Self::at`], with its type.
    #[doc(hidden)]
    pub fn start(&self) -> DeviceSeconds {
        DeviceSeconds::new(self.at)
    }
}

#[derive(Debug)]
pub(crate) struct RepeatFinder {
    period_s: f64,
    start: Option<DeviceTime>,
    /// One byte per sample, in chunks.
    digests: Vec<Vec<u8>>,
}

impl RepeatFinder {
    pub(crate) fn new(period_s: f64) -> Self {
        Self { period_s, start: None, digests: Vec::new() }
    }

    pub(crate) fn push(&mut self, time: DeviceTime, value: [f32; 3]) {
        self.start.get_or_insert(time);
        let mixed = value.iter().fold(0, |mixed, v| mix(mixed ^ u64::from(v.to_bits())));
        match self.digests.last_mut().filter(|chunk| chunk.len() < CHUNK) {
            Some(chunk) => chunk.push((mixed >> 56) as u8),
            None => self.digests.push(vec![(mixed >> 56) as u8]),
        }
    }

    pub(crate) fn finish(self) -> Vec<Repeat> {
        let start = self.start.unwrap_or_default().seconds();
        let count: usize = self.digests.iter().map(Vec::len).sum();
        let digest_at = |index: usize| self.digests[index / CHUNK][index % CHUNK];
        let (mut seen, mut repeats) = (HashMap::<u64, usize>::new(), Vec::new());
        let (mut run, mut settled, mut compared) = (0u128, 0, 0);
        for (index, &digest) in self.digests.iter().flatten().enumerate() {
            if index.is_multiple_of(CHUNK) {
                seen.retain(|key, at| {
                    index - *at <= CHUNK || (key >> 32).is_multiple_of(OLD_SPARSENESS)
                });
            }
            run = run << 8 | u128::from(digest);
            let key = mix(mix(run as u64) ^ (run >> 64) as u64);
            if index < RUN
                || !(key >> 32).is_multiple_of(SPARSENESS)
                || !is_varied(&run.to_be_bytes())
            {
                continue;
            }
            let Some(earlier) = seen.insert(key, index).filter(|_| index >= compared) else {
                continue;
            };
            let back = index - earlier;
            let same = |at: &usize| digest_at(*at) == digest_at(at - back);
            let first = (settled.max(back)..=index).rev().take_while(same).last().unwrap_or(index);
            let length = (first..count).take_while(same).count();
            compared = first + length;
            let reaches_the_end = first + length == count;
            let is_whole = length + RUN >= back || reaches_the_end;
            let is_periodic =
                length > back + back / 2 && (back as f64 * self.period_s) < LONG_REPLAY_S.get();
            if length.min(back) >= LEAST_REPEAT_SAMPLES.get() && is_whole && !is_periodic {
                let at = start + (first as f64 - 0.5) * self.period_s;
                repeats.push(Repeat { at, length_s: back as f64 * self.period_s });
                (settled, compared) = (first + back, first + back);
            }
        }
        repeats
    }
}

/// Whether `run` both keeps changing and takes many values.
fn is_varied(run: &[u8]) -> bool {
    let new = run.iter().enumerate().filter(|(index, digest)| !run[..*index].contains(digest));
    new.count() >= LEAST_RUN_CHANGES.get()
}

/// Fibonacci hashing, with the high bits folded back in.
fn mix(value: u64) -> u64 {
    (value ^ value >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn repeats_in(values: &[[f32; 3]]) -> Vec<Repeat> {
        let mut finder = RepeatFinder::new(1.0 / 32.0);
        values.iter().for_each(|&value| finder.push(DeviceTime::from_seconds(1000.0), value));
        finder.finish()
    }

    fn noise(length: usize, values: u8) -> Vec<[f32; 3]> {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        (0..length).map(|_| [(); 3].map(|()| f32::from(rng.random_range(0..values)))).collect()
    }

    #[test]
    fn a_replayed_stretch_is_found_to_the_sample() {
        let values = noise(20_000, 20);
        let found = repeats_in(&[&values[..6400], &values[6080..]].concat());
        assert_eq!(found, [Repeat { at: 1200.0 - 0.5 / 32.0, length_s: 10.0 }]);
    }

    #[test]
    fn each_copy_of_a_whole_session_is_found() {
        let found = repeats_in(&noise(3200, 20).repeat(3));
        assert_eq!(
            found.iter().map(|r| (r.at.round(), r.length_s)).collect::<Vec<_>>(),
            [(1100.0, 100.0), (1200.0, 100.0)]
        );
    }

    #[test]
    fn a_copy_of_several_days_is_found_although_few_runs_are_remembered() {
        let days = noise(2 * CHUNK + 32_000, 20);
        let found = repeats_in(&[&days[..], &days[..64_000]].concat());
        let length_s = days.len() as f64 / 32.0;
        assert_eq!(found, [Repeat { at: 1000.0 + length_s - 0.5 / 32.0, length_s }]);
    }

    #[test]
    fn rest_frozen_values_and_test_tones_are_no_repeats() {
        assert_eq!(repeats_in(&noise(500_000, 2)), []);
        assert_eq!(repeats_in(&[[0.0, 0.0, 9.8]; 10_000]), []);
        assert_eq!(repeats_in(&noise(200, 20).repeat(50)), []);
    }
}
