//! `.cwa` files, which the tests write as the specification describes them.

use std::f64::consts::PI;

use chrono::{DateTime, Datelike, Timelike};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Everything, Folder, G, START_NS, gzip};

/// What a clock in Amsterdam shows at [`START_NS`].
const SHOWN_S: f64 = 1_700_003_600.0;
/// The true rate of a device that is set to 100 Hz.
const RATE_HZ: f64 = 98.5;

const PACKED: u8 = 0x30;
const UNPACKED: u8 = 0x32;
const WITH_GYRO: u8 = 0x62;

fn header(is_ax6: bool) -> Vec<u8> {
    let mut bytes = vec![0xff; 1024];
    bytes[..7].copy_from_slice(b"MD\xfc\x03\x00\x39\x30");
    if is_ax6 {
        (bytes[4], bytes[11], bytes[12]) = (0x64, 0x5b, 0);
    }
    bytes[41] = 51;
    let annotation = b"_sc=private&_p=left%20ankle+of+private&_n=private   ";
    bytes[64..64 + annotation.len()].copy_from_slice(annotation);
    bytes
}

fn packed_time(shown_s: f64) -> [u8; 4] {
    let t = DateTime::from_timestamp(shown_s as i64, 0).unwrap();
    let date = (t.year() as u32 - 2000) << 26 | t.month() << 22 | t.day() << 17;
    (date | t.hour() << 12 | t.minute() << 6 | t.second()).to_le_bytes()
}

fn with_checksum(mut block: Vec<u8>) -> Vec<u8> {
    let words = block[..510].as_chunks().0.iter().map(|word| u16::from_le_bytes(*word));
    let checksum = words.fold(0_u16, u16::wrapping_sub);
    block[510..].copy_from_slice(&checksum.to_le_bytes());
    block
}

/// Blocks from `start_s` on, in which x counts the samples up to 99, y is −2 and z is 64.
fn blocks(layout: u8, count: u32, start_s: f64, has_fraction: bool) -> Vec<Vec<u8>> {
    let sample = |number: u32| -> Vec<u8> {
        let x = number % 100;
        let whole = |axes: &[i16]| axes.iter().flat_map(|axis| axis.to_le_bytes()).collect();
        match layout {
            PACKED => (x | 0x3fe << 10 | 64 << 20 | 2 << 30).to_le_bytes().to_vec(),
            UNPACKED => whole(&[x as i16, -2, 64]),
            _ => whole(&[16_384, -8192, 0, x as i16, -2, 64]),
        }
    };
    let rows = 480 / sample(0).len() as u32;
    let block = |sequence: u32| {
        let first = sequence * rows;
        let timed_s = start_s + f64::from(first + rows) / RATE_HZ;
        let fraction = (timed_s.fract() * 32_768.0) as u16;
        let (stamp, offset) = match has_fraction {
            true => (fraction | 0x8000, rows as i32 - ((i32::from(fraction) * 100) >> 15)),
            false => (12_345, rows as i32 - (timed_s.fract() * RATE_HZ).round() as i32),
        };
        let scales: u16 = if layout == WITH_GYRO { 4 << 13 | 4 << 10 } else { 0 };
        let fields: [&[u8]; 10] = [
            b"AX\xfc\x01",
            &stamp.to_le_bytes(),
            &7_u32.to_le_bytes(),
            &sequence.to_le_bytes(),
            &packed_time(timed_s),
            &scales.to_le_bytes(),
            &256_u16.to_le_bytes(),
            &[u8::from(sequence == 0), 200, 0x4a, layout],
            &(offset as i16).to_le_bytes(),
            &(rows as u16).to_le_bytes(),
        ];
        let samples = (first..first + rows).flat_map(sample);
        with_checksum(fields.concat().into_iter().chain(samples).chain([0, 0]).collect())
    };
    (0..count).map(block).collect()
}

fn read(blocks: &[Vec<u8>]) -> Everything {
    Folder::empty().write("a.cwa", [header(false), blocks.concat()].concat()).read()
}

/// Checks that the samples are those with these numbers, each at its true time.
#[track_caller]
fn assert_samples(all: &Everything, numbers: impl Iterator<Item = u32>, within_s: f64) {
    let (numbers, samples) = (numbers.collect::<Vec<_>>(), all.samples("axivity/acc"));
    assert_eq!(samples.len(), numbers.len());
    let z = samples.values()[2];
    for ((time, row), number) in samples.rows().zip(numbers) {
        let error_s = (time.nanos() - START_NS) as f64 / 1e9 - f64::from(number) / RATE_HZ;
        assert!(error_s.abs() < within_s, "sample {number} is {error_s} s off");
        assert_eq!((64.0 * row[0] / z).round(), (number % 100) as f32);
    }
}

#[test]
fn each_layout_is_scaled_and_timed_at_its_true_rate() {
    for (layout, rows, counts_per_g) in
        [(PACKED, 120, 64.), (UNPACKED, 80, 256.), (WITH_GYRO, 40, 4096.)]
    {
        let file = [header(layout == WITH_GYRO), blocks(layout, 200, SHOWN_S, true).concat()];
        let all = Folder::empty().write("DATA.CWA", file.concat()).read();
        assert_samples(&all, 0..200 * rows, 1e-4);
        let second = [1.0, -2.0, 64.0].map(|counts| (counts * G / counts_per_g) as f32);
        assert_eq!(all.samples("axivity/acc").values()[3..6], second);
        assert_eq!(all.samples("axivity/temp").values(), [25.0; 200]);
        assert_eq!(all.streams.contains_key("axivity/gyro"), layout == WITH_GYRO);
        assert_eq!(all.problems(), [""; 0]);
    }
}

#[test]
fn an_ax6_has_its_gyroscope_and_the_long_serial_number() {
    let file = [header(true), blocks(WITH_GYRO, 3, SHOWN_S, true).concat()].concat();
    let all = Folder::empty().write("a.cwa.gz", gzip(&file)).read();
    let expected = [250.0, -125.0, 0.0].map(|dps: f64| (dps * PI / 180.0) as f32);
    assert_eq!(all.samples("axivity/gyro").values()[..3], expected);
    assert_eq!(all.times("axivity/gyro"), all.times("axivity/acc"));
    assert_eq!(all.facts(0), ["5976121", "AX6", "51", "left ankle"]);
}

#[test]
fn whole_second_times_of_early_firmware_are_right_to_a_sample() {
    for (layout, rows) in [(PACKED, 120), (WITH_GYRO, 40)] {
        let all = read(&blocks(layout, 100, SHOWN_S, false));
        assert_samples(&all, 0..100 * rows, 1.0 / RATE_HZ);
        assert!(all.times("axivity/acc").is_sorted() && all.findings.is_empty());
    }
}

#[test]
fn a_bad_missing_or_foreign_block_leaves_a_gap_and_moves_nothing() {
    let whole = blocks(PACKED, 9, SHOWN_S, true);
    let altered = |at: usize| {
        let mut block = whole[4].clone();
        block[at] ^= 1;
        block
    };
    for (block, problems) in [
        (altered(99), &["damaged_blocks"][..]),
        (whole[4][..333].to_vec(), &["damaged_blocks"]),
        (Vec::new(), &["missing_blocks"]),
        (with_checksum(altered(6)), &["missing_blocks", "foreign_blocks"]),
    ] {
        let all = read(&[&whole[..4], &[block], &whole[5..]].concat());
        assert_samples(&all, (0..480).chain(600..1080), 1e-4);
        assert_eq!(all.problems(), problems);
    }
}

#[test]
fn repeated_blocks_are_read_once_and_unwritten_memory_is_no_damage() {
    let whole = blocks(PACKED, 9, SHOWN_S, true);
    let all = read(&[&whole[..6], &whole[3..], &[vec![0xff; 1024]]].concat());
    assert_samples(&all, 0..1080, 1e-4);
    assert_eq!(all.problems(), ["repeated_blocks"]);
    assert!(all.finding("repeated_blocks").message.contains("3, the first at byte 4096"));
}

#[test]
fn a_restart_is_a_gap_in_one_recording() {
    let later_s = SHOWN_S + 60_000.0 / RATE_HZ;
    let all = read(&[blocks(PACKED, 5, SHOWN_S, true), blocks(PACKED, 5, later_s, true)].concat());
    assert_samples(&all, (0..600).chain(60_000..60_600), 1e-4);
    assert_eq!((all.ids(), all.problems()), (vec!["a.cwa"], vec![]));
    assert!(all.finding("recording_paused").message.ends_with(": 1."));
}

#[test]
fn the_clock_does_not_follow_daylight_saving() {
    // In Amsterdam, 02:00 on 31 March 2024 became 03:00, and 03:00 on 27 October became 02:00.
    for (shown_s, ahead_s, code) in [
        (1_711_850_395.0, 3600.0, "missed_clock_change"),
        (1_729_997_995.0, 7200.0, "ambiguous_local_time"),
    ] {
        let all = read(&blocks(PACKED, 10, shown_s, true));
        let times = all.samples("axivity/acc").times();
        assert!((times[0].seconds() - (shown_s - ahead_s)).abs() < 1e-3);
        assert!((times[1199].seconds_since(times[0]) - 1199.0 / RATE_HZ).abs() < 1e-3);
        assert_eq!(all.findings[0].code, code);
    }
    let mut file = [header(false), blocks(PACKED, 2, SHOWN_S, true).concat()].concat();
    file[37..41].copy_from_slice(&packed_time(SHOWN_S - 20.0 * 86_400.0));
    let folder = Folder::empty();
    assert_eq!(folder.write("a.cwa", file).read().problems(), ["ambiguous_local_time"]);
    assert_eq!(Everything::under(&folder.path(""), None).problems(), ["no_timezone"]);
}

#[test]
fn blocks_are_read_without_their_header() {
    let file = [vec![0; 1024], blocks(PACKED, 3, SHOWN_S, true).concat()].concat();
    let all = Folder::empty().write("a.cwa", file).read();
    assert_samples(&all, 0..360, 1e-4);
    assert_eq!(all.problems(), ["bad_header"]);
}

#[test]
fn a_copy_is_read_once_and_another_unit_is_no_copy() {
    let mut file = [header(false), blocks(PACKED, 300, SHOWN_S, true).concat()].concat();
    let folder = Folder::empty();
    let all = folder.write("a.cwa", &file).write("b.cwa", &file[..100 * 512]).read();
    assert_samples(&all, 0..36_000, 1e-4);
    file[5] += 1;
    assert_eq!(folder.write("b.cwa", file).read().ids(), ["a.cwa", "b.cwa"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_cut_off_file_keeps_its_whole_blocks(length in 1024..5120_usize) {
        let all = read(&[blocks(PACKED, 10, SHOWN_S, true).concat()[..length].to_vec()]);
        assert_samples(&all, 0..120 * (length as u32 / 512), 1e-4);
        prop_assert_eq!(all.problems().is_empty(), length % 512 == 0);
    }
}
