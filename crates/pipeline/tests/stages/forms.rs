//! Each form of a stream, against the signal that was recorded.

use std::f64::consts::TAU;
use std::fs;

use instep_pipeline::{StoredDay, list_days};
use instep_stage::{Day, Form, Run, flags};
use tempfile::TempDir;

const START: f64 = 1_709_625_600.0;
const SPIKE_S: f64 = 20.0;

/// A swing that the filters pass, and a shake at 20 Hz that they remove.
fn recorded(seconds: f64) -> [f64; 2] {
    [(TAU * 2.0 * seconds).sin(), 0.5 * (TAU * 20.0 * seconds).sin()]
}

/// A phone at 100 Hz for two minutes, with a spike, and a gap from 60 to 70 s.
pub(crate) fn study(overrides: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let study = folder.path().join("study");
    let row = |row: i64| {
        let seconds = row as f64 / 100.0;
        let x =
            recorded(seconds).iter().sum::<f64>() + if seconds == SPIKE_S { 150.0 } else { 0.0 };
        format!("{},{seconds},9.81,0.0,{x:.6}\n", START as i64 * 1_000_000_000 + row * 10_000_000)
    };
    let rows: String = (0..6000).chain(7000..12_000).map(row).collect();
    fs::create_dir_all(study.join("P01/phone")).unwrap();
    fs::write(
        study.join("P01/phone/TotalAcceleration.csv"),
        format!("time,seconds_elapsed,z,y,x\n{rows}"),
    )
    .unwrap();
    fs::write(study.join("P01/phone/Metadata.csv"), "version,platform\n3,android\n").unwrap();
    fs::write(study.join("study.toml"), "timezone = 'UTC'").unwrap();
    fs::write(study.join("overrides.toml"), overrides).unwrap();
    folder
}

fn stored(folder: &TempDir) -> StoredDay {
    assert!(
        !crate::run(folder.path(), "extends = 'default'\n[[stage]]\nkind = 'count'").has_errors()
    );
    let [entry] = &list_days(&folder.path().join("out")).unwrap()[..] else { panic!() };
    StoredDay::open(&entry.path).unwrap()
}

fn spans(runs: &[Run]) -> Vec<[f64; 2]> {
    runs.iter().map(|run| [0, run.len()].map(|row| (run.time(row) - START).round())).collect()
}

#[test]
fn each_form_holds_what_it_says_and_no_run_crosses_the_gap() {
    let folder = study("");
    let day = stored(&folder);
    for (form, rate_hz, shake, gravity) in [
        (Form::Synchronised, 32.0, 0.0, 0.0),
        (Form::Recombined, 32.0, 0.0, 9.81),
        (Form::Native, 100.0, 1.0, 9.81),
        (Form::Unfiltered { rate_hz: 64 }, 64.0, 1.0, 9.81),
    ] {
        let runs = day.runs("android", "acc", form).unwrap();
        assert_eq!((spans(&runs), runs[0].rate_hz()), (vec![[0.0, 60.0], [70.0, 120.0]], rate_hz));
        let run = &runs[0];
        for row in run.rows_between(START + 30.0, START + 50.0) {
            let [swing, fast] = recorded(run.time(row) - START);
            let [x, _, z] = run.rows().nth(row).unwrap() else { panic!() };
            assert!((f64::from(*x) - swing - shake * fast).abs() < 0.01, "{form:?}, row {row}");
            assert!((f64::from(*z) - gravity).abs() < 0.01, "{form:?}, row {row}");
        }
        let spike = run.rows_between(START + SPIKE_S, START + 21.0).start;
        assert!(run.flags()[spike] & flags::ARTEFACT != 0 && run.values()[3 * spike].abs() < 2.0);
        assert!(run.sync_uncertainty_s().iter().all(|&bound| bound == 0.0));
    }
    assert!(day.runs("android", "acc", Form::Unfiltered { rate_hz: 0 }).is_err());
    assert!(day.runs("android", "gyro", Form::Native).is_err());
}

#[test]
fn what_an_override_excludes_is_in_no_form() {
    let folder = study(
        "[[override]]\nkind = 'exclude'\npatient = 'P01'\nrecording = 'phone'\n\
         from = '2024-03-05 08:01:30'\nto = '2024-03-05 08:01:40'\nreason = 'Lent out.'",
    );
    let day = stored(&folder);
    for form in [Form::Synchronised, Form::Native] {
        let runs = day.runs("android", "acc", form).unwrap();
        assert_eq!(spans(&runs), [[0.0, 60.0], [70.0, 90.0], [100.0, 120.0]]);
    }
}
