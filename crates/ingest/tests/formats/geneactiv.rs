//! GENEActiv's `.bin` files.

use crate::support::{Everything, Folder, G};

const FILE: &str = "wrist.bin";

/// Where each page's samples begin in the fixture.
fn pages(text: &str) -> [usize; 2] {
    let mut ends = text.match_indices("100.0\n").map(|(at, found)| at + found.len());
    [ends.next().unwrap(), ends.next().unwrap()]
}

#[test]
fn counts_are_calibrated_and_timed_by_their_page_in_the_stated_zone() {
    let all = Everything::under(&Folder::of("geneactiv").path(""), None);
    let expected = (0..600).flat_map(|row| [f64::from(row % 300 % 128) / 256.0, -0.5, 1.0]);
    let pairs = all.samples("geneactiv/acc").values().iter().zip(expected);
    assert!(pairs.into_iter().all(|(read, g)| (f64::from(*read) - g * G).abs() < 1e-6));
    assert_eq!(all.times("geneactiv/acc"), Vec::from_iter((0..600).map(|n| n * 10_000_000)));
    all.assert_values("geneactiv/temp", 1.0, &[28.5, 29.5]);
    assert_eq!(all.events("geneactiv/tags"), [(3100, None, "")]);
    assert_eq!(all.facts(0), ["000001", "GENEActiv 1.1", "Ver4.08a date14Jul14", "left wrist"]);
    assert!(all.finding("stated_drift").message.contains("-2.500 s at download, or -25.0 ppm"));
    assert_eq!(all.problems(), [""; 0]);
}

#[test]
fn other_line_ends_marks_and_padding_read_the_same() {
    let expected = Folder::of("geneactiv").read().content();
    for (from, to) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        (".5", ",5"),
        ("100.0", "100,0"),
        ("FE0", "fe0"),
        ("GMT +01:00", ""),
        (" gain", "\u{a0}gain"),
        ("Code:000001", "Code:000001 private"),
        ("Notes:private", &format!("Notes:{}", "\0".repeat(400))),
    ] {
        let all = Folder::of("geneactiv").replace(FILE, from, to).read();
        assert_eq!((all.content(), all.problems()), (expected.clone(), vec![]), "{to:?}");
    }
}

#[test]
fn a_rate_that_is_stated_to_one_decimal_fills_its_page_exactly() {
    let folder = Folder::of("geneactiv");
    let all = folder.replace(FILE, "100.0", "85.7").replace(FILE, "23:000", "23:500").read();
    assert_eq!(all.times("geneactiv/acc")[299..301], [3_488_333_333, 3_500_000_000]);
}

#[test]
fn damage_costs_a_sample_or_a_page_and_is_named() {
    let text = Folder::of("geneactiv").text(FILE);
    let [first, second] = pages(&text);
    let second_page = text.rfind("Recorded Data").unwrap();
    let spliced =
        |at: usize, length: usize, new: &str| [&text[..at], new, &text[at + length..]].concat();
    for (text, samples, start_ms, problem) in [
        (spliced(first + 5, 1, "?"), 599, 10, "damaged_blocks"),
        (spliced(first + 5, 1, ""), 300, 3000, "damaged_blocks"),
        (spliced(first, 3600, ""), 300, 3000, "damaged_blocks"),
        (text.replace("23:13:20", "23:13:x0"), 300, 3000, "damaged_blocks"),
        (text[..second + 125].to_owned() + "\0\0\0\0", 310, 0, "missing_blocks"),
        (text[..second_page].to_owned(), 300, 0, "missing_blocks"),
        (text.replace("Number:1", "Number:5"), 600, 0, "missing_blocks"),
        (text.clone() + &text[second_page..], 600, 0, "repeated_blocks"),
        (text.repeat(2), 600, 0, "joined_sessions"),
    ] {
        let all = Folder::empty().write(FILE, text).read();
        let times = all.times("geneactiv/acc");
        assert_eq!((times.len(), times[0] / 1_000_000), (samples, start_ms), "{problem}");
        assert_eq!(all.problems(), [problem]);
    }
}

#[test]
fn a_lost_calibration_is_not_guessed() {
    let all = Folder::of("geneactiv").replace(FILE, "y gain:12800", "y gain:0").read();
    assert_eq!((all.problems(), all.recordings.len()), (vec!["bad_header"], 0));
}
