//! The files, read back by Instep's own readers.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use chrono_tz::Tz;
use instep_ingest::{ReadOptions, discover, read};
use instep_model::{SampleSink, Samples, Severity, StreamInfo};
use instep_simulate::{Day, Device, Fault, Motion, Scenario, StudyTruth, write_study};
use nalgebra::Vector3;

use crate::scenario;

/// Each stream's samples, by `device/stream`.
#[derive(Default)]
struct Streams(BTreeMap<String, Samples>);

impl SampleSink for Streams {
    fn accept(&mut self, stream: &StreamInfo, samples: Samples) -> std::io::Result<()> {
        let all = self.0.entry(format!("{}/{}", stream.device, stream.name));
        let all = all.or_insert_with(|| Samples::with_capacity(samples.channels(), 0));
        all.extend_from(&samples, 0..samples.len());
        Ok(())
    }
}

fn written_and_read(scenario: &Scenario) -> BTreeMap<String, Samples> {
    let folder = tempfile::tempdir().unwrap();
    let truth = write_study(folder.path(), std::slice::from_ref(scenario)).unwrap();
    let sources = discover(&folder.path().join("P01")).sources;
    let mut paths: Vec<_> = truth.patients[0].recordings.iter().map(|r| &r.path).collect();
    paths.sort();
    assert_eq!(sources.iter().map(|source| source.id()).collect::<Vec<_>>(), paths);
    let mut streams = Streams::default();
    for source in &sources {
        let options = ReadOptions::default().with_timezone(scenario.timezone);
        let findings = read(source, &options, &mut streams).findings;
        assert!(findings.iter().all(|finding| finding.severity != Severity::Error), "{findings:?}");
    }
    streams.0
}

#[test]
fn the_files_hold_what_the_captures_hold() {
    let mut scenario = scenario(Day::lasting_minutes(3.0)).timezone(Tz::Asia__Kathmandu);
    for &device in Device::ALL {
        scenario = scenario
            .with(device, Fault::Offset { ahead_s: -2e8 })
            .with(device, Fault::Loss { at_s: 60.0, length_s: 3.3 })
            .with(device, Fault::Gap { at_s: 90.0, length_s: 8.0 })
            .with(device, Fault::Repeat { at_s: 120.0, length_s: 5.0 })
            .with(device, Fault::StepBack { at_s: 150.0, length_s: 9.0 })
            .with(device, Fault::Spikes { count: 3 });
    }
    for rate_hz in [50, 100] {
        let scenario = scenario.clone().insole_rate_hz(rate_hz);
        let streams = written_and_read(&scenario);
        for name in ["android/linear_acc", "empatica/hr", "movisens/temp", "moticon_right/cop"] {
            assert!(streams[name].len() > 100, "{name}");
        }
        let captures = scenario.simulate().unwrap().captures();
        for device in ["android", "empatica", "movisens", "moticon_left", "moticon_right"] {
            let sensors = captures.iter().flat_map(|capture| &capture.sensors);
            let made: Vec<_> =
                sensors.filter(|s| s.device == device).flat_map(|s| s.acc.rows()).collect();
            let read = &streams[&format!("{device}/acc")];
            assert_eq!(made.len(), read.len(), "{device}");
            for ((made_at, made), (read_at, read)) in made.into_iter().zip(read.rows()) {
                assert!(made_at.seconds_since(read_at).abs() < 1e-6, "{device}");
                assert!(made.iter().zip(read).all(|(a, b)| (a - b).abs() < 1e-4), "{device}");
            }
        }
    }
}

#[test]
fn the_gyroscope_turns_gravity_as_the_accelerometer_sees_it() {
    let streams = written_and_read(&scenario(Day::lasting_minutes(4.0).only(&[Device::Android])));
    let vectors = |name: &str| -> Vec<Vector3<f32>> {
        streams[name].rows().map(|(_, row)| Vector3::from_row_slice(row)).collect()
    };
    let (total, linear) = (vectors("android/acc"), vectors("android/linear_acc"));
    let (gyro, times) = (vectors("android/gyro"), streams["android/gyro"].times());
    let gravity = |row: usize| total[row] - linear[row];
    let mut fastest = 0f32;
    for row in 1..times.len() {
        let change =
            (gravity(row) - gravity(row - 1)) / times[row].seconds_since(times[row - 1]) as f32;
        let expected = (gravity(row) + gravity(row - 1)).cross(&(gyro[row] + gyro[row - 1])) / 4.0;
        assert!((change - expected).norm() < 1.0, "row {row}: {change} {expected}");
        fastest = fastest.max(change.norm());
    }
    assert!(fastest > 20.0);
}

#[test]
fn the_feet_take_turns_to_bear_the_weight() {
    let day = Day::lasting_minutes(4.0).only(&[Device::Moticon]).motion(Motion::Healthy);
    let streams = written_and_read(&scenario(day).insole_rate_hz(50));
    let left: BTreeMap<_, _> = streams["moticon_left/force"].rows().collect();
    let both: Vec<_> = (streams["moticon_right/force"].rows())
        .filter_map(|(time, right)| Some((left.get(&time)?[0], right[0])))
        .collect();
    let on_left = both.iter().filter(|&&(left, right)| left > 500.0 && right < 20.0).count();
    let on_right = both.iter().filter(|&&(left, right)| right > 500.0 && left < 20.0).count();
    assert!(on_left > 100 && on_left.abs_diff(on_right) < on_left / 4, "{on_left} {on_right}");
    assert!(both.iter().all(|(left, right)| left + right < 1200.0));
}

#[test]
fn a_study_is_the_same_on_any_number_of_threads_and_replaces_nothing() {
    let scenarios =
        [scenario(Day::lasting_minutes(1.5)).with(Device::Moticon, Fault::OnPhoneClock)];
    let write = |threads| {
        let folder = tempfile::tempdir().unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let truth = pool.install(|| write_study(folder.path(), &scenarios)).unwrap();
        (folder, truth)
    };
    let ((one, truth), (three, _)) = (write(1), write(3));
    assert!(contents(one.path()) == contents(three.path()));
    let stored: StudyTruth = serde_json::from_str(&serde_json::to_string(&truth).unwrap()).unwrap();
    assert_eq!(stored.patients[0].days[0].faults, [(Device::Moticon, Fault::OnPhoneClock)]);

    let settings = one.path().join("study.toml");
    let clocks = r#"shared_clocks = [["android", "moticon_left", "moticon_right"]]"#;
    assert!(fs::read_to_string(&settings).unwrap().contains(clocks));
    fs::write(&settings, "mine").unwrap();
    assert!(write_study(one.path(), &scenarios).is_err());
    assert_eq!(fs::read_to_string(&settings).unwrap(), "mine");
}

fn contents(path: &Path) -> Vec<u8> {
    let Ok(entries) = fs::read_dir(path) else { return fs::read(path).unwrap() };
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().flat_map(|path| contents(path)).collect()
}
