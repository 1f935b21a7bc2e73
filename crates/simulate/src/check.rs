//! Refuses a scenario whose numbers make no sense, and works out when its days are.

use std::ops::{Range, RangeInclusive};

use chrono::{NaiveDate, NaiveDateTime, TimeDelta, TimeZone};
use instep_model::CommonTime;

use crate::random::Key;
use crate::{Device, Fault, Motion, Scenario};

const DAY_S: f64 = 86_400.0;
const YEAR_S: f64 = 365.25 * DAY_S;

/// When the days are. All times in this crate that end in `_s` count true seconds from `origin`.
#[derive(Debug)]
pub(crate) struct Timetable {
    pub(crate) origin: CommonTime,
    pub(crate) days: Vec<Range<f64>>,
}

/// The timetable of a sound scenario, or what is wrong with it.
pub(crate) fn timetable(scenario: &Scenario) -> Result<Timetable, String> {
    check(scenario)?;
    let mut draw = Key::new(scenario.seed).of("timetable").draw();
    let mut date = NaiveDate::from_ymd_opt(2024, 3, 12).expect("a real date");
    let mut origin = None;
    let mut days: Vec<Range<f64>> = Vec::new();
    for (number, day) in (1..).zip(&scenario.days) {
        let usual = TimeDelta::seconds(8 * 3600 + 1800 + draw.between(0.0, 1200.0) as i64);
        let local = match &day.start {
            None => NaiveDateTime::from(date) + usual,
            Some(text) => NaiveDateTime::parse_from_str(text, "%Y-%m-%d %H:%M")
                .map_err(|_| format!("day {number} starts at {text:?}; write 2024-03-31 01:30"))?,
        };
        let start = scenario.timezone.from_local_datetime(&local).earliest().ok_or_else(|| {
            format!("day {number} starts at {local}, which {} skips", scenario.timezone)
        })?;
        within("a day's start in Unix time", start.timestamp() as f64, 0.0..=130.0 * YEAR_S)?;
        let start_s = (start.timestamp() - *origin.get_or_insert(start.timestamp())) as f64;
        if days.last().is_some_and(|before| start_s < before.end) {
            return Err(format!("day {number} starts before the day before it has ended"));
        }
        within("the seconds from the first day to the last", start_s, 0.0..=YEAR_S)?;
        days.push(start_s..start_s + day.length_s);
        date = local.date() + TimeDelta::days(1);
    }
    let origin = origin.ok_or("it has no day")?;
    Ok(Timetable { origin: CommonTime::from_seconds(origin as f64), days })
}

fn check(scenario: &Scenario) -> Result<(), String> {
    let portable = |c: char| c.is_alphanumeric() || "-_".contains(c);
    if scenario.patient.is_empty() || !scenario.patient.chars().all(portable) {
        return Err("the ID names a folder, so use only letters, digits, - and _".into());
    }
    if ![10, 25, 50, 100].contains(&scenario.insole_rate_hz) {
        return Err("insoles record at 10, 25, 50 or 100 Hz".into());
    }
    for (index, day) in scenario.days.iter().enumerate() {
        let in_day = |reason| format!("on day {}, {reason}", index + 1);
        within("the length in seconds", day.length_s, 30.0..=7.0 * DAY_S).map_err(in_day)?;
        if let Motion::Recorded(motion) = &day.motion {
            motion.check().map_err(in_day)?;
        }
        for &device in Device::ALL {
            for fault in scenario.faults_of(device, index) {
                check_fault(fault, day.length_s)
                    .map_err(|reason| in_day(format!("{device:?} has {fault:?}, but {reason}")))?;
            }
        }
    }
    Ok(())
}

fn check_fault(fault: Fault, day_s: f64) -> Result<(), String> {
    if let Some((at_s, length_s)) = fault.interruption() {
        within("at_s", at_s, 0.0..=day_s)?;
        return within("length_s", length_s, 0.1..=100.0 * YEAR_S);
    }
    match fault {
        Fault::Offset { ahead_s } => within("ahead_s", ahead_s.abs(), 0.0..=100.0 * YEAR_S),
        Fault::Rate { ppm } | Fault::Wander { ppm } => within("ppm", ppm, -1e4..=1e4),
        Fault::OnAt { at_s } | Fault::OffAt { at_s } => within("at_s", at_s, 0.0..=day_s),
        Fault::Spikes { count } => within("count", count.into(), 0.0..=day_s),
        _ => Ok(()),
    }
}

fn within(what: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), String> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(format!("{what} must be from {} to {}, not {value}", range.start(), range.end()))
}
