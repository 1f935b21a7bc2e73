//! Attributes as numbers, text and JSON, which every HDF5 reader can take.

use hdf5::types::VarLenUnicode;
use hdf5::{H5Type, Location};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::Cause;

/// Reads and writes the attributes of a file, group or dataset.
pub(crate) trait Attributes {
    fn location(&self) -> &Location;

    fn set_number<T: H5Type>(&self, name: &str, value: T) -> Result<(), Cause> {
        Ok(self.location().new_attr::<T>().create(name)?.write_scalar(&value)?)
    }

    fn number<T: H5Type>(&self, name: &str) -> Result<T, Cause> {
        let value = self.location().attr(name).and_then(|attribute| attribute.read_scalar());
        value.map_err(|error| self.damaged(name, &error))
    }

    fn set_text(&self, name: &str, value: &str) -> Result<(), Cause> {
        self.set_number(name, text(value))
    }

    fn text(&self, name: &str) -> Result<String, Cause> {
        self.number(name).map(|value| string(&value))
    }

    /// For lists that are never empty; some readers fail on an attribute with no elements.
    fn set_texts(&self, name: &str, values: &[impl AsRef<str>]) -> Result<(), Cause> {
        let values: Vec<_> = values.iter().map(|value| text(value.as_ref())).collect();
        let attribute =
            self.location().new_attr::<VarLenUnicode>().shape(values.len()).create(name)?;
        Ok(attribute.write_raw(&values)?)
    }

    fn texts(&self, name: &str) -> Result<Vec<String>, Cause> {
        let values = self.location().attr(name).and_then(|attribute| attribute.read_raw());
        Ok(values.map_err(|error| self.damaged(name, &error))?.iter().map(string).collect())
    }

    fn set_json(&self, name: &str, value: &(impl Serialize + ?Sized)) -> Result<(), Cause> {
        let json = serde_json::to_string(value).map_err(|error| Cause::Unfit(error.to_string()))?;
        self.set_text(name, &json)
    }

    fn json<T: DeserializeOwned>(&self, name: &str) -> Result<T, Cause> {
        serde_json::from_str(&self.text(name)?).map_err(|error| self.damaged(name, &error))
    }

    fn word<T: DeserializeOwned>(&self, name: &str) -> Result<T, Cause> {
        from_word(self.text(name)?)
    }

    fn damaged(&self, name: &str, error: &dyn std::error::Error) -> Cause {
        let owner = self.location().name();
        Cause::Damaged(format!("the attribute {name} of {owner} cannot be read ({error})"))
    }
}

impl Attributes for Location {
    fn location(&self) -> &Location {
        self
    }
}

/// HDF5 ends text at a NUL, so one becomes U+FFFD rather than cutting the text short.
pub(crate) fn text(value: &str) -> VarLenUnicode {
    value.replace('\0', "\u{fffd}").parse().unwrap_or_default()
}

/// The library does not check that what a file calls UTF-8 is so.
pub(crate) fn string(value: &VarLenUnicode) -> String {
    String::from_utf8_lossy(value.as_bytes()).into_owned()
}

/// The name that a plain enum's variant has in JSON.
pub(crate) fn word(variant: impl Serialize) -> String {
    match serde_json::to_value(variant) {
        Ok(Value::String(word)) => word,
        _ => String::new(),
    }
}

pub(crate) fn from_word<T: DeserializeOwned>(word: String) -> Result<T, Cause> {
    serde_json::from_value(Value::String(word)).map_err(|error| Cause::Damaged(error.to_string()))
}
