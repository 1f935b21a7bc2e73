//! What an ordinary download holds besides recordings gets one note.

use instep_ingest::{Mappings, discover_among};
use instep_model::Severity;

use crate::support::{Everything, Folder, fixture_files, zip};

const PER_MINUTE: &str = "timestamp_unix,timestamp_iso,participant_full_id,eda_scl_usiemens,\
    missing_value_reason\n1700000000000,2023-11-14T22:13:20Z,private,1.5,\n\
    1700000060000,2023-11-14T22:14:20Z,private,,device_not_recording\n";

#[track_caller]
fn only_note(all: &Everything) -> &str {
    let notes: Vec<_> = all.findings.iter().filter(|f| f.code == "side_files").collect();
    assert_eq!((notes.len(), notes[0].severity), (1, Severity::Note));
    &notes[0].message
}

#[test]
fn the_side_files_of_several_downloads_make_one_note() {
    let folder = Folder::of("radar");
    let expected = folder.read().content();
    let hour = "2023-11-14 22_00_00";
    for (name, text) in [
        (format!("survey_answers/abc/{hour}.csv"), "question id,answer\n1,2\n3,4\n"),
        (format!("audio_recordings/abc/{hour}.wav"), "RIFF\0\0\0\0"),
        (format!("wifi/{hour}.csv"), "hashed MAC,frequency,RSSI\nab,2412,-60\ncd,2412,-70\n"),
        (format!("steps/{hour}.csv"), "timestamp,UTC time,steps\n1,,2\n3,,4\n"),
        ("walk.gpx".into(), "<?xml version='1.0'?><gpx/>"),
        ("track.csv".into(), "time,Latitude,Longitude,speed\n1,52.1,4.3,1\n2,52.1,4.3,1\n"),
        ("registry".into(), "{}"),
        ("metadata/1-1-1_metadata.csv".into(), "participant,offset\n1,3600\n2,3600\n"),
        ("questionnaire_phq8/20231114_2200.json".into(), "{\"value\":{\"time\":1}}\n"),
        ("android_phone_gravity/a.csv".into(), "value.time,value.x,value.y,value.z\n1,0,0,1\n"),
    ] {
        folder.write(&name, text);
    }
    let all = folder.read();
    assert_eq!((all.content(), all.findings.len()), (expected, 1), "{:?}", all.findings);
    for part in [
        "metadata (2, such as `metadata/1-1-1_metadata.csv`)",
        "other topics of RADAR-base (3,",
        "surveys (2,",
        "positions (2,",
        "logs and other sensors (2,",
    ] {
        assert!(only_note(&all).contains(part), "{part}: {}", only_note(&all));
    }
}

#[test]
fn per_minute_tables_are_known_anywhere_and_are_no_raw_signals() {
    let folder = Folder::of("e4");
    let expected = folder.read().content();
    folder.write("1-1-P01_2023-11-14_eda.csv", PER_MINUTE);
    let all = folder.write("aggregated_per_minute/new.csv", "minute,met\n1,2\n3,4\n").read();
    assert_eq!((all.content(), all.problems()), (expected, vec!["no_raw_signals"]));
    assert!(only_note(&all).contains("per-minute tables (2,"));
}

#[test]
fn motion_is_never_taken_for_a_side_file() {
    for name in ["aggregated_per_minute/a.csv", "metadata/a.csv", "gps/2023-11-14 22_00_00.csv"] {
        let all =
            Folder::empty().write(name, "t,lat,lon,ax,ay,az\n1,5,4,0,0,1\n2,5,4,0,0,1\n").read();
        assert_eq!(all.problems(), ["unrecognised_file"], "{name}");
    }
    let axes = "value.time,value.x,value.y,value.z\n1,0,0,1\n";
    let all = Folder::of("radar").write("android_faros_acceleration/a.csv", axes).read();
    assert_eq!(all.finding("unknown_sensor").severity, Severity::Warning);
    let all = Folder::of("radar").write("phone/a.csv", axes).read();
    assert_eq!(all.finding("unknown_sensor").severity, Severity::Error);
}

#[test]
fn deleted_recordings_are_not_read() {
    for bin in ["#recycle", "@eaDir", "$Recycle.Bin", "@Recycle", "#snapshot"] {
        let deleted = || {
            let files = fixture_files("moticon").into_iter();
            files.map(|(name, bytes)| (format!("week/{bin}/old/{name}"), bytes))
        };
        let (loose, zipped) = (Folder::of("e4"), Folder::of("e4"));
        deleted().for_each(|(name, bytes)| _ = loose.write(&name, bytes));
        zipped.write("all.zip", zip(deleted()));
        for all in [loose.read(), zipped.read()] {
            assert_eq!((all.ids(), all.problems()), (vec!["."], vec![]), "{bin}");
            assert!(only_note(&all).contains(&format!("week/{bin}`")), "{bin}");
        }
        let files: Vec<_> = deleted().map(|(name, _)| loose.path(&name)).collect();
        assert!(discover_among(&loose.path(""), &files, &Mappings::default()).sources.is_empty());
        let asked_for =
            Everything::under(&loose.path(&format!("week/{bin}")), Some(chrono_tz::UTC));
        assert_eq!(asked_for.ids(), ["old/walk.txt"]);
    }
}
