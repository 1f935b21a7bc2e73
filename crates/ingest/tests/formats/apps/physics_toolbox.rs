//! The other layouts of Physics Toolbox.

use super::{TOOLBOX, resaved, times_ms, walking_without_gravity};
use crate::support::{Everything, Folder, G};

/// Reads the text, and checks that it reads alike when it is saved again.
#[track_caller]
fn read(name: &str, text: &str) -> Everything {
    let all = Folder::empty().write(name, text).read();
    for other in resaved(text) {
        let again = Folder::empty().write(name, &other).read();
        assert_eq!((again.content(), again.problems()), (all.content(), all.problems()), "{other}");
    }
    all
}

#[test]
fn clock_times_may_have_12_or_24_hours() {
    for (hour, half, problems) in
        [(23, "", &[][..]), (11, " PM", &[]), (11, "", &["twelve_hour_clock"])]
    {
        let rows =
            format!("{hour}:13:20:0000{half},0.25,-0.5,0.75\n{hour}:13:20:3050{half},0.5,0.25,1\n");
        let all = read(TOOLBOX, &format!("time,gFx,gFy,gFz\n{rows}"));
        assert_eq!(
            (times_ms(&all, "android/acc"), &all.problems()[..]),
            (vec![0., 305.], problems)
        );
        all.assert_values("android/acc", G, &[0.25, -0.5, 0.75, 0.5, 0.25, 1.]);
    }
}

#[test]
fn on_ios_only_the_g_force_is_negated() {
    let text = "time,gFx,gFy,gFz,ax,ay,az\n2023-11-14 23:13:20.0000,-0.25,0.5,-0.75,1,2,3\n\
                2023-11-14 23:13:20.0200,-0.5,-0.25,-1,2,3,4\n";
    let all = read("sensor.csv", text);
    assert_eq!((times_ms(&all, "android/acc"), all.problems()), (vec![0., 20.], vec![]));
    all.assert_values("android/acc", G, &[0.25, -0.5, 0.75, 0.5, 0.25, 1.]);
    all.assert_values("android/linear_acc", 1.0, &[1., 2., 3., 2., 3., 4.]);
    assert!(all.finding("sign_reversed").message.starts_with("android/acc"));
}

#[test]
fn without_the_g_force_it_is_told_from_a_home_made_logger() {
    let table = |header: &str, step: f64, cells: &dyn Fn(f64) -> String| {
        let row = |n: u32| format!("{:.2},{}\n", f64::from(n) * step, cells(f64::from(n) / 50.0));
        format!("{header}\n{}", (0..200).map(row).collect::<String>())
    };
    let both = |time_s: f64| format!("{0},{0}", walking_without_gravity(time_s));
    let all = read(TOOLBOX, &table("time,ax,ay,az,wx,wy,wz", 0.02, &both));
    assert_eq!(all.names(), ["android/gyro", "android/linear_acc"]);
    assert_eq!(all.samples("android/linear_acc").values()[..3], [0.0, 0.8, 0.0]);
    assert_eq!(times_ms(&all, "android/gyro")[..2], [0., 20.]);
    assert!(all.finding("mapping_warning").message.contains("no g-force"));
    let alone = table("time,ax,ay,az", 0.02, &walking_without_gravity);
    assert_eq!(read(TOOLBOX, &alone).names(), ["android/linear_acc"]);

    let with_gyro =
        Folder::empty().write(TOOLBOX, table("time,ax,ay,az,gx,gy,gz", 0.02, &both)).read();
    assert_eq!(with_gyro.problems(), ["unrecognised_file"]);

    let still = |z: f64| move |time_s: f64| format!("{time_s:.2},0,{z},0,0,{time_s:.2}");
    for text in [
        table("time,ax,ay,az,wx,wy,wz", 0.02, &still(9.8)),
        table("time,ax,ay,az,wx,wy,wz", 0.02, &still(16_384.0)),
        table("time,ax,ay,az,wx,wy,wz", 20.0, &both),
        alone,
    ] {
        let all = Folder::empty().write("imu.csv", text).read();
        assert_eq!((all.names(), all.problems()), (vec![], vec!["unrecognised_file"]));
    }
}
