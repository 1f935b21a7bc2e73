//! Names for the devices that would otherwise share one.

use std::collections::BTreeSet;

use instep_model::{Side, Site};

use super::units::Slot;

/// ActiGraph's serial numbers have 13 characters. Of a longer one, such as a phone's, half is used.
const LONGEST_SERIAL: usize = 16;
const LONGEST_LABEL: usize = 24;

/// A name for each of `slots`: `base` for a lone one, and else `base` with what tells it apart.
/// None of them is among those `taken` by other devices.
pub(super) fn names(base: &str, slots: &[Slot<'_>], taken: &mut BTreeSet<String>) -> Vec<String> {
    taken.remove(base);
    let endings: Vec<_> = slots.iter().map(|slot| endings(base, slot)).collect();
    let name = |own: &[String; 3]| {
        let is_telling = |&level: &usize| {
            !own[level].is_empty() && endings.iter().filter(|e| e[level] == own[level]).count() == 1
        };
        let ending = &own[(0..own.len()).find(is_telling).unwrap_or(own.len() - 1)];
        let plain = if slots.len() == 1 { base.to_owned() } else { joined([base, ending]) };
        let numbered = (2..).map(|number| format!("{plain}_{number}"));
        let mut choices = std::iter::once(plain.clone()).chain(numbered);
        choices.find(|name| taken.insert(name.clone())).unwrap_or_default()
    };
    let names = endings.iter().map(name).collect();
    taken.insert(base.to_owned());
    names
}

/// What may tell a slot apart, the plainest first: its site, its side too, and its unit too.
fn endings(base: &str, slot: &Slot<'_>) -> [String; 3] {
    let site = slot.place.site().map_or("", Site::name);
    let side = slot.place.side.map_or("", Side::name);
    let side = if base.split('_').any(|word| word == side) { "" } else { side };
    let unit = match (slot.sensors[0].serial, &slot.label) {
        (Some(serial), _) => serial_word(serial),
        (None, Some(label)) => {
            let own = label.strip_prefix(base).map(|rest| rest.trim_start_matches('_'));
            own.unwrap_or(label).chars().take(LONGEST_LABEL).collect()
        }
        (None, None) if slot.sensors[0].kind != base => slot.sensors[0].kind.to_owned(),
        (None, None) => String::new(),
    };
    let place = joined([side, site]);
    let is_in_label = slot.label.is_some() && unit.contains(site);
    let whole = if is_in_label { unit } else { joined([&place, &unit]) };
    [site.to_owned(), place, whole]
}

fn serial_word(serial: &str) -> String {
    let plain: String = serial.chars().filter(char::is_ascii_alphanumeric).collect();
    let length = if plain.len() > LONGEST_SERIAL { LONGEST_SERIAL / 2 } else { plain.len() };
    plain[..length].to_ascii_lowercase()
}

fn joined(words: [&str; 2]) -> String {
    words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}
