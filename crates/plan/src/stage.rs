//! The stages that a pipeline file can list, with their keys, ranges and defaults.
//!
//! A field's doc comment is also the help that a user gets for that key. To add a stage, give it
//! a variant here and a rule in `order`, and let [`super::Plan`] hand out its settings.

use std::collections::BTreeMap;
use std::path::Path;

use chrono::NaiveTime;
use instep_settings::Problem;
use instep_settings::suggest::quoted;
use instep_signal::stages::{
    CalibrateGravityStage, CleaningStage, FillGapsStage, FlagClippingStage, FlagFrozenStage,
    FlagNonWearStage, RemoveImpossibleStage, RemoveSpikesStage,
};
use instep_stage::Plugin;
use instep_study::clocks;
use instep_sync::{DriftSettings, RotationSettings};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::analysis_stage::{AnalysisStage, PluginStage, ProgramStage};
use crate::filter_stage::FilterStage;

/// One step of a pipeline: a `[[stage]]` table with a `kind`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Stage {
    /// Finds each clock's offset from a rotation, shake or tap that devices shared.
    Sync(SyncStage),
    /// Measures each clock's rate, and finds unmarked losses, from everyday movement.
    Drift(DriftStage),
    /// Cuts the recordings into days, on the corrected time.
    Restructure(RestructureStage),
    /// Removes values that no sensor on a body can measure.
    RemoveImpossible(RemoveImpossibleStage),
    /// Removes lone samples that no movement explains, and spares real impacts.
    RemoveSpikes(RemoveSpikesStage),
    /// Flags samples at the end of a sensor's range.
    FlagClipping(FlagClippingStage),
    /// Flags stretches in which a sensor keeps repeating one sample.
    FlagFrozen(FlagFrozenStage),
    /// Corrects each accelerometer's gain and offset, if it lay still in enough poses.
    CalibrateGravity(CalibrateGravityStage),
    /// Flags the time in which a device was not on the body.
    FlagNonWear(FlagNonWearStage),
    /// Interpolates across short gaps.
    FillGaps(FillGapsStage),
    /// Applies one zero-phase filter to some streams.
    Filter(FilterStage),
    /// Puts every stream on one time axis.
    Resample(ResampleStage),
    /// Writes the day files.
    Store {},
    /// Runs a program on each day file, and keeps the tables that it writes.
    Program(ProgramStage),
    /// Writes a report for each day.
    Report {},
    /// Any other kind is a plug-in's, whose schema is added when the file is read.
    #[serde(untagged)]
    #[schemars(skip)]
    Plugin(PluginStage),
}

impl Stage {
    /// Checks what the schema cannot, given the stages before this one, and fills in defaults.
    pub(crate) fn check(
        &mut self,
        earlier: &[Self],
        mapped: clocks::Mapped<'_>,
    ) -> Result<(), Problem> {
        match self {
            Self::Sync(sync) => clocks::check_groups(&sync.shared_clocks, mapped),
            Self::Drift(drift) => drift.check(mapped),
            Self::Restructure(restructure) => restructure.check(),
            Self::RemoveImpossible(limits) => limits.inverted().map_or(Ok(()), |(stream, key)| {
                let message = format!("These limits leave nothing of `{stream}`.");
                Err(Problem::new(message, "Put the lower one first.").within(key))
            }),
            Self::Filter(filter) => {
                let mut filters = Vec::new();
                let mut resampled_to_hz = None;
                for stage in earlier {
                    match stage {
                        Self::Filter(filter) => filters.push(filter),
                        Self::Resample(resample) => {
                            resampled_to_hz = Some(f64::from(resample.rate_hz))
                        }
                        _ => {}
                    }
                }
                filter.check(&filters, resampled_to_hz)
            }
            _ => Ok(()),
        }
    }

    /// It as the signal chain knows it.
    pub(crate) fn cleaning(&self) -> CleaningStage {
        match self {
            Self::RemoveImpossible(stage) => CleaningStage::RemoveImpossible(stage.clone()),
            Self::RemoveSpikes(stage) => CleaningStage::RemoveSpikes(stage.clone()),
            Self::FlagClipping(stage) => CleaningStage::FlagClipping(stage.clone()),
            Self::FlagFrozen(stage) => CleaningStage::FlagFrozen(stage.clone()),
            Self::CalibrateGravity(stage) => CleaningStage::CalibrateGravity(stage.clone()),
            Self::FlagNonWear(stage) => CleaningStage::FlagNonWear(stage.clone()),
            Self::FillGaps(stage) => CleaningStage::FillGaps(stage.clone()),
            _ => CleaningStage::Other,
        }
    }

    /// Whether it works on the stored day.
    pub(crate) fn is_analysis(&self) -> bool {
        matches!(self, Self::Program(_) | Self::Plugin(_))
    }

    /// Makes it ready to run, if it is an analysis. Paths in it start at `folder`.
    pub(crate) fn analysis(
        &mut self,
        plugins: &[Plugin],
        folder: &Path,
    ) -> Result<Option<AnalysisStage>, Problem> {
        match self {
            Self::Program(program) => program.build(folder).map(Some),
            Self::Plugin(plugin) => plugin.build(plugins, folder).map(Some),
            _ => Ok(None),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SyncStage {
    /// How alike two movements must be, from 0 to 1, to count as one.
    #[schemars(range(min = 0.0, max = 1.0))]
    pub(crate) min_score: f64,
    /// Groups of devices that take their time from one clock, as in `[["android", "moticon"]]`.
    /// Those of study.toml are used too.
    pub(crate) shared_clocks: Vec<Vec<String>>,
}

impl Default for SyncStage {
    fn default() -> Self {
        Self { min_score: RotationSettings::default().min_score, shared_clocks: Vec::new() }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DriftStage {
    /// The largest error in a clock's rate that is searched for, in parts per million.
    #[schemars(range(min = 1.0, max = 10_000.0))]
    pub(crate) max_drift_ppm: f64,
    /// The longest unmarked loss of data that is searched for, in seconds; 0 to look for none.
    #[schemars(range(min = 0.0, max = 3600.0))]
    pub(crate) max_loss_s: f64,
    /// How many seconds later than the pelvis a device feels a step, up to 0.2 either way, as in
    /// `{ movisens = -0.02 }`. A device that is not listed goes by its site. It only matters without
    /// a rotation.
    pub(crate) step_delay_s: BTreeMap<String, f64>,
}

impl Default for DriftStage {
    fn default() -> Self {
        let DriftSettings { max_drift_ppm, max_loss_s, .. } = DriftSettings::default();
        Self { max_drift_ppm, max_loss_s, step_delay_s: BTreeMap::new() }
    }
}

impl DriftStage {
    fn check(&self, mapped: clocks::Mapped<'_>) -> Result<(), Problem> {
        let check = |(device, delay_s): (&String, &f64)| {
            clocks::check_device(device, mapped).map_err(|problem| problem.with_key(device))?;
            let problem = || {
                Problem::new("No part of a body lags by over 0.2 s.", "Give the delay in seconds.")
                    .within(device)
            };
            if delay_s.abs() <= 0.2 { Ok(()) } else { Err(problem()) }
        };
        self.step_delay_s
            .iter()
            .try_for_each(check)
            .map_err(|problem| problem.within("step_delay_s"))
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RestructureStage {
    /// The local time at which a day starts, on the 24-hour clock, such as "04:00". A day is named
    /// for the date on which it starts.
    day_starts_at: String,
    /// A day with fewer seconds of data is set aside, if the patient also has a longer one.
    #[schemars(range(min = 0.0, max = 86_400.0))]
    pub(crate) shortest_day_s: f64,
    /// What `day_starts_at` says, once checked.
    #[serde(skip)]
    pub(crate) day_start: NaiveTime,
}

impl Default for RestructureStage {
    fn default() -> Self {
        Self {
            day_starts_at: "00:00".to_owned(),
            shortest_day_s: instep_restructure::SHORTEST_DAY_S,
            day_start: NaiveTime::MIN,
        }
    }
}

impl RestructureStage {
    fn check(&mut self) -> Result<(), Problem> {
        let typed = &self.day_starts_at;
        let parse = |pattern| NaiveTime::parse_from_str(typed, pattern);
        self.day_start = parse("%H:%M").or_else(|_| parse("%H:%M:00")).map_err(|_| {
            let message = format!("{} is not a time of day in hours and minutes.", quoted(typed));
            Problem::new(message, "Write it from \"00:00\" to \"23:59\".").within("day_starts_at")
        })?;
        self.day_starts_at = self.day_start.format("%H:%M").to_string();
        Ok(())
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ResampleStage {
    /// The rate of every stream in the day file, in hertz.
    #[schemars(range(min = 1, max = 1000))]
    pub(crate) rate_hz: u32,
}

impl Default for ResampleStage {
    fn default() -> Self {
        // The rate of the slowest motion sensor, the wristband.
        Self { rate_hz: 32 }
    }
}
