//! Time zones by name.

use chrono_tz::{TZ_VARIANTS, Tz};

use crate::suggest::{closest, quoted};
use crate::{ConfigError, Problem};

/// The zone with the IANA name `name`, in any letter case. A refusal suggests the nearest name.
pub fn parse_timezone(name: &str) -> Result<Tz, ConfigError> {
    find(name).map_err(|problem| ConfigError::new(problem.message, problem.fix))
}

pub fn find(name: &str) -> Result<Tz, Problem> {
    let name = name.trim();
    if let Some(zone) = TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(name)) {
        return Ok(*zone);
    }
    let fix = match nearest(name) {
        Some(near) => format!("Did you mean `{near}`?"),
        None => "Give an IANA name, such as `Europe/Amsterdam` or `America/New_York`.".to_owned(),
    };
    Err(Problem::new(format!("There is no time zone called {}.", quoted(name)), fix))
}

fn nearest(name: &str) -> Option<&'static str> {
    fn city(name: &str) -> &str {
        name.rsplit('/').next().unwrap_or(name)
    }
    // An offset or an abbreviation is not a misspelling. The names that resemble one have no
    // summer time, and `Etc/GMT+1` even has the opposite sign.
    if name.contains(|c: char| c.is_ascii_digit()) || name.len() <= 4 {
        return None;
    }
    let names = TZ_VARIANTS.iter().map(|zone| zone.name());
    let places: Vec<_> = names.filter(|n| n.contains('/') && !n.starts_with("Etc/")).collect();
    let cities: Vec<_> = places.iter().copied().map(city).collect();
    let near = closest(city(name), &cities)?;
    places.into_iter().find(|place| city(place) == near)
}
