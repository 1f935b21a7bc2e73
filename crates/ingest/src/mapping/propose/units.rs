//! Telling a stream's unit for a proposal, and whether an acceleration includes gravity.

use instep_model::units::STANDARD_GRAVITY;

use super::Draft;
use crate::gravity::LASTING_G;
use crate::mapping::magnitudes::Magnitudes;
use crate::quantity::{ACC, GYRO, LINEAR_ACC, Quantity};

/// A foot in walking turns at half this many rad/s, so more must be degrees.
const FASTEST_RAD_PER_S: f32 = 20.0;

/// What the `values` are, and their unit, given what their names say and the `usual` unit of that.
pub(super) fn settle(
    draft: &mut Draft<'_>,
    (named, usual): (Quantity, &str),
    stated: Option<&str>,
    values: &[f32],
) -> (Quantity, String) {
    let stated = stated.and_then(|unit| Some((unit, named.factor_from(unit).ok()?)));
    let mut quantity = named;
    if named == ACC {
        if stated.is_none()
            && let Some(unit) = unit_by_gravity(draft, values)
        {
            return (ACC, unit.to_owned());
        }
        let seen = magnitudes(values);
        let size_g =
            seen.median().zip(stated).map(|(size, (_, to_si))| size * to_si / STANDARD_GRAVITY);
        // What shows gravity in another unit than its header's is left for the reading to warn of.
        let is_small = size_g.is_some_and(|g| g < *LASTING_G.start()) && seen.unit().is_none();
        if seen.lack_gravity() || is_small {
            quantity = LINEAR_ACC;
            draft.guess(
                "that acceleration which shows no gravity had it removed, and so is linear_acc",
            );
        } else {
            draft.guess("that acc includes gravity");
        }
    } else if named == LINEAR_ACC {
        draft.guess("that linear_acc has no gravity");
    }
    if [ACC, LINEAR_ACC].contains(&quantity) {
        guess_sign(draft);
    }
    let unit = match stated {
        Some((unit, _)) => unit,
        None if quantity.only_factor().is_some() => "",
        None => {
            let is_fast = quantity == GYRO && values.iter().any(|v| v.abs() > FASTEST_RAD_PER_S);
            let unit = if is_fast { "deg/s" } else { usual };
            draft.guess(format!("that the unit of {} is {unit}", quantity.name));
            unit
        }
    };
    (quantity, unit.to_owned())
}

/// The unit in which three columns show gravity, if there is one, with the guesses that go with it.
pub(super) fn unit_by_gravity(draft: &mut Draft<'_>, values: &[f32]) -> Option<&'static str> {
    let (unit, _) = magnitudes(values).unit()?;
    draft.guess(format!("that acc includes gravity, by whose size its unit is {unit}"));
    guess_sign(draft);
    Some(unit)
}

fn guess_sign(draft: &mut Draft<'_>) {
    draft.guess(
        "that acceleration has the sign of Android, +1 g upward at rest (for iOS, add scale = -1)",
    );
}

fn magnitudes(values: &[f32]) -> Magnitudes {
    let mut magnitudes = Magnitudes::default();
    magnitudes.add(values);
    magnitudes
}
