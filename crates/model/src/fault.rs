//! Turns a panic into a finding, so that a fault in Instep stops only the step that met it.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::Finding;

/// Does `work`, and gives the message of its panic if it has one.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    // A step owns all that it changes, and its half-written files go when their writers are dropped.
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message").to_owned()
    })
}

/// The error that says `what` did not happen, because of a panic with the message `cause`.
pub fn finding(what: impl Display, cause: &str) -> Finding {
    Finding::error("internal_error", format!("{what}, by a fault in Instep: {cause}."))
        .with_fix("Please report it, with the output of `instep inspect` for this patient.")
}
