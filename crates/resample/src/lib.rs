//! Band-limited resampling that follows timestamps.
