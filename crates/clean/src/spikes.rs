//! Tells a corrupt sample from a real impact, by its shape and its context.
//!
//! Size cannot: a heel strike can be one sample wide and 16 g tall. But a strike ends a swing, leaves
//! the sensor ringing, shakes every axis, and has its like a stride away. A corrupt sample comes out
//! of nowhere and leaves no trace.

use std::ops::Range;

use crate::scan::next_step;

/// An impact rings for about this long, so this is where the movement around a peak is measured.
const NEAR_NS: i64 = 100_000_000;

/// The steps on each side that count as near however slow the stream, and the fewest to judge by.
const FEWEST_STEPS: usize = 4;

/// Long enough to hold the stride before and the stride after, even in slow walking.
const FAR_NS: i64 = 2_000_000_000;

/// Bounds the work for one peak, whatever the rate and however many values are missing.
const MOST_ROWS: usize = 1024;

/// A peak is compared with the third highest sample around it, so two more spikes do not hide it.
const RIVALS: usize = 3;

/// A peak is on one axis if the others move by less than this share of it.
const ONE_AXIS_SHARE: f32 = 0.15;

/// A knock can be sharp and have no rival, but it shakes several axes. Such a peak needs this many
/// times the evidence. The knocks on the ankles in the Daphnet recordings have up to three times.
const SEVERAL_AXES_FACTOR: f32 = 5.0;

/// A knock swings back past where it started, by a share of its height in this range, as a sensor's
/// own filter makes it do. A corrupt sample leaves its neighbours as they were.
const REBOUND_SHARES: Range<f32> = 0.02..0.5;

/// The swing comes within this many samples of the peak.
const RINGING_SAMPLES: usize = 2;

/// That swing must also be this many times the mean step beyond it, or it may be the movement's.
const REBOUND_STEPS: f32 = 4.0;

/// Below this share of the sharpness that is asked for, a peak is part of the movement around it.
const LEAST_SHARE_OF_SHARPNESS: f32 = 0.2;

type Vector = [f32; 3];

/// What counts as a spike in a stream of up to three axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spikes {
    /// How far it must stand out from both its neighbours, in the stream's unit.
    pub min_height: f32,
    /// How many times the mean step around it that height must be.
    pub min_sharpness: f32,
    /// The most samples in a row that it can take.
    pub max_samples: usize,
}

impl Spikes {
    /// The most channels that a stream can have.
    pub const MOST_CHANNELS: usize = 3;

    /// Removes the spikes from one unbroken run, and returns their rows. A spike on one axis leaves
    /// the others as they are.
    ///
    /// # Panics
    /// If `channels` is 0 or above [`Self::MOST_CHANNELS`].
    pub fn remove(&self, times: &[i64], values: &mut [f32], channels: usize) -> Vec<Range<usize>> {
        assert!((1..=Self::MOST_CHANNELS).contains(&channels), "one to three axes");
        // A spike starts with a step at least this large on some axis, or after a missing value.
        let least_step = self.min_height / (channels as f32).sqrt();
        let may_start =
            |a: f32, b: f32| ((b - a).abs() >= least_step) | (!a.is_finite() & b.is_finite());
        let mut found = Vec::new();
        let mut next = (!times.is_empty()).then_some(0);
        while let Some(start) = next {
            let has_axis = std::array::from_fn(|axis| {
                axis < channels && values[start * channels + axis].is_finite()
            });
            let run = PeakAxes { times, values, channels, has_axis };
            let widest = self.max_samples.min(times.len() - start);
            let mut widths = (1..=widest).rev().map(|width| start..start + width);
            let mut end = start + 1;
            if let Some((axes, rows)) = widths.find_map(|r| Some((self.judge(&run, &r)?, r))) {
                for row in rows.clone() {
                    values[row * channels..][axes.clone()].fill(f32::NAN);
                }
                end = rows.end;
                found.push(rows);
            }
            next = next_step(values, channels, end * channels, may_start).map(|at| at / channels);
        }
        found
    }

    /// The axes to remove, if `rows` are a spike.
    fn judge(&self, run: &PeakAxes<'_>, rows: &Range<usize>) -> Option<Range<usize>> {
        let (before, after) = (run.before(rows).next(), run.after(rows).next());
        let [(_, before), (_, after)] = [before.or(after)?, after.or(before)?];
        let mut height = f32::INFINITY;
        let mut departure = [0.0_f32; 3];
        for row in rows.clone() {
            let value = run.row(row)?;
            let nearest = std::array::from_fn(|axis| {
                value[axis].max(before[axis].min(after[axis])).min(before[axis].max(after[axis]))
            });
            height = height.min(distance(value, nearest));
            for (axis, most) in departure.iter_mut().enumerate() {
                *most = most.max((value[axis] - (before[axis] + after[axis]) / 2.0).abs());
            }
        }
        if height < self.min_height {
            return None;
        }
        let sharpness = height / run.mean_step_around(rows, distance(before, after))?;
        if sharpness < LEAST_SHARE_OF_SHARPNESS * self.min_sharpness {
            return None;
        }
        let main = (0..3).max_by(|&a, &b| departure[a].total_cmp(&departure[b]))?;
        let is_alone = (0..3).all(|a| a == main || departure[a] < ONE_AXIS_SHARE * departure[main]);
        if !is_alone && run.rebounds(rows) {
            return None;
        }
        let (axes, factor) =
            if is_alone { (main..main + 1, 1.0) } else { (0..run.channels, SEVERAL_AXES_FACTOR) };
        // A peak on one axis has its rivals on that axis, however hard the others are shaken.
        let has_axis = std::array::from_fn(|axis| run.has_axis[axis] && axes.contains(&axis));
        let run = PeakAxes { has_axis, ..*run };
        let is_spike = sharpness >= self.min_sharpness
            || sharpness * run.prominence(rows) >= factor * self.min_sharpness;
        is_spike.then_some(axes)
    }
}

/// A run, as far as it has values on the axes of the peak that is being judged.
struct PeakAxes<'a> {
    times: &'a [i64],
    values: &'a [f32],
    channels: usize,
    has_axis: [bool; 3],
}

impl PeakAxes<'_> {
    #[inline]
    fn row(&self, row: usize) -> Option<Vector> {
        let vector: Vector = std::array::from_fn(|axis| match self.has_axis[axis] {
            true => self.values[row * self.channels + axis],
            false => 0.0,
        });
        vector.iter().all(|value| value.is_finite()).then_some(vector)
    }

    /// The samples before `rows`, nearest first, each with how many nanoseconds away it is.
    fn before(&self, rows: &Range<usize>) -> impl Iterator<Item = (i64, Vector)> + Clone {
        self.away_from(rows.start, (0..rows.start).rev())
    }

    fn after(&self, rows: &Range<usize>) -> impl Iterator<Item = (i64, Vector)> + Clone {
        self.away_from(rows.end - 1, rows.end..self.times.len())
    }

    fn away_from(
        &self,
        origin: usize,
        rows: impl Iterator<Item = usize> + Clone,
    ) -> impl Iterator<Item = (i64, Vector)> + Clone {
        let away_ns = move |row: usize| self.times[row].saturating_sub(self.times[origin]);
        rows.take(MOST_ROWS)
            .filter_map(move |row| Some((away_ns(row).saturating_abs(), self.row(row)?)))
    }

    /// The mean step near `rows` if they are left out, which makes one step of `across`.
    fn mean_step_around(&self, rows: &Range<usize>, across: f32) -> Option<f32> {
        let (sum_before, before) = near_steps(self.before(rows));
        let (sum_after, after) = near_steps(self.after(rows));
        let steps = before + after;
        (steps >= FEWEST_STEPS).then(|| (sum_before + across + sum_after) / (steps + 1) as f32)
    }

    /// Whether a sample beside `rows` swings against the peak, further than the movement there does.
    fn rebounds(&self, rows: &Range<usize>) -> bool {
        self.rebounds_on(rows, self.after(rows)) || self.rebounds_on(rows, self.before(rows))
    }

    fn rebounds_on(
        &self,
        rows: &Range<usize>,
        side: impl Iterator<Item = (i64, Vector)> + Clone,
    ) -> bool {
        let beyond = side.clone().skip(RINGING_SAMPLES + 1);
        let Some((_, level)) = beyond.clone().next() else { return false };
        let from_level = |value: &Vector| distance(*value, level);
        let peaks = rows.clone().filter_map(|row| self.row(row));
        let Some(peak) = peaks.max_by(|a, b| from_level(a).total_cmp(&from_level(b))) else {
            return false;
        };
        let ((sum, steps), height) = (near_steps(beyond), from_level(&peak));
        side.take(RINGING_SAMPLES).any(|(_, value)| {
            let along = (0..3).map(|axis| (value[axis] - level[axis]) * (peak[axis] - level[axis]));
            let back = -along.sum::<f32>() / height;
            REBOUND_SHARES.contains(&(back / height)) && back >= REBOUND_STEPS * sum / steps as f32
        })
    }

    /// How many times further `rows` are from the mean of the strides around than their rivals are.
    fn prominence(&self, rows: &Range<usize>) -> f32 {
        let is_within = |&(away_ns, _): &(i64, Vector)| away_ns <= FAR_NS;
        let around = self.before(rows).take_while(is_within);
        let around = around.chain(self.after(rows).take_while(is_within)).map(|(_, value)| value);
        let (sum, count) =
            around.clone().fold(([0.0; 3], 0), |(sum, count): (Vector, _), value| {
                (std::array::from_fn(|axis| sum[axis] + value[axis]), count + 1)
            });
        if count < RIVALS * FEWEST_STEPS {
            return 1.0;
        }
        let mean = sum.map(|sum| sum / count as f32);
        let mut rivals = [0.0_f32; RIVALS];
        around.for_each(|value| {
            let mut size = distance(value, mean);
            for rival in &mut rivals {
                (*rival, size) = (rival.max(size), rival.min(size));
            }
        });
        let own = rows.clone().filter_map(|row| self.row(row)).map(|value| distance(value, mean));
        own.fold(f32::INFINITY, f32::min) / rivals[RIVALS - 1]
    }
}

/// The sum and the number of the steps between the nearest of `samples`.
fn near_steps(mut samples: impl Iterator<Item = (i64, Vector)>) -> (f32, usize) {
    let Some((_, mut last)) = samples.next() else { return (0.0, 0) };
    let (mut sum, mut steps, mut reached_ns) = (0.0, 0, 0);
    for (away_ns, value) in samples {
        if steps >= FEWEST_STEPS && reached_ns > NEAR_NS {
            break;
        }
        (sum, steps) = (sum + distance(last, value), steps + 1);
        (last, reached_ns) = (value, away_ns);
    }
    (sum, steps)
}

#[inline]
fn distance(a: Vector, b: Vector) -> f32 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2)).sqrt()
}
