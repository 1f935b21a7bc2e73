//! `instep gait`: compares a cohort's walking, and relates it to clinical scores.

mod sheets;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::ValueEnum;
use instep_console::files::{days_in, save, spare};
use instep_console::terminal::{self, columns, complain_of, count, counting};
use instep_console::usage::Usage;
use instep_gait::{Cohort, Measurements, Trial, regress};
use instep_model::Finding;
use instep_report::Page;
use instep_stage::{Analysis, Block};

const SCORES: &str = "A CSV or .xlsx with the column patient, and one for each clinical score";
const MEASURE: &str = "The measure to draw against the scores; all are fitted [default: the first]";

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Compare the patients in a folder of results: trials, signatures, a t-SNE map and regressions
    Cohort {
        /// A folder that `instep run --pipeline gait` wrote
        results: PathBuf,
        /// The folder for cohort.html and its tables
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        #[arg(long, value_name = "CSV", help = SCORES)]
        scores: Option<PathBuf>,
        #[arg(long, value_name = "NAME", requires = "scores", help = MEASURE)]
        measure: Option<String>,
        /// What counts as one trial
        #[arg(long, value_enum, default_value_t = Per::Day)]
        per: Per,
        /// The gait stage's name, if the pipeline gives it one
        #[arg(long, value_name = "NAME", default_value = "gait")]
        stage: String,
    },
    /// Relate any table of trials to clinical scores
    Regress {
        /// A CSV or .xlsx with the column patient, and one for each measure, such as steps
        trials: PathBuf,
        #[arg(long, value_name = "CSV", help = SCORES)]
        scores: PathBuf,
        #[arg(long, value_name = "NAME", help = MEASURE)]
        measure: Option<String>,
        /// The folder for regression.html and regression.csv
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub(crate) enum Per {
    /// All the walking of a day, as at home
    Day,
    /// One walking bout, as in a clinic's test
    Bout,
}

pub(crate) fn run(command: &Command) -> anyhow::Result<ExitCode> {
    let fit = |trials: &Measurements, scores: &Measurements, measure: &Option<String>| {
        regress(trials, scores, measure.as_deref()).map_err(Usage::new)
    };
    match command {
        Command::Cohort { results, out, scores: file, measure, per, stage } => {
            let scores = file.as_deref().map(sheets::scores).transpose().map_err(Usage::from)?;
            let (cohort, days, is_whole) = read_cohort(results, stage)?;
            let (summary, trials) = cohort.trials(match per {
                Per::Day => Trial::Day,
                Per::Bout => Trial::Bout,
            });
            let mut parts = vec![summary];
            parts.extend(scores.map(|scores| fit(&trials, &scores, measure)).transpose()?);
            parts.extend([cohort.signatures(), cohort.map()]);
            let page = Page::new("Gait of a cohort", count(days, "day"), Vec::new());
            write(parts, page, &out.join("cohort.html"), file.as_deref().as_slice())?;
            Ok(instep_console::exit_code(is_whole))
        }
        Command::Regress { trials, scores, measure, out } => {
            let read = sheets::trials(trials).and_then(|read| Ok((read, sheets::scores(scores)?)));
            let (measured, scored) = read.map_err(Usage::from)?;
            let names = [trials, scores].map(|file| file.file_name().unwrap_or_default().display());
            let page =
                Page::new("Regression", format!("{} and {}", names[0], names[1]), Vec::new());
            let parts = vec![fit(&measured, &scored, measure)?];
            write(parts, page, &out.join("regression.html"), &[trials, scores])?;
            Ok(ExitCode::SUCCESS)
        }
    }
}

/// The cohort, the number of its days, and whether those are all that there are.
fn read_cohort(results: &Path, stage: &str) -> Result<(Cohort, usize, bool), Usage> {
    const RUN: &str = "Run `instep run` with --pipeline gait first.";
    let days = days_in(results)?;
    if !days.iter().any(|day| sheets::is_analysed(day, stage)) {
        let results = results.display();
        return Err(Usage::new(format!("{results} has no tables of the stage {stage}. {RUN}")));
    }
    let (mut cohort, mut taken) = (Cohort::default(), 0);
    for day in counting("Reading days", days.iter()) {
        let left_out = |why: String| {
            let finding = Finding::error("day_left_out", format!("It is left out. {why}"));
            Box::new(finding.in_source(day.path.display().to_string()))
        };
        let tables = match sheets::is_analysed(day, stage) {
            true => sheets::of_day(day, stage),
            false => Err(left_out(format!("It has no table of steps. {RUN}"))),
        };
        let added = tables.and_then(|tables| {
            let added = cohort.add(&day.patient, &day.date.to_string(), &tables);
            added.map_err(|why| left_out(why.to_string()))
        });
        taken += usize::from(added.inspect_err(|finding| complain_of(finding)).is_ok());
    }
    Ok((cohort, taken, taken == days.len()))
}

/// Saves the `page` at `path` with the tables beside it, and prints its small tables and figures.
fn write(
    parts: Vec<Analysis>,
    mut page: Page,
    path: &Path,
    inputs: &[&Path],
) -> anyhow::Result<()> {
    let tables = || parts.iter().flat_map(|part| &part.tables);
    let files: Vec<_> =
        tables().map(|one| path.with_file_name(format!("{}.csv", one.name()))).collect();
    files.iter().try_for_each(|file| spare(file, inputs))?;
    for (table, file) in tables().zip(&files) {
        save(file, table.to_csv()?)?;
    }
    let mut text = String::new();
    for Analysis { mut section, findings, .. } in parts {
        for block in &section.blocks {
            text += &match block {
                Block::Table { columns: headings, rows, .. } => {
                    columns(headings, rows.iter().cloned()) + "\n"
                }
                Block::Figures(all) => {
                    let lines = all.iter().map(|one| format!("{}: {}\n", one.label, one.value));
                    lines.collect::<String>() + "\n"
                }
                _ => continue,
            };
        }
        findings.iter().for_each(complain_of);
        let said = findings.iter().map(|one| Block::Text(format!("{}: {one}", one.severity)));
        section.blocks.splice(..0, said);
        page.sections.push(section);
    }
    save(path, page.to_html()?)?;
    Ok(terminal::say(&format!("{text}Open {}\n", path.display()))?)
}
