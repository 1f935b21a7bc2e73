//! A device is one place on one body, whatever its vendor and however many units filled it.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::{Kind, Side, Site};

/// One place on one patient's body, and what recorded there.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Device {
    /// Its name in day files and settings, such as `movisens` or `left_ankle`.
    pub name: String,
    /// The name that its reader or mapping gives it, such as `movisens`; see [`Kind`].
    pub kind: String,
    /// Where it is worn, if that is known.
    pub site: Option<Site>,
    /// How the site is known.
    pub site_source: Option<SiteSource>,
    /// On which side it is worn, if that is known.
    pub side: Option<Side>,
    /// The serial number of each unit that filled it, in order of first use.
    pub serials: Vec<String>,
}

/// How a device's site is known, the surest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SiteSource {
    /// A `[[device]]` in `study.toml` states it.
    Study,
    /// The recording's header states it.
    File,
    /// A word in the device's name tells it.
    Name,
    /// A word in the recording's path tells it.
    Path,
    /// It is where this vendor's device is usually worn.
    Vendor,
}

impl Device {
    /// A device of which only the name is known. Its site comes from the words in the name, or
    /// else is the usual one of the vendor that the name suggests.
    pub fn named(name: impl Into<String>) -> Self {
        let name = name.into();
        let usual = || Some((Kind::suggested_by(&name)?.usual_site, SiteSource::Vendor));
        let told = Site::within_name(&name).map(|site| (site, SiteSource::Name));
        let (site, site_source) = told.or_else(usual).unzip();
        let side = Side::among(&name, true);
        Self { kind: name.clone(), name, site, site_source, side, serials: Vec::new() }
    }

    /// Where it is worn, in words: `left ankle`, or `unknown site`.
    pub fn place(&self) -> String {
        match (self.side, self.site) {
            (Some(side), Some(site)) => format!("{side} {site}"),
            (None, Some(site)) => site.to_string(),
            (Some(side), None) => format!("{side} side"),
            (None, None) => "unknown site".to_owned(),
        }
    }

    /// Turns the `name` that a reader gave into that of the one of `devices` which is of that kind.
    #[doc(hidden)]
    pub fn rename(name: &mut String, devices: &[Self]) {
        if let Some(device) = devices.iter().find(|device| device.kind == *name) {
            name.clone_from(&device.name);
        }
    }

    /// The order in which lists show devices: by kind, then by name.
    #[doc(hidden)]
    pub fn display_order(&self, other: &Self) -> Ordering {
        let rank = |device: &Self| {
            let kind = Kind::suggested_by(&device.kind);
            Kind::all().iter().position(|known| Some(known) == kind).unwrap_or(usize::MAX)
        };
        (rank(self), &self.name).cmp(&(rank(other), &other.name))
    }
}

impl SiteSource {
    /// Its name in files, such as `file`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Study => "study",
            Self::File => "file",
            Self::Name => "name",
            Self::Path => "path",
            Self::Vendor => "vendor",
        }
    }

    /// How the site is known, to follow it in a sentence: `from the file's header`.
    #[doc(hidden)]
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Study => "from study.toml",
            Self::File => "from the file's header",
            Self::Name => "from the device's name",
            Self::Path => "from the file's path",
            Self::Vendor => "assumed from its kind",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_alone_gives_a_place() {
        for (name, place, source) in [
            ("movisens", "ankle", Some(SiteSource::Vendor)),
            ("movisens_chest", "chest", Some(SiteSource::Name)),
            ("moticon_right", "right foot", Some(SiteSource::Vendor)),
            ("second_phone", "pelvis", Some(SiteSource::Vendor)),
            ("myankle_l", "left ankle", Some(SiteSource::Name)),
            ("imu7", "unknown site", None),
        ] {
            let device = Device::named(name);
            assert_eq!((device.place().as_str(), device.site_source), (place, source), "{name}");
        }
    }
}
