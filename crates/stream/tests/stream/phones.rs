//! Sensor Logger's messages.

use std::time::{Duration, Instant};

use instep_stream::{
    CueReason, PhoneSign, Phones, Rejection, Settings, Setup, TextInput, TextOptions,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::probe::{Heard, plan, samples, setup, sine};

const ANDROID: [&str; 4] = ["accelerometer", "gravity", "totalacceleration", "magnetometer"];

/// Ten seconds in twenty messages. Each has one sensor's readings after another's, as the app's do.
fn messages(sensors: &[&str], x: impl Fn(f64) -> f64) -> Vec<Value> {
    let samples = samples(50.0, 10.0, x);
    let message = |(id, samples): (usize, &[(i64, [f32; 3])])| {
        let readings = sensors.iter().flat_map(|&name| {
            samples.iter().map(move |&(time, [x, y, z])| {
                let (x, z) = match name {
                    "accelerometer" => (x, 0.0),
                    "totalacceleration" => (x, z),
                    _ => (0.0, z),
                };
                let y = if z == 0.0 { 0.0 } else { y };
                json!({"name": name, "time": time, "values": {"x": x, "y": y, "z": z}, "accuracy": 3})
            })
        });
        json!({"messageId": id, "sessionId": "s", "deviceId": "d", "payload": readings.collect::<Vec<_>>()})
    };
    samples.chunks_exact(25).enumerate().map(message).collect()
}

/// Pushes one message each tenth of a second.
fn push(keys: &str, messages: &[Value]) -> Heard {
    push_to(&setup(keys), messages)
}

fn push_to(setup: &Setup, messages: &[Value]) -> Heard {
    let (mut heard, mut now) = (Heard::default(), Instant::now());
    let mut phones = Phones::new(setup, "android");
    for message in messages {
        now += Duration::from_millis(100);
        phones.take(message.to_string().as_bytes(), now, &mut heard).unwrap();
    }
    phones.finish(CueReason::Interrupted, &mut heard);
    heard
}

#[test]
fn acceleration_has_gravity_whichever_sensors_give_it() {
    let android = push("streams = ['android/acc']", &messages(&ANDROID, sine(1.0)));
    assert!(android.error(0.2..9.8, sine(1.0)) < 0.01 && android.problems.is_empty());
    assert!(android.channel(2).iter().all(|(_, z)| (z - 9.75).abs() < 1e-5));
    assert_eq!(push("", &messages(&["accelerometer", "gravity"], sine(1.0))), android);

    let alone = push("streams = ['android/linear_acc']", &messages(&["accelerometer"], sine(1.0)));
    assert!(alone.error(0.2..9.8, sine(1.0)) < 0.01);
}

/// The same movement as an iPhone sends it: with no accuracy, and with values times `sign`.
fn from_iphone(sensors: &[&str], sign: f64) -> Vec<Value> {
    let mut messages = messages(sensors, sine(1.0));
    for reading in messages.iter_mut().flat_map(|all| all["payload"].as_array_mut().unwrap()) {
        reading.as_object_mut().unwrap().remove("accuracy");
        for value in reading["values"].as_object_mut().unwrap().values_mut() {
            *value = json!(sign * value.as_f64().unwrap());
        }
    }
    messages
}

#[test]
fn an_iphone_has_the_sign_of_android() {
    let both = ["accelerometer", "gravity"];
    let android = push("", &messages(&both, sine(1.0))).events;
    let iphone = push("", &from_iphone(&both, -1.0));
    assert_eq!((iphone.counts().as_str(), &iphone.events), ("1 unknown_platform", &android));
    let alone = push("streams = ['android/linear_acc']", &from_iphone(&both[..1], -1.0));
    assert!(alone.error(0.2..9.8, sine(1.0)) < 0.01);

    // A raw acceleration in m/s² shows that the app standardises, and so does the user's word.
    let raw =
        push("", &from_iphone(&["accelerometer", "gravity", "accelerometeruncalibrated"], 1.0));
    assert!(raw.events == android && raw.problems.is_empty());
    for (stated, sign) in [(PhoneSign::Android, 1.0), (PhoneSign::Ios, -1.0)] {
        let mut settings = Settings::default();
        settings.phone_sign = stated;
        let setup = Setup::new(plan("kind = 'probe'"), settings).unwrap();
        let heard = push_to(&setup, &from_iphone(&both, sign));
        assert!(heard.events == android && heard.problems.is_empty(), "{stated:?}");
    }
}

#[test]
fn the_stall_limit_follows_the_batch_period() {
    for (period_s, limit_s) in [(1, 3), (5, 9), (10, 17), (70, 107)] {
        let (setup, mut heard, start) = (setup(""), Heard::default(), Instant::now());
        let mut phones = Phones::new(&setup, "android");
        let samples = samples(50.0, 3.0 * period_s as f64, |_| 6.0);
        let mut batches = samples.chunks_exact(50 * period_s).enumerate();
        let mut stalled_s = None;
        for second in 0..5 * period_s + 3 {
            let now = start + Duration::from_secs(second as u64);
            phones.tick(now, &mut heard);
            if second % period_s == 0
                && let Some((id, batch)) = batches.next()
            {
                let reading = |&(time, [x, y, z]): &(i64, [f32; 3])| json!({"name": "totalacceleration", "time": time, "x": x, "y": y, "z": z});
                let payload: Vec<_> = batch.iter().map(reading).collect();
                let message = json!({"messageId": id, "payload": payload}).to_string();
                phones.take(message.as_bytes(), now, &mut heard).unwrap();
            }
            stalled_s = stalled_s.or(heard.named("cue_off").first().map(|_| second));
        }
        assert_eq!(stalled_s, Some(2 * period_s + limit_s), "{period_s}");
        assert_eq!(
            heard.counts(),
            if period_s == 1 { "1 stall" } else { "1 long_batches, 1 stall" }
        );
    }
}

#[test]
fn a_message_is_waited_for_but_not_for_long() {
    let mut messages = messages(&ANDROID, sine(1.0));
    messages[2..].rotate_left(1);
    let heard = push("", &messages);
    assert_eq!(heard.counts(), "1 gap, 1 late_message, 1 lost_message");
    assert!(heard.error(1.7..9.8, sine(1.0)) < 0.01);
}

#[test]
fn wrong_ids_and_a_wild_time_lose_nothing_else() {
    let clean = messages(&ANDROID, sine(1.0));
    let spoilers: [fn(&mut [Value]); 5] = [
        |all| all[2]["messageId"] = json!(u64::MAX),
        |all| all.iter_mut().for_each(|message| message["messageId"] = json!(7)),
        |all| all.iter_mut().for_each(|message| message["messageId"] = Value::Null),
        |all| all[5]["payload"][60]["time"] = json!(3_000_000_000_000_000_000_i64),
        |all| all[5]["payload"][60]["values"] = json!("none"),
    ];
    for (number, spoil) in spoilers.into_iter().enumerate() {
        let mut messages = clean.clone();
        spoil(&mut messages);
        let heard = push("", &messages);
        assert_eq!(
            heard.channel(0).iter().filter(|(time, _)| *time >= 2.0).count(),
            256,
            "{number}"
        );
        assert!(heard.error(2.0..9.8, sine(1.0)) < 0.02, "{number}");
    }
}

#[test]
fn phones_and_sessions_are_kept_apart() {
    let alone = push("", &messages(&ANDROID, sine(1.0))).events;
    let others = messages(&ANDROID, |_| 9.0).into_iter().flat_map(|message| {
        ["deviceId", "sessionId"].map(|key| {
            let mut other = message.clone();
            other[key] = json!("other");
            other
        })
    });
    let mut all: Vec<_> = others.chain(messages(&ANDROID, sine(1.0))).collect();
    all.sort_by_key(|message| message["messageId"].as_u64());
    let mut heard = push("", &all);
    assert_eq!(heard.named("cue_on").len(), 2);
    heard.events.retain(|event| {
        (&event.device_id, &event.session_id) == (&alone[0].device_id, &alone[0].session_id)
    });
    assert_eq!(heard.events, alone);
}

#[test]
fn sessions_are_limited_and_a_silent_one_makes_room() {
    let (setup, mut heard, start) = (setup(""), Heard::default(), Instant::now());
    let (mut phones, mut message) =
        (Phones::new(&setup, "android"), messages(&ANDROID, sine(1.0)).remove(0));
    let mut take = |session: u32, seconds| {
        message["sessionId"] = json!(session);
        phones.take(
            message.to_string().as_bytes(),
            start + Duration::from_secs(seconds),
            &mut heard,
        )
    };
    (0..16).for_each(|session| take(session, 0).unwrap());
    assert_eq!(
        [take(16, 1), take(3, 1), take(16, 10)],
        [Err(Rejection::TooManySessions), Ok(()), Ok(())]
    );
}

#[test]
fn a_phone_that_stalls_loses_its_cue_and_then_its_session() {
    let (setup, mut heard, start) = (setup(""), Heard::default(), Instant::now());
    let mut phones = Phones::new(&setup, "android");
    for message in messages(&ANDROID, |_| 6.0) {
        phones.take(message.to_string().as_bytes(), start, &mut heard).unwrap();
    }
    let mut after = |seconds| {
        phones.tick(start + Duration::from_secs(seconds), &mut heard);
        ["cue_off", "freeze_end"].map(|name| heard.named(name).len())
    };
    assert_eq!([after(2), after(3), after(59), after(60)], [[0, 0], [1, 0], [1, 0], [1, 1]]);
}

#[test]
fn what_is_no_message_is_rejected() {
    let (setup, mut heard) = (setup(""), Heard::default());
    let long = json!({"deviceId": "d".repeat(129), "payload": []}).to_string();
    for body in ["", "[1]", "{}", r#"{"payload": 3}"#, &"[".repeat(100_000), &long] {
        let outcome =
            Phones::new(&setup, "android").take(body.as_bytes(), Instant::now(), &mut heard);
        assert!(matches!(outcome, Err(Rejection::Malformed(_))), "{outcome:?}");
    }
}

#[test]
fn messages_can_also_come_as_lines() {
    let (setup, messages, mut heard) = (setup(""), messages(&ANDROID, sine(1.0)), Heard::default());
    let mut input = TextInput::new(&setup, TextOptions::default());
    for message in &messages {
        input.feed(format!("{message}\n").as_bytes(), Instant::now(), &mut heard);
    }
    input.finish(CueReason::EndOfInput, Instant::now(), &mut heard);
    assert_eq!(heard.channel(0), push("", &messages).channel(0));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(7), ..Default::default() })]

    #[test]
    fn messages_out_of_order_or_twice_give_the_same_events(
        delays in prop::collection::vec((0..6_usize, any::<bool>()), 20),
    ) {
        let messages = messages(&["accelerometer", "gravity"], |time| 8.0 * sine(0.3)(time));
        let mut sent = Vec::new();
        for (id, (delay, is_twice)) in delays.into_iter().enumerate() {
            sent.push((id + delay, id));
            sent.extend(is_twice.then_some((id + 2 * delay, id)));
        }
        sent.sort_by_key(|&(when, id)| (when, usize::MAX - id));
        let sent: Vec<_> = sent.into_iter().map(|(_, id)| messages[id].clone()).collect();
        let heard = push("", &sent);
        prop_assert_eq!(heard.problems.len(), sent.len() - 20);
        prop_assert_eq!(heard.events, push("", &messages).events);
    }
}
