//! The priors and errors of the joint fit.

use super::constant::SIMULATOR;

const MEAN_LAGS: &str = "the mean lag in three public data sets";
const ONE_CLOCK: &str = "walks of three public data sets whose sensors share a clock, where the \
    lags of one person stray by 20 ms in all";

tuned! {
    /// The time between the knots of the wander, at most. A crystal follows its temperature, which
    /// changes over tens of minutes.
    WANDER_STEP_S: f64 = 2400.0, Judgement;
    /// A recording of over a week gets its knots further apart, so that it has no more than this
    /// many.
    MAX_WANDER_STEPS: usize = 252, Cost;
    /// The least of three spreads of wander that are tried; the data picks one. A watch crystal
    /// moves by 1 to 5 ppm between a wrist and a bedside table.
    LOW_WANDER_PPM: f64 = 1.2, Judgement;
    /// The middle spread of wander.
    MIDDLE_WANDER_PPM: f64 = 3.0, Judgement;
    /// The largest spread of wander.
    HIGH_WANDER_PPM: f64 = 8.0, Judgement;
    /// The time in which the wander forgets its past.
    WANDER_MEMORY_S: f64 = 7200.0, Judgement;
    /// The prior on an offset, which only keeps an unobserved one where it is.
    LOOSE_OFFSET_S: f64 = 100.0, Judgement;
    /// The degrees of freedom of Student's t, which the errors are taken to follow. Fewer make the
    /// fit trust outliers less.
    STUDENT_DEGREES: f64 = 4.0, Judgement;
    /// How often the fit weighs its observations anew.
    REWEIGHTINGS: usize = 5, Cost;
    /// An observation further from the fit than this many standard deviations had no say in it.
    REJECTED_MISFIT: f64 = 5.0, Judgement;
    /// How much later than the pelvis the wrist or hand feels a step, unless the study says.
    WRIST_STEP_DELAY_S: f64 = 0.01, Measured(MEAN_LAGS);
    /// The same delay for the ankle or shank.
    ANKLE_STEP_DELAY_S: f64 = -0.03, Measured(MEAN_LAGS);
    /// The same delay for the foot.
    FOOT_STEP_DELAY_S: f64 = -0.04, Measured(MEAN_LAGS);
    /// The prior spread of how late an unknown site feels a step. With `PAIR_LAG_SIGMA_S`, it allows
    /// for the lags of 30 to 90 ms that are seen between sites.
    SITE_LAG_SIGMA_S: f64 = 0.032, Fitted(SIMULATOR);
    /// The prior spread of the lag that is peculiar to one pair of sites.
    PAIR_LAG_SIGMA_S: f64 = 0.015, Fitted(SIMULATOR);
    /// The same as `SITE_LAG_SIGMA_S`, about the usual lag of a site that is known.
    KNOWN_SITE_LAG_SIGMA_S: f64 = 0.009, Measured(ONE_CLOCK);
    /// The same as `PAIR_LAG_SIGMA_S`, where both sites are known.
    KNOWN_PAIR_LAG_SIGMA_S: f64 = 0.012, Measured(ONE_CLOCK);
    /// How much the lag between two sites changes from one day to the next.
    DAILY_LAG_SIGMA_S: f64 = 0.010, Judgement;
    /// The error of one window's match, where nothing finer has been measured.
    TIE_SIGMA_S: f64 = 0.1, Judgement;
    /// Two devices on one clock still stamp their samples with delays that differ by this.
    SHARED_CLOCK_SIGMA_S: f64 = 0.008, Judgement;
    /// A rate known to worse than this is worth borrowing from the unit's other recordings, if
    /// those are known to a tenth of it and agree.
    POOR_RATE: f64 = 3e-5, Judgement;
    /// The rates of one unit's recordings agree if they are within this.
    SAME_CRYSTAL: f64 = 6e-6, Judgement;
    /// The error of the joint between two parts of a file whose clock stepped back.
    JOINT_SIGMA_S: f64 = 0.005, Derived("about one sample of a phone or an insole");
    /// A rate is reported if it is known to this, and so says more than the prior does.
    KNOWN_RATE_SIGMA: f64 = 2e-5, Judgement;
}
