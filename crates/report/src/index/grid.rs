//! Patients by days. Each patient's line starts at their own first day, as their weeks differ.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::Serialize;

use super::IndexRow;

/// A longer break is drawn as one mark, or a recording that is dated years off would fill the page.
const MOST_EMPTY_DAYS: i64 = 3;

/// One patient's line.
#[derive(Debug, Serialize)]
pub(super) struct Line<'a> {
    patient: &'a str,
    errors: usize,
    cells: Vec<Cell>,
}

#[derive(Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Cell {
    /// A row of the table, by its place there.
    Row { place: usize },
    /// A day with no data, between two that have some.
    Empty { date: NaiveDate },
    /// Many such days.
    Break { days: i64 },
}

/// The lines, in the order in which `rows` first names their patients.
pub(super) fn lines<'a>(rows: &[IndexRow<'a>]) -> Vec<Line<'a>> {
    let mut by_patient: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (place, row) in rows.iter().enumerate() {
        by_patient.entry(row.patient).or_default().push(place);
    }
    let mut patients: Vec<_> = by_patient.into_values().collect();
    patients.sort();
    let line = |places: Vec<usize>| {
        let IndexRow { patient, patient_errors: errors, .. } = rows[places[0]];
        let days = places.into_iter().map(|place| (rows[place].date, place));
        Line { patient, errors, cells: cells(days.collect()) }
    };
    patients.into_iter().map(line).collect()
}

fn cells(mut days: Vec<(Option<NaiveDate>, usize)>) -> Vec<Cell> {
    days.sort();
    let (mut cells, mut previous) = (Vec::new(), None::<NaiveDate>);
    for (date, place) in days {
        if let Some((from, to)) = previous.zip(date) {
            match (to - from).num_days() - 1 {
                days if days > MOST_EMPTY_DAYS => cells.push(Cell::Break { days }),
                _ => {
                    let between = from.iter_days().skip(1).take_while(|date| *date < to);
                    cells.extend(between.map(|date| Cell::Empty { date }));
                }
            }
        }
        cells.push(Cell::Row { place });
        previous = date;
    }
    cells
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missed_day_is_drawn_and_a_wrong_year_is_one_mark() {
        let date = |year, day| NaiveDate::from_ymd_opt(year, 3, day).unwrap();
        let days = [date(2024, 7), date(2023, 5), date(2024, 5)];
        assert_eq!(
            cells(days.into_iter().map(Some).zip(0..).collect()),
            [
                Cell::Row { place: 1 },
                Cell::Break { days: 365 },
                Cell::Row { place: 2 },
                Cell::Empty { date: date(2024, 6) },
                Cell::Row { place: 0 },
            ]
        );
    }
}
