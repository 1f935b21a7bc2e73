//! Finds the recordings that an override places where their movement never agrees with the others.
//!
//! A hint can put another person's recording on the patient's time. It then stays where it was put,
//! but is tied to nothing and has no bound, so that no analysis takes it for the patient's.

use std::collections::{BTreeMap, BTreeSet};

use instep_drift::tuning::{
    FASTEST_RATE, LEAST_MARKED_HEIGHT, OWN_PEAK_REACH, PLENTY_AT_ONCE_S, WIDEST_PIN_S,
};
use instep_drift::typed::{DeviceSeconds, Partner};
use instep_drift::{Claim, RATE_HZ, agreement};

use crate::describe::words;
use crate::link::link;
use crate::placement::{Placement, place_all};
use crate::solver_recording::{Pin, PinTarget, SolverRecording, offset_s, overlap_s};
use crate::{HintOutcome, Settings};

/// A recording whose movement never agrees where hints put it.
pub(crate) struct Stranger {
    index: usize,
    /// The recording that it moves beside for longest.
    witness: usize,
    how: String,
    /// Each by the index of its track and its own.
    hints: BTreeSet<(usize, usize)>,
}

/// Turns the pins of each such recording into refuted ones, which only hold it in place.
/// `groups` tells which placements are tied together.
pub(crate) fn refute(
    recordings: &mut [SolverRecording],
    settings: &Settings,
    groups: fn(&[Placement]) -> Vec<usize>,
) -> Vec<Stranger> {
    if recordings.iter().all(|recording| recording.pins.is_empty()) {
        return Vec::new();
    }
    // These are only a trial: others pick up chance matches with a stranger who is among them.
    let placements = &place_all(recordings, settings);
    let groups = &groups(placements);
    let placed = Placed { recordings, placements, groups, settings };
    let mut strangers: Vec<(Stranger, BTreeSet<usize>)> = (0..recordings.len())
        .filter_map(|index| Some((placed.stranger(index)?, placed.family(index))))
        .collect();
    for (stranger, family) in &mut strangers {
        for &member in &*family {
            stranger.hints.extend(refute_pins(recordings, placements, member, family));
        }
    }
    strangers.into_iter().map(|(stranger, _)| stranger).collect()
}

impl Stranger {
    /// Marks its hints as contradicted, unless its movement has placed it elsewhere since. It is then
    /// the patient's, and they have been judged against that place.
    pub(crate) fn contradict(
        &self,
        placements: &[Placement],
        groups: &[usize],
        outcomes: &mut [Vec<HintOutcome>],
    ) {
        if !placements[self.index].is_by_evidence() || groups[self.index] != groups[self.witness] {
            for &(track, hint) in &self.hints {
                outcomes[track][hint] = HintOutcome::Contradicted(self.how.clone());
            }
        }
    }
}

/// Refutes the pins of `index` that lead out of its `family`, and returns their hints.
fn refute_pins(
    recordings: &mut [SolverRecording],
    placements: &[Placement],
    index: usize,
    family: &BTreeSet<usize>,
) -> BTreeSet<(usize, usize)> {
    let (mut hints, mut partners) = (BTreeSet::new(), BTreeSet::new());
    recordings[index].pins.retain_mut(|pin| {
        let common = match pin.target {
            PinTarget::Common(common) => common,
            PinTarget::Other(other, _) if family.contains(&other) => return true,
            PinTarget::Other(other, time) => {
                partners.insert(other);
                placements[other].clock.common(time)
            }
        };
        *pin =
            Pin { target: PinTarget::Common(common), is_measured: false, is_refuted: true, ..*pin };
        // A marked rotation has a pin for each partner, and one is enough to hold it.
        hints.insert(pin.hint)
    });
    for partner in partners {
        let is_to_it = |pin: &Pin| matches!(pin.target, PinTarget::Other(to, _) if to == index);
        recordings[partner].pins.retain(|pin| !is_to_it(pin));
    }
    hints
}

struct Placed<'a> {
    recordings: &'a [SolverRecording<'a>],
    placements: &'a [Placement],
    groups: &'a [usize],
    settings: &'a Settings,
}

impl Placed<'_> {
    /// `index`, if movement speaks against the place that people gave it.
    fn stranger(&self, index: usize) -> Option<Stranger> {
        let (recording, placement) = (&self.recordings[index], &self.placements[index]);
        let pin =
            recording.pins.iter().min_by(|a, b| a.uncertainty_s.total_cmp(&b.uncertainty_s))?;
        let witnesses = match &placement.link {
            Some(link) if link.is_by_hand => self.tied_by_hand(index),
            None if placement.is_root() && recording.stated_offset_s().is_some() => {
                self.tied_to_the_reference(index)
            }
            _ => return None,
        };
        let at_once = witnesses.iter().map(|&other| (self.moving_at_once_s(index, other), other));
        let at_once: Vec<(usize, usize)> = at_once.collect();
        let of_device = |device: usize| -> usize {
            let is_its =
                |other: usize| self.recordings[other].is_same_device(&self.recordings[device]);
            at_once.iter().filter(|(_, other)| is_its(*other)).map(|(seconds, _)| seconds).sum()
        };
        let (seconds, witness) = witnesses.iter().map(|&other| (of_device(other), other)).max()?;
        tracing::debug!(device = recording.device(), seconds, "moving at once by an override");
        (seconds >= PLENTY_AT_ONCE_S.get() && !self.agrees(index, pin, &witnesses)).then(|| {
            let how = format!(
                "Where it puts them, {} and {} move at the same time for {}, but their movement \
                 never agrees. One may be another person's, so they are not synchronised.",
                recording.device(),
                self.recordings[witness].device(),
                words::duration(seconds as f64)
            );
            Stranger { index, witness, how, hints: BTreeSet::new() }
        })
    }

    /// The recordings beside `index` that it is tied to, but for those that hang on it.
    fn tied_by_hand(&self, index: usize) -> Vec<usize> {
        let tied = self.beside(index).filter(|&other| self.groups[other] == self.groups[index]);
        tied.filter(|&other| !self.hangs_on(other, index)).collect()
    }

    /// `index` and the recordings that hang on it, such as the same stranger's other devices.
    fn family(&self, index: usize) -> BTreeSet<usize> {
        (0..self.recordings.len()).filter(|&other| self.hangs_on(other, index)).collect()
    }

    fn hangs_on(&self, other: usize, index: usize) -> bool {
        let chain = std::iter::successors(Some(other), |&own| self.main_parent(own));
        chain.take(self.placements.len()).any(|own| own == index)
    }

    /// The recording that holds `index` most firmly: by a gesture, or else by the most movement.
    fn main_parent(&self, index: usize) -> Option<usize> {
        let placement = &self.placements[index];
        let mut holds: BTreeMap<usize, (bool, f64)> = BTreeMap::new();
        for tie in placement.link.iter().flat_map(|link| &link.ties) {
            let (has_gesture, gain) = holds.entry(tie.partner).or_default();
            (*has_gesture, *gain) = (*has_gesture || tie.is_gesture, *gain + tie.gain);
        }
        let firmest =
            holds.into_iter().max_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        firmest.map(|(partner, _)| partner).or(placement.shares_with)
    }

    /// The recordings beside `index` that are tied to the likely reference of its days, unless it is
    /// so itself. The reference's own true time is not in doubt because another device fails to match.
    fn tied_to_the_reference(&self, index: usize) -> Vec<usize> {
        let standing = |&other: &usize| {
            let recording = &self.recordings[other];
            let tied =
                (0..self.groups.len()).filter(|&tied| self.groups[tied] == self.groups[other]);
            let followers = tied.map(|tied| self.recordings[tied].device());
            (
                recording.is_named_reference(),
                self.settings.reference.as_ref().is_some_and(|device| recording.has_device(device)),
                recording.is_phone(),
                followers.collect::<BTreeSet<_>>().len(),
                Settings::preference(&self.settings.reference_order, recording.device()),
            )
        };
        let beside: Vec<_> = self.beside(index).map(|other| (standing(&other), other)).collect();
        let Some(best) =
            beside.iter().map(|own| own.0).max().filter(|&best| best >= standing(&index))
        else {
            return Vec::new();
        };
        let theirs = beside.iter().filter(|own| own.0 == best).map(|own| self.groups[own.1]);
        let theirs: BTreeSet<usize> = theirs.collect();
        if theirs.contains(&self.groups[index]) {
            return Vec::new();
        }
        beside
            .iter()
            .map(|own| own.1)
            .filter(|&other| theirs.contains(&self.groups[other]))
            .collect()
    }

    /// The recordings of other devices that were on at the same time as `index`.
    fn beside(&self, index: usize) -> impl Iterator<Item = usize> {
        let span = self.placements[index].clock.common_span();
        (0..self.recordings.len()).filter(move |&other| {
            !self.recordings[index].is_same_device(&self.recordings[other])
                && overlap_s(&span, &self.placements[other].clock.common_span()) > 0.0
        })
    }

    fn moving_at_once_s(&self, index: usize, other: usize) -> usize {
        let [clock, their_clock] = [index, other].map(|own| &self.placements[own].clock);
        let is_moving = |&time: &i64| {
            let common = their_clock.common(DeviceSeconds::of_second(time) + 0.5);
            let second = clock.device(common).step_number(1.0);
            let mut sensors = self.recordings[index].sensors.iter();
            sensors.any(|sensor| sensor.trace.second(second).is_some_and(|own| own.is_moving()))
        };
        let theirs = self.recordings[other].sensors.iter();
        theirs.map(|sensor| sensor.moving_seconds().filter(is_moving).count()).max().unwrap_or(0)
    }

    fn agrees(&self, index: usize, pin: &Pin, witnesses: &[usize]) -> bool {
        let (recording, mut clock) =
            (&self.recordings[index], self.placements[index].clock.clone());
        let placed: Vec<_> = witnesses
            .iter()
            .map(|&other| (other, &self.recordings[other], &self.placements[other].clock))
            .collect();
        let partners: Vec<Partner> =
            placed.iter().flat_map(|(_, other, clock)| other.as_partners(clock)).collect();
        // The clock goes through its first pin, which need not be the surest.
        let common = match pin.target {
            PinTarget::Common(common) => common,
            PinTarget::Other(other, time) => self.placements[other].clock.common(time),
        };
        clock.shift(common - clock.common(pin.time));
        let matched =
            recording.pins.iter().filter(|pin| matches!(pin.target, PinTarget::Other(..)));
        let claim = Claim {
            span: clock.span(),
            at: pin.time,
            within_s: pin.uncertainty_s.min(WIDEST_PIN_S.get())
                + OWN_PEAK_REACH.get() as f64 / RATE_HZ,
            max_rate: FASTEST_RATE.get(),
            marked: matched.map(|pin| pin.time).collect(),
        };
        // A pipeline that leaves the rates alone has made no search, which faster clocks need.
        let is_found = || {
            let settings = Settings { rotation: None, ..Settings::default() };
            link(recording, &placed, (offset_s(&clock), None), false, &settings).is_some()
        };
        agreement(&recording.traces(), &clock, &partners, &claim).height
            >= LEAST_MARKED_HEIGHT.get()
            || (self.settings.drift.is_none() && is_found())
    }
}
