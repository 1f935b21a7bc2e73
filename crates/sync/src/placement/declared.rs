//! Places a recording by what people said of it: by pins, or as sharing another's clock.

use instep_drift::tuning::NEAR_S;

use super::Placer;
use crate::link::{Link, Tie};
use crate::solver_recording::{PinTarget, SolverRecording, overlap_s};

impl Placer<'_> {
    pub(super) fn place_by_hand(&mut self, index: usize) -> bool {
        let Some(link) = self.pinned_link(index) else { return false };
        self.place(index, link.clock.clone(), Some(link), None);
        true
    }

    pub(super) fn place_as_declared(&mut self, index: usize) -> bool {
        let Some(partner) = self.declared_partner(index) else { return false };
        let Some(theirs) = &self.placements[partner] else { return false };
        let mut clock = self.recordings[index].base.clone();
        clock.shift(
            theirs.clock.common_in(0, clock.span().start) - clock.span().start.at_face_value(),
        );
        self.place(index, clock, None, Some(partner));
        true
    }

    /// The link that people's pins make between `index` and the placed recordings.
    pub(super) fn pinned_link(&self, index: usize) -> Option<Link> {
        let mut clock = self.recordings[index].base.clone();
        let mut ties: Vec<Tie> = Vec::new();
        for pin in &self.recordings[index].pins {
            let PinTarget::Other(partner, partner_time) = pin.target else { continue };
            let Some((.., theirs)) = self.as_partner_of(index, partner) else { continue };
            if ties.is_empty() {
                clock.shift(theirs.common(partner_time) - clock.common(pin.time));
            }
            ties.push(Tie {
                time: pin.time,
                partner,
                partner_sensor: 0,
                partner_time,
                gain: 0.0,
                is_gesture: true,
            });
        }
        ties.sort_by(|a, b| a.time.total_cmp(&b.time));
        (!ties.is_empty()).then_some(Link {
            clock,
            ties,
            gestures: Vec::new(),
            rivals: Vec::new(),
            agreeing: Vec::new(),
            is_by_hand: true,
        })
    }

    /// The placed recording whose clock `index` is declared to share.
    pub(super) fn declared_partner(&self, index: usize) -> Option<usize> {
        let recording = &self.recordings[index];
        let groups = self
            .settings
            .shared_clocks
            .iter()
            .filter(|group| group.iter().any(|device| recording.has_device(device)));
        let devices: Vec<&String> = groups.flatten().collect();
        let shared_s =
            |other: &SolverRecording| overlap_s(&recording.base.span(), &other.base.span());
        let beside = self.stated_spans.near(&recording.base.span(), NEAR_S.get()).into_iter();
        beside
            .filter_map(|other| self.as_partner_of(index, other))
            .filter(|(_, other, _)| devices.iter().any(|device| other.has_device(device)))
            .max_by(|a, b| shared_s(a.1).total_cmp(&shared_s(b.1)))
            .map(|found| found.0)
    }
}
