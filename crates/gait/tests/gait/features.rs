//! The 72 window features.

use instep_stage::{Run, flags};
use serde_json::json;

use crate::person::{START, Walker, flagged, on_clock};
use crate::{analyse, day, numbers, stage, texts};

/// Rows 1500 to 1599 of `pattern(0)` and `pattern(1)` and of their magnitudes, after SciPy's
/// `sosfiltfilt(butter(3, [0.1, 5], "band", fs=50, output="sos"), …)`, by NumPy and `scipy.stats`.
const SCIPY: [[f64; 9]; 8] = [
    [-0.0035, 0.3570, -0.6070, 0.6069, -1.0218, 0.0220, 1.2138, 0.3570, 0.5217],
    [0.0095, 0.4577, -1.1040, 0.4527, 0.2765, -1.2138, 1.5567, 0.4578, 0.4795],
    [-0.0725, 1.3305, -1.7545, 2.8399, -0.5294, 0.7801, 4.5944, 1.3324, 2.0071],
    [-0.0688, 1.2643, -1.6529, 2.7616, -0.4622, 0.7859, 4.4144, 1.2662, 1.6572],
    [-0.0107, 0.4614, -0.7479, 0.7480, -1.1176, 0.0525, 1.4959, 0.4615, 0.7374],
    [-0.0111, 0.4549, -0.7784, 0.4680, -1.3773, -0.4322, 1.2464, 0.4550, 0.8903],
    [-0.0725, 1.3305, -1.7545, 2.8399, -0.5294, 0.7801, 4.5944, 1.3324, 2.0071],
    [-0.0756, 1.2435, -1.5615, 2.6860, -0.6662, 0.7342, 4.2475, 1.2458, 2.0091],
];

fn pattern(k: u32) -> Run {
    let row = |r: u32| {
        let [x, y, z] = [r * (7 + k) % 23, r * r % (31 + k), (r / 9 % 5).pow(2)].map(|n| n as f32);
        [x / 4.0, y / 8.0, 9.0 + z / 4.0]
    };
    Run::new(START, 50.0, 3, (0..3000).flat_map(row).collect())
}

#[test]
fn all_72_equal_those_of_numpy_and_scipy() {
    let day = day([("head/acc", pattern(0)), ("head/gyro", pattern(1))]);
    let analysis = stage(json!({ "feature_windows": "all" })).analyse(&day).unwrap();
    let starts = numbers(&analysis, "gait_features.start");
    assert_eq!((starts.len(), starts[30]), (59, START + 30.0));
    let signals =
        ["acc", "gyro"].map(|of| ["x", "y", "z", "magnitude"].map(|axis| format!("{of}_{axis}")));
    for (signal, expected) in signals.as_flattened().iter().zip(SCIPY) {
        let statistics = "mean sd min max kurtosis skewness range rms iqr".split(' ');
        for (statistic, expected) in statistics.zip(expected) {
            let found = numbers(&analysis, &format!("gait_features.{signal}_{statistic}"))[30];
            assert!((found - expected).abs() < 1e-4, "{signal}_{statistic} is {found}");
        }
    }
}

#[test]
fn windows_lie_within_walking_and_hold_no_gap() {
    let walker = Walker::steady(41, 0.6);
    let phone = flagged(walker.trunk(), flags::NOT_WORN, 15.0, 16.0);
    let analysis = analyse([("android/acc", phone), ("movisens/acc", walker.ankle())]);
    let column = |name: &str| numbers(&analysis, &format!("gait_features.{name}"));
    assert!((19..=22).contains(&column("start").len()));
    for (start, end) in column("start").iter().zip(column("end")) {
        assert!(*start > START + 4.0 && *end < START + 29.5);
        assert!(*end <= START + 15.0 || *start >= START + 16.0);
    }
    assert!(texts(&analysis, "gait_features.device").iter().all(|device| device == "android"));
    assert!(column("bout").iter().all(|&bout| bout == 1.0));
    assert!(column("gyro_x_mean").iter().all(|value| value.is_nan()));
}

#[test]
fn a_steps_peak_follows_its_vigour() {
    let peaks = |vigour| {
        let walker = Walker { vigour, ..Walker::steady(41, 0.6) };
        numbers(&analyse([("android/acc", walker.trunk())]), "steps.peak_m_s2")[15..25].to_vec()
    };
    // The trunk bounces by 2 m/s² at a vigour of 1, and a little of its jolt passes the filter.
    assert!(peaks(1.0).iter().all(|peak| (2.0..3.0).contains(peak)), "{:?}", peaks(1.0));
    assert!(peaks(0.5).iter().all(|peak| (1.0..1.5).contains(peak)), "{:?}", peaks(0.5));
}

#[test]
fn a_device_that_is_not_synchronised_does_not_describe_anothers_walk() {
    let walker = Walker::steady(41, 0.6);
    let phone = on_clock(&walker.trunk(), 3.0, f32::INFINITY);
    let analysis = analyse([("android/acc", phone), ("movisens/acc", walker.ankle())]);
    let peaks = numbers(&analysis, "steps.peak_m_s2");
    assert!(peaks.len() > 35 && peaks.iter().all(|peak| peak.is_nan()));
    assert!(numbers(&analysis, "gait_features.start").is_empty());
    assert!(analysis.findings.iter().any(|one| one.code == "gait_features_not_synchronised"));
}
