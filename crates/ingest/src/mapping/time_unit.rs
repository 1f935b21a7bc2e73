//! Telling the unit of a column of times from its name, its size and its steps.

use instep_model::{Finding, names};

use super::language::Unit;
use super::layout::Layout;
use super::start::likely_unit;
use super::table::{Top, cell, split_unit};
use crate::text::parse_number;
use crate::written::DayNumbers;

/// The rates at which wearables sample motion. The band is far less than a thousandfold wide, so at
/// most one unit of time fits, and a column that counts in ones fits none.
const MOTION_HZ: std::ops::RangeInclusive<f64> = 4.0..=600.0;
pub(super) const MOTION: [&str; 5] =
    [names::ACC, names::LINEAR_ACC, names::GYRO, names::PRESSURE, names::FORCE];
/// Phones deliver samples in bunches, so a step is measured over several.
const BUNCH: usize = 8;
/// From 2015 to 2030 in nanoseconds since 2000, as Polar's sensors count. As Unix times they would be
/// before 2000, and no device runs for 15 years from its boot.
pub(super) const POLAR_NS: std::ops::Range<f64> = 4.733e17..9.466e17;

/// What the numbers in a column of times count.
pub(super) enum Counted {
    In(Unit),
    Days(DayNumbers),
}

/// The unit of a column of times, with a note of what told it.
pub(super) fn settle_unit(
    layout: &Layout,
    top: &Top,
    has_start: bool,
    notes: &mut Vec<Finding>,
) -> Result<Counted, Box<Finding>> {
    let column = layout.time[0];
    let motion =
        layout.signals.iter().position(|signal| MOTION.contains(&signal.info.name.as_str()));
    let signal = motion.unwrap_or(0);
    let values = &layout.signals[signal].columns.columns;
    let rows = top.rows.iter().filter(|row| {
        layout.signals_of_row(row) >> signal & 1 == 1
            && values.iter().any(|&at| !cell(row, at).is_empty())
    });
    let times: Vec<f64> = rows.filter_map(|row| parse_number(cell(row, column))).collect();
    let found = unit_of(&top.names[column], &times, motion.is_some(), has_start);
    let Some((unit, evidence)) = found else {
        if are_day_numbers(&times, motion.is_some()) {
            let message = "Its times were taken to be Excel's day numbers, since only then are \
                           they dates of our age with a possible rate.";
            notes.push(Finding::note("time_unit_inferred", message));
            return Ok(Counted::Days(DayNumbers::EXCEL));
        }
        let message = "Neither the size of its times nor their steps tell their unit.";
        let fix = "Give the mapping's `time` a `unit`: s, ms, us or ns. If the column counts samples, give it `rate_hz`.";
        return Err(Finding::error("unknown_time_unit", message).with_fix(fix).into());
    };
    if let Some(evidence) = evidence {
        let message = format!("Its times were taken to be in {}, {evidence}.", unit.symbol());
        notes.push(Finding::note("time_unit_inferred", message));
    }
    Ok(Counted::In(unit))
}

/// The unit of `times`, and the evidence for it unless their name states it.
pub(super) fn unit_of(
    name: &str,
    times: &[f64],
    is_motion: bool,
    has_start: bool,
) -> Option<(Unit, Option<&'static str>)> {
    let stated =
        split_unit(name).map(|(_, unit)| unit.trim().to_lowercase().replace(['µ', 'μ'], "u"));
    if let Some(unit) = Unit::ALL.into_iter().find(|unit| stated.as_deref() == Some(unit.symbol()))
    {
        return Some((unit, None));
    }
    let lag = BUNCH.min(times.len().checked_sub(1)?).max(1);
    let mut steps: Vec<f64> =
        times.windows(lag + 1).map(|w| (w[lag] - w[0]).abs() / lag as f64).collect();
    steps.retain(|step| *step > 0.0);
    steps.sort_by(f64::total_cmp);
    let rate_hz =
        |unit: Unit| steps.get(steps.len() / 2).map(|step| 1e9 / (step * unit.nanos() as f64));
    // Nanoseconds since boot can pass for a Unix time in ms, but not with steps of hours.
    let slowest_hz = if is_motion { 0.5 } else { 1.0 / 1800.0 };
    let by_date = likely_unit(times[0]).or(POLAR_NS.contains(&times[0]).then_some(Unit::Ns));
    let by_date = by_date.filter(|unit| rate_hz(*unit).is_none_or(|hz| hz >= slowest_hz));
    let is_motion_rate = |unit: &Unit| rate_hz(*unit).is_some_and(|hz| MOTION_HZ.contains(&hz));
    let by_rate = Unit::ALL.into_iter().find(is_motion_rate).filter(|_| is_motion);
    let by_date = by_date.map(|unit| (unit, Some("since only then are they dates of our age")));
    let by_rate =
        by_rate.map(|unit| (unit, Some("since only then is the rate that of a motion sensor")));
    if has_start { by_rate.or(by_date) } else { by_date.or(by_rate) }
}

/// Whether these are dates of our age as Excel keeps them, in steps too small to be seconds.
pub(super) fn are_day_numbers(times: &[f64], is_motion: bool) -> bool {
    // As days, this is a step of 2 s for motion and of 69 s otherwise; as seconds, over 1.2 kHz.
    let longest_step = if is_motion { 2.3e-5 } else { 8e-4 };
    let short = times.windows(2).filter(|pair| (pair[1] - pair[0]).abs() <= longest_step);
    times.iter().all(|time| DayNumbers::LIKELY.contains(time))
        && times.iter().any(|time| time.fract() > 0.0)
        && 2 * short.count() >= times.len()
}
