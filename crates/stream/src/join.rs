//! Joins the rows of several streams that lie on one grid.

use std::collections::VecDeque;

/// Holds each stream's rows until all the others have the same tick.
#[derive(Debug)]
pub(crate) struct Join {
    queues: Vec<Queue>,
    output: Vec<f32>,
}

#[derive(Debug)]
struct Queue {
    channels: usize,
    /// Each with the time at which it was known. An end of a run has no tick, and no values.
    entries: VecDeque<(Option<i64>, i64)>,
    values: VecDeque<f32>,
}

/// What comes next on the grid.
pub(crate) enum Joined<'a> {
    /// A tick that every stream has.
    Row { tick: i64, known_ns: i64, values: &'a [f32] },
    /// A stream's run has ended.
    End { known_ns: i64 },
}

impl Join {
    pub(crate) fn new(channels: impl Iterator<Item = usize>) -> Self {
        let queue =
            |channels| Queue { channels, entries: VecDeque::new(), values: VecDeque::new() };
        Self { queues: channels.map(queue).collect(), output: Vec::new() }
    }

    pub(crate) fn add_row(&mut self, stream: usize, tick: i64, known_ns: i64, row: &[f32]) {
        self.queues[stream].entries.push_back((Some(tick), known_ns));
        self.queues[stream].values.extend(row);
    }

    pub(crate) fn add_end(&mut self, stream: usize, known_ns: i64) {
        self.queues[stream].entries.push_back((None, known_ns));
    }

    pub(crate) fn next(&mut self) -> Option<Joined<'_>> {
        loop {
            for queue in &mut self.queues {
                if let Some(&(None, known_ns)) = queue.entries.front() {
                    queue.drop_first();
                    return Some(Joined::End { known_ns });
                }
            }
            let (mut tick, mut known_ns) = (i64::MIN, i64::MIN);
            for queue in &self.queues {
                let &(own_tick, own_known_ns) = queue.entries.front()?;
                (tick, known_ns) = (tick.max(own_tick?), known_ns.max(own_known_ns));
            }
            let is_behind = |queue: &&mut Queue| queue.entries[0].0 < Some(tick);
            if let Some(queue) = self.queues.iter_mut().find(is_behind) {
                queue.drop_first();
                continue;
            }
            self.output.clear();
            for queue in &mut self.queues {
                queue.entries.pop_front();
                self.output.extend(queue.values.drain(..queue.channels));
            }
            return Some(Joined::Row { tick, known_ns, values: &self.output });
        }
    }

    /// Drops the oldest entries of a stream that is more than `most` ahead, and says if it did.
    pub(crate) fn bound(&mut self, stream: usize, most: usize) -> bool {
        let queue = &mut self.queues[stream];
        let excess = queue.entries.len().saturating_sub(most);
        (0..excess).for_each(|_| queue.drop_first());
        excess > 0
    }
}

impl Queue {
    fn drop_first(&mut self) {
        if let Some((Some(_), _)) = self.entries.pop_front() {
            self.values.drain(..self.channels);
        }
    }
}
