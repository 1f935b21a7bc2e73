//! How matches are chained into a path through time and lag.

use super::constant::{DAPHNET_LOSSES, REAL_CLOCKS, SIMULATOR};

tuned! {
    /// How far one window's lag strays from the clock's, mostly because body sites lag each other.
    LAG_SIGMA_S: f64 = 0.04, Judgement;
    /// A match further from the prediction than this many standard deviations is not on the path.
    PATH_GATE: f64 = 3.5, Judgement;
    /// The variance that wander adds to the rate per second: about 2 ppm in an hour.
    RATE_DIFFUSION: f64 = 1e-15, Judgement;
    /// The step between the rates from which searches start.
    RATE_STEP: f64 = 1e-4, Judgement;
    /// Smaller jumps cannot be told from a change of gait.
    MIN_JUMP_S: f64 = 0.3, Judgement;
    /// What a path pays for a loss, in nats: about one loss in a hundred bouts, at one of some
    /// thousand sizes.
    LOSS_COST: f64 = 13.0, Judgement;
    /// What a path pays for a jump back, in nats. Repeats that are not sample for sample are rarer
    /// than losses.
    REPEAT_COST: f64 = 19.0, Judgement;
    /// Paths this far behind the best, in nats, are dropped.
    BEAM: f64 = 26.0, Cost;
    /// Beyond this many paths, only those with a match in the last `YOUNG_S` are kept.
    MAX_SURVIVORS: usize = 24, Cost;
    /// A path that has just paid for a jump needs this long to overtake the chance hits of the
    /// past.
    YOUNG_S: f64 = 50.0, Judgement;
    /// The most, in nats, that one bout can say for a path. Its windows share one gait, and so one
    /// chance of looking like some other walk, or of matching best a step off.
    BOUT_GAIN: f64 = 30.0, Judgement;
    /// A match is firm if those within `FIRM_REACH_S` of it gain this much; chance seldom does.
    FIRM_GAIN: f64 = 9.0, Fitted(SIMULATOR);
    /// The same, for the other matches of a run that is firm in two bouts.
    FURTHER_FIRM_GAIN: f64 = 6.0, Fitted(DAPHNET_LOSSES);
    /// A jump is looked for behind the outermost matches of a run, until they have gained this much.
    SURE_EDGE_GAIN: f64 = 15.0, Fitted("losses put into real motion");
    /// Matches within this of each other count towards each other's firmness.
    FIRM_REACH_S: f64 = 40.0, Judgement;
    /// The standard deviation of a firm match about the clock, for the first rough fit.
    MATCH_SIGMA_S: f64 = 0.06, Judgement;
    /// A loss is not undone by a repeat of just its size within this long.
    BRIEF_DETOUR_S: f64 = 300.0, Fitted(REAL_CLOCKS);
}
