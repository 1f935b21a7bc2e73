//! What is checked of every format's samples as they pass.

use std::collections::{BTreeMap, BTreeSet};

use instep_model::units::STANDARD_GRAVITY;
use instep_model::{Finding, Samples, StreamInfo, names};

use crate::limits;

const DAY_NS: i64 = 86_400_000_000_000;

/// Gravity is judged by one row in this many, which costs next to nothing.
const STRIDE_ROWS: usize = 16;
const FEWEST_JUDGED_ROWS: usize = 8;

#[derive(Default)]
pub(crate) struct Watch {
    /// Since 1970, in UTC.
    days: BTreeSet<i64>,
    gravity: BTreeMap<String, Gravity>,
}

#[derive(Default)]
struct Gravity {
    rows: usize,
    judged: usize,
    /// The judged rows whose magnitude is 1, and those where it is 9.8 g.
    misfits: [usize; 2],
    /// The judged rows with one value, not 0, on all axes.
    alike: usize,
}

impl Watch {
    pub(crate) fn see(&mut self, stream: &StreamInfo, samples: &Samples) {
        let mut day = 0..0;
        let times = samples.times().iter().map(|time| time.nanos());
        // Nearly always all are on the first one's day, which this shows without a branch.
        let first = times.clone().next().unwrap_or(0);
        let start = first.saturating_sub(first.rem_euclid(DAY_NS));
        let signs = |since: i64| since | (DAY_NS - 1).wrapping_sub(since);
        let is_one_day =
            times.clone().fold(0, |all, time| all | signs(time.wrapping_sub(start))) >= 0;
        for nanos in times.take(if is_one_day { 1 } else { usize::MAX }) {
            if !day.contains(&nanos) && !self.has_too_many_days() {
                let start = nanos.saturating_sub(nanos.rem_euclid(DAY_NS));
                day = start..start.saturating_add(DAY_NS);
                self.days.insert(nanos.div_euclid(DAY_NS));
            }
        }
        if stream.name == names::ACC && samples.channels() == 3 {
            self.gravity.entry(stream.device.clone()).or_default().see(samples);
        }
    }

    pub(crate) fn has_too_many_days(&self) -> bool {
        self.days.len() > limits::DAYS
    }

    pub(crate) fn findings(&self) -> Vec<Finding> {
        if self.has_too_many_days() {
            let message =
                format!("It has samples on over {} days, which is the limit.", limits::DAYS);
            let fix = "Check the unit of its times. If they are right, split the recording.";
            return vec![Finding::error("too_many_days", message).with_fix(fix)];
        }
        self.gravity.iter().filter_map(|(device, gravity)| gravity.finding(device)).collect()
    }
}

impl Gravity {
    fn see(&mut self, samples: &Samples) {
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
    fn finding(&self, device: &str) -> Option<Finding> {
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

pub(crate) fn magnitude(axes: [f64; 3]) -> f64 {
    axes.iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// The factor to m/s² of accelerations that state no unit, by the size of gravity in them, and a
/// note that says so. `units` are the candidates, each several times the size of any other.
pub(crate) fn unit_by_gravity(
    magnitudes: impl Iterator<Item = f64>,
    units: &[(&'static str, f64)],
) -> Result<Option<(f64, Finding)>, Box<Finding>> {
    let mut sizes: Vec<f64> = magnitudes.filter(|size| size.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    let Some(median) = sizes.get(sizes.len() / 2) else { return Ok(None) };
    let found = format!("Its acceleration states no unit, and its usual size is {median:.2}");
    // A foot in mid-stride reads over 2 g.
    let fits = |unit: &&(&str, f64)| (0.5..3.0).contains(&(median * unit.1 / STANDARD_GRAVITY));
    let Some(&(name, factor)) = units.iter().find(fits) else {
        let names: Vec<&str> = units.iter().map(|unit| unit.0).collect();
        let message = format!("{found}, which is gravity in none of {}.", names.join(", "));
        return Err(Finding::error("unknown_unit", message)
            .with_fix("Use the original file.")
            .into());
    };
    Ok(Some((
        factor,
        Finding::note("unit_inferred", format!("{found}, so it was read as {name}.")),
    )))
}
