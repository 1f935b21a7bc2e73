use crate::*;

#[test]
fn a_dropped_or_failed_writer_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.h5");
    fs::write(&path, "old").unwrap();
    drop(DayWriter::create(&path, &header(), AXIS).unwrap());
    let writer = DayWriter::create(&path, &header(), AXIS).unwrap();
    let (values, flags) = (Packed::values(&[1.0; 3], 3), Packed::flags(&flag_values()));
    let error = writer.write_stream(&stream("acc", 3), &[], &values, &flags).unwrap_err();
    assert_eq!(error.cause.to_string(), "movisens/acc has 3 values for 50000 rows of 3 channels");
    assert!(writer.finish(&timing(), "", &[]).is_err());
    assert_eq!(
        (names_in(folder.path()), fs::read(&path).unwrap()),
        (vec!["day.h5".into()], b"old".into())
    );
    write_day(&path).unwrap();
    assert_eq!(DayFile::open(&path).unwrap().axis(), AXIS);
}

#[test]
fn names_that_would_break_the_layout_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    for (device, name) in
        [("time", "acc"), ("a/b", "acc"), ("", "acc"), ("a", "clock"), ("a", "/acc"), ("a", ".")]
    {
        let writer = DayWriter::create(
            &folder.path().join("day.h5"),
            &header(),
            TimeAxis { rows: 1, ..AXIS },
        )
        .unwrap();
        let mut stream = stream(name, 1);
        stream.device = device.into();
        let (values, flags) = (Packed::values(&[0.0], 1), Packed::flags(&[0]));
        let error = writer.write_stream(&stream, &[], &values, &flags).unwrap_err().to_string();
        assert!(error.contains("cannot be a name"), "{device} {name}: {error}");
    }
}

#[test]
fn other_files_are_refused_by_name_and_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.h5");
    let refusal = || DayFile::open(&path).unwrap_err();
    assert!(matches!(refusal().cause, Cause::Io(_)) && refusal().to_string().contains("day.h5: "));
    write_raw(&path, &[], false).unwrap();
    assert_eq!(refusal().cause.to_string(), "expected a day file, but found a raw day file");
    write_day(&path).unwrap();
    hdf5::File::open_rw(&path)
        .unwrap()
        .attr("format_version")
        .unwrap()
        .write_scalar(&2u32)
        .unwrap();
    assert!(matches!(refusal().cause, Cause::UnknownVersion(2)));
    fs::File::options().write(true).open(&path).unwrap().set_len(10_000).unwrap();
    assert!(refusal().to_string().contains("truncated"), "{}", refusal());
}

/// A limit on file size fails writes as a full disk does. It binds a whole process, so the test runs itself.
#[cfg(unix)]
#[test]
fn running_out_of_space_at_any_point_is_an_error_that_leaves_nothing() {
    const FOLDER: &str = "INSTEP_TEST_CRAMPED_FOLDER";
    if let Some(folder) = std::env::var_os(FOLDER) {
        let path = Path::new(&folder).join("day.h5");
        // A second file shows that the library outlives the failure of the first.
        for error in [write_day(&path).unwrap_err(), write_raw(&path, &insole(), true).unwrap_err()]
        {
            assert!(matches!(error.cause, Cause::Io(_)), "{error}");
        }
        return println!("refused twice");
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.h5");
    write_day(&path).unwrap();
    let whole = fs::metadata(&path).unwrap().len() / 512;
    fs::remove_file(&path).unwrap();
    for blocks in [0, 1, 20, whole / 2, whole - 8, whole - 1] {
        let script = format!(
            "trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" --nocapture running_out_of_space"
        );
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .args(["-c", &script])
            .arg(std::env::current_exe().unwrap())
            .env(FOLDER, folder.path())
            .env("POSIXLY_CORRECT", "1")
            .output()
            .unwrap();
        assert!(
            output.status.success()
                && String::from_utf8_lossy(&output.stdout).contains("refused twice"),
            "{blocks}: {output:?}"
        );
        assert_eq!(names_in(folder.path()), [""; 0]);
    }
}

#[cfg(unix)]
#[test]
fn a_path_that_is_not_utf_8_is_explained_and_not_shown() {
    use std::os::unix::ffi::OsStrExt;

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(std::ffi::OsStr::from_bytes(b"Zo\xeb/day.h5"));
    let cause = DayWriter::create(&path, &header(), AXIS).unwrap_err().cause.to_string();
    assert!(cause.starts_with("its path is not UTF-8") && !cause.contains("day.h5"), "{cause}");
}
