//! Samples that a spool reads from outside its own file.

use std::fmt::Debug;
use std::io;
use std::ops::Range;
use std::panic::RefUnwindSafe;

/// The rows of one stream of one part, wherever they are stored.
pub trait StoredRows: Debug + Send + Sync + RefUnwindSafe {
    /// How many there are.
    fn count(&self) -> usize;

    /// Appends the device's times of `rows`, in nanoseconds.
    fn read_times(&self, rows: Range<usize>, times: &mut Vec<i64>) -> io::Result<()>;

    /// Appends the values of `rows`.
    fn read_values(&self, rows: Range<usize>, values: &mut Vec<f32>) -> io::Result<()>;
}
