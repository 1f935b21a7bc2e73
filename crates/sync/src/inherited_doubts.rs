//! Passes the doubt about a step on to the recordings that were placed by the doubtful one.

use std::collections::BTreeMap;

use crate::placement::Placement;

/// Gives a recording the rivals of its partners, if most of its evidence is with such partners and
/// no rotation ties it to another. It matches them as well a step off as on time.
pub(crate) fn inherit(placements: &mut [Placement]) {
    let mut open: Vec<usize> = (0..placements.len()).collect();
    loop {
        let before = open.len();
        open.retain(|&index| !inherit_one(placements, index));
        if open.len() == before {
            return;
        }
    }
}

/// Returns whether recording `index` got any.
fn inherit_one(placements: &mut [Placement], index: usize) -> bool {
    let Some(link) = &placements[index].link else { return false };
    // By the partner and the index of its rival: the gain of the ties that lie in that.
    let mut gains: BTreeMap<(usize, usize), f64> = BTreeMap::new();
    let (mut doubtful, mut sure) = (0.0, 0.0);
    for tie in &link.ties {
        let rivals = placements[tie.partner].link.iter().flat_map(|theirs| &theirs.rivals);
        match rivals.enumerate().find(|(_, (span, _))| span.contains(&tie.partner_time)) {
            Some((rival, _)) => {
                *gains.entry((tie.partner, rival)).or_default() += tie.gain;
                doubtful += tie.gain;
            }
            None if tie.is_gesture => return false,
            None => sure += tie.gain,
        }
    }
    let strongest = gains.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
    let Some(((partner, rival), _)) = strongest.filter(|_| doubtful > sure) else { return false };
    let Some(theirs) = &placements[partner].link else { return false };
    let (span, size_s) = &theirs.rivals[rival];
    let own_time = |time| placements[index].clock.device(placements[partner].clock.common(time));
    let inherited = (own_time(span.start)..own_time(span.end), *size_s);
    let Some(link) = &mut placements[index].link else { return false };
    // Its own doubt is about the same step.
    let middle = inherited.0.start.midpoint(inherited.0.end);
    if !link.rivals.iter().any(|(span, _)| span.contains(&middle)) {
        link.rivals.push(inherited);
    }
    true
}
