//! Facts in the words and figures that a page shows.

use std::fmt::Write;

use chrono::DateTime;
use chrono_tz::Tz;
use instep_model::{Basis, DateBasis, DayTiming, Verdict};
use serde::Serialize;

pub(crate) const NOTICE: &str =
    "Instep is research software. It is not a medical device, and makes no diagnosis.";

/// What a reader should take from a day's timing.
#[derive(Debug, Serialize)]
pub(crate) struct Headline {
    /// The worst device's verdict, and never `Synchronised` on a day to review.
    tone: Verdict,
    sentence: String,
    advice: &'static str,
    date: &'static str,
}

impl Headline {
    pub(crate) fn of(timing: &DayTiming) -> Self {
        let worst = timing.devices.iter().map(|device| device.verdict).max();
        let count = timing.devices.len();
        let good = timing.devices.iter().filter(|d| d.verdict == Verdict::Synchronised).count();
        let sentence = match count {
            0 => "No device recorded on this day.".to_owned(),
            _ if good < count => shortfall(timing),
            1 => "Only one device recorded, so there is nothing to synchronise.".to_owned(),
            2 => "Both devices are synchronised.".to_owned(),
            _ => format!("All {count} devices are synchronised."),
        };
        let (least, advice) = match (timing.review.is_empty(), good == count) {
            _ if timing.accepted.is_some() && good == count => {
                (Verdict::Synchronised, "A person has reviewed this day and accepted it.")
            }
            _ if timing.accepted.is_some() => {
                (Verdict::Uncertain, "A person has reviewed this day and accepted it as it is.")
            }
            (true, true) => {
                (Verdict::Synchronised, "The timing needs no review: the day file is ready to use.")
            }
            (true, false) => {
                (Verdict::Uncertain, "Check sync_uncertainty before you compare the devices.")
            }
            (false, _) => (Verdict::Uncertain, "Review this day before you use it:"),
        };
        let tone = worst.map_or(least, |worst| worst.max(least));
        Self { tone, sentence, advice, date: date_basis(timing.date_basis) }
    }
}

/// Names the devices that are not synchronised, and then the uncertain ones.
fn shortfall(timing: &DayTiming) -> String {
    let named = |verdict| {
        let devices = timing.devices.iter().filter(|device| device.verdict == verdict);
        Some(list(devices.map(|device| &device.device))).filter(|names| !names.is_empty())
    };
    let failed = named(Verdict::NotSynchronised).map(|names| format!("Not synchronised: {names}."));
    let unsure =
        named(Verdict::Uncertain).map(|names| format!("The timing of {names} is uncertain."));
    failed.into_iter().chain(unsure).collect::<Vec<_>>().join(" ")
}

/// "a", "a and b", "a, b and c"; empty if there are no items.
pub(crate) fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

fn date_basis(basis: DateBasis) -> &'static str {
    match basis {
        DateBasis::Confirmed => "At least one other clock confirms the date and the hour.",
        DateBasis::Disputed => "Other clocks dispute the reference's date or hour.",
        DateBasis::Outvoted => "The other clocks outvoted the reference, so its time was moved.",
        _ => "The date and the hour rest on the reference's clock alone.",
    }
}

pub(crate) fn basis(basis: Basis) -> &'static str {
    match basis {
        Basis::Reference => "Reference",
        Basis::Override => "Set by hand",
        Basis::Rotation => "Shared rotation",
        Basis::SharedClock => "Declared shared clock",
        Basis::Activity => "Everyday movement",
        Basis::Stated => "Stated time",
        _ => "Other evidence",
    }
}

/// A length of time, in the units that suit its size.
pub(crate) fn duration(seconds: f64) -> String {
    let size = seconds.abs();
    let whole = size.round() as u64;
    let minutes = whole.saturating_add(30) / 60;
    let text = match size {
        _ if !size.is_finite() => return "unknown".to_owned(),
        ..0.00005 => return "0 s".to_owned(),
        ..0.00995 => format!("{:.1} ms", size * 1e3),
        ..0.9995 => format!("{:.0} ms", size * 1e3),
        ..59.5 => format!("{size:.2} s"),
        ..3599.5 => format!("{} min {} s", whole / 60, whole % 60),
        // A day may be 25 hours long, and reads best in hours.
        ..172_800.0 => format!("{} h {} min", minutes / 60, minutes % 60),
        _ => format!("{} d {} h", minutes / 1440, minutes / 60 % 24),
    };
    if seconds < 0.0 { format!("−{text}") } else { text }
}

/// A clock's offset, signed and to the millisecond however large it is.
pub(crate) fn offset(seconds: f64) -> String {
    let exact = format!("{} s", signed(seconds, 3));
    if seconds.abs() < 60.0 { exact } else { format!("{exact} ({})", duration(seconds.abs())) }
}

pub(crate) fn signed(number: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", number.abs());
    let is_zero = digits.chars().all(|c| matches!(c, '0' | '.'));
    let sign = match number < 0.0 {
        _ if is_zero => "",
        true => "−",
        false => "+",
    };
    format!("{sign}{digits}")
}

/// A number to two decimals at most.
pub(crate) fn figure(number: f64) -> String {
    format!("{number:.2}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// A number to three decimals, with a sign only if it is negative.
pub(crate) fn thousandths(number: f64) -> String {
    decimals(number, 3)
}

/// The same to any number of `places`.
pub(crate) fn decimals(number: f64, places: usize) -> String {
    signed(number, places).trim_start_matches('+').to_owned()
}

pub(crate) fn file_size(bytes: u64) -> String {
    match bytes {
        ..1_000 => format!("{bytes} B"),
        1_000..999_950 => format!("{:.1} kB", bytes as f64 / 1e3),
        999_950..999_950_000 => format!("{:.1} MB", bytes as f64 / 1e6),
        _ => format!("{:.2} GB", bytes as f64 / 1e9),
    }
}

/// Unix seconds as local time, by a `strftime` pattern.
pub(crate) fn local_time(seconds: f64, zone: Tz, pattern: &str) -> String {
    DateTime::from_timestamp(seconds.floor() as i64, 0).map_or_else(
        || "unknown".to_owned(),
        |time| time.with_timezone(&zone).format(pattern).to_string(),
    )
}

/// One part of a relative link, with all but the unreserved characters of RFC 3986 encoded.
pub(crate) fn url_segment(name: &str) -> String {
    name.bytes().fold(String::new(), |mut url, byte| {
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            url.push(char::from(byte));
        } else {
            let _ = write!(url, "%{byte:02X}");
        }
        url
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_carry_into_the_next_unit() {
        let cases = [
            (0.0, "0 s"),
            (0.0042, "4.2 ms"),
            (0.031, "31 ms"),
            (0.9999, "1.00 s"),
            (-2.5, "−2.50 s"),
            (59.999, "1 min 0 s"),
            (3599.9, "1 h 0 min"),
            (90_000.0, "25 h 0 min"),
            (266_400.0, "3 d 2 h"),
            (f64::INFINITY, "unknown"),
        ];
        for (seconds, expected) in cases {
            assert_eq!(duration(seconds), expected);
        }
    }

    #[test]
    fn offsets_keep_their_sign_and_milliseconds() {
        assert_eq!(offset(-0.0001), "0.000 s");
        assert_eq!(offset(2.8), "+2.800 s");
        assert_eq!(offset(-7200.125), "−7200.125 s (2 h 0 min)");
    }

    #[test]
    fn figures_keep_their_whole_zeros() {
        assert_eq!([100.0, 0.0, 63.999, 0.5].map(figure), ["100", "0", "64", "0.5"]);
    }

    #[test]
    fn a_name_cannot_become_a_scheme_query_or_fragment() {
        assert_eq!(url_segment("a:b/é #?%"), "a%3Ab%2F%C3%A9%20%23%3F%25");
    }
}
