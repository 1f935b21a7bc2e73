//! Which topic a file belongs to, and what to say of the topics that are not read.

use std::collections::BTreeSet;

use instep_model::Finding;
use instep_model::units::STANDARD_GRAVITY;

use crate::container::Member;
use crate::formats::no_raw_signals;
use crate::quantity::{self, Quantity};
use crate::text::excerpt;

/// The topics have the same columns, so only the name tells them apart.
pub(super) const TOPICS: [(&str, Quantity, f64); 3] = [
    ("android_phone_acceleration", quantity::ACC, STANDARD_GRAVITY),
    ("android_phone_gyroscope", quantity::GYRO, 1.0),
    ("android_phone_magnetic_field", quantity::MAGNETIC_FIELD, 1.0),
];

/// How the names of topics begin, in RADAR-base's schemas.
const TOPIC_STARTS: [&str; 6] =
    ["android_", "application_", "connect_", "ios_", "questionnaire_", "task_"];

/// Looks in the file's name, and in the two folders around it: hours may be filed by month.
pub(super) fn topic_of(member: &Member) -> Option<(&'static str, Quantity, f64)> {
    let folders = member.surrounding_folders().into_iter().take(2).map(|name| name.to_lowercase());
    let mut names = std::iter::once(member.plain_name()).chain(folders);
    names.find_map(|name| TOPICS.into_iter().find(|topic| name.contains(topic.0)))
}

/// The topic that a folder around the file is named for, whichever it is.
pub(super) fn named_topic(member: &Member) -> Option<String> {
    let folders = member.surrounding_folders().into_iter().take(2);
    folders.map(|name| name.to_lowercase()).find(|name| is_topic(name))
}

pub(crate) fn is_topic(name: &str) -> bool {
    TOPIC_STARTS.iter().any(|start| name.starts_with(start))
}

pub(crate) fn is_of_motion(topic: &str) -> bool {
    ["acc", "gyro"].iter().any(|word| topic.contains(word))
}

/// For a file with three axes that is not the phone's. Under the `topic` of another device it is
/// part of an ordinary download, but still a recording that was not read.
pub(super) fn unread_axes(member: &Member, topic: Option<String>) -> Finding {
    let finding = match topic {
        Some(topic) => {
            let topic = excerpt(&topic);
            let message = format!("The topic {topic} holds motion that was not read.");
            Finding::warning("unknown_sensor", message)
                .with_fix("Describe it with a mapping in study.toml, which may also `ignore` it.")
        }
        None => {
            let topics = TOPICS.map(|topic| topic.0).join(", ");
            let message =
                "This RADAR-base file, and any like it beside it, is not under a phone's topic.";
            Finding::error("unknown_sensor", message).with_fix(format!(
                "If it is from the phone, keep it in a folder named for its sensor: {topics}."
            ))
        }
    };
    finding.in_source(&member.path)
}

/// The warning for a download with nothing but these files of other topics, if there are any.
pub(super) fn only_other_topics(members: &[&Member]) -> Option<Finding> {
    let topic = |member: &Member| {
        Some(member.folder()).filter(|f| !f.is_empty()).unwrap_or(&member.path).to_owned()
    };
    let topics: BTreeSet<String> = members.iter().map(|member| topic(member)).collect();
    let topics: Vec<String> = topics.into_iter().collect();
    let fix = "Add the topic android_phone_acceleration.";
    (!topics.is_empty()).then(|| no_raw_signals(&topics, fix).in_source("."))
}
