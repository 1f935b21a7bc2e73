//! Decides whether a day's sign-off still holds.
//!
//! An entry that lists no clocks is held to those under which it was first seen. They are kept in
//! a file of their own, since a day's other files may be deleted, forced or moved to another date.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use instep_dayfile::{DayFile, write_whole};
use instep_model::DayTiming;
use instep_report::SignOff;
use instep_results::layout::{DayPath, SIGN_OFFS};
use instep_study::overrides::{SignedClock, SignedState};
use serde::{Deserialize, Serialize};

use crate::run::Context;
use crate::run::days::PatientDay;
use crate::run::days::review::{CONTRADICTED, UNAPPLIED};
use crate::run::overrides::name_of;

const FORMAT_VERSION: u32 = 1;
/// So many changes are named among the reasons for review. The report's JSON has all.
const MOST_CHANGES_NAMED: usize = 5;

/// A sign-off that lists no clocks, and the day as it was when that was first seen.
#[derive(Serialize, Deserialize)]
struct Remembered {
    format_version: u32,
    by: Option<String>,
    at: Option<String>,
    reason: String,
    state: SignedState,
}

/// What a sign-off of `day`, with these `doubts`, would be given for.
pub(super) fn state_of(day: &PatientDay<'_>, doubts: Vec<String>) -> SignedState {
    let clocks = day.clocks.alignments.iter().map(|(id, alignment)| {
        let recording = &day.recordings[id.recording].info.id;
        SignedClock::new(recording, id.part, &alignment.map, day.day.span)
    });
    SignedState::new(&day.clocks.timing, doubts, clocks.collect())
}

/// The day's sign-off, if it has one. `timing` is accepted if that holds for the day as it is
/// `now`, and else says why not.
pub(super) fn judge(
    context: &Context<'_>,
    day: &PatientDay<'_>,
    now: &SignedState,
    timing: &mut DayTiming,
) -> io::Result<Option<SignOff>> {
    let name = format!("{SIGN_OFFS}/{}.json", day.day.date);
    let path = context.results.of_patient(day.patient, &name);
    let Some((one, entry)) = context.overrides.sign_off(day.patient, day.day.date) else {
        return forget(&path).map(|()| None);
    };
    let mut sign_off = SignOff::default();
    (sign_off.by, sign_off.at) = (entry.by.clone(), entry.at.clone());
    sign_off.reason.clone_from(&one.reason);
    let signed = match &entry.state {
        Some(state) => Some(state.clone()),
        None => recall(&path, &sign_off, || first_seen(context, day, &one.reason, now))?,
    };
    sign_off.lapsed = match signed {
        Some(signed) => signed.changes(now, timing.tolerance_s),
        None => vec![format!("The clocks that it was for cannot be read from {name}.")],
    };
    match sign_off.lapsed.is_empty() {
        true => timing.accepted = Some(one.reason.clone()),
        false => timing.review.insert(0, lapse(&sign_off)),
    }
    Ok(Some(sign_off))
}

/// The state that is remembered for `sign_off`, which is `first_seen` if the entry is new. There
/// is none if the file is damaged, for starting afresh would accept a day that nobody has seen.
fn recall(
    path: &Path,
    SignOff { by, at, reason, .. }: &SignOff,
    first_seen: impl FnOnce() -> SignedState,
) -> io::Result<Option<SignedState>> {
    match fs::read(path).map(|bytes| serde_json::from_slice::<Remembered>(&bytes)) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        Ok(Err(_)) => return Ok(None),
        Ok(Ok(old)) if old.format_version > FORMAT_VERSION => return Ok(None),
        Ok(Ok(old)) if (&old.by, &old.at, &old.reason) == (by, at, reason) => {
            return Ok(Some(old.state));
        }
        _ => {}
    }
    let (by, at, reason) = (by.clone(), at.clone(), reason.clone());
    let new = Remembered { format_version: FORMAT_VERSION, by, at, reason, state: first_seen() };
    write_whole(path, serde_json::to_string(&new)? + "\n")?;
    Ok(Some(new.state))
}

fn forget(path: &Path) -> io::Result<()> {
    if path.is_file() {
        fs::remove_file(path)?;
        // A folder that still holds another day's refuses to go.
        _ = path.parent().map(fs::remove_dir);
    }
    Ok(())
}

/// What an entry with this `reason`, and no clocks, is taken to be for: the stored day if an
/// earlier release accepted that for the same reason, and else the day as it is `now`.
fn first_seen(
    context: &Context<'_>,
    day: &PatientDay<'_>,
    reason: &str,
    now: &SignedState,
) -> SignedState {
    let path = context.results.day(day.patient, day.day.date, DayPath::Synchronised);
    let stored = DayFile::open(&path).ok();
    let accepted = stored.as_ref().filter(|day| day.timing().accepted.as_deref() == Some(reason));
    let mut state = accepted.and_then(|day| stored_state(day, now)).unwrap_or_else(|| now.clone());
    // Such an entry vouches for no bad override, unless the stored day shows what was seen.
    state.doubts.retain(|doubt| !doubt.starts_with(UNAPPLIED) && !doubt.starts_with(CONTRADICTED));
    let seen = stored.iter().flat_map(|day| &day.timing().overrides);
    let contradicted = seen.filter(|one| one.contradiction.is_some());
    state.doubts.extend(contradicted.map(|one| format!("{CONTRADICTED}: {}", name_of(one))));
    state
}

/// A day file has its reasons for review only as sentences, so those of `now` stand in for them.
fn stored_state(stored: &DayFile, now: &SignedState) -> Option<SignedState> {
    let (timing, mut clocks) = (stored.timing(), Vec::new());
    for device in &timing.devices {
        for own in stored.clocks(&device.device).ok()? {
            clocks.push(SignedClock::new(&own.recording, own.part, &own.map, stored.header().span));
        }
    }
    Some(SignedState::new(timing, now.doubts.clone(), clocks))
}

fn lapse(SignOff { by, at, lapsed, .. }: &SignOff) -> String {
    let by = by.as_ref().map(|by| format!(" by {by}")).unwrap_or_default();
    let date = at.as_ref().and_then(|at| at.split(['T', 't', ' ']).next());
    let on = date.map(|date| format!(" on {date}")).unwrap_or_default();
    let (named, others) = lapsed.split_at(lapsed.len().min(MOST_CHANGES_NAMED));
    let more = if others.is_empty() { "" } else { " More has changed besides." };
    format!("The sign-off{by}{on} has lapsed. {}{more}", named.join(" "))
}
