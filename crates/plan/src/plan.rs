//! A checked pipeline, and the settings that it gives each part of a run.

use std::path::Path;

use chrono_tz::Tz;
use instep_model::{Device, Finding, Kind};
use instep_pipelines::SHIPPED;
use instep_restructure::Calendar;
use instep_settings::suggest::{closest, listed};
use instep_settings::{ConfigError, text};
use instep_signal::Recipe;
use instep_signal::stages::unfiltered_recipe;
use instep_stage::Plugin;
use instep_study::{Study, clocks};
use instep_sync::Settings;

use crate::pipeline_file::{self, Checked, PipelineFile};
use crate::stage::{RestructureStage, Stage};
use crate::{AnalysisStage, solver_settings};

/// A pipeline that can run: every key is known, every value in range, and the order possible.
#[derive(Debug, Clone, PartialEq)]
pub struct Plan {
    file: PipelineFile,
    resolved_toml: String,
    day_name: String,
    day_toml: String,
    analyses: Vec<AnalysisStage>,
}

/// The first stage of one kind.
macro_rules! find_stage {
    ($plan:expr, $kind:path) => {
        $plan.file.stages.iter().find_map(|stage| match stage {
            $kind(settings) => Some(settings),
            _ => None,
        })
    };
}

impl Plan {
    /// The name of the pipeline to use when none is asked for.
    pub const DEFAULT: &str = "default";

    /// The shipped pipeline of that name, or else the pipeline file at that path. Besides Instep's
    /// own stages, it may list those of `plugins`.
    ///
    /// A shipped name always wins, so that what it means does not depend on the working folder.
    pub fn load(name_or_file: impl AsRef<Path>, plugins: &[Plugin]) -> Result<Self, ConfigError> {
        Self::load_for(&Study::default(), name_or_file.as_ref(), plugins)
    }

    /// Whether `name` is that of a shipped pipeline.
    #[doc(hidden)]
    pub fn is_shipped(name: &str) -> bool {
        SHIPPED.iter().any(|(shipped, _)| *shipped == name)
    }

    /// The same as [`Self::load`] for a pipeline that may also name the devices of `study`.
    #[doc(hidden)]
    pub fn load_for(study: &Study, path: &Path, plugins: &[Plugin]) -> Result<Self, ConfigError> {
        let mapped = study.device_names();
        let typed = path.display().to_string();
        if let Some((name, text)) = SHIPPED.iter().find(|(name, _)| *name == typed) {
            return Self::parse(name, text, plugins, Path::new("."), None);
        }
        if path.try_exists().is_ok_and(|exists| !exists) {
            return Err(not_found(path).in_file(typed));
        }
        let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let folder = whole.parent().unwrap_or(Path::new("."));
        Self::parse(&typed, &text::read(path)?, plugins, folder, Some(&mapped))
    }

    /// Checks the `text` of a pipeline file that lists no plug-in. Errors call it `file`, and so
    /// does a plan with no name.
    pub fn from_toml(file: &str, text: &str) -> Result<Self, ConfigError> {
        Self::parse(file, text, &[], Path::new("."), Some(&Default::default()))
    }

    fn parse(
        file: &str,
        text: &str,
        plugins: &[Plugin],
        folder: &Path,
        mapped: clocks::Mapped<'_>,
    ) -> Result<Self, ConfigError> {
        let Checked { whole, of_days, analyses, .. } =
            pipeline_file::parse(file, text, plugins, folder, mapped)?;
        let written = |pipeline| {
            toml::to_string(pipeline).map_err(|error| {
                let message = format!("It cannot be written back as TOML: {error}.");
                ConfigError::new(message, "Please report this as a fault in Instep.").in_file(file)
            })
        };
        let (resolved_toml, day_toml) = (written(&whole)?, written(&of_days)?);
        Ok(Self { file: whole, resolved_toml, day_name: of_days.name, day_toml, analyses })
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.file.name
    }

    /// It as a pipeline file, with every default filled in. That text gives the same stages again.
    pub fn resolved_toml(&self) -> &str {
        &self.resolved_toml
    }

    /// The name of the part that makes the day file: the pipeline that it extends, if it changes
    /// only analyses.
    #[doc(hidden)]
    pub fn day_name(&self) -> &str {
        &self.day_name
    }

    /// That part as a pipeline file. Analyses are no part of it, so that they rewrite no day.
    #[doc(hidden)]
    pub fn day_toml(&self) -> &str {
        &self.day_toml
    }

    /// The stages that analyse each stored day, in order.
    pub fn analyses(&self) -> &[AnalysisStage] {
        &self.analyses
    }

    /// How to solve the clocks of `study`, with one device of each kind at its usual site. Shared
    /// clocks that either declares are all used.
    pub fn sync_settings(&self, study: &Study) -> Settings {
        let usual = Kind::all().iter().map(|kind| kind.name.to_owned());
        let usual: Vec<Device> = usual.chain(study.device_names()).map(Device::named).collect();
        let mut settings = self.sync_settings_for(study, &usual, &mut Vec::new());
        settings.reference_order.clear();
        settings
    }

    /// The same for a patient who has these `devices`.
    #[doc(hidden)]
    pub fn sync_settings_for(
        &self,
        study: &Study,
        devices: &[Device],
        findings: &mut Vec<Finding>,
    ) -> Settings {
        let stages = (find_stage!(self, Stage::Sync), find_stage!(self, Stage::Drift));
        solver_settings::of(stages, study, devices, findings)
    }

    /// Where days begin and end in `zone`.
    pub fn calendar(&self, zone: Tz) -> Calendar {
        Calendar::new(zone, self.restructure().day_start)
    }

    /// A day with less data is set aside, if the patient also has a longer one.
    pub fn shortest_day_s(&self) -> f64 {
        self.restructure().shortest_day_s
    }

    /// The rate of the day file.
    pub fn rate_hz(&self) -> u32 {
        find_stage!(self, Stage::Resample).cloned().unwrap_or_default().rate_hz
    }

    /// What to do to the stream called `stream`, on any device.
    pub fn recipe(&self, stream: &str) -> Recipe {
        let mut sides = self.file.stages.split(|stage| matches!(stage, Stage::Resample(_)));
        let mut next_side = || {
            let steps = sides.next().into_iter().flatten().filter_map(|stage| match stage {
                Stage::Filter(filter) => filter.step(stream),
                _ => None,
            });
            steps.collect()
        };
        let cleaning: Vec<_> = self.file.stages.iter().map(Stage::cleaning).collect();
        let mut recipe = unfiltered_recipe(&cleaning, stream);
        (recipe.native, recipe.resampled) = (next_side(), next_side());
        recipe
    }

    /// Each stream that can show that a still device is worn, and the value from which it does.
    #[doc(hidden)]
    pub fn signs_of_wear(&self) -> Vec<(&'static str, f32)> {
        find_stage!(self, Stage::FlagNonWear).map(|stage| stage.signs()).unwrap_or_default()
    }

    /// Whether each day gets a report.
    pub fn writes_reports(&self) -> bool {
        self.file.stages.contains(&Stage::Report {})
    }

    fn restructure(&self) -> RestructureStage {
        find_stage!(self, Stage::Restructure).cloned().unwrap_or_default()
    }
}

fn not_found(path: &Path) -> ConfigError {
    let names: Vec<_> = SHIPPED.iter().map(|(name, _)| *name).collect();
    let with_ending = path.with_added_extension("toml");
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let fix = if with_ending.is_file() {
        format!("Did you mean `{}`?", with_ending.display())
    } else if let Some(near) = closest(&stem, &names) {
        format!("Did you mean `{near}`?")
    } else {
        format!("The shipped pipelines are {}. For your own, give its path.", listed(&names))
    };
    ConfigError::new("There is no such pipeline, and no such file.", fix)
}
