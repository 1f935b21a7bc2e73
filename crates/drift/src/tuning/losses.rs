//! Where in a recording a loss lies, and how large it is.

use super::constant::{DAPHNET_LOSSES, SIMULATOR};

tuned! {
    /// The probability that is left outside the reported stretch, at each end. With 0.01, the
    /// stretch missed 4 losses of 68 in days with chores.
    LOSS_PLACE_TAIL: f64 = 0.003, Fitted("losses put into real motion");
    /// Odds are taken almost at their word up to about this many nats, and ever less beyond, since
    /// a run of misleading seconds is far likelier than that many independent ones.
    TAIL_NATS: f64 = 8.0, Fitted(SIMULATOR);
    /// Moving and resting last several seconds, so each second counts for this much of a new fact.
    ACTIVITY_WEIGHT: f64 = 0.12, Fitted(SIMULATOR);
    /// The seconds that are added to each count of two sensors moving or resting together.
    PRIOR_ACTIVITY_COUNT: f64 = 5.0, Judgement;
    /// The windows on each side of a loss from which one sensor's waveform is learnt from
    /// another's.
    TEACHING_PAGES: usize = 6, Judgement;
    /// The gait may have changed since the waveform was learnt, so the prediction is trusted this
    /// far.
    PREDICTOR_TRUST: f32 = 0.5, Judgement;
    /// The most, in nats, that one second of a predicted waveform can say.
    MAX_WAVEFORM_EVIDENCE: f64 = 3.0, Judgement;
    /// The still seconds on each side over which a step in gravity is measured.
    STEP_SECONDS: i64 = 12, Judgement;
    /// How often a sensor's gravity steps is worked out over at least this many seconds of rest.
    LEAST_RESTING_SECONDS: usize = 100, Judgement;
    /// What a step in gravity of unknown size pays, in nats.
    GRAVITY_STEP_COST: f64 = 6.0, Judgement;
    /// The most, in nats, that a step in gravity can say: a nudge to the sensor makes one too.
    MAX_STEP_EVIDENCE: f64 = 9.0, Fitted(SIMULATOR);
    /// A window that gains this much shows that no loss lies between it and the rest of its run.
    SURE_GAIN: f64 = 5.0, Judgement;
    /// A matched filter is learnt from up to this many windows, the nearest to where it is used.
    MOST_FILTER_PAGES: usize = 24, Judgement;
    /// Two sensors that match in fewer windows get no matched filter.
    LEAST_FILTER_PAGES: usize = 3, Judgement;
    /// A filter's weight within this many standard deviations of zero is noise.
    FILTER_NOISE_SIGMAS: f32 = 1.5, Judgement;
    /// The most windows of one stretch that are filtered, at about 1 ms for each partner.
    MOST_FILTERED_WINDOWS: usize = 12, Cost;
    /// A stretch of up to this many windows is filtered by their quarters.
    MOST_DIVIDED_PAGES: usize = 8, Cost;
    /// The most that a second gains by a match without the filter, as any two bumps match.
    UNFILTERED_GAIN_PER_SECOND: f64 = 1.25, Fitted(DAPHNET_LOSSES);
    /// Within this many samples of a lag, 2 s, a peak of the filter is its echo.
    FILTER_ECHO_REACH: i64 = 64, Judgement;
    /// A window that matches where it is, matches a step away with up to this share of its evidence.
    ECHO_SHARE: f32 = 0.7, Judgement;
    /// A filtered window with this much evidence, in nats, matches.
    FILTER_MATCH: f32 = 3.0, Judgement;
    /// The evidence, in nats, at which a loss that the filter finds is reported.
    PROVEN_LOSS_SCORE: f32 = 20.0, Fitted(DAPHNET_LOSSES);
    /// The same, in a recording that has lost nothing else. Chance has scored 22.
    FIRST_LOSS_SCORE: f32 = 30.0, Fitted("losses put into real motion");
    /// The same, within `ECHO_REACH` of a lag that is known. Echoes have scored up to 34, and true
    /// losses of that size over 130.
    PROVEN_NEAR_LOSS_SCORE: f32 = 70.0, Fitted("real clocks, and losses put into real motion");
    /// Such a loss must also have this many times the evidence of the best other lag. Chance
    /// has reached 1.86.
    PROVEN_LOSS_RATIO: f32 = 2.0, Fitted(DAPHNET_LOSSES);
    /// The same at either end of a recording that has lost data elsewhere, and so is likelier to
    /// again.
    FURTHER_LOSS_RATIO: f32 = 1.7, Fitted(DAPHNET_LOSSES);
    /// The evidence, in nats, at which a loss that is not proven is still added to the bound.
    POSSIBLE_LOSS_SCORE: f32 = 11.0, Fitted(DAPHNET_LOSSES);
    /// Such a loss must also have this many times the evidence of the best other lag.
    POSSIBLE_LOSS_RATIO: f32 = 1.4, Fitted(DAPHNET_LOSSES);
    /// Each loss that the filter finds at an end leaves a new end to check, up to this many times.
    MOST_LOSSES_AT_AN_END: usize = 3, Cost;
    /// A fitted jump smaller than this was the rough clocks disagreeing, not a loss.
    LEAST_JUMP_S: f64 = 0.15, Judgement;
    /// A loss is rounded to whole samples if the nearest number is this many nats likelier than the
    /// next.
    CLEAR_WHOLE_SAMPLES: f64 = 4.0, Judgement;
    /// The jumps that may be moved from one recording to its partner. Each makes its dependants
    /// start again.
    MAX_TRANSFERS: usize = 200, Cost;
    /// A jump back is handed to a partner that has this share of the gain beyond it.
    MAIN_PARTNER_SHARE: f64 = 0.8, Judgement;
    /// A match is for a whole window, and a jump can be this far inside it or beside it.
    TRANSFER_MARGIN_S: f64 = 24.0, Judgement;
}
