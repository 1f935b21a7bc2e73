//! Keeps one account of each walk, however many sources saw it.

use instep_stage::Finding;

use crate::bouts::Bout;
use crate::numbers::median;
use crate::place::Place;
use crate::step::{Step, span};
use crate::track::StepTrack;

/// A source agrees with the others if its count is within this share of theirs, or two steps.
const AGREEMENT: f64 = 0.1;

/// A clock that may be this far off, in seconds, could mistake a step for its neighbour.
const LOOSE_CLOCK_S: f64 = 0.25;

/// Two places feel one step within this many seconds of each other.
const SAME_STEP_S: f64 = 0.3;

/// A walk that only an arm feels, while a better device records, needs so many steps and this
/// regularity. Then the other device has been put down; short of that, the arm is just busy.
const CLEAR_STEPS: usize = 20;
const CLEAR_REGULARITY: f64 = 0.7;

/// One source's account of a walk.
#[derive(Clone, Copy)]
struct Account<'a> {
    track: usize,
    steps: &'a [Step],
    bound_s: f64,
}

/// The bouts of the person, in order of time. `tracks` are in order of merit.
pub(crate) fn fuse(
    tracks: &[StepTrack],
    min_steps: usize,
    findings: &mut Vec<Finding>,
) -> Vec<Bout> {
    let mut accounts = on_one_clock(tracks, findings);
    accounts.sort_by(|a, b| a.reach().0.total_cmp(&b.reach().0));
    let (mut bouts, mut rest) = (Vec::new(), &accounts[..]);
    while let Some(first) = rest.first() {
        let mut end = first.reach().1;
        let overlaps = |account: &&Account| {
            let does = account.reach().0 <= end;
            end = end.max(account.reach().1);
            does
        };
        let (episode, later) = rest.split_at(rest.iter().take_while(overlaps).count());
        if !is_busy_arm(episode, tracks) {
            bouts.extend(settle(episode, tracks, min_steps));
        }
        rest = later;
    }
    bouts
}

impl Account<'_> {
    /// The times between which another source may have felt the same steps.
    fn reach(&self) -> (f64, f64) {
        let (start, end) = span(self.steps);
        (start - SAME_STEP_S - self.bound_s, end + SAME_STEP_S + self.bound_s)
    }
}

/// A device that is not synchronised may show any walk at any time, so it cannot be mixed with the
/// others. It stands in for them all if they saw under half as much.
fn on_one_clock<'a>(tracks: &'a [StepTrack], findings: &mut Vec<Finding>) -> Vec<Account<'a>> {
    let (mut placed, mut adrift) = (Vec::new(), Vec::new());
    for (index, track) in tracks.iter().enumerate() {
        for steps in &track.walks {
            let bound_s = median(steps.iter().map(|step| track.bound_s(step.time)));
            match bound_s.is_finite() {
                true => placed.push(Account { track: index, steps, bound_s }),
                false => adrift.push(Account { track: index, steps, bound_s: 0.0 }),
            }
        }
    }
    let counts = |accounts: &[Account]| -> Vec<usize> {
        (0..tracks.len()).map(|track| count(accounts, track)).collect()
    };
    let (own, most_placed) = (counts(&adrift), counts(&placed).into_iter().max().unwrap_or(0));
    let most_adrift = own.iter().copied().max().unwrap_or(0);
    let alone = own.iter().position(|&steps| steps > 2 * most_placed && 2 * steps > most_adrift);
    for (track, steps) in own.into_iter().enumerate().filter(|(_, steps)| *steps > 0) {
        let name = tracks[track].source.name();
        let message = match alone == Some(track) {
            true => format!(
                "All steps are from {name}, which is not synchronised: their times may be off."
            ),
            false => {
                format!("{steps} steps of {name} are left out, because it is not synchronised.")
            }
        };
        let fix = "Place its recording in overrides.toml.";
        findings.push(Finding::warning("gait_not_synchronised", message).with_fix(fix));
    }
    adrift.retain(|account| Some(account.track) == alone);
    if alone.is_some() { adrift } else { placed }
}

fn count(accounts: &[Account], track: usize) -> usize {
    accounts.iter().filter(|one| one.track == track).map(|one| one.steps.len()).sum()
}

fn is_busy_arm(episode: &[Account], tracks: &[StepTrack]) -> bool {
    episode.iter().all(|account| {
        let (start, end) = span(account.steps);
        let is_witness = |track: &StepTrack| {
            track.source.place() != Place::Arm && track.bound_s(start.midpoint(end)).is_finite()
        };
        let regularity = median(account.steps.iter().map(|step| step.regularity.into()));
        let is_clear = account.steps.len() >= CLEAR_STEPS && regularity >= CLEAR_REGULARITY;
        tracks[account.track].source.place() == Place::Arm
            && !is_clear
            && tracks.iter().any(is_witness)
    })
}

/// Takes the best source that agrees with the others, and lets them fill in what it missed.
fn settle(episode: &[Account], tracks: &[StepTrack], min_steps: usize) -> Vec<Bout> {
    let counts: Vec<usize> = (0..tracks.len()).map(|track| count(episode, track)).collect();
    let mut seen: Vec<usize> = counts.iter().copied().filter(|&steps| steps > 0).collect();
    seen.sort_unstable();
    // Steps are more often missed than made up, so of two counts the higher is believed.
    let usual = seen[seen.len() / 2];
    let disagrees =
        |steps: usize| steps.abs_diff(usual) as f64 > (AGREEMENT * usual as f64).max(2.0);
    let mut ranked = episode.to_vec();
    ranked.sort_by_key(|one| {
        let is_arm = tracks[one.track].source.place() == Place::Arm;
        (is_arm, one.bound_s > LOOSE_CLOCK_S, disagrees(counts[one.track]), one.track)
    });

    let mut taken: Vec<Account> = Vec::new();
    for account in ranked {
        let (start, end) = account.reach();
        let is_rival = |other: &&Account| {
            other.track != account.track && other.reach().0 < end && start < other.reach().1
        };
        let rivals: Vec<Account> = taken.iter().filter(is_rival).copied().collect();
        let is_free = |step: &Step| {
            let (early, late) = (step.time - account.bound_s, step.time + account.bound_s);
            rivals.iter().all(|rival| late < rival.reach().0 || rival.reach().1 < early)
        };
        let parts = account.steps.chunk_by(|a, b| is_free(a) == is_free(b));
        // Sources differ by a step at the ends of a walk, and taking each one's would count too many.
        let parts = parts.filter(|steps| is_free(&steps[0]) && steps.len() >= min_steps);
        taken.extend(parts.map(|steps| Account { steps, ..account }));
    }
    taken.sort_by(|a, b| a.steps[0].time.total_cmp(&b.steps[0].time));
    taken.into_iter().map(|one| Bout::new(one.track, one.steps.to_vec())).collect()
}
