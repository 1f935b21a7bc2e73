//! Non-wear and calibration.

use std::ops::Range;

use instep_clean::{Calibrator, NonWear, Refusal, StillWindow};
use proptest::prelude::*;

use crate::made::{G, Made, seeded};

const NON_WEAR: NonWear = NonWear { min_still_s: 600.0, max_range: 0.5 };
const CALIBRATOR: Calibrator = Calibrator { min_poses: 12, max_error_m_s2: 0.1 };

fn windows(made: &Made, frozen: Option<Range<usize>>) -> Vec<StillWindow> {
    StillWindow::all_in(&made.times, made.values.as_chunks().0, frozen.as_slice())
}

fn unworn_s(made: &Made, frozen: Option<Range<usize>>) -> Vec<[i64; 2]> {
    let found = NON_WEAR.find(&windows(made, frozen));
    found.into_iter().map(|times| times.map(|ns| (ns + 500_000_000) / 1_000_000_000)).collect()
}

/// An hour of rest, with movement wherever `is_moving`.
fn hour(is_moving: impl Fn(f32) -> bool) -> Made {
    let sway = |time: f32| if is_moving(time) { (9.0 * time).sin() } else { 0.0 };
    Made::new(10.0, 3600.0, 0.05, |time| [sway(time), 0.0, G])
}

/// `count` directions spread evenly between two heights on the sphere.
fn poses(count: usize, heights: [f64; 2]) -> Vec<[f64; 3]> {
    let pose = |index: usize| {
        let z = heights[0] + (heights[1] - heights[0]) * (index as f64 + 0.5) / count as f64;
        let (sin, cos) = (2.399_963 * index as f64).sin_cos();
        [cos * (1.0 - z * z).sqrt(), sin * (1.0 - z * z).sqrt(), z].map(|g| g * f64::from(G))
    };
    (0..count).map(pose).collect()
}

fn recorded(poses: &[[f64; 3]], gain: [f64; 3], offset: [f64; 3]) -> Vec<[f64; 3]> {
    poses.iter().map(|pose| [0, 1, 2].map(|a| (pose[a] - offset[a]) / gain[a])).collect()
}

#[test]
fn long_stillness_is_non_wear_and_rest_with_a_stir_now_and_then_is_not() {
    assert_eq!(unworn_s(&hour(|time| !(1000.0..2500.0).contains(&time)), None), [[1000, 2500]]);
    assert!(unworn_s(&hour(|time| time % 500.0 < 2.0), None).is_empty());
    let sagging =
        Made::new(10.0, 3600.0, 0.05, |t| [G * (t / 5e3).sin(), 0.0, G * (t / 5e3).cos()]);
    assert!(unworn_s(&sagging, None).is_empty());
}

#[test]
fn frozen_and_missing_samples_are_no_stillness() {
    let mut made = hour(|_| false);
    assert_eq!(unworn_s(&made, Some(3000..20_000)), [[2000, 3600]]);
    (7000..30_500).chain(100..400).for_each(|row| made.row(row).fill(f32::NAN));
    assert_eq!(unworn_s(&made, None), [[0, 700]]);
}

#[test]
fn poses_that_leave_the_fit_open_are_refused() {
    let refusal = |poses: &[[f64; 3]]| {
        CALIBRATOR.fit(&recorded(poses, [1.02, 0.99, 1.0], [0.2, 0.0, -0.1])).correction.err()
    };
    assert_eq!(refusal(&[]), Some(Refusal::TooFewPoses));
    assert_eq!(refusal(&poses(6, [-1.0, 1.0]).repeat(500)), Some(Refusal::TooFewPoses));
    assert_eq!(refusal(&poses(60, [0.0, 1.0])), Some(Refusal::PosesTooAlike));
    // Two circles reach both ways on every axis, and still fit many ellipsoids.
    let circles = [poses(20, [0.5, 0.51]), poses(20, [-0.5, -0.51])].concat();
    assert_eq!(refusal(&circles), Some(Refusal::PosesTooAlike));
    let mut scattered = poses(40, [-1.0, 1.0]);
    scattered.iter_mut().step_by(2).for_each(|pose| *pose = pose.map(|value| 1.1 * value));
    assert_eq!(refusal(&scattered), Some(Refusal::PoorFit));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn gain_and_offset_are_recovered_despite_a_ride_in_a_lift(
        gain in prop::array::uniform3(0.95..1.05),
        offset in prop::array::uniform3(-0.6..0.6),
    ) {
        let mut all = poses(40, [-1.0, 1.0]);
        all.extend([[0.0, 0.0, f64::from(G)]; 300]);
        all.push([0.0, f64::from(G) + 1.0, 0.0]);
        let fit = CALIBRATOR.fit(&recorded(&all, gain, offset)).correction.unwrap();
        for axis in 0..3 {
            prop_assert!((fit.gain[axis] - gain[axis]).abs() < 0.003, "{fit:?}");
            prop_assert!((fit.offset_m_s2[axis] - offset[axis]).abs() < 0.02, "{fit:?}");
        }
    }

    #[test]
    fn where_the_samples_start_moves_no_later_window(start in 0..2000_usize) {
        let whole = Made::rest(31.0, 120.0);
        let (times, values) = (whole.times[start..].into(), whole.values[3 * start..].into());
        let part = windows(&Made { times, values }, None);
        prop_assert!(windows(&whole, None).ends_with(&part[2..]));
    }
}
