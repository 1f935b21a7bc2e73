//! Measures a stream's sampling rate from the intervals between its rows, in constant memory.

use instep_model::DeviceTime;

/// The intervals between neighbouring rows, whichever of the two is later.
#[derive(Debug, Clone)]
pub struct Intervals {
    /// For the intervals of each bit length in nanoseconds, their number and their sum.
    by_length: [(u64, u64); 65],
    rises: u64,
    falls: u64,
}

impl Default for Intervals {
    fn default() -> Self {
        Self { by_length: [(0, 0); 65], rises: 0, falls: 0 }
    }
}

impl Intervals {
    /// Counts the interval between two rows that follow each other in a file.
    pub fn add(&mut self, previous: DeviceTime, time: DeviceTime) {
        let interval = time.nanos().abs_diff(previous.nanos());
        let (count, sum) = &mut self.by_length[(u64::BITS - interval.leading_zeros()) as usize];
        (*count, *sum) = (*count + 1, sum.saturating_add(interval));
        self.rises += u64::from(time > previous);
        self.falls += u64::from(time < previous);
    }

    /// The rate outside gaps. Phones give bunches of samples one time, so the median interval can
    /// be 0, and the mean is used. A gap is over a second, and several times the usual interval.
    pub fn rate_hz(&self) -> Option<f64> {
        const BITS_OF_A_SECOND: usize = 30;
        let count_up_to = |bits: usize| self.by_length[1..=bits].iter().map(|n| n.0).sum::<u64>();
        // Among shuffled rows, only the shortest intervals are between neighbours in time.
        let usual = if self.is_shuffled() { 1 } else { count_up_to(64).div_ceil(2) };
        let usual_bits = (1..=64).find(|&bits| count_up_to(bits) >= usual)?;
        let unbroken = self.by_length.iter().take((usual_bits + 2).max(BITS_OF_A_SECOND) + 1);
        let (count, nanos) = unbroken.fold((0, 0.0), |(n, sum), of| (n + of.0, sum + of.1 as f64));
        (nanos > 0.0).then(|| count as f64 * 1e9 / nanos)
    }

    /// The rate of a device that samples evenly, however many of its rows are missing: from the
    /// intervals of the most common bit length. It is unknown where those are too few to tell, as
    /// when rounded times alternate between two lengths.
    pub(crate) fn steady_rate_hz(&self) -> Option<f64> {
        let all: u64 = self.by_length.iter().map(|of| of.0).sum();
        let &(count, nanos) = self.by_length[1..].iter().max()?;
        (count * 10 > all * 6).then(|| count as f64 * 1e9 / nanos as f64)
    }

    /// Whether the rows are in no order, so that their intervals overstate the sampling period.
    fn is_shuffled(&self) -> bool {
        self.rises.min(self.falls) * 10 > self.rises + self.falls
    }
}
