//! The pipeline definitions that ship inside Instep.
