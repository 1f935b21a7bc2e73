// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_table::{Column, SampleColumn, SampleWriter, Table, TableError};
fn _Column_shape(it: Column) { match &it { Column::Text(_0) => types!(_0: Vec<Option<String>>), Column::Number(_0) => types!(_0: Vec<Option<f64>>), Column::Integer(_0) => types!(_0: Vec<Option<i64>>), Column::Boolean(_0) => types!(_0: Vec<Option<bool>>), Column::Date(_0) => types!(_0: Vec<Option<chrono::NaiveDate>>), _ => {} } }
fn _Column_is(it: Column) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _SampleColumn_doubles(a: impl Iterator<Item = f64>) -> SampleColumn { SampleColumn::doubles(a) }
fn _SampleColumn_singles(a: impl Iterator<Item = f32>) -> SampleColumn { SampleColumn::singles(a) }
fn _SampleColumn_integers(a: impl Iterator<Item = i32>) -> SampleColumn { SampleColumn::integers(a) }
fn _SampleColumn_is(it: SampleColumn) -> impl AutoTraits + Clone + Debug { it }
fn _SampleWriter_new<W: std::io::Write>(a: W, b: &[String]) -> SampleWriter<W> { <SampleWriter<W>>::new(a, b) }
fn _SampleWriter_write<W: std::io::Write>(a: &mut SampleWriter<W>, b: &[SampleColumn]) -> std::io::Result<()> { <SampleWriter<W>>::write(a, b) }
fn _SampleWriter_finish<W: std::io::Write>(a: SampleWriter<W>) -> std::io::Result<()> { <SampleWriter<W>>::finish(a) }
fn _SampleWriter_is<W: std::io::Write>(it: SampleWriter<W>) -> impl Send where W: Send { it }
fn _SampleWriter_is_2<W: std::io::Write>(it: SampleWriter<W>) -> impl Sync where W: Sync { it }
fn _SampleWriter_is_3<W: std::io::Write>(it: SampleWriter<W>) -> impl Unpin where W: Unpin { it }
fn _SampleWriter_is_4<W: std::io::Write>(it: SampleWriter<W>) -> impl std::panic::RefUnwindSafe where W: std::panic::RefUnwindSafe { it }
fn _SampleWriter_is_5<W: std::io::Write>(it: SampleWriter<W>) -> impl std::panic::UnwindSafe where W: std::panic::UnwindSafe { it }
fn _Table_push(a: &mut Table, b: impl Into<String>, c: Column) { Table::push(a, b, c) }
const _: fn(&Table) -> Result<Vec<u8>, TableError> = Table::to_csv;
const _: fn(&Table) -> Result<Vec<u8>, TableError> = Table::to_parquet;
fn _Table_is(it: Table) -> impl AutoTraits + Clone + Debug + Default + PartialEq { it }
fn _TableError_is(it: TableError) -> impl AutoTraits + Debug + Display + std::error::Error { it }
