//! Turns each sensor of a training window at random, so that a network cannot know a person by how
//! their sensors sat.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::preprocessing::AXES;

/// `window` has three channels of `samples` for each sensor. Every rotation is equally likely.
pub(super) fn rotate(window: &mut [f32], samples: usize, random: &mut ChaCha8Rng) {
    for sensor in window.chunks_exact_mut(AXES * samples) {
        let [w, x, y, z] = [(); 4].map(|()| random.sample::<f32, _>(StandardNormal));
        let scale = 2.0 / (w * w + x * x + y * y + z * z).max(f32::MIN_POSITIVE);
        let cross = |[a, b, c]: [f32; 3]| [y * c - z * b, z * a - x * c, x * b - y * a];
        for at in 0..samples {
            let once = cross(std::array::from_fn(|axis| sensor[axis * samples + at]));
            for (axis, twice) in cross(once).into_iter().enumerate() {
                sensor[axis * samples + at] += scale * (w * once[axis] + twice);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn lengths_and_angles_stay_and_no_direction_is_preferred() {
        let (mut random, mut mean) = (ChaCha8Rng::seed_from_u64(1), [0.0; 3]);
        for _ in 0..2000 {
            // Two samples: 2 along x, and 3 along y.
            let mut window = [2.0, 0.0, 0.0, 3.0, 0.0, 0.0];
            rotate(&mut window, 2, &mut random);
            let dot = |a: usize, b: usize| {
                (0..3).map(|axis| window[2 * axis + a] * window[2 * axis + b]).sum::<f32>()
            };
            assert!(
                [dot(0, 0) - 4.0, dot(1, 1) - 9.0, dot(0, 1)]
                    .iter()
                    .all(|error| error.abs() < 1e-4)
            );
            (0..3).for_each(|axis| mean[axis] += window[2 * axis] / 2000.0);
        }
        assert!(mean.iter().all(|mean| mean.abs() < 0.1), "{mean:?}");
    }
}
