//! How rotations, shakes and taps are found and matched.

use super::constant::SIMULATOR;

tuned! {
    /// In a turn, gravity must swing this far within `TURN_SECONDS`; a case turned over gives 180°.
    TURN_DEGREES: f32 = 70.0, Judgement;
    /// The time in which gravity must swing by `TURN_DEGREES`.
    TURN_SECONDS: usize = 4, Judgement;
    /// A shake or tap is this many times as strong as the movement around it.
    BURST_RATIO: f32 = 3.0, Judgement;
    /// A shake or tap is at least this strong, in m/s².
    BURST_LEVEL: f32 = 0.6, Judgement;
    /// The seconds on each side with which a shake or tap is compared.
    BURST_CONTEXT: usize = 15, Judgement;
    /// A longer gesture is matched in pieces. Three turns take 15 to 20 s.
    LONGEST_GESTURE_SECONDS: usize = 28, Judgement;
    /// A wrist turns over all day long, so only this many of the most marked gestures of each hour
    /// are kept.
    GESTURES_PER_HOUR: usize = 10, Cost;
    /// The most marked gestures that are looked for when the lag is still unknown: so many per half
    /// day, and as many again from the start of the recording.
    LEADING_GESTURES: usize = 4, Cost;
    /// The start of a recording, where the protocol puts the rotation, is this long.
    PROTOCOL_START_S: f64 = 1800.0, Judgement;
    /// The partner's gestures that each gesture is tried against.
    PARTNER_GESTURES: usize = 6, Cost;
    /// Two sensors may disagree by this much on where one gesture starts and ends.
    GESTURE_EXTENT_S: f64 = 8.0, Judgement;
    /// How far from the rough clocks a gesture is looked for: less than the quickest step, since
    /// one leg mirrors the other a step later.
    GESTURE_CLOSE_S: f64 = 0.22, Judgement;
    /// Below this rigidity, two sensors turned alike without being one body, as when a person lies
    /// down.
    MIN_RIGIDITY: f64 = 0.8, Judgement;
    /// A sensor that rattles in the case keeps this much rigidity. It counts only in a turn over
    /// and back.
    SLIDING_RIGIDITY: f64 = 0.45, Fitted(SIMULATOR);
    /// A gesture of this many half turns is a turn over and back.
    FULL_TURN_SALIENCE: f32 = 1.2, Fitted(SIMULATOR);
    /// Below this rigidity the model of one body does not hold, and the error of the lag is
    /// widened.
    FIRM_RIGIDITY: f64 = 0.9, Judgement;
    /// How alike, in nats, the trembles of two different gestures are. A match gains by what it has
    /// beyond this.
    CHANCE_GESTURE_SURPRISE: f64 = 0.8, Judgement;
    /// How many times the likeness of even the briefest gesture counts.
    GESTURE_WEIGHT: f64 = 3.0, Judgement;
    /// What each of a gesture's first 16 seconds adds to `GESTURE_WEIGHT`.
    GESTURE_WEIGHT_PER_SECOND: f64 = 0.75, Judgement;
    /// The most, in nats, that one gesture can say.
    MAX_GESTURE_GAIN: f64 = 24.0, Judgement;
    /// Matches with other sensors within this of each other are of one gesture, and share its gain.
    SAME_GESTURE_S: f64 = 5.0, Judgement;
    /// Two sensors that share more shakes in a day than this are strapped to one limb, and what
    /// they share is steps.
    MAX_BURSTS: usize = 3, Fitted(SIMULATOR);
    /// A rotation's error is multiplied by this. Every pair in the case is matched, so each
    /// sensor's own error is counted more than once.
    ROTATION_INFLATION: f64 = 2.0, Judgement;
    /// The least error of a rotation's lag.
    LEAST_ROTATION_SIGMA_S: f64 = 0.0015, Judgement;
    /// Sensors that move as one feel the same forces. This much imbalance allows for one that
    /// clips.
    MAX_ENERGY_RATIO: f64 = 2.5, Judgement;
    /// The samples between the knots of the turn by which a sensor creeps in the case.
    KNOT_SAMPLES: usize = 40, Judgement;
    /// The least of four sizes of slide that are tried, in radians from knot to knot; the data
    /// picks one.
    LEAST_SLIDE: f64 = 0.002, Judgement;
    /// The second size of slide.
    SMALL_SLIDE: f64 = 0.01, Judgement;
    /// The third size of slide.
    LARGE_SLIDE: f64 = 0.04, Judgement;
    /// The largest size of slide.
    LARGEST_SLIDE: f64 = 0.15, Judgement;
    /// The prior spread of the difference between two sensors' biases, in m/s².
    BIAS_SIGMA: f64 = 0.5, Judgement;
    /// The prior spread of the first knot's turn, in radians.
    TURN_SIGMA: f64 = 0.3, Judgement;
    /// The fit of a rotation may move the lag this many samples from where the match put it.
    RIGID_LAG_SLACK: i64 = 6, Judgement;
    /// The steps of the fit of a rotation.
    RIGID_LAG_ITERATIONS: usize = 5, Cost;
    /// The noise in a rotation is measured over this many rows on each side, three to a sample.
    NOISE_REACH_ROWS: usize = 24, Judgement;
}
