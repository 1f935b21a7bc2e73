//! Runs the real program, since a changed constant holds for a whole process.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::Command;

use instep_simulate::Device::{Android, Movisens};
use instep_simulate::{Day, Scenario};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// The exit status, and all that was printed.
fn validate(arguments: &[&str]) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_instep-validate"));
    let done = command.args(arguments).output().expect("the program starts");
    let printed = String::from_utf8_lossy(&[done.stdout, done.stderr].concat()).into_owned();
    (done.status.code().expect("it exits"), printed)
}

/// Writes a simulated person as a session, whose stated truth is off by `error_s`.
fn write_session(folder: &Path, seed: u64, error_s: f64) -> anyhow::Result<()> {
    let day = Day::lasting_minutes(20.0).only(&[Android, Movisens]).morning(&[]);
    let captures = Scenario::new("P", seed).day(day).simulate()?.captures();
    let mut archive = ZipWriter::new(File::create(folder.join(format!("made_{seed}.npz")))?);
    let mut add = |name: &str, element: &str, shape: String, data: Vec<u8>| {
        let header =
            format!("{{'descr': '{element}', 'fortran_order': False, 'shape': {shape}, }}");
        archive.start_file(format!("{name}.npy"), SimpleFileOptions::default())?;
        let length = (header.len() as u16).to_le_bytes();
        archive
            .write_all(&[b"\x93NUMPY\x01\x00", &length[..], header.as_bytes(), &data].concat())?;
        anyhow::Ok(())
    };
    let origin = captures[0].truth.common_span().start;
    for capture in &captures {
        let name = if capture.device == Android { "waist" } else { "ankle" };
        let (acc, mut before_us) = (&capture.sensors[0].acc, 0);
        let steps = acc.times().iter().flat_map(|&time| {
            let time_us = (capture.true_time(time).seconds_since(origin) * 1e6) as i64;
            let time_us = if before_us == 0 { time_us } else { time_us.max(before_us) };
            (time_us - std::mem::replace(&mut before_us, time_us)).to_le_bytes()
        });
        add(&format!("{name}_step_us"), "<i8", format!("({},)", acc.len()), steps.collect())?;
        let values = acc.values().iter().flat_map(|value| ((value * 100.0) as i16).to_le_bytes());
        add(&format!("{name}_cm_s2"), "<i2", format!("({}, 3)", acc.len()), values.collect())?;
    }
    let truth = serde_json::json!({"ankle": {"offset_s": error_s, "ppm": 0}});
    let facts = serde_json::json!({"reference": "waist", "tolerance_s": 0.15, "truth": truth});
    let text = facts.to_string();
    let data = text.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect();
    add("facts", &format!("<U{}", text.len()), "()".into(), data)?;
    archive.finish()?;
    Ok(())
}

#[test]
fn sessions_are_scored_into_both_pages_and_a_wrong_clock_fails() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().to_str().unwrap();
    let arguments = ["--part", "real-clocks", "--clocks", path, "--out", path];
    [1, 2].into_iter().for_each(|seed| write_session(folder.path(), seed, 0.0).unwrap());
    let (status, printed) = validate(&arguments);
    assert_eq!(status, 0, "{printed}");
    let page = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(page("accuracy.md").contains("| made | 6 of 6 |"));
    assert!(page("README.md").contains("6 of 6 of another person's are refused"));

    write_session(folder.path(), 2, 2.0).unwrap();
    let (status, printed) = validate(&arguments);
    assert!(status == 1 && printed.contains("3 of 6 are placed and 3 wrong"), "{printed}");

    fs::write(folder.path().join("made_2.npz"), "cut short").unwrap();
    let (status, printed) = validate(&arguments);
    assert!(status == 2 && printed.contains("made_2.npz: it is not an .npz"), "{printed}");
}

#[test]
fn each_constant_is_varied_alone_and_then_put_back() {
    let (status, printed) = validate(&[
        "--only=A single turn, mixed",
        "--vary=COVERAGE",
        "--vary=MOST_STRETCH",
        "--factors=0.001",
    ]);
    assert_eq!(status, 0, "{printed}");
    let results = |name: &str| -> Vec<&str> {
        let row = printed.lines().find(|line| line.starts_with(&format!("| {name} |"))).unwrap();
        row.split(" | ").skip(2).collect()
    };
    assert_ne!(results("COVERAGE"), results("*Unchanged*"));
    // It concerns only overrides, of which there are none.
    assert_eq!(results("MOST_STRETCH"), results("*Unchanged*"));
}

#[test]
fn a_constant_that_is_set_reaches_the_solver_and_no_page() {
    let changes = ["--set=COVERAGE=0.001", "--set=BOUND_FLOOR_S=1e-6"];
    let (status, printed) = validate(&["--only=Rotation forgotten, mixed", changes[0], changes[1]]);
    assert!(status == 1 && printed.contains("of the simulated bounds hold"), "{printed}");
    assert_eq!(validate(&[changes[0], "--out=anywhere"]).0, 2);
}

#[test]
fn a_value_that_stops_the_solver_is_an_outcome_and_no_crash() {
    let only = "--only=A single turn, mixed";
    let (status, printed) = validate(&[only, "--vary=SIGNATURE_PEAK_REACH", "--factors=100,0.5"]);
    let rows: Vec<_> = printed.lines().filter(|line| line.starts_with("| SIGNATURE")).collect();
    assert!(status == 0 && rows[0].contains("cannot work") && rows[1].contains("Simulated"));
    let (status, printed) = validate(&[only, "--set=SIGNATURE_PEAK_REACH=900"]);
    assert!(status == 2 && printed.contains("error: the solver cannot work"), "{printed}");
    assert_eq!(printed.matches("note: stopped at ").count(), 1, "{printed}");
}

#[test]
fn a_constant_that_the_settings_hold_is_varied_too() {
    let (_, printed) = validate(&[
        "--only=Rotation forgotten, mixed",
        "--vary=WRIST_STEP_DELAY_S",
        "--factors=20",
    ]);
    let rows = printed.lines().filter_map(|line| line.split_once("| Simulated |"));
    let results: Vec<&str> = rows.map(|(_, results)| results).collect();
    assert!(results.len() == 2 && results[0] != results[1], "{printed}");
}

#[test]
fn the_listing_gives_value_meaning_and_origin() {
    let (status, printed) = validate(&["--constants"]);
    let row = printed.lines().find(|line| line.contains("| MOVING_LEVEL |")).unwrap();
    assert_eq!(status, 0);
    assert!(
        row.starts_with("| traces | MOVING_LEVEL | 0.") && row.contains("movement. | derived: ")
    );
}
