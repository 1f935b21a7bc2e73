//! The licences of the libraries in the programs, which must travel with a built copy.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use crate::{output_of, plain_cargo};

/// Deep enough for the C sources inside a crate, such as `ext/hdf5/LICENSE`.
const DEPTH: usize = 4;

/// Each library with its licence's name, and then each text once, with the libraries that have it.
pub(crate) fn gather() -> Result<String, String> {
    let mut tree = plain_cargo();
    tree.args(["tree", "--locked", "--package", "instep", "--package", "instep-learn"]);
    tree.args(["--edges", "normal,no-proc-macro", "--prefix", "none", "--format", "{p}|{l}|"]);
    let tree = output_of(tree.current_dir(crate::repository()))?;
    let libraries: BTreeSet<_> = tree.lines().filter_map(library).collect();

    let registries = registries()?;
    let mut notices =
        "Instep's programs hold these libraries, under these licences.\n\n".to_owned();
    let mut texts: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
    for (name, licence) in &libraries {
        notices += &format!("{name}: {licence}\n");
        let sources = registries.iter().map(|registry| registry.join(name)).find(|p| p.is_dir());
        let sources = sources.ok_or_else(|| format!("cannot find the sources of {name}"))?;
        for text in licence_texts(&sources, DEPTH) {
            texts.entry(text).or_default().insert(name);
        }
    }
    for (text, names) in texts {
        let names = Vec::from_iter(names).join(", ");
        notices += &format!("\n{}\n{names}\n\n{}\n", "=".repeat(80), text.trim_end());
    }
    Ok(notices)
}

/// The folder name and the licence in a line of `cargo tree`. Our own crates come with a path.
fn library(line: &str) -> Option<(String, &str)> {
    let (package, rest) = line.split_once('|')?;
    let (name, version) = package.split_once(" v").filter(|_| !package.contains('('))?;
    Some((format!("{name}-{version}"), rest.split('|').next()?))
}

/// The folders into which Cargo unpacks the crates of each registry.
fn registries() -> Result<Vec<PathBuf>, String> {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(env::home_dir()?.join(".cargo"))).ok_or("set CARGO_HOME")?;
    Ok(entries(&home.join("registry").join("src")))
}

fn licence_texts(folder: &Path, depth: usize) -> Vec<String> {
    let mut texts = Vec::new();
    for path in entries(folder) {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        let is_notice = ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE"]
            .iter()
            .any(|start| name.starts_with(start) && !name.ends_with(".RS"));
        if path.is_dir() && depth > 1 {
            texts.extend(licence_texts(&path, depth - 1));
        } else if let Some(bytes) = is_notice.then(|| fs::read(&path).ok()).flatten() {
            texts.push(String::from_utf8_lossy(&bytes).replace("\r\n", "\n"));
        }
    }
    texts
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_other_peoples_crates_are_listed() {
        let line = "half v2.7.1|MIT OR Apache-2.0| (*)";
        assert_eq!(library(line), Some(("half-2.7.1".to_owned(), "MIT OR Apache-2.0")));
        assert_eq!(library("instep-model v0.1.0 (/src/crates/model)|MIT|"), None);
        assert_eq!(library(""), None);
    }
}
