//! Each fault does to the clock what it says, and the truth describes the samples.

use std::f64::consts::TAU;

use instep_model::CommonTime;
use instep_simulate::{Capture, Day, Device, Fault, RecordedMotion, Scenario, Site};

use crate::{captures, norm, rows, scenario};

const INTERRUPTIONS: [Fault; 5] = [
    Fault::Loss { at_s: 200.0, length_s: 11.3 },
    Fault::Gap { at_s: 220.0, length_s: 5.1 },
    Fault::StepBack { at_s: 240.0, length_s: 7.7 },
    Fault::Repeat { at_s: 260.0, length_s: 4.0 },
    Fault::StepAhead { at_s: 270.0, length_s: 6.2 },
];

/// Stated minus true time, at the first and the last sample.
fn ahead_s(capture: &Capture) -> [f64; 2] {
    let times = capture.sensors[0].acc.times();
    [times[0], times[times.len() - 1]]
        .map(|time| time.seconds() - capture.true_time(time).seconds())
}

#[test]
fn under_every_fault_a_known_signal_is_where_the_truth_says() {
    // Two unrelated waves, so that no shift fits. An error of 10 ms shows as 0.7 m/s².
    let signal =
        |time_s: f64| 10.0 + 4.0 * (TAU * 1.7 * time_s).sin() + 2.0 * (13.1 * time_s).sin();
    let acc: Vec<_> =
        (0..20_000).map(|n| [0.0, 0.0, signal(f64::from(n) / 200.0) as f32]).collect();
    let sites = [Site::Pelvis, Site::Wrist, Site::Ankle, Site::LeftFoot];
    let motion =
        sites.iter().fold(RecordedMotion::new(200.0), |m, &site| m.site(site, acc.clone()));
    for seed in 0..6 {
        let mut day = Day::of_recorded(motion.clone());
        for &device in Device::ALL {
            let ahead_s = [0.0, -3e8, 7200.5][seed as usize % 3];
            let clock = [Fault::Offset { ahead_s }, Fault::Rate { ppm: 400.0 * seed as f64 - 1e3 }];
            for fault in INTERRUPTIONS.into_iter().chain(clock).chain([Fault::Wander { ppm: 90.0 }])
            {
                day = day.with(device, fault);
            }
        }
        let simulation = Scenario::new("P01", seed).day(day).simulate().unwrap();
        let start = simulation.truth().days[0].span.start.plus_seconds(RecordedMotion::START_S);
        for capture in simulation.captures() {
            let misfit = |(time, acc): (CommonTime, _)| {
                let time_s = time.seconds_since(start);
                (1.0..99.0).contains(&time_s).then(|| (norm(acc) - signal(time_s)).abs())
            };
            let worst = rows(&capture).filter_map(misfit).reduce(f64::max).unwrap();
            assert!(worst < 0.6, "seed {seed}, {:?}: {worst}", capture.device);
        }
    }
}

#[test]
fn a_fast_clock_gains_on_its_offset() {
    let day = Day::lasting_minutes(5.0).only(&[Device::Movisens]);
    let faults = [Fault::Offset { ahead_s: 3600.0 }, Fault::Rate { ppm: 1e3 }];
    let day = faults.into_iter().fold(day, |day, fault| day.with(Device::Movisens, fault));
    let [first, last] = ahead_s(&captures(day)[0]);
    assert!((first - 3600.0).abs() < 0.02 && (last - 3600.3).abs() < 0.01, "{first} {last}");
}

#[test]
fn interruptions_show_as_each_format_would_show_them() {
    // For each of INTERRUPTIONS: the captures, whether the last follows another, and the gain.
    let counted =
        [(1, false, -11.3), (2, false, 0.0), (2, false, -7.7), (1, false, 4.0), (2, false, 6.2)];
    let stamped =
        [(1, false, -11.3), (1, false, 0.0), (2, true, -7.7), (2, true, 0.0), (1, false, 6.2)];
    for (device, expected) in [(Device::Movisens, counted), (Device::Moticon, stamped)] {
        for (fault, (count, follows, gain_s)) in INTERRUPTIONS.into_iter().zip(expected) {
            let all = captures(Day::lasting_minutes(5.0).only(&[device]).with(device, fault));
            let last = all.last().unwrap();
            assert_eq!((all.len(), last.follows), (count, follows.then_some(0)), "{fault:?}");
            assert!((ahead_s(last)[1] - ahead_s(&all[0])[0] - gain_s).abs() < 0.03, "{fault:?}");
        }
    }
}

#[test]
fn a_repeated_stretch_is_an_exact_copy() {
    let day = Day::lasting_minutes(5.0).only(&[Device::Empatica]);
    let capture = &captures(day.with(Device::Empatica, INTERRUPTIONS[3]))[0];
    let (acc, seam) = (&capture.sensors[0].acc, capture.truth.pieces()[1].device_span().start);
    let (before, after) = acc.values().split_at(3 * acc.times().partition_point(|&t| t < seam));
    assert_eq!(before[before.len() - 3 * 128..], after[..3 * 128]);
}

#[test]
fn insoles_on_the_phones_clock_share_its_error() {
    let day = Day::lasting_minutes(3.0)
        .only(&[Device::Android, Device::Moticon])
        .with(Device::Android, Fault::Offset { ahead_s: -86_400.0 })
        .with(Device::Moticon, Fault::OnPhoneClock);
    let ends: Vec<_> = captures(day).iter().flat_map(ahead_s).collect();
    assert!(ends.len() == 4 && ends.iter().all(|ahead_s| (ahead_s + 86_400.0).abs() < 1e-5));
}

#[test]
fn a_sensor_left_on_makes_one_recording_through_a_clock_change() {
    let day = Day::lasting_hours(14.0).only(&[Device::Android, Device::Movisens]);
    let week = scenario(day.clone().starting("2024-03-28 08:00")).days(6, day);
    let truth = week.with(Device::Movisens, Fault::LeftOn).simulate().unwrap().truth();
    let ankle: Vec<_> = truth.recordings.iter().filter(|r| r.device == Device::Movisens).collect();
    assert_eq!((truth.recordings.len(), ankle.len()), (8, 1));
    let span = ankle[0].parts[0].common_span();
    assert!(truth.days.iter().all(|day| span.contains(day.gestures[0].start)));
    let hours = truth.days[3].span.start.seconds_since(truth.days[2].span.start) / 3600.0;
    assert_eq!(hours.round(), 23.0);
}

#[test]
fn devices_record_only_between_the_chosen_times() {
    let day = Day::lasting_minutes(5.0)
        .only(&[Device::Movisens])
        .with(Device::Movisens, Fault::OnAt { at_s: 100.0 })
        .with(Device::Movisens, Fault::OffAt { at_s: 160.0 });
    let truth = scenario(day).simulate().unwrap().truth();
    let span = truth.recordings[0].parts[0].common_span();
    let on_s = span.start.seconds_since(truth.days[0].span.start);
    assert!((on_s - 100.0).abs() < 0.02 && (span.seconds() - 60.0).abs() < 0.02);
}

#[test]
fn a_fault_that_cannot_happen_is_refused() {
    let day = || Day::lasting_minutes(5.0);
    let with = |fault| day().with(Device::Empatica, fault);
    for (day, words) in [
        (with(Fault::Loss { at_s: 290.0, length_s: 60.0 }), "does not fit"),
        (with(Fault::Repeat { at_s: 60.0, length_s: 90.0 }), "does not fit"),
        (with(Fault::Gap { at_s: 100.0, length_s: 900.0 }), "between switching on and off"),
        (with(Fault::Rate { ppm: f64::NAN }), "ppm must be"),
        (day().starting("2024-03-31 02:30"), "skips"),
        (day().starting("31.03.2024"), "write 2024-03-31 01:30"),
        (Day::lasting_minutes(0.5), "too short for its gestures"),
    ] {
        let error = scenario(day).simulate().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_phone_changes_its_rate_and_stamps_bunches_about_their_true_time() {
    let phone = |faults: &[Fault]| {
        let day = Day::lasting_minutes(30.0).only(&[Device::Android]);
        let day = faults.iter().fold(day, |day, &fault| day.with(Device::Android, fault));
        let seconds = |time: &instep_model::DeviceTime| time.seconds();
        Vec::from_iter(captures(day)[0].sensors[0].acc.times().iter().map(seconds))
    };
    let changing = phone(&[Fault::ChangingRate]);
    let share = |times: &[f64], steps_s: std::ops::Range<f64>| {
        let within = times.windows(2).filter(|pair| steps_s.contains(&(pair[1] - pair[0])));
        within.count() as f64 / times.len() as f64
    };
    assert!(share(&changing, 0.007..0.013) > 0.5 && share(&changing, 0.017..0.21) > 0.02);

    let bunched = phone(&[Fault::ChangingRate, Fault::Bunches]);
    assert!((share(&bunched, 1e-5..5e-5) - 0.8).abs() < 0.01 && bunched.is_sorted());
    let mean_apart_s = bunched.iter().zip(&changing).map(|(a, b)| a - b).sum::<f64>();
    assert!((mean_apart_s / bunched.len() as f64).abs() < 0.002);
}
