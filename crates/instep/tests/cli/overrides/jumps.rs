//! Rejecting a jump.

use instep_model::Span;

use super::*;

#[test]
fn a_real_loss_that_is_rejected_goes_from_every_result_and_the_day_says_so() {
    let day = Day::lasting_minutes(60.0);
    let case = Case::new(day.with(Movisens, Fault::Loss { at_s: 1500.0, length_s: 30.0 }));
    case.run("");
    let jumps = || {
        let facts = case.facts();
        let recordings = facts["recordings"].as_array().unwrap().iter();
        Vec::from_iter(
            recordings.flat_map(|own| own["alignment"]["jumps"].as_array().unwrap().clone()),
        )
    };
    let at = DateTime::from_timestamp(jumps()[0]["device_time"].as_f64().unwrap() as i64, 0);

    let day =
        case.run(&case.entry("no_jump", Movisens, &format!("at = {}", at.unwrap().to_rfc3339())));
    assert!(jumps().is_empty() && !case.facts()["methods"].as_str().unwrap().contains("data loss"));
    assert!(case.error_s(&day, case.moment(600.0)).abs() < 0.02);
    assert!((case.error_s(&day, case.moment(3000.0)) + 30.0).abs() < 0.05);
    let late = day.axis().rows_in(Span::new(case.moment(1600.0), case.moment(3000.0)));
    assert!(day.sync_uncertainty_s("movisens", late).unwrap().iter().all(|&bound| bound >= 30.0));
    let how = "The movement on its two sides is 30.0 s apart.";
    assert_eq!(day.timing().overrides[0].contradiction.as_deref(), Some(how));
    assert!(day.timing().review.iter().any(|reason| reason.ends_with(how)));
}

#[test]
fn one_that_meets_no_jump_or_a_stated_loss_is_an_error() {
    let case = Case::walking();
    let at = format!("at = {}", case.own(Movisens, case.moment(600.0)));
    let loss = case.entry("loss", Movisens, &format!("{at}\nsize_s = 30"));
    for (other, cause) in [("", "movisens has no jump there."), (&loss, "from a `loss` override.")]
    {
        case.study.write("study/overrides.toml", case.entry("no_jump", Movisens, &at) + other);
        case.study.run(&[]).exits(1).complains("overrides.toml, line 1").complains(cause);
        assert!(case.study.day("P01", DATE).timing().needs_review());
    }
}

#[test]
fn a_contradiction_is_not_told_of_an_earlier_day_of_the_same_recording() {
    let day = Day::lasting_minutes(50.0).only(&[Android, Movisens]);
    let lossy = day.clone().with(Movisens, Fault::Loss { at_s: 1500.0, length_s: 30.0 });
    let scenario = Scenario::new("P01", 2).day(day.with(Movisens, Fault::LeftOn)).day(lossy);
    let study = Study::without_zone();
    let truth = write_study(&study.path("study"), &[scenario]).unwrap().patients.remove(0);
    let case = Case { study, truth };
    let at = case.own(Movisens, case.truth.days[1].span.start.plus_seconds(1500.0));
    let first = case.run(&case.entry("no_jump", Movisens, &format!("at = {at}")));
    let second = case.study.day("P01", "2024-03-13");
    assert_eq!(first.timing().review, [""; 0]);
    assert!(second.timing().overrides[0].contradiction.is_some());
}
