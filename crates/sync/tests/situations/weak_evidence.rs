//! Movement that is too weak for any single window, and matches that must not be believed.

use instep_model::{Alignment, ClockKind, DeviceTime, Samples, Span, Timing};
use instep_sync::{Sensor, Settings, TraceBuilder, Track, solve};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const RATE_HZ: usize = 32;
const START_S: f64 = 1_710_237_600.0;

/// Rows at [`RATE_HZ`], without gravity. NaN is a row that was not recorded.
type Movement = Vec<[f32; 3]>;

fn random_movement(seed: u64, seconds: usize) -> Movement {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    (0..seconds * RATE_HZ).map(|_| [(); 3].map(|()| random.random_range(-1.5..1.5))).collect()
}

/// Adds `share` of `other` to as many rows of `own`.
fn mix(own: &mut [[f32; 3]], other: &[[f32; 3]], share: f32) {
    let values = own.as_flattened_mut().iter_mut().zip(other.as_flattened());
    values.for_each(|(own, other)| *own += share * other);
}

/// The wrist's alignment, when its clock is `ahead_s`.
fn align(phone: &Movement, wrist: &Movement, ahead_s: f64) -> Alignment {
    let track = |device: &str, clock, movement: &Movement, ahead_s: f64| {
        let time =
            |row: usize| DeviceTime::from_seconds(START_S + ahead_s + row as f64 / RATE_HZ as f64);
        let mut samples = Samples::with_capacity(3, movement.len());
        for (row, &[x, y, z]) in movement.iter().enumerate().filter(|(_, row)| !row[0].is_nan()) {
            samples.push(time(row), &[x, y, z + 9.81]);
        }
        let mut builder = TraceBuilder::new(Timing::Stamped);
        builder.push(&samples);
        let sensor = Sensor { device: device.to_owned(), trace: builder.finish() };
        Track::new(clock, Span::new(time(0), time(movement.len())), vec![sensor])
    };
    let tracks = [
        track("android", ClockKind::Phone, phone, 0.0),
        track("empatica", ClockKind::FreeRunning, wrist, ahead_s),
    ];
    solve(&tracks, &Settings::default()).alignments.remove(1)
}

/// The error of the wrist's row at `at_s`, and its bound.
fn error_and_bound(alignment: &Alignment, ahead_s: f64, at_s: f64) -> (f64, Option<f64>) {
    let stated = DeviceTime::from_seconds(START_S + ahead_s + at_s);
    let error_s = alignment.map.to_common(stated).seconds() - (START_S + at_s);
    (error_s, Some(alignment.map.uncertainty_s(stated)).filter(|bound_s| bound_s.is_finite()))
}

#[test]
fn movement_that_shares_a_fifteenth_of_its_power_places_a_device_at_any_offset() {
    for (seed, ahead_s) in [(1, 3.21), (2, -58.6), (3, 171.07)] {
        let (phone, mut wrist) = (random_movement(seed, 480), random_movement(seed + 100, 480));
        mix(&mut wrist, &phone, 0.27);
        let (error_s, bound_s) = error_and_bound(&align(&phone, &wrist, ahead_s), ahead_s, 240.0);
        assert!(error_s.abs() < 0.04 && bound_s.is_some_and(|s| s < 0.3), "{error_s} {bound_s:?}");
    }
}

#[test]
fn another_persons_movement_is_refused_however_short() {
    for (seed, seconds) in (0..24).zip([20, 40, 120, 480].into_iter().cycle()) {
        let (phone, wrist) = (random_movement(seed, seconds), random_movement(seed + 100, seconds));
        assert_eq!(error_and_bound(&align(&phone, &wrist, 7.0), 7.0, 10.0).1, None, "seed {seed}");
    }
}

#[test]
fn gaps_that_end_together_are_no_evidence() {
    // After each gap the sensor lies another way up, and both lose the same seconds.
    let with_gaps = |seed| {
        let mut movement = random_movement(seed, 600);
        for (index, piece) in movement.chunks_mut(13 * RATE_HZ + 5).enumerate() {
            let tilt = if index % 2 == 0 { 6.0 } else { -6.0 };
            piece
                .iter_mut()
                .for_each(|row| *row = [row[0] / 5.0 + tilt, row[1] / 5.0, row[2] / 5.0]);
            piece.iter_mut().take(40 + index * index % 50).for_each(|row| row[0] = f32::NAN);
        }
        movement
    };
    assert_eq!(error_and_bound(&align(&with_gaps(1), &with_gaps(2), 7.0), 7.0, 300.0).1, None);
}

#[test]
fn a_rival_one_step_away_is_inside_the_bound() {
    let (phone, mut wrist) = (random_movement(1, 480), random_movement(2, 480));
    mix(&mut wrist, &phone, 0.5);
    mix(&mut wrist, &phone[RATE_HZ / 2..], 0.5);
    let (error_s, bound_s) = error_and_bound(&align(&phone, &wrist, 20.0), 20.0, 240.0);
    let furthest_s = error_s.abs().max((error_s - 0.5).abs());
    assert!(bound_s.is_some_and(|bound_s| (furthest_s..1.0).contains(&bound_s)), "{bound_s:?}");
}

#[test]
fn a_task_that_is_done_twice_makes_no_jump() {
    let rows = |from_s: usize, to_s: usize| from_s * RATE_HZ..to_s * RATE_HZ;
    let (phone, mut wrist) = (random_movement(1, 2100), random_movement(2, 2100));
    mix(&mut wrist[rows(0, 1000)], &phone, 0.27);
    mix(&mut wrist[rows(1000, 1080)], &phone[rows(800, 880)], 1.0);
    mix(&mut wrist[rows(1300, 2100)], &phone[rows(1300, 2100)], 1.0);
    let alignment = align(&phone, &wrist, 5.0);
    assert!(alignment.jumps.is_empty(), "{:?}", alignment.jumps);
    assert!(error_and_bound(&alignment, 5.0, 500.0).0.abs() < 0.1);
}

/// The sizes of the jumps of a wrist that lost each stretch of `losses`, which come last first.
fn jumps_after_losing(losses: &[(usize, usize)]) -> Vec<f64> {
    let (phone, mut wrist) = (random_movement(7, 600), random_movement(107, 600));
    mix(&mut wrist, &phone, 0.7);
    for &(at_s, length_s) in losses {
        wrist.drain(at_s * RATE_HZ..(at_s + length_s) * RATE_HZ);
    }
    align(&phone, &wrist, 11.3).jumps.iter().map(|jump| jump.size_s.round()).collect()
}

#[test]
fn a_loss_is_found_with_twelve_seconds_of_movement_beyond_it() {
    assert_eq!(jumps_after_losing(&[]), [0.0; 0]);
    assert_eq!(jumps_after_losing(&[(568, 20)]), [20.0]);
    assert_eq!(jumps_after_losing(&[(12, 7)]), [7.0]);
}

#[test]
fn two_losses_twelve_seconds_apart_are_not_taken_for_one() {
    assert_eq!(jumps_after_losing(&[(317, 9), (300, 5)]), [5.0, 9.0]);
}
