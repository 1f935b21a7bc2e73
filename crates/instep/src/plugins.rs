//! The plug-ins that are built into the program.

use instep_stage::Plugin;

/// Each can be the `kind` of a stage in a pipeline file.
pub(crate) const ALL: &[Plugin] = &[
    instep_freeze::PLUGIN,
    instep_gait::PLUGIN,
    instep_infer::PLUGIN,
    instep_posture::POSTURE,
    instep_posture::TURNS,
];
