// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_parquet::{ParquetTables};
fn _ParquetTables_shape(it: ParquetTables) { match &it { ParquetTables => {} } }
fn _ParquetTables_is(it: ParquetTables) -> impl AutoTraits + Clone + Copy + Debug + Default + instep_ingest::TableFormat { it }
