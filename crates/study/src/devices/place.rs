//! Where a sensor was worn, from the surest source that says.

use instep_model::{Device, Kind, Side, Site, SiteSource};

use super::seen::Sensor;
use crate::device_entry::DeviceEntry;

/// As in `P01_back` or `sub-12_hand`.
const LONGEST_ID_LETTERS: usize = 3;

/// What else a name for a place or a sensor may hold.
const PLACE_WORDS: [&str; 7] = ["data", "device", "front", "lower", "sensor", "side", "upper"];

/// A site and a side, each as far as it is known.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) site: Option<(Site, SiteSource)>,
    pub(super) side: Option<Side>,
}

impl Place {
    /// From `study.toml`, then the header, then the device's `name`. The path comes next, and the
    /// vendor's usual place last.
    pub(super) fn stated(name: &str, sensor: &Sensor<'_>, entry: Option<&DeviceEntry>) -> Self {
        let stated = entry.map(Self::stated_by).unwrap_or_default().or(Self::in_header(sensor));
        stated.or(Self::in_name(name)).or(Self::in_name(sensor.kind))
    }

    /// From the recording alone.
    pub(super) fn own(sensor: &Sensor<'_>) -> Self {
        Self::in_header(sensor).or(Self::in_path(sensor)).or(Self::in_name(sensor.kind))
    }

    pub(super) fn stated_by(entry: &DeviceEntry) -> Self {
        Self { site: entry.site.map(|site| (site, SiteSource::Study)), side: entry.side }
    }

    /// Where the kind that `name` suggests is usually worn.
    pub(super) fn usual(name: &str) -> Self {
        let site = Kind::suggested_by(name).map(|kind| (kind.usual_site, SiteSource::Vendor));
        Self { site, side: None }
    }

    /// Takes from `other` what this does not know.
    pub(super) fn or(self, other: Self) -> Self {
        Self { site: self.site.or(other.site), side: self.side.or(other.side) }
    }

    /// The same, but the site keeps the surer of two sources.
    pub(super) fn joined(self, other: Self) -> Self {
        let site = self.site.into_iter().chain(other.site).min_by_key(|(_, source)| *source);
        Self { site, ..self.or(other) }
    }

    pub(super) fn site(self) -> Option<Site> {
        self.site.map(|(site, _)| site)
    }

    /// Whether both can be the same place.
    pub(super) fn fits(self, other: Self) -> bool {
        self.site().zip(other.site()).is_none_or(|(a, b)| a == b)
            && self.side.zip(other.side).is_none_or(|(a, b)| a == b)
    }

    pub(super) fn in_header(sensor: &Sensor<'_>) -> Self {
        let location = sensor.seen.attributes.get("location");
        location.map(|text| Self::in_text(text, SiteSource::File)).unwrap_or_default()
    }

    fn in_name(name: &str) -> Self {
        let Device { site, site_source, side, .. } = Device::named(name);
        Self { site: site.zip(site_source).filter(|(_, source)| *source == SiteSource::Name), side }
    }

    /// The innermost name that says anything counts. A path is no one device's if the recording
    /// holds several.
    pub(super) fn in_path(sensor: &Sensor<'_>) -> Self {
        let names = sensor.seen.path().into_iter().rev().filter(|_| sensor.seen.kinds.len() == 1);
        let place = names.map(Self::in_file_name).fold(Self::default(), Self::or);
        match Kind::called(sensor.kind).filter(|kind| kind.has_one_site) {
            Some(kind) => Self { site: None, side: kind.side.or(place.side) },
            None => place,
        }
    }

    /// Words such as `hand`, `back` and `left` have other uses, as in `hand_tapping` and
    /// `back_home`. They count only in a name that says little else.
    fn in_file_name(name: &str) -> Self {
        let stem = name.split('.').find(|part| !part.is_empty()).unwrap_or(name).to_lowercase();
        let is_about_place = |word: &str| {
            word.len() <= LONGEST_ID_LETTERS
                || PLACE_WORDS.contains(&word)
                || Site::named_in(word).is_some()
                || Side::named_in(word).is_some()
                || Kind::suggested_by(word).is_some()
        };
        let is_plain = stem.split(|c: char| !c.is_alphabetic()).all(is_about_place);
        let place = Self::in_text(name, SiteSource::Path);
        let is_sure = |site| match site {
            Site::LowerBack => stem.contains("lower") || stem.contains("lumbar"),
            Site::Head | Site::Arm | Site::Hand | Site::Leg | Site::Foot => false,
            _ => true,
        };
        if is_plain || place.site().is_some_and(is_sure) { place } else { Self::default() }
    }

    fn in_text(text: &str, source: SiteSource) -> Self {
        Self { site: Site::named_in(text).map(|site| (site, source)), side: Side::named_in(text) }
    }
}
