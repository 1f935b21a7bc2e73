//! The bound on the error, and the verdict.

tuned! {
    /// Standard deviations in a 95% bound. It is more than 1.96 because the pairs of sensors share
    /// their errors, which the fit takes to be independent.
    COVERAGE: f64 = 2.6, Judgement;
    /// Added to every bound, for the rounding of timestamps and all else that the fit leaves out.
    BOUND_FLOOR_S: f64 = 0.001, Judgement;
    /// The bound on the rate of a clock whose rate was not fitted.
    UNFITTED_RATE: f64 = 1e-3, Judgement;
    /// The lag of a body site creeps, as a strap loosens or a dose wears off, and that passes for
    /// clock drift. It reaches this standard deviation.
    CREEP_SIGMA_S: f64 = 0.006, Judgement;
    /// The creep reaches `CREEP_SIGMA_S` this long after a rotation.
    CREEP_TIME_S: f64 = 900.0, Judgement;
    /// The time between the knots that carry the bound, at most.
    BOUND_KNOT_STEP_S: f64 = 300.0, Cost;
    /// Windows fail to match in runs of about this many, as a bout is or is not shared.
    WINDOWS_PER_CHANCE: f64 = 3.0, Judgement;
    /// Movement that fails to match counts once it would do so by chance less often than this.
    UNLIKELY_MISS: f64 = 0.2, Judgement;
    /// A jump up to this size, a slow stride, may be a match with the step before or after.
    LONGEST_ECHO_S: f64 = 1.8, Judgement;
    /// Matches this far apart belong to two walks, which are unlikely to share one echo.
    OTHER_WALK_S: f64 = 300.0, Judgement;
    /// A device is synchronised if its bound is narrow enough for this share of the time that it
    /// moves. Where nothing moves, a wider bound spoils nothing that the motion shows.
    SYNCHRONISED_SHARE: f64 = 0.9, Judgement;
}
