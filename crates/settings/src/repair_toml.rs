//! Undoes what word processors and habit do to TOML, where it can only mean one thing.
//!
//! Only what would be refused is touched, so a valid file always means what TOML says it does.

use crate::Problem;

/// Each repair parses the file again, so their number is bounded for a large one.
const MOST_BYTES_PARSED: usize = 4 << 20;

/// The text with each line that is not TOML mended, for as long as that helps. Lines keep their
/// numbers.
pub(crate) fn typography(mut text: String) -> String {
    for _ in 0..MOST_BYTES_PARSED / (text.len() + 1) {
        let error = toml::de::DeTable::parse(&text).err();
        let Some(at) = error.and_then(|error| error.span()).map(|span| span.start) else { break };
        let at = text.floor_char_boundary(at);
        let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
        let end = text[at..].find('\n').map_or(text.len(), |length| at + length);
        let mended = mend_line(&text[start..end]);
        if mended == text[start..end] {
            break;
        }
        text.replace_range(start..end, &mended);
    }
    text
}

/// Straightens quotes, and outside them spaces, minus signs and a lone number's decimal comma.
fn mend_line(line: &str) -> String {
    let mut mended = String::new();
    // The straight quote that the open string has, and whether it was typed curly.
    let (mut open, mut is_escaped): (Option<(char, bool)>, _) = (None, false);
    let mut comment = "";
    for (index, typed) in line.char_indices() {
        let plain = match typed {
            '“' | '”' | '„' => '"',
            '‘' | '’' => '\'',
            '−' | '–' => '-',
            _ if typed.is_whitespace() || matches!(typed, '\u{200b}' | '\u{feff}') => ' ',
            _ => typed,
        };
        match open {
            None if typed == '#' => {
                comment = &line[index..];
                break;
            }
            None => {
                open = matches!(plain, '"' | '\'').then_some((plain, plain != typed));
                mended.push(plain);
            }
            Some((quote, is_curly))
                if plain == quote && !is_escaped && (is_curly || plain == typed) =>
            {
                open = None;
                mended.push(plain);
            }
            Some(_) => mended.push(typed),
        }
        is_escaped = typed == '\\' && !is_escaped && open.is_some_and(|open| open.0 == '"');
    }
    if let Some((key, value)) = mended.split_once('=')
        && let Some((whole, fraction)) = value.trim().split_once(',')
        && whole.parse::<i64>().is_ok()
        && fraction.parse::<u64>().is_ok()
        // 1,000 may be a thousand.
        && (fraction.len() != 3 || whole.trim_start_matches('-') == "0")
    {
        mended = format!("{key}={}", value.replace(',', "."));
    }
    mended + comment
}

/// Puts in lower case the key or the word that `problem` is about, and says whether that changed it.
pub(crate) fn letter_case(value: &mut toml::Value, problem: &Problem) -> bool {
    let mut value = value;
    let keys = problem.path.len().saturating_sub(usize::from(problem.blames_key));
    for step in &problem.path[..keys] {
        let inner = match value {
            toml::Value::Array(items) => {
                step.parse().ok().and_then(|index: usize| items.get_mut(index))
            }
            other => other.get_mut(step),
        };
        let Some(inner) = inner else { return false };
        value = inner;
    }
    match value {
        // In a pattern or a path, letter case has a meaning.
        toml::Value::String(word)
            if word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') =>
        {
            std::mem::replace(word, word.to_lowercase()) != *word
        }
        // A key in capitals is either blamed itself, or missed in its table.
        toml::Value::Table(table) => {
            let is_free = |key: &&String| !table.contains_key(&key.to_lowercase());
            let Some(key) = table.keys().find(is_free).cloned() else { return false };
            table.remove(&key).map(|inner| table.insert(key.to_lowercase(), inner)).is_some()
        }
        _ => false,
    }
}
