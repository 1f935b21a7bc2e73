//! Putting gravity back, for exports without `TotalAcceleration.csv`, such as all from iOS.

use std::collections::VecDeque;

use instep_model::{DeviceTime, Finding, Samples, Timing};

use super::File;
use crate::quantity;
use crate::read::{Failure, Reading};
use crate::text::Cursor;

/// The two files usually share their times. A phone turns little in this long, where they do not.
const FURTHEST_S: f64 = 0.1;

/// Reads `linear_acc`, and `acc` as its sum with the nearest sample of gravity.
pub(super) fn read_with_gravity(
    device: &str,
    linear: &File,
    gravity: &File,
    reading: &mut Reading,
) {
    let [linear_stream, total_stream] =
        [quantity::LINEAR_ACC, quantity::ACC].map(|q| q.stream(device, 3, Timing::Stamped));
    let message = format!(
        "With no total acceleration, acc is the sum of {} and {}.",
        linear.member.name(),
        gravity.member.name()
    );
    reading.report(Finding::note("gravity_added", message));
    reading.file(&gravity.member, |reading, content| {
        let mut follower = Follower {
            cursor: gravity.table.cursor(content)?,
            ahead: VecDeque::new(),
            failure: None,
        };
        reading.file(&linear.member, |reading, content| {
            linear.table.read(content, reading, |reading, mut rows| {
                let (times, values) = rows.streams.swap_remove(0);
                let samples = Samples::from_parts(3, times, values);
                let mut total = Samples::with_capacity(3, samples.len());
                for (time, row) in samples.rows() {
                    let gravity = follower.nearest(time).unwrap_or([f32::NAN; 3]);
                    total.push(time, &[0, 1, 2].map(|axis| row[axis] + gravity[axis]));
                }
                reading.emit(&total_stream, total)?;
                reading.emit(&linear_stream, samples)
            })
        });
        follower.cursor.finish(follower.failure.map_or(Ok(()), Err), reading)
    });
}

/// Reads gravity just ahead of the times that are asked for.
struct Follower<'a> {
    cursor: Cursor<'a>,
    ahead: VecDeque<(DeviceTime, [f32; 3])>,
    failure: Option<Failure>,
}

impl Follower<'_> {
    fn nearest(&mut self, time: DeviceTime) -> Option<[f32; 3]> {
        let distance_s = |sample: &(DeviceTime, _)| sample.0.seconds_since(time).abs();
        loop {
            while self.ahead.len() < 2 && self.refill() {}
            let current = self.ahead.front()?;
            match self.ahead.get(1) {
                Some(next) if distance_s(next) <= distance_s(current) => self.ahead.pop_front(),
                _ => return (distance_s(current) <= FURTHEST_S).then_some(current.1),
            };
        }
    }

    fn refill(&mut self) -> bool {
        if self.failure.is_some() {
            return false;
        }
        match self.cursor.next_rows() {
            Ok(Some(rows)) => {
                let (times, values) = &rows.streams[0];
                self.ahead.extend(times.iter().copied().zip(values.as_chunks().0.iter().copied()));
                return true;
            }
            Ok(None) => {}
            Err(failure) => self.failure = Some(failure),
        }
        false
    }
}
