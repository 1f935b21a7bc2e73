//! Starts whose date and time of day stand apart, or that have no time of day.

use instep_model::ClockKind;

use super::{ACC, read};
use crate::apps::times_ms;
use crate::support::{Everything, Folder};

fn read_start(files: &[(&str, &str)], start: &str) -> Everything {
    let folder = Folder::empty();
    files.iter().for_each(|(name, text)| _ = folder.write(name, text));
    let keys = "files = 'a*.csv'\nclock = 'phone'\ntime = { rate_hz = 50 }";
    read(&folder, &format!("{keys}\nstart = {{ {start} }}\n{ACC}"))
}

fn read_titled(title: &str, start: &str) -> Everything {
    read_start(&[("a.csv", &format!("{title}\nx,y,z\n0,1,9\n0,1,9\n"))], start)
}

#[track_caller]
fn assert_on_time(all: &Everything, case: &str) {
    assert_eq!((all.problems(), times_ms(all, "d/acc")), (vec![], vec![0., 20.]), "{case}");
}

#[test]
fn a_date_and_a_time_on_two_lines_are_joined() {
    let logger = "Start Time 23:13:20\nStart Date 14/11/2023\nEpoch Period (hh:mm:ss) 00:00:00\n\
                  Download Time 16:20:00\nDownload Date 22/11/2023";
    for (title, start) in [
        (logger, "after = 'Start Date'"),
        (logger, "after = 'Start Time'"),
        (logger, "after = 'Start'"),
        (logger, "after = 'Start Date', format = '%d/%m/%Y'"),
        (logger, "after = 'Start Date', format = '%d/%m/%Y %H:%M:%S'"),
        ("Date:;14.11.2023;;\nRate:;50;;\nTime:;23:13:20;;", "after = 'Date'"),
        ("\"Date\",\"November 14, 2023\"\n\"Time\",\"11:13:20 PM\"", "after = 'Time'"),
        ("# Start: 2023-11-14\n# 22:13:20 UTC", "after = 'Start'"),
        ("Date: 2023-11-14, Time: 23:13:20", "after = 'Date'"),
        ("Startdatum 14-11-2023\nStarttijd 23:13:20", "after = 'Startdatum'"),
        ("Day 2023-11-14\nOff 23:59:00\nOn at 23:13:20", "after = 'Day', time_of_day = 'On at'"),
        ("Start: 45244,9675925926", "after = 'Start'"),
    ] {
        assert_on_time(&read_titled(title, start), &format!("{title} {start}"));
    }
}

#[test]
fn so_are_those_in_another_file_and_in_two_columns() {
    let table = ("a.csv", "x,y,z\n0,1,9\n0,1,9\n");
    let list = "id;start_date;start_time;end_time\nb;2023-11-14;08:00;09:00\na;2023-11-14;23:13:20;23:59\n";
    for (text, start) in [
        ("2023-11-14\r\n23:13:20\r\n", "file = 's.txt'"),
        (list, "file = 's.txt', column = 'start_date', where = { id = '{stem}' }"),
        (list, "file = 's.txt', column = 'start_time', where = { id = '{stem}' }"),
    ] {
        assert_on_time(&read_start(&[table, ("s.txt", text)], start), start);
    }
    let own = ("a.csv", "x,y,z,Date,Time\n0,1,9,2023-11-14,23:13:20\n0,1,9\n");
    assert_on_time(&read_start(&[own], "column = 'Date'"), "its own columns");
}

#[test]
fn a_start_without_a_time_of_day_is_uncertain() {
    let named = ("a_20231114.csv", "x,y,z\n0,1,9\n");
    for all in [
        read_titled("Start Date 14/11/2023\nDownload Time 16:20:00", "after = 'Start Date'"),
        read_titled("Start: 2023-11-14 (UTC+01:00)\nDuration: 01:00:00", "after = 'Start'"),
        read_titled("", "at = '2023-11-14'"),
        read_start(&[named], "in_name = true, format = '%Y%m%d'"),
        read_start(&[("a 2023-11-14.csv", named.1)], "in_name = true"),
    ] {
        assert_eq!(all.problems(), ["uncertain_start"]);
        assert!(all.finding("uncertain_start").message.contains("2023-11-14, has no time of day"));
        assert_eq!(all.recordings[0].clock, ClockKind::FreeRunning);
    }
    let midnight = read_titled("Date 2023-11-14\nTime 00:00:00", "after = 'Date'");
    assert_eq!((times_ms(&midnight, "d/acc")[0], midnight.problems()), (-83_600e3, vec![]));
}

#[test]
fn times_of_day_that_are_newest_first_count_from_where_they_would_in_order() {
    for (start, in_order) in [
        ("2023-11-14 10:00:00", ["00:00:00.5", "00:00:40.5", "00:01:20.5", "00:02:00.5"]),
        ("2023-11-14 23:59:50", ["23:59:50.5", "23:59:55.5", "00:00:00.5", "00:00:05.5"]),
        ("2023-11-14 23:59:00", ["23:59:00.5", "00:01:00.5", "01:20:00.5", "02:00:00.5"]),
    ] {
        let keys = format!("time = {{ column = 't' }}\nstart = {{ at = '{start}' }}");
        let times = |cells: &[&str]| times_ms(&super::read_times(cells, &keys), "d/acc");
        let mut found = times(&Vec::from_iter(in_order.into_iter().rev()));
        found.reverse();
        assert_eq!(found, times(&in_order), "{start}");
    }
}

#[test]
fn a_start_in_the_first_row_stays_with_that_row() {
    let row = |s: i32| format!("2023-11-14 23:13:2{s},{},1,2,9\n", 5000 + s);
    let text = format!("phone,t,x,y,z\n{}", [3, 2, 1, 0].map(row).concat());
    let time = "time = { column = 't', unit = 's', since = 'boot' }";
    let all = super::read_table(&text, &format!("{time}\nstart = {{ column = 'phone' }}\n{ACC}"));
    assert_eq!(times_ms(&all, "d/acc"), [3000., 2000., 1000., 0.]);
}
