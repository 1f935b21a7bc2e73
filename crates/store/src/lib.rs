//! The released names of day files and HDF5 tables. New programs use `instep-dayfile`, which does
//! not compile the readers.

pub use instep_dayfile::{
    Cause, DayEvent, DayFile, DayWriter, FORMAT_VERSION, Header, Packed, RawDayFile, RawDayWriter,
    RawEvents, RawPlace, RawRecording, RawSamples, RawStream, StoreError, StoredClock,
    StoredStream, TimeAxis, write_series, write_whole,
};
pub use instep_hdf5_tables::Hdf5Tables;
