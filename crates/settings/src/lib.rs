//! Reads Instep's TOML files, and refuses them at a line. It is no interface for others.
//!
//! Every kind of file takes the same way. `text` decodes it and `document` parses it. `shape`
//! checks keys, types and ranges against the schema that is derived from the file's Rust type, so
//! a key is declared only once. The type's own `check` does the rest. A check names a place by its
//! keys, and `document` finds the line.

#[doc(hidden)]
pub mod document;
mod error;
mod problem;
mod repair_toml;
mod settings_file;
#[doc(hidden)]
pub mod shape;
#[doc(hidden)]
pub mod suggest;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod zone;

pub use error::ConfigError;
#[doc(hidden)]
pub use problem::Problem;
pub use settings_file::read_settings;
pub use zone::parse_timezone;
