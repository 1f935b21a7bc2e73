//! The case and the body move as the scenario says.

use std::f64::consts::TAU;

use instep_model::{CommonTime, Span};
use instep_simulate::{Capture, Day, Device, Fault, Gesture, Motion, Scenario};

use crate::{captures, norm, rows, scenario};

/// How often, during `span`, the sensor goes from how it first lay to upside down.
fn turns(capture: &Capture, span: Span<CommonTime>) -> usize {
    let during: Vec<_> = rows(capture).filter(|(time, _)| span.contains(*time)).collect();
    let first = during[0].1;
    let cosine = |acc: [f64; 3]| (0..3).map(|i| acc[i] * first[i]).sum::<f64>() / 96.0;
    let mut sides: Vec<_> =
        during.iter().map(|row| cosine(row.1)).filter(|c| c.abs() > 0.5).map(|c| c < 0.0).collect();
    sides.dedup();
    sides.len() / 2
}

/// The share of samples, after the sensors are put on, that are far from 1 g.
fn activity(capture: &Capture) -> f64 {
    let worn: Vec<_> = rows(capture).skip(15_000).map(|(_, acc)| norm(acc)).collect();
    worn.iter().filter(|size| (*size - 9.81).abs() > 1.0).count() as f64 / worn.len() as f64
}

#[test]
fn every_sensor_in_the_case_sees_every_turn() {
    let day = Day::lasting_minutes(5.0)
        .morning(&[Gesture::Turns(1), Gesture::Turns(0), Gesture::Turns(3)])
        .evening(&[Gesture::Turns(2)])
        .with(Device::Movisens, Fault::Slides)
        .with(Device::Empatica, Fault::MissesRotation);
    let simulation = scenario(day).simulate().unwrap();
    let gestures = &simulation.truth().days[0].gestures;
    let seen = |capture| gestures.iter().map(|&span| turns(capture, span)).collect::<Vec<_>>();
    let captures = simulation.captures();
    let seen: Vec<_> = captures.iter().map(seen).collect();
    assert_eq!(seen, [[1, 3, 2], [0, 0, 2], [1, 3, 2], [1, 3, 2]]);
}

#[test]
fn a_shake_and_taps_jolt_the_case() {
    let day = Day::lasting_minutes(2.0).morning(&[Gesture::Shake, Gesture::Taps(3)]);
    let simulation = scenario(day.only(&[Device::Android])).simulate().unwrap();
    let phone = &simulation.captures()[0];
    let gestures = &simulation.truth().days[0].gestures;
    assert_eq!(gestures.len(), 2);
    for span in gestures {
        assert!(rows(phone).any(|(time, acc)| span.contains(time) && norm(acc) > 16.0));
    }
}

#[test]
fn a_fault_of_wear_changes_only_its_own_device() {
    let day = || Day::lasting_minutes(4.0).only(&[Device::Empatica, Device::Movisens]);
    let plain = captures(day());
    for fault in [Fault::Slides, Fault::MimicsRotation, Fault::NotWorn, Fault::OtherPerson] {
        let faulty = captures(day().with(Device::Movisens, fault));
        assert!(plain[0].sensors[0].acc == faulty[0].sensors[0].acc, "{fault:?}");
        assert!(plain[1].sensors[0].acc != faulty[1].sensors[0].acc, "{fault:?}");
        assert_eq!(plain[1].truth, faulty[1].truth);
    }
}

#[test]
fn an_almost_still_day_has_next_to_no_activity() {
    let day = |motion| Day::lasting_minutes(30.0).only(&[Device::Android]).motion(motion);
    assert!(activity(&captures(day(Motion::Healthy))[0]) > 0.03);
    assert!(activity(&captures(day(Motion::AlmostStill))[0]) < 0.002);
}

#[test]
fn in_slow_movement_the_ankle_leads_the_pelvis_by_30_to_90_ms() {
    for seed in 0..4 {
        let day = Day::lasting_minutes(15.0).only(&[Device::Android, Device::Movisens]);
        let simulation =
            Scenario::new("P01", seed).day(day.motion(Motion::Healthy)).simulate().unwrap();
        let start = simulation.truth().days[0].span.start;
        // The cross-spectrum at the rate of the steps, over windows of 4 s.
        const STEP_HZ: f64 = 1.8;
        let rhythms = |capture: &Capture| {
            let mut windows = vec![[0.0; 2]; 225];
            for (time, acc) in rows(capture) {
                let time_s = time.seconds_since(start);
                let size = (norm(acc) - 9.81) * (1.0 - (TAU * time_s / 4.0).cos());
                let (sin, cos) = (TAU * STEP_HZ * time_s).sin_cos();
                let window = &mut windows[time_s as usize / 4];
                *window = [window[0] + size * cos, window[1] + size * sin];
            }
            windows
        };
        let both: Vec<_> = simulation.captures().iter().map(rhythms).collect();
        let pairs = || both[0].iter().zip(&both[1]);
        let sin: f64 =
            pairs().map(|(pelvis, ankle)| pelvis[1] * ankle[0] - pelvis[0] * ankle[1]).sum();
        let cos: f64 =
            pairs().map(|(pelvis, ankle)| pelvis[0] * ankle[0] + pelvis[1] * ankle[1]).sum();
        let lead_s = sin.atan2(cos) / (TAU * STEP_HZ);
        assert!((0.03..0.09).contains(&lead_s), "seed {seed}: {lead_s}");
    }
}

#[test]
fn the_spikes_are_where_the_truth_says() {
    let day = Day::lasting_minutes(5.0)
        .only(&[Device::Moticon])
        .with(Device::Moticon, Fault::Spikes { count: 7 })
        .with(Device::Moticon, Fault::Loss { at_s: 100.0, length_s: 90.0 });
    let simulation = scenario(day).simulate().unwrap();
    let captures = simulation.captures();
    let spiky =
        captures[0].sensors[0].acc.rows().filter(|(_, acc)| acc.iter().any(|a| a.abs() > 99.0));
    let found: Vec<_> = spiky.map(|(time, _)| time).collect();
    assert_eq!(found.len(), 7);
    assert_eq!(found, simulation.truth().recordings[0].spikes);
}
