//! When a stream has data, in few enough stretches to draw.

use instep_model::{CommonTime, Span, flags};
use instep_report::{Presence, Stretch};
use instep_signal::Grid;

/// More than a plot has pixels. A stream with more changes than this is judged in coarser bins.
const MOST_STRETCHES: usize = 600;

/// The stretches of a stream, in which a tick with no value counts as lost if it is in `losses`.
pub(super) fn stretches(
    grid: Grid,
    has_value: &[bool],
    bits: &[u16],
    losses: &[Span<CommonTime>],
) -> Vec<Stretch> {
    let ticks = has_value.iter().zip(bits);
    let mut states: Vec<Presence> = ticks
        .map(|(has_value, bits)| match (has_value, bits & flags::NOT_WORN) {
            (false, _) => Presence::Missing,
            (true, 0) => Presence::Recorded,
            (true, _) => Presence::NotWorn,
        })
        .collect();
    for &loss in losses {
        let missing = states[grid.rows_in(loss)].iter_mut().filter(|s| **s == Presence::Missing);
        missing.for_each(|state| *state = Presence::Lost);
    }
    let mut runs = runs(&states, 1);
    let mut bin = grid.rate_hz() as usize;
    while runs.len() > MOST_STRETCHES {
        runs = self::runs(&states, bin);
        bin *= 4;
    }
    let mut start = 0;
    let stretch = |(state, rows)| {
        start += rows;
        Stretch { state, span: Span::new(grid.time(start - rows), grid.time(start)) }
    };
    runs.into_iter().map(stretch).collect()
}

/// Each state and its length, where all of a bin takes its commonest state. Losses stay exact.
fn runs(states: &[Presence], bin: usize) -> Vec<(Presence, usize)> {
    let mut runs: Vec<(Presence, usize)> = Vec::new();
    let mut add = |state, rows| match runs.last_mut() {
        Some(last) if last.0 == state => last.1 += rows,
        _ => runs.push((state, rows)),
    };
    if bin == 1 {
        states.chunk_by(|a, b| a == b).for_each(|alike| add(alike[0], alike.len()));
        return runs;
    }
    let is_lost = |state: &Presence| *state == Presence::Lost;
    // So many losses cannot all be drawn, and would never get fewer.
    let keeps_losses = bin < states.len();
    let sections = states.chunk_by(|a, b| !keeps_losses || is_lost(a) == is_lost(b));
    for ticks in sections.flat_map(|section| section.chunks(bin)) {
        let all = [Presence::Recorded, Presence::NotWorn, Presence::Missing, Presence::Lost];
        let count = |state: &Presence| ticks.iter().filter(|&tick| tick == state).count();
        add(all.into_iter().max_by_key(count).unwrap_or(ticks[0]), ticks.len());
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn timeline(values: Vec<f32>, flags: Vec<u16>, loss: [f64; 2]) -> Vec<(Presence, f64)> {
        let grid = Grid::new(0, 2, values.len());
        let has_value: Vec<_> = values.iter().map(|value| !value.is_nan()).collect();
        let [start, end] = loss.map(CommonTime::from_seconds);
        let stretches = stretches(grid, &has_value, &flags, &[Span::new(start, end)]);
        stretches.iter().map(|stretch| (stretch.state, stretch.span.seconds())).collect()
    }

    #[test]
    fn tells_missing_from_lost_and_not_worn() {
        use Presence::{Lost, Missing, NotWorn, Recorded};
        let values = vec![f32::NAN, 1.0, 1.0, f32::NAN, f32::NAN, 1.0];
        let found = timeline(values, vec![0, 0, 0, 0, 0, flags::NOT_WORN], [1.0, 2.5]);
        assert_eq!(found, [(Missing, 0.5), (Recorded, 1.0), (Lost, 1.0), (NotWorn, 0.5)]);
    }

    #[test]
    fn a_stream_full_of_dropouts_stays_small_and_keeps_its_loss() {
        let values = (0..90_000).map(|tick| if tick % 5 == 0 { f32::NAN } else { 1.0 }).collect();
        let found = timeline(values, vec![0; 90_000], [100.0, 100.5]);
        assert!(found.len() <= MOST_STRETCHES && found.contains(&(Presence::Lost, 0.5)));
        assert_eq!(found.iter().map(|(_, seconds)| seconds).sum::<f64>(), 45_000.0);
    }
}
