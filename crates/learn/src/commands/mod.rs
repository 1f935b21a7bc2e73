//! The subcommands.

pub(crate) mod demo;
pub(crate) mod evaluate;
pub(crate) mod forward;
pub(crate) mod image;
mod labelled;
pub(crate) mod serve;
pub(crate) mod train;
pub(crate) mod trial;
