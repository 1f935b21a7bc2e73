//! Finds the words that repeat earlier ones.

/// How far back a match may lie, and how long it may be, in bytes. Deflate allows 258, which is no
/// whole number of words.
pub(crate) const WINDOW_BYTES: usize = 32_768;
pub(crate) const LONGEST_MATCH_BYTES: usize = 256;

const SLOT_BITS: u32 = 13;
/// The multiplier of Fibonacci hashing.
const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

/// Values are looked up this many at a time, with no branch between them.
const GROUP_VALUES: usize = 8;

/// Some bytes as they are, or a match. Both numbers are multiples of 4.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Token {
    pub(crate) bytes: u16,
    /// How many bytes back the match lies; 0 for bytes as they are.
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
    /// The tokens for values of 4 bytes, each of which may recur alone. They may leave the last
    /// 31 bytes out.
    #[inline(always)]
    pub(crate) fn of_values(&mut self, bytes: &[u8]) -> &[Token] {
        let values = bytes.as_chunks::<4>().0;
        let (tokens, latest) = self.cleared(values.len());
        let (mut index, mut count) = (0, 0);
        while let Some(group) = values[index..].first_chunk::<GROUP_VALUES>() {
            let own = &mut tokens[count..count + GROUP_VALUES];
            for (at, (value, token)) in (index..).zip(group.iter().zip(&mut *own)) {
                let slot = slot_of(u32::from_le_bytes(*value).into());
                let back = (at as u16).wrapping_sub(latest[slot]);
                latest[slot] = at as u16;
                let is_match = (values.get(at - usize::from(back)) == Some(value))
                    & (usize::from(back) <= WINDOW_BYTES / 4);
                *token = Token {
                    bytes: 4,
                    distance: std::hint::select_unpredictable(is_match, back << 2, 0),
                };
            }
            // The furthest of the first two is the likelier to span a whole row.
            let distance = own[0].distance.max(own[1].distance);
            let there = (4 * index).checked_sub(distance.into()).filter(|_| distance > 0);
            match there.filter(|&there| {
                bytes[there..].first_chunk::<32>() == bytes[4 * index..].first_chunk()
            }) {
                Some(there) => {
                    let length = common_bytes(&bytes[4 * index..], &bytes[there..]) / 4;
                    own[0] = Token { bytes: 4 * length as u16, distance };
                    (index, count) = (index + length, count + 1);
                }
                None => (index, count) = (index + GROUP_VALUES, count + GROUP_VALUES),
            }
        }
        &tokens[..count]
    }

    /// The tokens for one byte of each value, which is looked up `PHRASE` bytes at a time. They
    /// leave out what is less than that at the end.
    #[inline(always)]
    pub(crate) fn of_plane<const PHRASE: usize>(&mut self, bytes: &[u8]) -> &[Token] {
        let phrases = bytes.as_chunks::<PHRASE>().0;
        let (tokens, latest) = self.cleared(phrases.len());
        let (mut index, mut count) = (0, 0);
        while let Some(&phrase) = phrases.get(index) {
            let words = phrase.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word));
            let slot = slot_of(
                words.fold(0, |mixed, word| mixed.wrapping_mul(MIXER).rotate_left(32) ^ word),
            );
            let back = usize::from((index as u16).wrapping_sub(latest[slot]));
            latest[slot] = index as u16;
            let is_near = back.wrapping_sub(1) < WINDOW_BYTES / PHRASE;
            let (mut length, mut distance) = (1, 0);
            if is_near & (phrases[index - back] == phrase) {
                let there = phrases[index - back..].iter();
                let pairs = phrases[index..].iter().zip(there).take(LONGEST_MATCH_BYTES / PHRASE);
                length += pairs.skip(1).take_while(|(here, there)| here == there).count();
                distance = (back * PHRASE) as u16;
            }
            tokens[count] = Token { bytes: (length * PHRASE) as u16, distance };
            (index, count) = (index + length, count + 1);
        }
        &tokens[..count]
    }

    /// Room for `count` tokens, and a table that has seen nothing.
    #[inline(always)]
    fn cleared(&mut self, count: usize) -> (&mut [Token], &mut [u16]) {
        self.tokens.resize(count.max(self.tokens.len()), Token::default());
        self.latest.clear();
        self.latest.resize(1 << SLOT_BITS, 0);
        (&mut self.tokens, &mut self.latest[..1 << SLOT_BITS])
    }
}

#[inline(always)]
fn slot_of(word: u64) -> usize {
    (word.wrapping_mul(MIXER) >> (64 - SLOT_BITS)) as usize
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
