//! The `learn` stage, which applies a model to windows of samples; see `docs/models.md`.
//!
//! This crate cuts the windows and writes the results. The model itself runs in the program
//! `instep-learn`, which it starts and talks to over a pipe, so that no framework is compiled with it.

mod feed;
mod keys;
mod layout;
mod live;
mod model;
mod results;
mod server;
mod stage;
#[doc(hidden)]
pub mod wire;

pub use feed::{Feed, Input, Windows};
pub use server::{INSTALL_HELP, find_program};

/// The stage of kind `learn`.
pub const PLUGIN: instep_stage::Plugin = instep_stage::Plugin::of::<keys::Keys>();
