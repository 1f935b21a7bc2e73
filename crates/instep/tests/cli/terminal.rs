//! What is printed.

use crate::study::{Ran, Study};

#[test]
fn a_piped_run_prints_only_its_summary() {
    let ran = Study::with_patients(&["P01"]).run(&[]).exits(0).says("Wrote 1 day for 1 patient");
    assert_eq!(ran.stderr, "");
    assert!(ran.stdout.ends_with("index.html\n") && !ran.stdout.contains(['\x1b', '\r']));
}

#[test]
fn a_day_whose_devices_share_no_movement_is_listed_for_review() {
    let study = Study::with_patients(&["P01"]);
    study.phone("P01/phone", "", &[("2024-03-05T09:00:00+01:00", 20)]);
    study.run(&[]).exits(0).says("1 day needs review:\n  P01 2024-03-05: ");
}

#[test]
fn logs_give_the_time_of_each_step_and_then_of_each_stream() {
    let study = Study::with_patients(&["P01"]);
    let steps = study.run(&["-v"]).exits(0).complains("solved the clocks in ").complains("P01");
    assert!(!steps.stderr.contains("empatica/acc") && !steps.stderr.contains('\x1b'));
    study.run(&["-vv", "--force"]).exits(0).complains("compressed empatica/acc in ");
}

#[test]
fn a_closed_pipe_leaves_the_exit_status_true() {
    let study = Study::with_patients(&["P01"]);
    let run_unheard = || {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = study.command(&["run", "study", "--out", "out", "-vv"]);
        Ran::from(command.stdout(writer.try_clone().unwrap()).stderr(writer).output().unwrap())
    };
    run_unheard().exits(0);
    study.write("study/P01/session.zip", b"PK\x03\x04 cut short");
    run_unheard().exits(1);
}

#[cfg(unix)]
#[test]
fn control_characters_in_a_name_do_not_reach_the_terminal() {
    let study = Study::with_patients(&["P01"]);
    std::fs::create_dir(study.path("study/P\x1b[2J")).unwrap();
    let ran = study.run(&["-vv"]).exits(0).complains("warning: P\\u{1b}[2J");
    assert!(!ran.stderr.contains('\x1b'));
}
