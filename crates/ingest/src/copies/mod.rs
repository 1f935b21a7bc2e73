//! The same recording twice: a zip beside its folder, or a copy, which may be cut off or re-saved.
//!
//! Names and bytes cannot show this, so samples do. [`join`] looks at the first few of each
//! recording, and makes one source of those that open alike, or whose `ending` is the same though
//! one opens later. `merge` then reads them as one.

mod ending;
mod merge;

use std::collections::BTreeMap;
use std::io;

use instep_model::{DeviceTime, SampleSink, Samples, StreamInfo};
use rayon::prelude::*;

use crate::Source;
use crate::read::{Purpose, glimpse};
use ending::Endings;
pub(crate) use merge::read;

/// A second or so of a motion signal. Two devices never share this much noise.
const OPENING_ROWS: usize = 64;

/// Re-saving may round times to whole milliseconds.
const SAME_TIME_S: f64 = 0.001;

/// Makes one source of each set of copies.
pub(crate) fn join(mut sources: Vec<Source>) -> Vec<Source> {
    // The largest copy leads, as the likeliest to be whole and to have all its digits.
    sources.sort_by_cached_key(|s| (u64::MAX - s.bytes(), s.id.len(), s.id.clone()));
    let opening = |source: &Source| {
        let has_peer = sources.iter().filter(|other| other.format() == source.format()).count() > 1;
        if has_peer { Opening::of(source) } else { Opening::default() }
    };
    let openings: Vec<Opening> = sources.par_iter().map(opening).collect();

    let mut groups: Vec<Vec<(Source, Opening)>> = Vec::new();
    for (source, opening) in sources.into_iter().zip(openings) {
        let is_copy = |(other, theirs): &(Source, Opening)| {
            other.format() == source.format()
                && (opening.is_like(theirs, other.bytes() == source.bytes())
                    || opening.is_part_of_one_with(theirs))
        };
        // A recording with no serial number must not link two that have different ones.
        let is_its_group = |group: &&mut Vec<(Source, Opening)>| {
            group.iter().any(is_copy)
                && !group.iter().any(|(_, theirs)| opening.is_of_other_device(theirs))
        };
        match groups.iter_mut().find(is_its_group) {
            Some(group) => group.push((source, opening)),
            None => groups.push(vec![(source, opening)]),
        }
    }
    for group in &mut groups {
        // Samples are handed on in order, so a copy that opens later must follow.
        if group.iter().any(|copy| group.iter().any(|other| copy.1.is_part_of_one_with(&other.1))) {
            group.sort_by_key(|(_, opening)| opening.streams.values().map(|s| s.times()[0]).min());
        }
    }
    let joined = groups.into_iter().map(|group| group.into_iter().map(|copy| copy.0).collect());
    joined.map(Source::of_copies).collect()
}

/// The first samples of a recording, and what it says of its device.
#[derive(Default)]
struct Opening {
    streams: BTreeMap<(String, String), Samples>,
    attributes: BTreeMap<String, String>,
    endings: Endings,
}

impl SampleSink for Opening {
    fn accept(&mut self, stream: &StreamInfo, samples: Samples) -> io::Result<()> {
        self.streams.entry((stream.device.clone(), stream.name.clone())).or_insert_with(|| {
            let mut first = Samples::with_capacity(samples.channels(), OPENING_ROWS);
            first.extend_from(&samples, 0..samples.len().min(OPENING_ROWS));
            first
        });
        Ok(())
    }
}

impl Opening {
    fn of(source: &Source) -> Self {
        let mut opening = Self { endings: Endings::of(&source.loose_files), ..Self::default() };
        opening.attributes = glimpse(source.reader.as_ref(), Purpose::FindCopies, &mut opening);
        opening
    }

    /// Whether the streams that both have open alike. Frozen values prove nothing, unless the
    /// sizes are equal too.
    fn is_like(&self, other: &Self, has_same_size: bool) -> bool {
        self.shared(other).all(|(own, theirs)| agree(own, theirs))
            && self
                .shared(other)
                .any(|(own, theirs)| has_same_size || (varies(own) && varies(theirs)))
    }

    /// Whether they end alike, and one opens later. If it has the same values there, it lacks no
    /// beginning, but was given another start.
    fn is_part_of_one_with(&self, other: &Self) -> bool {
        let is_cut = |(own, theirs): (&Samples, &Samples)| {
            let mut pairs = own.values().iter().zip(theirs.values());
            !is_same_time(own.times()[0], theirs.times()[0])
                && pairs.any(|(a, b)| (a - b).abs() > 0.0)
        };
        self.endings.share_one(&other.endings) && self.shared(other).any(is_cut)
    }

    fn is_of_other_device(&self, other: &Self) -> bool {
        self.attributes.iter().any(|(key, value)| {
            other.attributes.get(key).is_some_and(|theirs| !theirs.eq_ignore_ascii_case(value))
        })
    }

    fn shared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a Samples, &'a Samples)> {
        self.streams.iter().filter_map(|(name, own)| Some((own, other.streams.get(name)?)))
    }
}

fn agree(a: &Samples, b: &Samples) -> bool {
    // Values may have been rounded to three digits, or to two decimals.
    let is_near =
        |(a, b): (&f32, &f32)| a.is_nan() || b.is_nan() || (a - b).abs() <= 0.006 + 0.005 * a.abs();
    // The last row of the shorter one may be cut off inside a number.
    let whole_rows = (a.len().min(b.len()) - 1).max(1);
    a.channels() == b.channels()
        && a.rows().zip(b.rows()).take(whole_rows).all(|((time_a, row_a), (time_b, row_b))| {
            is_same_time(time_a, time_b) && row_a.iter().zip(row_b).all(is_near)
        })
}

fn is_same_time(a: DeviceTime, b: DeviceTime) -> bool {
    a.seconds_since(b).abs() <= SAME_TIME_S
}

fn varies(samples: &Samples) -> bool {
    let values = samples.values();
    values.iter().zip(&values[samples.channels()..]).any(|(a, b)| (a - b).abs() > 0.0)
}
