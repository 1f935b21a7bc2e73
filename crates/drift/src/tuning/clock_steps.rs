//! How a step of a device's clock is told from a gap in its data, and from a loss in the others.

tuned! {
    /// A gap is a seam if it is this much longer than every interval around it.
    LEAST_SEAM_S: f64 = 0.06, Derived("a step of 0.1 s, less the jitter of a phone's timestamps");
    /// The size of a seam is never taken to be known better than this standard deviation.
    LEAST_SEAM_SIGMA_S: f64 = 0.001, Derived("many devices stamp whole milliseconds");
    /// A seam is not tested if more than this many of about its size lie within
    /// `HABITUAL_SEAM_REACH_S`: that device drops such stretches by habit.
    HABITUAL_SEAMS: usize = 4, Judgement;
    /// How far on each side of a seam others like it are counted.
    HABITUAL_SEAM_REACH_S: f64 = 3600.0, Judgement;
    /// Two seams are of about one size if neither is more than this many times the other.
    LIKE_SEAM_RATIO: f64 = 1.5, Judgement;
    /// The windows of shared movement on each side of a seam that are compared.
    SEAM_PAGES: usize = 24, Judgement;
    /// So many of the nearest are compared again alone, in case the lag changes further on.
    NEAREST_SEAM_PAGES: usize = 4, Judgement;
    /// No window further than this from a seam is compared, since the clocks wander.
    SEAM_REACH_S: f64 = 14400.0, Judgement;
    /// The two sides of a seam must be this alike, from 0 to 1, for a partner to have a vote.
    LEAST_SEAM_SIMILARITY: f32 = 0.35, Fitted("real motion with gaps and steps put in");
    /// A partner votes only if the other reading of the seam has under this share of that likeness.
    RIVAL_SEAM_SHARE: f32 = 0.7, Judgement;
    /// The fit can hide a step of up to this size in rate and wander, so such a seam is fitted too.
    ABSORBED_STEP_S: f64 = 0.3, Derived("a path makes no smaller jump");
    /// The error of a step that one pair of sensors measures, as a multiple of what the fit says.
    SEAM_FIT_WIDENING: f64 = 1.5, Judgement;
    /// A measured step fits a reading of its seam within this many standard deviations.
    SEAM_FIT_SIGMAS: f64 = 4.0, Judgement;
    /// The log odds of a measured step against a gap at which a partner votes. Gaps are commoner.
    CLEAR_STEP_NATS: f64 = 5.0, Judgement;
    /// The log odds from which a step that no partner settles is put up for review.
    SUSPECTED_STEP_NATS: f64 = 2.5, Judgement;
    /// Jumps of two devices are the same if their sizes are this close.
    SAME_JUMP_S: f64 = 0.1, Judgement;
    /// They may differ by this much more for each second of the stretch in which they lie.
    SAME_JUMP_RATE: f64 = 5e-6, Derived("a crystal wanders by up to 5 ppm, as over a night");
    /// A jump may lie this far outside the stretch in which it was located.
    SAME_JUMP_REACH_S: f64 = 16.0, Derived("one window");
    /// The most times that a patient is solved again because more steps were found.
    MOST_STEP_ROUNDS: usize = 6, Cost;
}
