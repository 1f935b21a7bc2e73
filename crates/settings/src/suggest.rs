//! What a misspelt word may have been.

/// No key or name of ours comes near this length, and a message stays readable.
const LONGEST_WORD_CHARS: usize = 60;

/// The fix for a word that is not one of `known`.
pub fn did_you_mean(typed: &str, known: &[&str]) -> String {
    match closest(typed, known) {
        Some(near) => format!("Did you mean `{near}`?"),
        None if known.is_empty() => "There are none to choose from.".to_owned(),
        None => format!("The choices are {}.", listed(known)),
    }
}

/// The one of `known` that is most like `typed`, if any is like it.
pub fn closest<'a>(typed: &str, known: &[&'a str]) -> Option<&'a str> {
    let letters = |word: &str| -> String {
        let letters = word.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase);
        letters.take(LONGEST_WORD_CHARS).collect()
    };
    let typed = letters(typed);
    let distance = |word: &'a str| {
        let candidate = letters(word);
        let edits = strsim::osa_distance(&typed, &candidate);
        // A unit left off (`rate`) or a name spelt out (`gyroscope`) is many edits, yet plain.
        let is_part = typed.len().min(candidate.len()) >= 3
            && (candidate.contains(&typed) || typed.starts_with(&candidate));
        (is_part || edits <= typed.len().max(candidate.len()) / 3).then_some((edits, word))
    };
    known.iter().copied().filter_map(distance).min().map(|(_, word)| word)
}

/// "`a`, `b` and `c`".
pub fn listed(words: &[&str]) -> String {
    let words: Vec<_> = words.iter().map(|word| quoted(word)).collect();
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// A user's word in backticks, cut short and with invisible characters spelt out.
pub fn quoted(word: &str) -> String {
    let shown: String = word.chars().take(LONGEST_WORD_CHARS).collect();
    format!("`{}{}`", shown.escape_debug(), if shown.len() < word.len() { "…" } else { "" })
}
