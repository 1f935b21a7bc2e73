//! The log of the candidates that were weighed. It has a process of its own, as a logger does.

use std::io::{self, Write};
use std::sync::Mutex;

use instep_simulate::Device::{Android, Empatica, Movisens};
use instep_simulate::{Capture, Day, Fault, Scenario};
use instep_sync::{Sensor, Settings, TraceBuilder, Track, solve};

static LOG: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct ToLog;

impl Write for ToLog {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        LOG.lock().expect("no writer panics").write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn track(capture: &Capture) -> Track {
    let sensors = capture.sensors.iter().map(|sensor| {
        let mut builder = TraceBuilder::new(capture.timing);
        builder.push(&sensor.acc);
        Sensor { device: sensor.device.to_owned(), trace: builder.finish() }
    });
    Track::new(capture.clock, capture.span, sensors.collect())
}

fn figure(line: &str, name: &str) -> f64 {
    let value = line.split(' ').find_map(|word| word.strip_prefix(name)?.strip_prefix('='));
    value.and_then(|value| value.parse().ok()).unwrap_or_else(|| panic!("no {name} in {line}"))
}

#[test]
fn each_candidate_is_logged_with_its_recordings_its_figures_and_its_fate() {
    let day = (Day::lasting_minutes(50.0).only(&[Android, Movisens, Empatica]))
        .with(Movisens, Fault::Offset { ahead_s: 40.0 })
        .with(Movisens, Fault::Loss { at_s: 1500.0, length_s: 20.0 })
        .with(Empatica, Fault::OtherPerson);
    let captures = Scenario::new("P", 1).day(day).simulate().unwrap().captures();
    let tracks: Vec<Track> = captures.iter().map(track).collect();
    let unlogged = solve(&tracks, &Settings::default()).alignments;
    let logger = tracing_subscriber::fmt().with_max_level(tracing::Level::DEBUG).with_ansi(false);
    logger.with_writer(|| ToLog).init();
    assert_eq!(solve(&tracks, &Settings::default()).alignments, unlogged);

    let log = String::from_utf8(LOG.lock().unwrap().clone()).unwrap();
    let lines = |device: &str, what: &str| -> Vec<&str> {
        let (of, what) = (format!("clock{{of=\"{device} 20"), format!("weighed {what}"));
        log.lines().filter(|line| line.contains(&of) && line.contains(&what)).collect()
    };
    let first =
        |device, what| *lines(device, what).first().unwrap_or_else(|| panic!("{what}: {log}"));

    let rotation = first("movisens", "a rotation: kept, since ");
    assert!(rotation.contains("against=\"android 20"), "{rotation}");
    assert!((figure(rotation, "lag_s") + 40.0).abs() < 0.5 && figure(rotation, "score") > 0.9);
    let path = first("movisens", "an offset by a path: kept, since ");
    assert!((figure(path, "offset_s") + 40.0).abs() < 0.5, "{path}");
    let jump = first("movisens", "a jump: kept, since ");
    assert!((figure(jump, "size_s") - 20.0).abs() < 0.2, "{jump}");
    let fitted = first("movisens", "a jump in the fit: kept, since ");
    assert!((figure(fitted, "size_s") - 20.0).abs() < 0.03, "{fitted}");
    assert!(first("movisens", "a rotation in the fit: kept").contains("against=\"android 20"));
    assert!(figure(first("movisens", "a rival lag: dropped"), "off_path_s").abs() > 0.1);

    assert!(figure(first("empatica", "a rotation: dropped, since "), "at_s") > 0.0);
    let sum = first("empatica", "an offset by summed evidence: dropped, since ");
    assert!(sum.contains("(LEAST_HEIGHT)") && figure(sum, "height") < 2.0, "{sum}");
    assert!(lines("empatica", "an offset").iter().all(|line| line.contains(": dropped, since ")));
    assert!(log.lines().all(|line| line.contains("clock{of=")), "{log}");
}
