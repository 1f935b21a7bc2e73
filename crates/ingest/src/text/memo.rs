//! Remembering the values of short cells.
//!
//! Two thirds of an insole's cells are pressures in steps of 0.25, and an E4 has 256 accelerations.
//! Looking such a cell up costs a fraction of parsing it.

const SLOT_BITS: u32 = 11;
/// Longer cells have too many values to be met again soon.
const LONGEST_CELL: usize = 5;

/// One stream's scaled values, by the bytes of their cells.
pub(super) struct Memo(Box<[(u64, f32); 1 << SLOT_BITS]>);

/// A cell's bytes and length in one word, which is never 0.
#[derive(Clone, Copy)]
pub(super) struct Key(u64);

impl Key {
    /// The key of `text[..length]`, if that is short.
    #[inline(always)]
    pub(super) fn of(text: &[u8], length: usize) -> Option<Self> {
        let word = u64::from_le_bytes(*text.first_chunk()?);
        (1..=LONGEST_CELL)
            .contains(&length)
            .then(|| Self(word << (64 - 8 * length) | length as u64))
    }

    /// Fibonacci hashing, after moving the cell's bytes to where they affect every bit.
    #[inline(always)]
    fn slot(self) -> usize {
        ((self.0 >> 24).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize
    }
}

impl Memo {
    pub(super) fn new() -> Self {
        Self(Box::new([(0, 0.0); 1 << SLOT_BITS]))
    }

    #[inline(always)]
    pub(super) fn get(&self, key: Key) -> Option<f32> {
        let (stored, value) = self.0[key.slot()];
        (stored == key.0).then_some(value)
    }

    #[inline(always)]
    pub(super) fn set(&mut self, key: Key, value: f32) {
        self.0[key.slot()] = (key.0, value);
    }
}
