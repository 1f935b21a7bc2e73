//! The image route, on simulated turns in C3D files.

use std::f32::consts::TAU;

use instep_c3d::Trial;

use crate::folder::Folder;

/// A full turn of about 3 s. The heel of an even person shuffles, and the wrist says nothing.
fn turn(person: usize, number: usize) -> Vec<u8> {
    let pace = 110.0 + (person * 7 + number * 13) as f32 % 30.0;
    let marker = |name: &str, radius: f32, lift: f32| {
        let point = |frame: usize| {
            let time = frame as f32 / 100.0;
            let (sin, cos) = (pace * (time - 0.3).max(0.0)).to_radians().sin_cos();
            [radius * cos, radius * sin, 500.0 + lift * (TAU * 2.0 * time).sin()]
        };
        (name.to_owned(), (0..400).map(point).collect())
    };
    let lift = if person.is_multiple_of(2) { 5.0 } else { 150.0 };
    let markers = [
        marker("LASI", 120.0, 0.0),
        marker("RASI", -120.0, 0.0),
        marker("RHEE", 100.0, lift),
        marker("RWRA", 300.0, 20.0),
    ];
    Trial::new(100.0, markers).to_c3d().unwrap()
}

#[test]
fn the_marker_that_tells_is_ranked_first_and_its_model_can_be_applied() {
    let (folder, mut labels) = (Folder::new(), "patient,label\n".to_owned());
    for person in 0..10 {
        (0..3).for_each(|number| {
            folder.write(&format!("turns/P{person}/{number}.c3d"), turn(person, number))
        });
        labels += &format!("P{person},{}\n", ["shuffles", "steps"][person % 2]);
    }
    folder.write("labels.csv", labels);
    folder.write("turns/P0/cut.C3D", &turn(0, 0)[..3000]);
    folder.write(
        "e.toml",
        "sensors = ['RWRA', 'RHEE']\neach_sensor = true\nrate_hz = 25\nwindow_s = 3.6\n\
         input = 'recurrence'\ncolour = true\nrotate = false\nimage_size = 32\n\
         network = 'squeezenet1_0'\nlearning_rate = 1e-4\nbatch_size = 8\n\
         epochs = 14\npatience = 14\nsplit = 'random'\nrepeats = 2",
    );
    let printed =
        folder.instep("learn evaluate turns --labels labels.csv --experiment e.toml --out out", 1);
    assert!(printed.contains("P0/cut.C3D: It was left out. It is cut off"), "{printed}");
    let best: Vec<_> = printed.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!([best[0], best[4]], ["RHEE", "100.0%"], "{printed}");

    let train = "learn train turns --labels labels.csv --experiment e.toml --out m.safetensors";
    folder.says(train, 2, "Choose one with --variant: RWRA, RHEE");
    folder.instep(&format!("{train} --variant RHEE"), 1);
    folder.write("new.c3d", turn(11, 0));
    let printed = folder.instep("learn trial new.c3d --model m.safetensors --out points.csv", 0);
    let score: f32 = printed.split_whitespace().last().unwrap().parse().unwrap();
    assert!(
        score > 0.5 && printed.contains("to the left") && printed.contains("runs from 0.3"),
        "{printed}"
    );
    assert_eq!(
        folder.rows("points.csv")[1][..4],
        ["0.000000", "120.000000", "0.000000", "500.000000"]
    );

    folder.write("study/P/empty.txt", "");
    folder.stage("model = 'm.safetensors'");
    folder.says(
        "run study --out results --timezone UTC --pipeline apply.toml",
        2,
        "trained on C3D trials",
    );
}

#[cfg(unix)]
#[test]
fn trials_that_cannot_be_reached_are_reported() {
    let folder = Folder::new();
    (0..2).for_each(|person| folder.write(&format!("turns/P{person}/0.c3d"), turn(person, 0)));
    for link in ["turns/P0/1.c3d", "turns/P1/visit2"] {
        std::os::unix::fs::symlink("gone", folder.path(link)).unwrap();
    }
    folder.write("labels.csv", "patient,label\nP0,a\nP1,b\n");
    folder.write("e.toml", "sensors = ['RHEE']\nwindow_s = 4\nepochs = 1");
    let train = "learn train turns --labels labels.csv --experiment e.toml --out m.safetensors";
    let printed = folder.instep(train, 1);
    for name in ["P0/1.c3d", "P1/visit2"] {
        let says = format!("{name}: It was left out. It cannot be read");
        assert!(printed.contains(&says), "{printed}");
    }
    assert!(folder.path("m.safetensors").is_file());
}
