//! Reading a recording that has been found, however many copies of it there are.

use instep_model::SampleSink;

use crate::{Outcome, ReadOptions, Source, copies};

/// Reads one recording, handing its samples to `sink` block by block.
///
/// A file that cannot be read becomes an error finding, and the other files are still read.
/// So are the rows of a damaged file that come before the damage.
pub fn read(source: &Source, options: &ReadOptions, sink: &mut dyn SampleSink) -> Outcome {
    if !source.copies.is_empty() {
        return copies::read(source, options, sink);
    }
    source.read_own_files(options, sink)
}
