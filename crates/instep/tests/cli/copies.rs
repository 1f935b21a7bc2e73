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
