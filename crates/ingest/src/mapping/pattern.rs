//! Patterns for paths and for the names of columns.

use std::collections::BTreeMap;

use crate::container::Member;

/// What each `{word}` of a pattern stood for.
pub(super) type Words = BTreeMap<String, String>;

/// The words that `pattern` takes from the end of the file's path, if it matches.
///
/// The path goes on above the searched folder, so that a file is read alike wherever a search starts.
pub(super) fn match_path(pattern: &str, member: &Member) -> Option<Words> {
    let pattern = without_gz(pattern).replace('\\', "/");
    let wanted: Vec<&str> = pattern.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    let path = path_of(member);
    let mut parts: Vec<&str> = path.iter().map(String::as_str).collect();
    let name = parts.pop()?;
    parts.push(without_gz(name));
    let mut words = Words::new();
    match_parts(&wanted, &parts, &mut words).then_some(words)
}

/// The words that every file has.
pub(super) fn words_of(member: &Member) -> Words {
    let name = without_gz(member.name());
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let folder = path_of(member).into_iter().nth_back(1).unwrap_or_default();
    Words::from([("stem".to_owned(), stem.to_owned()), ("folder".to_owned(), folder)])
}

/// `text` with each `{word}` filled in.
pub(super) fn fill(text: &str, words: &Words) -> String {
    let mut pieces = text.split('{');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once('}').and_then(|(word, rest)| Some([words.get(word)?, rest])) {
            Some(both) => filled.extend(both),
            None => filled.extend(["{", piece]),
        }
    }
    filled
}

/// Each `{word}` in `text`.
pub(super) fn words_in(text: &str) -> impl Iterator<Item = &str> {
    text.split('{').skip(1).filter_map(|piece| Some(piece.split_once('}')?.0))
}

fn path_of(member: &Member) -> Vec<String> {
    // Through `..`, a path would lack the names of the folders.
    let folder = member.file.parent().filter(|folder| folder.ends_with(".."));
    let resolved = folder.and_then(|folder| folder.canonicalize().ok());
    let file = resolved.zip(member.file.file_name()).map(|(folder, name)| folder.join(name));
    let file = file.as_ref().unwrap_or(&member.file);
    let mut parts: Vec<String> = file.iter().map(|part| part.to_string_lossy().into()).collect();
    let inside = member.path.split('/');
    let outside = inside.clone().count() - member.depth_in_zips();
    parts.extend(inside.skip(outside).map(Into::into));
    parts
}

fn without_gz(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((plain, end)) if end.eq_ignore_ascii_case("gz") => plain,
        _ => name,
    }
}

fn match_parts(wanted: &[&str], parts: &[&str], words: &mut Words) -> bool {
    match (wanted.split_last(), parts.split_last()) {
        (None, _) => true,
        (Some((&"**", above)), _) => {
            (0..=parts.len()).rev().any(|kept| match_parts(above, &parts[..kept], words))
        }
        (Some((pattern, above)), Some((part, folders))) => {
            match_name(pattern, part, words) && match_parts(above, folders, words)
        }
        (Some(_), None) => false,
    }
}

/// Whether all of `name` matches, in any letter case. `?` is one character, and `*` or `{word}` any
/// number, but as few as will do.
pub(super) fn match_name(pattern: &str, name: &str, words: &mut Words) -> bool {
    settled_match(pattern, name, words) == Some(true)
}

/// Gives none if an earlier wildcard should take more of the name. That cannot help once a later one
/// has tried every length, and trying would take a time that is exponential in the wildcards.
fn settled_match(pattern: &str, name: &str, words: &mut Words) -> Option<bool> {
    let mut rest = pattern.chars();
    let Some(first) = rest.next() else { return name.is_empty().then_some(true) };
    let (word, rest) = match (first, rest.as_str().split_once('}')) {
        ('{', Some((word, rest))) => (Some(word), rest),
        ('*', _) => (None, rest.as_str()),
        _ => {
            let mut letters = name.chars();
            letters.next().filter(|c| first == '?' || c.to_lowercase().eq(first.to_lowercase()))?;
            return settled_match(rest.as_str(), letters.as_str(), words);
        }
    };
    let mut cuts = (0..=name.len()).filter(|cut| name.is_char_boundary(*cut));
    let settled = cuts.find_map(|cut| Some((cut, settled_match(rest, &name[cut..], words)?)));
    let Some((cut, true)) = settled else { return Some(false) };
    words.extend(word.map(|word| (word.to_owned(), name[..cut].to_owned())));
    Some(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_the_end_of_a_path_and_remember_words() {
        let path = ["study", "P01", "Ankle", "März", "acc_Day1.CSV"];
        let matched = |pattern: &str| {
            let (wanted, mut words) = (pattern.split('/').collect::<Vec<_>>(), Words::new());
            match_parts(&wanted, &path, &mut words).then_some(words)
        };
        for pattern in ["*.csv", "mÄrz/*", "ankle/**/acc_day?.csv", "ankle/**", "p*/**/*/acc*"] {
            assert!(matched(pattern).is_some(), "{pattern}");
        }
        for pattern in ["acc", "ankle/*.csv", "day1.csv", "wrist/**", "*.txt"] {
            assert!(matched(pattern).is_none(), "{pattern}");
        }
        let words = matched("{sensor}_{day}.csv").unwrap();
        assert_eq!(fill("{day}/{sensor}{other}.txt", &words), "Day1/acc{other}.txt");
    }

    #[test]
    fn many_wildcards_do_not_try_every_way_of_sharing_a_name() {
        let (name, mut words) = ("_".repeat(200) + "a.csv", Words::new());
        assert!(!match_name("*_*_*_*_*_*_*_*.txt", &name, &mut words));
        assert!(match_name("*_*_*_*_*_*_*_a{end}", &name, &mut words));
        assert_eq!(words["end"], ".csv");
    }
}
