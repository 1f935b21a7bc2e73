//! The pieces of a device's clock maps on the grid: which comes first, its bound, and its times.

use instep_model::{ClockMap, ClockPiece, CommonTime, Span};

use crate::Grid;

/// Covers the rounding of times to nanoseconds, and of a clock map's arithmetic.
const SAME_MOMENT_S: f64 = 1e-6;

/// One piece of one of several clock maps.
pub(crate) struct RankedPiece<'a> {
    pub(crate) piece: &'a ClockPiece,
    /// The index of its map.
    pub(crate) map: usize,
    /// Its index in that map.
    pub(crate) index: usize,
    /// The median bound of its knots.
    pub(crate) bound_s: f64,
}

/// The 95% bound on one device's timing error at each tick, in seconds, given the clock map of each
/// of its parts. It is infinite where there is no bound, and 0 throughout for the reference.
pub fn sync_uncertainty(grid: Grid, maps: &[&ClockMap], is_reference: bool) -> Vec<f32> {
    if is_reference {
        return vec![0.0; grid.len()];
    }
    let mut bounds = vec![f32::INFINITY; grid.len()];
    for ranked in best_first(maps).iter().rev() {
        for pair in ranked.piece.knots().windows(2) {
            let rows = grid.rows_in(inclusive(pair[0].common, pair[1].common));
            let (Some(from), Some(to)) = (pair[0].uncertainty_s, pair[1].uncertainty_s) else {
                bounds[rows].fill(f32::INFINITY);
                continue;
            };
            let length_s = pair[1].common.seconds_since(pair[0].common);
            let first = grid.time(rows.start).seconds_since(pair[0].common) / length_s;
            let step = 1.0 / (f64::from(grid.rate_hz()) * length_s);
            for (row, bound) in (0_i64..).zip(&mut bounds[rows]) {
                *bound = (from + (to - from) * (first + row as f64 * step).clamp(0.0, 1.0)) as f32;
            }
        }
    }
    bounds
}

/// All pieces in the order of their claim to a tick: the better bounded, and then the earlier.
///
/// Whole pieces are ranked, not ticks, so that a signal never flickers between two sources.
pub(crate) fn best_first<'a>(maps: &[&'a ClockMap]) -> Vec<RankedPiece<'a>> {
    let mut ranked = Vec::new();
    for (map, clock) in maps.iter().enumerate() {
        for (index, piece) in clock.pieces().iter().enumerate() {
            let knots = piece.knots().iter();
            let mut bounds: Vec<f64> =
                knots.map(|knot| knot.uncertainty_s.unwrap_or(f64::INFINITY)).collect();
            bounds.sort_unstable_by(f64::total_cmp);
            ranked.push(RankedPiece { piece, map, index, bound_s: bounds[bounds.len() / 2] });
        }
    }
    let start = |ranked: &RankedPiece<'_>| ranked.piece.common_span().start;
    ranked.sort_by(|a, b| a.bound_s.total_cmp(&b.bound_s).then(start(a).cmp(&start(b))));
    ranked
}

/// From `first` to `last`, both included.
pub(crate) fn inclusive(first: CommonTime, last: CommonTime) -> Span<CommonTime> {
    Span::new(first.plus_seconds(-SAME_MOMENT_S), last.plus_seconds(SAME_MOMENT_S))
}

/// The device's time at each tick, in nanoseconds. The map is consulted once per knot, not per tick.
pub(crate) fn device_times(piece: &ClockPiece, ticks: Grid) -> impl Iterator<Item = i64> {
    let knots = piece.knots();
    let last = knots.len() - 2;
    let stretch_at = |time| knots.partition_point(|k| k.common <= time).saturating_sub(1).min(last);
    let span = ticks.span();
    (stretch_at(span.start)..=stretch_at(span.end)).flat_map(move |stretch| {
        let (from, to) = (knots[stretch], knots[stretch + 1]);
        let start = if stretch == 0 { span.start } else { from.common };
        let rows =
            ticks.rows_in(Span::new(start, if stretch == last { span.end } else { to.common }));
        let first = piece.to_device(ticks.time(rows.start)).nanos();
        let slope = to.device.seconds_since(from.device) / to.common.seconds_since(from.common);
        let step_ns = slope * 1e9 / f64::from(ticks.rate_hz());
        (0..rows.len() as i64)
            .map(move |row| first.saturating_add((row as f64 * step_ns + 0.5) as i64))
    })
}
