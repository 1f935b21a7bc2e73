//! Rows that end in a separator, and tables whose rows do not fill their header.

use instep_model::Severity;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Everything, Folder, START_NS};

const NAMES: &str = "time,seconds_elapsed,z,y,x";

fn read_phone(names: &str, rows: &str) -> Everything {
    Folder::empty().write("Gyroscope.csv", format!("{names}\n{rows}")).read()
}

/// The time of a row at 50 Hz.
fn time_of(row: usize) -> i64 {
    START_NS + row as i64 * 20_000_000
}

#[track_caller]
fn assert_refused(all: &Everything, stream: &str) {
    assert_eq!(all.problems(), ["wrong_columns"]);
    assert_eq!(all.finding("wrong_columns").severity, Severity::Error);
    assert!(!all.names().contains(&stream));
}

#[test]
fn lines_that_end_in_any_separator_read_the_same() {
    for (fixture, file, header_lines) in [
        ("e4", "ACC.csv", 2),
        ("e4", "EDA.csv", 2),
        ("e4", "IBI.csv", 1),
        ("sensor_logger", "TotalAcceleration.csv", 1),
        ("radar", "android_phone_gyroscope/20231114_2200.csv", 1),
        ("beiwe", "gyro/2023-11-14 22_00_00.csv", 1),
        ("moticon", "walk.txt", 0),
        ("unisens", "acc.csv", 0),
    ] {
        let folder = Folder::of(fixture);
        let (text, expected) = (folder.text(file), folder.read().content());
        for end in [";", ",", "\t", "|", ";;;", " ; ", ",;", ";\r"] {
            for untouched in [0, header_lines] {
                let ended = text.lines().enumerate().map(|(index, line)| {
                    let is_left = index < untouched || line.starts_with("# S");
                    format!("{line}{}\n", if is_left { "" } else { end })
                });
                let all = folder.write(file, ended.collect::<String>()).read();
                let case = format!("{file}, {end:?}, from line {untouched}");
                assert_eq!((all.content(), all.problems()), (expected.clone(), vec![]), "{case}");
            }
        }
    }
}

#[test]
fn a_spreadsheet_may_have_put_the_semicolon_in_quotes() {
    for delimiter in [",", ";"] {
        let names = "time,seconds_elapsed,z,y,\"x;\"".replace(',', delimiter);
        let all =
            read_phone(&names, &format!("{START_NS},0,3,2,\"1.5;\"\n").replace(',', delimiter));
        all.assert_values("android/gyro", 1.0, &[1.5, 2.0, 3.0]);
        assert_eq!(all.problems(), [""; 0]);
    }
}

#[test]
fn one_column_with_decimal_commas_may_end_in_a_semicolon() {
    let all = Folder::empty().write("EDA.csv", "1700000000,0;\n4,0;\n1,5;\n2,25;\n").read();
    all.assert_values("empatica/eda", 1.0, &[1.5, 2.25]);
}

#[test]
fn a_table_whose_every_row_is_short_is_refused() {
    let all = read_phone(NAMES, "\n1,3,2,1\n2,3,2,1\n");
    assert_refused(&all, "android/gyro");
    let finding = all.finding("wrong_columns");
    assert_eq!(finding.line, Some(3));
    assert!(
        finding
            .message
            .contains(&format!("fills 4 of the columns, where its header has 5: `{NAMES}`"))
    );

    // Here the rows reach every column that is read.
    let wider = read_phone(&format!("{NAMES},bias"), "1,3,2,1,9\n2,3,2,1,9\n");
    assert_refused(&wider, "android/gyro");
    // A spreadsheet has padded these, or their writer ends each row in a comma.
    assert_refused(&read_phone(NAMES, "1,3,2,1,\n2,3,2,1,\n"), "android/gyro");
    let twice = format!("1,3,2,1\n{NAMES}\n2,3,2,1\n");
    assert_refused(&read_phone(NAMES, &twice), "android/gyro");

    let e4 = "1700000000,1700000000,1700000000\n32,32,32\n1,2\n3,4\n";
    assert_refused(&Folder::empty().write("ACC.csv", e4).read(), "empatica/acc");
    assert_refused(&Folder::of("unisens").write("acc.csv", "1;2\n3;4\n").read(), "movisens/acc");
}

#[test]
fn insole_rows_that_lack_a_column_are_refused_though_unread_columns_follow() {
    let folder = Folder::of("moticon");
    let lines = folder.text("walk.txt");
    let lines = lines.lines().map(|line| {
        let mut cells: Vec<&str> = line.split('\t').collect();
        if !line.starts_with('#') {
            cells.remove(3);
        }
        cells.join("\t") + "\n"
    });
    assert_refused(&folder.write("walk.txt", lines.collect::<String>()).read(), "moticon_left/acc");
}

#[test]
fn empty_columns_at_the_end_are_no_fault() {
    for (names, end) in
        [(",", ""), (";", ""), (",event,Event label", ""), (",notes", ","), (",bias", ",")]
    {
        let all = read_phone(&format!("{NAMES}{names}"), &format!("{START_NS},0,3,2,1{end}\n"));
        all.assert_values("android/gyro", 1.0, &[1.0, 2.0, 3.0]);
        assert_eq!(all.problems(), [""; 0], "{names}");
    }
    let start = "# Start timestamp: 1700000000000\n";
    let names = "# time\tleft total force[N]\tright total force[N]\tleft steps[]\n";
    let one_foot = Folder::empty().write("a.txt", format!("{start}{names}0.01\t5\t\t\n")).read();
    assert_eq!((one_foot.names(), one_foot.problems()), (vec!["moticon_left/force"], vec![]));
}

#[test]
fn short_rows_wait_for_a_whole_one_but_not_for_ever() {
    let padding = "0".repeat(1000);
    let read = |short: usize| {
        let rows: String =
            (1..=short).map(|row| format!("{},{padding},3,2\n", time_of(row))).collect();
        read_phone(NAMES, &format!("{rows}{},0,3,2,1\n", time_of(short + 1)))
    };
    let all = read(3000);
    assert_eq!(all.problems(), ["short_rows"]);
    assert!(
        all.samples("android/gyro")
            .times()
            .iter()
            .map(|time| time.nanos())
            .eq((1..=3001).map(time_of))
    );
    let all = read(18_000);
    assert_refused(&all, "android/gyro");
    assert!(all.finding("wrong_columns").message.contains("first 16 MB"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn whatever_separators_rows_end_in_their_values_are_kept(
        rows in prop::collection::vec((-999..999_i32, "[;,|\t ]{0,3}"), 1..40),
        delimiter in "[;,|\t]",
    ) {
        let line = |(row, (x, end)): (usize, &(i32, String))| {
            format!("{},0,3,2,{x}.5", time_of(row)).replace(',', &delimiter) + end + "\n"
        };
        let text: String = rows.iter().enumerate().map(line).collect();
        let all = read_phone(&NAMES.replace(',', &delimiter), &text);
        let value = |x: i32| f64::from(x) + if x < 0 { -0.5 } else { 0.5 };
        let expected: Vec<f64> = rows.iter().flat_map(|(x, _)| [value(*x), 2.0, 3.0]).collect();
        all.assert_values("android/gyro", 1.0, &expected);
        prop_assert_eq!(all.problems(), [""; 0]);
    }
}
