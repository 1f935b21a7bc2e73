//! Reads the Daphnet Freezing of Gait data set (Bächlin et al. 2010).

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use instep_model::units::STANDARD_GRAVITY;

use crate::lines;

pub(crate) const RATE_HZ: f64 = 64.0;

/// One patient.
#[derive(Debug)]
pub(crate) struct Subject {
    /// Such as `S03`.
    pub(crate) name: String,
    /// Their runs, in order.
    pub(crate) runs: Vec<Vec<Row>>,
}

/// One moment at all three sensors.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Row {
    pub(crate) time_ms: f64,
    /// Ankle, thigh and trunk, in m/s². A sensor that was not delivering reads exactly zero.
    pub(crate) acc: [[f32; 3]; 3],
    /// Whether the patient was freezing; `None` outside the experiment.
    pub(crate) is_freezing: Option<bool>,
}

/// Every subject with a run anywhere below `folder`, by name.
pub(crate) fn read_folder(folder: &Path) -> Result<Vec<Subject>> {
    let mut paths = BTreeMap::new();
    for path in lines::files_in(folder)? {
        if let Some(run) = path.file_name().and_then(|name| run_name(name.to_str()?)) {
            // A run that is there in two forms counts once.
            paths.entry(run.to_owned()).or_insert(path);
        }
    }
    ensure!(
        !paths.is_empty(),
        "{} holds no Daphnet run: name the folder with files such as S01R01.txt, .csv or .txt.gz",
        folder.display()
    );
    let mut subjects: BTreeMap<&str, Vec<Vec<Row>>> = BTreeMap::new();
    for (run, path) in &paths {
        let rows = lines::numbers(path, "a time, nine accelerations and a label")?;
        let rows = rows.into_iter().map(row).collect::<Option<_>>();
        let rows =
            rows.with_context(|| format!("{} has a label that is not 0, 1 or 2", path.display()))?;
        subjects.entry(&run[..3]).or_default().push(rows);
    }
    Ok(subjects.into_iter().map(|(name, runs)| Subject { name: name.to_owned(), runs }).collect())
}

/// `S01R02` for `S01R02.txt`, `S01R02.csv`, and either with `.gz`.
fn run_name(file_name: &str) -> Option<&str> {
    let (run, ending) = file_name.split_once('.')?;
    let is_run = matches!(run.as_bytes(), [b'S', a, b, b'R', c, d]
        if [a, b, c, d].into_iter().all(u8::is_ascii_digit));
    (is_run && ["txt", "csv", "txt.gz", "csv.gz"].contains(&ending)).then_some(run)
}

fn row(numbers: [f64; 11]) -> Option<Row> {
    let from_milli_g = |column: usize| (numbers[column] * STANDARD_GRAVITY / 1000.0) as f32;
    let acc = [[1, 2, 3], [4, 5, 6], [7, 8, 9]].map(|columns| columns.map(from_milli_g));
    let label = [0.0, 1.0, 2.0].iter().position(|label| *label == numbers[10])?;
    Some(Row { time_ms: numbers[0], acc, is_freezing: (label > 0).then_some(label == 2) })
}

#[cfg(test)]
mod tests {
    use std::fs::{self, File};
    use std::io::Write;

    use flate2::write::GzEncoder;

    use super::*;

    #[test]
    fn every_form_gives_the_same_rows() {
        let folder = tempfile::tempdir().unwrap();
        let text = "15 1000 0 0 0 0 0 0 0 -500 0\r\n31 1 2 3 4 5 6 7 8 9 2\r\n\r\n";
        fs::write(folder.path().join("S01R01.txt"), text).unwrap();
        fs::write(folder.path().join("S01R01.csv"), text.replace(' ', ",")).unwrap();
        fs::write(folder.path().join("README.txt"), "words").unwrap();
        let file = File::create(folder.path().join("S01R02.csv.gz")).unwrap();
        let mut packed = GzEncoder::new(file, Default::default());
        write!(packed, "\u{feff}timestamp,ankle\n{}", text.replace(' ', ",")).unwrap();
        packed.finish().unwrap();

        let [subject] = &read_folder(folder.path()).unwrap()[..] else { panic!() };
        assert_eq!((subject.name.as_str(), subject.runs.len()), ("S01", 2));
        assert_eq!(subject.runs[0], subject.runs[1]);
        assert_eq!(subject.runs[0][0].acc, [[9.80665, 0.0, 0.0], [0.0; 3], [0.0, 0.0, -4.903325]]);
        assert_eq!([0, 1].map(|row| subject.runs[0][row].is_freezing), [None, Some(true)]);
    }

    #[test]
    fn an_empty_folder_and_a_short_line_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        let error = || format!("{:#}", read_folder(folder.path()).unwrap_err());
        assert!(error().contains("holds no Daphnet run"));
        fs::write(folder.path().join("S01R01.txt"), "15 1 2 3 4 5 6 7 8 9 0\n31 1 2").unwrap();
        assert!(error().contains("S01R01.txt: line 2"), "{}", error());
    }
}
