//! One attempt to tie a recording to those already placed, and the test of whether it holds.

use std::ops::Range;

use instep_drift::tuning::{
    BOUTS_PER_MATCH, CHANCE_PER_BOUT, CHANCE_PER_FURTHER_BOUT, CONVINCING_BOUTS, FAR_SCORE,
    FEW_BOUTS, FIRST_BOUTS_CHANCE, LEAST_JUMP_S, LONE_BOUT_GAIN, MANY_BUSY_WINDOWS,
    MANY_SHARED_BOUTS, NEAR_S, NEAR_SCORE, PROVING_GAIN, SAME_GESTURE_S, SURE_GAIN,
};
use instep_drift::typed::{
    Anchor, Clock, CommonSeconds, DeviceSeconds, Match, Partner, Path, follow,
};
use instep_drift::{Limits, agreeing_ends, check_steps, follow_summed, matches_better, weighed};

use crate::Settings;
use crate::rotations::{SharedGesture, discover};
use crate::solver_recording::SolverRecording;
use crate::weighed::{comparing, log_jumps, start_offset_s};

/// What ties a recording to others.
#[derive(Debug, Clone)]
pub(crate) struct Link {
    pub(crate) clock: Clock,
    pub(crate) ties: Vec<Tie>,
    /// Every gesture that matched anywhere nearby, on the path or not.
    pub(crate) gestures: Vec<SharedGesture>,
    /// The stretches in which it may as well lie a step away, and the length of that step.
    pub(crate) rivals: Vec<(Range<DeviceSeconds>, f64)>,
    /// The stretches beyond its ties whose summed movement agrees with it.
    pub(crate) agreeing: Vec<Range<DeviceSeconds>>,
    /// Whether its ties are people's pins.
    pub(crate) is_by_hand: bool,
}

/// One moment at which a recording agrees with another.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tie {
    pub(crate) time: DeviceSeconds,
    /// The index of the other recording, and of the sensor in it.
    pub(crate) partner: usize,
    pub(crate) partner_sensor: usize,
    pub(crate) partner_time: DeviceSeconds,
    /// The log of the odds that it adds.
    pub(crate) gain: f64,
    pub(crate) is_gesture: bool,
}

/// How far from where a recording is expected its partners may be.
pub(crate) fn reach_s(settings: &Settings) -> f64 {
    NEAR_S.get() + settings.drift.as_ref().map_or(0.0, |drift| 3.0 * drift.max_loss_s)
}

impl Tie {
    /// Whether it alone shows that the two clocks agree at its time.
    pub(crate) fn is_sure(&self) -> bool {
        self.is_gesture || self.gain >= SURE_GAIN.get()
    }

    pub(crate) fn new(found: &Match, (partner, partner_sensor): (usize, usize)) -> Self {
        let Match { time, partner_time, gain, bout, .. } = *found;
        Self { time, partner, partner_sensor, partner_time, gain, is_gesture: bout.is_none() }
    }
}

/// Tries to tie `own` to the `placed` recordings, with about `expected_s` added to its stated time.
/// `is_guess` says that the expectation itself came from a search. `earlier` is the clock that fewer
/// partners gave.
pub(crate) fn link(
    own: &SolverRecording,
    placed: &[(usize, &SolverRecording, &Clock)],
    (expected_s, earlier): (f64, Option<&Clock>),
    is_guess: bool,
    settings: &Settings,
) -> Option<Link> {
    let commons = |time: DeviceSeconds| -> Range<CommonSeconds> {
        let common = own.base.common(time) + expected_s;
        common - NEAR_S.get()..common + NEAR_S.get()
    };
    let gestures = settings
        .rotation
        .iter()
        .flat_map(|rotation| discover(own, placed, commons, rotation))
        .collect();
    match &settings.drift {
        Some(drift) => {
            // Two free clocks can be off in opposite directions.
            let clocks = if placed.iter().all(|(_, _, clock)| clock.mean_rate() == 0.0)
                && placed.iter().any(|p| p.1.is_phone())
            {
                1.0
            } else {
                2.0
            };
            let limits = Limits {
                max_rate: clocks * drift.max_drift_ppm * 1e-6,
                max_loss_s: drift.max_loss_s,
            };
            by_movement(own, placed, gestures, (expected_s, earlier), is_guess, limits)
        }
        None => by_best_gesture(own, placed, gestures),
    }
}

fn by_movement(
    own: &SolverRecording,
    placed: &[(usize, &SolverRecording, &Clock)],
    gestures: Vec<SharedGesture>,
    (expected_s, earlier): (f64, Option<&Clock>),
    is_guess: bool,
    limits: Limits,
) -> Option<Link> {
    let names: Vec<(usize, usize)> = placed
        .iter()
        .flat_map(|&(index, recording, _)| {
            (0..recording.sensors.len()).map(move |sensor| (index, sensor))
        })
        .collect();
    let partners: Vec<Partner> =
        placed.iter().flat_map(|(_, recording, clock)| recording.as_partners(clock)).collect();
    let anchor = |gesture: &SharedGesture| {
        let partner =
            names.iter().position(|&name| name == (gesture.partner, gesture.partner_sensor))?;
        // The other sensors in the case saw the same gesture, which makes it no likelier.
        let witnesses = gestures.iter().filter(|other| {
            (other.time() - gesture.time()).abs() < SAME_GESTURE_S.get()
                && (other.partner, other.partner_sensor, other.sensor)
                    != (gesture.partner, gesture.partner_sensor, gesture.sensor)
        });
        let mut witnesses: Vec<_> =
            witnesses.map(|other| (other.partner, other.partner_sensor, other.sensor)).collect();
        witnesses.sort_unstable();
        witnesses.dedup();
        let gain = gesture.gain() / (1 + witnesses.len()) as f64;
        Some(Anchor { time: gesture.time(), partner, partner_time: gesture.partner_time(), gain })
    };
    let anchors: Vec<Anchor> = gestures.iter().filter_map(anchor).collect();
    let (traces, _span) = (own.traces(), comparing(own, placed.iter().map(|partner| partner.1)));
    let is_proven = |path: &Path| {
        let is_on_path = |gesture: &&SharedGesture| {
            path.matches
                .iter()
                .any(|m| m.bout.is_none() && m.partner_time == gesture.partner_time())
        };
        let gesture_gain =
            gestures.iter().filter(is_on_path).map(SharedGesture::gain).reduce(f64::max);
        let Some(first) = path.matches.first().map(|first| first.time) else { return false };
        let is_near = !is_guess
            && (path.clock.common(first) - own.base.common(first) - expected_s).abs()
                < NEAR_S.get();
        let is_beside_a_partner = |&&time: &&DeviceSeconds| {
            let common = path.clock.common(time);
            placed.iter().any(|(.., theirs)| theirs.span().contains(&theirs.device(common)))
        };
        let moves_often = || {
            own.busy_times.iter().filter(is_beside_a_partner).nth(MANY_BUSY_WINDOWS.get()).is_some()
        };
        let verdict = holds(path, is_near, gesture_gain, moves_often);
        weighed!(
            "an offset by a path",
            verdict,
            expected_s = expected_s,
            offset_s = start_offset_s(&path.clock, &own.base),
            drift_ppm = path.clock.mean_rate() * 1e6,
            score = path.score,
            needed = least_score(path.shared_bouts, is_near),
            matched_bouts = path.matched_bouts as f64,
            shared_bouts = path.shared_bouts as f64,
            rotation_gain = gesture_gain.unwrap_or_default(),
        );
        log_jumps(path, verdict.0);
        verdict.0
    };
    let mut path =
        match follow(&traces, &own.base, (expected_s, earlier), &anchors, &partners, limits) {
            // A few bouts may each have matched another step, which makes a wrong offset and rate.
            Some(path) if is_proven(&path) => {
                let is_slight = path.matched_bouts <= FEW_BOUTS.get()
                    && path.jumps() == 0
                    && path.matches.iter().all(|m| m.bout.is_some());
                let at_s = start_offset_s(&path.clock, &own.base);
                let summed = is_slight.then(|| {
                    follow_summed(&traces, &own.base, at_s, &partners, limits, Some(path.clone()))
                });
                let is_better =
                    |other: &Path| matches_better(&traces, &other.clock, &path.clock, &partners);
                summed.flatten().filter(is_better).unwrap_or(path)
            }
            // A guess from a search has had too many chances for weak evidence to count.
            _ if is_guess => return None,
            unproven => follow_summed(&traces, &own.base, expected_s, &partners, limits, unproven)?,
        };
    let mut rivals = check_steps(&traces, &mut path, &partners);
    rivals.extend_from_slice(path.possible_jumps());
    let ends = agreeing_ends(&traces, &path, &partners);
    for (span, off_s) in ends.iter().filter(|(_, off_s)| *off_s > LEAST_JUMP_S.get()) {
        // A jump that was dropped there is in the bound already.
        if !rivals.iter().any(|(other, _)| other.contains(&span.start.midpoint(span.end))) {
            rivals.push((span.clone(), *off_s));
        }
    }
    let agreeing = ends.into_iter().map(|(span, _)| span).collect();
    let ties = path.matches.iter().map(|m| Tie::new(m, names[m.partner])).collect();
    Some(Link { clock: path.clock, ties, gestures, rivals, agreeing, is_by_hand: false })
}

/// Whether a path is more than chance, and why. `gesture_gain` is that of the best gesture on it,
/// and `moves_often` says whether the recording has many more bouts while its partners are on.
fn holds(
    path: &Path,
    is_near: bool,
    gesture_gain: Option<f64>,
    moves_often: impl Fn() -> bool,
) -> (bool, &'static str) {
    // Each jump lets a path pick up one coincidence, which must not count for it.
    let bouts = path.matched_bouts.saturating_sub(path.jumps());
    let is_contradicted =
        bouts < CONVINCING_BOUTS.get() && bouts.max(1) * BOUTS_PER_MATCH.get() < path.shared_bouts;
    let by_gesture = gesture_gain
        .is_some_and(|gain| gain >= PROVING_GAIN.get() || (is_near && !is_contradicted));
    if by_gesture {
        (true, "a rotation on it proves it (PROVING_GAIN), or is near and not contradicted")
    } else if is_contradicted || bouts == 0 {
        (false, "too few of the shared bouts match (CONVINCING_BOUTS, BOUTS_PER_MATCH)")
    } else if path.matched_bouts == 1 && Match::gain_by_window(&path.matches) < LONE_BOUT_GAIN.get()
    {
        (false, "its one bout rests on a window or two, which chance matches (LONE_BOUT_GAIN)")
    } else if bouts == 1 && moves_often() {
        // At a wrong offset few bouts meet a partner's at all, so few count as shared.
        (false, "one bout among so many matches by chance (MANY_BUSY_WINDOWS)")
    } else if path.score >= least_score(path.shared_bouts, is_near) {
        (true, "it scores more than chance would")
    } else {
        (false, "chance could score as much (NEAR_SCORE, FAR_SCORE)")
    }
}

/// What a path must score by movement alone.
fn least_score(shared_bouts: usize, is_near: bool) -> f64 {
    let further = shared_bouts.saturating_sub(MANY_SHARED_BOUTS.get());
    let by_chance = CHANCE_PER_BOUT.get() * (shared_bouts - further) as f64
        + CHANCE_PER_FURTHER_BOUT.get() * further as f64
        + (FIRST_BOUTS_CHANCE.get() * shared_bouts.saturating_sub(1) as f64)
            .min(FAR_SCORE.get() - NEAR_SCORE.get());
    by_chance + if is_near { NEAR_SCORE.get() } else { FAR_SCORE.get() }
}

/// With no everyday movement to confirm it, the most telling gesture gives the offset.
fn by_best_gesture(
    own: &SolverRecording,
    placed: &[(usize, &SolverRecording, &Clock)],
    gestures: Vec<SharedGesture>,
) -> Option<Link> {
    let best = gestures
        .iter()
        .max_by(|a, b| a.gain().total_cmp(&b.gain()).then(a.score.total_cmp(&b.score)))?;
    let (_, _, partner_clock) = placed.iter().find(|(index, ..)| *index == best.partner)?;
    let mut clock = own.base.clone();
    clock.shift(partner_clock.common(best.partner_time()) - clock.common(best.time()));
    let tie = Tie {
        time: best.time(),
        partner: best.partner,
        partner_sensor: best.partner_sensor,
        partner_time: best.partner_time(),
        gain: best.gain(),
        is_gesture: true,
    };
    Some(Link {
        clock,
        ties: vec![tie],
        gestures,
        rivals: Vec::new(),
        agreeing: Vec::new(),
        is_by_hand: false,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_strangers_score_over_weeks_is_not_enough() {
        for (shared_bouts, score) in [(104, 75.6), (153, 133.3), (199, 157.5), (2000, 1740.0)] {
            assert!(least_score(shared_bouts, true) > 1.1 * score, "{shared_bouts}");
        }
    }
}
