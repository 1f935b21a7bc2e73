//! The names in a folder of results that a study and a pipeline must keep clear of.

/// Holds Instep's working files, and marks the folder around it as results rather than a patient.
pub const WORK_FOLDER: &str = ".instep";

/// The index, beside the patients' folders.
pub const INDEX_PAGE: &str = "index.html";

/// The index in all its forms, whose names no patient's folder can have.
pub const INDEX_FILES: [&str; 3] = [INDEX_PAGE, "index.csv", "index.parquet"];

const LONGEST_NAME: usize = 40;

/// Whether `name` can be part of a file's name on any system, in a link, and in HDF5.
pub fn is_plain_name(name: &str) -> bool {
    let is_plain = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_');
    (1..=LONGEST_NAME).contains(&name.len()) && name.bytes().all(is_plain)
}
