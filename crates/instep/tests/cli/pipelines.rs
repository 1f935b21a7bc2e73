//! The pipeline decides the work, and the number of threads does not.

use crate::study::Study;

#[test]
fn bad_configuration_is_refused_before_any_work() {
    let study = Study::with_patients(&["P01"]);
    study.write("mine.toml", "[[stage]]\nkind = \"resample\"\nrate_hx = 64\n");
    study.run(&["--pipeline", "mine.toml"]).exits(2).complains("line 3").complains("`rate_hz`");
    study.run(&["--pipeline", "twnete"]).exits(2).complains("`twente`");
    study.run(&["--threads", "0"]).exits(2).complains("from 1 to 1024");
    study.run(&["--timezone", "Europe/Amsterdm"]).exits(2).complains("`Europe/Amsterdam`");
    study.run(&["--day", "05-03-24"]).exits(2).complains("year-month-day");
    study.write("study/study.toml", "timezon = \"Europe/Amsterdam\"\n");
    study.run(&["--timezone", "UTC"]).exits(2).complains("study.toml").complains("`timezone`");
    assert!(!study.path("out").exists());
}

#[test]
fn the_twente_pipeline_is_run_and_recorded() {
    let study = Study::with_patients(&["P01"]);
    study.run(&["--pipeline", "twente"]).exits(0);
    let pipeline = study.day("P01", "2024-03-05").pipeline().unwrap();
    assert!(pipeline.contains("name = \"twente\"") && !pipeline.contains("kind = \"drift\""));
}

#[test]
fn a_changed_pipeline_changes_the_rate_and_drops_the_report() {
    let study = Study::with_patients(&["P01"]);
    study.run(&[]).exits(0);
    let default = study.day("P01", "2024-03-05").pipeline().unwrap();
    let (without_report, _) = default.rsplit_once("[[stage]]").unwrap();
    study.write("mine.toml", without_report.replace("rate_hz = 32", "rate_hz = 64"));
    study.run(&["--pipeline", "mine.toml"]).exits(0);
    assert_eq!(study.day("P01", "2024-03-05").axis().rate_hz, 64.0);
    assert!(!study.path("out/P01/2024-03-05.html").exists());
}

#[test]
fn every_file_is_the_same_on_any_number_of_threads() {
    let study = Study::with_patients(&["P01", "P02"]);
    study.wrist("P01/night", "2024-03-05T23:58:00+01:00", 240);
    let bursts = [("2024-03-05T09:00:00+01:00", 90), ("2024-03-06T00:00:00+01:00", 90)];
    study.phone("P01/phone", "Europe/Amsterdam", &bursts);
    let [one, several] = ["1", "5"].map(|threads| {
        study.instep(&["run", "study", "--out", threads, "--threads", threads]).exits(0);
        study.results(threads)
    });
    assert!(one.keys().eq(several.keys()) && one.contains_key("P01/2024-03-06.h5"));
    for (name, content) in &one {
        assert!(*content == several[name], "{name} differs");
    }
}
