//! The solver's own interface, in which a device's time and the common time have two types.
//!
//! A [`Clock`] turns one into the other. The times of different devices share one type.

pub use crate::clock::{Clock, Cut};
pub use crate::contrast::{GaitLag, compare_gaits};
pub use crate::fit::{Fit, Moment, Observation, fit};
pub use crate::follow::follow;
pub use crate::locate::locate_cut;
pub use crate::matches::{Anchor, Match, Partner};
pub use crate::path::Path;
pub use crate::seconds::{CommonSeconds, DeviceSeconds, Seconds};
