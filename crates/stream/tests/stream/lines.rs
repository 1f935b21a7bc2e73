//! CSV and JSON lines, in the ways that people write them.

use std::time::Instant;

use instep_stream::{CueReason, Setup, TextInput, TextOptions, Unit};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::probe::{Heard, START_S, setup, sine};

const G: f64 = 9.806_65;

fn read(setup: &Setup, options: TextOptions, bytes: &[u8], blocks: &[usize]) -> Heard {
    let (mut input, mut heard, now) =
        (TextInput::new(setup, options), Heard::default(), Instant::now());
    let (mut rest, mut blocks) = (bytes, blocks.iter().cycle());
    while !rest.is_empty() {
        input.feed(
            rest.split_off(..rest.len().min(*blocks.next().unwrap())).unwrap(),
            now,
            &mut heard,
        );
    }
    input.finish(CueReason::EndOfInput, now, &mut heard);
    heard
}

/// Four seconds at 50 Hz of `row`, in which such as `<ms>` and `<x>` are filled in.
fn text(head: &str, row: &str) -> String {
    let line = |index: i64| {
        let (ms, x) = (20 * index, sine(1.0)(index as f64 / 50.0));
        let unix_ms = START_S as i64 * 1000 + ms;
        let values = [
            ("<s>", (ms as f64 / 1e3).to_string()),
            ("<ms>", ms.to_string()),
            ("<unix>", (unix_ms as f64 / 1e3).to_string()),
            ("<unix_ms>", unix_ms.to_string()),
            ("<clock>", format!("13:{}.{:03}", 20 + ms / 1000, ms % 1000)),
            ("<x>", format!("{x:.5}")),
            ("<x_g>", format!("{:.6}", x / G)),
            ("<x_mg>", format!("{:.3}", 1e3 * x / G)),
        ];
        values.iter().fold(row.to_owned(), |line, (name, value)| line.replace(name, value)) + "\n"
    };
    head.to_owned() + &(0..=200).map(line).collect::<String>()
}

/// The bytes must give `text`'s sine on x, 0 on y and 1 g on z, from the time 0 or the Unix start.
#[track_caller]
fn check(stream: &str, options: TextOptions, bytes: impl AsRef<[u8]>, counts: &str) {
    let shown = String::from_utf8_lossy(&bytes.as_ref()[..120]);
    let heard = read(&setup(&format!("streams = ['{stream}']")), options, bytes.as_ref(), &[4096]);
    let rows = heard.named("row");
    assert_eq!(
        (heard.counts().as_str(), rows.len()),
        (counts, 129),
        "{shown}\n{:?}",
        heard.problems.first()
    );
    assert!([0.0, START_S].contains(&rows[0].time), "{shown}");
    for row in &rows[4..125] {
        let truth = [sine(1.0)(row.time - rows[0].time), 0.0, G];
        assert!(
            row.values.values().zip(truth).all(|(a, b)| (a - b).abs() < 0.02),
            "{shown}\n{row:?}"
        );
    }
}

#[track_caller]
fn check_plain(head: &str, row: &str, counts: &str) {
    check("sensor/acc", TextOptions::default(), text(head, row), counts);
}

fn with(change: impl Fn(&mut TextOptions)) -> TextOptions {
    let mut options = TextOptions::default();
    change(&mut options);
    options
}

#[test]
fn lines_may_end_in_another_separator() {
    for (head, row) in [
        ("time,x,y,z;\n", "<unix>,<x>,0,9.80665;"),
        ("", "<unix>,<x>,0,9.80665 ;"),
        ("time;x;y;z\n", "<unix>;<x>;0;9,80665,"),
    ] {
        check("sensor/acc", TextOptions::default(), text(head, row), "");
    }
}

#[test]
fn headers_name_the_columns() {
    for head in [
        "time,x,y,z",
        "t,ax,ay,az",
        "Timestamp, Acc_X, Acc_Y, Acc_Z",
        "time,accX,accY,accZ,",
        "# ts,x_acc,y_acc,z_acc",
        "value.time,value.x,value.y,value.z",
        "\"Time (s)\",\"Acceleration x (m/s^2)\",\"Acceleration y (m/s^2)\",\"Acceleration z (m/s^2)\"",
    ] {
        check_plain(&format!("{head}\n"), "<unix>,<x>,0,9.81", "");
    }
    check_plain("time,seconds_elapsed,z,y,x\n", "<unix_ms>000000,<s>,9.81,0,<x>", "");
    check_plain(
        "gx,gy,gz,mx,my,mz,ax,ay,az,time_ms,label\n",
        "1,2,3,4,5,6,<x>,0,9.81,<ms>,sit",
        "",
    );
    check_plain("time,gFx,gFy,gFz\n", "<unix>,<x_g>,0,1", "");
    check_plain("time,x_mg,y_mg,z_mg\n", "<unix>,<x_mg>,0,1000", "");
    check_plain("time,forward,side,up,label\n", "<unix>,<x>,0,9.81,1", "1 columns_guessed");
    check_plain(
        "My walk, at some time of day\n\nsep=,\ntime,x,y,z\n",
        "<unix>,<x>,0,9.81",
        "1 bad_line",
    );
}

#[test]
fn times_come_in_any_unit_and_from_any_start() {
    for time in [
        "<unix>",
        "<unix_ms>",
        "<unix_ms>000",
        "<unix_ms>000000",
        "2023-11-14T23:<clock>+01:00",
        "2023-11-14T22:<clock>Z",
    ] {
        check_plain("", &format!("{time},<x>,0,9.81"), "");
    }
    for time in ["<s>", "<ms>", "<ms>000", "<ms>000000"] {
        check_plain("", &format!("{time},<x>,0,9.81"), "1 time_unit_inferred");
    }
    check_plain("", "2023-11-14 22:<clock>,<x>,0,9.81", "1 timezone_assumed");
    let amsterdam = with(|options| options.timezone = Some(chrono_tz::Europe::Amsterdam));
    check("sensor/acc", amsterdam, text("", "2023-11-14 23:<clock>,<x>,0,9.81"), "");
    check("sensor/acc", with(|options| options.rate_hz = Some(50.0)), text("", "<x> 0 9.81"), "");
}

#[test]
fn units_are_taken_as_stated_or_told_from_gravity() {
    check_plain("", "<unix>,<x_g>,0,1", "1 unit_inferred");
    check_plain("", "<unix>,<x_mg>,0,1000", "1 unit_inferred");
    let in_g = || with(|options| options.unit = Some(Unit::G));
    check("sensor/acc", in_g(), text("", "<unix>,<x_g>,0,1"), "");
    let counts = |stream: &str, options, row| {
        let setup = setup(&format!("streams = ['sensor/{stream}']"));
        read(&setup, options, text("", row).as_bytes(), &[99]).counts()
    };
    assert_eq!(counts("acc", in_g(), "<unix>,<x>,0,9.81"), "1 doubtful_unit");
    assert_eq!(counts("linear_acc", TextOptions::default(), "<unix>,<x>,0.02,0"), "1 no_gravity");
}

#[test]
fn tables_come_as_spreadsheets_save_them() {
    let plain = text("time,x,y,z\n", "<unix>,<x>,0,9.81");
    let commas = |delimiter| plain.replace(',', delimiter).replace('.', ",");
    let quoted =
        plain.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\"").replace('.', ",")));
    for text in [
        format!("\u{feff}{}", plain.replace('\n', "\r\n")),
        plain.replace('\n', "\r").replace('-', "−"),
        plain.trim_end().replace(',', "  "),
        plain.replace("\n1700000002,", "\n\n,,,\n# halfway\ntime,x,y,z\n1700000002,"),
        commas(";"),
        commas("\t"),
        commas(" "),
        quoted.collect(),
    ] {
        check("sensor/acc", TextOptions::default(), text, "");
    }
    let utf16: Vec<_> =
        format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    check("sensor/acc", TextOptions::default(), utf16, "");
}

#[test]
fn json_lines_come_in_several_shapes() {
    for row in [
        r#"{"time": <unix>, "x": <x>, "y": 0, "z": 9.81}"#,
        r#"{"t": "<unix_ms>", "acc": [<x>, 0, 9.81], "gyro": [1, 2, 3], "ok": true},"#,
        r#"{"timestamp": <unix>, "accel": {"z": 9.81, "y": 0, "x": <x>}}"#,
        r#"{"name": "accelerometer", "time": <unix_ms>000000, "values": {"x": <x>, "y": 0, "z": 9.81}}"#,
        "[<unix>, <x>, 0, 9.81]",
    ] {
        check_plain("", row, "");
    }
}

#[test]
fn devices_and_streams_are_named_by_lines_headers_or_options() {
    let long = "<unix>,wrist,acc,1,2,9\n<unix>,ankle,gyro,1,2,3\n<unix>,ankle,acc,<x>,0,9.81";
    let wide = "time,wrist_x,wrist_y,wrist_z,ankle_x,ankle_y,ankle_z\n";
    let json = r#"{"time": <unix>, "device": "ankle", "stream": "acc", "values": [<x>, 0, 9.81]}"#;
    for text in [
        text("time,device,stream,x,y,z\n", long),
        text(wide, "<unix>,1,2,9,<x>,0,9.81"),
        text("", json),
    ] {
        check("ankle/acc", TextOptions::default(), text, "");
    }
    let options = with(|options| {
        (options.device, options.stream) = ("ankle".into(), Some("mine".into()));
        options.columns = ["z", "_", "time", "y", "x"].map(String::from).to_vec();
    });
    check("ankle/mine", options, text("a,b,c,d,e\n", "9.81,7,<unix>,0,<x>"), "1 bad_line");
}

#[test]
fn bad_lines_are_named_and_skipped() {
    let bad = [
        "1700000002,1,2,3,4,5,6",
        "soon,1,2,3",
        "1700000002,1,\u{1b}[2J,3",
        "{\"time\":",
        "{}",
        &"9".repeat(3 << 20),
    ];
    let text = text("time,x,y,z\n", "<unix>,<x>,0,9.81");
    let text = text.replace("\n1700000002,", &format!("\n{}\n1700000002,", bad.join("\n")));
    check("sensor/acc", TextOptions::default(), &text, "6 bad_line");
    let problems = read(&setup(""), TextOptions::default(), text.as_bytes(), &[1000]).problems;
    assert_eq!(problems[2].message, r#"Line 104 was skipped. "\u{1b}[2J" is no number."#);
    assert_eq!(problems[5].message, "Line 107 was skipped. It is longer than 1 MiB.");
}

#[test]
fn a_first_line_that_is_a_fragment_does_not_spoil_the_rest() {
    let heard = read(
        &setup(""),
        TextOptions::default(),
        text("31,0,9.81\n", "<unix>,<x>,0,9.81").as_bytes(),
        &[64],
    );
    assert!(heard.problems[0].message.ends_with("It has no time. Add one, or give --rate."));
    assert!(heard.error(0.5..3.5, sine(1.0)) < 0.02);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(7), ..Default::default() })]

    #[test]
    fn events_and_problems_are_the_same_at_any_block_size(
        blocks in prop::collection::vec(1..300_usize, 1..6),
        damage in prop::collection::vec((40..4000_usize, any::<u8>()), 0..20),
    ) {
        let mut bytes = text("\u{feff}time;x;y;z\r\n", "<ms>;<x>;−0,5;9,81\r").into_bytes();
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        let setup = setup("form = 'synchronised'");
        let whole = read(&setup, TextOptions::default(), &bytes, &[usize::MAX]);
        prop_assert!(!whole.events.is_empty());
        prop_assert_eq!(read(&setup, TextOptions::default(), &bytes, &blocks), whole);
    }
}
