//! What a person should know about how their recordings were given to devices.

use instep_model::{Finding, Side, SiteSource};
use instep_settings::suggest::quoted;

use super::place::Place;
use super::seen::{Sensor, plain_serial};
use super::units::Slot;

const STATE_IT: &str = "State the site with a [[device]] in study.toml.";

/// What headers say when no place was chosen.
const NO_PLACE: [&str; 6] = ["", "na", "none", "other", "undefined", "unknown"];

/// No two time zones are further from UTC, so a clock that was set wrongly is seldom further off.
const WRONG_CLOCK_S: f64 = 14.0 * 3600.0;

/// Shorter recordings are often alike in length by chance, or by protocol.
const SHORTEST_SESSION_S: f64 = 300.0;

/// Units that are started and stopped together differ in length by less than this share.
const ALIKE_IN_LENGTH: f64 = 0.05;

/// The finding if a header's place is not understood, or `study.toml` overrules it with `place`.
pub(super) fn of_header(sensor: &Sensor<'_>, place: Place) -> Option<Finding> {
    let text = sensor.seen.attributes.get("location")?;
    let letters: String = text.to_lowercase().chars().filter(|c| c.is_alphabetic()).collect();
    let is_blank = NO_PLACE.contains(&letters.as_str())
        || Side::named_in(text).is_some_and(|side| side.name() == letters);
    let stated = place.site.filter(|(_, source)| *source == SiteSource::Study);
    let finding = match (Place::in_header(sensor).site(), stated.map(|(site, _)| site)) {
        (Some(own), Some(stated)) if own != stated => {
            let source = SiteSource::Study.phrase();
            let message = format!("Its header says {own}, but the site is {stated}, {source}.");
            Finding::note("site_overruled", message)
        }
        (None, None) if !is_blank => {
            let message = format!(
                "Its header gives the place {}, which is no site that Instep knows, and was not used.",
                quoted(text)
            );
            Finding::warning("site_unclear", message).with_fix(STATE_IT)
        }
        _ => return None,
    };
    Some(finding.in_source(sensor.id()))
}

pub(super) fn of_unclear_paths<'a>(name: &str, ids: impl Iterator<Item = &'a str>) -> Finding {
    let message = format!(
        "The paths of one `{name}` do not agree on where it was worn ({}), so they were not used.",
        Vec::from_iter(ids).join(", ")
    );
    let fix =
        "State its site with a [[device]] in study.toml, or one for each place if it was moved.";
    Finding::warning("site_unclear", message).with_fix(fix)
}

/// The warning if one unit seems to replace another, but may have recorded the same session with a
/// wrong clock.
pub(super) fn of_replacement(name: &str, slot: &Slot<'_>) -> Option<Finding> {
    let length_s =
        |sensor: &Sensor<'_>| sensor.seen.spans().iter().map(|s| s.seconds()).sum::<f64>();
    let [first, second] = &slot.sensors[..] else { return None };
    let are_two = plain_serial(first.serial?) != plain_serial(second.serial?);
    if !are_two || second.seen.start.seconds_since(first.seen.start) > WRONG_CLOCK_S {
        return None;
    }
    let (a, b) = (length_s(first), length_s(second));
    let message = format!(
        "{} and {} were both taken for `{name}`, since their stated times follow each other. They \
         are equally long, so they may be two units that were worn at once, one with a wrong clock.",
        first.id(),
        second.id()
    );
    let fix = "Select them by `serial` in study.toml: in one [[device]], or in two.";
    let is_alike = a.min(b) >= SHORTEST_SESSION_S && (a - b).abs() <= ALIKE_IN_LENGTH * a.max(b);
    is_alike.then(|| Finding::warning("devices_guessed", message).with_fix(fix))
}

/// The warning for devices that only the names of their files tell apart.
pub(super) fn of_guess(name: &str, slots: &[Slot<'_>], names: &[String]) -> Option<Finding> {
    let guessed = slots.iter().zip(names).filter(|(slot, _)| slot.label.is_some());
    let guessed: Vec<&str> = guessed.map(|(_, name)| name.as_str()).collect();
    let message = format!(
        "Several `{name}` devices recorded at once, with no serial number or site to tell them \
         apart. They were told apart by their paths, as {}.",
        guessed.join(" and ")
    );
    let fix = "Give each a [[device]] in study.toml, with its `files` and its `site`.";
    (!guessed.is_empty()).then(|| Finding::warning("devices_guessed", message).with_fix(fix))
}
