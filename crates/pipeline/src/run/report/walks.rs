//! Picks a few seconds of walking from early, middle and late in a day file.

use std::cmp::Reverse;

use instep_model::{CommonTime, Span};
use instep_report::{Excerpt, PartOfDay, Trace, Walk};
use instep_signal::{Grid, Processed};

/// Five strides or so: enough to see a rhythm, and few enough to see a tenth of a step.
const WINDOW_S: usize = 6;

/// The standard deviation of the magnitude, in m/s², that a wrist passes in slow walking.
const MOVING: f32 = 0.4;

/// From a quick step to a slow stride.
const RHYTHM_S: (f64, f64) = (0.4, 2.0);
/// The autocorrelation at which movement is called walking.
const RHYTHMIC: f32 = 0.5;

/// Only this many windows in each third are tested for rhythm.
const CANDIDATES: usize = 100;
/// Excerpts from a faster day file are thinned to about this rate.
const HIGHEST_RATE_HZ: u32 = 64;

/// The magnitude of one device's acceleration at each tick.
#[derive(Debug)]
pub(super) struct Magnitude {
    pub(super) device: String,
    pub(super) values: Vec<f32>,
}

impl Magnitude {
    /// Gravity is put back where the day file keeps it, since without it a step shows twice.
    pub(super) fn of(device: &str, stream: &Processed) -> Self {
        let gravity = stream.removed.last().map(|removed| removed.values.as_chunks::<3>().0);
        let rows = stream.values.as_chunks::<3>().0.iter().enumerate().map(|(tick, row)| {
            let slow = gravity.map_or([0.0; 3], |gravity| gravity[tick]);
            let [x, y, z] = [0, 1, 2].map(|axis| row[axis] + slow[axis]);
            (x * x + y * y + z * z).sqrt()
        });
        Self { device: device.to_owned(), values: rows.collect() }
    }
}

/// In each third of the time in which devices moved together, the window in which most of them
/// did, most regularly. How well they line up plays no part in the choice.
pub(super) fn pick(grid: Grid, devices: &[Magnitude], avoid: &[Span<CommonTime>]) -> Vec<Walk> {
    let length = WINDOW_S * grid.rate_hz() as usize;
    let moving = |start: usize| {
        let windows = devices.iter().map(move |device| &device.values[start..start + length]);
        windows.filter(|window| deviation(window) > MOVING)
    };
    let starts = (0..grid.len() / length).map(|index| index * length).filter(|&start| {
        let span = Span::new(grid.time(start), grid.time(start + length));
        avoid.iter().all(|other| other.intersection(span).is_none())
    });
    let counted = starts.map(|start| (start, moving(start).count()));
    let shared: Vec<_> = counted.filter(|(_, count)| *count >= 2).collect();
    let (Some(&(first, _)), Some(&(last, _))) = (shared.first(), shared.last()) else {
        return Vec::new();
    };
    let thirds = [PartOfDay::Early, PartOfDay::Middle, PartOfDay::Late].into_iter().enumerate();
    let walks = thirds.filter_map(|(third, when)| {
        let distance = |start: usize| start.abs_diff(first + (last - first) * third / 2);
        let mut candidates = shared.clone();
        candidates.retain(|(start, _)| (start - first) * 3 / (last - first + 1) == third);
        candidates.sort_by_key(|&(start, count)| (Reverse(count), distance(start)));
        let rated = candidates.iter().take(CANDIDATES).map(|&(start, count)| {
            let sum: f32 = moving(start).map(|window| rhythm(window, grid.rate_hz())).sum();
            (start, sum, sum / count as f32)
        });
        let (start, _, rhythm) = rated.max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Walk::new(when, rhythm >= RHYTHMIC, excerpt(grid, devices, start, length)))
    });
    walks.collect()
}

fn excerpt(grid: Grid, devices: &[Magnitude], start: usize, length: usize) -> Excerpt {
    let step = (grid.rate_hz() / HIGHEST_RATE_HZ).max(1);
    let traces = devices.iter().filter_map(|Magnitude { device, values }| {
        let values: Vec<f32> =
            values[start..start + length].iter().step_by(step as usize).copied().collect();
        values.iter().any(|value| value.is_finite()).then(|| Trace::new(device, &[values]))
    });
    Excerpt::new(grid.time(start), f64::from(grid.rate_hz()) / f64::from(step), traces.collect())
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

/// NaN if a value is missing.
fn deviation(values: &[f32]) -> f32 {
    let mean = mean(values);
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f32>() / values.len() as f32).sqrt()
}

/// The highest correlation of `values` with themselves a step or a stride later.
fn rhythm(values: &[f32], rate_hz: u32) -> f32 {
    let step = (rate_hz / HIGHEST_RATE_HZ).max(1) as usize;
    let mean = mean(values);
    let centred: Vec<f32> = values.iter().step_by(step).map(|value| value - mean).collect();
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let [shortest, longest] =
        [RHYTHM_S.0, RHYTHM_S.1].map(|s| (s * f64::from(rate_hz)).ceil() as usize / step);
    let correlations = (shortest..=longest).map(|lag| {
        let (early, late) = (&centred[..centred.len() - lag], &centred[lag..]);
        dot(early, late) / (dot(early, early) * dot(late, late)).sqrt()
    });
    correlations.fold(0.0, f32::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ten minutes, with walking from each of `bouts` for 12 s, and one jolt at 303 s.
    fn device(name: &str, bouts: &[usize]) -> Magnitude {
        let value = |tick: usize| match bouts.iter().any(|&s| (s..s + 12).contains(&(tick / 32))) {
            true => 9.8 + 3.0 * (tick as f32 * 0.35).sin(),
            false => 9.8 + if tick == 303 * 32 { 50.0 } else { 0.0 },
        };
        Magnitude { device: name.to_owned(), values: (0..600 * 32).map(value).collect() }
    }

    #[test]
    fn shared_walking_is_preferred_and_other_movement_is_not_called_walking() {
        let devices = [device("a", &[0, 60, 120, 540]), device("b", &[0, 60, 540])];
        let rotation = Span::new(CommonTime::from_seconds(0.0), CommonTime::from_seconds(15.0));
        let walks = pick(Grid::new(0, 32, 600 * 32), &devices, &[rotation]);
        let found =
            walks.iter().map(|w| (w.excerpt.start.seconds() as u32 / 12 * 12, w.is_rhythmic));
        assert_eq!(found.collect::<Vec<_>>(), [(60, true), (300, false), (540, true)]);
        assert!(pick(Grid::new(0, 32, 600 * 32), &devices[..1], &[]).is_empty());
    }
}
