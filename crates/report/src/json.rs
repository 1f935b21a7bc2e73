//! The envelope that every JSON file shares.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::wording::NOTICE;
use crate::{FORMAT_VERSION, ReportError};

pub(crate) fn write(format: &str, facts: &impl Serialize) -> Result<String, ReportError> {
    #[derive(Serialize)]
    struct Envelope<'a, T> {
        format: &'a str,
        format_version: u32,
        notice: &'a str,
        #[serde(flatten)]
        facts: &'a T,
    }
    let envelope = Envelope { format, format_version: FORMAT_VERSION, notice: NOTICE, facts };
    Ok(serde_json::to_string_pretty(&envelope).map_err(json_error)? + "\n")
}

pub(crate) fn read<T: DeserializeOwned>(text: &str) -> Result<T, ReportError> {
    #[derive(Deserialize)]
    struct Envelope {
        format_version: u32,
    }
    let Envelope { format_version } = serde_json::from_str(text).map_err(json_error)?;
    if format_version > FORMAT_VERSION {
        return Err(ReportError::NewerFormat(format_version));
    }
    serde_json::from_str(text).map_err(json_error)
}

fn json_error(error: serde_json::Error) -> ReportError {
    ReportError::Json(error.to_string())
}
