//! A phone whose clock the network steps, from its files to the day file, the report and the index.

use instep_model::JumpKind;
use instep_simulate::Device::{Android, Moticon, Movisens};
use instep_simulate::{Day, Fault, Scenario, write_study};

use crate::study::Study;

const DATE: &str = "2024-03-12";

fn run(fault: Option<Fault>) -> Study {
    let day = Day::lasting_minutes(30.0).only(&[Android, Moticon, Movisens]);
    let day = fault.into_iter().fold(day, |day, fault| day.with(Android, fault));
    let study = Study::without_zone();
    write_study(&study.path("study"), &[Scenario::new("P01", 1).day(day)]).unwrap();
    study.run(&[]).exits(0).says("No day needs review.");
    study
}

fn acceleration(study: &Study, device: &str) -> Vec<f32> {
    let day = study.day("P01", DATE);
    day.values(device, "acc", 0..day.axis().rows).unwrap()
}

#[test]
fn a_stepped_day_has_the_samples_of_an_unstepped_one_and_says_why() {
    let plain = run(None);
    let ahead = |length_s| Fault::StepAhead { at_s: 900.0, length_s };
    for (fault, size_s, words) in [
        (ahead(90.0), -90.0, "android ahead by"),
        (ahead(0.2), -0.2, "android ahead by"),
        (Fault::StepBack { at_s: 900.0, length_s: 0.2 }, 0.2, "android back by"),
    ] {
        let study = run(Some(fault));
        let day = study.day("P01", DATE);
        let jumps = |device| -> Vec<_> {
            day.clocks(device).unwrap().into_iter().flat_map(|clock| clock.jumps).collect()
        };
        let [step] = jumps("android")[..] else { panic!("{fault:?}: {:?}", jumps("android")) };
        assert!(step.kind == JumpKind::ClockStep && (step.size_s - size_s).abs() < 0.01);
        assert_eq!(jumps("movisens"), []);

        for device in ["android", "movisens"] {
            let [stepped, expected] = [&study, &plain].map(|study| acceleration(study, device));
            // The last tick may fall on either side of a recording's end.
            let empty = |values: &[f32]| values.iter().filter(|value| value.is_nan()).count();
            assert!(stepped.len().abs_diff(expected.len()) <= 3, "{fault:?}");
            assert!(empty(&stepped).abs_diff(empty(&expected)) <= 6, "{fault:?}");
            let middle = &stepped[3 * 32 * 100..3 * 32 * 1700];
            assert_eq!(empty(middle), 0, "{fault:?}");

            let pairs = stepped.iter().zip(&expected).filter(|(a, b)| !(*a - *b).is_nan());
            let error: f32 = pairs.clone().map(|(a, b)| (a - b).powi(2)).sum();
            let power: f32 = pairs.map(|(_, b)| b * b).sum();
            assert!(error < 0.02 * power, "{fault:?}: {device} differs by {error} in {power}");
        }

        let page = study.read(&format!("out/P01/{DATE}.html"));
        assert!(page.contains("A clock was stepped:") && page.contains(words), "{fault:?}");
        assert!(page.contains("were removed from its timestamps"));
        assert!(!page.contains("Data was lost") && !page.contains("Unmarked data loss"));
        assert!(study.read("out/index.html").contains("1 clock step"));
        let table = study.read("out/index.csv");
        let mut rows = table.lines().map(|line| line.split(','));
        let cells: Vec<_> = rows.next().unwrap().zip(rows.next().unwrap()).collect();
        assert!(cells.contains(&("losses", "0")) && cells.contains(&("clock_steps", "1")));
    }
}
