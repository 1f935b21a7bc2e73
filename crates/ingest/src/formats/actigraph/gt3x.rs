//! A `.gt3x` file is a zip of `info.txt` and `log.bin` or, from early firmware, `activity.bin`.

use std::io::{self, Read};

use instep_model::units::STANDARD_GRAVITY;
use instep_model::{ClockKind, Finding, Timing, names};
use zip::read::read_zipfile_from_stream;

use super::filled_rows::FilledRows;
use super::info::{Info, lacks};
use super::log::read_log;
use super::records::{Layout, counts_in};
use crate::clock::counted_times;
use crate::container::{Member, read_whole};
use crate::formats::common::{LocalClock, Window, parse_offset_s};
use crate::inventory::{Candidate, Inventory};
use crate::quantity;
use crate::read::{Failure, Reader, Reading};
use crate::written::SECOND_NS;
use crate::{Discovery, Source};

const FORMAT: &str = "actigraph_gt3x";
const INFO: &str = "info.txt";
const LOG: &str = "log.bin";
const ACTIVITY: &str = "activity.bin";
const CALIBRATION: &str = "calibration.json";

/// The other files that the devices write. None holds raw acceleration.
const COMPANIONS: [&str; 8] = [
    "epoch.bin",
    "lux.bin",
    "battery.bin",
    "eeprom.bin",
    "log.txt",
    "metadata",
    "temperature_calibration.json",
    CALIBRATION,
];

/// A whole number of packed samples, which take 4.5 bytes each.
const ACTIVITY_BYTES: usize = 9 << 12;

/// The files of a zip that could be opened, or that was unpacked.
#[derive(Debug)]
struct Opened {
    samples: Member,
    info_file: Option<Member>,
    info: Info,
    is_uncalibrated: bool,
}

/// A zip that can only be read from its start: it is cut off, gzipped, or large and in a zip.
#[derive(Debug)]
struct Closed(Member);

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    for candidate in inventory.all() {
        let (member, name) = (&candidate.member, candidate.member.plain_name());
        let is_unread_activity = || name == ACTIVITY && inventory.beside(member, LOG).is_none();
        if name == LOG || is_unread_activity() {
            found.sources.extend(Opened::find(candidate, inventory));
        }
    }
    for candidate in inventory.unclaimed().filter(|c| c.member.extension() == "gt3x") {
        let is_zip = |content: &mut dyn Read| {
            let mut magic = [0; 4];
            content.read_exact(&mut magic).map(|()| &magic == b"PK\x03\x04")
        };
        if candidate.member.with_content(is_zip).unwrap_or(false) {
            let member = candidate.claim();
            found.sources.push(Source::new(
                &member.path,
                FORMAT,
                [&member],
                Closed(member.clone()),
            ));
        }
    }
}

impl Opened {
    fn find(samples: &Candidate, inventory: &Inventory) -> Option<Source> {
        let beside = |name| inventory.beside(&samples.member, name);
        let (info_file, folder) = (beside(INFO), samples.member.folder());
        let is_asked_for = samples.asked_for || info_file.is_some_and(|file| file.asked_for);
        (is_asked_for && !samples.is_claimed()).then_some(())?;
        let info = info_file.and_then(|file| file.member.with_content(Info::read).ok());
        let info = info.unwrap_or_default();
        // Other devices have files of these names too.
        let is_named = folder.to_lowercase().ends_with(".gt3x");
        (is_named || (info.rate_hz.is_some() && !info.facts.serial.is_empty())).then_some(())?;

        let is_uncalibrated = beside(CALIBRATION).is_some_and(|file| {
            file.member.with_content(read_whole).is_ok_and(|json| says_uncalibrated(&json))
        });
        COMPANIONS.into_iter().chain([ACTIVITY]).filter_map(beside).for_each(|c| drop(c.claim()));
        let (samples, info_file) = (samples.claim(), info_file.map(Candidate::claim));
        let members: Vec<Member> = info_file.iter().chain([&samples]).cloned().collect();
        let opened = Self { samples, info_file, info, is_uncalibrated };
        Some(Source::new(folder, FORMAT, &members, opened))
    }
}

impl Reader for Opened {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        if let Some(member) = &self.info_file {
            // It was parsed when it was found, and is only hashed here.
            reading.file(member, |_, _| Ok(()));
        }
        state(&self.info, self.is_uncalibrated, reading);
        reading.file(&self.samples, |reading, content| match &*self.samples.plain_name() {
            LOG => read_log(&self.info, content, reading),
            _ => read_activity(&self.info, content, reading),
        });
        Ok(())
    }
}

impl Reader for Closed {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        // The devices write `info.txt` last, so it takes a pass of its own.
        let (mut info, mut is_uncalibrated, mut has_log) = (Info::default(), false, false);
        // What ends this pass early is met again, and reported, in the next.
        _ = self.0.with_content(|content| {
            Ok(self.for_each_entry(content, |name, entry| {
                match name {
                    INFO => info = Info::read(entry)?,
                    CALIBRATION => is_uncalibrated = says_uncalibrated(&read_whole(entry)?),
                    _ => has_log |= name == LOG,
                }
                Ok(())
            }))
        });
        state(&info, is_uncalibrated, reading);
        reading.file(&self.0, |reading, content| {
            self.for_each_entry(content, |name, entry| match name {
                LOG => read_log(&info, entry, reading),
                ACTIVITY if !has_log => read_activity(&info, entry, reading),
                _ => Ok(()),
            })
        });
        Ok(())
    }
}

impl Closed {
    fn for_each_entry(
        &self,
        mut content: &mut dyn Read,
        mut take: impl FnMut(&str, &mut dyn Read) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut taken = Vec::new();
        while let Some(entry) = read_zipfile_from_stream(&mut content).map_err(io::Error::from)? {
            let path = entry.name().map_err(io::Error::from)?.to_lowercase();
            let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
            // Each is unpacked once, so that the limit on expansion holds for the whole zip.
            let known = [INFO, LOG, ACTIVITY, CALIBRATION].into_iter().find(|known| *known == name);
            if let Some(name) = known.filter(|name| !taken.contains(name)) {
                taken.push(name);
                take(name, &mut self.0.within_expansion(entry))?;
            }
        }
        Ok(())
    }
}

fn says_uncalibrated(json: &[u8]) -> bool {
    serde_json::from_slice(json).is_ok_and(|json: serde_json::Value| json["isCalibrated"] == false)
}

fn state(info: &Info, is_uncalibrated: bool, reading: &mut Reading) {
    info.facts.state(reading);
    if info.facts.serial.is_empty() {
        let message = "Its info.txt is missing or damaged, so its serial number is not known, \
                       and its times may have to be read in the study's zone.";
        reading.report(Finding::warning("bad_header", message).with_fix("Copy the file again."));
    }
    if is_uncalibrated {
        let message = "Its calibration.json says that the samples are not yet calibrated. They \
                       were only scaled, so each axis keeps its error of offset and gain.";
        let fix = "For calibrated values, export it as raw CSV from the vendor's software.";
        reading.report(Finding::warning("not_calibrated", message).with_fix(fix));
    }
}

/// `activity.bin` is nothing but packed samples, timed by counting from the start.
fn read_activity(
    info: &Info,
    content: &mut dyn Read,
    reading: &mut Reading,
) -> Result<(), Failure> {
    let rate_hz = info.rate_hz.ok_or_else(|| lacks("sample rate"))?;
    let start_ns = info.start_s.ok_or_else(|| lacks("start"))? * SECOND_NS;
    let factor = STANDARD_GRAVITY / info.counts_per_g.ok_or_else(|| lacks("scale"))?;
    let clock = LocalClock::new(parse_offset_s(&info.zone, reading), start_ns, reading)?;
    let stream = quantity::ACC.stream(names::ACTIGRAPH, 3, Timing::Stamped);
    let (mut window, mut filled) = (Window::new(content), FilledRows::new(rate_hz));
    let (mut counts, mut rows) = (Vec::new(), 0);
    while let bytes @ [_, ..] = window.ahead(ACTIVITY_BYTES) {
        counts_in(bytes, Layout::PackedYxz, &mut counts);
        window.advance(ACTIVITY_BYTES);
        let times = counted_times(clock.unix(start_ns), rate_hz, rows..rows + counts.len());
        rows += counts.len();
        let values = counts.as_flattened().iter().map(|n| (f64::from(*n) * factor) as f32);
        let samples = filled.sift(times, values.collect(), reading);
        reading.emit(&stream, samples)?;
    }
    filled.finish(reading);
    clock.finish(start_ns.saturating_add((rows as f64 / rate_hz * 1e9) as i64), reading);
    Ok(window.finish()?)
}
