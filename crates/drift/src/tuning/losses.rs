//! Where in a recording a loss lies, and how large it is.

use super::constant::SIMULATOR;

tuned! {
    /// The probability that is left outside the reported stretch, at each end.
    LOSS_PLACE_TAIL: f64 = 0.01, Judgement;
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
    /// What a step in gravity of unknown size pays, in nats.
    GRAVITY_STEP_COST: f64 = 6.0, Judgement;
    /// The most, in nats, that a step in gravity can say: a nudge to the sensor makes one too.
    MAX_STEP_EVIDENCE: f64 = 9.0, Fitted(SIMULATOR);
    /// A fitted jump smaller than this was the rough clocks disagreeing, not a loss.
    LEAST_JUMP_S: f64 = 0.15, Judgement;
    /// A loss is rounded to whole samples if the nearest number is this many nats likelier than the
    /// next.
    CLEAR_WHOLE_SAMPLES: f64 = 4.0, Judgement;
    /// The jumps that may be moved from one recording to its partner. Each makes its dependants
    /// start again.
    MAX_TRANSFERS: usize = 200, Cost;
    /// A match is for a whole window, and a jump can be this far inside it or beside it.
    TRANSFER_MARGIN_S: f64 = 24.0, Judgement;
}
