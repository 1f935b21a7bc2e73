//! Words in the names of files and folders that tell when, and not who or what.

/// Besides the days of the week.
const OCCASIONS: &[&str] = &["day", "week", "session", "visit", "trial", "run", "part", "night"];

/// Whether `name` is that of a day, a visit or the like.
pub(crate) fn is_occasion(name: &str) -> bool {
    has_word(name, OCCASIONS) || name.to_lowercase().ends_with("day")
}

/// Whether one of `words`, or its plural, is in `name`.
pub(crate) fn has_word(name: &str, words: &[&str]) -> bool {
    let name = name.to_lowercase();
    let is_listed = |word: &str| {
        words.contains(&word) || word.strip_suffix('s').is_some_and(|one| words.contains(&one))
    };
    name.split(|c: char| !c.is_alphabetic()).any(is_listed)
}
