//! An override cannot make another person's recording the patient's.

use super::*;

#[test]
fn a_strangers_marked_rotation_is_drawn_and_contradicted_and_their_steps_are_left_out() {
    let day = Day::lasting_minutes(60.0).morning(&[Gesture::Turns(1)]);
    let case = Case::new(day.with(Movisens, Fault::OtherPerson));
    let steps = |overrides: &str| {
        case.study.write("study/overrides.toml", overrides);
        case.study.run(&["--pipeline", "gait"]).exits(0);
        case.study.read(&format!("out/P01/{DATE}.steps.csv"))
    };
    let unmarked = steps("");
    let start = case.recording(Movisens).parts[0].pieces()[0].knots()[0].common;
    let [from, to] = [start, start.plus_seconds(400.0)].map(|time| case.own(Movisens, time));
    let marked = steps(&case.entry("rotation", Movisens, &format!("from = {from}\nto = {to}")));
    assert!(marked == unmarked && marked.lines().count() > 100);

    let day = case.study.day("P01", DATE);
    assert_eq!(verdict(&day, "movisens"), Some(Verdict::NotSynchronised));
    let how = day.timing().overrides[0].contradiction.clone().unwrap();
    assert!(how.contains("their movement never agrees"), "{how}");
    assert!(day.timing().review.iter().any(|reason| reason.ends_with(&how)));
    let traces = &case.facts()["rotations"][0]["excerpt"]["traces"];
    assert_eq!([&traces[0]["device"], &traces[1]["device"]], ["android", "movisens"]);
    let page = case.study.read(&format!("out/P01/{DATE}.html"));
    assert!(page.contains("no: other evidence contradicts it"));
}
