//! When a set starts. Its header may say so twice: in local time, and in UTC.

use chrono::{DateTime, Offset, TimeZone};
use chrono_tz::{OffsetComponents, Tz};
use instep_model::{DeviceTime, Finding};

use super::header::Header;
use crate::clock::bad_start;
use crate::read::{Failure, Reading};
use crate::start::Start;
use crate::text::excerpt;

/// One of the two starts may be cut to whole seconds.
const SAME_START_S: f64 = 1.0;

/// Every zone is a whole number of quarter hours from UTC, and at most 14 hours.
const ZONE_STEP_S: i32 = 900;
const MOST_ZONE_STEPS: i32 = 56;

impl Header {
    pub(super) fn zone(&self) -> Option<Tz> {
        self.attributes.get("timezone")?.parse().ok()
    }

    /// The start in UTC if it is given and agrees with the local one. Otherwise the local one, by
    /// the recording's offset or zone, or else by the caller's.
    pub(super) fn start(&self, reading: &mut Reading) -> Result<DeviceTime, Failure> {
        let text = self.attributes.get("timestampstart");
        let local = text.and_then(Start::parse);
        if let Some(utc) = self.attributes.get("timestampstartutc").and_then(Start::parse) {
            let utc = utc.at_offset(0)?;
            return match local.filter(|local| local.at_offset(0).is_ok()) {
                Some(local) => self.choose_start(&local, utc, reading),
                None => Ok(utc),
            };
        }
        let example = "timestampStart=\"2024-01-31T08:15:00.000\" in unisens.xml";
        let local = local.ok_or_else(|| bad_start(text, example))?;
        if let Some(offset_s) = self.offset_s() {
            return local.at_offset(offset_s);
        }
        let start = local.in_zone(self.zone(), reading)?;
        let stated = ["timezone", "timezoneoffset"].iter().find_map(|key| self.attributes.get(key));
        if let (Some(stated), None) = (stated, self.zone()) {
            let message = format!(
                "The zone in unisens.xml, {}, is not understood, so the one that you gave is used.",
                excerpt(stated)
            );
            let fix = "If they differ, write the offset after timestampStart, as in +01:00.";
            reading.report(Finding::warning("unknown_timezone", message).with_fix(fix));
        }
        Ok(start)
    }

    /// The vendor's tools that crop a set move its local start, and leave the one in UTC behind.
    fn choose_start(
        &self,
        local: &Start,
        utc: DeviceTime,
        reading: &mut Reading,
    ) -> Result<DeviceTime, Failure> {
        let agrees_at = |offset_s: i32| {
            local
                .at_offset(offset_s)
                .is_ok_and(|time| time.seconds_since(utc).abs() <= SAME_START_S)
        };
        let (zone, stated_s) = (self.zone().or(reading.timezone()), self.offset_s());
        let by_zone = zone.map(|zone| offsets_at(zone, utc));
        // A stated offset may be the zone's in winter, whatever the season.
        let offset_s = match (by_zone, stated_s) {
            (Some((actual_s, _)), None) => Some(actual_s),
            (Some((actual_s, winter_s)), Some(stated_s))
                if self.zone().is_some() || (stated_s == winter_s && agrees_at(actual_s)) =>
            {
                Some(actual_s)
            }
            _ => stated_s,
        };
        let mut any_offset = (-MOST_ZONE_STEPS..=MOST_ZONE_STEPS).map(|step| step * ZONE_STEP_S);
        let fits_some_zone =
            stated_s.is_none() && self.zone().is_none() && any_offset.any(agrees_at);
        if offset_s.into_iter().chain(stated_s).any(agrees_at) || (fits_some_zone && zone.is_none())
        {
            return Ok(utc);
        }
        // The sensor's clock keeps the offset that it was started with.
        let moved = match offset_s {
            Some(offset_s) => local.at_offset(offset_s)?,
            None => local.in_zone(None, reading)?,
        };
        // Cropping never makes a start earlier.
        let is_elsewhere = fits_some_zone && moved < utc;
        let verdict = match is_elsewhere {
            true => "The set seems to be from another zone, so timestampStartUTC is used.",
            false => {
                "The vendor's tools move only timestampStart when they crop a set, so it is used."
            }
        };
        let has_changed = |zone| offsets_at(zone, moved).0 != offsets_at(zone, utc).0;
        let doubt = match zone {
            _ if is_elsewhere => "",
            Some(zone) if has_changed(zone) => {
                " The clocks changed between the two, so it may be an hour off."
            }
            _ if fits_some_zone => " That is wrong if the set is whole, and from another zone.",
            _ => "",
        };
        let message = format!(
            "Its two starts disagree: in UTC, timestampStart is {} and timestampStartUTC is {}. \
             {verdict}{doubt}",
            in_utc(moved),
            in_utc(utc)
        );
        let fix = "To confirm one of them, remove the other from unisens.xml.";
        reading.report(Finding::warning("starts_disagree", message).with_fix(fix));
        Ok(if is_elsewhere { utc } else { moved })
    }

    /// The unit is not documented, so only `+01:00` and whole quarter hours in seconds are
    /// believed. `timeZone` is Java's name of a zone, which may be `GMT+01:00`.
    fn offset_s(&self) -> Option<i32> {
        let in_zone = || self.attributes.get("timezone")?.strip_prefix("GMT");
        let text = self.attributes.get("timezoneoffset").or_else(in_zone)?;
        let written = || Some(text.parse::<chrono::FixedOffset>().ok()?.local_minus_utc());
        let offset_s = if text.contains(':') { written()? } else { text.parse().ok()? };
        let is_zone =
            offset_s % ZONE_STEP_S == 0 && (offset_s / ZONE_STEP_S).abs() <= MOST_ZONE_STEPS;
        is_zone.then_some(offset_s)
    }
}

/// The seconds by which `zone` is ahead of UTC at `time`, with and without summer time.
fn offsets_at(zone: Tz, time: DeviceTime) -> (i32, i32) {
    let offset = zone.offset_from_utc_datetime(&in_utc(time));
    (offset.fix().local_minus_utc(), offset.base_utc_offset().num_seconds() as i32)
}

fn in_utc(time: DeviceTime) -> chrono::NaiveDateTime {
    DateTime::from_timestamp_nanos(time.nanos()).naive_utc()
}
