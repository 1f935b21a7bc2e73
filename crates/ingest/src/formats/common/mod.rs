//! What the readers of body-worn loggers share: each has a header of facts, and then a week of
//! small timed blocks of which any may be damaged.

mod batch;
mod damage;
mod facts;
mod local_clock;
mod window;

pub(super) use batch::Batch;
pub(super) use damage::Damage;
pub(super) use facts::{Facts, Fields, place_in};
pub(super) use local_clock::{LocalClock, parse_offset_s};
pub(super) use window::Window;
