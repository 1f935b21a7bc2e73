//! What a header says of the device. Headers also describe the person, and none of that is kept.

use std::collections::BTreeMap;

use instep_model::{Side, Site};

use crate::read::Reading;

/// A real serial number, model or firmware version has up to 20 characters.
const LONGEST_FACT: usize = 48;

/// Words that belong in a place on the body, though alone they name none.
const PLACE_WORDS: [&str; 6] = ["upper", "lower", "front", "dominant", "non", "nondominant"];

/// The attributes that every logger's reader sets before its first samples.
#[derive(Debug, Default, Clone)]
pub(crate) struct Facts {
    pub(crate) serial: String,
    pub(crate) model: String,
    pub(crate) firmware: String,
    /// From [`place_in`].
    pub(crate) location: String,
}

impl Facts {
    pub(crate) fn state(&self, reading: &mut Reading) {
        // What follows a serial number was typed in, and may be a name.
        let serial = self.serial.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').next();
        for (key, value) in [
            ("serial", serial.unwrap_or_default()),
            ("model", &self.model),
            ("firmware", &self.firmware),
            ("location", &self.location),
        ] {
            if value.len() <= LONGEST_FACT && !value.contains(char::is_control) {
                reading.attribute(key, value);
            }
        }
    }
}

/// The words of `text` that tell a place on the body. The field can be typed into, so any other
/// word may be a name. A placeholder such as `-` or `Unknown` gives nothing.
pub(crate) fn place_in(text: &str) -> String {
    let tells = |text: &str| Site::named_in(text).is_some() || Side::named_in(text).is_some();
    // `AnnWrist` tells a site too, but its first half is no part of a place.
    let mut spaced = String::new();
    for letter in text.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    let belongs = |word: &&str| tells(word) || PLACE_WORDS.contains(&word.to_lowercase().as_str());
    let words: Vec<&str> = spaced.split(|c: char| !c.is_alphabetic()).filter(belongs).collect();
    if words.iter().any(|word| tells(word)) { words.join(" ") } else { String::new() }
}

/// The `key: value` lines of a header, of which only the wanted keys are ever held.
#[derive(Debug)]
pub(crate) struct Fields(BTreeMap<&'static str, Option<String>>);

impl Fields {
    /// `keys` are in lower case.
    pub(crate) fn wanting(keys: &[&'static str]) -> Self {
        Self(keys.iter().map(|key| (*key, None)).collect())
    }

    /// The first line with a key counts, since later ones may be part of a typed note.
    pub(crate) fn take(&mut self, line: &str) {
        // A spreadsheet pads lines with delimiters, and puts some of them in quotes.
        let bare = |c: char| c.is_whitespace() || "\0\",;\u{feff}".contains(c);
        let line = line.replace('\u{a0}', " ");
        let Some((key, value)) = line.split_once(':') else { return };
        if let Some(slot) = self.0.get_mut(key.trim_matches(bare).to_lowercase().as_str()) {
            slot.get_or_insert_with(|| value.trim_matches(bare).to_owned());
        }
    }

    /// Empty if it is not stated.
    pub(crate) fn get(&self, key: &str) -> &str {
        self.0.get(key).and_then(Option::as_deref).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_words_of_a_place_are_kept() {
        for (text, place) in [
            ("Left Wrist", "Left Wrist"),
            ("right upper-arm", "right upper arm"),
            ("Mrs Jansen, lower back (1951)", "lower back"),
            ("AnnWrist", "Wrist"),
            ("Non-Dominant", ""),
            ("-", ""),
            ("Unknown", ""),
        ] {
            assert_eq!(place_in(text), place, "{text}");
        }
    }
}
