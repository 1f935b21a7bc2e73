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

/// How far a row of gravity may be from its place: over five minutes at 100 Hz.
const REACH_ROWS: usize = 1 << 15;

/// Reads gravity just ahead of the times that are asked for.
pub(super) struct Follower<'a> {
    cursor: AnyCursor<'a>,
    /// In the order of the file.
    near: VecDeque<(DeviceTime, [f32; 3])>,
    /// The one that was used last.
    at: usize,
    /// A time, and the seconds around it for which a search would find nothing.
    gap: Option<(DeviceTime, f64)>,
    /// Whether either sensor's rows are out of order.
    goes_back: bool,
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
        Ok(Self {
            cursor,
            near: VecDeque::new(),
            at: 0,
            gap: None,
            goes_back: false,
            failure: None,
            asked: 0,
            lacking: 0,
        })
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
        self.goes_back |= goes_back(linear.times());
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
            reading.report(match self.goes_back {
                true => Finding::warning("gravity_out_of_order", message)
                    .with_fix("Sort the rows of both sensors by their time."),
                false => Finding::warning("no_gravity", message)
                    .with_fix("Use the gravity of the same recording, and the whole of it."),
            });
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
            while self.near.len() < self.at + 2 && self.refill() {}
            let current = self.near.get(self.at)?;
            match self.near.get(self.at + 1) {
                Some(next) if distance_s(next) <= distance_s(current) => self.move_to(self.at + 1),
                _ if distance_s(current) <= FURTHEST_S => return Some(current.1),
                _ => return self.search(time),
            }
        }
    }

    /// Looks past rows that came late or twice. Ahead comes first, since that is where the right
    /// row lies after a clock has stepped back.
    fn search(&mut self, time: DeviceTime) -> Option<[f32; 3]> {
        if self.gap.is_some_and(|(middle, half_s)| time.seconds_since(middle).abs() < half_s) {
            return None;
        }
        while self.near.len() < self.at + REACH_ROWS && self.refill() {}
        let mut least_s = f64::INFINITY;
        for rows in [self.at..self.near.len(), 0..self.at] {
            let distances = rows.map(|at| (at, self.near[at].0.seconds_since(time).abs()));
            let Some((at, distance_s)) = distances.min_by(|a, b| a.1.total_cmp(&b.1)) else {
                continue;
            };
            if distance_s <= FURTHEST_S {
                self.move_to(at);
                return Some(self.near[self.at].1);
            }
            least_s = least_s.min(distance_s);
        }
        self.gap = Some((time, least_s - FURTHEST_S));
        None
    }

    fn move_to(&mut self, at: usize) {
        let forgotten = at.saturating_sub(REACH_ROWS);
        self.near.drain(..forgotten);
        (self.at, self.gap) = (at - forgotten, None);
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
                self.goes_back |= goes_back(times);
                self.near.extend(times.iter().copied().zip(values.as_chunks().0.iter().copied()));
                return true;
            }
            Ok(None) => {}
            Err(failure) => self.failure = Some(failure),
        }
        false
    }
}

fn goes_back(times: &[DeviceTime]) -> bool {
    times.windows(2).any(|pair| pair[0].seconds_since(pair[1]) > FURTHEST_S)
}
