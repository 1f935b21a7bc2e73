//! Finding where a table states its start, for a proposal.

use super::{Draft, quoted};
use crate::container::Member;
use crate::mapping::start::{in_name, usual};
use crate::mapping::table::after;
use crate::written::Order;

/// Where phyphox lists its starts and pauses.
pub(super) const PAUSES: &str = "meta/time.csv";
const ATTRIBUTES: [&str; 5] = ["start_time", "starttime", "start_timestamp", "start", "start_date"];
/// Dates with these words are not the start.
const OTHER_DATES: [&str; 5] = ["birth", "download", "export", "stop", "end"];

impl Draft<'_> {
    /// The value of `start`. A date is enough for rows that have their own time of day.
    pub(super) fn start(&mut self, file: &Member, has_time_of_day: bool) -> String {
        if self.has_pauses {
            self.guess("that it is from phyphox, whose list of pauses lies beside it");
            return format!("{{ pauses = {} }}", quoted(PAUSES));
        }
        let source = self.top.storage.open(file).and_then(Result::ok);
        let value = |name| Some((name, source.as_ref()?.attribute(name)?));
        let date_in_name = || usual(file.name(), &Order::BOTH).ok()?.filter(|_| has_time_of_day);
        if let Some((name, text)) = ATTRIBUTES.into_iter().find_map(value) {
            self.guess_zone_of(&text);
            format!("{{ attribute = {} }}", quoted(name))
        } else if let Some((label, text)) = self.labelled_start() {
            self.guess("that the date above the table is the start");
            self.guess_zone_of(&text);
            format!("{{ after = {} }}", quoted(&label))
        } else if let Some(stated) = in_name(file.name(), None).or_else(date_in_name) {
            self.guess("that the time in the file's name is the start");
            self.guess_zone(stated.time);
            "{ in_name = true }".to_owned()
        } else {
            "{ unknown = true } # or { at = \"2024-03-05 08:00:00\" }, or { file = \"start.txt\" }"
                .to_owned()
        }
    }

    fn guess_zone_of(&mut self, text: &str) {
        if let Ok(Some(stated)) = usual(text, &[Order::DayFirst]) {
            self.guess_zone(stated.time);
        }
    }

    /// The label of a date above the table that may be the start, and the text after it.
    fn labelled_start(&self) -> Option<(String, String)> {
        let dated = self.top.titles.iter().filter_map(|title| {
            let label = title.split(|c: char| c.is_ascii_digit() || ":=,;\t".contains(c)).next()?;
            let label = label.trim_matches(|c: char| !c.is_alphanumeric());
            let words = super::words_of(label);
            let has = |part: &&str| words.iter().any(|word| word.contains(part));
            let is_other = |other: &&str| words.iter().any(|word| word.starts_with(other));
            let is_start =
                ["start", "date", "time"].iter().any(has) && !OTHER_DATES.iter().any(is_other);
            let text = after(title, label).filter(|_| is_start && !has(&"birth"))?;
            // A date whose day and month can be swapped is refused later, with what to state.
            let is_date = !matches!(usual(text, &Order::BOTH), Ok(None));
            is_date.then(|| (!has(&"start"), label.to_owned(), text.to_owned()))
        });
        dated.min_by_key(|(is_vague, ..)| *is_vague).map(|(_, label, text)| (label, text))
    }
}
