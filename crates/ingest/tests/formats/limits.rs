//! Input past a limit is refused with the limit named, and no name leads out of its recording.

use std::io::{Cursor, Write};

use crate::support::{Everything, Folder, fixture_files, gzip, zip};

const XML: &str = "unisens.xml";

#[track_caller]
fn assert_refused(all: &Everything, limit: &str) {
    let finding = all.finding("over_limit");
    assert!(finding.message.contains(limit) && finding.fix.is_some(), "{finding}");
}

#[test]
fn a_table_has_at_most_1024_columns() {
    let with_columns = |count: usize| {
        let names = ",c".repeat(count - 5);
        let text = format!("time,seconds_elapsed,z,y,x{names}\n1,0,3,2,1{names}\n");
        Folder::empty().write("Gyroscope.csv", text).read()
    };
    assert_eq!(with_columns(1024).samples("android/gyro").len(), 1);
    assert_refused(&with_columns(1025), "1024");
    let wide = format!("velocity[1]{}", "\tc".repeat(1024));
    assert_refused(&Folder::of("moticon").replace("walk.txt", "velocity[1]", &wide).read(), "1024");
}

#[test]
fn an_xml_header_is_limited_in_depth_entries_size_and_channels() {
    let with = |extra: String| {
        Folder::of("unisens").replace(XML, "</unisens>", &format!("{extra}</unisens>")).read()
    };
    let nested = |depth: usize| "<a>".repeat(depth) + &"</a>".repeat(depth);
    assert_eq!(with(nested(31)).problems(), [""; 0]);
    assert_refused(&with(nested(32)), "32");
    assert_refused(&with(nested(100_000)), "32");
    assert_refused(&with("<customEntry id='a'/>".repeat(1000)), "1000");
    assert_refused(&with(" ".repeat(1 << 20)), "1 MB");
    let channels = "<channel name='a'/>".repeat(257) + "<channel name=\"accX\"/>";
    let all = Folder::of("unisens").replace(XML, "<channel name=\"accX\"/>", &channels).read();
    assert!(all.streams.is_empty() && all.finding("bad_header").message.contains("channels"));
}

#[test]
fn xml_entities_are_not_expanded() {
    let folder = Folder::of("unisens");
    folder
        .replace(XML, "<unisens ", "<!DOCTYPE u [<!ENTITY a 'xx'><!ENTITY b '&a;&a;'>]><unisens ")
        .replace(XML, "left_ankle", "&b;");
    assert!(folder.read().problems().contains(&"bad_header"));
}

#[test]
fn a_gzip_is_read_only_as_far_as_it_may_expand() {
    // A gzip may be many joined, so this one is made without packing 130 MB.
    let megabyte = gzip(&[&b"2,0,3,2,1,"[..], &[b'7'; 32_757], b"\n"].concat().repeat(32));
    let opening = gzip(b"time,seconds_elapsed,z,y,x,note\n");
    assert!(megabyte.len() < (1 << 20) / 200, "{}", megabyte.len());
    let all =
        Folder::empty().write("Gyroscope.csv.gz", [opening, megabyte.repeat(130)].concat()).read();
    assert_refused(&all, "200 times");
    assert_eq!(all.samples("android/gyro").len(), 128 * 32 - 1);
}

/// The E4 fixture as a zip whose list of files gives `ACC.csv` another size.
fn zip_that_claims(offset: usize, bytes: u32) -> Everything {
    let mut stored = zip(fixture_files("e4"));
    let entry = stored.windows(4).position(|magic| magic == b"PK\x01\x02").unwrap();
    stored[entry + offset..][..4].copy_from_slice(&bytes.to_le_bytes());
    Folder::empty().write("a.zip", stored).read()
}

#[test]
fn a_zip_is_held_to_its_ratio_and_to_the_sizes_that_it_states() {
    const PACKED: usize = 20;
    const UNPACKED: usize = 24;
    let all = zip_that_claims(UNPACKED, 1 << 31);
    assert_refused(&all, "200 times");
    assert_eq!(all.names(), ["empatica/bvp", "empatica/eda", "empatica/hr", "empatica/temp"]);
    assert_eq!(zip_that_claims(UNPACKED, 100).problems(), ["unreadable_file"]);
    assert_eq!(zip_that_claims(PACKED, 1 << 20).problems(), ["unreadable_file"]);
}

#[test]
fn a_zip_in_a_zip_is_limited_in_size_in_files_and_by_the_outer_ratio() {
    let nested = |inner: Vec<u8>, copies: usize| {
        let named = (0..copies).map(|copy| (format!("{copy}.zip"), inner.clone()));
        Folder::empty().write("a.zip", zip(named)).read()
    };
    let claim = |mut stored: Vec<u8>, bytes: u32| {
        let entry = stored.windows(4).rposition(|magic| magic == b"PK\x01\x02").unwrap();
        stored[entry + 24..][..4].copy_from_slice(&bytes.to_le_bytes());
        stored
    };
    let session = zip(fixture_files("e4").into_iter().take(1));
    let outer = claim(zip([("b.zip".to_owned(), session.clone())]), 257 << 20);
    assert_refused(&Folder::empty().write("a.zip", outer).read(), "256 MB");
    // Alone, each could unpack to 128 MB.
    assert_refused(&nested(claim(session, 100 << 20), 2), "200 times");
    let many = zip((0..2000).map(|file| (format!("{file}.csv"), Vec::new())));
    assert_refused(&nested(many, 1), "files, the limit");
}

#[cfg(unix)]
#[test]
fn a_file_past_256_gb_is_not_read() {
    let folder = Folder::of("unisens");
    // The file is sparse, and takes no room.
    let file = std::fs::File::options().write(true).open(folder.path("acc.csv")).unwrap();
    file.set_len(257 << 30).unwrap();
    assert_refused(&folder.read(), "256 GB");
}

#[cfg(unix)]
#[test]
fn a_file_past_256_gb_is_refused_whatever_it_is() {
    for name in ["week.zip", "week.gt3x", "ACC.csv", "week.h5", "week.fit"] {
        let folder = Folder::of("e4");
        folder.write(name, if name.ends_with("gt3x") { &b"PK\x03\x04"[..] } else { b"1" });
        let file = std::fs::File::options().write(true).open(folder.path(name)).unwrap();
        file.set_len(257 << 30).unwrap();
        let all = folder.read();
        assert_refused(&all, "256 GB");
        assert_eq!(all.finding("over_limit").source.as_deref(), Some(name));
        assert!(all.names().contains(&"empatica/eda"), "{name}");
    }
}

#[test]
fn too_much_above_the_column_names_is_refused_as_that() {
    let with = |line: &str, count: usize| {
        let folder = Folder::of("moticon");
        let text = folder.text("walk.txt");
        let above = text.lines().position(|line| line.starts_with("# time")).unwrap();
        folder.write("walk.txt", line.repeat(count - above) + &text).read()
    };
    assert_eq!(with("# Note: 1\n", 47).problems(), [""; 0]);
    let all = with("# Note: 1\n", 48);
    assert_refused(&all, "47 lines above the column names");
    assert_eq!(all.finding("over_limit").line, Some(50));
    assert_refused(&with("setting,1\n", 300), "47 lines");
    assert_refused(&with(&format!("# {}\n", "word ".repeat(400)), 20), "16 kB");
}

#[test]
fn a_list_of_tags_is_limited() {
    assert_refused(&Folder::of("e4").write("tags.csv", "\n".repeat(17 << 20)).read(), "16 MB");
}

#[test]
fn a_recording_has_samples_on_at_most_1000_days() {
    let on_days = |days: i64| {
        let rows = (0..5 * days).map(|row| {
            format!("{},0,3,2,1\n", row / 5 * 86_400_000_000_000 + row % 5 * 10_000_000 + 1)
        });
        let text = format!("time,seconds_elapsed,z,y,x\n{}", rows.collect::<String>());
        Folder::empty().write("Gyroscope.csv", text).read()
    };
    assert_eq!(on_days(1000).ids(), ["."]);
    let all = on_days(1001);
    assert_eq!((all.ids().len(), all.problems()), (0, vec!["too_many_days"]));
}

#[test]
fn a_header_cannot_list_a_file_outside_its_folder() {
    let folder = Folder::of("unisens");
    let header = folder.text(XML);
    folder.write("private/acc.csv", folder.text("acc.csv")).remove("acc.csv").remove(XML);
    let absolute = folder.path("private/acc.csv");
    for id in ["../private/acc.csv", r"..\private\acc.csv", absolute.to_str().unwrap()] {
        folder.write("set/unisens.xml", header.replace("\"acc.csv\"", &format!("\"{id}\"")));
        let all = Everything::under(&folder.path("set"), Some(chrono_tz::UTC));
        assert!(all.streams.is_empty(), "{id}");
        assert!(all.finding("outside_recording").message.contains("`acc.csv`"));
    }
}

#[cfg(unix)]
#[test]
fn a_link_cannot_take_a_listed_file_outside_but_a_whole_set_may_be_links() {
    use std::os::unix::fs::symlink;
    let (elsewhere, linked) = (Folder::of("unisens"), Folder::of("unisens"));
    symlink(elsewhere.path("acc.csv"), linked.remove("acc.csv").path("acc.csv")).unwrap();
    let all = linked.read();
    assert!(all.streams.is_empty() && all.problems().contains(&"outside_recording"));

    let through_folder = Folder::of("unisens");
    through_folder.replace(XML, "\"acc.csv\"", "\"sub/acc.csv\"").remove("acc.csv");
    symlink(elsewhere.write("sub/acc.csv", "1;2;3\n").path("sub"), through_folder.path("sub"))
        .unwrap();
    assert!(through_folder.read().problems().contains(&"outside_recording"));

    symlink(elsewhere.path(XML), linked.remove(XML).path(XML)).unwrap();
    assert_eq!(linked.read().samples("movisens/acc").len(), 3);
}

#[test]
fn names_and_links_in_a_zip_lead_nowhere() {
    let folder = Folder::empty();
    folder.write("outside/EDA.csv", Folder::of("e4").text("EDA.csv"));
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default();
    writer.add_symlink("EDA.csv", "../outside/EDA.csv", options).unwrap();
    writer.start_file("../../ACC.csv", options).unwrap();
    writer.write_all(Folder::of("e4").text("ACC.csv").as_bytes()).unwrap();
    folder.write("patient/a.zip", writer.finish().unwrap().into_inner());
    let all = Everything::under(&folder.path("patient"), None);
    assert_eq!(all.names(), ["empatica/acc"]);
    assert_eq!(all.recordings[0].files[0].path, "a.zip/ACC.csv");
    assert!(!folder.path("ACC.csv").exists());
}
