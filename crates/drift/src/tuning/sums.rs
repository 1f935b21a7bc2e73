//! How weak evidence is added up, to place a device and to check steps and jumps.

use super::constant::{DAPHNET_LOSSES, REAL_CLOCKS};

tuned! {
    /// The most windows whose correlations are added before they are squared.
    PASSAGE_PAGES: i64 = 16,
        Derived("a clock that is 100 ppm off slips by under one sample in 256 s");
    /// A score is scaled by the mean within this many lags, 4 s, since walks at one cadence raise
    /// it at all of them.
    NEARBY_LAGS: usize = 128, Fitted(REAL_CLOCKS);
    /// The largest rate that the sums try. A passage blurs at more than this, and real clocks are
    /// within it.
    FASTEST_RATE: f64 = 2e-4, Judgement;
    /// Passages further than this from the most vigorous one are left out: wander bends a line in
    /// days.
    HALF_SPAN_S: f64 = 28_800.0, Judgement;
    /// The passages that are summed to place a device.
    MOST_SUMMED_PASSAGES: usize = 32, Cost;
    /// Within this many samples of the best line, 3 s, a peak is an echo of it and not chance.
    ECHO_REACH: usize = 96, Fitted(REAL_CLOCKS);
    /// How many times further above the median the best line must be than any other. On real
    /// devices, the wearer's own sessions reach about 3 or more, and other people's about 1.4.
    LEAST_HEIGHT: f32 = 2.0, Fitted(REAL_CLOCKS);
    /// How many times the whole passages must score what their pages do one by one. It is about 1
    /// where a single bump matches, and at most the number of pages that match.
    LEAST_AGREEMENT: f32 = 1.5, Fitted(REAL_CLOCKS);
    /// A passage matches if the line has this share of its best score at any lag.
    MATCHING_SHARE: f32 = 0.8, Fitted(REAL_CLOCKS);
    /// A peak within this many samples, 0.19 s, is the path's own: body sites lag each other by
    /// less.
    OWN_PEAK_REACH: usize = 6, Judgement;
    /// The passages that are summed to compare a path with its rivals a step away.
    MOST_STEP_CHECK_PASSAGES: usize = 32, Cost;
    /// A peak that is this many times higher than another has beaten it. In real Timed-Up-and-Go
    /// runs, a wrong step has been twice as high as the true instant.
    CLEAR_RATIO: f32 = 3.0, Fitted(REAL_CLOCKS);
    /// In a path with jumps, a segment moves to a rival one step away that is this many times as high.
    MOVING_RATIO: f32 = 1.15, Fitted(DAPHNET_LOSSES);
    /// With more windows than this, `CLEAR_RATIO` falls towards 1 as their square root grows.
    FEW_STEP_WINDOWS: usize = 8, Derived("two minutes, the length of those runs");
    /// A path of up to this many bouts, and no rotation, gives way to a line whose sum is higher.
    FEW_BOUTS: usize = 4, Fitted(REAL_CLOCKS);
    /// Opposite legs match a step early and a step late, at least this evenly, and not in between.
    TWIN_RATIO: f32 = 0.4, Fitted(REAL_CLOCKS);
    /// Peaks on both sides that are this even have the true instant between them, whatever its
    /// height.
    SYMMETRIC_RATIO: f32 = 0.6, Fitted(REAL_CLOCKS);
    /// The same as `LEAST_HEIGHT`, for a sum that is only asked whether it agrees with a path.
    AGREEING_HEIGHT: f32 = 1.5, Fitted(REAL_CLOCKS);
    /// Matches within this long of each other may all be of one bout.
    ONE_BOUT_S: f64 = 120.0, Fitted(REAL_CLOCKS);
    /// Far from its matches a rough clock may be this many samples off, 1.5 s. A jump must be over
    /// twice that to be checked by the sums.
    ROUGH_CLOCK_REACH: usize = 48, Fitted(REAL_CLOCKS);
    /// The passages that are summed to check a jump.
    MOST_JUMP_CHECK_PASSAGES: usize = 16, Cost;
}
