//! Limits on input, far above anything that a device writes. `docs/formats.md` lists them.

/// The longest line of text. An insole header, the longest real line, has 1.5 kB.
pub(crate) const LINE_BYTES: usize = 1 << 16;

/// The most channels in one stream. An insole has 16 pressure sensors.
pub(crate) const CHANNELS: usize = 256;

/// The largest file that is read whole: an XML header, or an Avro file (1 MB for 30 minutes).
pub(crate) const WHOLE_FILE_BYTES: u64 = 16 << 20;

/// The most values in one E4 file, which are held in memory. A week of acceleration has 58 million.
pub(crate) const E4_VALUES: usize = 128_000_000;

/// The highest stated sampling rate. Movisens records ECG at 1024 Hz.
pub(crate) const RATE_HZ: f64 = 100_000.0;

/// The lowest stated sampling rate: one sample in a day.
pub(crate) const LOWEST_RATE_HZ: f64 = 1.0 / 86_400.0;
