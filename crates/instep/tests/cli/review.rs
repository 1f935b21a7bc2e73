//! A day is green only if nothing suggests that its data is misplaced or misread.

use std::fmt::Write;

use instep_simulate::Device::{Android, Moticon, Movisens};
use instep_simulate::{Day, Device, Fault, Scenario, write_study};

use crate::study::Study;

const STEP_BACK: Fault = Fault::StepBack { at_s: 900.0, length_s: 30.0 };

/// The reasons for which a day of P01 needs review, in one text.
fn reasons(study: &Study, date: &str) -> String {
    study.day("P01", date).timing().review.join(" ")
}

fn simulated(day: Day, devices: &[Device]) -> String {
    let study = Study::without_zone();
    write_study(&study.path("study"), &[Scenario::new("P01", 1).day(day.only(devices))]).unwrap();
    study.run(&[]).exits(0);
    reasons(&study, "2024-03-12")
}

#[test]
fn a_lone_device_needs_review_if_the_patient_has_others() {
    let study = Study::with_patients(&["P01"]);
    study.run(&[]).exits(0).says("No day needs review.");

    study.phone("P01/phone", "Europe/Amsterdam", &[("2024-03-08T09:00:00+01:00", 20)]);
    study.run(&[]).exits(0).says("2 days need review");
    assert!(reasons(&study, "2024-03-05").starts_with("Only empatica recorded on this date"));
    assert!(reasons(&study, "2024-03-08").starts_with("Only android recorded on this date"));
    study.assert_as_if_fresh(&[]);

    let exclusion = "kind = 'exclude'\npatient = 'P01'\nrecording = 'phone'\nreason = 'Not theirs'";
    study.write("study/overrides.toml", format!("[[override]]\n{exclusion}"));
    study.run(&[]).exits(0);
    assert_eq!(reasons(&study, "2024-03-05"), "");
}

#[test]
fn a_step_back_that_nothing_confirms_needs_review() {
    let stepping = |device| Day::lasting_minutes(30.0).with(device, STEP_BACK);
    for (day, devices) in [
        (stepping(Android), &[Android][..]),
        (stepping(Moticon), &[Moticon]),
        // The ankle is synchronised with the first part, and says nothing of the second.
        (stepping(Android).with(Movisens, Fault::OffAt { at_s: 800.0 }), &[Android, Movisens]),
    ] {
        let reasons = simulated(day, devices);
        assert!(reasons.contains("No other device confirms the result."), "{devices:?}: {reasons}");
    }
}

#[test]
fn a_step_back_that_another_device_confirms_needs_none() {
    for device in [Android, Moticon] {
        let day = Day::lasting_minutes(30.0).with(device, STEP_BACK);
        assert_eq!(simulated(day, &[Android, Moticon, Movisens]), "", "{device:?}");
    }
}

/// A study whose one device has a row at each of `times`, in Unix seconds.
fn stamped(times: impl Iterator<Item = f64>) -> Study {
    let study = Study::new();
    let mapping = "timezone = 'UTC'\n[[mapping]]\nfiles = 'belt.csv'\ndevice = 'belt'\n\
                   time = { column = 't', unit = 's' }\n\
                   [[mapping.stream]]\nname = 'acc'\ncolumns = ['x', 'y', 'z']\nunit = 'g'\n";
    study.write("study/study.toml", mapping);
    let mut rows = "t,x,y,z\n".to_owned();
    for (row, time) in times.enumerate() {
        writeln!(rows, "{time:.2},0.0{},0.1{},1", row % 97, row % 13).unwrap();
    }
    study.write("study/P01/belt.csv", rows);
    study
}

/// Checks a first run, one with nothing to do, and one that takes the samples from the raw day.
#[track_caller]
fn assert_always_reviewed(study: &Study, status: i32, date: &str, reason: &str) {
    for is_deleted in [false, false, true] {
        if is_deleted {
            std::fs::remove_file(study.path(&format!("out/P01/{date}.h5"))).unwrap();
        }
        study.run(&[]).exits(status).says("1 day needs review").says(reason);
        assert!(reasons(study, date).contains(reason));
    }
}

#[test]
fn an_unlikely_date_needs_review() {
    let study = stamped((0..1000).map(|row| 86_400.0 * 400.5 + f64::from(row) / 50.0));
    assert_always_reviewed(&study, 0, "1971-02-05", "1971-02-05");
    assert!(study.read("out/P01/1971-02-05.json").contains("unlikely_date"));
}

#[test]
fn an_uncertain_start_needs_review() {
    let study = Study::new();
    let mut rows = "\"Time (s)\",\"Acceleration x (m/s^2)\",\"Acceleration y (m/s^2)\",\
                    \"Acceleration z (m/s^2)\"\n"
        .to_owned();
    for row in 0..1000 {
        writeln!(rows, "{},0.{},1.5,9.6", f64::from(row) / 50.0, row % 7).unwrap();
    }
    study.write("study/P01/Acceleration with g 2024-03-05 09-00-00/Raw Data.csv", rows);
    assert_always_reviewed(&study, 0, "2024-03-05", "was taken as its start");
}

#[test]
fn too_many_clock_steps_need_review() {
    // Every 10 s the clock is set back by 4 s, and other samples follow.
    let time = |row: u32| 1_709_629_200.0 + f64::from(row) / 25.0 - f64::from(row / 250) * 4.0;
    let study = stamped((0..250 * 120).map(time));
    assert_always_reviewed(&study, 1, "2024-03-05", "steps 100 times or more");
}

#[test]
fn an_unlikely_rate_needs_review() {
    let study = stamped((0..600).map(|row| 1_709_629_200.0 + f64::from(row)));
    assert_always_reviewed(&study, 0, "2024-03-05", "where acc is sampled at a rate of");
}

#[test]
fn rows_that_were_only_out_of_order_need_none() {
    let rows = (0..400).chain(500..600).chain(400..500).chain(600..1000);
    let study = stamped(rows.map(|row| 1_709_629_200.0 + f64::from(row) / 50.0));
    study.run(&[]).exits(0).says("No day needs review.");
    assert!(study.read("out/P01/2024-03-05.json").contains("rows_reordered"));
}
