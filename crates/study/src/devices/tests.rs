//! Recordings in, names and places out.

use instep_model::{DeviceTime, Span};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// A recording from `"id kind serial location from-to"`, with `-` for what it lacks, and hours.
fn seen(line: &str) -> Seen {
    let [id, kinds, serial, location, hours] = line.split(' ').collect::<Vec<_>>()[..] else {
        panic!("{line}");
    };
    let time = |hour: &str| DeviceTime::from_seconds(3600.0 * hour.parse::<f64>().unwrap());
    let span = hours.split_once('-').map(|(from, to)| Span::new(time(from), time(to))).unwrap();
    let stated = [("serial", serial), ("location", location)].into_iter().filter(|a| a.1 != "-");
    Seen {
        id: id.to_owned(),
        format: "some_format".to_owned(),
        files: vec![format!("{id}/a.csv"), format!("{id}/b.csv")],
        kinds: kinds.split('+').map(str::to_owned).collect(),
        attributes: stated.map(|(key, value)| (key.to_owned(), value.to_owned())).collect(),
        start: span.start,
        spans: vec![span].into(),
        unread: None,
    }
}

fn roster(toml: &str, patient: &str, lines: &[&str]) -> Roster {
    let recordings: Vec<Seen> = lines.iter().map(|line| seen(line)).collect();
    Roster::of(&Study::from_toml("study.toml", toml).unwrap(), patient, &recordings)
}

fn names(roster: &Roster) -> Vec<&str> {
    roster.of_recording.iter().flatten().map(|device| device.name.as_str()).collect()
}

#[track_caller]
fn check(toml: &str, lines: &[&str], expected: &[&str], codes: &[&str]) {
    let roster = roster(toml, "P01", lines);
    assert_eq!(names(&roster), expected);
    assert_eq!(roster.findings.iter().map(|f| &f.code).collect::<Vec<_>>(), codes);
}

#[test]
fn one_unit_and_its_replacement_keep_the_name_of_their_kind() {
    check("", &["a movisens 1 chest 0-9"], &["movisens"], &[]);
    check("", &["a empatica A1 - 0-9", "b empatica A2 - 8.9-20"], &["empatica"; 2], &[]);
    check("", &["a movisens 1 left_ankle 0-9", "b movisens 2 - 24-33"], &["movisens"; 2], &[]);
    let swapped = roster("", "P01", &["b empatica A2 - 24-33", "a empatica A1 - 0-9"]);
    assert_eq!(swapped.devices[0].serials, ["A1", "A2"]);
    assert_eq!(swapped.of_recording[0][0].serials, ["A2"]);
}

#[test]
fn units_that_record_at_once_are_named_by_site_then_side_then_serial() {
    for (lines, expected) in [
        (
            ["a movisens 1 ankle 0-9", "b movisens 2 chest 0-9"],
            ["movisens_ankle", "movisens_chest"],
        ),
        (
            ["2hip actigraph 1 - 0-9", "2wrist actigraph 2 - 0-9"],
            ["actigraph_hip", "actigraph_wrist"],
        ),
        (["left empatica - - 0-9", "right empatica - - 0-9"], ["empatica_left", "empatica_right"]),
        (
            ["a axivity 1 left_wrist 0-9", "b axivity 2 right_wrist 0-9"],
            ["axivity_left_wrist", "axivity_right_wrist"],
        ),
        (["a empatica A01 - 0-9", "b empatica A02 - 5-6"], ["empatica_a01", "empatica_a02"]),
        (["a movisens 01 - 0-9", "b movisens 02 chest 0-9"], ["movisens_01", "movisens_chest"]),
        (["hip axivity 0 - 0-9", "wrist axivity 0 - 0-9"], ["axivity_hip", "axivity_wrist"]),
        // One place is one device, even if one unit filled both in turn.
        (
            ["a movisens 1 ankle 0-9", "b movisens 1 chest 24-33"],
            ["movisens_ankle", "movisens_chest"],
        ),
    ] {
        check("", &lines, &expected, &[]);
    }
}

#[test]
fn a_replacement_is_only_assumed_where_it_is_certain() {
    let (a, b) = ("a empatica A - 0-40", "b empatica B - 0-9");
    check("", &[a, b, "c empatica C - 24-33"], &["empatica_a", "empatica_b", "empatica_b"], &[]);
    let apart = ["empatica_b", "empatica_c", "empatica_d"];
    check("", &[b, "c empatica C - 24-33", "d empatica D - 24-33"], &apart, &[]);
}

#[test]
fn with_no_serial_only_a_steady_word_in_the_path_tells_units_apart() {
    let days =
        ["mine/day1 android - - 0-9", "loan/day1 android - - 0-9", "mine/day2 android - - 24-33"];
    check("", &days, &["android_mine", "android_loan", "android_mine"], &["devices_guessed"]);
    for [a, b] in [["day1", "day_2"], ["2024-03-05_09-00", "2024-03-05_09-01"], ["e4", "e4_copy"]] {
        let lines = [a, b].map(|id| format!("{id} android - - 0-9"));
        check("", &[&lines[0], &lines[1]], &["android"; 2], &[]);
    }
    check("", &["first android - - 0-9", "second android - - 24-33"], &["android"; 2], &[]);
}

#[test]
fn a_word_in_a_session_folder_neither_splits_nor_moves_a_device() {
    for (first, second, codes) in [
        ("hand_tapping", "leg_agility", &[][..]),
        ("turn_left", "turn_right", &[]),
        ("wrist", "next", &[]),
        ("Back-pain-study/visit1", "came_back", &[]),
        ("baseline", "ankle_weights", &["site_unclear"]),
    ] {
        let lines = [format!("{first} empatica - - 0-1"), format!("{second} empatica - - 2-3")];
        check("", &[&lines[0], &lines[1]], &["empatica"; 2], codes);
        assert_eq!(roster("", "P01", &[&lines[0], &lines[1]]).devices[0].place(), "wrist");
    }
    check(
        "",
        &["P1_back android - - 0-9", "P1_hand android - - 0-9"],
        &["android_lower_back", "android_hand"],
        &[],
    );
}

#[test]
fn what_is_doubtful_is_said() {
    check("", &["a movisens 1 ear 0-9"], &["movisens"], &["site_unclear"]);
    check("", &["a movisens 1 Unknown 0-9"], &["movisens"], &[]);
    let entry = "[[device]]\nname = 'leg'\nsite = 'ankle'\nserial = [1, 2]";
    check(entry, &["a movisens 1 chest 0-9"], &["leg"], &["site_overruled"]);
    let an_hour_apart = ["a axivity 1 - 0-0.25", "b axivity 2 - 1-1.25"];
    check("", &an_hour_apart, &["axivity"; 2], &["devices_guessed"]);
    check(entry, &an_hour_apart, &["leg"; 2], &[]);
    // A file and its export are of one unit, although only one of them states the site.
    check("", &["a actigraph T1 wrist 0-9", "b actigraph T1 - 0-9"], &["actigraph"; 2], &[]);
}

#[test]
fn the_site_comes_from_the_surest_source() {
    let entry = "[[device]]\nname = 'movisens'\nsite = 'thigh'";
    for (toml, line, site, source) in [
        (entry, "wrist movisens 1 chest 0-9", "thigh", SiteSource::Study),
        ("", "wrist movisens 1 right_side_hip 0-9", "right hip", SiteSource::File),
        ("", "wrist lumbar - - 0-9", "lower back", SiteSource::Name),
        ("", "left/wrist/day1 movisens 1 - 0-9", "left wrist", SiteSource::Path),
        ("", "day1 movisens 1 unknown 0-9", "ankle", SiteSource::Vendor),
        ("", "pocket watch - - 0-9", "wrist", SiteSource::Vendor),
    ] {
        let device = &roster(toml, "P01", &[line]).devices[0];
        assert_eq!((device.place().as_str(), device.site_source), (site, Some(source)), "{line}");
    }
}

#[test]
fn entries_select_and_the_narrowest_wins() {
    let toml = "[[device]]\nname = 'leg'\nkind = 'movisens'\n\
                [[device]]\nname = 'back'\nserial = [2, 'X9']\n\
                [[device]]\nname = 'belt'\nfiles = 'h*'\n\
                [[device]]\nname = 'other'\nserial = '1'\npatient = 'P02'\n\
                [[device]]\nname = 'sole'\nside = 'left'\nfiles = 'soles'";
    let lines = [
        "a movisens 00001 - 0-9",
        "b movisens 00002 - 0-9",
        "c axivity x9 - 24-33",
        "here/d movisens 3 - 0-9",
        "soles moticon_left+moticon_right - - 0-9",
    ];
    let found = roster(toml, "P01", &lines);
    assert_eq!(names(&found)[..4], ["leg", "back", "back", "belt"]);
    assert_eq!(names(&found)[4..], ["moticon_right", "sole"]);
    assert_eq!(Vec::from_iter(found.used_entries), [0, 1, 2, 4]);
    let tie = "[[device]]\nname = 'a'\nserial = 1\n[[device]]\nname = 'b'\nserial = 1";
    check(tie, &lines[..1], &["a"], &["device_ambiguous"]);
}

#[test]
fn an_entry_cannot_make_one_device_of_two() {
    let lines = ["a movisens 1 ankle 0-9", "b movisens 2 chest 0-9"];
    let toml = "[[device]]\nname = 'movisens'\nsite = 'ankle'";
    check(toml, &lines, &["movisens_ankle", "movisens_chest"], &["device_split"]);
    let described = roster("[[device]]\nname = 'movisens_chest'\nside = 'left'", "P01", &lines);
    assert_eq!(described.devices[1].place(), "left chest");
}

#[test]
fn a_bad_entry_is_refused_at_its_line() {
    for (keys, line, fix) in [
        ("name = 'a'\nserial = 1\nsite = 'ankel'", 4, "Did you mean `ankle`?"),
        ("name = 'a'\nserial = 1\nsite = 'left ankle'", 4, "side = \"left\""),
        ("name = 'a'\nserial = 1\nside = 'both'", 4, "\"left\" or \"right\""),
        ("name = 'a/b'\nserial = 1", 2, "a to z"),
        ("name = 'time'\nserial = 1", 2, "taken"),
        ("name = 'a'\nkind = 'axivty'", 3, "Did you mean `axivity`?"),
        ("name = 'a'\nfiles = ' '", 3, "remove this key"),
        ("name = 'left_ankle'\nsite = 'ankle'", 2, "Select them"),
    ] {
        let error = Study::from_toml("study.toml", &format!("[[device]]\n{keys}")).unwrap_err();
        assert!(error.line() == Some(line) && error.fix().contains(fix), "{error} {}", error.fix());
    }
}

fn any_recordings() -> impl Strategy<Value = Vec<String>> {
    let pick = |choices: &'static [&'static str]| prop::sample::select(choices);
    let recording = (
        pick(&["x", "y", "ankle", "left_wrist", "day1"]),
        pick(&["movisens", "android", "moticon_left+moticon_right"]),
        pick(&["-", "1", "2", "3"]),
        pick(&["-", "-", "chest", "left_ankle"]),
        0..3_u32,
    );
    prop::collection::vec(recording, 1..7).prop_map(|all| {
        let line = |(number, (folder, kind, serial, location, day)): (usize, (_, _, _, _, u32))| {
            format!("{folder}/{number}000 {kind} {serial} {location} {}-{}", 24 * day, 24 * day + 9)
        };
        all.into_iter().enumerate().map(line).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn two_serials_at_once_never_share_a_name_and_the_order_changes_nothing(all in any_recordings()) {
        let mut lines: Vec<&str> = all.iter().map(String::as_str).collect();
        let found = roster("", "P01", &lines);
        let recordings: Vec<Seen> = lines.iter().map(|line| seen(line)).collect();
        let each = || recordings.iter().zip(&found.of_recording).flat_map(|(r, own)| own.iter().map(move |d| (r, d)));
        for ((a, own), (b, other)) in each().flat_map(|one| each().map(move |other| (one, other))) {
            let is_apart = (&own.kind, &own.serials) != (&other.kind, &other.serials);
            prop_assert!(!(a.start == b.start && is_apart && own.name == other.name), "{own:?} {other:?}");
        }
        lines.reverse();
        let mut backwards = roster("", "P01", &lines).of_recording;
        backwards.reverse();
        prop_assert_eq!(backwards, found.of_recording);
    }

    #[test]
    fn proposed_entries_keep_each_patients_devices_apart_as_before(
        patients in prop::collection::vec(any_recordings(), 1..3),
    ) {
        let ids = ["P01", "P02"];
        let all: Vec<Vec<Seen>> = patients.iter().map(|p| p.iter().map(|l| seen(l)).collect()).collect();
        let rosters = |study: &Study| -> Vec<Roster> {
            ids.iter().zip(&all).map(|(id, own)| Roster::of(study, id, own)).collect()
        };
        let before = rosters(&Study::default());
        let found: Vec<_> = (0..all.len()).map(|p| (ids[p], &all[p][..], &before[p])).collect();
        let toml = propose_entries(&found);
        for (before, after) in before.iter().zip(rosters(&Study::from_toml("init", &toml).unwrap())) {
            let places = |roster: &Roster| -> Vec<BTreeSet<String>> {
                roster.of_recording.iter().map(|own| own.iter().map(Device::place).collect()).collect()
            };
            prop_assert_eq!(places(before), places(&after), "{}", toml);
            prop_assert_eq!(before.devices.len(), after.devices.len(), "{}", toml);
        }
    }
}
