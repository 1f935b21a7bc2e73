//! A path with `{patient}` in it, which tells whose a file is; `docs/running.md` gives the rules.

use std::ops::Range;

use instep_ingest::wildcards::{NamePattern, PathPattern};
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
    above: PathPattern,
    below: PathPattern,
    /// That name: what comes before the ID, the ID, and what comes after it.
    before: NamePattern,
    id: NamePattern,
    after: NamePattern,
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
        let (before, after) = (NamePattern::new(&before), NamePattern::new(&after));
        let (id, is_any_id) = (NamePattern::with_numbers(&form), form == "?*");
        if before.ends_with_wildcard() && (is_any_id || id.starts_with_wildcard())
            || after.starts_with_wildcard() && (is_any_id || id.ends_with_wildcard())
        {
            return Err(Problem::new(
                "With a * right beside it, nothing tells where the ID starts or ends.",
                "Put the character that is next to the ID between them, as in \"{patient}_*\", or \
                 give the form of an ID, as in \"*{patient:P#}*\", where # is a number.",
            ));
        }
        let [above, below] = [&names[..index], &names[index + 1..]]
            .map(|names| PathPattern::new(names.iter().copied()));
        Ok(Self { above, below, before, id, after })
    }

    /// The IDs that this gives a file, by the names in its `path` below the study. More than one
    /// means that the pattern does not settle it.
    pub(crate) fn matches(&self, path: &[String]) -> Vec<PatternMatch> {
        let path: Vec<Vec<char>> = path.iter().map(|name| name.chars().collect()).collect();
        let mut found = Vec::new();
        for at in self.above.ends(&path, 0).into_iter().filter(|&at| at < path.len()) {
            let Some(&depth) = self.below.ends(&path, at + 1).first() else { continue };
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
        let splits_word = |is_beside_wildcard: bool, at: usize| {
            let both = |is: fn(char) -> bool| {
                at > 0 && name.get(at - 1..=at).is_some_and(|two| two.iter().all(|&c| is(c)))
            };
            is_beside_wildcard && (both(char::is_alphabetic) || both(char::is_numeric))
        };
        let can_end = |end: usize| {
            !splits_word(self.after.starts_with_wildcard(), end)
                && self.after.ends(name, end).last() == Some(&name.len())
        };
        // Worked out once, since every start would otherwise ask again of every end.
        let can_end: Vec<bool> = (0..=name.len()).map(can_end).collect();
        let mut spans: Vec<Range<usize>> = Vec::new();
        for start in self.before.ends(name, 0) {
            let mut ends = self.id.ends(name, start).into_iter().filter(|&end| end > start);
            if !splits_word(self.before.ends_with_wildcard(), start)
                && let Some(end) = ends.find(|&end| can_end[end])
            {
                spans.retain(|earlier| earlier.end < end);
                spans.push(start..end);
            }
        }
        spans
    }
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
    fn the_longest_pattern_of_wildcards_is_matched_against_the_longest_name() {
        let pattern = format!("*_{{patient:_*_}}{}.txt", "_*".repeat(120));
        let pattern = PatientPattern::parse(&pattern).unwrap();
        let ids = |end: &str| pattern.matches(&["_".repeat(251) + end]);
        assert_eq!(ids(".csv"), []);
        assert_eq!(ids(".txt"), [PatternMatch { id: "__".into(), depth: 1 }]);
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
