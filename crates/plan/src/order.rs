//! Which stages a pipeline needs, and in what order they can run.

use instep_settings::Problem;

use crate::stage::Stage;

/// When a stage runs. Stages of one phase may come in any order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    Offsets,
    Rates,
    Days,
    Limits,
    Spikes,
    Clipping,
    Frozen,
    Stillness,
    Gaps,
    Signals,
    Store,
    Analyses,
    Report,
}

struct Rule<'a> {
    kind: &'a str,
    phase: Phase,
    /// Why it must come before the later phases.
    comes_first_because: &'static str,
}

fn rule(stage: &Stage) -> Rule<'_> {
    let (kind, phase, comes_first_because) = match stage {
        Stage::Sync(_) => (
            "sync",
            Phase::Offsets,
            "every later stage builds on the offsets, which are found from the signals as recorded",
        ),
        Stage::Drift(_) => (
            "drift",
            Phase::Rates,
            "clocks are solved over whole recordings, before days are cut on the corrected time",
        ),
        Stage::Restructure(_) => {
            ("restructure", Phase::Days, "signals are processed and written a day at a time")
        }
        Stage::RemoveImpossible(_) => (
            "remove_impossible",
            Phase::Limits,
            "an impossible value would mislead every later stage",
        ),
        Stage::RemoveSpikes(_) => (
            "remove_spikes",
            Phase::Spikes,
            "a spike is known by its shape as recorded, and would mislead every later stage",
        ),
        Stage::FlagClipping(_) => (
            "flag_clipping",
            Phase::Clipping,
            "the end of a range shows only in the values as recorded",
        ),
        Stage::FlagFrozen(_) => (
            "flag_frozen",
            Phase::Frozen,
            "a frozen sensor shows only in the values as recorded, and would pass for a still one",
        ),
        Stage::CalibrateGravity(_) => (
            "calibrate_gravity",
            Phase::Stillness,
            "still poses are found in the samples as recorded, with their noise and gravity",
        ),
        Stage::FlagNonWear(_) => (
            "flag_non_wear",
            Phase::Stillness,
            "stillness is found in the samples as recorded, with their noise and gravity",
        ),
        Stage::FillGaps(_) => (
            "fill_gaps",
            Phase::Gaps,
            "gaps are bridged in the samples as recorded, before anything is computed from them",
        ),
        Stage::Filter(_) => ("filter", Phase::Signals, "only finished signals are written"),
        Stage::Resample(_) => ("resample", Phase::Signals, "a day file has a single time axis"),
        Stage::Store {} => ("store", Phase::Store, "analyses and reports need a stored day"),
        Stage::Program(_) => ("program", Phase::Analyses, "the report shows what it found"),
        Stage::Plugin(plugin) => (&*plugin.kind, Phase::Analyses, "the report shows what it found"),
        Stage::Report {} => ("report", Phase::Report, "it describes the day as it was stored"),
    };
    Rule { kind, phase, comes_first_because }
}

/// Refuses a list of stages that cannot run.
pub(crate) fn check(stages: &[Stage]) -> Result<(), Problem> {
    let rules: Vec<_> = stages.iter().map(rule).collect();
    for (index, this) in rules.iter().enumerate() {
        let kind = this.kind;
        let clash = |message: String, fix: String, other: usize, label: &str| {
            let other = vec![other.to_string(), "kind".to_owned()];
            Err(Problem::new(message, fix).within("kind").within(index).related_to(other, label))
        };
        let may_repeat = matches!(stages[index], Stage::Filter(_)) || stages[index].is_analysis();
        if !may_repeat && let Some(first) = rules[..index].iter().position(|r| r.kind == kind) {
            let message = format!("`{kind}` is listed twice, and can run only once.");
            return clash(message, "Remove one of the two.".into(), first, "first listed here");
        }
        if let Some(early) = rules[..index].iter().position(|other| other.phase > this.phase) {
            let (other, reason) = (rules[early].kind, this.comes_first_because);
            let message = format!("`{kind}` cannot come after `{other}`: {reason}.");
            let fix = format!("Put the `{kind}` stage above the `{other}` stage.");
            return clash(message, fix, early, "this comes too early");
        }
    }
    match required().iter().map(rule).find(|needed| rules.iter().all(|r| r.kind != needed.kind)) {
        Some(needed) => Err(missing(&needed, &rules)),
        None => Ok(()),
    }
}

/// When `stage` runs.
pub(crate) fn phase(stage: &Stage) -> Phase {
    rule(stage).phase
}

/// Whether every pipeline needs the stage of this `kind`.
pub(crate) fn is_required(kind: &str) -> bool {
    required().iter().any(|stage| rule(stage).kind == kind)
}

fn required() -> [Stage; 3] {
    [Stage::Restructure(Default::default()), Stage::Resample(Default::default()), Stage::Store {}]
}

fn missing(needed: &Rule<'_>, rules: &[Rule<'_>]) -> Problem {
    let kind = needed.kind;
    let next = rules.iter().position(|other| other.phase > needed.phase);
    let place = if next.is_some() { "above this one" } else { "at the end" };
    Problem::new(
        format!("There is no `{kind}` stage, and no day file can be made without one."),
        format!("Add a [[stage]] with kind = \"{kind}\" {place}."),
    )
    .within("kind")
    .within(next.unwrap_or(rules.len().saturating_sub(1)))
}
