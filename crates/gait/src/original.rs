//! The step counter of Kiprijanovska and others: peaks with a least height and a least spacing.

use std::collections::BTreeSet;

use instep_filter::{Band, Filter};
use instep_stage::Run;

use crate::numbers::{butterworth, dot, filtered, length, peaks, unit};
use crate::sampling::RATE_HZ;
use crate::settings::Signal;
use crate::step::Step;

/// The steps in a run of three axes. Of two peaks that are too near, the higher stays.
pub(crate) fn steps(
    run: &Run,
    signal: Signal,
    min_peak_m_s2: f32,
    min_spacing_s: f64,
) -> Vec<Step> {
    let signal = match signal {
        Signal::Magnitude => magnitude(run),
        Signal::Vertical => vertical(run),
    };
    let mut found: Vec<usize> =
        peaks(&signal, 0..signal.len()).filter(|&row| signal[row] >= min_peak_m_s2).collect();
    found.sort_by(|&a, &b| signal[b].total_cmp(&signal[a]));
    let (spacing, mut kept) = ((min_spacing_s * RATE_HZ).ceil() as usize, BTreeSet::new());
    for row in found {
        if kept.range((row + 1).saturating_sub(spacing)..row + spacing).next().is_none() {
            kept.insert(row);
        }
    }
    kept.into_iter().map(|row| Step::at(run.time(row))).collect()
}

/// The paper's filter.
pub(crate) fn band_pass() -> Filter {
    butterworth(3, Band::BandPass { low_hz: 0.1, high_hz: 5.0 })
}

/// The magnitude of each row, through the paper's filter.
pub(crate) fn magnitude(run: &Run) -> Vec<f32> {
    filtered(&band_pass(), &run.rows().map(length).collect::<Vec<_>>(), 1)
}

/// Glasses have an axis that points up. Any other sensor has to find it from gravity.
fn vertical(run: &Run) -> Vec<f32> {
    let gravity = filtered(&butterworth(2, Band::LowPass { cutoff_hz: 0.1 }), run.values(), 3);
    let rows = run.rows().zip(gravity.as_chunks::<3>().0);
    filtered(&band_pass(), &rows.map(|(row, up)| dot(row, &unit(*up))).collect::<Vec<_>>(), 1)
}
