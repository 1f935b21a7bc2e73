//! One of `patient_patterns` on the first line, and a path to match it to on each other line.
//!
//! The matcher is private to its crate, and is included by its path.
#![no_main]

#[allow(dead_code)]
#[path = "../../crates/study/src/patient_pattern.rs"]
mod patient_pattern;

use patient_pattern::PatientPattern;

/// No file system has longer names.
const LONGEST_NAME_BYTES: usize = 255;

libfuzzer_sys::fuzz_target!(|input: &[u8]| match_paths(&String::from_utf8_lossy(input)));

/// An ID is a piece of the path that the pattern took, and all that lies below is that patient's.
fn match_paths(text: &str) {
    let mut lines = text.lines();
    let Some(pattern) = lines.next().and_then(PatientPattern::new) else { return };
    for line in lines {
        let is_name = |name: &&str| (1..=LONGEST_NAME_BYTES).contains(&name.len());
        let path: Vec<String> = line.split('/').filter(is_name).map(str::to_owned).collect();
        let found = pattern.matches(&path);
        assert!(found.windows(2).all(|pair| pair[0].id < pair[1].id));
        let upper: Vec<String> = path.iter().map(|name| name.to_ascii_uppercase()).collect();
        let in_upper = pattern.matches(&upper);
        for one in &found {
            let taken = &path[..one.depth];
            assert!(!one.id.is_empty() && taken.iter().any(|name| name.contains(&one.id)));
            assert!(pattern.matches(&[taken, &["other.csv".to_owned()]].concat()).contains(one));
            assert!(in_upper.iter().any(|other| other.id == one.id.to_ascii_uppercase()));
        }
    }
}
