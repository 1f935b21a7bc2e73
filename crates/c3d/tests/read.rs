//! Reads files that the tests write, whole and damaged.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

use instep_c3d::Trial;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn trial() -> Trial {
    let positions = |marker: f32| (0..40).map(|frame| [marker, frame as f32, -0.5]).collect();
    Trial::new(120.0, [("LASI".into(), positions(1.0)), ("Zoë:RHEE".into(), positions(2.0))])
}

#[test]
fn a_marker_that_was_not_seen_is_nan() {
    let mut written = trial();
    assert_eq!(Trial::read(&written.to_c3d().unwrap()).unwrap(), written);
    written.markers[1].positions[7] = [f32::NAN; 3];
    let read = Trial::read(&written.to_c3d().unwrap()).unwrap();
    assert!(read.markers[1].positions[7].iter().all(|value| value.is_nan()));
    assert_eq!(read.markers[1].positions[8], [2.0, 8.0, -0.5]);
}

#[test]
fn integers_are_scaled_and_analog_samples_are_passed_over() {
    let mut file = trial().to_c3d().unwrap();
    file[4..10].copy_from_slice(&[3, 0, 11, 0, 12, 0]);
    file[12..16].copy_from_slice(&0.25_f32.to_le_bytes());
    file.truncate(1024);
    let frames = [[4, -8, 12, 0, 0, 0, 0, -1, 9, 9, 9], [1, 2, 3, 0, 40, 0, 0, 5, 9, 9, 9]];
    file.extend(frames.as_flattened().iter().copied().flat_map(i16::to_le_bytes));
    let read = Trial::read(&file).unwrap();
    assert_eq!(read.markers[0].positions, [[1.0, -2.0, 3.0], [0.25, 0.5, 0.75]]);
    assert!(read.markers[1].positions[0][0].is_nan());
    assert_eq!(read.markers[1].positions[1], [10.0, 0.0, 0.0]);
}

#[test]
fn a_last_frame_of_65535_gains_no_padding_and_loses_no_frame() {
    let read = |first: u16, frames: usize, padding: u8, more_blocks: usize| {
        let mut file = trial().to_c3d().unwrap();
        file[6..10].copy_from_slice(&[first.to_le_bytes(), [0xff; 2]].concat());
        file.truncate(1024);
        file.extend([1.0_f32, 2.0, 3.0, 0.0].map(f32::to_le_bytes).concat().repeat(2 * frames));
        file.resize(file.len().next_multiple_of(512) + 512 * more_blocks, padding);
        Trial::read(&file).map(|read| read.frames()).map_err(|error| error.to_string())
    };
    assert_eq!(read(1, 65_535, 0, 0), Ok(65_535));
    assert_eq!(read(65_501, 35, 0, 0), Ok(35));
    assert_eq!(read(65_501, 35, 0x20, 0), Ok(35));
    assert_eq!(read(65_501, 35, 0, 2), Ok(35));
    assert_eq!(read(1, 70_001, 0, 0), Ok(70_001));
    assert_eq!(read(1, 32, 0, 0), Err("It is cut off after 32 of its 65535 frames.".into()));
}

#[test]
fn another_file_and_one_that_is_cut_off_are_refused() {
    let refusal = |file: &[u8]| Trial::read(file).unwrap_err().to_string();
    assert!(refusal(b"time,x,y,z\n").contains("does not begin as a C3D"));
    let file = trial().to_c3d().unwrap();
    assert_eq!(refusal(&file[..1024 + 100]), "It is cut off after 3 of its 40 frames.");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

    #[test]
    fn a_damaged_file_gives_no_more_than_it_holds(
        damage in prop::collection::vec((prop_oneof![0..24_usize, 512..720_usize], any::<u8>()), 1..6),
    ) {
        let mut file = trial().to_c3d().unwrap();
        damage.into_iter().for_each(|(at, byte)| file[at] = byte);
        if let Ok(read) = Trial::read(&file) {
            prop_assert!(8 * read.frames() * read.markers.len() <= file.len());
        }
    }
}
