//! What is kept of an accelerometer.

tuned! {
    /// A second whose acceleration varies by more than this, in m/s², counts as movement.
    MOVING_LEVEL: f32 = 0.2,
        Derived("twice the noise of the coarsest sensor, the E4 with its steps of 1/64 g");
    /// Whitening does not boost components that are weaker than sensor noise of this size, in m/s².
    NOISE_FLOOR: f32 = 0.04, Judgement;
    /// Longer gaps between samples than this are not bridged.
    LONGEST_BRIDGED_GAP_NS: i64 = 500_000_000, Judgement;
    /// A lone sample this far from both neighbours, in m/s², is removed, since it would swamp a
    /// rotation's match.
    SPIKE_HEIGHT: f32 = 40.0, Judgement;
    /// No worn sensor reaches this, in m/s².
    IMPOSSIBLE_ACCELERATION: f32 = 2000.0, Judgement;
    /// A shorter repeat could be a resting sensor that flickers between two values.
    LEAST_REPEAT_SAMPLES: usize = 48, Judgement;
    /// A run of 16 samples with fewer changes than this says too little about where it is from.
    LEAST_RUN_CHANGES: usize = 12, Judgement;
    /// A replay this long counts even if it goes on, as when a whole session is there three times.
    LONG_REPLAY_S: f64 = 30.0, Judgement;
}
