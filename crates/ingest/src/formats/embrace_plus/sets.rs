//! Which sets of converted files are one watch's, and which only repeat an Avro file.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use instep_model::{ClockKind, DeviceTime, Finding, Samples};

use super::converted::{Content, Set};
use crate::Source;
use crate::container::Member;
use crate::inventory::common_path;
use crate::read::{Failure, Reader, Reading};

/// The sensors of one Avro file start and end within seconds of each other.
const OVERLAP_S: f64 = 5.0;

/// The script rounds each time to 1 µs, and re-saving may round it to 1 ms.
pub(super) const SAME_TIME_S: f64 = 0.001;

/// Sets that follow each other in time.
#[derive(Debug)]
struct Converted {
    sets: Vec<Set>,
    end: DeviceTime,
}

/// Joins sets whose paths differ only in digits, unless they overlap in time, as two watches do.
pub(super) fn sources(sets: Vec<Set>) -> Vec<Source> {
    let mut alike: BTreeMap<String, Vec<Set>> = BTreeMap::new();
    for set in sets {
        let letters = set.words.concat().replace(|c: char| c.is_ascii_digit(), "");
        alike.entry(letters).or_default().push(set);
    }
    alike.into_values().flat_map(recordings_of).map(Converted::into_source).collect()
}

fn recordings_of(mut sets: Vec<Set>) -> Vec<Converted> {
    sets.sort_by_key(|set| set.start);
    let (mut recordings, is_alone) = (Vec::<Converted>::new(), sets.len() == 1);
    for set in sets {
        let signals = set.files.iter().filter(|file| file.is_signal() && file.start.is_some());
        let smallest = signals.min_by_key(|file| file.member.bytes).filter(|_| !is_alone);
        let end = smallest.and_then(|file| file.end()).unwrap_or(set.start);
        let closeness = |recording: &Converted| {
            let last = recording.sets.last()?;
            let follows = recording.end.seconds_since(set.start) <= OVERLAP_S
                && set.start.seconds_since(last.start) > OVERLAP_S;
            let other_words = last.words.iter().zip(&set.words).filter(|(a, b)| a != b).count();
            follows.then_some((other_words, Reverse(recording.end)))
        };
        let fitting = recordings.iter_mut().filter_map(|own| Some((closeness(own)?, own)));
        match fitting.min_by_key(|(closeness, _)| *closeness) {
            Some((_, recording)) => {
                recording.sets.push(set);
                recording.end = end;
            }
            None => recordings.push(Converted { sets: vec![set], end }),
        }
    }
    recordings
}

impl Converted {
    fn into_source(self) -> Source {
        let files = self.sets.iter().flat_map(|set| &set.files);
        let members: Vec<Member> = files.map(|file| file.member.clone()).collect();
        let path = common_path(&members.iter().collect::<Vec<_>>());
        Source::new(&path, "empatica_embrace_plus_csv", &members, self)
    }
}

impl Reader for Converted {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        reading.attribute("model", "EmbracePlus");
        let mut told = BTreeSet::new();
        self.sets.iter().for_each(|set| set.read(&mut told, reading));
        Ok(())
    }
}

/// For each stream, the first and the last time of each record that was read from Avro files.
#[derive(Default)]
pub(super) struct Coverage(BTreeMap<&'static str, BTreeMap<DeviceTime, DeviceTime>>);

impl Coverage {
    pub(super) fn add(&mut self, stream: &'static str, samples: &Samples) {
        if let (Some(first), Some(last)) = (samples.times().first(), samples.times().last()) {
            let span = (first.plus_seconds(-SAME_TIME_S), last.plus_seconds(SAME_TIME_S));
            self.0.entry(stream).or_default().insert(span.0, span.1);
        }
    }

    /// Says that the Avro files stand in for `sets`, and warns of a file that holds more than they.
    pub(super) fn check(&self, sets: &[Set], reading: &mut Reading) {
        if sets.is_empty() || reading.is_glimpse() {
            return;
        }
        let files = || sets.iter().flat_map(|set| &set.files);
        let message = format!(
            "CSV files that were converted from its Avro files were not used: {}, the first {}.",
            files().count(),
            sets[0].files[0].member.path
        );
        reading.report(Finding::note("duplicate_file", message));
        for file in files().filter(|file| file.start.is_some()) {
            let Content::Signal(quantity) = file.content else { continue };
            let spans = self.0.get(quantity.name);
            let is_covered = |time: &DeviceTime| {
                let before = spans.and_then(|spans| spans.range(..=time).next_back());
                before.is_some_and(|(_, end)| time <= end)
            };
            reading.file(&file.member, |reading, content| {
                let mut others = 0;
                file.table.read(content, reading, |_, rows| {
                    others += rows.streams[0].0.iter().filter(|time| !is_covered(time)).count();
                    Ok(())
                })?;
                let message = format!(
                    "It has {others} samples that the Avro files lack, which were not read."
                );
                let fix = "Add the missing Avro files, or keep only the CSV files in the study.";
                let finding = Finding::warning("copies_differ", message).with_fix(fix);
                if others > 0 { Err(finding.into()) } else { Ok(()) }
            });
        }
    }
}
