//! Finds the words that repeat earlier ones.

/// How far back a match may lie, and how long it may be, in bytes. Deflate allows 258, which is no
/// whole number of words.
const WINDOW_BYTES: usize = 32_768;
pub(crate) const LONGEST_MATCH_BYTES: usize = 256;

/// A match is only followed if this many bytes agree. Shorter ones would cost a missed branch each.
const LONG_MATCH_BYTES: usize = 16;

const SLOT_BITS: u32 = 13;

/// One word as it is, or a match.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Token {
    pub(crate) bytes: u16,
    /// How many bytes back the match lies; 0 for a word as it is.
    pub(crate) distance: u16,
}

/// The memory that the search needs.
#[derive(Debug, Default)]
pub(crate) struct Tokens {
    tokens: Vec<Token>,
    /// For each hash, the latest word that had it, counted modulo 2^16.
    latest: Vec<u16>,
}

impl Tokens {
    /// The tokens for `bytes`, in words of `WORD` bytes. They may leave the last 15 bytes out.
    #[inline(always)]
    pub(crate) fn find<const WORD: usize>(&mut self, bytes: &[u8]) -> &[Token] {
        self.tokens.resize((bytes.len() / WORD).max(self.tokens.len()), Token::default());
        self.latest.clear();
        self.latest.resize(1 << SLOT_BITS, 0);
        let (tokens, latest) = (&mut self.tokens[..], &mut self.latest[..1 << SLOT_BITS]);
        let (mut index, mut count) = (0, 0);
        let head = |at: usize| bytes.get(at..at + LONG_MATCH_BYTES).and_then(<[u8]>::first_chunk);
        while let Some(here) = head(index * WORD) {
            let here = u128::from_le_bytes(*here);
            let word = here as u64 & u64::MAX >> (64 - 8 * WORD);
            let slot = (word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize;
            let back = usize::from((index as u16).wrapping_sub(latest[slot])) * WORD;
            latest[slot] = index as u16;
            let Some(there) = head(index * WORD - back) else { break };
            let differing = here ^ u128::from_le_bytes(*there);
            let is_near = back.wrapping_sub(1) < WINDOW_BYTES;
            let is_match = is_near & ((differing as u64) << (64 - 8 * WORD) == 0);
            let mut length = 1;
            if differing == 0 && is_near {
                length = common_bytes(&bytes[index * WORD..], &bytes[index * WORD - back..]) / WORD;
            }
            let distance = if is_match { back as u16 } else { 0 };
            tokens[count] = Token { bytes: (length * WORD) as u16, distance };
            (index, count) = (index + length, count + 1);
        }
        &tokens[..count]
    }
}

/// How many of their first bytes agree, up to the longest match. The last few may go uncounted.
#[inline(always)]
fn common_bytes(here: &[u8], there: &[u8]) -> usize {
    let pairs = here.as_chunks::<8>().0.iter().zip(there.as_chunks::<8>().0);
    let mut common = 0;
    for (here, there) in pairs.take(LONGEST_MATCH_BYTES / 8) {
        let differing = u64::from_le_bytes(*here) ^ u64::from_le_bytes(*there);
        if differing != 0 {
            return common + differing.trailing_zeros() as usize / 8;
        }
        common += 8;
    }
    common
}
