//! Clock changes, local time, the host's zone and the start of a day.

use super::{add_fixture, fixture, inspect, raw_samples};
use crate::study::{Ran, Study, unix};

#[test]
fn a_recording_through_a_clock_change_keeps_its_times() {
    for (date, start, hours) in [
        ("2024-03-31", "2024-03-31T01:59:50+01:00", 23),
        ("2024-10-27", "2024-10-27T02:59:50+02:00", 25),
    ] {
        let study = Study::new();
        study.wrist("P01/wrist", start, 20);
        study.run(&[]).exits(0).says("Wrote 1 day ");
        let day = study.day("P01", date);
        assert_eq!(day.header().span.seconds(), f64::from(hours * 3600));
        assert_eq!((day.axis().seconds(0), day.axis().rows), (unix(start) as f64, 20 * 32));
        let expected = (0..20 * 32).map(|row| unix(start) * 1_000_000_000 + row * 31_250_000);
        assert!(raw_samples(&study).iter().map(|sample| sample.0).eq(expected));
    }
}

#[test]
fn a_local_start_is_not_read_as_utc() {
    let study = Study::new();
    for (date, start) in
        [("14.11.2023", "2023-11-14T23:13:20+01:00"), ("14.07.2023", "2023-07-14T23:13:20+02:00")]
    {
        study.write("study/P01/walk.txt", fixture("moticon/walk.txt").replace("14.11.2023", date));
        let streams = inspect(&study, "P01")["streams"].take();
        let first = streams.as_array().unwrap().iter().find(|s| s["device"] == "moticon_right");
        assert_eq!(first.unwrap()["start"], unix(start) as f64 + 0.25);
    }
    add_fixture(&study, "unisens", "P02");
    assert_eq!(inspect(&study, "P02")["streams"][0]["start"], 1_700_000_000.5);
}

#[test]
fn the_zone_of_the_host_does_not_touch_a_local_start() {
    let study = Study::new();
    add_fixture(&study, "unisens", "P01/ankle");
    add_fixture(&study, "moticon", "P01/feet");
    let [east, west] = ["Pacific/Kiritimati", "America/Adak"].map(|zone| {
        let mut command = study.command(&["run", "study", "--out", zone]);
        Ran::from(command.env("TZ", zone).output().unwrap()).exits(0);
        study.results(zone)
    });
    assert!(east == west && east.contains_key("P01/2023-11-14.h5"));
}

#[test]
fn a_start_on_the_stroke_of_midnight_is_on_the_new_day_alone() {
    let study = Study::new();
    study.wrist("P01/wrist", "2024-03-06T00:00:00+01:00", 10);
    study.wrist("P02/wrist", "2024-03-05T23:59:50+01:00", 10);
    study.run(&[]).exits(0);
    let expected = [
        "P01/2024-03-06.h5",
        "P01/raw/2024-03-06.h5",
        "P02/2024-03-05.h5",
        "P02/raw/2024-03-05.h5",
    ];
    assert_eq!(study.day_files(), expected);
    assert_eq!(
        study.day("P01", "2024-03-06").axis().seconds(0),
        unix("2024-03-06T00:00:00+01:00") as f64
    );
}
