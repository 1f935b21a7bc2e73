//! Which pipeline to run when none is named, so that leaving the name out removes no results.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::{fmt, fs, io};

use instep_plan::{Plan, Work};
use instep_results::key::Key;
use instep_results::layout::{Results, write_if_changed};
use instep_results::manifest::Manifest;
use instep_settings::ConfigError;
use instep_settings::suggest::listed;
use instep_stage::Plugin;
use instep_study::Study;
use serde::{Deserialize, Serialize};

use super::RunOptions;

const FORMAT_VERSION: u32 = 1;

const NAME_ONE: &str = "Name the pipeline with --pipeline. Any analysis that it lacks has its \
                        results removed, so try --dry-run first.";

/// A pipeline that nobody named, and where it came from. It prints as "gait, from study.toml".
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PipelineChoice {
    /// The name of a shipped pipeline, or the path of a pipeline file.
    pub pipeline: PathBuf,
    origin: &'static str,
}

/// What a folder of results keeps of the pipeline that it was last run with.
#[derive(Serialize, Deserialize)]
struct Remembered {
    format_version: u32,
    /// The name of a shipped one.
    shipped: Option<String>,
    /// Or else its file, from the folder of results, so that both can be moved together.
    file: Option<String>,
    /// If that file runs a program, the key of its time stamps on this disk.
    named_as: Option<Key>,
    /// Whether that run was of some patients or days only, so that others may have another pipeline.
    #[serde(default)]
    is_partial: bool,
}

impl PipelineChoice {
    /// The pipeline of `study.toml`, else the one that `results` was last run with, else the default.
    pub fn of(
        study: &Path,
        results: Option<&Path>,
        plugins: &[Plugin],
    ) -> Result<Self, ConfigError> {
        let study = Study::load(study)?;
        if let Some(name) = &study.pipeline {
            return Ok(Self { pipeline: name.into(), origin: "from study.toml" });
        }
        let last = results.map(|results| last_run(&Results::at(results), &study, plugins));
        Ok(match last.transpose()?.flatten() {
            Some(pipeline) => Self { pipeline, origin: "which these results were last run with" },
            None => Self { pipeline: Plan::DEFAULT.into(), origin: "since no other is named" },
        })
    }
}

impl fmt::Display for PipelineChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", self.pipeline.display(), self.origin)
    }
}

/// Notes in `results` that they are run with the `plan` that the `options` name.
pub(super) fn remember(results: &Results, options: &RunOptions, plan: &Plan) -> io::Result<()> {
    let pipeline = &options.pipeline;
    let mut record = Remembered {
        format_version: FORMAT_VERSION,
        shipped: None,
        file: None,
        named_as: None,
        is_partial: !(options.patients.is_empty() && options.days.is_empty()),
    };
    match pipeline.to_str().filter(|name| Plan::is_shipped(name)) {
        Some(name) => record.shipped = Some(name.to_owned()),
        None => {
            // A link to the file is not followed, since the paths in it start beside the link.
            let whole = std::path::absolute(pipeline)?;
            let folder = whole.parent().unwrap_or(&whole).canonicalize()?;
            let file = folder.join(whole.file_name().unwrap_or_default());
            record.file = Some(relative(&results.root().canonicalize()?, &file));
            record.named_as = stamp(&file).filter(|_| runs_a_program(plan));
        }
    }
    write_if_changed(&results.last_pipeline(), serde_json::to_string_pretty(&record)? + "\n")
}

fn last_run(
    results: &Results,
    study: &Study,
    plugins: &[Plugin],
) -> Result<Option<PathBuf>, ConfigError> {
    let stored = fs::read(results.last_pipeline()).ok();
    let stored = stored.and_then(|bytes| serde_json::from_slice::<Remembered>(&bytes).ok());
    let stored = stored.filter(|stored| stored.format_version == FORMAT_VERSION);
    let is_partial = stored.as_ref().is_some_and(|stored| stored.is_partial);
    let pipeline = match stored {
        Some(Remembered { shipped: Some(name), .. }) if Plan::is_shipped(&name) => name.into(),
        Some(Remembered { file: Some(file), named_as, .. }) => {
            remembered_file(results, &file, named_as, study, plugins)?
        }
        _ => return named_by_days(results, plugins),
    };
    // A trial on one patient must not cost the others their analyses.
    if is_partial {
        let plan = Plan::load_for(study, &pipeline, plugins)?;
        let lacking = lacking_analyses(&current_manifests(results), &plan);
        if !lacking.is_empty() {
            let message = format!(
                "Only some patients or days of {} were last run with the pipeline {}, and others \
                 have results of {}, which it lacks.",
                results.root().display(),
                pipeline.display(),
                listed(&Vec::from_iter(lacking.iter().map(String::as_str))),
            );
            return Err(ConfigError::new(message, NAME_ONE));
        }
    }
    Ok(Some(pipeline))
}

fn remembered_file(
    results: &Results,
    file: &str,
    named_as: Option<Key>,
    study: &Study,
    plugins: &[Plugin],
) -> Result<PathBuf, ConfigError> {
    let root = results.root().canonicalize().unwrap_or_else(|_| results.root().to_owned());
    let path = Path::new(file).components().fold(root, |mut path, part| {
        match part {
            Component::ParentDir => _ = path.pop(),
            _ => path.push(part),
        }
        path
    });
    let refusal = |cause: &str, fix: &str| {
        let (results, path) = (results.root().display(), path.display());
        ConfigError::new(format!("{results} was last run with the pipeline {path}, {cause}."), fix)
    };
    if !path.is_file() {
        return Err(refusal("which is no longer there", NAME_ONE));
    }
    // Results may come from somebody else, with a pipeline file among them. A copy has new stamps.
    let is_as_named = named_as.is_some() && named_as == stamp(&path);
    if !is_as_named && runs_a_program(&Plan::load_for(study, &path, plugins)?) {
        let cause = "which runs a program, and has been changed or copied since";
        return Err(refusal(cause, "If you trust that file, name it once more with --pipeline."));
    }
    Ok(path)
}

/// For results that have no note of their pipeline: the shipped one whose name all their days bear.
fn named_by_days(results: &Results, plugins: &[Plugin]) -> Result<Option<PathBuf>, ConfigError> {
    let manifests = current_manifests(results);
    let days = manifests.iter().flat_map(|manifest| manifest.days.values());
    let rows = days.flat_map(|day| &day.rows).flat_map(|rows| &rows.days);
    let names = Vec::from_iter(BTreeSet::from_iter(rows.map(|row| row.pipeline.as_str())));
    // An edited copy of a shipped file often keeps its name.
    let made_them = |plan: Plan| {
        let key = Key::of(plan.day_toml());
        manifests.iter().flat_map(|manifest| &manifest.settings).all(|used| used.pipeline == key)
            && lacking_analyses(&manifests, &plan).is_empty()
    };
    let cause = match names[..] {
        [] => return Ok(None),
        [name] if Plan::is_shipped(name) && made_them(Plan::load(name, plugins)?) => {
            return Ok(Some(name.into()));
        }
        [_] => format!("a pipeline called {}, whose file is not known", listed(&names)),
        _ => format!("several pipelines: {}", listed(&names)),
    };
    Err(ConfigError::new(format!("{} was run with {cause}.", results.root().display()), NAME_ONE))
}

/// The manifests with only the days that a run may change: not those that stay for want of input.
fn current_manifests(results: &Results) -> Vec<Manifest> {
    let patients = results.patients();
    let mut manifests =
        Vec::from_iter(patients.iter().filter_map(|id| Manifest::read(results, id)));
    manifests.iter_mut().for_each(|one| one.days.retain(|_, day| day.lacking.is_empty()));
    manifests.retain(|one| !one.days.is_empty());
    manifests
}

/// The analyses whose results `plan` would remove.
fn lacking_analyses(manifests: &[Manifest], plan: &Plan) -> BTreeSet<String> {
    let days = manifests.iter().flat_map(|manifest| manifest.days.values());
    let names = days.flat_map(|day| day.analyses.keys());
    names.filter(|name| plan.analyses().iter().all(|stage| stage.name != **name)).cloned().collect()
}

fn runs_a_program(plan: &Plan) -> bool {
    plan.analyses().iter().any(|stage| matches!(stage.work, Work::Program(..)))
}

/// The system sets the last of these times itself, so that no copy or archive can bring it along.
fn stamp(path: &Path) -> Option<Key> {
    let file = fs::metadata(path).ok()?;
    #[cfg(unix)]
    let own = {
        use std::os::unix::fs::MetadataExt;
        (file.ctime(), file.ctime_nsec())
    };
    #[cfg(not(unix))]
    let own = file.created().ok()?;
    Some(Key::of((file.len(), file.modified().ok()?, own)))
}

/// The way from `folder` to `file`, with `/` between its parts. On another drive it is the whole path.
fn relative(folder: &Path, file: &Path) -> String {
    let shared = folder.iter().zip(file).take_while(|(one, other)| one == other).count();
    if shared == 0 {
        return file.display().to_string();
    }
    let up = folder.iter().skip(shared).map(|_| "..".into());
    up.chain(file.iter().skip(shared).map(|part| part.to_string_lossy()))
        .collect::<Vec<_>>()
        .join("/")
}
