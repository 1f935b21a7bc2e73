//! When a recording counts as placed, and which clocks give the date.

use super::constant::SIMULATOR;

tuned! {
    /// A recording that moves for this many times the median share of the time is placed late.
    BUSY_DEVICE_RATIO: f64 = 2.0, Judgement;
    /// Within this of where it was expected, a recording has not had to be searched for.
    NEAR_S: f64 = 1800.0, Judgement;
    /// The least log odds for a path near where it was expected. It allows for the some 10⁴ places
    /// at which chance could have struck, with a wide margin.
    NEAR_SCORE: f64 = 16.0, Judgement;
    /// The least log odds for a path anywhere else, among some 10⁷ places.
    FAR_SCORE: f64 = 45.0, Judgement;
    /// Walks at one cadence match by chance, so each of the first shared bouts raises the least log
    /// odds by this, while the search can still pick among them.
    FIRST_BOUTS_CHANCE: f64 = 4.0, Judgement;
    /// What chance gains on any path in each shared bout, in nats.
    CHANCE_PER_BOUT: f64 = 0.5, Judgement;
    /// Beyond this many shared bouts, chance is taken to gain `CHANCE_PER_FURTHER_BOUT` in each.
    MANY_SHARED_BOUTS: usize = 50, Judgement;
    /// Over weeks a clock is free enough to meet many chance matches. Strangers who wore their
    /// devices for 70 days have gained up to 0.87 in each shared bout.
    CHANCE_PER_FURTHER_BOUT: f64 = 1.0, Fitted(SIMULATOR);
    /// A path with one matched bout must gain this much with each window counted once, which takes
    /// three windows. Two strangers' walks have gained 17. With less, the sums decide.
    LONE_BOUT_GAIN: f64 = 24.0, Fitted(SIMULATOR);
    /// One matched bout does not place a recording that is busy in more windows than this while its
    /// partners are on. The sums decide then.
    MANY_BUSY_WINDOWS: usize = 24, Judgement;
    /// This many matched bouts prove a path, however many others do not match.
    CONVINCING_BOUTS: usize = 3, Judgement;
    /// With fewer than `CONVINCING_BOUTS`, at least one in this many of the shared bouts must
    /// match.
    BOUTS_PER_MATCH: usize = 4, Judgement;
    /// A gesture that gains this much proves itself: nobody repeats the tremble of their hand.
    PROVING_GAIN: f64 = 12.0, Judgement;
    /// The places, suggested by activity alone, at which a recording is tried.
    ACTIVITY_GUESSES: usize = 3, Cost;
    /// Offsets that activity suggests are one guess if they are this close.
    SAME_GUESS_S: f64 = 600.0, Judgement;
    /// Offsets at which a recording is expected are one offset if they are this close.
    SAME_OFFSET_S: f64 = 120.0, Judgement;
    /// The recordings that one is compared with at any moment. Five clocks are all compared.
    MOST_PARTNERS: usize = 4, Cost;
    /// A recording that has failed to match this many groups where it was expected is tried with
    /// further ones only where activity suggests it.
    MOST_FAILED_GROUPS: usize = 4, Cost;
    /// Activity is taken about its mean over this many bins each way, ten minutes, so that it is
    /// the bouts that match and not the shape of the day, which all days share.
    TREND_BINS: usize = 150, Judgement;
    /// Places suggested by activity that are closer than this are one place.
    GUESSES_APART_S: f64 = 300.0, Judgement;
    /// Added to the variance of two patterns of activity, so that a single coinciding bump does not
    /// stand out.
    LONE_BUMP_VARIANCE: f32 = 20.0, Judgement;
    /// A clock that steps back further than this, beyond the start of its recording, was reset or
    /// corrected, and did not merely stumble.
    RESET_S: f64 = 3600.0, Judgement;
    /// A device that was only on for less than this, beside longer ones, is no use as a reference.
    BRIEF_S: f64 = 600.0, Judgement;
    /// A clock is taken to stay wrong in the same way for this long, 14 days.
    STAYS_WRONG_S: f64 = 1_209_600.0, Judgement;
    /// A recording with this many seconds of movement had its chance to be matched.
    ENOUGH_MOVEMENT_S: usize = 600, Judgement;
    /// With this many seconds of movement beside another device and no match, a recording is not
    /// merely short of evidence.
    PLENTY_OF_MOVEMENT_S: usize = 300, Judgement;
    /// A stated start is borne out by a clock that agrees with it this closely. A logger that was
    /// set from a computer keeps within it for weeks, and a start that was guessed from the time of
    /// an export or in the wrong zone is further off.
    AGREEING_S: f64 = 60.0, Judgement;
}
