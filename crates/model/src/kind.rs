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
    /// The side, if it fits only one. Such a device cannot be worn at another site either.
    pub side: Option<Side>,
    /// The words by which people call it in the names of folders and devices.
    pub words: &'static [&'static str],
}

/// In the order in which pages and tables show them. The first five are placed as in the Twente
/// study (Ye 2024), and the rest where their makers' manuals first put them.
const KINDS: [Kind; 9] = [
    row(names::ANDROID, Site::Pelvis, None, &["android", "phone", "smartphone", "iphone"]),
    row(names::EMPATICA, Site::Wrist, None, &["empatica", "embrace", "embraceplus"]),
    row(names::MOVISENS, Site::Ankle, None, &["movisens"]),
    row(names::MOTICON_LEFT, Site::Foot, Some(Side::Left), &["moticon"]),
    row(names::MOTICON_RIGHT, Site::Foot, Some(Side::Right), &["moticon"]),
    row(names::AXIVITY, Site::Wrist, None, &["axivity"]),
    row(names::ACTIGRAPH, Site::Waist, None, &["actigraph", "actilife"]),
    row(names::GENEACTIV, Site::Wrist, None, &["geneactiv"]),
    row(names::WATCH, Site::Wrist, None, &["watch", "smartwatch"]),
];

const fn row(
    name: &'static str,
    usual_site: Site,
    side: Option<Side>,
    words: &'static [&'static str],
) -> Kind {
    Kind { name, usual_site, side, words }
}

impl Kind {
    /// Every kind, in the order in which pages and tables show them.
    pub fn all() -> &'static [Self] {
        &KINDS
    }

    /// The kind with exactly this name.
    pub fn called(name: &str) -> Option<&'static Self> {
        KINDS.iter().find(|kind| kind.name == name)
    }

    /// The kind that a device's name suggests, as `movisens_chest` and `second_phone` do.
    pub fn suggested_by(name: &str) -> Option<&'static Self> {
        let words = words(name);
        let is_named = |kind: &&Self| words.iter().any(|word| kind.words.contains(&word.as_str()));
        let starts = |kind: &&Self| name.starts_with(kind.name);
        KINDS.iter().filter(is_named).find(starts).or_else(|| KINDS.iter().find(is_named))
    }
}
