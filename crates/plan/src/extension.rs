//! Puts the stages of a file with `extends` into those of the pipeline that it extends.
//!
//! Stages are merged as they were typed, before any default is filled in. So a change gives what
//! the same edit would give in a copy of the shipped file.

use instep_settings::Problem;
use instep_settings::suggest::{did_you_mean, quoted};
use toml::{Table, Value};

use crate::order::{self, Phase};
use crate::stage::Stage;

const CUT_OFFS: [&str; 2] = ["high_pass_hz", "low_pass_hz"];
const KEPT: &str = "keep_removed_as";

/// One `[[stage]]` table.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TypedStage {
    pub(crate) table: Table,
    phase: Phase,
    /// Its place in the file that is being read, unless that file leaves it as it is.
    pub(crate) index: Option<usize>,
}

impl TypedStage {
    /// The tables of a `file` whose `stages` have been read.
    pub(crate) fn all_of(file: &Value, stages: &[Stage]) -> Vec<Self> {
        let tables = file.get("stage").and_then(Value::as_array).into_iter().flatten();
        let typed = tables.filter_map(Value::as_table).zip(stages).enumerate();
        let stage = |(index, (table, stage)): (usize, (&Table, &Stage))| Self {
            table: table.clone(),
            phase: order::phase(stage),
            index: Some(index),
        };
        typed.map(stage).collect()
    }

    /// An analysis's name, and else its kind.
    pub(crate) fn name(&self) -> &str {
        [self.text("name"), self.text("kind")]
            .into_iter()
            .find(|text| !text.is_empty())
            .unwrap_or("")
    }

    fn text(&self, key: &str) -> &str {
        self.table.get(key).and_then(Value::as_str).unwrap_or_default()
    }

    fn streams(&self) -> &[Value] {
        self.table.get("streams").and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }

    /// Whether `new`, from the extending file, is about this stage.
    fn is_meant_by(&self, new: &Self) -> bool {
        let has = |key: &&str| !new.table.contains_key(*key) || self.table.contains_key(*key);
        let shares_a_stream = new.streams().iter().any(|stream| self.streams().contains(stream));
        (self.text("kind"), self.name()) == (new.text("kind"), new.name())
            && (self.text("kind") != "filter" || (shares_a_stream && CUT_OFFS.iter().all(has)))
    }

    /// The same filter for only some of its streams.
    fn narrowed(&self, is_wanted: impl Fn(&Value) -> bool) -> Self {
        let mut filter = self.clone();
        if let Some(Value::Array(streams)) = filter.table.get_mut("streams") {
            streams.retain(&is_wanted);
        }
        if let Some(Value::Table(kept)) = filter.table.get_mut(KEPT) {
            kept.retain(|stream, _| is_wanted(&Value::from(stream)));
        }
        filter
    }
}

/// The stages of `base` but for those that `without` names, as a file that extends it starts from.
pub(crate) fn inherited(
    base: &[TypedStage],
    without: &[String],
) -> Result<Vec<TypedStage>, Problem> {
    let mut names: Vec<&str> = base.iter().map(TypedStage::name).collect();
    names.sort_unstable();
    names.dedup();
    for (index, name) in without.iter().enumerate() {
        let problem = if !names.contains(&name.as_str()) {
            let message = format!("The pipeline that this extends has no stage {}.", quoted(name));
            Problem::new(message, did_you_mean(name, &names))
        } else if order::is_required(name) {
            let message = format!("No day file can be made without `{name}`.");
            Problem::new(message, "Take it off this list.")
        } else {
            continue;
        };
        return Err(problem.within(index).within("without"));
    }
    let kept = base.iter().filter(|stage| without.iter().all(|name| name != stage.name()));
    Ok(kept.map(|stage| TypedStage { index: None, ..stage.clone() }).collect())
}

/// The `inherited` stages, with each of the file's `own` changing the one that it means, or else added.
pub(crate) fn merged(
    inherited: &[TypedStage],
    own: &[TypedStage],
) -> Result<Vec<TypedStage>, Problem> {
    let mut stages = inherited.to_vec();
    for (index, new) in own.iter().enumerate() {
        merge(&mut stages, new).map_err(|problem| problem.within(index).within("stage"))?;
    }
    Ok(stages)
}

fn merge(stages: &mut Vec<TypedStage>, new: &TypedStage) -> Result<(), Problem> {
    let meant: Vec<usize> = (0..stages.len()).filter(|&at| stages[at].is_meant_by(new)).collect();
    let is_own = |&at: &usize| stages[at].index.is_some();
    // Two analyses of one name are refused later, with the advice to rename one.
    if meant.is_empty() || (new.phase == Phase::Analyses && meant.iter().any(is_own)) {
        stages.insert(place_for(stages, new), new.clone());
        return Ok(());
    }
    if meant.iter().any(is_own) {
        let message = format!("An earlier stage in this file already sets this `{}`.", new.name());
        return Err(
            Problem::new(message, "Put the keys of both under one [[stage]].").within("kind")
        );
    }
    let [at] = meant[..] else {
        let message = "This fits several filters of the pipeline that this file extends.";
        let fix =
            "Give the cut-off of the filter that you mean, and list only streams that it has.";
        return Err(Problem::new(message, fix).within("streams"));
    };
    let is_listed = |stream: &Value| new.streams().contains(stream);
    let (rest, mut changed) =
        (stages[at].narrowed(|stream| !is_listed(stream)), stages[at].narrowed(is_listed));
    // Only the old design may have had a use for it.
    if new.table.get("design").is_some_and(|design| Some(design) != changed.table.get("design")) {
        changed.table.remove("attenuation_db");
    }
    changed.table.extend(new.table.clone());
    changed.index = new.index;
    let rest = (!rest.streams().is_empty()).then_some(rest);
    stages.splice(at..=at, rest.into_iter().chain([changed]));
    Ok(())
}

/// After all that may come before it. A filter runs on the samples as recorded, unless what it
/// removes is kept, which needs the day's time axis.
fn place_for(stages: &[TypedStage], new: &TypedStage) -> usize {
    let is_native = new.text("kind") == "filter" && !new.table.contains_key(KEPT);
    let comes_later =
        |stage: &TypedStage| stage.phase > new.phase || (is_native && stage.name() == "resample");
    stages.iter().position(comes_later).unwrap_or(stages.len())
}
