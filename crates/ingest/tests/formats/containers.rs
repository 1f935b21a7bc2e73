use std::io;

use chrono_tz::Tz;
use instep_ingest::{ReadOptions, discover, read};
use instep_model::{SampleSink, Samples, Severity, StreamInfo};

use crate::support::{Everything, Folder, fixture_files, gzip, zip};

#[test]
fn zipped_and_gzipped_recordings_read_like_their_folders() {
    for fixture in ["e4", "moticon", "radar", "sensor_logger", "unisens"] {
        let expected = Folder::of(fixture).read().content();
        let files = fixture_files(fixture);
        let nested = files.iter().map(|(name, bytes)| (format!("séance 1/{name}"), bytes.clone()));
        let litter = ("__MACOSX/séance 1/._ACC.csv".to_owned(), vec![0, 5, 22, 7]);
        let (zipped, gzipped) = (Folder::empty(), Folder::empty());
        zipped.write("WEEK.ZIP", zip(nested.chain([litter])));
        for (name, bytes) in files.iter().filter(|(_, bytes)| !bytes.is_empty()) {
            gzipped.write(&format!("{name}.gz"), gzip(bytes));
        }
        let zip_alone = Everything::under(&zipped.path("WEEK.ZIP"), Some(Tz::Europe__Amsterdam));
        let twice = Folder::empty();
        twice.write("all.zip", zip([("week/a.Zip".to_owned(), zip(files))]));
        for all in [zipped.read(), zip_alone, twice.read(), gzipped.read()] {
            assert_eq!((all.content(), all.problems().len()), (expected.clone(), 0), "{fixture}");
        }
    }
}

#[test]
fn a_bad_zip_in_a_zip_costs_only_itself_and_a_third_level_is_refused() {
    let session = || ("1700000000_A01234.zip".to_owned(), zip(fixture_files("e4")));
    let inner = [
        session(),
        ("bad.zip".to_owned(), b"PK".to_vec()),
        ("deep.zip".to_owned(), zip([session()])),
    ];
    let all = Folder::empty().write("week.zip", zip(inner)).read();
    assert_eq!(all.ids(), ["week.zip/1700000000_A01234.zip"]);
    assert_eq!(all.finding("unreadable_file").source.as_deref(), Some("week.zip/bad.zip"));
    assert!(all.finding("unrecognised_file").message.contains("two deep"));
}

#[test]
fn another_table_with_the_name_of_an_e4_file_is_not_read_as_one() {
    let all = Folder::empty().write("hr.csv", "ms,bpm\n2000,61\n3000,62\n4000,64\n").read();
    assert_eq!((all.names(), all.problems()), (vec![], vec!["unrecognised_file"]));
}

#[test]
fn a_file_can_be_named_on_its_own() {
    for (fixture, file, stream) in [
        ("unisens", "unisens.xml", "movisens/acc"),
        ("unisens", "acc.csv", "movisens/acc"),
        ("e4", "EDA.csv", "empatica/eda"),
        ("sensor_logger", "Gyroscope.csv", "android/gyro"),
        ("radar", "android_phone_gyroscope/20231114_2200.csv", "android/gyro"),
    ] {
        let all = Everything::under(&Folder::of(fixture).path(file), Some(Tz::UTC));
        assert_eq!((all.names(), all.problems().len()), (vec![stream], 0), "{file}");
    }
}

#[test]
fn files_are_hashed_as_they_are_stored() {
    let stored = gzip(Folder::of("moticon").text("walk.txt").as_bytes());
    let all = Folder::empty().write("feet/walk.txt.gz", &stored).read();
    let file = &all.recordings[0].files[0];
    assert_eq!((file.path.as_str(), file.bytes), ("feet/walk.txt.gz", stored.len() as u64));
    assert_eq!(file.xxh128, instep_model::Fingerprint::of_bytes(&stored));
}

#[test]
fn a_cut_off_gzip_gives_its_whole_rows_and_an_error() {
    let rows: String = (0..5000).map(|row| format!("{}\n", 100_000 + row)).collect();
    let stored = gzip(format!("1700000000\n64\n{rows}").as_bytes());
    let all = Folder::empty().write("BVP.csv.gz", &stored[..stored.len() / 2]).read();
    assert_eq!(all.problems(), ["unreadable_file"]);
    let values = all.samples("empatica/bvp").values();
    assert!(
        values.len() > 1000
            && values.iter().zip(100_000..).all(|(value, row)| *value == row as f32)
    );
}

#[test]
fn unknown_data_is_described_and_clutter_is_passed_over() {
    let folder = Folder::of("e4");
    for name in ["study.toml", "README", ".DS_Store", "Thumbs.db", "photo.JPG", "~$notes.xlsx"] {
        folder.write(name, "1,2\n3,4\n");
    }
    assert_eq!(folder.read().findings, Folder::of("e4").read().findings);

    folder.write("app/log.csv", "stamp;ax\n1;2\n3;4\n").write("broken.zip", "PK");
    let all = folder.read();
    let unknown = all.finding("unrecognised_file");
    assert_eq!(
        (unknown.severity, unknown.source.as_deref()),
        (Severity::Error, Some("app/log.csv"))
    );
    assert!(
        unknown.message.contains("`stamp;ax`") && unknown.to_string().contains("Sensor Logger")
    );
    assert_eq!(all.finding("unreadable_file").source.as_deref(), Some("broken.zip"));
    assert_eq!(all.names().len(), 5);
}

#[test]
fn values_of_unknown_files_are_never_quoted() {
    let folder = Folder::empty();
    folder
        .write("places.csv", "private,home,a,52.1\n52.1,4.3\n52.2,4.4\n")
        .write("who.csv", "private person\n");
    let all = folder.read();
    assert_eq!(all.problems(), ["unrecognised_file"; 2]);
    assert!(!format!("{:?}", all.findings).contains("52.1"));
}

#[test]
fn a_failing_sink_is_one_error() {
    struct FullDisk;
    impl SampleSink for FullDisk {
        fn accept(&mut self, _: &StreamInfo, _: Samples) -> io::Result<()> {
            Err(io::ErrorKind::StorageFull.into())
        }
    }
    let folder = Folder::of("e4");
    let outcome =
        read(&discover(&folder.path("")).sources[0], &ReadOptions::default(), &mut FullDisk);
    let codes: Vec<&str> = outcome.findings.iter().map(|finding| finding.code.as_str()).collect();
    assert_eq!((outcome.recording, codes), (None, vec!["samples_not_stored"]));
}
