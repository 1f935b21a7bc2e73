//! How one window of 16 s is matched with another device.

use super::constant::SIMULATOR;

tuned! {
    /// The mean of the match statistic between unrelated signals.
    UNRELATED_MEAN: f32 = 10.0, Derived("nine squares, and half of a doubled one");
    /// The match statistic's degrees of freedom in effect: fewer than its terms, since the features
    /// are not independent.
    STATISTIC_DEGREES: f64 = 8.0, Judgement;
    /// A window's chance level is never taken to be less than this share of `UNRELATED_MEAN`.
    LEAST_CHANCE_SCALE: f32 = 0.6, Judgement;
    /// Peaks less surprising than this, in nats, are not kept.
    MIN_SURPRISE: f64 = 5.0, Judgement;
    /// A peak must be the highest within this many samples.
    WINDOW_PEAK_REACH: usize = 5, Judgement;
    /// The peaks that are kept for each 16 s of lags.
    PEAKS_PER_BLOCK: usize = 3, Cost;
    /// The odds that a window shows the coupling between two devices: one window in five does.
    COUPLED_WINDOW_ODDS: f64 = 0.25, Judgement;
    /// The independent lags that lie close enough to a path to count as being on it.
    LAGS_ON_A_PATH: f64 = 3.0, Judgement;
    /// The most that a second of movement can gain, in nats. Any two bumps look alike once they are
    /// whitened.
    GAIN_PER_SECOND: f64 = 0.625, Fitted(SIMULATOR);
    /// A brisk stride.
    SHORTEST_STRIDE_S: f64 = 0.7, Judgement;
    /// A slow stride.
    LONGEST_STRIDE_S: f64 = 1.8, Judgement;
    /// Only windows that match this well, in nats, have a say on whether two sensors are on
    /// opposite legs.
    CLEAR_SURPRISE: f64 = 15.0, Judgement;
    /// A window's matches a step early and a step late are twins if they are at least this alike in
    /// strength.
    WINDOW_TWIN_RATIO: f64 = 0.4, Judgement;
    /// A match within this of the middle between two others lies half-way.
    HALF_WAY_REACH_S: f64 = 0.2, Judgement;
    /// Two matches are no twins if one half-way has over this share of the strength of the weaker.
    HALF_WAY_SHARE: f64 = 0.8, Judgement;
    /// The matches that are kept of one window. A window that matches in more places says nothing
    /// about any of them.
    MAX_CANDIDATES: usize = 6, Judgement;
}
