//! People's corrections, from `overrides.toml` to the day file.

mod jumps;
mod refusals;
mod sign_offs;
mod strangers;
mod tolerance;

use chrono::DateTime;
use instep_dayfile::DayFile;
use instep_model::{CommonTime, DeviceTime, Verdict};
use instep_simulate::Device::{Android, Movisens};
use instep_simulate::{
    Day, Device, Fault, Gesture, PatientTruth, RecordingTruth, Scenario, write_study,
};

use crate::study::Study;

const DATE: &str = "2024-03-12";

/// A simulated patient with a phone and an ankle sensor.
struct Case {
    study: Study,
    truth: PatientTruth,
}

impl Case {
    fn new(day: Day) -> Self {
        let study = Study::without_zone();
        let scenario = Scenario::new("P01", 1).day(day.only(&[Android, Movisens]));
        let truth = write_study(&study.path("study"), &[scenario]).unwrap().patients.remove(0);
        Self { study, truth }
    }

    fn walking() -> Self {
        Self::new(Day::lasting_minutes(20.0))
    }

    /// The ankle sensor is hours off and never worn, so nothing places it.
    fn stranded(morning: &[Gesture]) -> Self {
        let day = Day::lasting_minutes(20.0).morning(morning).with(Movisens, Fault::NotWorn);
        Self::new(
            day.with(Movisens, Fault::Offset { ahead_s: 5.0 * 3600.0 })
                .with(Movisens, Fault::Rate { ppm: 0.0 }),
        )
    }

    fn recording(&self, device: Device) -> &RecordingTruth {
        self.truth.recordings.iter().find(|recording| recording.device == device).unwrap()
    }

    fn moment(&self, seconds: f64) -> CommonTime {
        self.truth.days[0].span.start.plus_seconds(seconds)
    }

    /// What `device` said at a true `moment`, in TOML.
    fn own(&self, device: Device, moment: CommonTime) -> String {
        let time = self.recording(device).parts[0].pieces()[0].to_device(moment);
        format!("{:?}", DateTime::from_timestamp_nanos(time.nanos()).to_rfc3339())
    }

    fn entry(&self, kind: &str, device: Device, keys: &str) -> String {
        let recording = &self.recording(device).path;
        format!(
            "[[override]]\nkind = {kind:?}\npatient = \"P01\"\nrecording = {recording:?}\nreason = \"Because\"\n{keys}\n"
        )
    }

    fn run(&self, overrides: &str) -> DayFile {
        self.study.write("study/overrides.toml", overrides);
        self.study.run(&[]).exits(0);
        self.study.day("P01", DATE)
    }

    /// How much too late the day file puts the ankle's sample of a true `moment`.
    fn error_s(&self, day: &DayFile, moment: CommonTime) -> f64 {
        let pieces = self.recording(Movisens).parts[0].pieces();
        let time: DeviceTime = pieces
            .iter()
            .find(|piece| piece.common_span().contains(moment))
            .unwrap()
            .to_device(moment);
        day.clocks("movisens").unwrap()[0].map.to_common(time).seconds_since(moment)
    }
}

fn verdict(day: &DayFile, device: &str) -> Option<Verdict> {
    day.timing().devices.iter().find(|timing| timing.device == device).map(|timing| timing.verdict)
}

#[test]
fn a_marked_rotation_repairs_a_recording_that_had_failed() {
    let case = Case::stranded(&[Gesture::Turns(1)]);
    assert_eq!(verdict(&case.run(""), "movisens"), Some(Verdict::NotSynchronised));

    let turn = case.truth.days[0].gestures[0];
    let (from, to) = (
        case.own(Movisens, turn.start.plus_seconds(-4.0)),
        case.own(Movisens, turn.end.plus_seconds(7.0)),
    );
    let day = case.run(&case.entry("rotation", Movisens, &format!("from = {from}\nto = {to}")));
    assert!(case.error_s(&day, turn.start).abs() < 0.005);
    assert_ne!(verdict(&day, "movisens"), Some(Verdict::NotSynchronised));
    let [applied] = &day.timing().overrides[..] else { panic!("{:?}", day.timing()) };
    assert_eq!(
        (applied.kind.as_str(), applied.reason.as_str(), &applied.contradiction),
        ("rotation", "Because", &None)
    );
}

#[test]
fn a_window_in_which_nothing_was_shared_is_an_error() {
    let case = Case::stranded(&[]);
    let keys = format!(
        "from = {}\nto = {}",
        case.own(Movisens, case.moment(300.0)),
        case.own(Movisens, case.moment(320.0))
    );
    case.study.write("study/overrides.toml", case.entry("rotation", Movisens, &keys));
    case.study
        .run(&[])
        .exits(1)
        .complains("overrides.toml, line 1")
        .complains("No other device made the movement");
}

#[test]
fn an_instant_an_offset_or_a_true_start_places_what_nothing_else_can() {
    let case = Case::stranded(&[]);
    let (moment, first) =
        (case.moment(600.0), case.recording(Movisens).parts[0].pieces()[0].knots()[0]);
    let other = format!(
        "other_recording = {:?}\nother_at = {}",
        case.recording(Android).path,
        case.own(Android, moment)
    );
    for (kind, keys) in [
        ("same_instant", format!("at = {}\n{other}", case.own(Movisens, moment))),
        ("offset", format!("offset_s = {}", first.common.seconds() - first.device.seconds())),
        ("true_start", format!("starts_at = {}", case.own(Android, first.common))),
    ] {
        let day = case.run(&case.entry(kind, Movisens, &keys));
        assert!(case.error_s(&day, moment).abs() < 0.005, "{kind}");
        assert_eq!(
            verdict(&day, "movisens"),
            Some(Verdict::Uncertain),
            "{kind}: its rate is unknown"
        );
        assert_eq!(day.timing().overrides[0].contradiction, None, "{kind}");
    }
}

#[test]
fn an_override_wins_against_the_evidence_and_is_called_out() {
    let case = Case::walking();
    let moment = case.moment(600.0);
    let (at, other_at) = (case.own(Movisens, moment), case.own(Android, moment.plus_seconds(2.0)));
    let keys = format!(
        "at = {at}\nother_recording = {:?}\nother_at = {other_at}",
        case.recording(Android).path
    );
    let day = case.run(&case.entry("same_instant", Movisens, &keys));
    assert!((case.error_s(&day, moment) - 2.0).abs() < 1e-3);
    assert_eq!(
        day.timing().overrides[0].contradiction.as_deref(),
        Some("The movement puts movisens 2.0 s earlier.")
    );
    let ankle = day.timing().devices.iter().find(|timing| timing.device == "movisens").unwrap();
    assert!(day.timing().needs_review() && ankle.median_uncertainty_s.unwrap() > 2.0);
}

#[test]
fn a_known_loss_is_reopened_where_it_is_said_to_be() {
    let case = Case::new(
        Day::lasting_minutes(60.0)
            .with(Movisens, Fault::Loss { at_s: 900.0, length_s: 1900.0 })
            .with(Movisens, Fault::Rate { ppm: 0.0 }),
    );
    let at = case.own(Movisens, case.moment(900.0));
    let day = case.run(&case.entry("loss", Movisens, &format!("at = {at}\nsize_s = 1900")));
    assert!(
        [899.0, 2801.0, 3400.0].iter().all(|&at| case.error_s(&day, case.moment(at)).abs() < 0.02)
    );
    assert_eq!(day.timing().overrides[0].contradiction, None);

    let case = Case::walking();
    let day = case.run(&case.entry(
        "loss",
        Movisens,
        &format!("at = {}\nsize_s = 30", case.own(Movisens, case.moment(600.0))),
    ));
    assert!((case.error_s(&day, case.moment(900.0)) - 30.0).abs() < 0.05);
    assert_eq!(
        day.timing().overrides[0].contradiction.as_deref(),
        Some("The movement shows no loss here.")
    );
}

#[test]
fn another_reference() {
    let case = Case::walking();
    let day = case.run(&case.entry("reference", Movisens, ""));
    assert_eq!(
        (day.timing().reference.as_str(), verdict(&day, "android")),
        ("movisens", Some(Verdict::Synchronised))
    );
}

#[test]
fn what_is_excluded_leaves_the_day_and_stays_in_the_raw_day() {
    let case = Case::walking();
    let missing = |day: &DayFile| {
        day.values("movisens", "gyro", 0..day.axis().rows)
            .unwrap()
            .iter()
            .filter(|value| value.is_nan())
            .count()
            / 3
    };
    let before = missing(&case.run(""));
    let raw = case.study.files("out/P01/raw");
    let keys = format!(
        "from = {}\nto = {}",
        case.own(Movisens, case.moment(400.0)),
        case.own(Movisens, case.moment(500.0))
    );
    assert!(
        (missing(&case.run(&case.entry("exclude", Movisens, &keys))) - before).abs_diff(100 * 32)
            <= 2
    );

    let day = case.run(&case.entry("exclude", Movisens, ""));
    assert_eq!((verdict(&day, "movisens"), day.stream("movisens", "acc").is_some()), (None, false));
    assert_eq!(day.timing().overrides.len(), 1);
    assert!(case.study.files("out/P01/raw") == raw);
}

#[test]
fn a_reviewed_day_needs_no_more_review() {
    let case = Case::stranded(&[]);
    assert!(case.run("").timing().needs_review());
    let day = case.run(&format!(
        "[[override]]\nkind = 'reviewed'\npatient = 'P01'\nday = {DATE}\nreason = 'Not needed'"
    ));
    assert_eq!(
        (day.timing().needs_review(), day.timing().accepted.as_deref()),
        (false, Some("Not needed"))
    );
}

#[test]
fn one_that_matches_nothing_is_an_error_and_the_rest_is_written() {
    for (keys, cause) in [
        ("kind = 'reference'\npatient = 'P10'\nrecording = 'wrist'", "There is no patient `P10`"),
        ("kind = 'reference'\npatient = 'P01'\nrecording = 'wirst'", "Did you mean `wrist`?"),
        (
            "kind = 'reference'\npatient = 'P01'\nrecording = 'wrist'\npart = 1",
            "part 0 runs from 2024-03-05T09:00:00.000+01:00",
        ),
        (
            "kind = 'loss'\npatient = 'P01'\nrecording = 'wrist'\nat = 2024-03-05T10:00:00\nsize_s = 5",
            "has no samples there",
        ),
        (
            "kind = 'exclude'\npatient = 'P01'\nrecording = 'wrist'\nfrom = 2024-10-27T02:30:00",
            "skipped or repeated",
        ),
        ("kind = 'reviewed'\npatient = 'P01'\nday = 2024-03-06", "Their days are 2024-03-05"),
    ] {
        let study = Study::with_patients(&["P01"]);
        study
            .write("study/overrides.toml", format!("# Ours\n\n[[override]]\nreason = 'r'\n{keys}"));
        study.run(&[]).exits(1).complains("overrides.toml, line 3").complains(cause);
        assert!(study.path("out/P01/2024-03-05.h5").exists());
    }
}

#[test]
fn a_faulty_file_is_refused_before_any_work() {
    let twice = "kind = 'offset'\noffset_s = 1\nreason = 'r'\n[[override]]\npatient = 'P01'\nrecording = 'wrist'\nkind = 'offset'\noffset_s = 2\nreason = 'r'";
    for (keys, cause) in [
        ("kind = 'reference'", "has no `reason`"),
        ("kind = 'reference'\nreason = ' '", "The reason is empty"),
        ("kind = 'rotaton'\nreason = 'r'", "Did you mean `rotation`?"),
        (
            "kind = 'true_start'\nstarts_at = '5/3/2024 9:00'\nreason = 'r'",
            "is not a date and time",
        ),
        (
            "kind = 'rotation'\nfrom = 2024-03-05T09:00:10\nto = 2024-03-05T09:00:00\nreason = 'r'",
            "`to` is not after `from`",
        ),
        (twice, "already settles this"),
    ] {
        let study = Study::with_patients(&["P01"]);
        study.write(
            "study/overrides.toml",
            format!("[[override]]\npatient = 'P01'\nrecording = 'wrist'\n{keys}"),
        );
        study.run(&[]).exits(2).complains(cause);
        assert!(!study.path("out").exists());
    }
}

#[test]
fn the_example_file_has_every_kind_and_is_sound() {
    let example = include_str!("../../../../configs/overrides.toml");
    assert_eq!(instep_pipeline::config::Overrides::from_toml("example", example).unwrap().len(), 9);
}
