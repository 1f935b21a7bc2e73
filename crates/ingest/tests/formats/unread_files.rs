//! A file that may hold a recording is never passed over in silence, nor quoted as bytes.

use instep_model::Severity;

use crate::support::{Folder, fixture_files, gzip};

/// Bytes with no pattern, and with commas among them.
fn noise(count: u32) -> Vec<u8> {
    (1..=count).map(|index| (index.wrapping_mul(2_654_435_761) >> 13) as u8).collect()
}

#[test]
fn whatever_may_hold_a_recording_is_a_warning_at_least() {
    let log: String = (0..20).map(|row| format!("t={row}000/x=0.12/y=0.34/z=9.81\n")).collect();
    for (name, bytes) in [
        ("walk.fit", noise(500)),
        ("walk", noise(500)),
        ("walk.wav", noise(500)),
        ("walk.mat", noise(500)),
        ("walk.7z", noise(500)),
        ("thumbs_tapping.edf", noise(500)),
        ("app.sqlite", [b"SQLite format 3\0".to_vec(), vec![0; 500], vec![1]].concat()),
        ("walk.json", br#"[{"t":1,"x":0.1}]"#.to_vec()),
        ("walk.jsonl", b"{\"t\": 1, \"x\": 0.1}\n{\"t\": 2, \"x\": 0.2}\n".to_vec()),
        ("walk.json.gz", gzip(format!("[{}]", "{\"x\":1},".repeat(9000)).as_bytes())),
        ("export.xml", b"<?xml version=\"1.0\"?>\n<HealthData/>".to_vec()),
        ("walk.log", log.into_bytes()),
    ] {
        let all = Folder::empty().write(name, bytes).read();
        assert_eq!(all.problems(), ["unrecognised_file"], "{name}");
        assert!(all.findings[0].message.is_ascii(), "{}", all.findings[0]);
    }
    let all = Folder::empty().write("notes.txt", "Seen on 14 November.\nAll went well.\n").read();
    assert_eq!(all.finding("skipped_file").severity, Severity::Note);
}

#[test]
fn a_tar_of_text_is_not_read_as_its_first_file() {
    let mut tar = vec![0; 512];
    tar[..8].copy_from_slice(b"walk.txt");
    tar[257..262].copy_from_slice(b"ustar");
    tar[300..].fill(b' ');
    tar.extend(fixture_files("moticon")[0].1.repeat(20));
    let all = Folder::empty().write("week.tar.gz", gzip(&tar)).read();
    assert_eq!((all.names(), all.problems()), (vec![], vec!["unrecognised_file"]));
}

#[test]
fn a_refusal_quotes_the_header_and_never_bytes() {
    let message = |bytes: Vec<u8>| {
        let all = Folder::empty().write("a.csv", bytes).read();
        all.finding("unrecognised_file").message.clone()
    };
    let titled = b"Diary, week one\nday,mood,remark\nMonday,good,none\n";
    assert!(message(titled.to_vec()).ends_with("Its header is `day,mood,remark`."));
    let rows = "1,2,3\n".repeat(200);
    let mixed = [b"\x89\x01\xfe,\x02\xa4,\x03\xb6\n", rows.as_bytes()].concat();
    for bytes in [mixed, b"\xa4\xb6,\xf7\xa7\n".to_vec(), noise(40)] {
        assert!(!message(bytes).contains('`'));
    }
}
