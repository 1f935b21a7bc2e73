//! Reads each of a patient's recordings once, into a spool on disk.

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::Instant;

use chrono_tz::Tz;
use instep_ingest::{ReadOptions, Source};
use instep_model::{Finding, RecordingInfo};
use instep_restructure::{Spool, SpoolFile, SpoolWriter};
use rayon::prelude::*;

use super::failure::{Failure, guarded};
use super::{Context, Step};

/// A recording that was read.
#[derive(Debug)]
pub(super) struct Recording {
    pub(super) info: RecordingInfo,
    pub(super) spool: Spool,
    /// What was noticed on reading it.
    pub(super) findings: Vec<Finding>,
}

/// The recordings that could be read, in the order of `sources`, and why the others could not.
pub(super) fn read_all(
    context: &Context<'_>,
    sources: &[Source],
    zone: Tz,
) -> Result<(Vec<Recording>, Vec<Finding>), Failure> {
    context.observer.step_started(Step::Reading, sources.iter().map(Source::bytes).sum());
    let file = SpoolFile::create(&context.results.work_folder())?;
    let observer = Arc::clone(context.observer);
    let options = ReadOptions::default()
        .with_timezone(zone)
        .with_progress(move |bytes| observer.advanced(bytes));

    // The largest go first, so that the small ones fill the threads that fall idle at the end.
    let mut queue: Vec<(usize, &Source)> = sources.iter().enumerate().collect();
    queue.sort_by_key(|(_, source)| Reverse(source.bytes()));
    let span = tracing::Span::current();
    let read = |(index, source)| (index, span.in_scope(|| read_one(source, &options, &file)));
    let mut outcomes: Vec<_> = queue.into_iter().par_bridge().map(read).collect();
    outcomes.sort_by_key(|(index, _)| *index);

    let (mut recordings, mut unread) = (Vec::new(), Vec::new());
    for (_, outcome) in outcomes {
        match outcome {
            Ok(recording) => recordings.push(recording),
            Err(findings) => unread.extend(findings),
        }
    }
    Ok((recordings, unread))
}

fn read_one(
    source: &Source,
    options: &ReadOptions,
    file: &SpoolFile,
) -> Result<Recording, Vec<Finding>> {
    let started = Instant::now();
    let read = guarded(|| {
        let mut writer = SpoolWriter::new(file);
        let outcome = instep_ingest::read(source, options, &mut writer);
        Ok((outcome, writer.finish()?))
    });
    tracing::debug!(
        "read {:?} ({}, {:.1} MB) in {:.2} s",
        source.id(),
        source.format(),
        source.bytes() as f64 / 1e6,
        started.elapsed().as_secs_f64()
    );
    let (outcome, spool) = read.map_err(|failure| {
        vec![failure.finding("unreadable", "It was not read").in_source(source.id())]
    })?;
    let mut findings = outcome.findings;
    let Some(info) = outcome.recording else { return Err(findings) };
    findings.extend(spool.findings().iter().map(|finding| finding.clone().in_source(&info.id)));
    Ok(Recording { info, spool, findings })
}
