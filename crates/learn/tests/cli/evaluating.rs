//! `instep learn evaluate`.

use crate::folder::{Folder, START, core};

const EVALUATE: &str = "learn evaluate results --labels labels.csv --experiment e.toml --out";

#[test]
fn a_tremor_is_learnt_and_shuffled_labels_are_not() {
    let folder = Folder::with_cohort(24);
    folder.write(
        "e.toml",
        "rotate = false\nmax_windows = 6\nepochs = 25\nbatch_size = 32\n\
         learning_rate = 0.003\nsplit = 'random'\nrepeats = 6",
    );
    folder.instep(&format!("{EVALUATE} true"), 0);
    let outcome = &folder.json("true/evaluation.json")["variants"][0];
    for who in ["network", "baseline"] {
        assert_eq!(outcome[who]["people"]["accuracy"], 1.0, "{who}");
    }
    assert_eq!(outcome["network"]["examples"]["chance"], 0.5);
    let page = folder.text("true/evaluation.html");
    assert!(page.contains("taken for &lt;b&gt;control") && !page.contains("<b>control"));

    folder.instep(&format!("{EVALUATE} shuffled --shuffle-labels"), 0);
    let outcome = &folder.json("shuffled/evaluation.json")["variants"][0];
    // It learns its training people by heart, so it would also know anyone who leaked.
    let loss = outcome["splits"][0]["training_loss"][24].as_f64().unwrap();
    assert!(loss < 0.3, "{loss}");
    for who in ["network", "baseline"] {
        let accuracy = outcome[who]["examples"]["accuracy"].as_f64().unwrap();
        assert!(accuracy < 0.68, "{who} scored {accuracy}");
    }
}

#[test]
fn visits_stay_together_and_threads_change_nothing() {
    let folder = Folder::with_cohort(6);
    let subjects = ["A", "B", "A", "C", "D", "E"].iter().enumerate();
    let rows: String =
        subjects.map(|(at, subject)| format!("P{at:02};{subject};{}\r\n", at % 2)).collect();
    folder.write("labels.csv", format!("\u{feff}Patient;Subject;Label\r\n{rows}P99;F;1"));
    folder.write(
        "e.toml",
        "epochs = 2\n[[variant]]\nname = 'all'\n[[variant]]\nname = 'brief'\ntest_s = 6",
    );
    folder.says(&format!("{EVALUATE} one --threads 1"), 0, "F: No label falls on usable data");
    folder.instep(&format!("{EVALUATE} three --threads 3"), 0);
    assert_eq!(folder.text("one/predictions.csv"), folder.text("three/predictions.csv"));
    assert!(!folder.path("one/.checkpoints").exists());

    let facts = folder.json("one/evaluation.json");
    let [all, brief] = [0, 1].map(|at| &facts["variants"][at]);
    assert_eq!(all["splits"][0]["test"], serde_json::json!(["A"]));
    assert_eq!(all["splits"][0]["training"], serde_json::json!(["B", "C", "D", "E"]));
    // A recording has 24 windows, and six seconds hold two.
    assert_eq!([all, brief].map(|one| &one["network"]["examples"]["count"]), [6 * 24, 5 * 2]);
}

#[test]
fn intervals_label_windows_and_a_damaged_day_spares_the_rest() {
    let folder = Folder::with_cohort(4);
    let rows = (0..4).map(|at| {
        format!(
            "P{at:02},{START},{},early\nP{at:02},{},{},late\n",
            START + 10.0,
            START + 30.0,
            START + 40.0
        )
    });
    folder.write("labels.csv", format!("patient,start,end,label\n{}", rows.collect::<String>()));
    folder.write("results/P03/2024-03-05.h5", "damaged");
    folder.write("e.toml", "epochs = 1");
    folder.says(&format!("{EVALUATE} out"), 1, "P03/2024-03-05: It was left out");
    let scores = &folder.json("out/evaluation.json")["variants"][0]["network"];
    assert!(scores["people"].is_null());
    assert_eq!(scores["examples"]["count"], 3 * (6 + 5));
}

#[test]
fn only_windows_in_the_posture_are_tested() {
    let folder = Folder::with_cohort(4);
    let keys = "epochs = 1\nposture = { trunk = 'arm', trunk_up = 'x' }\n";
    let compared = ["lying", "upright"]
        .map(|one| format!("[[variant]]\nname = '{one}'\ntest_posture = '{one}'\n"));
    folder.write("e.toml", keys.to_owned() + &compared.concat());
    folder.says(
        &format!("{EVALUATE} out"),
        1,
        "upright: No window is in the posture that is tested",
    );
    assert_eq!(
        folder.json("out/evaluation.json")["variants"][0]["network"]["examples"]["count"],
        4 * 24
    );
}

#[test]
fn without_its_program_the_command_says_how_to_install_it() {
    let folder = Folder::new();
    // A link, since a file that was just written can be too busy to start.
    let alone = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let program = alone.path().join(core().file_name().unwrap());
    std::fs::hard_link(core(), &program).unwrap();
    let output = std::process::Command::new(program)
        .env("PATH", folder.path(""))
        .args(["learn", "--help"])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(
        String::from_utf8(output.stderr)
            .unwrap()
            .contains("cargo install --locked --path crates/learn")
    );
    folder.says("learn --help", 0, "Usage: instep learn");
}
