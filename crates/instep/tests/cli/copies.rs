//! A recording that is there twice counts once, on a first run and on later ones.

use crate::study::Study;

fn raw_rows(study: &Study) -> Vec<(String, usize)> {
    let raw = study.raw("P01/raw/2024-03-05.h5");
    let rows = raw.recordings().iter().map(|r| (r.info.id.clone(), r.streams[0].samples));
    rows.collect()
}

#[test]
fn a_fuller_copy_completes_a_recording_and_can_then_take_its_place() {
    let study = Study::with_patients(&["P01"]);
    study.run(&[]).exits(0);
    study.wrist("P01/wrist (1)", "2024-03-05T09:00:00+01:00", 30);
    assert_eq!(study.run(&[]).exits(0).stderr, "");
    assert_eq!(raw_rows(&study), [("wrist".to_owned(), 30 * 32)]);
    assert!(study.read("out/P01/2024-03-05.html").contains("is there 2 times"));
    study.assert_as_if_fresh(&[]);
    assert_eq!(study.written_by(|| study.run(&[]).exits(0)), [""; 0]);

    std::fs::remove_dir_all(study.path("study/P01/wrist")).unwrap();
    study.run(&["--prune"]).exits(0);
    assert_eq!(raw_rows(&study), [("wrist (1)".to_owned(), 30 * 32)]);
}

const SAME: &str = "The results of P01 and P07 were made from the same recordings, such as wrist";

#[test]
fn a_copied_patient_is_called_out_even_if_the_copy_was_saved_anew() {
    let study = Study::with_patients(&["P01", "P02"]);
    assert_eq!(study.run(&[]).exits(0).stderr, "");
    study.write("study/P07/ACC.csv", study.read("study/P01/wrist/ACC.csv").replace('\n', "\r\n"));
    for flags in [&["--patient", "P07"][..], &[]] {
        let ran = study.run(flags).exits(0).complains(SAME);
        assert_eq!(ran.stderr.matches("warning").count(), 1);
    }
    let index = study.read("out/index.html");
    assert!(index.contains(SAME) && index.contains("3 patients, some with the same recordings"));
    study.instep(&["export", "out", "--format", "csv", "--out", "x"]).exits(0).complains(SAME);
}

#[test]
fn the_results_of_a_renamed_patient_are_called_out_until_they_are_pruned() {
    for leaves_a_folder in [false, true] {
        let study = Study::with_patients(&["P01", "P02"]);
        study.run(&[]).exits(0);
        std::fs::rename(study.path("study/P01"), study.path("study/P07")).unwrap();
        if leaves_a_folder {
            std::fs::create_dir(study.path("study/P01")).unwrap();
        }
        let ran = study.run(&[]).exits(0).complains(SAME);
        assert_eq!(ran.stderr.contains("The study has no P01"), !leaves_a_folder);
        assert!(!study.run(&["--prune"]).exits(0).stderr.contains(SAME));
    }
}
