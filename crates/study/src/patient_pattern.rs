//! A path with `{patient}` in it, which tells whose a file is; `docs/running.md` gives the rules.

use std::collections::BTreeSet;
use std::ops::Range;

use instep_settings::Problem;

const MARK: &str = "{patient";
const EXAMPLES: &str =
    "Write a path below the study, such as \"*/{patient}\" or \"**/{patient}_*\".";

/// As long as a whole path on Windows.
const LONGEST: usize = 260;

/// A checked pattern.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct PatientPattern {
    /// The folders above the name that holds the ID, and the names below it.
    above: Vec<Part>,
    below: Vec<Part>,
    /// That name: what comes before the ID, the ID, and what comes after it.
    before: Vec<Piece>,
    id: Vec<Piece>,
    after: Vec<Piece>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Part {
    /// `**`
    AnyFolders,
    Name(Vec<Piece>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Piece {
    Literal(char),
    /// `?`
    AnyOne,
    /// `*`
    AnyText,
    /// `#` in the form of an ID: all of a run of digits.
    Number,
}

/// One way in which a path fits a pattern.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PatternMatch {
    pub(crate) id: String,
    /// How many of the path's names the pattern took. All that is below them is the patient's.
    pub(crate) depth: usize,
}

impl PatientPattern {
    /// Checks the value of a `patient_patterns` key.
    pub(crate) fn parse_all(patterns: &[String]) -> Result<Vec<Self>, Problem> {
        let parse = |(index, text): (usize, &String)| {
            Self::parse(text).map_err(|problem| problem.within(index).within("patient_patterns"))
        };
        patterns.iter().enumerate().map(parse).collect()
    }

    /// The pattern that `text` stands for, if it is a sound one.
    pub(crate) fn new(text: &str) -> Option<Self> {
        Self::parse(text).ok()
    }

    fn parse(text: &str) -> Result<Self, Problem> {
        let names: Vec<&str> =
            text.split(['/', '\\']).filter(|n| !matches!(*n, "" | ".")).collect();
        if text.chars().count() > LONGEST {
            return Err(Problem::new(format!("It is longer than {LONGEST} characters."), EXAMPLES));
        }
        if text.starts_with(['/', '\\']) || text.get(1..2) == Some(":") || names.contains(&"..") {
            return Err(Problem::new("A pattern cannot lead out of the study's folder.", EXAMPLES));
        }
        let split = |name: &'_ str| -> Option<[String; 3]> {
            let (before, rest) = name.split_once(MARK)?;
            let (form, after) = rest.split_once('}')?;
            let form = if form.is_empty() { "?*" } else { form.strip_prefix(':')? };
            (!form.is_empty()).then(|| [before, form, after].map(str::to_owned))
        };
        let found = names.iter().enumerate().find_map(|(index, name)| Some((index, split(name)?)));
        let (Some((index, [before, form, after])), 2) = (found, text.matches(['{', '}']).count())
        else {
            let message = "A pattern has {patient} in it once, and no other braces.";
            return Err(Problem::new(
                message,
                format!("{EXAMPLES} Use * for what may be anything."),
            ));
        };
        let (before, after) = (pieces(&before), pieces(&after));
        let number = |piece| if piece == Piece::Literal('#') { Piece::Number } else { piece };
        let id: Vec<_> = pieces(&form).into_iter().map(number).collect();
        let is_any = |piece: Option<&Piece>| piece == Some(&Piece::AnyText);
        let is_open = |end: Option<&Piece>| is_any(end) || form == "?*";
        if is_any(before.last()) && is_open(id.first())
            || is_any(after.first()) && is_open(id.last())
        {
            return Err(Problem::new(
                "With a * right beside it, nothing tells where the ID starts or ends.",
                "Put the character that is next to the ID between them, as in \"{patient}_*\", or \
                 give the form of an ID, as in \"*{patient:P#}*\", where # is a number.",
            ));
        }
        let part =
            |name: &&str| if *name == "**" { Part::AnyFolders } else { Part::Name(pieces(name)) };
        let [above, below] =
            [&names[..index], &names[index + 1..]].map(|n| n.iter().map(part).collect());
        Ok(Self { above, below, before, id, after })
    }

    /// The IDs that this gives a file, by the names in its `path` below the study. More than one
    /// means that the pattern does not settle it.
    pub(crate) fn matches(&self, path: &[String]) -> Vec<PatternMatch> {
        let path: Vec<Vec<char>> = path.iter().map(|name| name.chars().collect()).collect();
        let mut found = Vec::new();
        for at in parts_end(&self.above, &path, 0).into_iter().filter(|&at| at < path.len()) {
            let Some(depth) = parts_end(&self.below, &path, at + 1).pop_first() else { continue };
            let ids = self.spans(&path[at]).into_iter().map(|span| path[at][span].iter().collect());
            found.extend(ids.map(|id| PatternMatch { id, depth }));
        }
        found.sort();
        found.dedup_by(|later, first| later.id == first.id);
        found
    }

    /// Where the ID can be in `name`. Of two places of which one holds the other, the inner counts.
    fn spans(&self, name: &[char]) -> Vec<Range<usize>> {
        // So that `*{patient:P#}*` finds no P1 in `temp1.csv`.
        let splits_word = |beside: Option<&Piece>, at: usize| {
            let both = |is: fn(char) -> bool| {
                at > 0 && name.get(at - 1..=at).is_some_and(|two| two.iter().all(|&c| is(c)))
            };
            beside == Some(&Piece::AnyText) && (both(char::is_alphabetic) || both(char::is_numeric))
        };
        let can_end = |&end: &usize| {
            !splits_word(self.after.first(), end)
                && pieces_end(&self.after, name, end).contains(&name.len())
        };
        let mut spans: Vec<Range<usize>> = Vec::new();
        for start in pieces_end(&self.before, name, 0) {
            let mut ends = pieces_end(&self.id, name, start).into_iter().filter(|&end| end > start);
            if !splits_word(self.before.last(), start)
                && let Some(end) = ends.find(can_end)
            {
                spans.retain(|earlier| earlier.end < end);
                spans.push(start..end);
            }
        }
        spans
    }
}

fn pieces(text: &str) -> Vec<Piece> {
    let piece = |character| match character {
        '?' => Piece::AnyOne,
        '*' => Piece::AnyText,
        _ => Piece::Literal(character),
    };
    text.chars().map(piece).collect()
}

/// Every place in `path` at which `parts` can end if they begin at `start`.
fn parts_end(parts: &[Part], path: &[Vec<char>], start: usize) -> BTreeSet<usize> {
    parts.iter().fold(BTreeSet::from([start]), |places, part| match part {
        Part::AnyFolders => places.first().into_iter().flat_map(|&at| at..=path.len()).collect(),
        Part::Name(pieces) => {
            let fits = |name: &Vec<char>| pieces_end(pieces, name, 0).contains(&name.len());
            places
                .into_iter()
                .filter(|&at| path.get(at).is_some_and(fits))
                .map(|at| at + 1)
                .collect()
        }
    })
}

/// The same for `pieces` in a name. Following all places at once never backtracks.
fn pieces_end(pieces: &[Piece], name: &[char], start: usize) -> BTreeSet<usize> {
    pieces.iter().fold(BTreeSet::from([start]), |places, piece| {
        if *piece == Piece::AnyText {
            return places.first().into_iter().flat_map(|&at| at..=name.len()).collect();
        }
        let step = |at: usize| match (piece, name.get(at)?) {
            (Piece::Literal(wanted), found) => {
                wanted.to_lowercase().eq(found.to_lowercase()).then_some(at + 1)
            }
            (Piece::Number, _) => {
                let digits = name[at..].iter().take_while(|c| c.is_ascii_digit()).count();
                (digits > 0).then_some(at + digits)
            }
            _ => Some(at + 1),
        };
        places.into_iter().filter_map(step).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_path_gets_the_ids_that_it_can_have() {
        let cases: &[(&str, &str, &[&str])] = &[
            ("*/{patient}", "phone/P01/monday/acc.csv", &["P01"]),
            ("*/{patient}", "notes.txt", &[]),
            ("Phone\\{patient}\\", "PHONE/Zoë 2/acc.csv", &["Zoë 2"]),
            ("phone/{patient}", "wrist/P01/acc.csv", &[]),
            ("{patient}_*.csv", "P01_acc_left.CSV", &["P01"]),
            ("*_{patient}.h5", "acc_left_P01.h5", &["P01"]),
            ("*_{patient}_*", "acc_P01_1_raw.csv", &["1", "P01"]),
            ("*_{patient:P#}_*", "acc_P01_1_raw.csv", &["P01"]),
            ("{patient:*_#}_*", "PD_012_acc_2_b.csv", &["PD_012"]),
            ("**/*{patient:P#}*", "a/b/temp1_P123acc.csv", &["P123"]),
            ("**/*{patient:P#}*", "wrist/P01/P01_ACC.csv", &["P01"]),
            ("**/*{patient:P#}*", "wrist/P01/P02_ACC.csv", &["P01", "P02"]),
            ("**/*{patient:P#}*", "step1/temp2.csv", &[]),
            ("{patient:???}*", "P01_acc.csv", &["P01"]),
            ("{patient:???}*", "P012_acc.csv", &[]),
            ("subject{patient}/**/raw", "subject7/a/b/raw/acc.csv", &["7"]),
            ("subject{patient}/**/raw", "subject7/a/b/acc.csv", &[]),
            ("{patient}_*", "_acc.csv", &[]),
        ];
        for &(pattern, path, expected) in cases {
            let names: Vec<String> = path.split('/').map(str::to_owned).collect();
            let found = PatientPattern::parse(pattern).unwrap().matches(&names);
            assert_eq!(
                Vec::from_iter(found.iter().map(|m| &m.id)),
                expected,
                "{pattern} on {path}"
            );
        }
    }

    #[test]
    fn a_pattern_that_cannot_work_is_refused() {
        let cases = [
            ("*/*", "once"),
            ("{patient}/{patient}", "once"),
            ("{sensor}/{patient}", "once"),
            ("{patients}", "once"),
            ("{patient:}", "once"),
            ("{patient:a/b}", "once"),
            ("../{patient}", "out of"),
            ("/data/{patient}", "out of"),
            ("C:\\data\\{patient}", "out of"),
            ("{patient}*.csv", "right beside"),
            ("*{patient}.csv", "right beside"),
            ("{patient:P*}*", "right beside"),
        ];
        for (pattern, says) in cases {
            let message = PatientPattern::parse(pattern).unwrap_err().message;
            assert!(message.contains(says), "{pattern}: {message}");
        }
    }
}
