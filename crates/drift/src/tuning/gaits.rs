//! How bouts of similar gait are compared.

tuned! {
    /// A stretch of gait is at most this many windows, about a minute.
    STRETCH_PAGES: usize = 4, Judgement;
    /// The stretches that are compared. The cost grows with the square of this, and the error
    /// hardly falls beyond it.
    MAX_STRETCHES: usize = 96, Cost;
    /// The shift between two stretches errs by about this times (1 - similarity).
    CONTRAST_SIGMA_S: f64 = 0.03,
        Measured("the same line fitted three public data sets, from 25 to 128 Hz, with and without Parkinson's disease");
    /// The least error of the shift between two stretches, however alike they are.
    LEAST_CONTRAST_SIGMA_S: f64 = 0.0015, Judgement;
    /// Below this similarity, the shift between two stretches says no more than each signature's
    /// own peak does.
    MIN_SIMILARITY: f64 = 0.4, Judgement;
    /// How far the peak of one stretch strays from the mean lag between the two sites.
    PEAK_SIGMA_S: f64 = 0.035, Judgement;
    /// A signature's own peak is looked for within this many lags, 0.14 s.
    SIGNATURE_PEAK_REACH: usize = 9, Judgement;
    /// The least height of a signature's own peak, in standard deviations of unrelated signals.
    LEAST_SIGNATURE_PEAK: f32 = 4.0, Judgement;
    /// The least correlation at a signature's own peak. Opposite legs have no peak at the true
    /// instant, and reach about half of this there.
    LEAST_SIGNATURE_CORRELATION: f32 = 0.1, Judgement;
    /// A signature's energy, as a multiple of what unrelated signals give, below which it is noise.
    MIN_COUPLING: f32 = 1.3, Judgement;
}
