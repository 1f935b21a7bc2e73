//! A pipeline that can stream, and the settings that are not in it.

use instep_plan::Plan;

/// What every [`Engine`](crate::Engine) of one stream is made from.
#[derive(Debug, Clone)]
pub struct Setup {
    pub(crate) plan: Plan,
    pub(crate) settings: Settings,
    left_out: Vec<String>,
}

/// How to stream. Start from `Settings::default()`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How long the cue stays on after a freeze's end was found.
    pub cue_hold_s: f64,
    /// How long a stream or a source may be silent before it is no longer waited for. A phone
    /// that sends long batches gets more.
    pub max_wait_s: f64,
    /// How long a phone's message is held for an earlier one that has not come.
    pub reorder_wait_s: f64,
    /// Which sign the phones' accelerations come with.
    pub phone_sign: PhoneSign,
}

/// Android and iOS give accelerations opposite signs. The stages always get Android's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PhoneSign {
    /// It is told from each recording's first accelerations.
    Inferred,
    /// That of Android, and of an iPhone on which the app standardises its units and frames.
    Android,
    /// That of any other iPhone.
    Ios,
}

/// Why a pipeline cannot stream.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unstreamable {
    /// None of its stages has a live version.
    #[error(
        "The pipeline `{0}` has no stage that can stream. Use one with a `gait` or `freeze` stage, \
         such as `live`."
    )]
    NoLiveStage(String),
    /// It has none, and this stage runs a program.
    #[error(
        "The stage `{0}` runs a program, which needs a whole day file, and no other stage can \
         stream. Give this pipeline to `instep run`, or stream with one such as `live`."
    )]
    Program(String),
}

impl Setup {
    /// Checks that some stage of `plan` can stream.
    pub fn new(plan: Plan, settings: Settings) -> Result<Self, Unstreamable> {
        let (mut left_out, mut program) = (Vec::new(), None);
        for analysis in plan.analyses() {
            let name = analysis.name();
            match analysis.stage().map(|stage| stage.live(&[])) {
                Some(Some(_)) => {}
                Some(None) => left_out.push(format!("The stage `{name}` only works on whole days")),
                None => {
                    left_out.push(format!("The stage `{name}` runs a program on whole days"));
                    program.get_or_insert(name.to_owned());
                }
            }
        }
        if left_out.len() == plan.analyses().len() {
            let nothing = Unstreamable::NoLiveStage(plan.name().to_owned());
            return Err(program.map_or(nothing, Unstreamable::Program));
        }
        let left_out = left_out.into_iter().map(|why| why + ", so it is left out.").collect();
        Ok(Self { plan, settings, left_out })
    }

    /// A sentence for each analysis that cannot stream.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// Its settings.
    pub fn settings(&self) -> Settings {
        self.settings
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            // About a stride, so that the cue does not flicker between the parts of one freeze.
            cue_hold_s: 1.0,
            // Sensor Logger sends a batch each second, and one may be held for another.
            max_wait_s: 3.0,
            reorder_wait_s: 1.5,
            phone_sign: PhoneSign::Inferred,
        }
    }
}
