//! Uses the whole public interface of each release, so that a change which breaks it cannot compile.
//!
//! Nothing here is ever run. `add_release.py` writes a module for each release. If one of them
//! fails to compile, restore the item that it names, and leave the module as it is.

#![allow(dead_code, deprecated, non_snake_case, unused_imports, unused_variables, clippy::all)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// States the type behind each reference. It takes two steps, so that nothing is coerced.
macro_rules! types {
    ($($field:ident: $type:ty),+) => {{
        $(let $field = type_of($field); let _: PhantomData<$type> = $field;)+
    }};
}

#[rustfmt::skip]
mod v0_1_0;

fn type_of<T>(_: &T) -> PhantomData<T> {
    PhantomData
}

/// The traits that a type has by its fields, and loses without a word.
trait AutoTraits: Send + Sync + Unpin + RefUnwindSafe + UnwindSafe {}

impl<T: Send + Sync + Unpin + RefUnwindSafe + UnwindSafe> AutoTraits for T {}
