//! Calibrates an accelerometer against gravity, after van Hees et al. (2014).
//!
//! At rest it should read 1 g in any pose, so its still windows should lie on a sphere. A gain and an
//! offset for each axis are fitted to put them there. Unlike the original, each pose has the same
//! weight however long it was held, the fit is by Gauss-Newton, and there is no term for temperature.

use std::collections::BTreeMap;

use nalgebra::{Matrix6, Vector3, Vector6};

use crate::GRAVITY;

/// Windows in one cube with sides of this many g are one pose. It is about 14 degrees.
const POSE_SIZE_G: f64 = 0.25;

/// Every axis must read this many g both ways, as in the original.
const COVERAGE_G: f64 = 0.3;

/// A window further than this from the sphere counts for less, as in the original.
const OUTLIER_G: f64 = 0.01;

/// However well the poses fit, each is taken to be this uncertain, for the drift with temperature.
const LEAST_NOISE_G: f64 = 0.002;

/// A working sensor is nearer than this to a gain of 1, and to an offset of 0 g.
const LARGEST_CORRECTION: f64 = 0.25;

/// The fit has settled long before.
const ITERATIONS: usize = 25;

/// When a calibration is good enough to apply.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Calibrator {
    /// The fewest different poses.
    pub min_poses: usize,
    /// The largest error that may be left, and the largest standard error of a correction, in m/s².
    pub max_error_m_s2: f64,
}

/// What came of calibrating.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Calibration {
    /// How many different poses there were.
    pub poses: usize,
    /// Their mean distance from 1 g as recorded, in m/s², if there were any.
    pub error_before_m_s2: Option<f64>,
    /// The correction, or why there is none.
    pub correction: Result<Correction, Refusal>,
}

/// Turns a recorded value into `gain × value + offset`, axis by axis.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Correction {
    /// The factor for each axis.
    pub gain: [f64; 3],
    /// What is then added, in m/s².
    pub offset_m_s2: [f64; 3],
    /// The poses' mean distance from 1 g once corrected, in m/s².
    pub error_after_m_s2: f64,
}

/// Why a sensor was left as it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// It lay still in too few poses.
    TooFewPoses,
    /// The poses leave some gain or offset open.
    PosesTooAlike,
    /// No plausible correction puts them on the sphere, or nearer to it.
    PoorFit,
}

/// The mean of a still window in g, and its share of its pose.
type Point = (Vector3<f64>, f64);

impl Calibrator {
    /// Fits the `means` of still windows, in m/s².
    pub fn fit(&self, means: &[[f64; 3]]) -> Calibration {
        let in_g = || means.iter().map(|&mean| Vector3::from(mean) / GRAVITY);
        let pose = |point: Vector3<f64>| point.data.0[0].map(|g| (g / POSE_SIZE_G).round() as i64);
        let mut poses = BTreeMap::new();
        in_g().for_each(|point| *poses.entry(pose(point)).or_insert(0.0) += 1.0);
        let points: Vec<Point> = in_g().map(|point| (point, 1.0 / poses[&pose(point)])).collect();
        let correction = match poses.len() < self.min_poses {
            true => Err(Refusal::TooFewPoses),
            false => self.correction(&points),
        };
        let error_before_m_s2 =
            (!points.is_empty()).then(|| mean_error(&points, &Vector6::zeros()));
        Calibration { poses: poses.len(), error_before_m_s2, correction }
    }

    fn correction(&self, points: &[Point]) -> Result<Correction, Refusal> {
        let reaches = |axis: usize, sign: f64| points.iter().any(|p| sign * p.0[axis] > COVERAGE_G);
        if !(0..3).all(|axis| reaches(axis, 1.0) && reaches(axis, -1.0)) {
            return Err(Refusal::PosesTooAlike);
        }
        // Each gain less 1, and then each offset.
        let mut fitted = Vector6::zeros();
        for _ in 0..ITERATIONS {
            let (inverse, gradient) = normal_equations(points, &fitted)?;
            fitted -= inverse * gradient;
        }
        let error_after_m_s2 = mean_error(points, &fitted);
        let is_good = error_after_m_s2 <= self.max_error_m_s2
            && error_after_m_s2 < mean_error(points, &Vector6::zeros())
            && fitted.amax() <= LARGEST_CORRECTION;
        if !is_good {
            return Err(Refusal::PoorFit);
        }
        // Poses near one or two circles fit well with corrections that are wrong everywhere else.
        let spread = normal_equations(points, &fitted)?.0.diagonal().max().sqrt();
        if spread * error_after_m_s2.max(LEAST_NOISE_G * GRAVITY) > self.max_error_m_s2 {
            return Err(Refusal::PosesTooAlike);
        }
        let gain = std::array::from_fn(|axis| 1.0 + fitted[axis]);
        let offset = std::array::from_fn(|axis| GRAVITY * fitted[3 + axis]);
        Ok(Correction { gain, offset_m_s2: offset, error_after_m_s2 })
    }
}

impl Correction {
    /// Corrects each row.
    pub fn apply(&self, rows: &mut [[f32; 3]]) {
        let [gain, offset] =
            [self.gain, self.offset_m_s2].map(|axes| axes.map(|value| value as f32));
        for row in rows {
            *row = std::array::from_fn(|axis| gain[axis] * row[axis] + offset[axis]);
        }
    }
}

fn corrected(point: &Vector3<f64>, fitted: &Vector6<f64>) -> Vector3<f64> {
    Vector3::from_fn(|axis, _| (1.0 + fitted[axis]) * point[axis] + fitted[3 + axis])
}

/// In m/s².
fn mean_error(points: &[Point], fitted: &Vector6<f64>) -> f64 {
    let errors = points.iter().map(|(p, share)| share * (corrected(p, fitted).norm() - 1.0).abs());
    GRAVITY * errors.sum::<f64>() / points.iter().map(|(_, share)| share).sum::<f64>()
}

/// The inverse of the normal matrix, and the gradient, of the weighted squared distances.
fn normal_equations(
    points: &[Point],
    fitted: &Vector6<f64>,
) -> Result<(Matrix6<f64>, Vector6<f64>), Refusal> {
    let (mut normal, mut gradient) = (Matrix6::zeros(), Vector6::zeros());
    for (point, share) in points {
        let value = corrected(point, fitted);
        let (error, up) = (value.norm() - 1.0, value.normalize());
        let slope = Vector6::from_fn(|at, _| if at < 3 { up[at] * point[at] } else { up[at - 3] });
        let weight = share * OUTLIER_G / error.abs().max(OUTLIER_G);
        normal += slope * slope.transpose() * weight;
        gradient += slope * (weight * error);
    }
    Ok((normal.cholesky().ok_or(Refusal::PosesTooAlike)?.inverse(), gradient))
}
