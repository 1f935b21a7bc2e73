//! A mapping's patterns for paths, and the words that they take from a file's path.

use crate::container::Member;
use crate::wildcards::{PathPattern, Words};

/// The words that `pattern` takes from the end of the file's path, if it matches.
///
/// The path goes on above the searched folder, so that a file is read alike wherever a search starts.
pub(super) fn match_path(pattern: &str, member: &Member) -> Option<Words> {
    let path = path_of(member);
    let mut parts: Vec<&str> = path.iter().map(String::as_str).collect();
    let name = parts.pop()?;
    parts.push(without_gz(name));
    // A pattern for a workbook is one for each of its sheets.
    parsed(pattern).words_at_end(&parts).or_else(|| match_path(pattern, &member.workbook()?))
}

/// Whether `pattern`, in the language of a mapping's `files`, fits `path` or a folder in it.
pub fn path_matches(pattern: &str, path: &str) -> bool {
    let (pattern, parts) = (parsed(pattern), without_gz(path).split('/').collect::<Vec<_>>());
    (1..=parts.len()).any(|depth| pattern.words_at_end(&parts[..depth]).is_some())
}

fn parsed(pattern: &str) -> PathPattern {
    let pattern = without_gz(pattern).replace('\\', "/");
    PathPattern::new(pattern.split('/').filter(|part| !matches!(*part, "" | ".")))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_the_end_of_a_path_and_remember_words() {
        let path = ["study", "P01", "Ankle", "März", "acc_Day1.CSV"];
        let matched = |pattern: &str| PathPattern::new(pattern.split('/')).words_at_end(&path);
        for pattern in ["*.csv", "mÄrz/*", "ankle/**/acc_day?.csv", "ankle/**", "p*/**/*/acc*"] {
            assert!(matched(pattern).is_some(), "{pattern}");
        }
        for pattern in ["acc", "ankle/*.csv", "day1.csv", "wrist/**", "*.txt"] {
            assert!(matched(pattern).is_none(), "{pattern}");
        }
        let words = matched("{sensor}_{day}.csv").unwrap();
        assert_eq!(fill("{day}/{sensor}{other}.txt", &words), "Day1/acc{other}.txt");
    }
}
