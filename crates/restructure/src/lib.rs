//! Turns a week per sensor into a day per patient.
//!
//! Read each recording once into a [`SpoolWriter`]. The finished [`Spool`] has its rows in order of
//! time, and is divided into [`Part`]s wherever the clock steps back. When each part has a clock map,
//! [`plan_days`] says which samples and events fall on which [`Day`] of a [`Calendar`].

mod block;
mod calendar;
mod day;
mod events;
mod matching;
mod order;
mod outline;
mod plan;
mod run;
mod selection;
mod small_steps;
mod spool;
mod spool_file;
mod spool_writer;
mod stored_rows;
mod stream_writer;
mod timed_recording;

pub use calendar::Calendar;
pub use day::{Day, DayEvents, DayStream};
#[doc(hidden)]
pub use outline::Outline;
pub use plan::{SHORTEST_DAY_S, plan_days};
pub use selection::Selection;
pub use spool::{Part, Spool};
pub use spool_file::SpoolFile;
pub use spool_writer::SpoolWriter;
#[doc(hidden)]
pub use stored_rows::StoredRows;
pub use timed_recording::TimedRecording;
