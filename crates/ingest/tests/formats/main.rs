//! Each format and its traps, on the files in `fixtures/vendor` and on altered copies of them.
#![allow(clippy::unwrap_used, reason = "the helpers of tests may panic as tests do")]

mod actilife;
mod apps;
mod axivity;
mod containers;
mod copies;
mod e4;
mod embrace_plus;
mod geneactiv;
mod gt3x;
mod limits;
mod mappings;
mod moticon;
mod phones;
mod sensor_logger;
mod side_files;
mod support;
mod text;
mod text_rows;
mod unisens;
mod unread_files;
mod workbooks;
