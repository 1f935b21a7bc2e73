//! Whether the first rows bear out a mapping whose names many other tables have too.

use instep_model::units::STANDARD_GRAVITY;
use instep_model::{Finding, names};

use super::layout::Layout;
use super::magnitudes::Magnitudes;
use super::table::{Top, cell, split_unit};
use super::timing::Cells;
use crate::text::parse_number;

/// Even a foot in running stays below this for most of a stride. Counts and mg do not.
const MOST_USUAL_G: f64 = 4.0;
/// No phone's motion sensor is slower, and milliseconds that are read as seconds are.
const LONGEST_STEP_NS: f64 = 0.9e9;

/// Why the table is hardly one of the mapping's, if so.
pub(super) fn objection(layout: &Layout, top: &Top, cells: &Cells) -> Option<Finding> {
    let cause = has_gravity(layout, top)
        .then_some("its `linear_acc` holds gravity, or is in another unit")
        .or_else(|| is_slow(layout, top, cells).then_some("its times are in another unit"))
        .or_else(|| has_unread_axes(layout, top).then_some("it has the axes of another sensor"))?;
    let message = format!("Its first rows do not bear out its mapping: {cause}.");
    let fix = "Correct the mapping in study.toml, or narrow its `files`.";
    Some(Finding::error("mapping_does_not_fit", message).with_fix(fix))
}

fn has_gravity(layout: &Layout, top: &Top) -> bool {
    let mut linear = layout.signals.iter().filter(|signal| signal.info.name == names::LINEAR_ACC);
    linear.any(|signal| {
        let mut seen = Magnitudes::default();
        seen.add(&top.values(&signal.columns.columns, |_| true));
        let usual_g = seen.median().unwrap_or(0.0) * signal.columns.factor.abs() / STANDARD_GRAVITY;
        seen.unit().is_some() || usual_g > MOST_USUAL_G
    })
}

fn is_slow(layout: &Layout, top: &Top, cells: &Cells) -> bool {
    let (Cells::Numbers(unit), [column]) = (cells, &layout.time[..]) else { return false };
    let times: Vec<f64> =
        top.rows.iter().filter_map(|row| parse_number(cell(row, *column))).collect();
    let steps = times.windows(2).map(|pair| (pair[1] - pair[0]).abs() * unit.nanos() as f64);
    let (long, short): (Vec<f64>, Vec<f64>) =
        steps.filter(|step| *step > 0.0).partition(|step| *step > LONGEST_STEP_NS);
    long.len() > short.len()
}

/// Whether the names of two neighbouring columns that are not read end in `x` and `y`.
fn has_unread_axes(layout: &Layout, top: &Top) -> bool {
    let read = layout.columns();
    let is_unread = |at: usize, axis: [char; 2]| {
        let name = &top.names[at];
        let stem = split_unit(name).map_or(name.as_str(), |(stem, _)| stem);
        stem.trim_end().ends_with(axis) && !read.contains(&at)
    };
    (1..top.names.len()).any(|at| is_unread(at - 1, ['x', 'X']) && is_unread(at, ['y', 'Y']))
}
