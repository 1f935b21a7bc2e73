//! The mapping language, on tables that the tests write.

mod binary;
mod counters;
mod epochs;
mod half_days;
mod proposals;
mod starts;
mod times;
mod units;
mod whole_seconds;

use chrono_tz::Tz;
use instep_ingest::{Mapping, Mappings};
use instep_model::Timing;
use proptest::prelude::ProptestConfig;
use proptest::test_runner::RngSeed;

use crate::apps::times_ms;
use crate::support::{Everything, Folder, G};

/// A stream for the three columns `x`, `y` and `z`.
const ACC: &str = "stream = [{ name = 'acc', columns = ['x', 'y', 'z'], unit = 'm/s2' }]";

fn parse(toml: &str) -> Mappings {
    #[derive(serde::Deserialize)]
    struct Study {
        mapping: Vec<Mapping>,
    }
    Mappings::new(toml::from_str::<Study>(toml).unwrap().mapping).unwrap()
}

/// Reads a folder through a mapping with these keys, for the device `d`.
fn read(folder: &Folder, keys: &str) -> Everything {
    read_with(folder, &parse(&format!("[[mapping]]\ndevice = 'd'\n{keys}")))
}

fn read_with(folder: &Folder, mappings: &Mappings) -> Everything {
    Everything::mapped(&folder.path(""), Some(Tz::Europe__Amsterdam), mappings)
}

fn read_table(text: &str, keys: &str) -> Everything {
    read(Folder::empty().write("a.csv", text), keys)
}

/// Reads a row for each of the `times`, whose `x` is the row's number in thousandths.
fn read_times(times: &[impl AsRef<str>], keys: &str) -> Everything {
    let row =
        |(number, time): (usize, &_)| format!("{};{number}e-3;1;9\n", AsRef::<str>::as_ref(time));
    let rows: String = times.iter().enumerate().map(row).collect();
    read_table(&format!("t;x;y;z\n{rows}"), &format!("{keys}\n{ACC}"))
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() }
}

#[test]
fn rows_may_end_in_a_separator_and_must_fill_their_header() {
    let keys = format!("time = {{ column = 't', unit = 's' }}\n{ACC}");
    for delimiter in [",", ";", "\t", " "] {
        let table = |names: &str, end: &str| {
            let rows = format!("{names}\n1700000000,1,2,9\n1700000000.02,1,2,10\n");
            read_table(&rows.replace(',', delimiter).replace('\n', end), &keys)
        };
        for end in [";\n", ",\r\n", " |\n"] {
            table("t,x,y,z", end).assert_values("d/acc", 1.0, &[1.0, 2.0, 9.0, 1.0, 2.0, 10.0]);
        }
        let short = table("t,x,y,z,temp", "\n");
        assert_eq!((short.names(), short.problems()), (vec![], vec!["wrong_columns"]));
    }
}

#[test]
fn columns_by_number_take_any_delimiter_and_header() {
    let keys = "files = '*.csv'\ntime = { column = 1, unit = 'ms' }\nstart = { at = 1700000000 }\n\
                stream = [{ name = 'acc', columns = '2..4', unit = 'mg' }]";
    for text in [
        "15 40 29 -960 0\n31 70 49 -950 0\n",
        "  15   40 29  -960 0 \n  31   70 49  -950 0 \n",
        "Run 2\nt,a,b,c,label\n15,40,29,-960,0\n31,70,49,-950,0\n",
        "# t a b c label\n15 40 29,0 -960 0\n31 70 49,00 -950 0\n",
        "t;a;b;c;label\nms;mg;mg;mg;-\n15;40;29;-960;0\n31;70;49;-950;0\n",
        "0,1,2,3,4\n15,40,29,-960,0\n31,70,49,-950,0\n",
    ] {
        let all = read_table(text, keys);
        assert_eq!((times_ms(&all, "d/acc"), all.problems()), (vec![15., 31.], vec![]), "{text}");
        all.assert_values("d/acc", G / 1000.0, &[40., 29., -960., 70., 49., -950.]);
    }
    let odd = read_table("15:40:29:-960\n31:70:49:-950\n", &format!("delimiter = ':'\n{keys}"));
    assert_eq!(times_ms(&odd, "d/acc"), [15., 31.]);
    let damaged = read_table("15,40,#REF!,-960\n31,70,49,-950\n", keys);
    assert_eq!((damaged.samples("d/acc").len(), damaged.problems()), (2, vec!["unreadable_cells"]));
    let titled = read_table("7,7,7,7\n15,40,29,-960\n", &format!("skip_lines = 1\n{keys}"));
    assert_eq!(times_ms(&titled, "d/acc"), [15.]);
}

#[test]
fn a_side_column_makes_two_devices_and_strays_are_counted() {
    let keys = "time = { column = 't', unit = 'ms' }\nside = { column = 'side' }\n\
                stream = [{ name = 'pressure', columns = 'p{01..02}', unit = 'kPa' },\n\
                { name = 'temp', columns = 'temp', unit = 'degC', optional = true }]";
    for [left, right] in [["LEFT", "Right"], ["0.0", "1.0"], ["\"L\"", " r"]] {
        let rows = format!(
            "1700000000000,{left},10,20\n1700000000001,{right},30,40\n\
                            1700000000010,both,1,1\n1700000000020,{left},50,60\n"
        );
        let all = read_table(&format!("t,side,P01,P02\n{rows}"), keys);
        assert_eq!(times_ms(&all, "d_left/pressure"), [0., 20.]);
        all.assert_values("d_right/pressure", 0.1, &[30., 40.]);
        assert_eq!((all.problems(), all.recordings.len()), (vec!["unknown_side"], 1));
    }
}

#[test]
fn rows_of_other_signals_are_passed_over_in_silence() {
    let text = "ACC,1700000000.0,1,2,9\nGPS,soon,north,east,1,2,3,4\nHR,1700000000.5,61\nacc,1700000001.0,2,3,9\n";
    let keys = "files = 'a.csv'\ntime = { column = 2 }\n\
                stream = [{ name = 'acc', columns = '3..5', where = { 1 = 'acc' } },\n\
                { name = 'hr', columns = 3, where = { 1 = ['hr', 'pulse'] }, device = 'strap' }]";
    let all = read_table(text, &keys.replace("column = 2", "column = 2, unit = 's'"));
    assert_eq!((times_ms(&all, "d/acc"), all.problems()), (vec![0., 1000.], vec![]));
    all.assert_values("strap/hr", 1.0, &[61.]);
    let mistyped = read_table(text, &keys.replace("'hr', 'pulse'", "'heart'"));
    assert_eq!(mistyped.problems(), ["empty_stream"]);
}

#[test]
fn units_come_from_the_mapping_then_the_header_then_gravity() {
    let read = |header: &str, z: f64, stream: &str| {
        let text = format!("t,{header}\n1700000000,0,0,0\n1700000000.01,0,0,{z}\n");
        let keys = format!(
            "time = {{ column = 't' }}\n[[mapping.stream]]\ncolumns = ['x', 'y', 'z']\n{stream}"
        );
        read_table(&text, &keys)
    };
    let (acc, zeros) = ("name = 'acc'", [0.0; 5]);
    for (z, factor, unit) in [(1.25, G, "in g"), (9.5, 1.0, "in m/s2"), (990.0, G / 1e3, "in mg")] {
        let all = read("x,y,z", z, acc);
        all.assert_values("d/acc", factor, &[&zeros[..], &[z]].concat());
        assert!(all.finding("unit_inferred").message.contains(unit));
    }
    assert_eq!(read("x,y,z", 64.0, acc).problems(), ["unknown_unit"]);
    let counts = read("x,y,z", 64.0, "name = 'acc'\nunit = 'g'\nscale = 0.015625");
    counts.assert_values("d/acc", G, &[&zeros[..], &[1.0]].concat());
    assert_eq!(read("x,y,z", 990.0, "name = 'acc'\nunit = 'g'").problems(), ["unlikely_gravity"]);

    let (gyro, header) = ("name = 'gyro'", "X [°/s],Y [°/s],Z [°/s]");
    read(header, 90.0, gyro).assert_values(
        "d/gyro",
        1f64.to_radians(),
        &[&zeros[..], &[90.]].concat(),
    );
    for unit in ["deg/sec", "Degrees/s"] {
        let all = read(&header.replace("°/s", unit), 90.0, gyro);
        assert_eq!(all.content(), read(header, 90.0, gyro).content(), "{unit}");
    }
    assert_eq!(read("x,y,z", 1.0, gyro).problems(), ["unknown_unit"]);
    assert_eq!(read(header, 1.0, "name = 'gyro'\nunit = 'rad/s'").problems(), ["units_disagree"]);
}

#[test]
fn each_change_of_label_is_a_marker() {
    let text = "t,x,y,z,label\n1700000000,0,1,9,sit\n1700000001,0,1,9,sit\n1700000002,0,1,9,\"up, fast\"\n";
    let all = read_table(
        text,
        &format!("time = {{ column = 't', unit = 's' }}\nmarkers = 'label'\n{ACC}"),
    );
    assert_eq!(all.events("d/markers"), [(0, None, "sit"), (2000, None, "up, fast")]);
}

#[test]
fn a_label_that_comes_again_after_rows_without_one_is_a_marker_on_its_own_day() {
    let rows = [("23:13:20", "tap"), ("23:13:21", "tap"), ("23:13:22", ""), ("23:13:23", "tap")];
    let later = [("23:59:59", ""), ("00:00:00", ""), ("23:13:00", ""), ("23:13:24", "tap")];
    let rows = rows.iter().chain(&later).map(|(time, label)| format!("{time},0,1,9,{label}\n"));
    let keys = "time = { column = 't' }\nstart = { at = '2023-11-14' }\nmarkers = 'label'";
    let all = read_table(
        &format!("t,x,y,z,label\n{}", rows.collect::<String>()),
        &format!("{keys}\n{ACC}"),
    );
    let expected = [0, 3000, 86_404_000].map(|ms| (ms, None, "tap"));
    assert_eq!((all.events("d/markers"), all.problems()), (expected.to_vec(), vec![]));
}

#[test]
fn the_files_of_one_clock_are_one_recording() {
    let folder = Folder::empty();
    for (day, start) in [(1, 1_700_000_000), (2, 1_700_086_400)] {
        folder.write(&format!("acc/{day}_{start}.csv"), "x,y,z\n0,1,9\n,,NaN\n0,1,9\n");
        folder.write(&format!("gyro/{day}_{}.csv", start + 1), "x,y,z\n0,1,2\n");
    }
    let mapping = |sensor: &str, unit: &str, more: &str| {
        format!(
            "[[mapping]]\nfiles = '{sensor}/*'\ndevice = 'd'\ntime = {{ rate_hz = 4 }}\n{more}\n\
             start = {{ in_name = true }}\nstream = [{{ name = '{sensor}', columns = ['x', 'y', 'z'], unit = '{unit}' }}]\n"
        )
    };
    let read = |more: &str| {
        read_with(
            &folder,
            &parse(&(mapping("acc", "m/s2", more) + &mapping("gyro", "rad/s", more))),
        )
    };
    let files = |more| read(more).recordings.iter().map(|r| r.files.len()).collect::<Vec<_>>();
    assert_eq!(files(""), [2, 2]);
    assert_eq!(files("recording_per = 'device'"), [4]);
    assert_eq!(files("recording_per = 'file'"), [1; 4]);
    assert_eq!(times_ms(&read(""), "d/acc")[..4], [0., 250., 500., 86_400_000.]);
    assert_eq!(read("").streams["d/acc"].0.timing, Timing::Counted { rate_hz: 4.0 });
}

#[test]
fn a_table_that_does_not_fit_is_told_why_and_others_can_be_ignored() {
    let folder = Folder::of("e4");
    folder.write("a.csv", "t,ax,y,z\n1,2,3,4\n2,2,3,4\n").write("diary.csv", "a,b\n1,2\n3,4\n");
    let keys = format!(
        "files = '*'\ntime = {{ column = 't' }}\n{ACC}\n[[mapping]]\nfiles = 'diary.csv'\nignore = true"
    );
    let all = read(&folder, &keys);
    assert_eq!((all.problems(), all.recordings.len()), (vec!["mapping_does_not_fit"], 1));
    let message = &all.finding("mapping_does_not_fit").message;
    assert!(message.contains("no column `x`") && message.contains("`t,ax,y,z`"), "{message}");
    assert!(all.finding("ignored_tables").message.contains("diary.csv"));
}
