//! Times and starts.

use super::{ACC, parse, read, read_table, read_times};
use crate::apps::times_ms;
use crate::support::{Everything, Folder, zip};

const DAY_MS: f64 = 86_400_000.0;

#[test]
fn every_way_of_telling_the_time_agrees() {
    let start = "start = { at = '2023-11-14 23:13:20' }";
    for (times, time, more) in [
        (["1700000000", "1700000000,02"], "", ""),
        (["1700000000000", "1700000000020"], "", ""),
        (["1.7E15", "1700000000020000"], "", ""),
        (["1700000000000000000", "1700000000020000000"], "", ""),
        (["2023-11-14 23:13:20", "2023-11-14 23:13:20.02"], "", ""),
        (["2023-11-14T22:13:20Z", "2023-11-14T23:13:20.020+01:00"], "", ""),
        (["2023-11-14 22:13:20", "2023-11-14 22:13:20.02"], "", "timezone = 'UTC'"),
        (["11/14/2023 11:13:20 PM", "11/14/2023 11:13:20.02 PM"], "", ""),
        (["14-Nov-2023 23:13:20.000", "14-Nov-2023 23:13:20.020"], "", ""),
        (["14Nov23 231320.0", "14Nov23 231320.02"], ", format = '%d%b%y %H%M%S.%f'", ""),
        (["0", "20"], "", start),
        (["0", "0.02"], "", start),
        // As milliseconds, this would be a date in 2047.
        (["2461035888559", "2461055888559"], ", since = 'boot'", start),
        (["700", "701"], ", rate_hz = 50, since = 'boot'", start),
        (["00:00:00.000", "00:00:00.020"], "", start),
        (["23:13:20.000", "23:13:20.020"], "", "start = { at = '2023-11-14' }"),
        (["0 days 00:00:00", "0 days 00:00:00.020000"], "", start),
        (["1970-01-01 00:00:00", "1970-01-01 00:00:00.02"], "", start),
        (["2000-01-01 07:00:00", "2000-01-01 07:00:00.02"], ", since = 'boot'", start),
    ] {
        let all = read_times(&times, &format!("time = {{ column = 't'{time} }}\n{more}"));
        assert_eq!((times_ms(&all, "d/acc"), all.problems()), (vec![0., 20.], vec![]), "{times:?}");
    }
    let two = "date,time,x,y,z\n14.11.2023,23:13:20.5,0,1,9\n";
    let all = read_table(two, &format!("time = {{ column = ['date', 'time'] }}\n{ACC}"));
    assert_eq!(times_ms(&all, "d/acc"), [500.]);
}

#[test]
fn what_the_times_do_not_tell_is_not_guessed() {
    let (time, start) = ("time = { column = 't' }", "start = { at = 1700000000 }");
    for (times, more, code) in [
        (["1", "2"], start, "unknown_time_unit"),
        (["2461035888559", "2461055888559"], "", "unlikely_date"),
        (["23:13:20", "23:13:21"], "", "no_start"),
        (["14/11/2023 23:13", "14/11/2023 23:13"], "", "unreadable_times"),
        (["03/04/2024 10:00:00", "03/04/2024 10:00:01"], "", "ambiguous_date"),
    ] {
        assert_eq!(read_times(&times, &format!("{time}\n{more}")).problems(), [code]);
    }
}

#[test]
fn the_next_day_tells_the_day_from_the_month() {
    let time = "time = { column = 't' }";
    for next in ["12/11/2023", "11/12/2023"] {
        let all = read_times(&["11/11/2023 23:13:20", &format!("{next} 23:13:20")], time);
        assert_eq!(times_ms(&all, "d/acc"), [-3. * DAY_MS, -2. * DAY_MS]);
        all.finding("date_order_inferred");
    }
    let folder = Folder::empty();
    folder.write("a.csv", "t,x,y,z\n11/13/2023 23:13:20,0,1,9\n");
    folder.write("b.csv", "t,x,y,z\n11/12/2023 23:13:20,0,1,9\n");
    assert_eq!(
        times_ms(&read(&folder, &format!("{time}\n{ACC}")), "d/acc"),
        [-2. * DAY_MS, -DAY_MS]
    );
}

#[test]
fn times_of_day_run_on_through_midnight_and_the_repeated_hour() {
    let times =
        ["23:59:59", "00:00:00", "01:59:59", "02:00:00", "02:59:59", "02:00:00", "03:00:00"];
    let all = read_times(&times, "time = { column = 't' }\nstart = { at = '2024-10-26' }");
    let times = times_ms(&all, "d/acc");
    let steps: Vec<f64> = times.windows(2).map(|pair| (pair[1] - pair[0]) / 1e3).collect();
    assert_eq!((steps, all.problems()), (vec![1., 7199., 1., 3599., 1., 3600.], vec![]));
}

#[test]
fn times_of_day_find_their_day_after_a_night_off_and_a_late_row() {
    let keys = "time = { column = 't' }\nstart = { at = '2023-11-14' }";
    let all = read_times(&["23:13:20", "13:13:20"], keys);
    assert_eq!(times_ms(&all, "d/acc"), [0., 14. * 3.6e6]);
    assert_eq!(all.problems(), ["next_day_assumed"]);
    let all = read_times(&["23:59:58", "00:00:00", "23:59:59", "00:00:01"], keys);
    assert_eq!(times_ms(&all, "d/acc"), [2_798_000., 2_800_000., 2_799_000., 2_801_000.]);
    assert_eq!(all.problems(), [""; 0]);
}

#[test]
fn a_zipped_table_finds_a_start_above_the_patients_folder() {
    let (folder, table) = (Folder::empty(), ("a.csv".to_owned(), b"x,y,z\n0,1,9\n".to_vec()));
    folder.write("P1/week.zip", zip([table])).write("start.txt", "14 Nov 2023 - 23:13:20");
    let keys = "device = 'd'\ntime = { rate_hz = 50 }\nstart = { file = '../../start.txt' }";
    let mappings = parse(&format!("[[mapping]]\n{keys}\n{ACC}"));
    let all = Everything::mapped(&folder.path("P1"), Some(chrono_tz::Europe::Amsterdam), &mappings);
    assert_eq!((times_ms(&all, "d/acc"), all.problems()), (vec![0.], vec![]));
}

#[test]
fn the_start_can_be_anywhere() {
    let read = |name: &str, title: &str, other: (&str, &str), start: &str| {
        let folder = Folder::empty();
        folder.write(name, format!("{title}x,y,z\n0,1,9\n0,1,9\n")).write(other.0, other.1);
        read(
            &folder,
            &format!(
                "files = '{{sensor}}.csv'\ntime = {{ rate_hz = 50 }}\nstart = {{ {start} }}\n{ACC}"
            ),
        )
    };
    let none = ("readme.md", "");
    let list = "patient;sensor;start\nP1;eda;11/02/2023 09:00\nP2;acc;11/01/2023 09:00\nP1;acc;11/14/2023 23:13:20\n";
    let in_list = "file = '../starts.csv', column = 'start', where = { patient = '{folder}', sensor = '{sensor}' }";
    for (name, title, other, start) in [
        ("P01_20231114_231320.csv", "", none, "in_name = true"),
        ("2023-11-14T22-13-20Z/a.csv", "", none, "in_name = true"),
        ("u1_1700000000000.csv", "", none, "in_name = true"),
        ("1 14-11-23 23h13m20.csv", "", none, "in_name = true, format = '%d-%m-%y %Hh%Mm%S'"),
        (
            "a.csv",
            "# Made: 2020-01-01 10:00\n# START: 14.11.2023 23:13:20\n",
            none,
            "after = 'Start'",
        ),
        ("a.csv", "", ("A_start.csv", "start\n1700000000.0\n"), "file = '{stem}_start.csv'"),
        (
            "a.csv",
            "",
            ("i.json", "{\"end\": 1700000099000, \"start\": 1700000000000}"),
            "file = 'i.json', after = 'start'",
        ),
        ("P1/acc.csv", "", ("starts.csv", list), in_list),
    ] {
        let all = read(name, title, other, start);
        assert_eq!((times_ms(&all, "d/acc"), all.problems()), (vec![0., 20.], vec![]), "{start}");
    }
    for (text, code) in [
        ("03/04/2024 10:00", "ambiguous_date"),
        ("2024-03-04 10:00\n2024-03-05 10:00", "bad_start"),
        ("soon", "no_start"),
    ] {
        assert_eq!(read("a.csv", "", ("s.txt", text), "file = 's.txt'").problems(), [code]);
    }
    assert_eq!(read("a.csv", "", none, "file = 's.txt'").problems(), ["no_start"]);
    assert_eq!(read("P3/acc.csv", "", ("starts.csv", list), in_list).problems(), ["no_start"]);
}
