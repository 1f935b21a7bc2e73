//! Putting gravity back, for exports without a total acceleration, such as all from iOS.

use std::collections::VecDeque;
use std::io::Read;

use instep_model::{DeviceTime, Finding, Samples};

use super::json;
use super::layout::Layout;
use crate::read::{Failure, Reading};
use crate::text::Cursor;

/// The two sensors usually share their times. A phone turns little in this long, where they do not.
const FURTHEST_S: f64 = 0.1;

/// One sensor starts a moment after the other, which may cost up to one sample in this many.
const USUAL_LOSS: usize = 100;

/// Reads gravity just ahead of the times that are asked for.
pub(super) struct Follower<'a> {
    cursor: AnyCursor<'a>,
    ahead: VecDeque<(DeviceTime, [f32; 3])>,
    failure: Option<Failure>,
    asked: usize,
    lacking: usize,
}

enum AnyCursor<'a> {
    Table(Box<Cursor<'a>>),
    Json(Box<json::Cursor<'a>>),
}

impl<'a> Follower<'a> {
    /// `layout` has gravity as its only stream.
    pub(super) fn new(layout: &'a Layout, content: &'a mut dyn Read) -> Result<Self, Failure> {
        let cursor = match layout {
            Layout::Table(table) => AnyCursor::Table(table.cursor(content)?.into()),
            Layout::Json(selection) => AnyCursor::Json(selection.cursor(content)?.into()),
        };
        Ok(Self { cursor, ahead: VecDeque::new(), failure: None, asked: 0, lacking: 0 })
    }

    /// The sum of each sample and the nearest one of gravity.
    pub(super) fn add_gravity(&mut self, linear: &Samples) -> Samples {
        let mut total = Samples::with_capacity(3, linear.len());
        for (time, row) in linear.rows() {
            let gravity = self.nearest(time);
            self.lacking += usize::from(gravity.is_none());
            let gravity = gravity.unwrap_or([f32::NAN; 3]);
            total.push(time, &[0, 1, 2].map(|axis| row[axis] + gravity[axis]));
        }
        self.asked += linear.len();
        total
    }

    /// The faults of a file that gravity shares are reported where the other sensors are read.
    pub(super) fn finish(self, has_own_file: bool, reading: &mut Reading) -> Result<(), Failure> {
        if self.lacking * USUAL_LOSS > self.asked {
            let message = format!(
                "For {} of {} samples there is no gravity within {FURTHEST_S} s, so acc is missing \
                 there.",
                self.lacking, self.asked
            );
            let fix = "Use the gravity of the same recording, and the whole of it.";
            reading.report(Finding::warning("no_gravity", message).with_fix(fix));
        }
        match self.cursor {
            AnyCursor::Table(cursor) if has_own_file => {
                cursor.finish(self.failure.map_or(Ok(()), Err), reading)
            }
            _ => Ok(()),
        }
    }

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
        let next = match &mut self.cursor {
            _ if self.failure.is_some() => return false,
            AnyCursor::Table(cursor) => cursor.next_rows(),
            AnyCursor::Json(cursor) => cursor.next_rows(),
        };
        match next {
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
