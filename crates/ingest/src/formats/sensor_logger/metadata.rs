//! `Metadata.csv`, which describes the phone that an export is from.

use chrono_tz::Tz;

use crate::container::Member;
use crate::inventory::Candidate;

/// Enough that no two phones of a study share a serial.
const SERIAL_DIGITS: usize = 8;

#[derive(Debug, Default, Clone)]
pub(super) struct Metadata {
    pub(super) member: Option<Member>,
    pub(super) platform: &'static str,
    pub(super) zone: Option<Tz>,
    /// Whether the app was told to give iOS the units and signs of Android.
    pub(super) is_standardised: bool,
    device_id: String,
}

impl Metadata {
    /// The device's name stays behind: people name a phone after themselves.
    pub(super) fn read(candidate: &Candidate) -> Self {
        let head = candidate.head();
        let header =
            head.header(|names| names.iter().any(|name| name == "platform" || name == "version"));
        let row = header.as_ref().and_then(|header| head.rows(header).next()).unwrap_or_default();
        let value = |name| header.as_ref().map_or("", |header| header.cell(&row, name));
        let stated = value("platform").to_lowercase();
        let platform = ["android", "ios"]
            .into_iter()
            .find(|name| stated.starts_with(name))
            .unwrap_or_default();
        Self {
            member: Some(candidate.claim()),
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
