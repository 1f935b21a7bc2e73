//! Carries the steps of a phone's clock on to its later recordings.
//!
//! Each of those would otherwise put the common time back on the stepped clock, and a device that
//! runs on through them would seem to jump. A recording that no such device ties to the step keeps
//! the phone's own time.

use instep_drift::tuning::{LEAST_SEAM_S, NEAR_S};

use super::solved_clocks::{SolvedClocks, Step};

/// The seconds by which to move recordings, given the `new_steps` and how far each has been moved.
pub(super) fn shifts(
    solved: &SolvedClocks,
    new_steps: &[Step],
    carried_s: &[f64],
) -> Vec<(usize, f64)> {
    let SolvedClocks { recordings, placements, groups, clocks } = solved;
    let is_on_phone_time = |&index: &usize| {
        recordings[index].is_phone()
            && (placements[index].is_root() || recordings[index].track.follows.is_some())
    };
    // The parts of a recording whose clock stepped back stay in the order of their file.
    let first_part = |mut index: usize| {
        while let Some(before) = recordings[index].track.follows.filter(|&before| before < index) {
            index = before;
        }
        index
    };
    let mut phones: Vec<usize> = (0..recordings.len()).filter(is_on_phone_time).collect();
    let phone = |index: usize| (groups[index], recordings[index].device());
    phones.sort_by_key(|&index| (phone(index), recordings[first_part(index)].track.span.start));

    let mut shifts = Vec::new();
    for of_phone in phones.chunk_by(|&a, &b| phone(a) == phone(b)) {
        let mut stepped_s = 0.0;
        for &index in of_phone {
            let (recording, clock) = (&recordings[index], &clocks[index]);
            match recording.track.follows.and_then(|before| clocks.get(before)) {
                // A clock that lost its setting is soon set again.
                Some(before) if clock.step_since(before).abs() >= NEAR_S.get() => {}
                Some(before) => stepped_s += clock.step_since(before),
                None if recording.stated_offset_s().is_some() => stepped_s = 0.0,
                None if (stepped_s - carried_s[index]).abs() > LEAST_SEAM_S.get() => {
                    shifts.push((index, stepped_s - carried_s[index]));
                }
                None => {}
            }
            let cut = (0..clock.cuts().len()).filter(|&cut| {
                clock.cuts()[cut].is_clock_step() && !recording.is_opening_step(&clock.cuts()[cut])
            });
            let new = new_steps.iter().filter(|step| step.recording == index);
            stepped_s += cut.map(|cut| clock.cut_size_s(cut)).sum::<f64>();
            stepped_s += new.map(|step| step.size_s).sum::<f64>();
        }
    }
    shifts
}
