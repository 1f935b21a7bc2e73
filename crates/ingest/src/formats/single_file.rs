//! Formats in which each file is a whole recording, timed by the device's own clock.

use std::io::Read;

use instep_model::ClockKind;

use crate::Source;
use crate::container::Member;
use crate::inventory::Candidate;
use crate::read::{Failure, Reader, Reading};

type ReadFile = fn(&mut Reading, &mut dyn Read) -> Result<(), Failure>;

/// Claims `candidate` as a recording of `format`, which `read_file` reads.
pub(super) fn source(candidate: &Candidate, format: &str, read_file: ReadFile) -> Source {
    let member = candidate.claim();
    Source::new(&member.path, format, [&member], SingleFile { member: member.clone(), read_file })
}

#[derive(Debug)]
struct SingleFile {
    member: Member,
    read_file: ReadFile,
}

impl Reader for SingleFile {
    fn clock(&self) -> ClockKind {
        ClockKind::FreeRunning
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        reading.file(&self.member, self.read_file);
        Ok(())
    }
}
