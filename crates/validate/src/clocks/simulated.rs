//! The situations that are tried on simulated motion.

use instep_simulate::Device::{Android, Empatica, Moticon, Movisens};
use instep_simulate::Fault::*;
use instep_simulate::Gesture::{Shake, Taps, Turns};
use instep_simulate::{Day, Device, Motion, Scenario};

use super::trial::Trial;
use super::{DAY_S, Draw, seed};

/// Each situation is tried once with each kind of gait, each time on another seed.
const GAITS: [(&str, Motion); 3] =
    [("mixed", Motion::Mixed), ("healthy", Motion::Healthy), ("impaired", Motion::Impaired)];

const WEARABLES: [Device; 3] = [Empatica, Movisens, Moticon];

/// From an hour with no fault to the days of a trial.
type Plan = fn(Day, &mut Draw) -> Vec<Day>;

const SITUATIONS: &[(&str, Plan)] = &[
    ("A single turn", |day, _| vec![day.morning(&[Turns(1)])]),
    ("Rotation repeated", |day, _| vec![day.morning(&[Turns(2), Turns(2)])]),
    ("A shake or taps instead", |day, draw| vec![day.morning(&[draw.one_of(&[Shake, Taps(3)])])]),
    ("Rotation mimicked", |day, _| {
        vec![Device::ALL.iter().fold(day, |day, &device| day.with(device, MimicsRotation))]
    }),
    ("A sensor slides in the case", |day, draw| vec![day.with(draw.one_of(Device::ALL), Slides)]),
    ("Rotation missed by one", |day, draw| {
        vec![day.with(draw.one_of(Device::ALL), MissesRotation)]
    }),
    ("Rotation forgotten", |day, _| vec![day.morning(&[])]),
    ("Rates to 1000 ppm, wander of 5 ppm", |day, draw| {
        let drifting = |day: Day, device| {
            day.with(device, Rate { ppm: draw.signed(300.0, 1000.0) })
                .with(device, Wander { ppm: 5.0 })
        };
        vec![WEARABLES.into_iter().fold(lasting_hours(day, 3.0), drifting)]
    }),
    ("A week nonstop", |day, draw| {
        let day = lasting_hours(day, 0.5).only(&[Android, Empatica]).with(Empatica, LeftOn);
        vec![day.with(Empatica, Rate { ppm: draw.signed(0.0, 1000.0) }); 7]
    }),
    ("Losses of 0.5 s to 10 min", |day, draw| {
        let lossy = |day, device| draw.losses(day, device, 3);
        vec![WEARABLES.into_iter().fold(lasting_hours(day, 3.0), lossy)]
    }),
    ("Losses and no phone", |day, draw| {
        let lossy = |day, device| draw.losses(day, device, 1);
        vec![WEARABLES.into_iter().fold(lasting_hours(day, 2.0).with(Android, Missing), lossy)]
    }),
    ("A clock steps back", |day, draw| {
        let (at_s, length_s) = (draw.between(600.0, 3000.0), draw.between(2.0, 300.0));
        vec![day.with(draw.one_of(Device::ALL), StepBack { at_s, length_s })]
    }),
    ("A stretch is repeated", |day, draw| {
        let (at_s, length_s) = (draw.between(600.0, 3000.0), draw.between(2.0, 300.0));
        vec![day.with(draw.one_of(Device::ALL), Repeat { at_s, length_s })]
    }),
    ("Clocks wrong by hours, a day, years", |day, draw| {
        let day = lasting_hours(day, 0.75);
        let by_hours = Offset { ahead_s: draw.signed(3600.0, DAY_S / 2.0) };
        let by_years = Offset { ahead_s: -draw.between(365.0, 7000.0) * DAY_S };
        let faults = [by_hours, Offset { ahead_s: -DAY_S }, by_years];
        faults.map(|fault| day.clone().with(draw.one_of(&WEARABLES), fault)).to_vec()
    }),
    ("The phone's date is wrong", |day, draw| {
        vec![day.with(Android, Offset { ahead_s: draw.signed(1.0, 1000.0) * DAY_S })]
    }),
    (SHARED_CLOCK, |day, _| vec![day.with(Moticon, OnPhoneClock).with(Moticon, MissesRotation)]),
    ("No phone", |day, _| vec![day.with(Android, Missing)]),
    ("Almost no movement", |day, draw| {
        let day = lasting_hours(day, 2.0).motion(Motion::AlmostStill);
        vec![day.with(draw.one_of(&WEARABLES), Rate { ppm: draw.signed(0.0, 1000.0) })]
    }),
    ("Overlap only through a third", |day, _| {
        let day = lasting_hours(day, 2.0).with(Moticon, Missing);
        vec![day.with(Android, OffAt { at_s: 3400.0 }).with(Empatica, OnAt { at_s: 3800.0 })]
    }),
    ("Another person's recording", |day, draw| {
        vec![day.with(draw.one_of(&WEARABLES), OtherPerson)]
    }),
];

/// The situation in which the study declares that the insoles take their time from the phone.
const SHARED_CLOCK: &str = "Insoles on the phone's clock, not rotated";

/// These have rotations, losses, wrong dates and a stranger, in eight hours of recording.
const QUICK: [&str; 7] = [
    "A sensor slides in the case",
    "Rotation forgotten",
    "Losses and no phone",
    "A clock steps back",
    "A stretch is repeated",
    "The phone's date is wrong",
    "Another person's recording",
];

/// Whether `trial` is one of the few that are run for each value of a constant.
pub(super) fn is_quick(trial: &Trial) -> bool {
    QUICK.contains(&trial.situation) && trial.case == GAITS[0].0
}

pub(super) fn trials(round: u32) -> Vec<Trial> {
    let mut trials = Vec::new();
    for &(situation, plan) in SITUATIONS {
        for (gait, motion) in GAITS {
            let seed = seed(situation, gait, round);
            let days = plan(Day::lasting_hours(1.0).motion(motion), &mut Draw::new(seed));
            let scenario = days.into_iter().fold(Scenario::new("P", seed), Scenario::day);
            let mut trial = Trial::new(situation, gait, scenario.insole_rate_hz(50));
            if situation == SHARED_CLOCK {
                let sites = [Android, Moticon].into_iter().flat_map(Device::sites);
                let names = sites.map(|site| site.device_name().to_owned());
                trial.shared_clocks.push(names.collect());
            }
            trials.push(trial);
        }
    }
    trials
}

fn lasting_hours(mut day: Day, hours: f64) -> Day {
    day.length_s = hours * 3600.0;
    day
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_quick_situation_exists() {
        let quick = super::trials(0).into_iter().filter(super::is_quick);
        assert_eq!(quick.count(), super::QUICK.len());
    }

    #[test]
    fn every_situation_can_happen() {
        for trial in super::trials(0) {
            trial.scenario.simulate().unwrap_or_else(|error| panic!("{}: {error}", trial.name()));
        }
    }
}
