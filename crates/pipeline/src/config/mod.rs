//! Our TOML files, from what was typed to a checked [`Plan`], [`Study`] and [`Overrides`].
//!
//! Every kind of file takes the same way. `text` decodes it and `document` parses it. `shape`
//! checks keys, types and ranges against the schema that is derived from the file's Rust type, so
//! a key is declared only once. The type's own `check` does the rest. A check names a place by its
//! keys, and `document` finds the line.

mod analysis_stage;
mod cleaning;
mod clocks;
mod document;
mod error;
mod filter_stage;
mod mappings;
mod mend;
mod order;
mod override_entry;
mod overrides;
mod patient_pattern;
mod pipeline_file;
mod plan;
mod schema;
mod settings_file;
mod shape;
mod stage;
mod study;
mod suggest;
mod text;
mod zone;

#[cfg(test)]
mod tests;

pub use analysis_stage::AnalysisStage;
pub(crate) use analysis_stage::{ProgramStage, Work, is_plain_name};
pub use error::ConfigError;
pub use overrides::Overrides;
pub(crate) use overrides::{Action, Moment, Override, Target};
pub(crate) use patient_pattern::{PatientPattern, PatternMatch};
pub use plan::Plan;
pub use schema::{FileKind, schema};
pub use settings_file::read_settings;
pub use study::Study;
pub use zone::parse_timezone;
