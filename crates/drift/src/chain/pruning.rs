//! Drops the paths that cannot win, after each slot of the search for a chain.

use instep_simd::dispatch;

use super::Survivor;
use crate::tuning::{BEAM, LAG_SIGMA_S, MAX_SURVIVORS, YOUNG_S};
use crate::typed::CommonSeconds;

/// Sorts best first, and keeps the best few of each lane, so that rival lanes are not crowded out.
pub(super) fn prune(survivors: &mut Vec<Survivor>, now: CommonSeconds, lanes: &mut Lanes) {
    survivors.sort_by(|a, b| b.score.total_cmp(&a.score));
    let floor = survivors.first().map_or(0.0, |best| best.score - BEAM.get());
    let (most, young_s, width_s) = (MAX_SURVIVORS.get(), YOUNG_S.get(), LAG_SIGMA_S.get());
    lanes.clear(survivors.len());
    let mut kept = 0;
    dispatch!(_ => for index in 0..survivors.len() {
        let Survivor { score, ref filter, .. } = survivors[index];
        if score > floor
            && (kept < most || now - filter.time < young_s)
            && lanes.count_sharing(kept, (filter.time - now, filter.lag), width_s) < 2
        {
            lanes.set(kept, [filter.time - now, filter.lag, filter.rate]);
            survivors.copy_within(index..=index, kept);
            kept += 1;
        }
    });
    survivors.truncate(kept);
}

/// The time, lag and rate of the survivors that are kept, four at a time for vector code.
#[derive(Default)]
pub(super) struct Lanes(Vec<[[f64; 4]; 3]>);

impl Lanes {
    /// Makes room for `count`. An empty place shares no lane.
    fn clear(&mut self, count: usize) {
        self.0.clear();
        self.0.resize(count.div_ceil(4), [[f64::NAN; 4]; 3]);
    }

    #[inline(always)]
    fn set(&mut self, index: usize, values: [f64; 3]) {
        for (four, value) in self.0[index / 4].iter_mut().zip(values) {
            four[index % 4] = value;
        }
    }

    /// How many of the first `count` pass within `width_s` of `lag` at `time`.
    #[inline(always)]
    fn count_sharing(&self, count: usize, (time, lag): (f64, f64), width_s: f64) -> u64 {
        let mut sharing = [0; 4];
        for [times, lags, rates] in &self.0[..count.div_ceil(4)] {
            for at in 0..4 {
                let elapsed = time - times[at];
                // A path that has already crossed a long rest has paid for that, and one before it has not.
                let is_near = (lags[at] + rates[at] * elapsed - lag).abs() < width_s;
                sharing[at] += u64::from((elapsed < 60.0) & is_near);
            }
        }
        sharing.iter().sum()
    }
}
