//! The stream of bits, from its header to its checksum.

/// The most bytes in a stored block, and what each such block adds to them at most.
const STORED_BYTES: usize = u16::MAX as usize;
const STORED_OVERHEAD: usize = 6;

/// Room for a coded block's tables, for the end of the stream, and for writing whole words.
const SLACK_BYTES: usize = 256;

/// Writes bits from the lowest up.
pub(crate) struct Bits<'a> {
    bytes: &'a mut [u8],
    pub(crate) place: Place,
}

/// How far the writing has come. Putting an earlier one back undoes what was written since.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    whole_bytes: usize,
    /// The bits after those bytes, of which there are under 8.
    pending: u64,
    pending_count: u32,
}

/// At most 56 bits.
#[derive(Clone, Copy, Default)]
pub(crate) struct Code {
    pub(crate) bits: u64,
    pub(crate) length: u32,
}

impl Code {
    #[inline(always)]
    pub(crate) const fn new(bits: usize, length: u32) -> Self {
        Self { bits: bits as u64, length }
    }

    #[inline(always)]
    pub(crate) fn then(self, next: Self) -> Self {
        Self { bits: self.bits | next.bits << self.length, length: self.length + next.length }
    }
}

impl<'a> Bits<'a> {
    /// A stream in `buffer`, for `input_bytes` that come in so many `pieces`.
    pub(crate) fn new(
        buffer: &'a mut Vec<u8>,
        input_bytes: usize,
        pieces: usize,
        header: [u8; 2],
    ) -> Self {
        // No code takes two bytes for one.
        let room = 2 * input_bytes + (pieces + 1) * SLACK_BYTES;
        buffer.resize(room.max(buffer.len()), 0);
        buffer[..header.len()].copy_from_slice(&header);
        let place = Place { whole_bytes: header.len(), pending: 0, pending_count: 0 };
        Self { bytes: buffer, place }
    }

    /// Lends a copy that the compiler can keep in registers.
    #[inline(always)]
    pub(crate) fn reborrow(&mut self) -> Bits<'_> {
        Bits { bytes: self.bytes, place: self.place }
    }

    #[inline(always)]
    pub(crate) fn put(&mut self, code: Code) {
        let Place { whole_bytes, pending, pending_count } = self.place;
        let (word, count) = (pending | code.bits << pending_count, pending_count + code.length);
        self.bytes[whole_bytes..whole_bytes + 8].copy_from_slice(&word.to_le_bytes());
        self.place = Place {
            whole_bytes: whole_bytes + count as usize / 8,
            pending: word >> (count & !7),
            pending_count: count % 8,
        };
    }

    /// Whether more was written since `start` than storing `input_bytes` would take.
    pub(crate) fn is_longer_than_stored(&self, start: Place, input_bytes: usize) -> bool {
        let stored = input_bytes + input_bytes.div_ceil(STORED_BYTES) * STORED_OVERHEAD;
        self.place.whole_bytes - start.whole_bytes > stored
    }

    /// Writes `bytes` as they are.
    pub(crate) fn store(&mut self, bytes: &[u8]) {
        bytes.chunks(STORED_BYTES).for_each(|bytes| self.stored_block(bytes, false));
    }

    /// Ends the stream.
    pub(crate) fn finish(mut self, checksum: u32) -> &'a [u8] {
        self.stored_block(&[], true);
        self.append(&checksum.to_be_bytes());
        &self.bytes[..self.place.whole_bytes]
    }

    fn stored_block(&mut self, bytes: &[u8], is_last: bool) {
        self.put(Code::new(is_last.into(), 3));
        self.put(Code::new(0, (8 - self.place.pending_count) % 8));
        self.put(Code::new(bytes.len(), 16).then(Code::new(bytes.len() ^ STORED_BYTES, 16)));
        self.append(bytes);
    }

    fn append(&mut self, bytes: &[u8]) {
        self.bytes[self.place.whole_bytes..][..bytes.len()].copy_from_slice(bytes);
        self.place.whole_bytes += bytes.len();
    }
}
