//! Finds the hints that no clock can obey, so that they are refused and never half applied.

use instep_drift::tuning::{
    MOST_NOMINAL_RATE_ERROR, MOST_RATE_ERROR, MOST_STRETCH, PIN_SLACK_S, SAME_MOMENT_S,
};
use instep_drift::typed::{Clock, CommonSeconds, DeviceSeconds};

use crate::HintOutcome;
use crate::correction::Correction;
use crate::describe::words;
use crate::solver_recording::{Pin, PinTarget, SolverRecording};

/// A hint, by the index of its track and its own, and why it is refused.
pub(crate) type Refusal = ((usize, usize), HintOutcome);

/// The clocks once the hints have been enforced.
pub(crate) struct Enforced<'a> {
    pub(crate) recordings: &'a [SolverRecording<'a>],
    pub(crate) clocks: &'a [Clock],
    pub(crate) corrections: &'a [Correction],
    /// For each recording, how many pins lie between it and a clock that gives way to none.
    pub(crate) depths: &'a [usize],
}

impl Enforced<'_> {
    /// The hints to refuse next. Others may only seem wrong because of these, and are judged
    /// again once the clocks have been solved without them.
    pub(crate) fn refusals(&self) -> Vec<Refusal> {
        let mut by_depth: Vec<usize> = (0..self.recordings.len()).collect();
        by_depth.sort_by_key(|&index| self.depths[index]);
        for level in by_depth.chunk_by(|&a, &b| self.depths[a] == self.depths[b]) {
            let refusals: Vec<_> =
                level.iter().flat_map(|&index| self.impossible_rates(index)).collect();
            if !refusals.is_empty() {
                return refusals;
            }
        }
        (0..self.recordings.len()).flat_map(|index| self.undone_pins(index)).collect()
    }

    fn common(&self, index: usize, time: DeviceSeconds) -> CommonSeconds {
        self.clocks[index].common(time) + self.corrections[index].at(time)
    }

    fn target(&self, pin: &Pin) -> CommonSeconds {
        match pin.target {
            PinTarget::Common(common) => common,
            PinTarget::Other(other, time) => self.common(other, time),
        }
    }

    /// What lies between each two neighbouring pins of a clock.
    fn stretches(&self, index: usize) -> Vec<Stretch<'_>> {
        let (recording, clock) = (&self.recordings[index], &self.clocks[index]);
        // A pin that a dependent recording hangs on says nothing about this clock.
        let holds_it = |pin: &&Pin| match pin.target {
            PinTarget::Common(_) => true,
            PinTarget::Other(other, _) => self.depths[other] <= self.depths[index],
        };
        let mut pins: Vec<&Pin> = recording.pins.iter().filter(holds_it).collect();
        pins.sort_by(|a, b| a.time.total_cmp(&b.time));
        let mut stretches = Vec::new();
        for pair in pins.windows(2).filter(|pair| pair[0].hint != pair[1].hint) {
            let (first, second) = (pair[0], pair[1]);
            let cuts = clock.segment(first.time)..clock.segment(second.time);
            let lost_s: f64 = cuts.map(|cut| clock.cut_size_s(cut)).sum();
            let own_s = second.time - first.time;
            let stated_s = self.target(second) - self.target(first);
            stretches.push(Stretch {
                pins: [first, second],
                own_s,
                stated_s,
                excess_s: (stated_s - lost_s - own_s).abs(),
                has_nominal_rate: self.has_nominal_rate(index, [first, second]),
            });
        }
        stretches
    }

    /// Both hints of each stretch over which the clock could not have run.
    fn impossible_rates(&self, index: usize) -> Vec<Refusal> {
        let mut refusals = Vec::new();
        for stretch in self.stretches(index) {
            let Stretch { pins: [first, second], own_s, excess_s, .. } = stretch;
            let most = if stretch.has_nominal_rate {
                MOST_NOMINAL_RATE_ERROR.get()
            } else {
                MOST_RATE_ERROR.get()
            };
            if stretch.is_off_by(most)
                || (own_s > SAME_MOMENT_S.get() && excess_s > MOST_STRETCH.get() * own_s)
            {
                let moments = stretch.in_words(self.recordings[index].device());
                let why = format!("Together they imply an impossible rate: {moments}.");
                refusals.extend([(first, second), (second, first)].map(|(own, other)| {
                    (own.hint, HintOutcome::Conflicting { with: other.hint, why: why.clone() })
                }));
            }
        }
        refusals
    }

    /// Marks as contradicted the hints that are obeyed, but need more drift than is ever searched
    /// for. A mistyped time is the likelier cause, and with little movement nothing else shows it.
    pub(crate) fn doubt_rates(&self, max_drift_ppm: f64, outcomes: &mut [Vec<HintOutcome>]) {
        // Two free clocks can be off in opposite directions.
        let most = 2.0 * max_drift_ppm * 1e-6;
        for (index, recording) in self.recordings.iter().enumerate() {
            let stretches = self.stretches(index);
            for stretch in stretches.iter().filter(|s| !s.has_nominal_rate && s.is_off_by(most)) {
                let how = format!(
                    "With another override it implies more drift than `max_drift_ppm` allows: {}.",
                    stretch.in_words(recording.device())
                );
                for (track, hint) in stretch.pins.map(|pin| pin.hint) {
                    if outcomes[track][hint] == HintOutcome::Applied {
                        outcomes[track][hint] = HintOutcome::Contradicted(how.clone());
                    }
                }
            }
        }
    }

    fn has_nominal_rate(&self, index: usize, pins: [&Pin; 2]) -> bool {
        let partners = pins.into_iter().filter_map(|pin| match pin.target {
            PinTarget::Other(other, _) => Some(other),
            PinTarget::Common(_) => None,
        });
        partners.chain([index]).any(|index| self.recordings[index].track.has_nominal_rate)
    }

    /// The hints of `index` whose figures the clocks do not obey, as in a circle of pins that
    /// disagree, where the last to be enforced undoes the first.
    fn undone_pins(&self, index: usize) -> Vec<Refusal> {
        let recording = &self.recordings[index];
        let stated = recording.pins.iter().filter(|pin| pin.hint.0 == index && !pin.is_measured);
        let refusal = |pin: &Pin| {
            let apart_s = (self.target(pin) - self.common(index, pin.time)).abs();
            (apart_s > pin.uncertainty_s + PIN_SLACK_S.get()).then(|| {
                let why = format!(
                    "Other overrides put {} {} away from it.",
                    recording.device(),
                    words::duration(apart_s)
                );
                (pin.hint, HintOutcome::Unmatched(why))
            })
        };
        stated.filter_map(refusal).collect()
    }
}

/// The time between two pins of one clock.
struct Stretch<'a> {
    pins: [&'a Pin; 2],
    own_s: f64,
    /// How far apart the pins put its ends.
    stated_s: f64,
    /// How much of the difference no loss explains.
    excess_s: f64,
    has_nominal_rate: bool,
}

impl Stretch<'_> {
    /// Whether the clock's rate would be off by more than this `share`.
    fn is_off_by(&self, share: f64) -> bool {
        let [first, second] = self.pins;
        let allowed_s =
            share * self.own_s + first.uncertainty_s + second.uncertainty_s + PIN_SLACK_S.get();
        // Two matches that were measured differ by their errors, which the fit weighs.
        self.excess_s > allowed_s && !(first.is_measured && second.is_measured)
    }

    fn in_words(&self, device: &str) -> String {
        let (own, stated) = (words::duration(self.own_s), words::duration(self.stated_s.abs()));
        let order = if self.stated_s < 0.0 { " and in the opposite order" } else { "" };
        let difference = match own == stated && order.is_empty() {
            true => {
                let way = if self.stated_s > self.own_s { "further apart" } else { "closer" };
                format!("{} {way}", words::duration((self.stated_s - self.own_s).abs()))
            }
            false => format!("{stated} apart{order}"),
        };
        format!("two moments that are {own} apart on the clock of {device} would be {difference}")
    }
}
