//! Reads and writes Instep's HDF5 day files.
