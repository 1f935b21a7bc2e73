//! Cuts each shared rotation out of the devices that made it, and turns them onto one another.

use std::collections::BTreeSet;
use std::io;

use instep_model::{CommonTime, DeviceTime, RotationEvidence, Samples, Span};
use instep_report::{Excerpt, Rotation, Trace};
use nalgebra::{Matrix3, Vector3};

use crate::run::days::PatientDay;
use crate::run::is_acceleration;

/// A morning's and an evening's, each done twice.
const MOST_ROTATIONS: usize = 4;
const LONGEST_S: f64 = 60.0;
const MARGIN_S: f64 = 4.0;

/// Turning by hand has next to nothing above a few hertz.
const RATE_HZ: f64 = 16.0;
/// Each value is a mean that reaches this far to each side, which also spans a phone's jitter.
const REACH_S: f64 = 1.5 / RATE_HZ;

/// The day's rotations in order. If there are too many, those that set a clock come first.
pub(super) fn of(day: &PatientDay<'_>) -> io::Result<Vec<Rotation>> {
    let pairs = day.clocks.alignments.values().flat_map(|alignment| &alignment.evidence.rotations);
    let mut pairs: Vec<_> = pairs.filter(|pair| day.day.span.contains(pair.common)).collect();
    pairs.sort_by_key(|pair| pair.common);
    let mut groups: Vec<(Span<CommonTime>, Vec<&RotationEvidence>)> = Vec::new();
    for pair in pairs {
        let span = Span::new(pair.common, pair.common.plus_seconds(pair.span.seconds()));
        match groups.last_mut() {
            Some((whole, members)) if span.start < whole.end => {
                *whole = whole.hull(span);
                members.push(pair);
            }
            _ => groups.push((span, vec![pair])),
        }
    }
    groups.sort_by_key(|(_, members)| !members.iter().any(|pair| pair.used));
    groups.truncate(MOST_ROTATIONS);
    groups.sort_by_key(|(span, _)| span.start);
    groups.iter().map(|(span, members)| rotation(day, *span, members)).collect()
}

fn rotation(
    day: &PatientDay<'_>,
    span: Span<CommonTime>,
    pairs: &[&RotationEvidence],
) -> io::Result<Rotation> {
    let start = span.start.plus_seconds(-MARGIN_S);
    let length_s = span.seconds().min(LONGEST_S) + 2.0 * MARGIN_S;
    let middle = start.plus_seconds(length_s / 2.0);
    // The reference comes first, so that the others are turned onto its axes.
    let devices = pairs.iter().flat_map(|pair| [&pair.device, &pair.partner]);
    let devices: BTreeSet<_> = devices.map(|d| (*d != day.clocks.timing.reference, d)).collect();

    let (mut traces, mut offsets_s, mut first) = (Vec::new(), Vec::new(), None);
    for (_, device) in devices {
        let shares = day
            .ordered_streams()
            .filter(|share| is_acceleration(day.info(share)) && day.info(share).device == *device);
        let found = shares.filter(|share| share.span.contains(middle)).filter_map(|share| {
            let mut pieces = day.alignment(share).map.pieces().iter();
            Some((share, pieces.find(|piece| piece.common_span().contains(middle))?))
        });
        let Some((share, piece)) = found.min_by_key(|(share, _)| day.alignment(share).basis) else {
            continue;
        };
        let own = |seconds: f64| piece.to_device(start.plus_seconds(seconds));
        let wanted = Span::new(own(-REACH_S), own(length_s + REACH_S));
        let samples = day.spool(share).read(share.part, share.stream, wanted)?;
        let samples = day.clocks.kept(share.into(), samples);
        let mut vectors = smoothed(&samples, length_s, |t| piece.to_common(t).seconds_since(start));
        let margin = (MARGIN_S * RATE_HZ) as usize;
        let during = margin..vectors.len() - margin;
        let target: &Vec<_> = first.get_or_insert_with(|| vectors.clone());
        let turn = best_turn(&vectors[during.clone()], &target[during]);
        vectors.iter_mut().for_each(|vector| *vector = turn * *vector);
        let axes = [0, 1, 2].map(|axis| vectors.iter().map(|v| v[axis] as f32).collect());
        traces.push(Trace::new(device, &axes));
        offsets_s
            .push(middle.seconds_since(CommonTime::from_nanos(piece.to_device(middle).nanos())));
    }
    Ok(Rotation::new(span, Excerpt::new(start, RATE_HZ, traces), offsets_s))
}

/// Evenly spaced means of `samples` with triangular weights; NaN where there are none.
fn smoothed(
    samples: &Samples,
    length_s: f64,
    seconds: impl Fn(DeviceTime) -> f64,
) -> Vec<Vector3<f64>> {
    let mut sums = vec![(Vector3::zeros(), 0.0); (length_s * RATE_HZ) as usize];
    for (time, row) in samples.rows().filter(|(_, row)| row.iter().all(|v| v.is_finite())) {
        let (at_s, vector) = (seconds(time), Vector3::from_fn(|axis, _| f64::from(row[axis])));
        let first = ((at_s - REACH_S) * RATE_HZ).ceil() as usize;
        for (tick, (sum, total)) in sums.iter_mut().enumerate().skip(first).take(3) {
            let weight = (1.0 - (tick as f64 / RATE_HZ - at_s).abs() / REACH_S).max(0.0);
            *sum += vector * weight;
            *total += weight;
        }
    }
    sums.into_iter().map(|(sum, total)| sum / total).collect()
}

/// The orthogonal matrix that takes `from` closest to `to`. It may mirror, as some devices' axes do.
fn best_turn(from: &[Vector3<f64>], to: &[Vector3<f64>]) -> Matrix3<f64> {
    let products = from.iter().zip(to).map(|(from, to)| to * from.transpose());
    let covariance: Matrix3<f64> = products.filter(|product| product.sum().is_finite()).sum();
    let parts = covariance.try_svd(true, true, f64::EPSILON, 100);
    parts.and_then(|parts| Some(parts.u? * parts.v_t?)).unwrap_or_else(Matrix3::identity)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sensor_that_lay_askew_is_turned_onto_the_other() {
        let askew = nalgebra::Rotation3::from_euler_angles(0.4, -2.0, 1.1);
        let angles = (0..100).map(|step| f64::from(step) / 10.0);
        let to: Vec<_> = angles.map(|a| Vector3::new(a.cos(), a.sin(), (a / 3.0).sin())).collect();
        let mut from: Vec<_> = to.iter().map(|vector| askew * vector).collect();
        from[7].x = f64::NAN;
        assert!((best_turn(&from, &to) * from[20] - to[20]).norm() < 1e-9);
    }
}
