//! The objects of a JSON array, one at a time and in bounded memory.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Read};

use instep_model::Finding;
use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::formats::common::Damage;
use crate::limits::{LINE_BYTES, OverLimit};
use crate::text::{decode, narrow};

/// Small enough to stay in cache.
const BLOCK_BYTES: u64 = 256 << 10;

/// Each damaged place may cost the parsing of the longest record, so their number is limited.
const MOST_DAMAGED_PLACES: u64 = 1000;

/// A file that is being read.
pub(super) struct Records<'a> {
    content: Box<dyn Read + 'a>,
    /// The text that has been fetched, and how much of it has been used.
    text: String,
    position: usize,
    bytes_before: u64,
    /// Fetched bytes that may end inside a character.
    undecoded: Vec<u8>,
    has_ended: bool,
    /// Why it ended, which is told once the text before it is used up.
    error: Option<io::Error>,
    /// Whether an array or an object has been opened, and not yet closed.
    is_open: bool,
    damage: Damage,
}

/// One object: its keys, and its values as text.
pub(super) struct Record<'a> {
    fields: Vec<(Text<'a>, Text<'a>)>,
    /// The byte of the text at which it starts.
    pub(super) place: u64,
}

/// What to do with the records that follow one and name the same sensor.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Run {
    Read,
    /// Most of them may be passed over unparsed.
    Skip,
}

impl<'a> Records<'a> {
    pub(super) fn new(content: &'a mut dyn Read) -> io::Result<Self> {
        Ok(Self {
            content: narrow(content)?,
            text: String::new(),
            position: 0,
            bytes_before: 0,
            undecoded: Vec::new(),
            has_ended: false,
            error: None,
            is_open: false,
            damage: Damage::default(),
        })
    }

    /// Gives the next record to `take`. False at the end of the file.
    pub(super) fn with_next(&mut self, take: impl FnOnce(&Record) -> Run) -> io::Result<bool> {
        while self.find_opening_brace()? {
            let rest = &self.text[self.position..];
            let window = &rest[..rest.floor_char_boundary(LINE_BYTES)];
            let mut parser = serde_json::Deserializer::from_str(window).into_iter::<Record>();
            match parser.next() {
                Some(Ok(record)) => {
                    let (written, after) = rest.split_at(parser.byte_offset());
                    let record = Record { place: self.place(), ..record };
                    // Only among flat objects does the last brace before a key open its record.
                    let skipped = match take(&record) {
                        Run::Skip if !written[1..].contains('{') => run_bytes(after, &record),
                        _ => 0,
                    };
                    self.position += written.len() + skipped;
                    return Ok(true);
                }
                Some(Err(error)) if error.is_eof() && window.len() < rest.len() => {
                    let (place, limit_kb) = (self.place(), LINE_BYTES >> 10);
                    let what =
                        format!("The record at byte {place} is over the limit of {limit_kb} kB.");
                    return Err(OverLimit::damaged(what).into());
                }
                Some(Err(error)) if error.is_eof() => {
                    (self.position, self.is_open) = (self.text.len(), true);
                }
                _ => self.pass_over_damage()?,
            }
        }
        Ok(false)
    }

    /// The warnings for a file that has been read to its end.
    pub(super) fn findings(&self) -> impl Iterator<Item = Finding> {
        let cut_off = self.is_open.then(|| {
            let message = "The file ends before its list of records does. Sensors that come later \
                           in it are missing, and so may be the phone's platform.";
            Finding::warning("damaged_blocks", message).with_fix("Copy or export it again.")
        });
        let what = "Places that are not valid JSON were left out";
        self.damage.by_byte("damaged_blocks", what).into_iter().chain(cut_off)
    }

    fn place(&self) -> u64 {
        self.bytes_before + self.position as u64
    }

    /// Moves to the next record, if there is one, and fetches as much as the longest may have.
    fn find_opening_brace(&mut self) -> io::Result<bool> {
        loop {
            while !self.has_ended && self.text.len() - self.position <= LINE_BYTES {
                self.fetch();
            }
            match self.text.as_bytes().get(self.position) {
                None => return self.error.take().map_or(Ok(false), Err),
                Some(b'{') => return Ok(true),
                Some(&byte) if byte.is_ascii_whitespace() || b"[],\0\x1a".contains(&byte) => {
                    self.is_open = byte == b'[' || (self.is_open && byte != b']');
                    self.position += 1;
                }
                Some(_) => self.pass_over_damage()?,
            }
        }
    }

    fn pass_over_damage(&mut self) -> io::Result<()> {
        self.damage.add(1, self.place());
        if self.damage.count() > MOST_DAMAGED_PLACES {
            let what = format!(
                "By byte {} its JSON is damaged in more places than the limit of \
                 {MOST_DAMAGED_PLACES}.",
                self.place()
            );
            return Err(OverLimit::damaged(what).into());
        }
        let rest = &self.text.as_bytes()[self.position + 1..];
        self.position += 1 + memchr::memchr2(b'{', b']', rest).unwrap_or(rest.len());
        Ok(())
    }

    fn fetch(&mut self) {
        self.text.drain(..self.position);
        (self.bytes_before, self.position) = (self.place(), 0);
        let fetched = self.content.by_ref().take(BLOCK_BYTES).read_to_end(&mut self.undecoded);
        self.has_ended = !matches!(fetched, Ok(1..));
        self.error = fetched.err();
        let last_ascii = self.undecoded.iter().rposition(u8::is_ascii).filter(|_| !self.has_ended);
        let whole = last_ascii.map_or(self.undecoded.len(), |last| last + 1);
        self.text.push_str(&decode(&self.undecoded[..whole]));
        self.undecoded.drain(..whole);
    }
}

/// The bytes of `text` before the last record of the run that names the same sensor as `record`.
fn run_bytes(text: &str, record: &Record) -> usize {
    const KEY: &str = "\"sensor\"";
    let is_same = |at: &usize| {
        let value = text[at + KEY.len()..].trim_start_matches([':', ' ']).strip_prefix('"');
        value
            .and_then(|value| value.strip_prefix(record.get("sensor"))?.strip_prefix('"'))
            .is_some()
    };
    let last = memchr::memmem::find_iter(text.as_bytes(), KEY).take_while(is_same).last();
    last.and_then(|at| text[..at].rfind('{')).unwrap_or(0)
}

impl Record<'_> {
    /// The value under this key, in any letter case. It is empty if there is none.
    pub(super) fn get(&self, key: &str) -> &str {
        self.find(key).unwrap_or_default()
    }

    pub(super) fn find(&self, key: &str) -> Option<&str> {
        let field = self.fields.iter().find(|field| field.0.0.eq_ignore_ascii_case(key));
        field.map(|field| field.1.0.trim())
    }
}

impl<'de> Deserialize<'de> for Record<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(RecordVisitor)
    }
}

struct RecordVisitor;

impl<'de> Visitor<'de> for RecordVisitor {
    type Value = Record<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        // The record of a sensor with three axes has six fields.
        let mut fields = Vec::with_capacity(8);
        while let Some(field) = map.next_entry()? {
            fields.push(field);
        }
        Ok(Record { fields, place: 0 })
    }
}

/// Any value as text. The app writes numbers in quotes, and a script that saves the file again
/// may not.
struct Text<'a>(Cow<'a, str>);

impl<'de> Deserialize<'de> for Text<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TextVisitor).map(Self)
    }
}

struct TextVisitor;

impl<'de> Visitor<'de> for TextVisitor {
    type Value = Cow<'de, str>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("any value")
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(text.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(text.to_owned().into())
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Self::Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Self::Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Self::Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok("".into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
        IgnoredAny.visit_seq(items).map(|_| "[]".into())
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        IgnoredAny.visit_map(map).map(|_| "{}".into())
    }
}
