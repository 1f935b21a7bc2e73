//! What a replay plays: recordings that were read onto the disk, or a day file.

use std::env;
use std::path::Path;

use anyhow::Context;
use chrono_tz::Tz;
use instep_console::usage::Usage;
use instep_ingest::ReadOptions;
use instep_model::{Device, DeviceTime, Finding, Samples, Severity, StreamInfo};
use instep_pipeline::StoredDay;
use instep_restructure::{Spool, SpoolFile, SpoolWriter};
use instep_stage::{Day, Form, Run, Stream};
use instep_stream::Listener;
use instep_study::devices::{Roster, Seen};

use crate::inspect::{only_zone, study_around};

/// One stream's samples, block by block.
pub(super) type Blocks<'a> = Box<dyn Iterator<Item = Result<Samples, String>> + 'a>;

pub(super) enum Tape {
    /// In order of their starts, each on its own clock.
    Recordings(Vec<Spool>, Vec<Device>),
    /// On the common time.
    Day(Box<StoredDay>),
}

impl Tape {
    pub(super) fn open(
        path: &Path,
        zone: Option<Tz>,
        listener: &mut dyn Listener,
    ) -> anyhow::Result<Self> {
        path.metadata()
            .map_err(|error| Usage::new(format!("{} cannot be read: {error}.", path.display())))?;
        if let Ok(day) = StoredDay::open(path) {
            return Ok(Self::Day(Box::new(day)));
        }
        let mut findings = Vec::new();
        let study = study_around(path, &mut findings);
        let found = instep_ingest::discover_with(path, study.mappings());
        findings.extend(found.findings);
        let zone = zone.or(study.timezone()).or_else(|| only_zone(&found.sources));
        let (options, folder) = (ReadOptions::default().with_timezone(zone), env::temp_dir());
        let unspooled = || format!("cannot keep the samples in {}", folder.display());
        let (file, mut spools) = (SpoolFile::create(&folder).with_context(unspooled)?, Vec::new());
        let mut seen = Vec::new();
        for source in &found.sources {
            let mut writer = SpoolWriter::new(&file);
            let outcome = instep_ingest::read(source, &options, &mut writer);
            findings.extend(outcome.findings);
            let spool = file.check().and_then(|()| writer.finish()).with_context(unspooled)?;
            let errors = spool.findings().iter().filter(|one| one.severity == Severity::Error);
            findings.extend(errors.map(|finding| finding.clone().in_source(source.id())));
            if let Some(info) = outcome.recording {
                let spans = spool.parts().iter().map(|part| part.span()).collect();
                seen.push(Seen::read(source, path, &info, spool.streams(), spans));
                spools.push(spool);
            }
        }
        let Roster { devices, of_recording, findings: guesses, .. } = Roster::of(&study, "", &seen);
        findings.extend(guesses);
        spools.iter_mut().zip(&of_recording).for_each(|(spool, own)| spool.rename_devices(own));
        if found.sources.is_empty() {
            let message = format!("{} holds no recording, and is no day file.", path.display());
            let fix = "See what `instep inspect` makes of it, or pipe a plain table in.";
            findings.push(Finding::error("no_recordings", message).with_fix(fix));
        }
        findings.into_iter().for_each(|finding| listener.problem(finding));
        spools.sort_by_key(|spool| spool.parts().first().map(|part| part.span().start));
        Ok(Self::Recordings(spools, devices))
    }

    pub(super) fn streams(&self) -> Vec<Stream> {
        match self {
            Self::Day(day) => day.streams().to_vec(),
            Self::Recordings(spools, devices) => {
                let stream = |info| stream(info, devices);
                let mut all: Vec<_> = spools.iter().flat_map(Spool::streams).map(stream).collect();
                all.sort_by_key(|one| (one.device.clone(), one.name.clone()));
                all.dedup();
                all
            }
        }
    }

    /// The recordings of one of its [`Self::streams`] come one after the other.
    pub(super) fn blocks<'a>(&'a self, wanted: &'a Stream) -> Blocks<'a> {
        match self {
            Self::Day(day) => match day.runs(&wanted.device, &wanted.name, Form::Native) {
                Ok(runs) => Box::new(runs.into_iter().map(|run| Ok(samples(&run)))),
                Err(error) => Box::new([Err(error.to_string())].into_iter()),
            },
            Self::Recordings(spools, devices) => Box::new(spools.iter().flat_map(move |spool| {
                let found =
                    spool.streams().iter().position(|info| stream(info, devices) == *wanted);
                let parts = move |at| (0..spool.parts().len()).map(move |part| (part, at));
                let blocks =
                    found.into_iter().flat_map(parts).flat_map(|(p, at)| spool.blocks(p, at));
                blocks.map(|block| block.map_err(|error| format!("Samples were lost: {error}.")))
            })),
        }
    }
}

fn stream(info: &StreamInfo, devices: &[Device]) -> Stream {
    let stream = Stream::new(&info.device, &info.name, &info.unit, &info.channels);
    devices.iter().filter(|device| device.name == info.device).fold(stream, Stream::worn_as)
}

fn samples(run: &Run) -> Samples {
    let times = (0..run.len()).map(|row| DeviceTime::from_seconds(run.time(row)));
    Samples::from_parts(run.channels(), times.collect(), run.values().to_vec())
}
