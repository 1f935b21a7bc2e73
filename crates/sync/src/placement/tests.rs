//! The attempts that recordings get must not grow with the size of the study.

use instep_simulate::{Day, Device, Scenario};

use super::*;
use crate::{Sensor, TraceBuilder, Track};

/// The failed attempts per recording, if each of so many people wears an ankle sensor at the same
/// times.
fn failures_among_strangers(people: u64, days: usize) -> f64 {
    let mut tracks = Vec::new();
    for person in 0..people {
        let day = Day::lasting_minutes(5.0).morning(&[]).only(&[Device::Movisens]);
        let scenario = (0..days).fold(Scenario::new("P", person), |scenario, number| {
            scenario.day(day.clone().starting(format!("2024-03-{:02} 09:00", number + 1)))
        });
        for capture in scenario.simulate().unwrap().captures() {
            let mut builder = TraceBuilder::new(capture.timing);
            builder.push(&capture.sensors[0].acc);
            let sensor = Sensor { device: person.to_string(), trace: builder.finish() };
            tracks.push(Track::new(capture.clock, capture.span, vec![sensor]));
        }
    }
    let recordings: Vec<_> = tracks.iter().map(|track| SolverRecording::new(track, &[])).collect();
    let settings = Settings::default();
    let mut placer = Placer::new(&recordings, &settings);
    placer.place_all();
    let links: Vec<_> = placer.placements.iter().flatten().flat_map(|one| &one.link).collect();
    assert!(links.is_empty(), "{links:?}");
    let followed = placer.failures.iter().flatten().filter(|failure| failure.was_followed);
    followed.count() as f64 / tracks.len() as f64
}

#[test]
fn a_recording_that_matches_nothing_gets_a_few_attempts_however_many_others_there_are() {
    // Four groups where it is expected, and three guesses each among the placed and among all.
    for (people, days) in [(2, 30), (30, 1)] {
        let failures = failures_among_strangers(people, days);
        assert!((0.5..=10.0).contains(&failures), "{failures} for {people} on {days} days");
    }
}
