//! One message of the Sensor Logger app, as its documentation of data pushing describes it.

use std::time::Duration;

use serde_json::Value;

use super::Rejection;

/// The app's IDs are UUIDs, of 36.
const LONGEST_ID: usize = 128;

/// Between the size of gravity in g and in m/s², by as many times from each.
const BETWEEN_G_AND_M_S2: f32 = 3.1;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Message {
    /// It rises by one with each message of a recording.
    pub(super) id: Option<u64>,
    pub(super) device_id: String,
    pub(super) session_id: String,
    /// Those of the sensors that are used, by time.
    pub(super) readings: Vec<Reading>,
    /// How many more lacked a time or an axis.
    pub(super) bad_readings: usize,
    /// Whether it has something that iOS does not send, unless it is set to imitate Android.
    pub(super) shows_android: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Reading {
    pub(super) time_ns: i64,
    pub(super) sensor: Sensor,
    pub(super) values: [f32; 3],
}

/// In the order in which readings of one time are taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sensor {
    Gravity,
    /// With gravity. Only Android has it.
    TotalAcceleration,
    /// Without gravity.
    Accelerometer,
    Gyroscope,
}

impl Message {
    pub(super) fn read(value: &Value) -> Result<Self, Rejection> {
        let payload = value.get("payload").and_then(Value::as_array);
        let payload =
            payload.ok_or_else(|| Rejection::Malformed("it has no list called payload".into()))?;
        let text = |key: &str| {
            let text = match &value[key] {
                Value::Null => Some(String::new()),
                Value::String(text) => Some(text.clone()),
                number => number.as_number().map(ToString::to_string),
            };
            text.filter(|text| text.len() <= LONGEST_ID && !text.contains(char::is_control))
                .ok_or_else(|| {
                    Rejection::Malformed(format!(
                        "its {key} is not plain text of up to {LONGEST_ID} bytes"
                    ))
                })
        };
        let (mut readings, mut bad_readings) = (Vec::new(), 0);
        // Most of the uncalibrated accelerations are in m/s² if this ends above zero.
        let mut votes_for_m_s2 = 0_i64;
        for entry in payload {
            let sensor = match entry["name"].as_str().map(str::to_ascii_lowercase).as_deref() {
                Some("gravity") => Some(Sensor::Gravity),
                Some("totalacceleration") => Some(Sensor::TotalAcceleration),
                Some("accelerometer") => Some(Sensor::Accelerometer),
                Some("gyroscope") => Some(Sensor::Gyroscope),
                Some("accelerometeruncalibrated") => {
                    let reading = Reading::read(Sensor::TotalAcceleration, entry);
                    let size = reading.map(|Reading { values: [x, y, z], .. }| x.hypot(y).hypot(z));
                    votes_for_m_s2 += if size > Some(BETWEEN_G_AND_M_S2) { 1 } else { -1 };
                    continue;
                }
                Some(_) => continue,
                None => None,
            };
            match sensor.and_then(|sensor| Reading::read(sensor, entry)) {
                Some(reading) => readings.push(reading),
                None => bad_readings += 1,
            }
        }
        readings.sort_by_key(|reading| (reading.time_ns, reading.sensor));
        let (device_id, session_id) = (text("deviceId")?, text("sessionId")?);
        let shows_android = votes_for_m_s2 > 0
            || payload.iter().any(|entry| entry["accuracy"].is_number())
            || readings.iter().any(|reading| reading.sensor == Sensor::TotalAcceleration);
        let id = value["messageId"].as_u64();
        Ok(Self { id, device_id, session_id, readings, bad_readings, shows_android })
    }

    /// The time that its readings cover, told from their middle half, which wild times are not in.
    pub(super) fn length(&self) -> Option<Duration> {
        let count = self.readings.len();
        let (first, last) = (count / 4, 3 * count / 4);
        let middle_ns = self.readings.get(last)?.time_ns.abs_diff(self.readings[first].time_ns);
        let whole_ns = middle_ns.saturating_mul(count as u64).checked_div((last - first) as u64);
        whole_ns.map(Duration::from_nanos)
    }

    /// A time that one wild reading does not move.
    pub(super) fn middle_ns(&self) -> Option<i64> {
        self.readings.get(self.readings.len() / 2).map(|reading| reading.time_ns)
    }
}

impl Reading {
    fn read(sensor: Sensor, entry: &Value) -> Option<Self> {
        let time = &entry["time"];
        let time_ns = (time.as_i64().or_else(|| Some(time.as_f64()? as i64)))
            .or_else(|| time.as_str()?.parse().ok())?;
        let values = entry.get("values").unwrap_or(entry);
        let [x, y, z] = ["x", "y", "z"].map(|axis| values[axis].as_f64().map(|value| value as f32));
        Some(Self { time_ns, sensor, values: [x?, y?, z?] })
    }
}
