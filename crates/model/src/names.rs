//! The names of the devices, streams and event tables that Instep knows. A study may add others.

/// An Android (or iOS) phone.
pub const ANDROID: &str = "android";
/// An Empatica E4 or EmbracePlus.
pub const EMPATICA: &str = "empatica";
/// A Movisens sensor.
pub const MOVISENS: &str = "movisens";
/// The left Moticon insole.
pub const MOTICON_LEFT: &str = "moticon_left";
/// The right Moticon insole.
pub const MOTICON_RIGHT: &str = "moticon_right";
/// An Axivity AX3 or AX6.
pub const AXIVITY: &str = "axivity";
/// An ActiGraph.
pub const ACTIGRAPH: &str = "actigraph";
/// A GENEActiv.
pub const GENEACTIV: &str = "geneactiv";
/// An Apple or Wear OS watch.
pub const WATCH: &str = "watch";
/// In a setting, both insoles.
pub const MOTICON: &str = "moticon";

/// The devices that `name` stands for in a setting.
pub fn devices_meant(name: &str) -> Vec<&str> {
    if name == MOTICON { vec![MOTICON_LEFT, MOTICON_RIGHT] } else { vec![name] }
}

/// Acceleration with gravity, in m/s².
pub const ACC: &str = "acc";
/// Acceleration from which the device removed gravity, in m/s².
pub const LINEAR_ACC: &str = "linear_acc";
/// Angular velocity, in rad/s.
pub const GYRO: &str = "gyro";
/// Blood volume pulse, in the device's own unit.
pub const BVP: &str = "bvp";
/// Electrodermal activity, in µS.
pub const EDA: &str = "eda";
/// Temperature, in °C.
pub const TEMP: &str = "temp";
/// Heart rate, in beats per minute.
pub const HR: &str = "hr";
/// Plantar pressure, in N/cm².
pub const PRESSURE: &str = "pressure";
/// Total force under the foot, in N.
pub const FORCE: &str = "force";
/// Centre of pressure, as a fraction of the insole's length and width.
pub const COP: &str = "cop";

/// Button presses.
pub const TAGS: &str = "tags";
/// Heart beats; the value is the interval since the beat before, in seconds, where the device gives it.
pub const BEATS: &str = "beats";
/// Labelled moments from the vendor's software.
pub const MARKERS: &str = "markers";
/// Stretches in which a device lay still and saved no samples; the value is the length in seconds.
pub const IDLE_SLEEP: &str = "idle_sleep";
