//! Where days are cut, and that no sample is lost in cutting them.

use instep_model::Samples;

use crate::study::{Study, unix};

const ZONE: &str = "Europe/Amsterdam";

/// The time and x value of each of the phone's samples in all raw files, in the order read.
fn raw_phone_samples(study: &Study) -> Vec<(i64, f32)> {
    let mut placed = Vec::new();
    for name in study.day_files().iter().filter(|name| name.contains("/raw/")) {
        let file = study.raw(name);
        let streams = file.recordings().iter().flat_map(|recording| &recording.streams);
        for stream in streams.filter(|stream| stream.info.device == "android") {
            let samples: Samples = file.samples(stream, 0..stream.samples).unwrap();
            let places = stream.rows.iter().cloned().flatten().map(|row| (stream.part, row));
            placed.extend(places.zip(samples.rows().map(|(time, row)| (time.nanos(), row[0]))));
        }
    }
    placed.sort_by_key(|(place, _)| *place);
    placed.into_iter().map(|(_, sample)| sample).collect()
}

/// Records through both midnights of `date`.
fn check_length(date: &str, before_midnights: [&str; 2], hours: usize) {
    let study = Study::new();
    let samples = study.phone("P01/phone", ZONE, &before_midnights.map(|start| (start, 20)));
    study.run(&[]).exits(0).says("Wrote 3 days");
    let day = study.day("P01", date);
    assert_eq!(day.header().span.seconds(), hours as f64 * 3600.0);
    assert_eq!(day.axis().seconds(0), (unix(before_midnights[0]) + 10) as f64);
    // The last sample is 40 ms before midnight, and so before the day's last tick.
    assert_eq!(day.axis().rows, hours * 3600 * 32 - 1);
    let at_midnight = day.values("android", "gravity", 0..1).unwrap();
    assert!((at_midnight[2] - 9.75).abs() < 0.01, "{at_midnight:?}");
    assert_eq!(raw_phone_samples(&study), samples);
}

#[test]
fn the_day_that_summer_time_starts_has_23_hours() {
    check_length("2024-03-31", ["2024-03-30T23:59:50+01:00", "2024-03-31T23:59:50+02:00"], 23);
}

#[test]
fn the_day_that_summer_time_ends_has_25_hours() {
    check_length("2024-10-27", ["2024-10-26T23:59:50+02:00", "2024-10-27T23:59:50+01:00"], 25);
}

#[test]
fn a_short_day_beside_a_proper_one_is_kept_raw_and_listed() {
    let study = Study::new();
    let bursts = [("2024-03-05T09:00:00+01:00", 610), ("2024-03-12T14:00:00+01:00", 30)];
    let samples = study.phone("P01/phone", ZONE, &bursts);
    study.run(&[]).exits(0).says("Set aside 1 day").says("P01 2024-03-12");
    let expected =
        ["P01/2024-03-05.h5", "P01/raw/2024-03-05.h5", "P01/raw/set-aside/2024-03-12.h5"];
    assert_eq!(study.day_files(), expected);
    assert!(study.read("out/index.html").contains("2024-03-12"));
    assert_eq!(raw_phone_samples(&study), samples);
}

#[test]
fn a_day_that_is_set_aside_on_a_later_run_is_not_kept_twice() {
    let study = Study::new();
    let short = ("2024-03-12T14:00:00+01:00", 30);
    study.phone("P01/phone", ZONE, &[short]);
    study.run(&[]).exits(0).says("Wrote 1 day ");
    let samples = study.phone("P01/phone", ZONE, &[("2024-03-05T09:00:00+01:00", 610), short]);
    study.run(&[]).exits(0).says("Set aside 1 day");
    assert_eq!(raw_phone_samples(&study), samples);
    assert!(study.files("out").keys().all(|name| !name.starts_with("P01/2024-03-12")));
}

#[test]
fn a_clock_that_steps_back_loses_no_sample() {
    let study = Study::new();
    let bursts = [("2024-03-05T09:00:00+01:00", 40), ("2024-03-05T09:00:10+01:00", 40)];
    let samples = study.phone("P01/phone", ZONE, &bursts);
    study.run(&[]).exits(0).complains("warning: P01/phone: Its clock steps");
    assert_eq!(raw_phone_samples(&study), samples);
    assert_eq!(study.day("P01", "2024-03-05").clocks("android").unwrap().len(), 2);
}

#[test]
fn a_clock_too_jumbled_to_follow_is_an_error_and_loses_no_sample() {
    let study = Study::new();
    let mut bursts = vec![("2024-03-05T09:00:00+01:00", 1); 105];
    bursts.push(("2024-03-07T09:00:00+01:00", 1));
    let samples = study.phone("P01/phone", ZONE, &bursts);
    study.run(&[]).exits(1).complains("steps 100 times or more").says("Set aside 1 day");
    assert_eq!(raw_phone_samples(&study), samples);
}

#[test]
fn two_sessions_of_one_device_share_a_stream_with_a_gap_between_them() {
    let study = Study::with_patients(&["P01"]);
    study.wrist("P01/later", "2024-03-05T09:01:00+01:00", 30);
    study.run(&[]).exits(0);
    let day = study.day("P01", "2024-03-05");
    let acc = day.values("empatica", "acc", 0..day.axis().rows).unwrap();
    let has_value = |second: usize| !acc[second * 32 * 3].is_nan();
    assert_eq!([0, 19, 21, 59, 60, 89].map(has_value), [true, true, false, false, true, true]);
    assert_eq!(day.sources().unwrap().len(), 4);
}

#[test]
fn a_single_sample_between_two_ticks_is_kept_raw() {
    let study = Study::new();
    let text = "time,seconds_elapsed,z,y,x\n1709625600010000000,0.01,9.75,0.5,0.25\n";
    study.write("study/P01/TotalAcceleration.csv", text);
    study.run(&[]).exits(0);
    assert_eq!(raw_phone_samples(&study), [(1_709_625_600_010_000_000, 0.25)]);
}
