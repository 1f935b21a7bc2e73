//! One row of measures for each day or each bout.

use instep_stage::{Analysis, Finding, Section, StageError, Table};

use super::{Cohort, Measurements, Tables};
use crate::bouts::STEADY_STEPS;
use crate::numbers::{mean, median, shown};

/// Each measure's column, its heading, and its decimals. The first two add up over a day.
const MEASURES: [(&str, &str, usize); 6] = [
    ("steps", "Steps", 0),
    ("walking_s", "Walking (s)", 1),
    ("cadence_per_min", "Cadence (/min)", 1),
    ("stride_time_s", "Stride time (s)", 3),
    ("stride_time_cv_percent", "Variability (%)", 2),
    ("step_time_asymmetry_percent", "Asymmetry (%)", 2),
];

type Values = [f64; MEASURES.len()];

/// What counts as one trial.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trial {
    /// All the walking of a day, as at home.
    Day,
    /// One walking bout, as in a clinic's test.
    Bout,
}

#[derive(Debug)]
pub(super) struct BoutRow {
    number: f64,
    values: Values,
}

pub(super) fn bouts(tables: Tables) -> Result<Vec<BoutRow>, StageError> {
    let mut names = vec!["bout", "start", "end", "steps"];
    names.extend(MEASURES[2..].iter().map(|(name, ..)| name));
    let columns = tables.columns("bouts", &names)?;
    let row = |row: usize| BoutRow {
        number: columns[0][row],
        values: std::array::from_fn(|measure| match measure {
            0 => columns[3][row],
            1 => columns[2][row] - columns[1][row],
            _ => columns[measure + 2][row],
        }),
    };
    Ok((0..columns[0].len()).map(row).collect())
}

pub(super) fn of(cohort: &Cohort, trial: Trial) -> (Analysis, Measurements) {
    let (mut rows, mut findings) = (Vec::<(&str, &str, f64, Values)>::new(), Vec::new());
    for (patient, days) in &cohort.patients {
        for day in days {
            if day.bouts.is_empty() {
                let message = format!("No walking was found on {}, so it is no trial.", day.date);
                findings.push(Finding::note("gait_no_walking", message).in_source(patient));
            } else if trial == Trial::Day {
                rows.push((patient, &day.date, f64::NAN, of_day(&day.bouts)));
            } else {
                rows.extend(day.bouts.iter().map(|b| (&**patient, &*day.date, b.number, b.values)));
            }
        }
    }
    let mut table = Table::new("trials")
        .texts("patient", rows.iter().map(|row| row.0))
        .texts("date", rows.iter().map(|row| row.1))
        .numbers("bout", 0, rows.iter().map(|row| row.2));
    for (index, (name, _, decimals)) in MEASURES.into_iter().enumerate() {
        table = table.numbers(name, decimals, rows.iter().map(|row| row.3[index]));
    }
    let mut measurements = Measurements::new(MEASURES.map(|(name, ..)| name));
    rows.iter().for_each(|row| measurements.push(row.0, row.3.to_vec()));

    let summaries = rows.chunk_by(|a, b| a.0 == b.0).map(|own| {
        let means = MEASURES.iter().enumerate().map(|(index, (.., decimals))| {
            let values = own.iter().map(|row| row.3[index]).filter(|value| !value.is_nan());
            shown(mean(values), (*decimals).clamp(1, 2), "")
        });
        [own[0].0.to_owned(), own.len().to_string()].into_iter().chain(means).collect()
    });
    let mut section = Section::new("Trials");
    let headings = MEASURES.map(|(_, heading, _)| heading);
    section.table([&["Patient", "Trials"], &headings[..]].concat(), summaries);
    section.caption(match trial {
        Trial::Bout => "Means over each patient's walking bouts.".to_owned(),
        Trial::Day => format!(
            "Means over each patient's days. A day's last four are medians over its bouts of \
             {STEADY_STEPS} steps or more. Its steps also depend on how long the devices were worn."
        ),
    });
    let mut analysis = Analysis::new(section);
    (analysis.tables, analysis.findings) = (vec![table], findings);
    (analysis, measurements)
}

/// As in the day's report.
fn of_day(bouts: &[BoutRow]) -> Values {
    let steady = || bouts.iter().filter(|bout| bout.values[0] >= STEADY_STEPS as f64);
    std::array::from_fn(|measure| match measure {
        0 | 1 => bouts.iter().map(|bout| bout.values[measure]).sum(),
        _ => median(steady().map(|bout| bout.values[measure])),
    })
}
