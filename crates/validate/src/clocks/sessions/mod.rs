//! How well real devices are placed, each on its own real clock and none with a rotation.

mod outcomes;

use instep_model::{ClockKind, CommonTime, Device, DeviceTime, Samples, Span, Timing};
use instep_pipeline::config::{Plan, Study};
use instep_sync::{Sensor, Settings, TraceBuilder, Track, solve};
use rayon::prelude::*;

pub(super) use self::outcomes::Outcomes;
use super::{Choice, DAY_S, Draw, seed};
use crate::page::{Section, table};
use crate::session::{Recording, Session};

/// Each session is tried with this many wrong settings of its clocks, since the answer must not
/// depend on the stated time.
const DRAWS: u32 = 3;

/// Each device but the reference is set wrong by up to this, on top of its real error.
const MOST_OFFSET_S: f64 = 60.0;
const MOST_PPM: f64 = 100.0;

/// The sessions' times count from about 0, and are put on the morning of 12 March 2024.
const START_S: f64 = 1_710_234_000.0;

/// The samples of each device at which its error is taken.
const CHECKED_SAMPLES: usize = 200;

/// One session's reference, with the other devices of the same person or of a stranger.
pub(super) struct SessionTrial<'a> {
    session: &'a Session,
    stranger: Option<&'a Session>,
    seed: u64,
}

/// The table for the manual and the line for the README, or nothing if no trial is chosen.
pub(crate) fn on_real_clocks(sessions: &[Session], choice: Choice) -> Vec<Section> {
    let trials = trials(sessions, DRAWS, choice);
    if trials.is_empty() {
        return Vec::new();
    }
    println!("Running {} trials on real clocks", trials.len());
    let results: Vec<Outcomes> = trials.par_iter().map(SessionTrial::run).collect();
    for (trial, outcomes) in trials.iter().zip(&results) {
        for note in outcomes.notes.iter().filter(|note| note.is_mistake || choice.only.is_some()) {
            println!("{}: {}", trial.name(), note.text);
        }
    }
    let mut sources: Vec<&str> = trials.iter().map(|trial| trial.session.source()).collect();
    sources.sort_unstable();
    sources.dedup();
    let of_source = |source: &&str| {
        let all = trials.iter().zip(&results);
        let own = all.filter(|(trial, _)| trial.session.source() == *source);
        Outcomes::pool(own.map(|(_, outcomes)| outcomes)).row(source)
    };
    let pooled = Outcomes::pool(results.iter());
    let rows = sources.iter().map(of_source).chain([pooled.row("**All**")]);
    vec![
        Section {
            page: "accuracy.md",
            name: "real-clocks",
            markdown: table(&Outcomes::HEADS, rows),
            failure: pooled.failure(choice.only.is_none()),
        },
        Section {
            page: "README.md",
            name: "real-clocks",
            markdown: pooled.summary(),
            failure: None,
        },
    ]
}

pub(super) fn trials<'a>(
    sessions: &'a [Session],
    draws: u32,
    choice: Choice,
) -> Vec<SessionTrial<'a>> {
    let mut trials = Vec::new();
    for (index, session) in sessions.iter().enumerate() {
        let mut following = sessions[index..].iter().chain(&sessions[..index]);
        let stranger =
            following.find(|other| other.source() == session.source() && !other.overlaps(session));
        for stranger in [None].into_iter().chain(stranger.map(Some)) {
            let situation = stranger.map_or("own", |other| &other.name);
            trials.extend((0..draws).map(|draw| {
                let seed = seed(situation, &format!("{} {draw}", session.name), choice.round);
                SessionTrial { session, stranger, seed }
            }));
        }
    }
    trials.retain(|trial| choice.includes(&trial.name()));
    trials
}

impl SessionTrial<'_> {
    fn name(&self) -> String {
        let with = self.stranger.map(|other| format!(" with the devices of {}", other.name));
        format!(
            "Real clocks, {}{}, seed {}",
            self.session.name,
            with.unwrap_or_default(),
            self.seed
        )
    }

    pub(super) fn run(&self) -> Outcomes {
        let (reference, mut draw) = (&self.session.reference, Draw::new(self.seed));
        let others = self.stranger.unwrap_or(self.session).others.iter();
        let others: Vec<&Recording> = others.filter(|own| own.device != reference.device).collect();
        let mut misstated = |recording: &&Recording| {
            let offset_s = draw.between(-MOST_OFFSET_S, MOST_OFFSET_S);
            stated_times(recording, offset_s, draw.between(-MOST_PPM, MOST_PPM))
        };
        let times: Vec<Vec<DeviceTime>> = others.iter().map(&mut misstated).collect();
        let mut tracks =
            vec![track(reference, stated_times(reference, 0.0, 0.0), ClockKind::Phone)];
        for (recording, times) in others.iter().zip(&times) {
            tracks.push(track(recording, times.clone(), ClockKind::FreeRunning));
        }
        let [start, end] =
            [-DAY_S, DAY_S].map(|after_s| CommonTime::from_seconds(START_S + after_s));
        let present: Vec<usize> = (0..tracks.len()).collect();
        let solved =
            solve(&tracks, &shipped_settings(&tracks)).day(&present, Span::new(start, end));

        let mut outcomes = Outcomes::default();
        for ((recording, times), alignment) in others.iter().zip(times).zip(&solved.alignments[1..])
        {
            if self.stranger.is_some() {
                outcomes.add_stranger(&recording.device, alignment);
                continue;
            }
            let check = |row: usize| {
                let true_s = START_S + recording.truth.reference_time_s(recording.times_s[row]);
                (times[row], CommonTime::from_seconds(true_s))
            };
            let rows = (0..times.len()).step_by(times.len().div_ceil(CHECKED_SAMPLES));
            let truth: Vec<_> = rows.map(check).collect();
            outcomes.add_own(&recording.device, alignment, &truth, self.session.tolerance_s);
        }
        outcomes
    }
}

fn stated_times(recording: &Recording, offset_s: f64, ppm: f64) -> Vec<DeviceTime> {
    let start = DeviceTime::from_seconds(START_S + offset_s);
    recording.times_s.iter().map(|time_s| start.plus_seconds(time_s * (1.0 + 1e-6 * ppm))).collect()
}

fn track(recording: &Recording, times: Vec<DeviceTime>, clock: ClockKind) -> Track {
    let (first, last) = (times[0], times[times.len() - 1]);
    let span = Span::new(first, last.plus_seconds(last.seconds_since(first) / times.len() as f64));
    let mut builder = TraceBuilder::new(Timing::Stamped);
    builder.push(&Samples::from_parts(3, times, recording.acceleration.as_flattened().to_vec()));
    Track::new(
        clock,
        span,
        vec![Sensor { device: recording.device.clone(), trace: builder.finish() }],
    )
}

fn shipped_settings(tracks: &[Track]) -> Settings {
    let names = tracks.iter().map(|track| track.sensors[0].device.clone());
    let devices: Vec<Device> = names.map(Device::named).collect();
    let plan = Plan::load(Plan::DEFAULT, &[]).expect("the default pipeline is sound");
    let mut settings = plan.sync_settings_for(&Study::default(), &devices, &mut Vec::new());
    // The truth is against this device, whichever is nearest to the pelvis.
    settings.reference = Some(tracks[0].sensors[0].device.clone());
    settings
}
