//! Column mappings, from the proposal to a rerun.

use std::fmt::Write;

use crate::study::Study;

const MAPPING: &str = r#"timezone = "Europe/Amsterdam"
reference = "ankle"

[[mapping]]
files = "ankle.csv"
device = "ankle"
time = { rate_hz = 32 }
start = { file = "../starts.csv", column = "start", where = { patient = "{folder}" } }

[[mapping.stream]]
name = "acc"
columns = ["x", "y", "z"]
unit = "g"
"#;

fn mapped_study() -> Study {
    let study = Study::with_patients(&["P01"]);
    study.write("study/study.toml", MAPPING);
    study.write("study/starts.csv", "patient,start\nP01,2024-03-05 09:00:00\n");
    let mut rows = "x,y,z\n".to_owned();
    (0..640).for_each(|row| writeln!(rows, "0.{},0.25,1", row % 7).unwrap());
    study.write("study/P01/ankle.csv", rows);
    study
}

#[test]
fn every_command_sees_the_mappings() {
    let study = mapped_study();
    study.instep(&["check", "study"]).exits(0).says("1 mapping");
    study.instep(&["init", "study"]).exits(2).says("1 mapping");
    for path in ["study", "study/P01", "study/P01/ankle.csv"] {
        study.instep(&["inspect", path]).exits(0).says("2024-03-05 09:00:00").says("640");
    }
    std::fs::rename(study.path("study/study.toml"), study.path("mine.toml")).unwrap();
    study.instep(&["inspect", "study/P01/ankle.csv"]).exits(1);
    study.instep(&["inspect", "study/P01/ankle.csv", "--study", "mine.toml"]).exits(0).says("640");
}

#[test]
fn a_pipeline_can_name_a_mapped_device_and_no_other() {
    let study = mapped_study();
    let stages = "[[stage]]\nkind = 'sync'\nshared_clocks = [['ankle', 'android']]\n\
                  [[stage]]\nkind = 'drift'\nstep_delay_s = { ankle = -0.02 }\n\
                  [[stage]]\nkind = 'restructure'\n[[stage]]\nkind = 'resample'\n\
                  [[stage]]\nkind = 'store'\n";
    study.write("mine.toml", stages);
    study.instep(&["check", "study", "--pipeline", "mine.toml"]).exits(0);
    study.run(&["--pipeline", "mine.toml"]).exits(0);
    assert!(study.day("P01", "2024-03-05").pipeline().unwrap().contains("ankle = -0.02"));
    study.write("mine.toml", stages.replace("{ ankle", "{ ankel"));
    study.run(&["--pipeline", "mine.toml"]).exits(2).complains("Did you mean `ankle`");
}

#[test]
fn a_changed_mapping_or_start_is_parsed_again_and_nothing_else_is() {
    let study = mapped_study();
    study.run(&[]).exits(0);
    study.write("study/study.toml", format!("# A comment.\n{MAPPING}"));
    study.run(&[]).exits(0).says("Wrote 0 days");
    for (file, from, to) in [
        ("study/study.toml", "rate_hz = 32", "rate_hz = 30"),
        ("study/study.toml", "[\"x\", \"y\"", "[\"y\", \"x\""),
        ("study/starts.csv", "09:00:00", "09:00:05"),
    ] {
        let before = study.results("out");
        study.write(file, study.read(file).replace(from, to));
        let ran = study.run(&["-vv"]).exits(0).complains("read \"ankle.csv\"");
        assert!(!ran.stderr.contains("read \"wrist\"") && study.results("out") != before);
        study.assert_as_if_fresh(&[]);
    }
}

#[test]
fn a_run_points_to_a_proposal_that_can_be_pasted() {
    let study = Study::new();
    let mut rows = "millis;accX;accY;accZ\n".to_owned();
    (0..500_u64)
        .for_each(|n| writeln!(rows, "{};0,{};2;9,5", 1_709_625_600_000 + 20 * n, n % 7).unwrap());
    study.write("study/P01/day1.csv", rows);
    let ran = study.run(&[]).exits(1);
    assert!((ran.stdout + &ran.stderr).contains("`instep inspect` proposes one"));
    let shown = study.instep(&["inspect", "study"]).exits(1).says("millis;accX;accY;accZ").stdout;
    let proposal = &shown[shown.find("# To read").unwrap()..];
    study.write("study/study.toml", study.read("study/study.toml") + proposal);
    study.run(&[]).exits(0).says("Wrote 1 day");
}
