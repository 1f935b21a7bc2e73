//! The column mappings of a `study.toml`, whose language is that of `instep-ingest`.

#[cfg(feature = "binary-tables")]
use instep_hdf5_tables::Hdf5Tables;
use instep_ingest::{Mapping, Mappings, Mistake};
#[cfg(feature = "binary-tables")]
use instep_parquet::ParquetTables;

use instep_settings::Problem;
use instep_settings::suggest::did_you_mean;

/// Checks the value of the `mapping` key.
pub(crate) fn check(list: Vec<Mapping>) -> Result<Mappings, Problem> {
    Mappings::new(list).map(with_table_formats).map_err(|mistake| problem(*mistake))
}

/// The mappings of a study that has none.
pub(crate) fn none() -> Mappings {
    with_table_formats(Mappings::default())
}

/// Adds the kinds of binary table that mappings can read.
fn with_table_formats(mappings: Mappings) -> Mappings {
    mappings.with_table_formats(vec![
        #[cfg(feature = "binary-tables")]
        std::sync::Arc::new(Hdf5Tables),
        #[cfg(feature = "binary-tables")]
        std::sync::Arc::new(ParquetTables),
    ])
}

fn problem(Mistake { path, message, fix, choice, .. }: Mistake) -> Problem {
    let guess = choice.map(|(typed, known)| {
        did_you_mean(&typed, &known.iter().map(String::as_str).collect::<Vec<_>>())
    });
    let fix = format!("{} {fix}", guess.unwrap_or_default());
    path.iter().rev().fold(Problem::new(message, fix.trim()), Problem::within).within("mapping")
}
