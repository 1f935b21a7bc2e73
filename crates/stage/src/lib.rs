//! The interface between Instep and the analyses that plug into it; see `docs/plug-ins.md`.
//!
//! A [`Stage`] reads a [`Day`] and gives an [`Analysis`]: tables, series and a report section. Its
//! [`Parameters`] are the keys of its `[[stage]]` in a pipeline file. If it can also work on samples
//! as they arrive, it has a [`LiveStage`].
//!
//! ```
//! use instep_stage::{Analysis, Day, Form, MemoryDay, Run, Section, Stage, StageError};
//!
//! struct Coverage;
//!
//! impl Stage for Coverage {
//!     fn analyse(&self, day: &dyn Day) -> Result<Analysis, StageError> {
//!         let runs = day.runs("movisens", "acc", Form::Synchronised)?;
//!         let seconds: f64 = runs.iter().map(Run::duration_s).sum();
//!         let mut section = Section::new("Coverage");
//!         section.figures([("Recorded", format!("{seconds} s"))]);
//!         Ok(Analysis::new(section))
//!     }
//! }
//!
//! let mut day = MemoryDay::new("P01", "2024-03-05");
//! day.add("movisens", "acc", Run::new(1.7e9, 32.0, 3, vec![0.0; 3 * 64]));
//! assert_eq!(Coverage.analyse(&day)?.section.blocks.len(), 1);
//! # Ok::<(), StageError>(())
//! ```

mod analysis;
mod day;
mod error;
mod joined;
mod live;
mod memory_day;
mod plot;
mod plugin;
mod run;
mod section;
mod table;

pub use analysis::{Analysis, Series};
pub use day::{Day, Form, Stream};
pub use error::{ParameterError, StageError};
pub use instep_model::{Device, Finding, Region, Severity, Side, Site, flags, names, units};
pub use joined::Joined;
pub use live::{LiveEvent, LiveInput, LiveStage};
pub use memory_day::MemoryDay;
pub use plot::{Axis, Plot};
pub use plugin::{Built, Parameters, Plugin, Stage};
pub use run::Run;
pub use section::{Block, Figure, Section, spoken_duration};
pub use table::Table;
