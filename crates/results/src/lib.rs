//! A folder of results. Others may build on its stored days and on [`serve`], and on nothing else.
//!
//! `layout` says where each file goes. The `manifest` lists what was written and the `key` of what
//! it was made from, and `cache` compares it with the disk and finds what a killed run left
//! unlisted. No patient's state depends on another's.

#[doc(hidden)]
pub mod analysis_output;
#[doc(hidden)]
pub mod cache;
#[doc(hidden)]
pub mod changes;
#[doc(hidden)]
pub mod copies;
#[doc(hidden)]
pub mod failure;
mod forms;
#[doc(hidden)]
pub mod hashes;
mod kept;
#[doc(hidden)]
pub mod key;
#[doc(hidden)]
pub mod layout;
#[doc(hidden)]
pub mod lock;
#[doc(hidden)]
pub mod manifest;
mod reason;
mod serve;
#[doc(hidden)]
pub mod shortcuts;
mod stored_day;

pub use reason::Reason;
pub use serve::serve;
pub use stored_day::{DayEntry, StoredDay, list_days};
