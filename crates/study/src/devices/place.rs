//! Where a sensor was worn, from the surest source that says.

use instep_model::{Device, Kind, Side, Site, SiteSource};

use super::seen::Sensor;
use crate::device_entry::DeviceEntry;

/// A site and a side, each as far as it is known.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) site: Option<(Site, SiteSource)>,
    pub(super) side: Option<Side>,
}

impl Place {
    /// From `study.toml`, then the header, then the device's `name`, then the path. The vendor's
    /// usual place is left out, since it does not tell two units apart.
    pub(super) fn of(name: &str, sensor: &Sensor<'_>, entry: Option<&DeviceEntry>) -> Self {
        let stated = entry.map(Self::stated_by).unwrap_or_default().or(Self::in_header(sensor));
        stated.or(Self::in_name(name)).or(Self::in_name(sensor.kind)).or(Self::in_path(sensor))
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

    fn in_header(sensor: &Sensor<'_>) -> Self {
        let location = sensor.seen.attributes.get("location");
        location.map(|text| Self::in_text(text, SiteSource::File)).unwrap_or_default()
    }

    fn in_name(name: &str) -> Self {
        let Device { site, site_source, side, .. } = Device::named(name);
        Self { site: site.zip(site_source).filter(|(_, source)| *source == SiteSource::Name), side }
    }

    /// The innermost name that says anything counts. A path is no one device's if the recording
    /// holds several.
    fn in_path(sensor: &Sensor<'_>) -> Self {
        let names = sensor.seen.path().into_iter().rev().filter(|_| sensor.seen.kinds.len() == 1);
        let place =
            names.map(|name| Self::in_text(name, SiteSource::Path)).fold(Self::default(), Self::or);
        match Kind::called(sensor.kind).filter(|kind| kind.has_one_site) {
            Some(kind) => Self { site: None, side: kind.side.or(place.side) },
            None => place,
        }
    }

    fn in_text(text: &str, source: SiteSource) -> Self {
        Self { site: Site::named_in(text).map(|site| (site, source)), side: Side::named_in(text) }
    }
}
