//! When people's overrides are contradicted or refused.

tuned! {
    /// Below this score, a marked rotation matches nothing.
    LEAST_MARKED_SCORE: f64 = 0.5, Judgement;
    /// Below this score, a marked rotation matches badly.
    DOUBTFUL_SCORE: f64 = 0.85, Judgement;
    /// Other devices are pinned to a marked rotation too if they match it with this share of the
    /// best gain.
    GOOD_ENOUGH_SHARE: f64 = 0.6, Judgement;
    /// A stated loss that the evidence puts within this is borne out.
    LOSS_TOLERANCE_S: f64 = 0.031_25, Derived("one sample of a day file");
    /// No clock is further from its stated rate. A crystal is within 0.1%, and the RC oscillators
    /// that time some sensor chips are specified to a few percent.
    MOST_RATE_ERROR: f64 = 0.05, Judgement;
    /// No phone whose samples are only counted is further from its stated rate. HyperIMU's period
    /// has been seen 18% off.
    MOST_NOMINAL_RATE_ERROR: f64 = 0.25, Judgement;
    /// However unsure two pins are said to be, the clock between them is not stretched by more than
    /// this share. Time would run backwards at 1.
    MOST_STRETCH: f64 = 0.5, Judgement;
    /// Pins that are no further apart than this fix one moment, and give no rate.
    SAME_MOMENT_S: f64 = 1.0, Judgement;
    /// Allowed beyond a pin's own uncertainty, which may be given as 0.
    PIN_SLACK_S: f64 = 0.031_25, Derived("one sample of a day file");
    /// With this many seconds in which two devices move at once, an override that puts them side by
    /// side is tested against their movement.
    PLENTY_AT_ONCE_S: usize = 120, Judgement;
    /// How many times further above the median the sum must be where an override puts a recording
    /// than at any other lag. It is less than a search needs, because only one lag is asked about.
    LEAST_MARKED_HEIGHT: f32 = 1.3, Judgement;
    /// A pin is tested no more widely than this. The search has already tried all around it.
    WIDEST_PIN_S: f64 = 2.0, Judgement;
    /// Movement within this long of a moment that a person matched is part of that match, and
    /// cannot confirm it.
    MARKED_S: f64 = 30.0, Judgement;
    /// The time of a rejected jump may be this far from the stretch in which the jump lies.
    TYPED_WITHIN_S: f64 = 60.0, Derived("a time that is typed to the minute");
}
