//! A C3D file: its header, its parameters and its frames.
#![no_main]

use instep_c3d::Trial;

libfuzzer_sys::fuzz_target!(|input: &[u8]| read_trial(input));

/// It gives no more points than the file has room for, and they survive being written and read again.
fn read_trial(file: &[u8]) {
    let Ok(trial) = Trial::read(file) else { return };
    assert!(8 * trial.frames() * trial.markers.len() <= file.len());
    let points = |trial: &Trial| -> Vec<_> {
        let all = trial.markers.iter().flat_map(|marker| &marker.positions);
        all.map(|point| point.map(f32::to_bits)).collect()
    };
    if let Some(written) = trial.to_c3d() {
        assert_eq!(points(&Trial::read(&written).expect("it reads back")), points(&trial));
    }
}
