//! Which mapped tables one clock timed.

use std::collections::{BTreeMap, BTreeSet};

use instep_model::StreamInfo;

use super::language::RecordingPer;
use super::part::Part;
use super::read::Mapped;
use super::timing::Base;
use crate::Source;
use crate::inventory::common_path;
use crate::written::SECOND_NS;

/// The sensors of one device start within seconds of each other.
const TOGETHER_NS: u64 = 600 * SECOND_NS as u64;
/// The format of a mapping without a name.
const UNNAMED: &str = "mapping";

/// Tables in order of time.
struct Recording {
    parts: Vec<Part>,
    streams: BTreeMap<(String, String), (StreamInfo, BTreeSet<i64>)>,
    folders: BTreeSet<String>,
}

/// Groups tables into recordings. Those of one profile are only joined with each other.
pub(super) fn sources(mut parts: Vec<Part>, are_profiles: bool) -> Vec<Source> {
    parts.sort_by_key(|part| part.times.rough_start_ns());
    let mut recordings: Vec<Recording> = Vec::new();
    for part in parts {
        let alike = |other: &&mut Recording| {
            !are_profiles || other.parts[0].mapping.name == part.mapping.name
        };
        let fitting =
            recordings.iter_mut().filter(alike).filter_map(|r| Some((r.distance(&part)?, r)));
        match fitting.min_by_key(|(distance, _)| *distance) {
            Some((_, recording)) => recording.add(part),
            None => {
                let (parts, streams, folders) = Default::default();
                let mut recording = Recording { parts, streams, folders };
                recording.add(part);
                recordings.push(recording);
            }
        }
    }
    recordings.into_iter().map(Recording::into_source).collect()
}

impl Recording {
    /// How well the table would belong here, least best, if it may.
    fn distance(&self, part: &Part) -> Option<(bool, u64)> {
        let (first, start_ns) = (&self.parts[0], part.times.rough_start_ns());
        let infos = || part.layout.signals.iter().map(|signal| &signal.info);
        let has_device = infos().any(|info| self.streams.keys().any(|key| key.0 == info.device));
        let shared = || infos().filter_map(|info| Some((info, self.streams.get(&key(info))?)));
        // A stream that starts at the same moment again is a copy.
        let clashes = shared().any(|(info, known)| known.0 != *info || known.1.contains(&start_ns));
        let is_elsewhere = !self.folders.contains(part.member.folder());
        let apart_ns = start_ns.abs_diff(first.times.rough_start_ns());
        let has_own_start = |part: &Part| matches!(part.times.base, Base::Start(..));
        let (ours, theirs) = (first.mapping.recording_per, part.mapping.recording_per);
        let may_join = match [ours, theirs] {
            both if both.contains(&Some(RecordingPer::File)) => false,
            both if both.contains(&Some(RecordingPer::Folder)) => !is_elsewhere,
            both if both.contains(&Some(RecordingPer::Device)) => true,
            // Each start may have set the clock anew, so only the sensors of one session are joined.
            _ if has_own_start(first) || has_own_start(part) => {
                shared().next().is_none() && (!is_elsewhere || apart_ns < TOGETHER_NS)
            }
            _ => true,
        };
        let fits = has_device && !clashes && may_join && first.clock() == part.clock();
        fits.then_some((is_elsewhere, apart_ns))
    }

    fn add(&mut self, part: Part) {
        for info in part.layout.signals.iter().map(|signal| &signal.info) {
            let known =
                self.streams.entry(key(info)).or_insert_with(|| (info.clone(), BTreeSet::new()));
            known.1.insert(part.times.rough_start_ns());
        }
        self.folders.insert(part.member.folder().to_owned());
        self.parts.push(part);
    }

    fn into_source(self) -> Source {
        let tables: Vec<_> = self.parts.iter().map(|part| &part.member).collect();
        // Several devices may lie loose in one folder, whose path would not tell them apart.
        let path = Some(common_path(&tables)).filter(|path| !path.is_empty());
        let path = path.unwrap_or_else(|| tables[0].path.clone());
        let companions = self.parts.iter().filter_map(|part| part.companion.as_ref());
        let members: BTreeMap<_, _> =
            tables.into_iter().chain(companions).map(|m| (m.path.clone(), m.clone())).collect();
        let name = self.parts[0].mapping.name.clone().unwrap_or_else(|| UNNAMED.to_owned());
        let mut method = blake3::Hasher::new();
        for Part { mapping, times, .. } in &self.parts {
            method.update(format!("{mapping:?} {times:?}").as_bytes());
        }
        Source::new(&path, &name, members.values(), Mapped(self.parts))
            .read_by(method.finalize().to_hex().to_string())
    }
}

fn key(info: &StreamInfo) -> (String, String) {
    (info.device.clone(), info.name.clone())
}
