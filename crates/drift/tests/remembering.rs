//! Traces and measurements come back from their bytes exactly, and only for the same inputs.

use std::sync::Arc;

use instep_drift::{Measurements, Trace, TraceBuilder, remembered};
use instep_model::{DeviceTime, Samples, Timing};

fn known_as(key: &str, measurements: &Arc<Measurements>) -> Trace {
    let mut trace = Trace::default();
    trace.remember_as(key, measurements);
    trace
}

#[test]
fn a_result_is_recalled_only_for_the_same_name_traces_and_inputs() {
    let first = Arc::default();
    assert_eq!(remembered("sum", &[&known_as("a", &first)], 0.0, || 1), 1);
    let second = Arc::new(Measurements::from_bytes(&first.to_bytes().unwrap()).unwrap());
    let (a, b) = (known_as("a", &second), known_as("b", &second));
    let mut joined = a.clone();
    joined.append(&b);
    assert_eq!(remembered("sum", &[&a], 0.0, || 2), 1);
    assert_eq!(remembered("sum", &[&a], -0.0, || 3), 3);
    assert_eq!(remembered("mean", &[&a], 0.0, || 4), 4);
    assert_eq!(remembered("sum", &[&b], 0.0, || 5), 5);
    assert_eq!(remembered("sum", &[&joined], 0.0, || 6), 6);
    assert_eq!(second.recalled_of_all(), (1, 5));
}

#[test]
fn nothing_is_kept_of_a_trace_without_a_key() {
    let (known, unknown) = (known_as("a", &Arc::default()), Trace::default());
    let mut joined = known.clone();
    joined.append(&unknown);
    for traces in [&[&known, &unknown][..], &[&joined]] {
        assert_eq!([1, 2].map(|result| remembered("sum", traces, (), || result)), [1, 2]);
    }
}

#[test]
fn a_trace_with_rest_a_gap_and_movement_of_every_size_comes_back_whole_or_not_at_all() {
    let mut samples = Samples::with_capacity(3, 0);
    for row in (0..20_000).filter(|row| !(3000..3200).contains(row)) {
        let size = if row < 16_000 { 160.0 * 0.5_f32.powi(row / 1000) } else { 0.0 };
        let sway = if row < 16_000 { (row as f32 * 0.2).sin() } else { 0.0 };
        let values = [size * (row as f32 * 1.3).sin(), sway, 9.75];
        samples.push(DeviceTime::from_seconds(f64::from(row) / 50.0), &values);
    }
    let mut builder = TraceBuilder::new(Timing::Stamped);
    builder.push(&samples);
    let trace = builder.finish();
    let moves_at = |time| trace.second(time).unwrap().is_moving();
    assert!(moves_at(10) && !moves_at(390) && !trace.seams().is_empty());
    let mut bytes = Vec::new();
    trace.write_to(&mut bytes).unwrap();
    assert!(format!("{:?}", Trace::read_from(&mut &bytes[..]).unwrap()) == format!("{trace:?}"));
    assert!(Trace::read_from(&mut &bytes[..bytes.len() - 1]).is_none());
}
