//! Settling whether a table's first row is before or after noon, where its hour could be either.

use chrono_tz::Tz;

use super::day_clock::{
    Dial, HALF_DAY_NS, HOUR_NS, Hours, falls_to_one, hour_of, is_on_both_clocks, rises_to_twelve,
};
use super::extent::last_time_in_tail;
use super::part::Part;
use super::rows::RowReader;
use super::timing::Cells;
use crate::read::Failure;
use crate::written::{DAY_NS, Kind};

/// What the first rows show of their clock.
struct Seen {
    hours: Hours,
    is_first_after_noon: Option<bool>,
}

/// What is known of the clock, if the times are of a kind that starts again.
///
/// `may_look_ahead` allows a pass over the rows up to the first noon or midnight.
pub(super) fn dial(
    part: &Part,
    (cells, first_ns): (&Cells, i64),
    zone: Option<Tz>,
    may_look_ahead: bool,
) -> Result<Option<Dial>, Failure> {
    let Cells::Written { kind, .. } = *cells else { return Ok(None) };
    let has_dates = kind != Kind::TimeOfDay;
    let mut dial = Dial { first_ns, has_dates, hours: Hours::TwentyFour, first_shift_ns: Some(0) };
    if !part.times.may_lack_am_pm {
        return Ok((!has_dates).then_some(dial));
    }
    let is_written_after_noon = hour_of(first_ns) == 12;
    let other_half_ns = if is_written_after_noon { -HALF_DAY_NS } else { HALF_DAY_NS };
    let start_ns = part.times.stated_start.map(|start| start.shown_in(zone.unwrap_or(Tz::UTC)));
    let is_at_start = |shift_ns: &i64| {
        start_ns.is_some_and(|start_ns| {
            let apart = start_ns.saturating_sub(first_ns.saturating_add(*shift_ns));
            let apart = if has_dates { apart } else { apart.rem_euclid(DAY_NS) };
            apart.saturating_abs() <= HOUR_NS || (!has_dates && apart >= DAY_NS - HOUR_NS)
        })
    };
    let by_start = [0, other_half_ns].into_iter().find(is_at_start);
    let is_moved_by_start = by_start == Some(other_half_ns);
    // If such a table gets to 01:00, it has passed noon.
    let ends_on_its_date = || {
        let last_ns = last_time_in_tail(part, cells);
        !is_written_after_noon
            && last_ns.is_some_and(|ns| ns.div_euclid(DAY_NS) == first_ns.div_euclid(DAY_NS))
    };
    (dial.hours, dial.first_shift_ns) = (Hours::Open, by_start);
    if !may_look_ahead || !(has_dates || is_moved_by_start) {
        dial.first_shift_ns = by_start.filter(|_| !is_moved_by_start);
        return Ok(Some(dial));
    }
    if !is_moved_by_start && ends_on_its_date() {
        return Ok(Some(Dial { first_shift_ns: Some(0), ..dial }));
    }
    let Seen { hours, is_first_after_noon } = look_ahead(part, cells, dial)?;
    let shift_to =
        |is_after: bool| if is_after == is_written_after_noon { 0 } else { other_half_ns };
    (dial.hours, dial.first_shift_ns) = match (hours, is_first_after_noon) {
        (Hours::Twelve, known) => (hours, known.map(shift_to).or(by_start)),
        (Hours::Open, None) if is_moved_by_start => (Hours::Twelve, by_start),
        (Hours::Open, None) => (hours, by_start),
        _ => (hours, Some(0)),
    };
    Ok(Some(dial))
}

fn look_ahead(part: &Part, cells: &Cells, dial: Dial) -> Result<Seen, Failure> {
    let mut seen = Seen { hours: Hours::Open, is_first_after_noon: None };
    let (first_day, mut last_ns) = (dial.first_ns.div_euclid(DAY_NS), dial.first_ns);
    let mut wants_more = |shown_ns: i64| {
        let from_ns = std::mem::replace(&mut last_ns, shown_ns);
        if !is_on_both_clocks(shown_ns) {
            seen.hours = Hours::TwentyFour;
            return false;
        }
        if falls_to_one(from_ns, shown_ns) {
            seen.hours = Hours::Twelve;
            return dial.has_dates;
        }
        let is_midnight = rises_to_twelve(from_ns, shown_ns, 1);
        if is_midnight {
            seen.hours = Hours::Twelve;
        } else if !(dial.has_dates && rises_to_twelve(from_ns, shown_ns, 0)) {
            return shown_ns.div_euclid(DAY_NS).abs_diff(first_day) <= 1;
        }
        seen.is_first_after_noon = (from_ns.div_euclid(DAY_NS) == first_day).then_some(is_midnight);
        false
    };
    RowReader::new(part.layout.clone(), cells.clone(), 0)
        .scan(part.table(), |rows| rows.streams[0].0.iter().all(|time| wants_more(time.nanos())))?;
    Ok(seen)
}
