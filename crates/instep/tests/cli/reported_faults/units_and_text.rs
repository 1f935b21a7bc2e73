//! Units, signs and lines that a reader did not expect.

use super::{add_fixture, fixture, inspect, times, tone, write_phone};
use crate::study::Study;

const PHONE: &str = "study/P01/phone/TotalAcceleration.csv";

#[test]
fn g_is_not_taken_for_metres_per_second_squared() {
    let study = Study::new();
    // The mean of z in each fixture, in g.
    for (name, z) in [("radar", 0.5), ("moticon", 1.0), ("unisens", 0.5), ("e4", 19.0 / 192.0)] {
        add_fixture(&study, name, name);
        let streams = inspect(&study, name)["streams"].take();
        let acc = streams.as_array().unwrap().iter().find(|s| s["stream"] == "acc").unwrap();
        assert_eq!(acc["unit"], "m/s²");
        assert!((acc["mean"][2].as_f64().unwrap() - z * 9.806_65).abs() < 1e-5, "{name}: {acc}");
    }
}

#[test]
fn values_in_g_under_a_format_of_metres_per_second_squared_are_called_out() {
    let study = Study::new();
    write_phone(&study, times(0.0, 10.0, 50.0).map(|time_s| (time_s, tone(2.0, time_s) / 10.0)));
    study.write(PHONE, study.read(PHONE).replace(",9.8", ",1.0").replace(",9.7", ",0.9"));
    study.run(&[]).exits(0).complains("in g but marked as m/s²");
}

#[test]
fn a_unicode_minus_is_a_minus() {
    let study = Study::new();
    write_phone(&study, times(0.0, 2.0, 50.0).map(|time_s| (time_s, tone(2.0, time_s) - 0.5)));
    let plain = inspect(&study, "P01");
    study.write(PHONE, study.read(PHONE).replace('-', "−"));
    assert_eq!(inspect(&study, "P01"), plain);
    assert!((plain["streams"][0]["mean"][0].as_f64().unwrap() + 0.5).abs() < 1e-4);
}

#[test]
fn an_unknown_header_line_is_passed_over() {
    let study = Study::new();
    for (name, file, before) in [
        ("moticon", "walk.txt", "# Duration"),
        ("e4", "EDA.csv", "1700000000"),
        ("sensor_logger", "Gyroscope.csv", "time"),
    ] {
        add_fixture(&study, name, name);
        let plain = inspect(&study, name);
        let more = format!("# Firmware: 9.9, beta\nsomething new\n{before}");
        let text = fixture(&format!("{name}/{file}")).replacen(before, &more, 1);
        study.write(&format!("study/{name}/{file}"), text);
        assert_eq!(inspect(&study, name), plain, "{name}");
    }
}
