//! The public interface, which the solver itself does not go through.

use instep_drift::{
    Anchor, Clock, Limits, Partner, Trace, TraceBuilder, compare_gaits, follow, locate_cut,
};
use instep_model::{DeviceTime, Samples, Timing};
use rand::{RngExt, SeedableRng};

const ROWS_PER_SECOND: usize = 32;

fn trace(start: f64, values: &[[f32; 3]]) -> Trace {
    let mut samples = Samples::with_capacity(3, 0);
    for (row, value) in values.iter().enumerate() {
        samples.push(DeviceTime::from_seconds(start + row as f64 / ROWS_PER_SECOND as f64), value);
    }
    let mut builder = TraceBuilder::new(Timing::Stamped);
    builder.push(&samples);
    builder.finish()
}

#[test]
fn finds_the_offset_and_the_loss_of_a_sensor() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let shaken = |_| [0.0, 0.0, 9.8].map(|mean: f32| mean + rng.random_range(-3.0..3.0));
    let all: Vec<[f32; 3]> = (0..1200 * ROWS_PER_SECOND).map(shaken).collect();
    // Its clock is 20 s behind, and it loses 30 s after 600 s.
    let kept = [&all[..600 * ROWS_PER_SECOND], &all[630 * ROWS_PER_SECOND..]].concat();
    let (own, theirs) = (trace(980.0, &kept), trace(1000.0, &all));
    let (base, right) = (Clock::stated(980.0..2150.0), Clock::stated(1000.0..2200.0));
    let partner = Partner { trace: &theirs, clock: &right };
    let anchor = Anchor { time: 1100.0, partner: 0, partner_time: 1120.0, gain: 20.0 };
    let limits = Limits { max_rate: 1e-4, max_loss_s: 60.0 };

    let path = follow(&[&own], &base, 0.0, &[anchor], &[partner], limits).unwrap();
    let clock = &path.clock;
    assert_eq!((path.jumps(), clock.cuts().len()), (1, 1));
    assert!((clock.common(1200.0) - 1220.0).abs() < 0.02);
    assert!((clock.cut_size_s(0) - 30.0).abs() < 0.02);
    let anchored = path.matches.iter().find(|found| found.bout.is_none()).unwrap();
    assert_eq!((anchored.time, anchored.partner_time), (1100.0, 1120.0));

    let (at, within) = locate_cut(&[&own], clock, 0, &[partner]).unwrap();
    assert!((at - 1580.0).abs() <= 2.0 && within.contains(&1580.0), "{at} in {within:?}");

    let not_worn = 980.0..1700.0;
    let lags = compare_gaits(Partner { trace: &own, clock }, partner, &[not_worn]);
    assert!(!lags.is_empty());
    for &(time, partner_time, _) in lags.iter().flat_map(|lag| &lag.terms) {
        assert!(time > 1700.0 && (partner_time - time - 50.0).abs() < 0.02, "{lags:?}");
    }
}
