//! What a study's folder holds and states. Others may build only on [`Study`] and [`Overrides`].
//!
//! `study` and `overrides` read its TOML files, `survey` finds its patients and
//! their recordings, `patient` settles their time zones, and `devices` which recording is which device.

#[doc(hidden)]
pub mod clocks;
mod device_entry;
#[doc(hidden)]
pub mod devices;
mod error;
mod mappings;
mod occasions;
#[doc(hidden)]
pub mod overrides;
#[doc(hidden)]
pub mod patient;
mod patient_pattern;
mod study;
#[doc(hidden)]
pub mod survey;

pub use error::RunError;
pub use overrides::Overrides;
pub use study::Study;
#[doc(hidden)]
pub use study::StudyFile;
