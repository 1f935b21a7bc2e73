//! What can go wrong in making or reading a report.

use crate::FORMAT_VERSION;

/// Why a report could not be made, or stored facts could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// A page could not be drawn, which is a fault in Instep.
    #[error("the page could not be drawn: {0}")]
    Page(String),
    /// The text is not the JSON that Instep writes.
    #[error("not the JSON that Instep writes: {0}")]
    Json(String),
    /// The facts were stored by a later Instep.
    #[error("it has format version {0}, and this Instep reads up to {FORMAT_VERSION}; upgrade it")]
    NewerFormat(u32),
}
