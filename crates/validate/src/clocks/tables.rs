//! Turns tallies into Markdown.

use instep_simulate::Errors;

use super::tally::Tally;
use super::trial::Trial;
use crate::page::{duration, table};

pub(super) const NOTHING: &str = "–";

/// The errors and the events by situation, and for real motion by subject too.
pub(super) fn all(results: &[(&Trial, Tally)]) -> String {
    let mut rows = pool_by(results, |trial| trial.situation.to_owned());
    if results.iter().any(|(trial, _)| trial.real_motion_s.is_some()) {
        rows.extend(pool_by(results, |trial| format!("*{}, all situations*", trial.case)));
    }
    rows.extend(pool_by(results, |_| "**All**".to_owned()));
    format!("{}\n{}", errors(&rows), events(&rows))
}

/// The short table for the README. Most of the pooled trials have a fault that a rotation alone
/// cannot correct, so the `ordinary` situation stands beside them.
pub(super) fn comparison(results: &[(&Trial, Tally)], ordinary: &str) -> String {
    let row = |(name, situation): (&str, Option<&str>)| {
        let chosen =
            results.iter().filter(|(trial, _)| situation.is_none_or(|one| one == trial.situation));
        let tally = Tally::pool(chosen.map(|(_, tally)| tally));
        let cell = |errors: &Errors| {
            errors.score().map_or(NOTHING.into(), |score| {
                format!("{} / {}", duration(score.median_s), percent(Some(score.within_one_sample)))
            })
        };
        let holding = percent(tally.claims().share_holding());
        vec![name.to_owned(), cell(&tally.moving), cell(&tally.rotation_only), holding]
    };
    let heads = [
        "Median error / within one sample",
        "Instep",
        "The rotation alone",
        "Instep's 95% bound holds",
    ];
    let rows = [("Ordinary days", Some(ordinary)), ("Those and all faults, pooled", None)];
    table(&heads, rows.into_iter().map(row))
}

/// In the order in which the labels first appear.
fn pool_by(results: &[(&Trial, Tally)], label: fn(&Trial) -> String) -> Vec<(String, Tally)> {
    let mut rows: Vec<(String, Tally)> = Vec::new();
    for name in results.iter().map(|(trial, _)| label(trial)) {
        if rows.iter().all(|(other, _)| *other != name) {
            let members = results.iter().filter(|(trial, _)| label(trial) == name);
            let pooled = Tally::pool(members.map(|(_, tally)| tally));
            rows.push((name, pooled));
        }
    }
    rows
}

fn errors(rows: &[(String, Tally)]) -> String {
    let heads = [
        "Situation",
        "Moving seconds",
        "Instep",
        "Rotation only",
        "Stated clocks",
        "Instep, all seconds",
        "Median bound",
        "Have a bound",
        "Bounds hold",
        "Confident gross",
    ];
    let row = |(name, tally): &(String, Tally)| {
        let claims = tally.claims();
        vec![
            name.clone(),
            claims.all.to_string(),
            summary(&tally.moving),
            summary(&tally.rotation_only),
            summary(&tally.stated),
            summary(&tally.at_any_time),
            tally.moving.score().map_or(NOTHING.into(), |score| duration(score.median_claim_s)),
            percent((claims.all > 0).then(|| claims.finite as f64 / claims.all as f64)),
            percent(claims.share_holding()),
            claims.confident_and_gross.to_string(),
        ]
    };
    table(&heads, rows.iter().map(row))
}

fn events(rows: &[(String, Tally)]) -> String {
    let heads = [
        "Situation",
        "Losses found",
        "Within their stretch",
        "Invented",
        "Foreign refused",
        "Days on the true date",
    ];
    let has_event = |(_, tally): &&(String, Tally)| {
        let dates = tally.days_on_true_date;
        tally.jumps_found.all + tally.jumps_invented + tally.foreign_refused.all > 0
            || dates.right < dates.all
    };
    let row = |(name, tally): &(String, Tally)| {
        vec![
            name.clone(),
            tally.jumps_found.to_string(),
            tally.jumps_placed.to_string(),
            tally.jumps_invented.to_string(),
            tally.foreign_refused.to_string(),
            tally.days_on_true_date.to_string(),
        ]
    };
    table(&heads, rows.iter().filter(has_event).map(row))
}

fn summary(errors: &Errors) -> String {
    errors.score().map_or(NOTHING.into(), |score| {
        let (median, p95) = (duration(score.median_s), duration(score.p95_s));
        format!("{median} / {p95} / {}", percent(Some(score.within_one_sample)))
    })
}

/// Rounded down, so that 100% means every one.
pub(super) fn percent(share: Option<f64>) -> String {
    share.map_or(NOTHING.into(), |share| format!("{}%", (share * 1000.0).floor() / 10.0))
}
