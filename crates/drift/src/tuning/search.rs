//! Which windows are tried, and at which lags.

tuned! {
    /// A run of movement of more windows than this counts as several bouts.
    BOUT_PAGES: usize = 16, Judgement;
    /// How far from its expected time a recording is searched, beyond its losses. Clocks set by
    /// hand are commonly a minute or two off.
    SETTING_ERROR_S: f64 = 180.0, Judgement;
    /// How far from the path every window is tried.
    CLOSE_TO_PATH_S: f64 = 3.0, Judgement;
    /// The windows that are tried widely per round in each unexplained stretch.
    SEED_WINDOWS: usize = 6, Cost;
    /// The end of a run is searched again if its windows match at under this share of the usual
    /// rate.
    POOR_END_SHARE: f64 = 0.5, Judgement;
    /// It must fall short of that share by this many windows.
    POOR_END_SHORTFALL: f64 = 3.0, Judgement;
    /// If a stretch with this many windows stays unexplained, all of them are tried.
    LONG_STRETCH_WINDOWS: usize = 24, Cost;
    /// Of more than this many, an even share is tried.
    MOST_STRETCH_WINDOWS: usize = 400, Cost;
    /// They are tried this far from the path.
    COMMON_LOSS_S: f64 = 120.0, Cost;
    /// A hit from a wide search that gains this much has its neighbours tried at the same lag.
    PROMISING_GAIN: f64 = 3.0, Judgement;
    /// The windows on each side of a promising hit that are tried at its lag.
    NEIGHBOUR_WINDOWS: usize = 4, Cost;
    /// Weaker hits than this are so common that they count only beside the path so far.
    NOTABLE_GAIN: f64 = 2.5, Judgement;
    /// A weak hit within this of the path so far is beside it.
    BESIDE_PATH_S: f64 = 1.0, Judgement;
    /// The search ends after this many rounds that bring nothing. The last of them reaches further.
    IDLE_ROUNDS: usize = 3, Cost;
    /// The search ends after this many rounds in any case.
    MAX_ROUNDS: usize = 60, Cost;
    /// A path with this many matched bouts beyond its jumps has shown its rate.
    SETTLED_BOUTS: usize = 8, Judgement;
}
