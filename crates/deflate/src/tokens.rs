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
    /// The tokens for all whole words of `WORD` bytes in `bytes`.
    #[inline(always)]
    pub(crate) fn find<const WORD: usize>(&mut self, bytes: &[u8]) -> &[Token] {
        let words = bytes.as_chunks::<WORD>().0;
        self.tokens.resize(words.len().max(self.tokens.len()), Token::default());
        self.latest.clear();
        self.latest.resize(1 << SLOT_BITS, 0);
        let (tokens, latest) = (&mut self.tokens[..], &mut self.latest[..1 << SLOT_BITS]);
        let (mut index, mut count) = (0, 0);
        while index < words.len() {
            let word = number(&words[index]);
            let slot = (word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize;
            let back = usize::from((index as u16).wrapping_sub(latest[slot]));
            latest[slot] = index as u16;
            let is_near = back.wrapping_sub(1) < WINDOW_BYTES / WORD;
            let is_match = is_near & (number(&words[index - back]) == word);
            let (here, there) = (&bytes[index * WORD..], &bytes[(index - back) * WORD..]);
            let is_long = match (here.first_chunk::<LONG_MATCH_BYTES>(), there.first_chunk()) {
                (Some(here), Some(there)) => is_near & (here == there),
                _ => false,
            };
            let mut length = 1;
            if is_long {
                length = common_bytes(here, there) / WORD;
            }
            let distance = back * WORD * usize::from(is_match);
            tokens[count] = Token { bytes: (length * WORD) as u16, distance: distance as u16 };
            (index, count) = (index + length, count + 1);
        }
        &tokens[..count]
    }
}

#[inline(always)]
fn number<const WORD: usize>(word: &[u8; WORD]) -> u64 {
    let mut bytes = [0; 8];
    bytes[..WORD].copy_from_slice(word);
    u64::from_le_bytes(bytes)
}

/// How many of their first bytes agree, up to the longest match. The last few may go uncounted.
#[inline(always)]
fn common_bytes(here: &[u8], there: &[u8]) -> usize {
    let pairs = here.as_chunks::<8>().0.iter().zip(there.as_chunks::<8>().0);
    let mut common = 0;
    for (here, there) in pairs.take(LONGEST_MATCH_BYTES / 8) {
        let differing = number(here) ^ number(there);
        if differing != 0 {
            return common + differing.trailing_zeros() as usize / 8;
        }
        common += 8;
    }
    common
}
