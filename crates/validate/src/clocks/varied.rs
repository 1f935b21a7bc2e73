//! How accuracy moves when one tuned constant at a time is changed.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::sessions::{self, Outcomes, SessionTrial};
use super::tables::{NOTHING, percent};
use super::tally::Tally;
use super::trial::{Recorded, Trial};
use super::{Choice, real, simulated};
use crate::constants::{Change, shown};
use crate::daphnet::Subject;
use crate::page::{duration, table, table_row};
use crate::session::Session;

const HEADS: [&str; 12] = [
    "Constant",
    "Value",
    "Data",
    "Median error",
    "Within one sample",
    "Median bound",
    "Bounds hold",
    "Losses found",
    "Placed",
    "Wrong",
    "Invented jumps",
    "Strangers refused",
];

/// Prints a table, a row at a time since it may take hours: the accuracy as it is, and then with
/// each of `changes` alone.
pub(crate) fn print_varied(
    changes: &[Change],
    subjects: Option<&[Subject]>,
    sessions: &[Session],
    choice: Choice,
) -> Result<()> {
    let mut simulated = simulated::trials(choice.round);
    simulated.retain(|trial| choice.only.is_some() || simulated::is_quick(trial));
    let daphnet = subjects.map(|subjects| real::trials(subjects, choice.round)).transpose()?;
    let data = Data {
        made: [
            ("Simulated", record(simulated, choice)?),
            ("Daphnet", record(daphnet.unwrap_or_default(), choice)?),
        ],
        sessions: sessions::trials(sessions, 1, choice),
    };
    let unchanged = data.rows();
    ensure!(!unchanged.is_empty(), "no trial's name contains the text of --only");
    let labelled =
        |name: &str, value: &str, cells| [vec![name.into(), value.into()], cells].concat();
    let rows = unchanged.into_iter().map(|cells| labelled("*Unchanged*", NOTHING, cells));
    print!("\n{}", table(&HEADS, rows));
    for &Change { constant, value } in changes {
        let before = constant.value();
        constant.set(value);
        // The solver is only sound near the shipped values, and one failure should not end a long run.
        let rows = catch_unwind(AssertUnwindSafe(|| data.rows()))
            .unwrap_or_else(|_| vec![vec!["The solver cannot work with this value".into()]]);
        constant.set(before);
        for cells in rows {
            print!("{}", table_row(&labelled(constant.name, &shown(value), cells)));
        }
    }
    Ok(())
}

/// The recordings, which are made once. Traces are not kept, since some constants shape them.
struct Data<'a> {
    made: [(&'static str, Vec<(Trial, Recorded)>); 2],
    sessions: Vec<SessionTrial<'a>>,
}

impl Data<'_> {
    /// For each kind of data, the cells from "Data" on.
    fn rows(&self) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        for (name, trials) in self.made.iter().filter(|(_, trials)| !trials.is_empty()) {
            let tallies: Vec<Tally> =
                trials.par_iter().map(|(trial, recorded)| trial.judge(recorded)).collect();
            rows.push(of_made_faults(name, &Tally::pool(tallies.iter())));
        }
        if !self.sessions.is_empty() {
            let outcomes: Vec<Outcomes> = self.sessions.par_iter().map(SessionTrial::run).collect();
            rows.push(of_real_clocks(&Outcomes::pool(outcomes.iter())));
        }
        rows
    }
}

fn record(mut trials: Vec<Trial>, choice: Choice) -> Result<Vec<(Trial, Recorded)>> {
    trials.retain(|trial| choice.includes(&trial.name()));
    let record = |trial: Trial| {
        let recorded = trial.record().with_context(|| trial.name())?;
        Ok((trial, recorded))
    };
    trials.into_par_iter().map(record).collect()
}

fn of_made_faults(name: &str, tally: &Tally) -> Vec<String> {
    let score = tally.moving.score();
    vec![
        name.to_owned(),
        score.map_or(NOTHING.into(), |score| duration(score.median_s)),
        percent(score.map(|score| score.within_one_sample)),
        score.map_or(NOTHING.into(), |score| duration(score.median_claim_s)),
        percent(tally.claims().share_holding()),
        tally.jumps_found.to_string(),
        NOTHING.into(),
        NOTHING.into(),
        tally.jumps_invented.to_string(),
        tally.foreign_refused.to_string(),
    ]
}

/// Their truth is too coarse for an error in milliseconds.
fn of_real_clocks(outcomes: &Outcomes) -> Vec<String> {
    vec![
        "Real clocks".to_owned(),
        NOTHING.into(),
        NOTHING.into(),
        duration(outcomes.median_bound_s()),
        NOTHING.into(),
        NOTHING.into(),
        outcomes.placed.to_string(),
        outcomes.wrong.to_string(),
        outcomes.jumps_invented.to_string(),
        outcomes.strangers_refused.to_string(),
    ]
}
