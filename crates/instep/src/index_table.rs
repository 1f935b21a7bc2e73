//! The index as `index.csv` and `index.parquet`. `docs/index.md` describes the columns.

use instep_model::Kind;
use instep_pipeline::IndexFormat;
use instep_report::{IndexRow, RowVerdict, StudyIndex};
use instep_table::Column::{Boolean, Date, Integer, Number, Text};
use instep_table::Table;

pub(crate) const FORMATS: [IndexFormat; 2] = [
    IndexFormat {
        file_name: "index.csv",
        encode: |index| table(index).to_csv().map_err(|error| error.to_string()),
    },
    IndexFormat {
        file_name: "index.parquet",
        encode: |index| table(index).to_parquet().map_err(|error| error.to_string()),
    },
];

fn table(index: &StudyIndex) -> Table {
    let rows = index.rows();
    let days: Vec<_> = rows.iter().map(|row| row.day).collect();
    let set_aside: Vec<_> = rows.iter().map(|row| row.set_aside).collect();
    let all: Vec<_> = rows.iter().map(Some).collect();
    let accepted = days.iter().map(|day| day.filter(|day| day.timing.accepted.is_some()));
    let sign_offs: Vec<_> = accepted.map(|day| day?.sign_off.as_ref()).collect();
    let reason = |row: &IndexRow<'_>| (!row.reasons.is_empty()).then(|| row.reasons.join(" "));
    let columns = [
        ("patient", Text(cells(&all, |row| row.patient.to_owned()))),
        ("date", Date(cells(&all, |row| row.date))),
        ("verdict", Text(cells(&all, |row| row.verdict.name().to_owned()))),
        ("needs_review", Boolean(cells(&all, |row| row.needs_review))),
        ("reason", Text(cells(&all, reason))),
        ("accepted", Text(cells(&days, |day| day.timing.accepted.clone()))),
        ("overrides", Integer(cells(&days, |day| day.timing.overrides.len() as i64))),
        ("reference", Text(cells(&days, |day| day.timing.reference.clone()))),
        ("timezone", Text(cells(&days, |day| day.timezone.name().to_owned()))),
        ("pipeline", Text(cells(&days, |day| day.pipeline.clone()))),
        ("start", Number(cells(&days, |day| day.span.start.seconds()))),
        ("end", Number(cells(&days, |day| day.span.end.seconds()))),
        ("losses", Integer(cells(&days, |day| day.losses_s.len() as i64))),
        ("lost_s", Number(cells(&days, |day| total(&day.losses_s)))),
        ("set_aside_recordings", Text(cells(&set_aside, |day| day.recordings.join(" | ")))),
        ("set_aside_s", Number(cells(&set_aside, |day| day.recorded_s))),
        ("patient_errors", Integer(cells(&all, |row| row.patient_errors as i64))),
        ("accepted_by", Text(sign_offs.iter().map(|one| (*one)?.by.clone()).collect())),
        ("accepted_at", Text(sign_offs.iter().map(|one| (*one)?.at.clone()).collect())),
        ("tolerance_s", Number(cells(&days, |day| day.timing.tolerance_s))),
        ("clock_steps", Integer(cells(&days, |day| day.clock_steps_s.len() as i64))),
    ];
    let mut table = Table::default();
    columns.into_iter().for_each(|(name, column)| table.push(name, column));
    // These have columns even if they never recorded, so that one script serves every study.
    let standard: Vec<_> = Kind::all().iter().filter(|k| k.is_standard).map(|k| k.name).collect();
    let others = index.devices().into_iter().filter(|name| !standard.contains(name));
    for device in standard.iter().copied().chain(others) {
        push_device(&mut table, &rows, device);
    }
    table
}

fn push_device(table: &mut Table, rows: &[IndexRow<'_>], device: &str) {
    let days = || rows.iter().map(|row| row.day);
    let facts: Vec<_> = days().map(|day| day?.devices.get(device)).collect();
    let timing: Vec<_> =
        days().map(|day| day?.timing.devices.iter().find(|own| own.device == device)).collect();
    let columns = [
        ("verdict", Text(cells(&timing, |own| RowVerdict::from(own.verdict).name().to_owned()))),
        ("recorded_s", Number(cells(&facts, |own| own.recorded_s))),
        ("wear_s", Number(cells(&facts, |own| own.wear_s))),
        ("offset_s", Number(cells(&facts, |own| own.offset_s))),
        ("drift_ppm", Number(cells(&facts, |own| own.drift_ppm))),
        ("median_uncertainty_s", Number(cells(&timing, |own| own.median_uncertainty_s))),
        ("losses", Integer(cells(&facts, |own| own.losses_s.len() as i64))),
        ("lost_s", Number(cells(&facts, |own| total(&own.losses_s)))),
    ];
    columns.into_iter().for_each(|(name, column)| table.push(format!("{device}_{name}"), column));
}

/// One cell for each row. It is empty if the row has no such facts, or `cell` finds none in them.
fn cells<Facts, Cell, Found: Into<Option<Cell>>>(
    rows: &[Option<&Facts>],
    cell: impl Fn(&Facts) -> Found,
) -> Vec<Option<Cell>> {
    rows.iter().map(|&facts| cell(facts?).into()).collect()
}

/// The sum of nothing would be written as -0.0.
fn total(seconds: &[f64]) -> f64 {
    seconds.iter().fold(0.0, |sum, seconds| sum + seconds)
}
