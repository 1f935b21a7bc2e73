//! The study's tolerance decides the verdicts, and nothing else.

use instep_model::{Site, Verdict};
use instep_simulate::Device::{Android, Empatica, Movisens};
use instep_simulate::{Day, Fault, Scenario};
use instep_sync::{DriftSettings, Settings};

use crate::solved::Solved;

#[test]
fn a_wider_tolerance_improves_the_verdicts_of_placed_devices_and_moves_no_clock() {
    let day = Day::lasting_minutes(30.0).only(&[Android, Empatica, Movisens]).morning(&[]);
    let scenario = Scenario::new("P", 1).day(day).with(Empatica, Fault::OtherPerson);
    let [strict, loose] = [0.005, 3600.0].map(|tolerance_s| {
        let mut settings = Settings::default();
        settings.tolerance_s = tolerance_s;
        Solved::with(&scenario, &settings)
    });
    assert_eq!(strict.solution.alignments, loose.solution.alignments);

    let (strict, loose) = (strict.day(0), loose.day(0));
    assert_eq!((strict.verdict("movisens"), strict.timing.review.len()), (Verdict::Uncertain, 2));
    assert_eq!((loose.verdict("movisens"), loose.timing.review.len()), (Verdict::Synchronised, 1));
    assert_eq!(loose.verdict("empatica"), Verdict::NotSynchronised);
    assert_eq!([strict.timing.tolerance_s, loose.timing.tolerance_s], [0.005, 3600.0]);
}

#[test]
fn known_sites_bring_a_day_without_a_rotation_within_90_ms() {
    let day = Day::lasting_hours(2.0).only(&[Android, Empatica, Movisens]).morning(&[]);
    let (scenario, mut settings) = (Scenario::new("P", 2).day(day), Settings::default());
    settings.tolerance_s = 0.09;
    assert_eq!(Solved::with(&scenario, &settings).day(0).timing.review.len(), 2);

    let sites = [("android", Site::Pelvis), ("empatica", Site::Wrist), ("movisens", Site::Ankle)];
    let delay = |(device, site): (&str, Site)| {
        (device.to_owned(), DriftSettings::usual_step_delay_s(site).unwrap())
    };
    settings.drift.as_mut().unwrap().step_delays_s = sites.map(delay).into();
    let solved = Solved::with(&scenario, &settings);
    assert_eq!(solved.day(0).timing.review, [""; 0]);
    solved.day(0).assert_aligned(0.0);
}
