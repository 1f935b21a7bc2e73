//! Reading one recording: what every format's reader reports to.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::io::{self, Read};
use std::sync::Arc;

use chrono_tz::Tz;
use instep_model::{
    ClockKind, Event, EventTable, Finding, Fingerprint, RecordingInfo, SampleSink, Samples,
    Severity, SourceFile, StreamInfo,
};

use crate::container::{Member, unreadable};
use crate::limits::{self, OverLimit};
use crate::sample_checks::{EARLY_CODES, SampleChecks};

/// A recognised recording, which knows how to read itself.
pub(crate) trait Reader: Debug + Send + Sync {
    fn clock(&self) -> ClockKind;

    /// Reads each file through [`Reading::file`]. An error here is one of the whole recording.
    fn read(&self, reading: &mut Reading) -> Result<(), Failure>;
}

/// Hands `sink` the first block of each stream in the first few files, and gives the attributes.
/// Local times are read as UTC, and whatever is wrong is left for the real reading to report.
pub(crate) fn glimpse(
    reader: &dyn Reader,
    purpose: Purpose,
    sink: &mut dyn SampleSink,
) -> BTreeMap<String, String> {
    let options = ReadOptions::default().with_timezone(Tz::UTC);
    let mut reading = Reading::new(&options, sink, 0);
    reading.glimpse = Some(Glimpse { purpose, files: 0, streams: BTreeSet::new() });
    _ = reader.read(&mut reading);
    reading.attributes
}

/// What a glimpse is enough to find wrong with the recording `id`.
pub(crate) fn early_findings(reader: &dyn Reader, id: &str, format: &str) -> Vec<Finding> {
    let (options, mut sink) = (ReadOptions::default().with_timezone(Tz::UTC), Nowhere);
    let mut reading = Reading::new(&options, &mut sink, 0);
    reading.glimpse = Some(Glimpse { purpose: Purpose::Check, files: 0, streams: BTreeSet::new() });
    if let Err(failure) = reader.read(&mut reading) {
        reading.fail(failure, id);
    }
    let mut findings = reading.finish(id, format, reader.clock()).findings;
    findings.retain(|finding| EARLY_CODES.contains(&finding.code.as_str()));
    findings
}

/// A sink for a reading whose samples are not wanted.
pub(crate) struct Nowhere;

impl SampleSink for Nowhere {
    fn accept(&mut self, _: &StreamInfo, _: Samples) -> io::Result<()> {
        Ok(())
    }
}

/// Enough for every file of an E4 session or a phone's export.
const GLIMPSED_FILES: usize = 8;

/// What a glimpse is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    FindCopies,
    FindDevices,
    Check,
}

struct Glimpse {
    purpose: Purpose,
    files: usize,
    streams: BTreeSet<(String, String)>,
}

/// How to read. Start from `ReadOptions::default()`.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The zone of times that are written without one.
    pub(crate) timezone: Option<Tz>,
    /// Called with the number of bytes read since the last call.
    pub(crate) progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
}

impl ReadOptions {
    /// Sets the zone of times that are written without one.
    #[must_use]
    pub fn with_timezone(self, timezone: impl Into<Option<Tz>>) -> Self {
        Self { timezone: timezone.into(), ..self }
    }

    /// Reports progress in bytes. The calls of one [`read`](crate::read()) add up to
    /// [`Source::bytes`](crate::Source::bytes).
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }
}

/// What came of reading a recording.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The recording, unless it gave no samples, its times are impossible, or the sink failed.
    pub recording: Option<RecordingInfo>,
    /// What was noticed, and what could not be read.
    pub findings: Vec<Finding>,
}

/// Why a file was not read to its end.
#[derive(Debug)]
pub(crate) enum Failure {
    /// Its content is wrong.
    Content(Box<Finding>),
    /// It could not be fetched or unpacked.
    Io(io::Error),
    /// No more samples are taken, for a cause that is reported once for the recording.
    Sink,
}

impl From<Finding> for Failure {
    fn from(finding: Finding) -> Self {
        Self::Content(Box::new(finding))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// One recording while it is being read.
pub(crate) struct Reading<'a> {
    options: &'a ReadOptions,
    sink: &'a mut dyn SampleSink,
    sink_error: Option<io::Error>,
    samples: usize,
    bytes_left: u64,
    findings: Vec<Finding>,
    attributes: BTreeMap<String, String>,
    files: Vec<SourceFile>,
    events: Vec<EventTable>,
    event_bytes: usize,
    checks: SampleChecks,
    glimpse: Option<Glimpse>,
}

impl<'a> Reading<'a> {
    pub(crate) fn new(options: &'a ReadOptions, sink: &'a mut dyn SampleSink, bytes: u64) -> Self {
        Self {
            options,
            sink,
            sink_error: None,
            samples: 0,
            bytes_left: bytes,
            findings: Vec::new(),
            attributes: BTreeMap::new(),
            files: Vec::new(),
            events: Vec::new(),
            event_bytes: 0,
            checks: SampleChecks::default(),
            glimpse: None,
        }
    }

    /// Whether only the first samples are wanted, so that a reader may stop early.
    pub(crate) fn is_glimpse(&self) -> bool {
        self.glimpse.is_some()
    }

    /// Whether the samples are only wanted to tell if this recording is a copy of another.
    pub(crate) fn seeks_copies(&self) -> bool {
        self.glimpse.as_ref().is_some_and(|glimpse| glimpse.purpose == Purpose::FindCopies)
    }

    fn is_given_up(&self) -> bool {
        self.sink_error.is_some() || self.checks.has_too_many_days()
    }

    /// Gives a file's unpacked bytes to `consume`, hashing them on the way.
    /// A failure becomes a finding, and findings made meanwhile get the file's name.
    pub(crate) fn file(
        &mut self,
        member: &Member,
        consume: impl FnOnce(&mut Self, &mut dyn Read) -> Result<(), Failure>,
    ) {
        if self.is_given_up() {
            return;
        }
        if let Some(glimpse) = &mut self.glimpse {
            glimpse.files += 1;
            if glimpse.files <= GLIMPSED_FILES {
                let earlier_findings = self.findings.len();
                let read = member.with_stored(|stored| consume(self, &mut member.unpack(stored)));
                if let Ok(Err(failure)) = read {
                    self.fail(failure, &member.path);
                }
                name_source(&mut self.findings[earlier_findings..], &member.path);
            }
            return;
        }
        let earlier_findings = self.findings.len();
        let progress = self.options.progress.as_deref();
        let opened = member.with_stored(|stored| {
            let mut metered = Metered {
                stored,
                fingerprint: Fingerprint::default(),
                bytes: 0,
                progress,
                allowance: member.bytes,
            };
            let result = consume(self, &mut member.unpack(&mut metered));
            // The hash is of the whole file, even where the reader had no use for its end.
            let drained = io::copy(&mut metered, &mut io::sink());
            self.bytes_left = self.bytes_left.saturating_sub(member.bytes - metered.allowance);
            if drained.is_ok() {
                self.files.push(SourceFile::new(
                    member.path.clone(),
                    metered.bytes,
                    metered.fingerprint.to_hex(),
                ));
            }
            result.and(drained.map(drop).map_err(Failure::Io))
        });
        if let Err(failure) = opened.unwrap_or_else(|error| Err(error.into())) {
            self.fail(failure, &member.path);
        }
        name_source(&mut self.findings[earlier_findings..], &member.path);
    }

    /// Hands samples on.
    pub(crate) fn emit(&mut self, stream: &StreamInfo, samples: Samples) -> Result<(), Failure> {
        if let Some(glimpse) = self.glimpse.as_mut().filter(|_| !samples.is_empty())
            && !glimpse.streams.insert((stream.device.clone(), stream.name.clone()))
        {
            return Err(Failure::Sink);
        }
        self.checks.see(stream, &samples);
        if !self.is_given_up() && !samples.is_empty() {
            self.samples += samples.len();
            self.sink_error = self.sink.accept(stream, samples).err();
        }
        if self.is_given_up() { Err(Failure::Sink) } else { Ok(()) }
    }

    pub(crate) fn event(&mut self, device: &str, name: &str, event: Event) {
        let had_room = self.event_bytes <= limits::EVENT_BYTES;
        self.event_bytes = self.event_bytes.saturating_add(size_of::<Event>() + event.label.len());
        if self.event_bytes > limits::EVENT_BYTES {
            let limit_mb = limits::EVENT_BYTES >> 20;
            let what = || format!("Events past the limit of {limit_mb} MB were left out.");
            let finding = || OverLimit::new(what(), "Split the recording.").finding();
            return self.findings.extend(had_room.then(finding));
        }
        match self.events.iter_mut().find(|table| table.device == device && table.name == name) {
            Some(table) => table.events.push(event),
            None => self.events.push(EventTable {
                device: device.to_owned(),
                name: name.to_owned(),
                events: vec![event],
            }),
        }
    }

    /// Keeps a fact about the device. Never one about the person.
    pub(crate) fn attribute(&mut self, key: &str, value: &str) {
        if !value.is_empty() {
            self.attributes.insert(key.to_owned(), value.to_owned());
        }
    }

    pub(crate) fn report(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    pub(crate) fn timezone(&self) -> Option<Tz> {
        self.options.timezone
    }

    pub(crate) fn fail(&mut self, failure: Failure, source: &str) {
        match failure {
            Failure::Content(finding) => self.report(finding.in_source(source)),
            Failure::Io(error) => self.report(unreadable(source, &error)),
            Failure::Sink => {}
        }
    }

    pub(crate) fn finish(mut self, id: &str, format: &str, clock: ClockKind) -> Outcome {
        if let Some(progress) = &self.options.progress {
            progress(self.bytes_left);
        }
        // A reader that knows where its unit came from has said it better.
        let mut noticed = self.checks.findings(format);
        let is_told = |new: &Finding| {
            self.findings.iter().any(|told| told.code == new.code && told.severity >= new.severity)
        };
        let counts_from_1970 = self.findings.iter().any(|told| told.code == "unknown_start");
        noticed.retain(|new| !(is_told(new) || counts_from_1970 && new.code == "unlikely_date"));
        self.findings.extend(noticed);
        let explained = self.findings.iter().any(|finding| finding.severity > Severity::Note);
        if let Some(error) = &self.sink_error {
            self.findings.push(not_stored(error));
        } else if self.samples == 0 && !explained {
            self.findings.push(Finding::warning("no_samples", "The recording holds no samples."));
        }
        name_source(&mut self.findings, id);
        self.files.sort_by(|a, b| a.path.cmp(&b.path));
        let is_usable = self.samples > 0 && self.sink_error.is_none() && !self.checks.is_refused();
        let recording = is_usable.then(|| {
            let mut info = RecordingInfo::new(id.to_owned(), format.to_owned(), clock);
            (info.attributes, info.files, info.events) = (self.attributes, self.files, self.events);
            info
        });
        Outcome { recording, findings: self.findings }
    }
}

pub(crate) fn not_stored(error: &io::Error) -> Finding {
    Finding::error("samples_not_stored", format!("Its samples could not be stored: {error}."))
        .with_fix("Check that the disk has room, and run again.")
}

fn name_source(findings: &mut [Finding], source: &str) {
    for finding in findings {
        finding.source.get_or_insert_with(|| source.to_owned());
    }
}

/// Hashes the bytes that pass, and reports them as progress.
struct Metered<'a> {
    stored: &'a mut dyn Read,
    fingerprint: Fingerprint,
    bytes: u64,
    progress: Option<&'a (dyn Fn(u64) + Send + Sync)>,
    /// Progress not yet reported. A file that has grown since it was found reports no more.
    allowance: u64,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stored.read(buffer)?;
        self.fingerprint.update(&buffer[..count]);
        self.bytes += count as u64;
        let step = self.allowance.min(count as u64);
        self.allowance -= step;
        if let Some(progress) = self.progress {
            progress(step);
        }
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use instep_model::DeviceTime;

    use super::*;

    #[test]
    fn events_past_their_limit_are_refused_once() {
        let (options, mut sink) = (ReadOptions::default(), Nowhere);
        let mut reading = Reading::new(&options, &mut sink, 0);
        reading.event_bytes = limits::EVENT_BYTES - 2 * size_of::<Event>();
        for _ in 0..5 {
            let event = Event { time: DeviceTime::default(), value: None, label: String::new() };
            reading.event("empatica", "tags", event);
        }
        assert_eq!(reading.events[0].events.len(), 2);
        assert_eq!(reading.findings.iter().map(|f| &f.code).collect::<Vec<_>>(), ["over_limit"]);
    }
}
