//! Synchronises a patient's week of wearable recordings into one HDF5 file and report per day.

fn main() {}
