//! The parameter section: a chain of groups and of typed arrays that belong to them.

use std::collections::BTreeMap;

use crate::C3dError;
use crate::bytes::{BLOCK, Bytes};

/// The codes for an array's type. But for text, each is the size of an element.
pub(crate) const TEXT: i8 = -1;
pub(crate) const WORD: i8 = 2;
pub(crate) const FLOAT: i8 = 4;

/// The section has 255 blocks at most.
const MOST_BYTES: usize = 255 * BLOCK;

pub(crate) struct Parameters<'a> {
    bytes: Bytes<'a>,
    groups: BTreeMap<String, u8>,
    /// Where the type of each is, by its group's number and its name.
    places: BTreeMap<(u8, String), usize>,
}

struct Array<'a> {
    kind: i8,
    dimensions: &'a [u8],
    at: usize,
}

impl<'a> Parameters<'a> {
    pub(crate) fn read(bytes: Bytes<'a>, first: usize) -> Result<Self, C3dError> {
        let (mut groups, mut places, mut at) = (BTreeMap::new(), BTreeMap::new(), first);
        while at < first + MOST_BYTES {
            // The length is below zero for a parameter that is locked, and the number for a group.
            let length = usize::from((bytes.byte(at)? as i8).unsigned_abs());
            if length == 0 {
                break;
            }
            let number = bytes.byte(at + 1)? as i8;
            let name = text(bytes.slice(at + 2, length)?).to_uppercase();
            let link = at + 2 + length;
            match number {
                ..0 => _ = groups.insert(name, number.unsigned_abs()),
                _ => _ = places.insert((number.unsigned_abs(), name), link + 2),
            }
            match bytes.word(link)? {
                0 => break,
                step => at = link + usize::from(step),
            }
        }
        Ok(Self { bytes, groups, places })
    }

    /// A text, or a list of them; none if there is no such parameter.
    pub(crate) fn texts(&self, group: &str, name: &str) -> Vec<String> {
        let read = |array: Array<'_>| {
            let size = |index| array.dimensions.get(index).map_or(1, |&size| usize::from(size));
            let all = self.bytes.slice(array.at, size(0) * size(1)).ok()?;
            Some(all.chunks(size(0).max(1)).map(text).collect())
        };
        self.array(group, name, TEXT).and_then(read).unwrap_or_default()
    }

    pub(crate) fn float(&self, group: &str, name: &str) -> Option<f32> {
        self.bytes.float(self.array(group, name, FLOAT)?.at).ok()
    }

    /// A count that is stored as two words, the lower first.
    pub(crate) fn long(&self, group: &str, name: &str) -> Option<usize> {
        let array = self.array(group, name, WORD).filter(|array| array.dimensions == [2])?;
        let word = |at| self.bytes.word(at).ok().map(usize::from);
        Some(word(array.at)? + (word(array.at + 2)? << 16))
    }

    fn array(&self, group: &str, name: &str, kind: i8) -> Option<Array<'a>> {
        let at = *self.places.get(&(*self.groups.get(group)?, name.to_owned()))?;
        let dimensions = self.bytes.slice(at + 2, self.bytes.byte(at + 1).ok()?.into()).ok()?;
        let array = Array {
            kind: self.bytes.byte(at).ok()? as i8,
            dimensions,
            at: at + 2 + dimensions.len(),
        };
        (array.kind == kind).then_some(array)
    }
}

/// Newer files are in UTF-8, and older ones in Latin-1.
fn text(bytes: &[u8]) -> String {
    let latin = |_| bytes.iter().map(|&byte| char::from(byte)).collect();
    let text: String = str::from_utf8(bytes).map_or_else(latin, str::to_owned);
    text.trim_matches([' ', '\0']).to_owned()
}
