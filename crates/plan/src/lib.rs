//! Turns a pipeline file into a checked [`Plan`]. Others may build on what these pages show.

mod analysis_stage;
mod extension;
mod filter_stage;
mod order;
mod pipeline_file;
mod plan;
mod schema;
mod solver_settings;
mod stage;
#[cfg(test)]
mod tests;

pub use analysis_stage::AnalysisStage;
#[doc(hidden)]
pub use analysis_stage::{ProgramStage, Work};
pub use plan::Plan;
pub use schema::{FileKind, schema};
