//! `Metadata.csv`, or the record of that name in JSON, which describes the phone that an export is from.

use chrono_tz::Tz;
use instep_model::Finding;

use crate::container::Member;
use crate::inventory::Inventory;

/// Enough that no two phones of a study share a serial.
const SERIAL_DIGITS: usize = 8;

#[derive(Debug, Default, Clone)]
pub(super) struct Metadata {
    pub(super) member: Option<Member>,
    pub(super) platform: &'static str,
    pub(super) zone: Option<Tz>,
    /// Whether it has the units and signs of Android, as the app can be told to give iOS too.
    pub(super) is_standardised: bool,
    /// A warning on the start, where the export does not state it.
    pub(super) doubt: Option<Finding>,
    device_id: String,
}

impl Metadata {
    /// That in the folder of `member`, or else one that says nothing.
    pub(super) fn beside(member: &Member, inventory: &Inventory) -> Self {
        let Some(candidate) = inventory.beside(member, "Metadata.csv") else {
            return Self::default();
        };
        let head = candidate.head();
        let header =
            head.header(|names| names.iter().any(|name| name == "platform" || name == "version"));
        let row = header.as_ref().and_then(|header| head.rows(header).next()).unwrap_or_default();
        let stated = Self::of(|name| header.as_ref().map_or("", |header| header.cell(&row, name)));
        Self { member: Some(candidate.claim()), ..stated }
    }

    /// The device's name stays behind: people name a phone after themselves.
    pub(super) fn of<'a>(value: impl Fn(&str) -> &'a str) -> Self {
        let stated = value("platform").to_lowercase();
        let platform = ["android", "ios"]
            .into_iter()
            .find(|name| stated.starts_with(name))
            .unwrap_or_default();
        Self {
            member: None,
            doubt: None,
            zone: value("recording timezone").parse().ok(),
            is_standardised: value("standardisation").eq_ignore_ascii_case("true"),
            platform,
            device_id: value("device id").to_lowercase(),
        }
    }

    /// Whether accelerations have the opposite sign to Android's.
    pub(super) fn is_flipped(&self) -> bool {
        self.platform == "ios" && !self.is_standardised
    }

    /// A serial number for the phone, or for the watch that is paired with it. It is a hash, since
    /// the id of a person's own phone would link results to whatever else they recorded with it.
    pub(super) fn serial_of(&self, device: &str) -> String {
        match self.device_id.as_str() {
            "" => String::new(),
            id => {
                blake3::hash(format!("{device} {id}").as_bytes()).to_hex()[..SERIAL_DIGITS].into()
            }
        }
    }
}
