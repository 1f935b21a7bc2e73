//! `instep demo`.

use crate::study::Study;

#[test]
fn the_demo_brings_every_device_into_step() {
    let study = Study::new();
    let out = study.path("demo");
    let ran = study.instep(&["demo", "--out", out.to_str().unwrap()]).exits(0).says("index.html");
    for device in ["empatica", "movisens", "moticon_left", "moticon_right"] {
        let row = ran.stdout.lines().find(|line| line.starts_with(device)).unwrap();
        let shares: Vec<u32> =
            row.split(' ').filter_map(|cell| cell.strip_suffix('%')?.parse().ok()).collect();
        assert!(shares[0] == 0 && shares[1] >= 90, "{row}");
    }
}

#[test]
fn the_demo_leaves_a_folder_with_other_files_alone() {
    let study = Study::new();
    study.write("demo/truth.json", "{}");
    study.write("demo/study/notes.txt", "mine");
    let before = study.files("demo");
    for out in [study.path("demo"), study.path("demo/truth.json")] {
        study.instep(&["demo", "--out", out.to_str().unwrap()]).exits(2).complains("--out");
    }
    assert_eq!(study.files("demo"), before);
}
