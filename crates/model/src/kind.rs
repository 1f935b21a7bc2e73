//! The kinds of device that Instep reads, with their defaults. No other file lists them.

use crate::site::words;
use crate::{Side, Site, names};

/// What Instep assumes of a vendor's device until it is told more.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Kind {
    /// The device name that its reader gives, such as `movisens`.
    pub name: &'static str,
    /// Where it is usually worn.
    pub usual_site: Site,
    /// Whether it is made for that site alone, so that a word in its path does not move it.
    pub has_one_site: bool,
    /// The side, if it fits only one.
    pub side: Option<Side>,
    /// The words by which people call it in the names of folders and devices.
    pub words: &'static [&'static str],
    /// Whether it is one of the Twente study's five. Those always have columns in `index.csv`, and
    /// keep their colours in reports.
    #[doc(hidden)]
    pub is_standard: bool,
}

/// In the order in which tables show them. The standard five are placed as in the Twente study
/// (Ye 2024), and the rest as in most studies that use them.
const KINDS: [Kind; 9] = [
    kind(names::ANDROID, Site::Pelvis, &["android", "phone", "smartphone", "iphone"]).standard(),
    kind(names::EMPATICA, Site::Wrist, &["empatica", "embrace", "embraceplus"]).standard(),
    kind(names::MOVISENS, Site::Ankle, &["movisens"]).standard(),
    kind(names::MOTICON_LEFT, Site::Foot, &["moticon"]).only(Some(Side::Left)).standard(),
    kind(names::MOTICON_RIGHT, Site::Foot, &["moticon"]).only(Some(Side::Right)).standard(),
    kind(names::AXIVITY, Site::Wrist, &["axivity"]),
    kind(names::ACTIGRAPH, Site::Waist, &["actigraph", "actilife"]),
    kind(names::GENEACTIV, Site::Wrist, &["geneactiv"]),
    kind(names::WATCH, Site::Wrist, &["watch", "smartwatch"]).only(None),
];

const fn kind(name: &'static str, usual_site: Site, words: &'static [&'static str]) -> Kind {
    Kind { name, usual_site, has_one_site: false, side: None, words, is_standard: false }
}

impl Kind {
    /// Every kind, in the order in which tables show them.
    pub fn all() -> &'static [Self] {
        &KINDS
    }

    /// The kind with exactly this name.
    pub fn called(name: &str) -> Option<&'static Self> {
        KINDS.iter().find(|kind| kind.name == name)
    }

    /// The kind that a name suggests, as `movisens_chest` and `second_phone` do.
    pub fn suggested_by(name: &str) -> Option<&'static Self> {
        // `GENEActiv` is one word, whatever its capitals suggest.
        let words = [words(name), words(&name.to_lowercase())].concat();
        let is_named = |kind: &&Self| words.iter().any(|word| kind.words.contains(&word.as_str()));
        let starts = |kind: &&Self| name.starts_with(kind.name);
        KINDS.iter().filter(is_named).find(starts).or_else(|| KINDS.iter().find(is_named))
    }

    const fn standard(self) -> Self {
        Self { is_standard: true, ..self }
    }

    const fn only(self, side: Option<Side>) -> Self {
        Self { has_one_site: true, side, ..self }
    }
}
