//! Times that count from another date than 1970.

use super::{ACC, read_table, read_times};
use crate::apps::times_ms;

#[test]
fn excels_day_numbers_are_local_times() {
    for (times, since) in [
        (["45244.9675925926", "45244.9675928241"], ", since = 'excel'"),
        (["45244,9675925926", "45244,9675928241"], ""),
        (["4.52449675925926E+04", "4.52449675928241E+04"], ""),
        (["43782.9675925926", "43782.9675928241"], ", since = 'excel_1904'"),
        (["2023-11-14 23:13:20", "2023-11-14 23:13:20.02"], ", since = 'excel'"),
    ] {
        let all = read_times(&times, &format!("time = {{ column = 't'{since} }}"));
        assert_eq!((times_ms(&all, "d/acc"), all.problems()), (vec![0., 20.], vec![]), "{times:?}");
    }
    let keys = "time = { column = 't', since = 'excel' }\nstart = { at = 45244 }";
    assert_eq!(times_ms(&read_times(&["0.9675925926", "0.9675928241"], keys), "d/acc"), [0., 20.]);
    for of_day in ["0.9675928241", "23:13:20.02"] {
        let keys = format!("time = {{ column = ['date', 'time'], since = 'excel' }}\n{ACC}");
        let all = read_table(&format!("date,time,x,y,z\n45244,{of_day},0,1,9\n"), &keys);
        assert_eq!(times_ms(&all, "d/acc"), [20.]);
    }
}

#[test]
fn day_numbers_that_have_lost_digits_are_not_taken_at_their_word() {
    let keys = "time = { column = 't', since = 'excel' }";
    let refused = read_times(&["45244.97"; 4], keys);
    assert_eq!((refused.names(), refused.problems()), (vec![], vec!["rounded_times"]));
    let coarse = read_times(&["45244.967593"; 4], keys);
    assert!(coarse.finding("rounded_times").message.contains("0.0864 s"));
}

#[test]
fn polar_counts_from_2000() {
    let nanos = ["753315200000000000", "753315200020000000"];
    for (times, time, problems) in [
        (nanos, ", since = 'polar'", &[][..]),
        (["753315200", "753315200.02"], ", unit = 's', since = 'polar'", &[]),
        (nanos, "", &["epoch_inferred"]),
    ] {
        let all = read_times(&times, &format!("time = {{ column = 't'{time} }}"));
        assert_eq!((times_ms(&all, "d/acc"), &all.problems()[..]), (vec![0., 20.], problems));
    }
    let keys = "time = { column = 't', since = 'polar' }\ntimezone = 'Europe/Amsterdam'";
    assert_eq!(times_ms(&read_times(&nanos, keys), "d/acc")[0], -3.6e6);
    let unix = read_times(&nanos, "time = { column = 't', since = 'unix' }");
    assert_eq!(times_ms(&unix, "d/acc")[0], -946_684_800e3);
}
