//! The tuned constants of this crate and of `instep-sync`, each with its meaning and origin.
//!
//! There is a file to each topic. The solver reads a constant with `NAME.get()`. Only the
//! validation program changes one, to show how accuracy moves with it. None of this is a promised
//! interface.
//!
//! What fixes the size of an array or a transform stays beside that array, and what a study can set
//! is in `instep_sync::Settings`.

// It comes first, since the others use its macro.
#[macro_use]
mod constant;

mod bounds;
mod clock_steps;
mod fits;
mod gaits;
mod losses;
mod overrides;
mod paths;
mod placement;
mod restarts;
mod rotations;
mod search;
mod sums;
mod traces;
mod windows;

pub use bounds::*;
pub use clock_steps::*;
pub use constant::{Constant, Number, Origin, Tuned};
pub use fits::*;
pub use gaits::*;
pub use losses::*;
pub use overrides::*;
pub use paths::*;
pub use placement::*;
pub use restarts::*;
pub use rotations::*;
pub use search::*;
pub use sums::*;
pub use traces::*;
pub use windows::*;

/// Every topic with its constants, in the order in which the solver comes to them.
pub static TOPICS: &[(&str, &[&Constant])] = &[
    ("traces", traces::CONSTANTS),
    ("restarts", restarts::CONSTANTS),
    ("windows", windows::CONSTANTS),
    ("search", search::CONSTANTS),
    ("paths", paths::CONSTANTS),
    ("sums", sums::CONSTANTS),
    ("gaits", gaits::CONSTANTS),
    ("fits", fits::CONSTANTS),
    ("losses", losses::CONSTANTS),
    ("clock_steps", clock_steps::CONSTANTS),
    ("rotations", rotations::CONSTANTS),
    ("placement", placement::CONSTANTS),
    ("bounds", bounds::CONSTANTS),
    ("overrides", overrides::CONSTANTS),
];
