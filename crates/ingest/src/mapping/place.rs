//! The place on the body that a table's path names.

use instep_model::{Side, Site};

/// The device of a proposed mapping, where the path names no site.
const UNPLACED: &str = "logger";

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Place {
    site: Option<Site>,
    side: Option<Side>,
}

impl Place {
    /// The file's own name counts first, and then each folder around it. Also gives the end of the
    /// path, from the outermost name that told anything.
    pub(super) fn in_path(path: &str) -> (Self, Vec<&str>) {
        let names: Vec<&str> = path.split('/').collect();
        let outwards = || names.iter().enumerate().rev();
        let (site_at, site) = outwards().find_map(|(at, n)| Some((at, Site::named_in(n)?))).unzip();
        let (side_at, side) = outwards().find_map(|(at, n)| Some((at, Side::named_in(n)?))).unzip();
        let first = site_at.into_iter().chain(side_at).min().unwrap_or(names.len());
        (Self { site, side }, names[first..].to_vec())
    }

    /// What one of the two does not name is no difference.
    pub(super) fn differs_from(self, other: Self) -> bool {
        self.site.zip(other.site).is_some_and(|(own, theirs)| own != theirs)
            || self.side.zip(other.side).is_some_and(|(own, theirs)| own != theirs)
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self { site: self.site.or(other.site), side: self.side.or(other.side) }
    }

    /// Such as `left_ankle`, `waist` or `logger`.
    pub(super) fn device_name(self) -> String {
        let site = self.site.map_or(UNPLACED, Site::name);
        self.side.map_or(site.to_owned(), |side| format!("{side}_{site}"))
    }
}
