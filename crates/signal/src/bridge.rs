//! Fills short stretches of missing values, channel by channel.

use std::ops::Range;

use instep_model::flags;

use crate::gaps::LIMIT_TOLERANCE_S;
use crate::native::{NativeRun, next_incomplete_row};

/// Draws a straight line across each stretch of up to `max_gap_s` that has a value on both sides,
/// and flags its rows. Returns, for each channel, the stretches of rows that then have values.
pub(crate) fn bridge(run: &mut NativeRun<'_>, max_gap_s: f64) -> Vec<Vec<Range<usize>>> {
    let (rows, channels) = (run.times.len(), run.channels);
    let mut stretches = vec![Vec::new(); channels];
    // For each channel, the row after the last missing value that was left as it is.
    let mut starts = vec![0; channels];
    let mut from = 0;
    while let Some(row) = next_incomplete_row(run.values, channels, from) {
        for channel in 0..channels {
            let has_value = |row: usize| run.values[row * channels + channel].is_finite();
            if row < starts[channel] || has_value(row) {
                continue;
            }
            let missing = row..(row..rows).find(|&row| has_value(row)).unwrap_or(rows);
            if is_short(run.times, &missing, max_gap_s) {
                draw_line(run, channel, missing);
            } else {
                stretches[channel].push(starts[channel]..row);
                starts[channel] = missing.end;
            }
        }
        from = row + 1;
    }
    for (stretches, start) in stretches.iter_mut().zip(starts) {
        stretches.push(start..rows);
        stretches.retain(|rows| !rows.is_empty());
    }
    stretches
}

fn is_short(times: &[i64], missing: &Range<usize>, max_gap_s: f64) -> bool {
    if missing.start == 0 || missing.end == times.len() {
        return false;
    }
    let across_s = (times[missing.end] - times[missing.start - 1]) as f64 / 1e9;
    let period_s = across_s / (missing.len() + 1) as f64;
    across_s - period_s <= max_gap_s + LIMIT_TOLERANCE_S
}

fn draw_line(run: &mut NativeRun<'_>, channel: usize, missing: Range<usize>) {
    let (before, after) = (missing.start - 1, missing.end);
    let [from, to] = [before, after].map(|row| run.values[row * run.channels + channel]);
    let across_ns = (run.times[after] - run.times[before]) as f32;
    for row in missing {
        let along = (run.times[row] - run.times[before]) as f32 / across_ns;
        run.values[row * run.channels + channel] = from + along * (to - from);
        run.flags[row] |= flags::INTERPOLATED;
    }
}
