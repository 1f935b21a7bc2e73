//! What pandas pickles into an HDF5 file: names, facts about columns, and columns of text.
//!
//! The scanner is included by its path so that HDF5 need not be built. The modules below stand in
//! for the ones that fetch its bytes from the file.
#![no_main]

use std::io;

#[path = "../../crates/hdf5-tables/src/pickle.rs"]
mod pickle;

libfuzzer_sys::fuzz_target!(|input: &[u8]| read_pickle(input));

fn read_pickle(input: &[u8]) {
    let text = cell::text(input);
    pickle::labels(&text);
    pickle::entry(&pickle::words(&text), "index", "tz");
    // The shape is stated outside the pickle. These fit the seeds, and what is cut from them.
    for (rows, lanes) in [(0, 1), (1, 1), (2, 1), (2, 2), (3, 2), (11, 1)] {
        let objects = pickle::Objects::new(array::Array(input.to_vec()), rows, lanes);
        if let Ok(column) = objects.column(lanes - 1, 0..objects.rows()) {
            assert!(matches!(column, instep_ingest::Column::Text(cells) if cells.len() == rows));
        }
    }
}

fn refusal(cause: impl Into<String>) -> io::Error {
    io::Error::other(cause.into())
}

mod array {
    pub struct Array(pub Vec<u8>);

    impl Array {
        pub fn whole(&self) -> std::io::Result<super::element::Elements> {
            Ok(super::element::Elements(self.0.clone()))
        }
    }
}

mod element {
    pub struct Elements(pub Vec<u8>);

    impl Elements {
        pub fn len(&self) -> usize {
            1
        }

        pub fn values(&self, _: usize, _: std::ops::Range<usize>) -> impl Iterator<Item = &[u8]> {
            [&self.0[..]].into_iter()
        }
    }
}

mod limits {
    /// Lower than the real one, so that short inputs reach it.
    pub const TEXT_BYTES: usize = 300;
}

mod cell {
    pub fn text(bytes: &[u8]) -> String {
        String::from_utf8_lossy(bytes).into()
    }
}
