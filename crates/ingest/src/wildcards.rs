//! The one matcher of wildcards: for paths, for the names in them, and for the names of columns.
//!
//! It follows every place that a pattern can have reached at once, and so never backtracks. A match
//! takes at most the pattern's length times the text's, however many wildcards there are.

use std::collections::BTreeMap;
use std::ops::Range;

/// A pattern for one name, in any letter case. `?` is one character. `*` is any number of them, and
/// so is `{word}`, which remembers what it stood for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NamePattern {
    tokens: Vec<Token<Character>>,
    /// Each `{word}`, after the index of its token.
    words: Vec<(usize, String)>,
}

/// A pattern for the names in a path, in which `**` is any number of them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PathPattern(Vec<Token<NamePattern>>);

/// What each `{word}` of a pattern stood for.
pub(crate) type Words = BTreeMap<String, String>;

/// One part of a pattern for a list of items, which are characters or names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Token<T> {
    /// Any number of items, but as few as will do.
    Wildcard,
    Item(T),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Character {
    Literal(char),
    Any,
    /// All of a run of digits.
    Number,
}

impl NamePattern {
    /// Any text is a pattern. A `{` that is never closed stands for itself.
    pub fn new(text: &str) -> Self {
        let (mut tokens, mut words) = (Vec::new(), Vec::new());
        let (mut rest, mut closings) = (text.chars(), text.matches('}').count());
        while let Some(character) = rest.next() {
            closings -= usize::from(character == '}');
            let token = match character {
                '{' if closings > 0 => {
                    closings -= 1;
                    words.push((tokens.len(), rest.by_ref().take_while(|&c| c != '}').collect()));
                    Token::Wildcard
                }
                '*' => Token::Wildcard,
                '?' => Token::Item(Character::Any),
                _ => Token::Item(Character::Literal(character)),
            };
            tokens.push(token);
        }
        Self { tokens, words }
    }

    /// A pattern in which `#` is all of a run of digits, too.
    pub fn with_numbers(text: &str) -> Self {
        let mut pattern = Self::new(text);
        for token in &mut pattern.tokens {
            if *token == Token::Item(Character::Literal('#')) {
                *token = Token::Item(Character::Number);
            }
        }
        pattern
    }

    /// Whether its first part takes any text.
    pub fn starts_with_wildcard(&self) -> bool {
        self.tokens.first() == Some(&Token::Wildcard)
    }

    /// Whether its last part takes any text.
    pub fn ends_with_wildcard(&self) -> bool {
        self.tokens.last() == Some(&Token::Wildcard)
    }

    /// Whether all of `name` matches.
    pub fn matches(&self, name: &[char]) -> bool {
        self.ends(name, 0).last() == Some(&name.len())
    }

    /// Every place in `name` at which it can end if it begins at `start`, in order.
    pub fn ends(&self, name: &[char], start: usize) -> Vec<usize> {
        follow(&self.tokens, start..name.len(), |wanted, at| wanted.end_in(name, at)).ends
    }

    /// The words that it takes from `name`, if it matches. It has no [`Character::Number`].
    fn words_in(&self, name: &[char]) -> Option<impl DoubleEndedIterator<Item = (String, String)>> {
        let shares =
            shares(&self.tokens, name.len(), |wanted, at| wanted.end_in(name, at).is_some())?;
        Some(self.words.iter().map(move |(token, word)| {
            (word.clone(), name[shares[*token].clone()].iter().collect())
        }))
    }
}

impl PathPattern {
    /// The pattern that has one of `names` for each level of a path.
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let token = |name| match name {
            "**" => Token::Wildcard,
            _ => Token::Item(NamePattern::new(name)),
        };
        Self(names.into_iter().map(token).collect())
    }

    /// Every place in `path` at which it can end if it begins at `start`, in order.
    pub fn ends(&self, path: &[Vec<char>], start: usize) -> Vec<usize> {
        let end_of = |name: &NamePattern, at: usize| name.matches(&path[at]).then_some(at + 1);
        follow(&self.0, start..path.len(), end_of).ends
    }

    /// The words that it takes from the end of `path`, if it matches there. A word that occurs twice
    /// stands for what it took first.
    pub(crate) fn words_at_end(&self, path: &[&str]) -> Option<Words> {
        // Both are turned round, so that each `**` keeps the match as near to the file as it can.
        let path: Vec<Vec<char>> = path.iter().rev().map(|name| name.chars().collect()).collect();
        let tokens: Vec<_> = self.0.iter().rev().cloned().chain([Token::Wildcard]).collect();
        let shares = shares(&tokens, path.len(), |name, at| name.matches(&path[at]))?;
        let mut words = Words::new();
        for (token, share) in tokens.iter().zip(shares) {
            if let Token::Item(name) = token {
                words.extend(name.words_in(&path[share.start])?.rev());
            }
        }
        Some(words)
    }
}

impl Character {
    fn end_in(self, name: &[char], at: usize) -> Option<usize> {
        let length = match self {
            Self::Literal(wanted) => wanted.to_lowercase().eq(name[at].to_lowercase()).into(),
            Self::Any => 1,
            Self::Number => name[at..].iter().take_while(|c| c.is_ascii_digit()).count(),
        };
        (length > 0).then_some(at + length)
    }
}

/// How far some tokens get in a list of items.
struct Reach {
    /// Every place at which the last token can end, in order.
    ends: Vec<usize>,
    /// The first place at which each wildcard can begin.
    wildcard_starts: Vec<usize>,
}

/// Follows `tokens` from the first of `items`. `end_of` says where one that is no wildcard ends, if
/// it fits at a place.
fn follow<T>(
    tokens: &[Token<T>],
    items: Range<usize>,
    end_of: impl Fn(&T, usize) -> Option<usize>,
) -> Reach {
    let (mut places, mut wildcard_starts) = (vec![items.start], Vec::new());
    for token in tokens {
        let Some(&first) = places.first() else { break };
        match token {
            Token::Wildcard => {
                wildcard_starts.push(first);
                // After another wildcard, every place is there already.
                if places.len() <= items.end - first {
                    places = (first..=items.end).collect();
                }
            }
            Token::Item(wanted) => {
                places.retain_mut(|at| {
                    *at < items.end && end_of(wanted, *at).map(|end| *at = end).is_some()
                });
                places.dedup();
            }
        }
    }
    Reach { ends: places, wildcard_starts }
}

/// The items that each token takes, if together they take all `count` of them. One that is no
/// wildcard takes one item that it `fits`.
fn shares<T>(
    tokens: &[Token<T>],
    count: usize,
    fits: impl Fn(&T, usize) -> bool,
) -> Option<Vec<Range<usize>>> {
    let Reach { ends, mut wildcard_starts } =
        follow(tokens, 0..count, |wanted, at| fits(wanted, at).then_some(at + 1));
    let mut end = ends.last().copied().filter(|&end| end == count)?;
    // If each wildcard begins as early as it can, the one before it takes as little as it can.
    let mut shares = Vec::with_capacity(tokens.len());
    for token in tokens.iter().rev() {
        let start = match token {
            Token::Wildcard => wildcard_starts.pop()?,
            Token::Item(_) => end - 1,
        };
        shares.push(start..end);
        end = start;
    }
    shares.reverse();
    Some(shares)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn words(pattern: &str, path: &str) -> Option<Words> {
        PathPattern::new(pattern.split('/')).words_at_end(&path.split('/').collect::<Vec<_>>())
    }

    /// The rules for a name, by trying every length for each wildcard, the shortest first.
    fn name_by_trial(pattern: &str, name: &str) -> Option<Words> {
        let Some(first) = pattern.chars().next() else { return name.is_empty().then(Words::new) };
        let (word, rest) = match (first, pattern[1..].split_once('}')) {
            ('{', Some((word, rest))) => (Some(word), rest),
            ('*', _) => (None, &pattern[1..]),
            _ => {
                name.chars().next().filter(|c| first == '?' || c.eq_ignore_ascii_case(&first))?;
                return name_by_trial(&pattern[1..], &name[1..]);
            }
        };
        (0..=name.len()).find_map(|cut| {
            let mut words = name_by_trial(rest, &name[cut..])?;
            words.extend(word.map(|word| (word.to_owned(), name[..cut].to_owned())));
            Some(words)
        })
    }

    /// The same for a path, from its end.
    fn path_by_trial(pattern: &[String], path: &[String]) -> Option<Words> {
        let Some((last, above)) = pattern.split_last() else { return Some(Words::new()) };
        if last == "**" {
            return (0..=path.len()).rev().find_map(|kept| path_by_trial(above, &path[..kept]));
        }
        let (name, folders) = path.split_last()?;
        let own = name_by_trial(last, name)?;
        Some(own.into_iter().chain(path_by_trial(above, folders)?).collect())
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 4000, ..ProptestConfig::default() })]

        #[test]
        fn words_are_those_that_trying_every_length_gives(
            pattern in prop::collection::vec(r"\*\*|([aB?*{}]|\*|\{x\}|\{y\}){1,4}", 1..4),
            path in prop::collection::vec("[aAb]{1,5}|[a{}]{1,3}", 1..5),
        ) {
            prop_assert_eq!(words(&pattern.join("/"), &path.join("/")), path_by_trial(&pattern, &path));
        }
    }

    #[test]
    fn a_number_is_all_of_a_run_of_digits() {
        let name: Vec<char> = "P12_345#".chars().collect();
        assert_eq!(NamePattern::with_numbers("*#").ends(&name, 0), [3, 7]);
        assert_eq!(NamePattern::new("*#").ends(&name, 0), [8]);
        assert_eq!(NamePattern::with_numbers("_#?").ends(&name, 3), [8]);
    }

    /// Trying every way to share these out would never end, or would overflow the stack.
    #[test]
    fn any_number_of_wildcards_is_matched() {
        let name = "_".repeat(200) + "a.csv";
        assert_eq!(words(&("*_".repeat(100) + ".txt"), &name), None);
        assert_eq!(words(&("*_".repeat(100) + "a{end}"), &name).unwrap()["end"], ".csv");
        assert!(words(&"*".repeat(100_000), &name).is_some());
        assert_eq!(words(&"{".repeat(100_000), &name), None);
        let (folders, path) = ("**/a/".repeat(40), "a/".repeat(100) + "acc.csv");
        assert_eq!(words(&format!("b/{folders}*.csv"), &path), None);
        assert_eq!(words(&format!("{folders}{{name}}.csv"), &path).unwrap()["name"], "acc");
    }
}
