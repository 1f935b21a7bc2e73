//! Which recordings of one unit share its clock, and how exactly.

tuned! {
    /// Recordings with a longer pause between them are not joined. After a night on the charger, a
    /// clock has often been set.
    LONGEST_PAUSE_S: f64 = 14_400.0, Judgement;
    /// The same for a phone, so that a recording whose hour is wrong can still be moved alone.
    LONGEST_PHONE_PAUSE_S: f64 = 900.0, Judgement;
    /// A recording may overlap the one before it by this much.
    LONGEST_OVERLAP_S: f64 = 1.0, Derived("starts that are rounded to whole seconds");
    /// In a shorter pause nobody takes a unit off and sets its clock from a computer.
    BRIEF_PAUSE_S: f64 = 120.0, Judgement;
    /// The standard deviation of a start that is cut or rounded to whole seconds.
    START_SIGMA_S: f64 = 0.29, Derived("1 s / √12");
    /// Rounded starts let a chain pick a step's echo in each recording, so they must gain this many
    /// nats.
    ROUNDING_COST: f64 = 6.0, Judgement;
    /// What a chain pays, in nats, for each rounded start, which lets it pick up a chance match.
    ROUNDED_START_COST: f64 = 4.0, Judgement;
    /// What a chain pays, in nats, for going back at a restart to where it was before a loss.
    RETURN_COST: f64 = 1.0, Judgement;
    /// Starts on whole seconds are taken to be rounded, and others to be exact, unless the fit says
    /// otherwise by this many nats.
    CLEAR_STARTS: f64 = 3.0, Derived("odds of 20 to 1");
    /// Recordings between two that match are taken to be elsewhere, if they would match nothing by
    /// chance less often than this.
    UNLIKELY_BETWEEN: f64 = 0.001, Judgement;
    /// The unmatched ends of recordings, between two that match, that are searched for a loss.
    MOST_SEARCHED_RESTARTS: usize = 4, Cost;
    /// Up to this many recordings in a row that match nothing together are tried one by one.
    FEW_RECORDINGS: usize = 8, Cost;
    /// A series of recordings is broken and solved again at most this often.
    MOST_BREAKINGS: usize = 4, Cost;
}
