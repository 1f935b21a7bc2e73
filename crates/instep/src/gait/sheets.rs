//! The CSV files that a cohort is read from: the gait stage's tables, trials and scores.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use instep_console::terminal::complain_of;
use instep_gait::Measurements;
use instep_ingest::{Sheet, SheetRow};
use instep_model::Finding;
use instep_pipeline::DayEntry;
use instep_stage::Table;

const TABLES: [&str; 3] = ["steps", "bouts", "gait_features"];
const TEXT_COLUMNS: [&str; 3] = ["side", "source", "device"];

/// These say which trial a row is, and measure nothing.
const LABEL_COLUMNS: [&str; 4] = ["patient", "date", "bout", "trial"];

type Read<T> = Result<T, Box<Finding>>;

pub(super) fn is_analysed(day: &DayEntry, stage: &str) -> bool {
    file(day, stage, TABLES[0]).exists()
}

pub(super) fn of_day(day: &DayEntry, stage: &str) -> Read<Vec<Table>> {
    let read = |name: &&str| {
        let (sheet, mut table) =
            (Sheet::read(&file(day, stage, name), &["bout"])?, Table::new(*name));
        for (at, column) in sheet.columns().iter().enumerate() {
            table = match TEXT_COLUMNS.contains(&column.as_str()) {
                true => table.texts(column, sheet.rows().map(|row| row.text(at))),
                // It is not needed here, and may be infinite.
                false if column == "sync_uncertainty_s" => continue,
                false => {
                    let values = sheet.rows().map(|row| number(&row, at));
                    table.numbers(column, 0, values.collect::<Read<Vec<_>>>()?)
                }
            };
        }
        Ok(table)
    };
    TABLES.iter().map(read).collect()
}

fn file(day: &DayEntry, stage: &str, table: &str) -> PathBuf {
    let prefix = if stage == "gait" { String::new() } else { format!("{stage}_") };
    day.path.with_file_name(format!("{}.{prefix}{table}.csv", day.date))
}

pub(super) fn trials(path: &Path) -> Read<Measurements> {
    measurements(path, false)
}

pub(super) fn scores(path: &Path) -> Read<Measurements> {
    measurements(path, true)
}

/// Every column that holds a number. One that holds both numbers and words is a mistake.
fn measurements(path: &Path, is_one_row_each: bool) -> Read<Measurements> {
    let (sheet, file) = (Sheet::read(path, &["patient"])?, path.display().to_string());
    let labels = LABEL_COLUMNS.map(|name| sheet.column(name));
    let has_number = |&at: &usize| sheet.rows().any(|row| matches!(row.number(at), Ok(Some(_))));
    let named = (0..sheet.columns().len())
        .filter(|&at| !labels.contains(&Some(at)) && !sheet.columns()[at].is_empty());
    let (used, unused): (Vec<usize>, Vec<usize>) = named.partition(has_number);
    let names =
        |all: &[usize]| all.iter().map(|&at| sheet.columns()[at].clone()).collect::<Vec<_>>();
    if used.is_empty() {
        let finding = Finding::error("bad_table", "No column beside patient holds a number.");
        return Err(Box::new(
            finding.in_source(file).with_fix("Add one for each measure or score."),
        ));
    }
    if !unused.is_empty() {
        let message =
            format!("These hold no number, and are not used: {}.", names(&unused).join(", "));
        complain_of(&Finding::note("columns_unused", message).in_source(file));
    }
    let (mut measurements, mut seen) = (Measurements::new(names(&used)), BTreeSet::new());
    for row in sheet.rows() {
        // Our own tables put an apostrophe before an ID that looks like a formula.
        let typed = row.text(labels[0].unwrap_or_default());
        let is_guarded = |rest: &&str| instep_model::spreadsheet::as_text(rest) == typed;
        let patient = typed.strip_prefix('\'').filter(is_guarded).unwrap_or(typed);
        if patient.is_empty() {
            return Err(row.refusal("It names no patient.", "Give the ID in every row."));
        }
        if !seen.insert(patient) && is_one_row_each {
            return Err(row.refusal(format!("{patient} has a row above too."), "Keep one."));
        }
        measurements.push(patient, used.iter().map(|&at| number(&row, at)).collect::<Read<_>>()?);
    }
    Ok(measurements)
}

fn number(row: &SheetRow, column: usize) -> Read<f64> {
    Ok(row.number(column)?.unwrap_or(f64::NAN))
}
