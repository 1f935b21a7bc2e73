//! The solver's settings for one patient's devices, from the pipeline and the study.

use instep_model::names::devices_meant;
use instep_model::{Device, Finding, Site};
use instep_study::{Study, clocks};
use instep_sync::{DriftSettings, RotationSettings, Settings};

use crate::stage::{DriftStage, SyncStage};

/// The best sites for a reference first. The trunk shares the most movement with all other sites,
/// and an arm the least.
const REFERENCE_SITES: [Site; 19] = {
    use Site::*;
    [
        Pelvis, LowerBack, Waist, Hip, Trunk, Chest, UpperBack, Pocket, Shoulder, Neck, Thigh,
        Ankle, Shank, Leg, Foot, Head, Arm, Wrist, Hand,
    ]
};

pub(crate) fn of(
    (sync, drift): (Option<&SyncStage>, Option<&DriftStage>),
    study: &Study,
    devices: &[Device],
    findings: &mut Vec<Finding>,
) -> Settings {
    let mut devices = devices.to_vec();
    let rank = |device: &Device| {
        REFERENCE_SITES.iter().position(|&site| Some(site) == device.site).unwrap_or(usize::MAX)
    };
    devices.sort_by(|a, b| rank(a).cmp(&rank(b)).then_with(|| a.display_order(b)));

    let mut settings = Settings::default();
    settings.rotation = sync.map(|stage| {
        let mut rotation = RotationSettings::default();
        rotation.min_score = stage.min_score;
        rotation
    });
    settings.drift = drift.map(|stage| drift_settings(stage, &devices));
    settings.tolerance_s = study.tolerance_s;
    settings.reference_order = devices.iter().map(|device| device.name.clone()).collect();
    // Both insoles are on one clock, so the first can stand for the pair.
    settings.reference = study.reference.as_deref().map(|name| {
        let mut meant = devices_meant(name).into_iter().flat_map(|name| meant_by(name, &devices));
        meant.next().unwrap_or(name).to_owned()
    });

    let declared = sync.into_iter().flat_map(|stage| &stage.shared_clocks);
    let mut groups = Vec::new();
    for group in declared.chain(&study.shared_clocks) {
        let names = group.iter().flat_map(|name| devices_meant(name));
        let only = |name| match meant_by(name, &devices)[..] {
            [only] => Some(only.to_owned()),
            ref several => {
                findings.push(ambiguous(name, several));
                None
            }
        };
        groups.push(names.filter_map(only).collect::<Vec<_>>());
    }
    settings.shared_clocks = clocks::merge(groups.iter().filter(|group| group.len() > 1));
    settings
}

fn drift_settings(stage: &DriftStage, devices: &[Device]) -> DriftSettings {
    let mut drift = DriftSettings::default();
    (drift.max_drift_ppm, drift.max_loss_s) = (stage.max_drift_ppm, stage.max_loss_s);
    let usual = |device: &Device| {
        Some((device.name.clone(), DriftSettings::usual_step_delay_s(device.site?)?))
    };
    drift.step_delays_s = devices.iter().filter_map(usual).collect();
    for (name, &delay_s) in &stage.step_delay_s {
        drift.step_delays_s.extend(devices_meant(name).iter().map(|&own| (own.into(), delay_s)));
    }
    drift
}

/// The device called `name`, or else those of that kind and place, or else the name itself.
fn meant_by<'a>(name: &'a str, devices: &'a [Device]) -> Vec<&'a str> {
    // A patient with a lone Movisens at the chest has no `movisens_chest`, but has that device.
    let is_meant = |device: &&Device| {
        let site = device.site.map(|site| format!("{}_{}", device.kind, site.name()));
        let place = format!("{}_{}", device.kind, device.place().replace(' ', "_"));
        [Some(device.kind.clone()), site, Some(place)].iter().flatten().any(|own| own == name)
    };
    let of_kind = devices.iter().filter(is_meant);
    let of_kind: Vec<&str> = of_kind.map(|device| device.name.as_str()).collect();
    let is_called = devices.iter().any(|device| device.name == name);
    if is_called || of_kind.is_empty() { vec![name] } else { of_kind }
}

fn ambiguous(name: &str, devices: &[&str]) -> Finding {
    let message = format!(
        "`shared_clocks` names `{name}`, which could be {}, so that was not used.",
        devices.join(" or ")
    );
    Finding::warning("device_ambiguous", message).with_fix("Name the one that shares the clock.")
}
