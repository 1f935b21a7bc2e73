// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_pipelines::{SHIPPED};
const _: &[(&str, &str)] = SHIPPED;
