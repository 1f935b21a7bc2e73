//! What the size of gravity in an acceleration tells of its unit.

use std::ops::RangeInclusive;

use instep_model::units::STANDARD_GRAVITY;
use instep_model::{Finding, Samples};

/// Over half a minute, even running keeps the median magnitude within this many g. It leaves out
/// counts of 1/512 g and 1/2048 g, which would pass for mg.
pub(crate) const LASTING_G: RangeInclusive<f64> = 0.6..=2.0;

/// The same for a vendor's few rows, in which a foot may be in mid-stride.
const BRIEF_G: RangeInclusive<f64> = 0.5..=3.0;

/// A whole stream is judged by one row in this many, which costs next to nothing.
const STRIDE_ROWS: usize = 16;
const FEWEST_JUDGED_ROWS: usize = 8;

/// A unit's name, and its factor to m/s². Those to choose from are several times apart.
pub(crate) type Unit = (&'static str, f64);

pub(crate) fn magnitude(axes: [f64; 3]) -> f64 {
    axes.iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// The median of `magnitudes`. Zeros are the same in any unit, and do not count.
pub(crate) fn usual_size(magnitudes: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sizes: Vec<f64> = magnitudes.filter(|size| size.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied()
}

/// The one of `units` in which `size` is `within_g`.
pub(crate) fn unit_of(size: f64, units: &[Unit], within_g: RangeInclusive<f64>) -> Option<Unit> {
    units.iter().copied().find(|unit| within_g.contains(&(size * unit.1 / STANDARD_GRAVITY)))
}

/// The factor to m/s² of a vendor's accelerations that state no unit, and a note that says so.
pub(crate) fn unit_by_gravity(
    magnitudes: impl Iterator<Item = f64>,
    units: &[Unit],
) -> Result<Option<(f64, Finding)>, Box<Finding>> {
    let Some(size) = usual_size(magnitudes) else { return Ok(None) };
    let found = format!("Its acceleration states no unit, and its usual size is {size:.2}");
    let (name, factor) = unit_of(size, units, BRIEF_G).ok_or_else(|| {
        let names: Vec<&str> = units.iter().map(|unit| unit.0).collect();
        let message = format!("{found}, which is gravity in none of {}.", names.join(", "));
        Finding::error("unknown_unit", message).with_fix("Use the original file.")
    })?;
    let note = Finding::note("unit_inferred", format!("{found}, so it was read as {name}."));
    Ok(Some((factor, note)))
}

/// The signs, over all of one device's acceleration, that it is not what it is marked as.
#[derive(Default)]
pub(crate) struct Tally {
    rows: usize,
    judged: usize,
    /// The judged rows whose magnitude is 1, and those where it is 9.8 g.
    misfits: [usize; 2],
    /// The judged rows with one value, not 0, on all axes.
    alike: usize,
}

impl Tally {
    pub(crate) fn see(&mut self, samples: &Samples) {
        let first = self.rows.next_multiple_of(STRIDE_ROWS) - self.rows;
        for row in samples.values().as_chunks::<3>().0.iter().skip(first).step_by(STRIDE_ROWS) {
            let size = magnitude(row.map(f64::from));
            self.judged += usize::from(size.is_finite());
            self.alike += usize::from(row[0] != 0.0 && row[0] == row[1] && row[1] == row[2]);
            for (count, expected) in self.misfits.iter_mut().zip([1.0, STANDARD_GRAVITY.powi(2)]) {
                *count += usize::from((0.85..1.15).contains(&(size / expected)));
            }
        }
        self.rows += samples.len();
    }

    /// The stated unit stands, since the values may as well lack gravity.
    pub(crate) fn finding(&self, device: &str) -> Option<Finding> {
        let causes =
            [("1 m/s²", "in g but marked as m/s²"), ("96 m/s²", "in m/s² but marked as g")];
        let is_most = |count: &usize| self.judged >= FEWEST_JUDGED_ROWS && 2 * count > self.judged;
        if is_most(&self.alike) {
            let message = format!(
                "The acceleration of {device} mostly has the same values on all three axes, so it \
                 shows no direction."
            );
            let finding = Finding::warning("identical_axes", message);
            return Some(
                finding.with_fix("Check that the export did not write one axis three times."),
            );
        }
        let (size, cause) = causes[self.misfits.iter().position(is_most)?];
        let message = format!(
            "The acceleration of {device} is mostly about {size}, where gravity is 9.8: its values \
             seem to be {cause}. They were read as marked."
        );
        let finding = Finding::warning("unlikely_gravity", message);
        Some(finding.with_fix("Use the original file, or correct the unit."))
    }
}
