//! Axivity AX3 and AX6: a `.cwa` file has a header, and then blocks of 512 bytes.
//!
//! The layout is that of `Docs/ax3/cwa.h` in the Open Movement project.

mod block;
mod timeline;

use std::io::Read;

use instep_model::Finding;

use super::common::{Damage, Facts, Window, place_in};
use super::single_file;
use crate::Discovery;
use crate::inventory::{Candidate, Inventory};
use crate::read::{Failure, Reading};
use block::{BLOCK_BYTES, Block, shown_ns, u16_at, u32_at};
use timeline::Timeline;

/// `MD`, and the 1020 bytes that follow these four.
const HEADER_MAGIC: &[u8] = b"MD\xfc\x03";
const HEADER_BYTES: usize = 1024;

/// A block is known as a repeat if it follows its original within this many: 7 hours of an AX6.
const REMEMBERED_BLOCKS: usize = 1 << 16;

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    for candidate in inventory.unclaimed().filter(|candidate| is_cwa(candidate)) {
        found.sources.push(single_file::source(candidate, "axivity_cwa", read_file));
    }
}

/// Blocks can be read without their header.
fn is_cwa(candidate: &Candidate) -> bool {
    let head = candidate.head();
    let has_block = || memchr::memmem::find(head.first_bytes(), block::MAGIC).is_some();
    head.starts_with(HEADER_MAGIC) || (candidate.member.extension() == "cwa" && has_block())
}

fn read_file(reading: &mut Reading, content: &mut dyn Read) -> Result<(), Failure> {
    let mut window = Window::new(content);
    let header = Header::parse(window.ahead(HEADER_BYTES));
    if header.is_some() {
        window.advance(HEADER_BYTES);
    } else {
        let message = "Its header is damaged, so the device's serial number is not known.";
        reading.report(Finding::warning("bad_header", message).with_fix("Copy the file again."));
    }
    let header = header.unwrap_or_default();
    header.facts.state(reading);

    let (mut timeline, mut faults) = (Timeline::new(header.configured_ns), Faults::new());
    loop {
        let position = window.position();
        let bytes = window.ahead(BLOCK_BYTES);
        if bytes.is_empty() {
            break;
        }
        let length = match Block::parse(bytes, header.gyro_range_code) {
            Some(block) => {
                if faults.admits(&block, position) {
                    timeline.add(&block, reading)?;
                }
                BLOCK_BYTES
            }
            None => faults.pass_over(bytes, position),
        };
        window.advance(length);
    }
    faults.findings().for_each(|finding| reading.report(finding));
    timeline.finish(reading)?;
    Ok(window.finish()?)
}

#[derive(Default)]
struct Header {
    facts: Facts,
    /// What the clock showed when the recording was set up.
    configured_ns: Option<i64>,
    gyro_range_code: u8,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        const AX6: u8 = 0x64;
        const UNSET: u16 = 0xffff;
        (bytes.len() == HEADER_BYTES && bytes.starts_with(HEADER_MAGIC)).then_some(())?;
        let upper = Some(u16_at(bytes, 11)).filter(|upper| *upper != UNSET).unwrap_or(0);
        let id = u32::from(upper) << 16 | u32::from(u16_at(bytes, 5));
        let facts = Facts {
            serial: if id == 0 || id == u32::from(UNSET) { String::new() } else { id.to_string() },
            model: if bytes[4] == AX6 { "AX6" } else { "AX3" }.to_owned(),
            firmware: if bytes[41] == 0xff { String::new() } else { bytes[41].to_string() },
            location: location_in(&String::from_utf8_lossy(&bytes[64..512])),
        };
        let gyro_range_code = if bytes[35] == 0xff { 0 } else { bytes[35] & 0x0f };
        Some(Self { facts, configured_ns: shown_ns(u32_at(bytes, 37)), gyro_range_code })
    }
}

/// The annotation is written as a URL's query. Its other keys describe the study and the person.
fn location_in(annotation: &str) -> String {
    let value = annotation.split('&').find_map(|pair| pair.strip_prefix("_p="));
    // No place has an escaped letter in it, so an escape only parts two words.
    let mut parts = value.unwrap_or_default().split('%');
    let first = parts.next().into_iter();
    let words: Vec<&str> = first.chain(parts.filter_map(|part| part.get(2..))).collect();
    place_in(&words.join(" "))
}

/// Which blocks are no part of the recording, and which are lacking.
struct Faults {
    damaged_bytes: Damage,
    repeated: Damage,
    missing: Damage,
    foreign: Damage,
    session: u32,
    /// The sequence number of the last block, and the damaged bytes before it.
    last: Option<(u32, u64)>,
    seen: Vec<(u32, u32, u16)>,
}

impl Faults {
    fn new() -> Self {
        let [damaged_bytes, repeated, missing, foreign] = Default::default();
        let seen = vec![Default::default(); REMEMBERED_BLOCKS];
        Self { damaged_bytes, repeated, missing, foreign, session: 0, last: None, seen }
    }

    fn admits(&mut self, block: &Block, position: u64) -> bool {
        // Memory that was not wiped can hold blocks of an earlier session, and so of another person.
        if self.session == 0 {
            self.session = block.session;
        } else if block.session != 0 && block.session != self.session {
            self.foreign.add(1, position);
            return false;
        }
        let slot = &mut self.seen[block.sequence as usize % REMEMBERED_BLOCKS];
        if std::mem::replace(slot, block.identity()) == block.identity() {
            self.repeated.add(1, position);
            return false;
        }
        let damaged_bytes = self.damaged_bytes.count();
        if let Some((last, damaged_before)) = self.last.replace((block.sequence, damaged_bytes))
            && damaged_bytes == damaged_before
        {
            self.missing
                .add(block.sequence.saturating_sub(last).saturating_sub(1).into(), position);
        }
        true
    }

    /// How many of `bytes`, which are no block, come before the next that may be one.
    fn pass_over(&mut self, bytes: &[u8], position: u64) -> usize {
        let next = memchr::memchr(block::MAGIC[0], &bytes[1..]);
        let length = next.map_or(bytes.len(), |next| next + 1);
        // Memory that was never written holds nothing to lose.
        if !bytes[..length].iter().all(|byte| matches!(byte, 0 | 0xff)) {
            self.damaged_bytes.add(length as u64, position);
        }
        length
    }

    fn findings(&self) -> impl Iterator<Item = Finding> {
        [
            (
                &self.damaged_bytes,
                "damaged_blocks",
                "Bytes of damaged or cut-off blocks were left out",
            ),
            (&self.missing, "missing_blocks", "Blocks are missing, which leaves a gap"),
            (&self.repeated, "repeated_blocks", "Blocks that were there twice were read once"),
            (&self.foreign, "foreign_blocks", "Blocks of another session were left out"),
        ]
        .into_iter()
        .filter_map(|(damage, code, what)| damage.by_byte(code, what))
    }
}
