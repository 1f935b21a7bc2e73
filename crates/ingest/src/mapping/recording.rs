//! Which mapped tables one clock timed.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use instep_model::StreamInfo;

use super::extent::Extent;
use super::language::RecordingPer;
use super::part::Part;
use super::place::Place;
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
#[derive(Default)]
struct Recording<'a> {
    tables: Vec<&'a Placed<'a>>,
    streams: BTreeMap<(String, String), Stream<'a>>,
    folders: BTreeSet<&'a str>,
    place: Place,
}

struct Stream<'a> {
    info: &'a StreamInfo,
    starts_ns: BTreeSet<i64>,
    /// The table that gave it last.
    latest: &'a Placed<'a>,
}

/// A table, and where and when it was recorded.
struct Placed<'a> {
    /// Its place in the order of time.
    index: usize,
    part: &'a Part,
    place: Place,
    words: BTreeSet<&'a str>,
    /// It takes a look at the table's end, so it is only found where it is needed.
    extent: OnceCell<Option<Extent>>,
}

/// Groups tables into recordings. Those of one profile are only joined with each other.
pub(super) fn sources(mut parts: Vec<Part>, are_profiles: bool) -> Vec<Source> {
    parts.sort_by_key(|part| part.times.rough_start_ns());
    let groups = group(&parts, are_profiles);
    let mut parts: Vec<Option<Part>> = parts.into_iter().map(Some).collect();
    let mut take =
        |group: Vec<usize>| group.into_iter().filter_map(|at| parts[at].take()).collect();
    groups.into_iter().map(|group| source_of(take(group))).collect()
}

/// For each recording, the places of its tables among `parts`.
fn group(parts: &[Part], are_profiles: bool) -> Vec<Vec<usize>> {
    let tables: Vec<Placed> = parts.iter().enumerate().map(Placed::new).collect();
    let mut recordings: Vec<Recording> = Vec::new();
    for table in &tables {
        let alike = |other: &&mut Recording| {
            !are_profiles || other.tables[0].part.mapping.name == table.part.mapping.name
        };
        let mut fitting: Vec<_> = recordings
            .iter_mut()
            .filter(alike)
            .filter_map(|recording| Some((recording.distance(table)?, recording)))
            .collect();
        fitting.sort_by_key(|(distance, _)| *distance);
        // A profile's files come from one app, which keeps each phone's in a folder of its own.
        let is_free = |recording: &Recording| {
            let is_beside = recording.folders.contains(table.part.member.folder());
            (are_profiles && is_beside) || !recording.is_busy_during(table)
        };
        match fitting.into_iter().find(|(_, recording)| is_free(recording)) {
            Some((_, recording)) => recording.add(table),
            None => {
                let mut recording = Recording::default();
                recording.add(table);
                recordings.push(recording);
            }
        }
    }
    recordings.iter().map(|r| r.tables.iter().map(|table| table.index).collect()).collect()
}

impl<'a> Placed<'a> {
    fn new((index, part): (usize, &'a Part)) -> Self {
        let path = &part.member.path;
        let words = path.split(|letter: char| !letter.is_alphanumeric()).collect();
        Self { index, part, place: Place::in_path(path).0, words, extent: OnceCell::new() }
    }

    fn extent(&self) -> Option<&Extent> {
        self.extent.get_or_init(|| Extent::of(self.part)).as_ref()
    }

    fn infos(&self) -> impl Iterator<Item = &'a StreamInfo> {
        self.part.layout.signals.iter().map(|signal| &signal.info)
    }
}

impl<'a> Recording<'a> {
    /// How well the table would belong here, least best, if it may.
    fn distance(&self, table: &Placed) -> Option<(bool, Reverse<usize>, u64)> {
        let (first, part) = (self.tables[0].part, table.part);
        let start_ns = part.times.rough_start_ns();
        let has_device =
            table.infos().any(|info| self.streams.keys().any(|key| key.0 == info.device));
        let shared =
            || table.infos().filter_map(|info| Some((info, self.streams.get(&key(info))?)));
        // A stream that starts at the same moment again is a copy, or is another unit's.
        let clashes =
            shared().any(|(info, known)| known.info != info || known.starts_ns.contains(&start_ns));
        let is_elsewhere = !self.folders.contains(part.member.folder());
        let apart_ns = start_ns.abs_diff(first.times.rough_start_ns());
        let is_session = [first, part].iter().any(|p| matches!(p.times.base, Base::Start(..)));
        let (ours, theirs) = (first.mapping.recording_per, part.mapping.recording_per);
        let may_join = match [ours, theirs] {
            both if both.contains(&Some(RecordingPer::File)) => false,
            both if both.contains(&Some(RecordingPer::Folder)) => !is_elsewhere,
            both if both.contains(&Some(RecordingPer::Device)) => true,
            // Each start may have set the clock anew, so only the sensors of one session are joined.
            _ if is_session => {
                shared().next().is_none() && (!is_elsewhere || apart_ns < TOGETHER_NS)
            }
            _ => true,
        };
        let fits = has_device
            && !clashes
            && may_join
            && !self.place.differs_from(table.place)
            && first.clock() == part.clock();
        // Of two units in one folder, `imu2_11.csv` goes on from `imu2_10.csv`.
        let last = self.tables.last().filter(|_| fits && !is_session);
        let alike_words = last.map_or(0, |last| last.words.intersection(&table.words).count());
        fits.then_some((is_elsewhere, Reverse(alike_words), apart_ns))
    }

    /// Whether it already has one of the table's streams for the same time, so that the table is
    /// another unit's.
    fn is_busy_during(&self, table: &Placed) -> bool {
        let known = table.infos().filter_map(|info| self.streams.get(&key(info)));
        let earlier: BTreeMap<_, _> =
            known.map(|known| (known.latest.index, known.latest)).collect();
        earlier.into_values().any(|earlier| {
            let later_extent = || table.extent();
            earlier.extent().is_some_and(|extent| {
                extent.is_at_once_with(earlier.part, table.part, later_extent)
            })
        })
    }

    fn add(&mut self, table: &'a Placed<'a>) {
        for info in table.infos() {
            let new = || Stream { info, starts_ns: BTreeSet::new(), latest: table };
            let known = self.streams.entry(key(info)).or_insert_with(new);
            known.starts_ns.insert(table.part.times.rough_start_ns());
            known.latest = table;
        }
        self.folders.insert(table.part.member.folder());
        self.place = self.place.or(table.place);
        self.tables.push(table);
    }
}

fn source_of(parts: Vec<Part>) -> Source {
    let tables: Vec<_> = parts.iter().map(|part| &part.member).collect();
    // Several devices may lie loose in one folder, whose path would not tell them apart.
    let path = Some(common_path(&tables)).filter(|path| !path.is_empty());
    let path = path.unwrap_or_else(|| tables[0].path.clone());
    let companions = parts.iter().filter_map(|part| part.companion.as_ref());
    let members: BTreeMap<_, _> =
        tables.into_iter().chain(companions).map(|m| (m.path.clone(), m.clone())).collect();
    let name = parts[0].mapping.name.clone().unwrap_or_else(|| UNNAMED.to_owned());
    let mut method = blake3::Hasher::new();
    for Part { mapping, times, .. } in &parts {
        method.update(format!("{mapping:?} {times:?}").as_bytes());
    }
    Source::new(&path, &name, members.values(), Mapped(parts))
        .read_by(method.finalize().to_hex().to_string())
}

fn key(info: &StreamInfo) -> (String, String) {
    (info.device.clone(), info.name.clone())
}
