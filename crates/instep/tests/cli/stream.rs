//! `instep stream`: its three sources, its cue and its way of stopping.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::study::{Ran, Study};
use crate::walker::{self, FREEZE, RATE_HZ, START};

fn piped(study: &Study, text: &str, flags: &[&str]) -> Ran {
    study.write("lines.csv", text);
    let mut command = study.command(&[&["stream", "--device", "ankle"], flags].concat());
    command.env_remove("INSTEP_TOKEN");
    command.stdin(File::open(study.path("lines.csv")).unwrap()).output().unwrap().into()
}

fn events(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Checks for the walker's steps, and for one cue that covers most of the freeze.
#[track_caller]
fn assert_walk_and_freeze(text: &str) {
    let (steps, others): (Vec<_>, Vec<_>) =
        events(text).into_iter().partition(|one| one["event"] == "step");
    assert!((76..=86).contains(&steps.len()), "{} steps", steps.len());
    let names: Vec<_> = others.iter().map(|one| one["event"].as_str().unwrap()).collect();
    assert_eq!(names, ["freeze_start", "cue_on", "freeze_end", "cue_off"]);
    let [on, off] = [1, 3].map(|at| others[at]["found_at"].as_f64().unwrap() - START);
    assert!((FREEZE.0..FREEZE.0 + 3.0).contains(&on) && (FREEZE.1..FREEZE.1 + 6.0).contains(&off));
}

fn start(study: &Study, flags: &[&str]) -> Child {
    let mut command = study.command(&[&["stream", "--pipeline", "freeze"], flags].concat());
    command.env("INSTEP_TOKEN", "open-sesame");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn next_cue(lines: &mut impl BufRead) -> Value {
    let mut events = lines.lines().map(|line| events(&line.unwrap()).remove(0));
    events.find(|event| event["event"].as_str().unwrap().starts_with("cue")).unwrap()
}

#[test]
fn lines_a_recording_and_a_day_file_give_the_walk_and_the_freeze() {
    let study = walker::study(&["P1"]);
    let from_lines = piped(&study, &study.read("study/P1/ankle.csv"), &[]).exits(0).stdout;
    assert_walk_and_freeze(&from_lines);
    let replay =
        |more: &[&str]| study.instep(&[&["stream", "--replay"], more].concat()).exits(0).stdout;
    assert_eq!(replay(&["study/P1"]), from_lines);
    assert_eq!(replay(&["study/P1/ankle.csv", "--speed", "300"]), from_lines);
    study.run(&[]).exits(0);
    assert_walk_and_freeze(&replay(&["out/P1/2024-03-05.h5"]));
}

#[test]
fn bad_lines_are_counted_and_change_nothing() {
    let (study, clean) = (Study::new(), walker::csv(&walker::samples(60, 0.8)));
    let spoilt: String = clean
        .split_inclusive('\n')
        .enumerate()
        .map(|(number, line)| {
            format!("{line}{}", if number % 100 == 99 { "\u{1b}[2Jnoise\n" } else { "" })
        })
        .collect();
    let ran = piped(&study, &spoilt, &[])
        .exits(0)
        .complains("Line 101 was skipped")
        .complains("38 bad_line");
    assert!(ran.stderr.lines().count() < 12 && !ran.stderr.contains('\u{1b}'));
    assert_eq!(ran.stdout, piped(&study, &clean, &[]).stdout);
}

#[test]
fn what_cannot_stream_says_why() {
    let study = Study::new();
    piped(&study, "", &[]).exits(1).complains("nothing was watched");
    piped(&study, &"words\n".repeat(5000), &[]).exits(1).complains("is no header or sample");
    for (flags, cause) in [
        (&["--pipeline", "default"][..], "no stage that can stream"),
        (&["--on-cue", "no-such-program"], "there is no program"),
        (&["--columns", "a,b"], "names no values"),
        (&["--listen", "--rate", "50"], "cannot be used with"),
        (&["--listen", "--token-file", "lines.csv"], "holds no token"),
        (&["--listen", "0.0.0.0:0"], "needs a token"),
    ] {
        piped(&study, "", flags).exits(2).complains(cause);
    }
    study.instep(&["stream", "--replay", "nowhere"]).exits(2).complains("cannot be read");
    study.instep(&["stream", "--replay", "study"]).exits(1).complains("holds no recording");
}

#[cfg(unix)]
#[test]
fn commands_follow_the_cue_and_no_shell_reads_them() {
    let (study, lines) = (Study::new(), walker::csv(&walker::samples(60, 0.8)));
    study.write("cue.sh", "echo \"$INSTEP_EVENT $1\" > $INSTEP_EVENT; echo chatter; exit $2");
    let flags = ["--on-cue", "sh cue.sh '$(touch x); y' 0", "--on-cue-off", "sh cue.sh > 3"];
    let ran = piped(&study, &lines, &flags).exits(0).complains("chatter");
    assert_walk_and_freeze(&ran.complains("cue_off failed, with exit status: 3").stdout);
    assert_eq!(
        [study.read("cue_on"), study.read("cue_off")],
        ["cue_on $(touch x); y\n", "cue_off >\n"]
    );
    assert!(!study.path("x").exists() && !study.path("3").exists());
}

#[test]
fn a_source_that_falls_silent_in_a_freeze_turns_the_cue_off() {
    let study = Study::new();
    let mut child = start(&study, &[]);
    let (mut stdin, mut stdout) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    stdin.write_all(walker::csv(&walker::samples(25, 0.8)).as_bytes()).unwrap();
    assert_eq!(next_cue(&mut stdout)["reason"], "freeze_start");
    assert_eq!(next_cue(&mut stdout)["reason"], "stall");
    drop(stdin);
    Ran::from(child.wait_with_output().unwrap()).exits(0).complains("No usable sample has come");
}

#[cfg(unix)]
#[test]
fn a_phone_with_the_token_is_cued_until_the_stream_is_stopped() {
    let study = Study::new();
    let mut child = start(&study, &["--listen", "0"]);
    let (mut stderr, mut line) = (BufReader::new(child.stderr.take().unwrap()), String::new());
    stderr.read_line(&mut line).unwrap();
    let address = line.strip_prefix("Listening on http://").unwrap().split('/').next().unwrap();
    assert!(address.starts_with("127.0.0.1:") && !line.contains("sesame"));
    let post = |token: &str, body: String| {
        let (mut socket, mut answer) = (TcpStream::connect(address).unwrap(), String::new());
        let head = format!("POST /data?token={token} HTTP/1.1\r\nContent-Length: {}", body.len());
        socket.write_all(format!("{head}\r\n\r\n{body}").as_bytes()).unwrap();
        socket.read_to_string(&mut answer).unwrap();
        answer[9..12].to_owned()
    };
    assert_eq!([post("wrong", "{}".into()), post("open-sesame", "{".into())], ["499", "499"]);

    let samples = walker::samples(26, 0.8);
    let reading = |[time, x, y, z]: &[f64; 4]| json!({ "name": "totalacceleration", "time": (time * 1e6) as i64 * 1000, "values": { "x": x, "y": y, "z": z } });
    for id in (0..26).map(|id| if (10..20).contains(&id) { id ^ 1 } else { id }) {
        let payload: Vec<_> = samples[id * RATE_HZ..][..RATE_HZ].iter().map(reading).collect();
        let message =
            json!({ "messageId": id, "sessionId": "s", "deviceId": "d", "payload": payload });
        assert_eq!(post("open-sesame", message.to_string()), "200");
    }
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    let on = next_cue(&mut stdout);
    assert_eq!([&on["event"], &on["device_id"]], ["cue_on", "d"]);
    std::process::Command::new("sh")
        .arg("-c")
        .arg(format!("kill {}", child.id()))
        .status()
        .unwrap();
    assert_eq!(next_cue(&mut stdout)["event"], "cue_off");
    assert!(child.wait().unwrap().success());
}
