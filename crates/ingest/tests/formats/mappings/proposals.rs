//! A proposed mapping reads the table that it was proposed for.

use instep_ingest::discover;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{parse, read_with};
use crate::apps::walking_without_gravity;
use crate::support::{Everything, Folder, START_NS};

const GUESSED: &str = "mapping_warning";

/// Reads 40 rows under `header` through the mapping that is proposed for them.
fn round_trip(name: &str, header: &str, row: impl Fn(u64) -> String) -> Everything {
    round_trip_of(40, name, header, row)
}

fn round_trip_of(rows: u64, name: &str, header: &str, row: impl Fn(u64) -> String) -> Everything {
    let folder = Folder::empty();
    folder
        .write(name, format!("{header}\n{}", (0..rows).map(|n| row(n) + "\n").collect::<String>()));
    let toml = &discover(&folder.path("")).proposals[0].toml;
    let all = read_with(&folder, &parse(toml));
    assert_eq!(all.recordings.len(), 1, "{toml}{:?}", all.findings);
    all
}

#[track_caller]
fn assert_guesses(all: &Everything, guesses: &[&str]) {
    let message = &all.finding(GUESSED).message;
    guesses.iter().for_each(|guess| assert!(message.contains(guess), "{guess}: {message}"));
}

#[test]
fn names_tell_the_streams_and_devices() {
    let all = round_trip(
        "s01.csv",
        "AccZ,AccY,AccX,gx (dps),gy (dps),gz (dps),Timestamp,latitude",
        |n| format!("1,0.5,0,0,0,90,{},52.1", 1_700_000_000_000 + 20 * n),
    );
    assert_eq!((all.names(), all.problems()), (vec!["logger/acc", "logger/gyro"], vec![GUESSED]));
    assert_guesses(
        &all,
        &["unit of the times is ms", "from 1970 in UTC", "gravity", "unit is g", "sign"],
    );
    assert_eq!(all.times("logger/acc")[1], 20_000_000);
    assert_eq!(all.samples("logger/acc").values()[..3], [0.0, 4.903_325, 9.806_65]);

    let all =
        round_trip("p1.csv", "sample,hip_x,hip_y,hip_z,left_arm_x,left_arm_y,left_arm_z", |n| {
            format!("{n},0,1,9.7,1,0,9.7")
        });
    assert_eq!(all.names(), ["hip/acc", "left_arm/acc"]);
    assert!(all.finding("mapping_warning").message.contains("the rate"));
}

#[test]
fn sides_mixed_rows_and_written_times_are_found() {
    let all = round_trip("soles.csv", "date;time;foot;pressure 1 [kPa];pressure 2 [kPa]", |n| {
        format!("14.11.2023;23:13:20,{n:02};{};1,5;2,5", ["LEFT", "RIGHT"][n as usize % 2])
    });
    assert_eq!(
        (all.times("moticon_right/pressure")[0], all.problems()),
        (10_000_000, vec![GUESSED])
    );
    assert_guesses(&all, &["time zone"]);

    let all = round_trip("log.txt", "t\ttype\tx\ty\tz", |n| {
        format!("{}\t{}\t0\t1\t9.7", 1_700_000_000_000 + 10 * n, ["ACC", "GYRO"][n as usize % 2])
    });
    assert_eq!(all.samples("logger/gyro").len(), 20);
}

#[test]
fn gravity_and_the_name_make_up_for_a_missing_header() {
    let all = round_trip("u1_1700000000000.csv", "", |n| {
        format!("{},0.5,1,9.7,{n}", 2_461_035_888_559 + 10_000_000 * n)
    });
    assert_eq!(all.times("logger/acc")[..2], [0, 10_000_000]);
    let all = round_trip("S01.txt", "", |n| format!("{} 40 29 -960 990 5 5 0", 15 + 16 * n));
    assert_eq!(all.names(), ["logger/acc", "sensor_2/acc"]);
    assert_eq!(all.times("logger/acc")[0] + START_NS, 15_000_000);
}

#[test]
fn acceleration_without_gravity_is_not_taken_for_g() {
    for header in ["t,ax,ay,az", "t,acc x (m/s2),acc y (m/s2),acc z (m/s2)"] {
        let all = round_trip_of(1000, "a.csv", header, |n| {
            format!("{},{}", 1_700_000_000_000 + 4 * n, walking_without_gravity(n as f64 / 250.0))
        });
        assert_eq!((all.names(), all.problems()), (vec!["logger/linear_acc"], vec![GUESSED]));
        assert_eq!(all.samples("logger/linear_acc").values()[..3], [0.0, 0.8, 0.0]);
        assert_guesses(&all, &["no gravity", "sign"]);
    }
}

#[test]
fn other_epochs_and_coarse_times_are_found() {
    let check = |header: &str, time: &dyn Fn(u64) -> String, guesses: &[&str]| {
        let all = round_trip_of(200, "a.csv", header, |n| format!("{};0;1;9.7", time(n)));
        assert_eq!(all.times("logger/acc")[..2], [0, 20_000_000], "{header}");
        assert_guesses(&all, guesses);
    };
    let days = |n: u64| format!("{:.10}", 45_244.0 + (83_600.0 + n as f64 / 50.0) / 86_400.0);
    check("time;ax;ay;az", &days, &["Excel", "time zone"]);
    let polar = |n: u64| (753_315_200_000_000_000 + 20_000_000 * n).to_string();
    check("sensor timestamp [ns];ax;ay;az", &polar, &["from 2000"]);
    let never_set = |n: u64| {
        let phone = format!("2023-11-14T23:13:{}.{:03}", 20 + n / 50, n % 50 / 10 * 200);
        format!("{phone};{}", 599_616_000_000_000_000 + 20_000_000 * n)
    };
    check("Phone timestamp;sensor timestamp [ns];ax;ay;az", &never_set, &["is the start", "zone"]);
    check("t;ax;ay;az", &|n| (1_700_000_000 + n / 50).to_string(), &["from 1970"]);
    let title = "Download Date 22/11/2023\nStart Time 23:13:20\nStart Date 14/11/2023\nt;ax;ay;az";
    check(title, &|n| (20 * n).to_string(), &["above the table", "time zone"]);

    let twelve = |n| format!("11:13:20.{n:02},0,1,9.7");
    let all = round_trip("a_20231114_231320.csv", "time,ax,ay,az", twelve);
    assert_eq!(all.times("logger/acc")[..2], [0, 10_000_000]);
    assert_guesses(&all, &["24 hours", "file's name"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_names_give_a_mapping_that_reads_every_row(
        names in prop::collection::vec("(acc|gyro|temp|time|left|[xyz]|[ _.*{}|'\\\\é#]|\\(g\\)|1){1,4}", 5),
        file in "[a-z0-9{} é]{1,12}",
    ) {
        let header = format!("when,{}", names.join(","));
        let all = round_trip(&format!("a{file}.csv"), &header, |n| {
            format!("{},0.5,1,9.7,{},2", 1_700_000_000_000 + 20 * n, n % 3)
        });
        prop_assert!(all.streams.values().all(|(_, samples)| samples.len() == 40));
    }
}
