//! What only the rows can tell: g or m/s², and whether the day or the month comes first.

use std::collections::BTreeSet;

use instep_model::Finding;
use instep_model::units::STANDARD_GRAVITY;

use super::language::NegateIf;
use super::layout::Layout;
use super::magnitudes::Magnitudes;
use super::part::Part;
use super::rows::RowReader;
use super::timing::Cells;
use crate::gravity::LASTING_G;
use crate::read::Failure;
use crate::text::Rows;
use crate::written::{DAY_NS, Form, Order};

/// Gives each accelerometer that lacks a unit the one in which it measures gravity.
pub(super) fn settle_gravity(
    part: &Part,
    layout: &mut Layout,
    cells: &Cells,
) -> Result<Vec<Finding>, Failure> {
    if !layout.signals.iter().any(|signal| signal.lacks_unit) {
        return Ok(Vec::new());
    }
    let mut seen = vec![Magnitudes::default(); layout.signals.len()];
    RowReader::new(layout.clone(), cells.clone(), 1).scan(part.table(), |rows| {
        let open = layout.signals.iter().zip(&mut seen).zip(&rows.streams);
        let mut wants_more = false;
        for ((_, seen), (_, values)) in open.filter(|((signal, _), _)| signal.lacks_unit) {
            seen.add(values);
            wants_more |= seen.wants_more();
        }
        wants_more
    })?;
    let mut notes = Vec::new();
    for (signal, seen) in layout.signals.iter_mut().zip(seen) {
        // Zeros are the same in any unit.
        let Some(median) = seen.median() else { continue };
        let device = &signal.info.device;
        let (unit, factor) = seen.unit().ok_or_else(|| {
            let message = format!(
                "The unit of {device}/acc is not stated, and its values, whose usual magnitude is \
                 {median:.2}, do not show gravity in m/s², g or mg."
            );
            let fix = "Give the stream a `unit` in a mapping. If gravity was removed, call it `linear_acc`.";
            Finding::error("unknown_unit", message).with_fix(fix)
        })?;
        signal.columns.factor *= factor;
        let message = format!(
            "{device}/acc was taken to be in {unit}, since only then does it show gravity."
        );
        notes.push(Finding::note("unit_inferred", message));
        if unit == "g" {
            notes.extend(signal.negate_for(NegateIf::InG));
        }
    }
    Ok(notes)
}

/// The warning for an accelerometer that shows gravity in another unit than the stated one.
pub(super) fn doubt_gravity(device: &str, seen: &Magnitudes) -> Option<Finding> {
    let median = seen.median()?;
    let message = format!(
        "As read, the usual magnitude of {device}/acc is {median:.2} m/s², where gravity is 9.81."
    );
    let fix = "Check the stream's `unit` and `scale` in its mapping. If gravity was removed, call it `linear_acc`.";
    let is_off = !LASTING_G.contains(&(median / STANDARD_GRAVITY));
    is_off.then(|| Finding::warning("unlikely_gravity", message).with_fix(fix))
}

/// Whether the day or the month comes first in these tables of one recording.
///
/// The wrong order cannot read a 13th, and turns one night into a month.
pub(super) fn settle_order(parts: &[&Part]) -> Result<(Order, Option<Finding>), Failure> {
    let mut days = [BTreeSet::new(), BTreeSet::new()];
    for part in parts {
        let Cells::Written { kind, .. } = part.times.cells else { continue };
        for (order, days) in Order::BOTH.into_iter().zip(&mut days) {
            let cells = Cells::Written { form: Form::Usual(order), kind, is_order_open: false };
            let note = |rows: Rows| {
                for (times, _) in &rows.streams {
                    let runs = times.chunk_by(|a, b| a.nanos() / DAY_NS == b.nanos() / DAY_NS);
                    days.extend(runs.map(|run| run[0].nanos() / DAY_NS));
                }
                // An unread block has no times, and a third day leaves no doubt.
                days.len() < 3 && rows.streams.iter().any(|(times, _)| !times.is_empty())
            };
            RowReader::new(part.layout.clone(), cells, 0).scan(part.table(), note)?;
        }
    }
    let merit =
        |days: &BTreeSet<i64>| (days.len(), days.first().zip(days.last()).map(|(a, b)| a - b));
    let (order, words) = match merit(&days[0]).cmp(&merit(&days[1])) {
        std::cmp::Ordering::Greater => (Order::DayFirst, "day"),
        std::cmp::Ordering::Less => (Order::MonthFirst, "month"),
        _ if days[0] == days[1] => return Ok((Order::DayFirst, None)),
        _ => {
            let date = |days: &BTreeSet<i64>| {
                let nanos = days.first().map_or(0, |day| day * DAY_NS);
                chrono::DateTime::from_timestamp_nanos(nanos).format("%-d %B %Y")
            };
            let message = format!(
                "Its date may be {} or {}, and no row tells which.",
                date(&days[0]),
                date(&days[1])
            );
            let fix = "Give the mapping's `time` a format: \"%d/%m/%Y %H:%M:%S.%f\" or \"%m/%d/%Y %H:%M:%S.%f\".";
            return Err(Finding::error("ambiguous_date", message).with_fix(fix).into());
        }
    };
    let message = format!(
        "Its dates were read with the {words} first, since the other order makes them impossible or a month apart."
    );
    Ok((order, Some(Finding::note("date_order_inferred", message))))
}
