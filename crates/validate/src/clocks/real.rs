//! Known faults, put into Daphnet's recordings. Its sensors share one clock, which is the truth.

use anyhow::{Result, ensure};
use instep_simulate::Device::{Android, Empatica, Movisens};
use instep_simulate::Fault::{Offset, Rate, Wander};
use instep_simulate::{Day, RecordedMotion, Scenario, Site};

use super::trial::Trial;
use super::{DAY_S, Draw, seed};
use crate::daphnet::{RATE_HZ, Row, Subject};

/// Where ankle, thigh and trunk are played. Daphnet has no wrist, so the thigh stands in.
const SITES: [Site; 3] = [Site::Ankle, Site::Wrist, Site::Pelvis];

/// A sensor that reads zero for more than this share of a subject's rows is left out.
const MOST_SHARE_DEAD: f64 = 0.1;

/// Rows are 15 or 16 ms apart, so a longer step than this is a gap.
const GAP_MS: f64 = 24.0;

/// Stretches fade into one another over this many rows. A sudden step at all sensors at once would
/// be a timing mark that no real day has.
const FADE_ROWS: usize = 2 * RATE_HZ as usize;

/// Less leaves no room for the losses.
const LEAST_MOTION_S: f64 = 300.0;

type Plan = fn(Day, &mut Draw) -> Day;

/// The situation with no fault: each clock has only the offset and rate that is usual for its device.
pub(super) const ORDINARY: &str = "Ordinary clocks";

const SITUATIONS: &[(&str, Plan)] = &[
    (ORDINARY, |day, _| day),
    ("Rates to 1000 ppm, wander of 5 ppm", drifting),
    ("Losses, with such rates", |day, draw| {
        let day = drifting(day, draw);
        let day = draw.losses(day, Movisens, 2);
        draw.losses(day, Empatica, 1)
    }),
    ("Ankle's date wrong", wrong_date),
    ("Phone's date wrong", |day, draw| {
        day.with(Android, Offset { ahead_s: draw.signed(1.0, 1000.0) * DAY_S })
    }),
    ("No rotation, with such rates", |day, draw| drifting(day.morning(&[]), draw)),
    ("No rotation, ankle's date wrong", |day, draw| wrong_date(day.morning(&[]), draw)),
];

/// Both are tried with the ankle of the next subject in place of this one's.
const FOREIGN: &[(&str, Plan)] = &[
    ("Another patient's ankle", |day, _| day),
    ("Another patient's ankle, no rotation", |day, _| day.morning(&[])),
];

pub(super) fn trials(subjects: &[Subject], round: u32) -> Result<Vec<Trial>> {
    let motions = subjects.iter().map(join).collect::<Result<Vec<_>>>()?;
    let scenario = |index: usize, situation, plan: Plan, seed_offset| {
        let seed = seed(situation, &subjects[index].name, round) + seed_offset;
        let day = Day::of_recorded(motions[index].0.clone()).starting("2024-03-12 08:30");
        Scenario::new("P", seed).day(plan(day, &mut Draw::new(seed)))
    };
    let mut trials = Vec::new();
    for (plans, is_foreign) in [(SITUATIONS, false), (FOREIGN, true)] {
        if is_foreign && subjects.len() < 2 {
            println!("There is one subject, so another patient's recording cannot be tried.");
            continue;
        }
        for &(situation, plan) in plans {
            for (index, subject) in subjects.iter().enumerate() {
                let mut trial =
                    Trial::new(situation, &subject.name, scenario(index, situation, plan, 0));
                let start_s = RecordedMotion::START_S;
                trial.real_motion_s = Some(start_s..start_s + motions[index].1);
                trial.stranger = is_foreign.then(|| {
                    let mut other = scenario((index + 1) % subjects.len(), situation, plan, 1);
                    other.days[0] = other.days[0].clone().only(&[Movisens]);
                    other
                });
                trials.push(trial);
            }
        }
    }
    Ok(trials)
}

fn drifting(day: Day, draw: &mut Draw) -> Day {
    [Movisens, Empatica].into_iter().fold(day, |day, device| {
        day.with(device, Rate { ppm: draw.signed(300.0, 1000.0) }).with(device, Wander { ppm: 5.0 })
    })
}

/// By an hour to ten years, evenly on a log scale.
fn wrong_date(day: Day, draw: &mut Draw) -> Day {
    let size_s = draw.between(3600f64.ln(), (3650.0 * DAY_S).ln()).exp();
    day.with(Movisens, Offset { ahead_s: size_s * draw.one_of(&[-1.0, 1.0]) })
}

/// All of a subject's motion end to end, and its length in seconds.
fn join(subject: &Subject) -> Result<(RecordedMotion, f64)> {
    let name = &subject.name;
    let rows = || subject.runs.iter().flatten();
    let is_alive = |&sensor: &usize| {
        let dead = rows().filter(|row| row.acc[sensor] == [0.0; 3]).count();
        dead as f64 <= MOST_SHARE_DEAD * rows().count() as f64
    };
    let sensors: Vec<usize> = (0..SITES.len()).filter(is_alive).collect();
    match sensors[..] {
        [0, 1, 2] => {}
        [0, 2] => println!("{name}'s thigh often reads zero, and is left out."),
        _ => anyhow::bail!("{name}'s ankle or trunk often reads zero: take those runs out"),
    }
    let stretches = stretches(subject, &sensors);
    let (mut motion, mut length_s) = (RecordedMotion::new(RATE_HZ), 0.0);
    for &sensor in &sensors {
        let acc = fade_together(&stretches, sensor);
        length_s = acc.len() as f64 / RATE_HZ;
        motion = motion.site(SITES[sensor], acc);
    }
    ensure!(
        length_s >= LEAST_MOTION_S,
        "{name} has {length_s:.0} s of unbroken 64 Hz motion, and {LEAST_MOTION_S} s are needed"
    );
    Ok((motion, length_s))
}

/// The stretches with no gap in which all `sensors` deliver, if they are long enough to fade.
fn stretches<'a>(subject: &'a Subject, sensors: &[usize]) -> Vec<&'a [Row]> {
    let runs = subject.runs.iter();
    runs.flat_map(|run| run.split(|row| sensors.iter().any(|&sensor| row.acc[sensor] == [0.0; 3])))
        .flat_map(|rows| rows.chunk_by(|a, b| (0.0..GAP_MS).contains(&(b.time_ms - a.time_ms))))
        .filter(|rows| rows.len() >= 2 * FADE_ROWS)
        .collect()
}

fn fade_together(stretches: &[&[Row]], sensor: usize) -> Vec<[f32; 3]> {
    let mut joined: Vec<[f32; 3]> = Vec::new();
    for stretch in stretches {
        let (faded, rest) = stretch.split_at(FADE_ROWS.min(joined.len()));
        let first = joined.len() - faded.len();
        for (index, (old, new)) in joined[first..].iter_mut().zip(faded).enumerate() {
            let weight =
                (1.0 - (std::f32::consts::PI * index as f32 / FADE_ROWS as f32).cos()) / 2.0;
            *old = [0, 1, 2].map(|axis| old[axis] + weight * (new.acc[sensor][axis] - old[axis]));
        }
        joined.extend(rest.iter().map(|row| row.acc[sensor]));
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(from_s: u32, to_s: u32, acc: [f32; 3]) -> impl Iterator<Item = Row> {
        (64 * from_s..64 * to_s).map(move |row| Row {
            time_ms: f64::from(row * 1000 / 64),
            acc: acc.map(|a| [a; 3]),
            is_freezing: None,
        })
    }

    #[test]
    fn gaps_and_dead_rows_are_cut_out_and_leave_no_step() {
        let run = rows(0, 5, [1.0, 1.0, 0.0]).chain(rows(5, 200, [1.0; 3]));
        let run = run.chain(rows(300, 500, [9.0; 3])).collect();
        let subject = Subject { name: "S01".into(), runs: vec![run] };
        assert_eq!(join(&subject).unwrap().1, 195.0 + 200.0 - 2.0);
        let trunk = fade_together(&stretches(&subject, &[0, 1, 2]), 2);
        assert_eq!((trunk[0], trunk[trunk.len() - 1]), ([1.0; 3], [9.0; 3]));
        assert!(trunk.windows(2).all(|pair| (pair[1][0] - pair[0][0]).abs() < 0.11));
    }

    #[test]
    fn a_thigh_that_is_often_dead_is_left_out_and_costs_no_motion() {
        let runs = vec![rows(0, 200, [1.0; 3]).collect(), rows(0, 200, [1.0, 0.0, 1.0]).collect()];
        let (motion, length_s) = join(&Subject { name: "S01".into(), runs }).unwrap();
        assert_eq!(length_s, 398.0);
        let scenario = Scenario::new("P", 1).day(Day::of_recorded(motion));
        let recordings = scenario.simulate().unwrap().truth().recordings;
        assert_eq!(recordings.iter().map(|r| r.device).collect::<Vec<_>>(), [Android, Movisens]);
    }
}
