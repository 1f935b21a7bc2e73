//! The text and numbers in Python's pickles, in which pandas keeps names and columns of text.
//!
//! A pickle is a program. This only scans it for its constants, in order, and runs nothing.

use std::cell::OnceCell;
use std::io;
use std::ops::Range;

use instep_ingest::Column;

use super::array::Array;
use super::element::Elements;
use super::limits::TEXT_BYTES;
use super::{cell, refusal};

/// The most cells in a pickled block, which is held whole. A week of both insoles has 70 million rows.
const MOST_OBJECTS: usize = 128_000_000;

/// The most tokens that are read of a small pickle. The facts about a column take about ten.
const MOST_WORDS: usize = 100_000;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Token {
    /// Text, or a number as text.
    Value(String),
    /// `None`, NaN, or a named constant such as `pandas.NA`.
    Missing,
    Boolean(bool),
    List,
    Dictionary,
    /// A call, which makes an object that we cannot know.
    Call,
}

/// The tokens of a small pickle, as far as it can be read.
pub(crate) fn words(pickle: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    scan(pickle.as_bytes(), |start| {
        if tokens.len() < MOST_WORDS {
            tokens.extend(token_at(pickle.as_bytes(), start));
        }
    });
    tokens
}

/// The text and numbers of a small pickle.
pub(crate) fn labels(pickle: &str) -> Vec<String> {
    let value = |token| if let Token::Value(value) = token { Some(value) } else { None };
    words(pickle).into_iter().filter_map(value).collect()
}

/// Looks up `[outer][inner]` in a dictionary of dictionaries. What is there may not be text.
pub(crate) fn entry<'a>(tokens: &'a [Token], outer: &str, inner: &str) -> Option<Option<&'a str>> {
    let is = |token: &Token, key: &str| matches!(token, Token::Value(value) if value == key);
    let start = tokens.windows(2).position(|w| is(&w[0], outer) && w[1] == Token::Dictionary)?;
    let rest = &tokens[start + 2..];
    // A key just before a dictionary is the next outer one.
    let mut own = rest.windows(2).take_while(|pair| pair[1] != Token::Dictionary);
    let value = own.find(|pair| is(&pair[0], inner))?;
    Some(if let Token::Value(value) = &value[1] { Some(value) } else { None })
}

/// A NumPy array of Python objects, which is how the fixed format stores text.
pub(crate) struct Objects {
    array: Array,
    rows: usize,
    lanes: usize,
    /// It is only read if one of its columns is asked for.
    loaded: OnceCell<Loaded>,
}

struct Loaded {
    pickle: Elements,
    /// Where in the pickle each cell's value is. NumPy lists them by rows, however they lay in memory.
    starts: Vec<u32>,
}

impl Objects {
    pub(crate) fn new(array: Array, rows: usize, lanes: usize) -> Self {
        Self { array, rows, lanes, loaded: OnceCell::new() }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn column(&self, lane: usize, rows: Range<usize>) -> io::Result<Column> {
        let loaded = match self.loaded.get() {
            Some(loaded) => loaded,
            None => self.load().map(|loaded| self.loaded.get_or_init(|| loaded))?,
        };
        let pickle = bytes_of(&loaded.pickle);
        let text =
            |row: usize| match token_at(pickle, loaded.starts[row * self.lanes + lane] as usize) {
                Some(Token::Value(text)) => text,
                Some(Token::Boolean(value)) => u8::from(value).to_string(),
                _ => String::new(),
            };
        Ok(Column::Text(rows.map(text).collect()))
    }

    fn load(&self) -> io::Result<Loaded> {
        let cells = self.rows.saturating_mul(self.lanes);
        let stop = |cause: &str| {
            refusal(format!("its columns of text {cause}. Save it again with format=\"table\""))
        };
        if cells > MOST_OBJECTS {
            return Err(stop(&format!("have {cells} cells, and the limit is {MOST_OBJECTS}")));
        }
        let elements = self.array.whole()?;
        let pickle = bytes_of(&elements);
        // The state of an array ends with its only list, which is of its cells.
        let (mut starts, mut in_list, mut is_plain) = (Vec::new(), false, true);
        let mut newest_constant = 0;
        let is_whole = scan(pickle, |start| match (in_list, pickle[start]) {
            (false, op) => in_list = matches!(op, b']' | b'l'),
            (true, b'R' | b']' | b'l' | b'}' | b'd' | 0x81) => is_plain = false,
            // A constant follows its module and name, except when it is recalled. Only `NA` is a cell.
            (true, STACK_GLOBAL) if start > newest_constant => {
                let name = starts.pop().and_then(|name| token_at(pickle, name as usize));
                is_plain &= name == Some(Token::Value("NA".into())) && starts.pop().is_some();
                starts.push(start as u32);
                newest_constant = start;
            }
            (true, _) if starts.len() > cells + 1 => is_plain = false,
            (true, _) => starts.push(start as u32),
        });
        if !is_whole || !is_plain || starts.len() != cells || u32::try_from(pickle.len()).is_err() {
            return Err(stop("hold Python objects that are neither text nor numbers"));
        }
        Ok(Loaded { pickle: elements, starts })
    }
}

fn bytes_of(elements: &Elements) -> &[u8] {
    elements.values(0, 0..elements.len()).next().unwrap_or_default()
}

const STACK_GLOBAL: u8 = 0x93;

/// Calls `found` with the start of each instruction that gives a token. For one that recalls an
/// earlier value, that is the earlier one's start. Says whether the pickle was read to its end.
fn scan(pickle: &[u8], mut found: impl FnMut(usize)) -> bool {
    // What is remembered but is no token, such as a tuple, has no start.
    const NO_TOKEN: u32 = u32::MAX;
    let (mut memo, mut last, mut start) = (Vec::new(), NO_TOKEN, 0);
    while let Some((op, argument, end)) = instruction(pickle, start) {
        let index = || match op {
            b'p' | b'g' => str::from_utf8(argument).ok()?.parse::<usize>().ok(),
            _ => Some(little_endian(argument) as usize),
        };
        match op {
            b'.' => return true,
            // Python numbers what it remembers in order, from 0 or 1.
            0x94 => memo.push(last),
            b'p' | b'q' | b'r' => match index() {
                Some(index) if index <= memo.len() + 1 => {
                    memo.resize(memo.len().max(index + 1), NO_TOKEN);
                    memo[index] = last;
                }
                _ => return false,
            },
            b'g' | b'h' | b'j' => {
                let Some(&earlier) = index().and_then(|index| memo.get(index)) else {
                    return false;
                };
                last = earlier;
                (earlier != NO_TOKEN).then(|| found(earlier as usize));
            }
            // A frame can start between a value and its being remembered.
            0x95 => {}
            0x80 | b'(' | b')' | b't' | 0x85..=0x87 | b'a' | b'e' | b's' | b'u' | b'b' => {
                last = NO_TOKEN
            }
            _ => {
                last = start as u32;
                found(start);
            }
        }
        start = end;
    }
    false
}

/// The instruction at `start`, its argument, and its end; none if we do not know it, or it is cut off.
fn instruction(pickle: &[u8], start: usize) -> Option<(u8, &[u8], usize)> {
    let (&op, rest) = pickle.get(start..)?.split_first()?;
    let line_end = |from: usize| Some(from + rest.get(from..)?.iter().position(|&b| b == b'\n')?);
    let counted = |bytes: usize| {
        let length = usize::try_from(little_endian(rest.get(..bytes)?)).ok()?;
        Some((bytes..bytes.checked_add(length)?, 0))
    };
    let (argument, newline) = match op {
        b'('
        | b')'
        | b'.'
        | b'N'
        | b'R'
        | b']'
        | b'a'
        | b'b'
        | b'd'
        | b'e'
        | b'l'
        | b's'
        | b't'
        | b'u'
        | b'}'
        | 0x81
        | 0x85..=0x89
        | STACK_GLOBAL
        | 0x94 => (0..0, 0),
        0x80 | b'K' | b'h' | b'q' => (0..1, 0),
        b'M' => (0..2, 0),
        b'J' | b'j' | b'r' => (0..4, 0),
        b'G' | 0x95 => (0..8, 0),
        b'C' | b'U' | 0x8a | 0x8c => counted(1)?,
        b'B' | b'T' | b'X' => counted(4)?,
        b'F' | b'I' | b'L' | b'S' | b'V' | b'g' | b'p' => (0..line_end(0)?, 1),
        b'c' => (0..line_end(line_end(0)? + 1)?, 1),
        _ => return None,
    };
    Some((op, rest.get(argument.clone())?, start + 1 + argument.end + newline))
}

/// The token at a `start` that [`scan`] found.
fn token_at(pickle: &[u8], start: usize) -> Option<Token> {
    let op = *pickle.get(start)?;
    let argument_start = start + if matches!(op, b'B' | b'T' | b'X') { 5 } else { 1 };
    let near = &pickle[..pickle.len().min(argument_start + TEXT_BYTES)];
    let argument = match instruction(near, start) {
        Some((_, whole, _)) => whole,
        None => near.get(argument_start..)?,
    };
    let float =
        |value: f64| if value.is_nan() { Token::Missing } else { Token::Value(value.to_string()) };
    Some(match (op, argument) {
        (0x88, _) | (b'I', b"01") => Token::Boolean(true),
        (0x89, _) | (b'I', b"00") => Token::Boolean(false),
        (b'N' | b'c' | STACK_GLOBAL, _) => Token::Missing,
        (b']' | b'l', _) => Token::List,
        (b'}' | b'd', _) => Token::Dictionary,
        (b'R' | 0x81, _) => Token::Call,
        (b'K' | b'M', _) => Token::Value(little_endian(argument).to_string()),
        (b'J' | 0x8a, _) if (1..=8).contains(&argument.len()) => {
            let unused = 64 - 8 * argument.len();
            Token::Value(((little_endian(argument) << unused).cast_signed() >> unused).to_string())
        }
        (0x8a, _) => Token::Missing,
        (b'G', _) => float(f64::from_be_bytes(argument.try_into().ok()?)),
        (b'V', _) => Token::Value(unescaped(&cell::text(argument))),
        (b'L', _) => Token::Value(cell::text(argument).trim_end_matches('L').to_owned()),
        (b'S', _) => Token::Value(cell::text(argument).trim_matches(['\'', '"']).to_owned()),
        _ => Token::Value(cell::text(argument)),
    })
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// The oldest pickles write what is beyond Latin-1, and a backslash, as `\u20ac` or `\U0001f9b6`.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('\\');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let digits = if piece.starts_with('U') { 8 } else { 4 };
        let code = piece.get(1..=digits).and_then(|hex| u32::from_str_radix(hex, 16).ok());
        match code.and_then(char::from_u32).filter(|_| piece.starts_with(['u', 'U'])) {
            Some(character) => {
                plain.extend([character].into_iter().chain(piece[digits + 1..].chars()))
            }
            None => plain.extend(['\\'].into_iter().chain(piece.chars())),
        }
    }
    plain
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn labels_are_text_or_numbers_and_may_be_recalled() {
        let pickle = "(lp0\nVa \\u20ac\\u005cµ\np1\naI7\nag1\na.";
        assert_eq!(labels(pickle), ["a €\\µ", "7", "a €\\µ"]);
    }

    #[test]
    fn a_few_bytes_cannot_recall_much() {
        let long = "a".repeat(0x010100);
        for first in [format!("V{long}\n"), format!("X\0\x01\x01\0{long}")] {
            let recalled = labels(&format!("{first}q\0h\0Vb\n."));
            assert_eq!(recalled, ["a".repeat(TEXT_BYTES), "a".repeat(TEXT_BYTES), "b".into()]);
        }
        assert_eq!(words(&format!("Va\nq\0{}.", "h\0".repeat(MOST_WORDS))).len(), MOST_WORDS);
    }

    #[test]
    fn an_entry_belongs_to_its_own_dictionary() {
        let info = words(
            "(dp0\nVa\np1\n(dp2\nsVb\np3\n(dp4\nVtz\np5\nVUTC\np6\nssVc\np7\n(dp8\ng5\ncx\ny\n(tRss.",
        );
        let zones = ["a", "b", "c", "d"].map(|block| entry(&info, block, "tz"));
        assert_eq!(zones, [None, Some(Some("UTC")), Some(None), None]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

        #[test]
        fn any_bytes_are_scanned_within_their_bounds(
            pickle in prop::collection::vec(
                prop_oneof![any::<u8>(), prop::sample::select(&b"Vpg01\n\\u\x94\x8c\x8a\x01h]("[..])],
                0..40,
            ),
        ) {
            scan(&pickle, |start| assert!(token_at(&pickle, start).is_some()));
        }
    }
}
