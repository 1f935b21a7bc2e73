use instep_model::{DeviceTime, SampleSink, Samples, Severity, Span};
use instep_restructure::{SpoolFile, SpoolWriter};

use crate::{at, info, samples, spool, spool_into, ticks};

const EPOCH: f64 = -1_709_593_200.0;

/// `expected` has, for each part, the rows of each stream.
#[track_caller]
fn check<const N: usize>(streams: [Vec<DeviceTime>; N], expected: &[[usize; N]]) {
    for block_rows in [1, 100, 4096] {
        let spool = spool(&streams, block_rows);
        let rows: Vec<[usize; N]> =
            spool.parts().iter().map(|part| std::array::from_fn(|s| part.rows(s))).collect();
        assert_eq!(rows, expected);
        assert_eq!(spool.findings().len(), usize::from(expected.len() > 1));
        for (stream, times) in streams.iter().enumerate() {
            let mut read = Samples::with_capacity(2, 0);
            for part in 0..rows.len() {
                spool
                    .for_each_block(part, stream, |block| read.extend_from(block, 0..block.len()))
                    .unwrap();
            }
            assert!(read == samples(stream, 0, times));
        }
    }
}

#[test]
fn jitter_bunches_and_gaps_are_no_steps() {
    check([[0.0, 0.0, 0.0, 1.0, 0.6, 0.5, 1.0, 3e6].map(at).into()], &[[8]]);
    check([ticks(1.0, &[(0.0, 10.0)]), ticks(1.0, &[(5000.0, 5020.0)])], &[[10, 20]]);
}

#[test]
fn a_clock_that_creeps_back_steps_once_it_is_past_jitter() {
    let creeping = [(0.0, 9.0), (8.7, 8.72), (8.4, 20.0)];
    check([ticks(50.0, &creeping)], &[[451], [580]]);
}

#[test]
fn streams_that_step_together_share_their_parts() {
    let twice = [(0.0, 100.0), (0.0, 100.0)];
    check([ticks(32.0, &twice), ticks(4.0, &twice)], &[[3200, 400]; 2]);
}

#[test]
fn a_stream_that_lacks_a_part_joins_those_it_overlaps() {
    let steps = [(1000.0, 1100.0), (500.0, 600.0), (0.0, 100.0)];
    check([ticks(1.0, &steps[1..2]), ticks(10.0, &steps)], &[[0, 1000], [100, 1000], [0, 1000]]);
    check([ticks(1.0, &steps[1..]), ticks(10.0, &steps[..2])], &[[0, 1000], [100, 1000], [100, 0]]);
}

#[test]
fn a_stream_too_slow_to_show_a_step_is_cut_there() {
    let slow = || ticks(0.25, &[(0.0, 400.0)]);
    check([ticks(10.0, &[(0.0, 100.0), (98.0, 400.0)]), slow()], &[[1000, 25], [3020, 75]]);
    check([ticks(10.0, &[(0.0, 300.0), (298.0, 400.0)]), slow()], &[[3000, 75], [1020, 25]]);
}

#[test]
fn a_restart_in_1970_is_a_part_until_the_clock_is_set_again() {
    let restarted = ticks(10.0, &[(0.0, 100.0), (EPOCH, EPOCH + 5.0), (105.0, 200.0)]);
    check([restarted, ticks(1.0, &[(0.0, 200.0)])], &[[1000, 100], [50, 0], [950, 100]]);
}

#[test]
fn a_step_is_described() {
    let spool = spool(&[ticks(100.0, &[(0.0, 90.0), (30.0, 40.0)])], 1000);
    assert!(
        spool.findings()[0].message.contains("back by 60.0 s after 90.0 s"),
        "{:?}",
        spool.findings()
    );
}

#[test]
fn endless_steps_end_in_one_jumbled_part() {
    let spool = spool(&[ticks(10.0, &[(0.0, 10.0); 149])], 64);
    let last = &spool.parts()[100];
    assert_eq!((spool.parts().len(), last.is_jumbled(), last.rows(0)), (101, true, 4900));
    let finding = &spool.findings()[0];
    assert_eq!(
        (finding.code.as_str(), finding.severity),
        ("too_many_clock_steps", Severity::Error)
    );
    assert!(finding.message.contains("android/stream_0") && finding.message.contains("4900"));
    spool.for_each_block(100, 0, |_| panic!("a jumbled part has no order")).unwrap();
}

#[test]
fn even_and_repeated_times_take_no_space_and_the_file_has_no_name() {
    let bytes_for = |streams: &[Vec<DeviceTime>]| {
        let folder = tempfile::tempdir().unwrap();
        let file = SpoolFile::create(folder.path()).unwrap();
        spool_into(&file, streams, 5000);
        #[cfg(unix)]
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
        file.bytes()
    };
    assert_eq!(bytes_for(&[ticks(100.0, &[(0.0, 100.0)])]), 10_000 * 8);
    assert_eq!(bytes_for(&vec![ticks(99.999, &[(0.0, 100.0)]); 3]), 10_000 * (3 * 8 + 8));
}

#[test]
fn a_span_includes_its_start_and_not_its_end() {
    let times = ticks(1000.0, &[(0.0, 100.0)]);
    let read = spool(std::slice::from_ref(&times), 100_000)
        .read(0, 0, Span::new(at(65.0), at(66.0)))
        .unwrap();
    assert!(read == samples(0, 65_000, &times[65_000..66_000]));
}

#[test]
fn a_stream_cannot_change_its_unit() {
    let mut writer = SpoolWriter::new(&SpoolFile::create(&std::env::temp_dir()).unwrap());
    writer.accept(&info(0), samples(0, 0, &[at(0.0)])).unwrap();
    let mut in_g = info(0);
    in_g.unit = "g".into();
    let error = writer.accept(&in_g, samples(0, 1, &[at(1.0)]));
    assert!(error.unwrap_err().to_string().starts_with("android/stream_0 began with"));
}
