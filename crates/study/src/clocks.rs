//! Devices by name, and the groups of them that share a clock.

use std::collections::BTreeSet;

use instep_model::names::{MOTICON, devices_meant};
use instep_model::{Kind, Site};
use instep_settings::Problem;
use instep_settings::suggest::{did_you_mean, quoted};

/// The devices that a study's mappings and entries add, or `None` if the study is not known and may have any.
pub type Mapped<'a> = Option<&'a BTreeSet<String>>;

/// Refuses a name that no recording can have, since it would be ignored in silence.
pub fn check_device(name: &str, mapped: Mapped<'_>) -> Result<(), Problem> {
    let Some(mapped) = mapped else { return Ok(()) };
    let kinds = Kind::all().iter().map(|kind| kind.name).chain([MOTICON]);
    let mut devices: Vec<&str> = kinds.collect();
    devices.extend(mapped.iter().map(String::as_str).filter(|name| Kind::called(name).is_none()));
    if devices.iter().any(|known| name == *known || could_be_made_from(name, known)) {
        return Ok(());
    }
    let message = format!("There is no device called {}.", quoted(name));
    Err(Problem::new(message, did_you_mean(name, &devices)))
}

/// Checks the value of a `shared_clocks` key.
pub fn check_groups(groups: &[Vec<String>], mapped: Mapped<'_>) -> Result<(), Problem> {
    let check_group = |group: &[String]| {
        for (index, name) in group.iter().enumerate() {
            check_device(name, mapped).map_err(|problem| problem.within(index))?;
        }
        if members(group).len() < 2 {
            return Err(Problem::new(
                "It takes two devices to share a clock.",
                "Put them in one group, as in [[\"android\", \"moticon\"]].",
            ));
        }
        Ok(())
    };
    groups.iter().enumerate().try_for_each(|(index, group)| {
        check_group(group).map_err(|problem| problem.within(index).within("shared_clocks"))
    })
}

/// One sorted group per clock: groups with a device in common are joined.
pub fn merge<'a>(groups: impl Iterator<Item = &'a Vec<String>>) -> Vec<Vec<String>> {
    let mut clocks: Vec<BTreeSet<&str>> = Vec::new();
    for group in groups {
        let mut clock = members(group);
        let joined: Vec<_> = clocks.extract_if(.., |other| !other.is_disjoint(&clock)).collect();
        clock.extend(joined.into_iter().flatten());
        clocks.push(clock);
    }
    clocks.sort();
    clocks.into_iter().map(|clock| clock.into_iter().map(str::to_owned).collect()).collect()
}

fn members(group: &[String]) -> BTreeSet<&str> {
    group.iter().flat_map(|name| devices_meant(name)).collect()
}

/// Whether a run can make `name` from `base` and a place or a serial number.
fn could_be_made_from(name: &str, base: &str) -> bool {
    let Some(ending) = name.strip_prefix(base).and_then(|rest| rest.strip_prefix('_')) else {
        return false;
    };
    let site = ending.strip_prefix("left_").or(ending.strip_prefix("right_")).unwrap_or(ending);
    ending.contains(|c: char| c.is_ascii_digit())
        || ["left", "right"].contains(&ending)
        || Site::all().any(|known| known.name() == site)
}
