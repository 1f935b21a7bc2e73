//! What a file says about its tables, in attributes and in small datasets.

use hdf5::{Group, Location};

use super::array::Array;
use super::cell::texts;
use super::confined::{self, Node};
use super::element::Elements;

/// The values of an attribute, as text. Its name may be in any letter case.
pub(crate) fn all(owner: &Location, name: &str) -> Option<Vec<String>> {
    let attribute = owner.attr(name).ok().or_else(|| {
        let names = owner.attr_names().ok()?;
        owner.attr(names.iter().find(|other| other.eq_ignore_ascii_case(name))?).ok()
    })?;
    texts(&Elements::of_attribute(&attribute).ok()?)
}

/// The value of an attribute that has just one.
pub(crate) fn one(owner: &Location, name: &str) -> Option<String> {
    all(owner, name).filter(|values| values.len() == 1)?.pop()
}

/// The values called `name` that are nearest to the table at `path`: an attribute of the table or
/// of a group around it, or a small dataset in such a group. `name` may itself be a path.
pub(crate) fn nearest(file: &Group, path: &str, name: &str) -> Option<Vec<String>> {
    let open = |path: &str| confined::open(file, if path.is_empty() { "/" } else { path }).ok()?;
    let at = |owner: &str| {
        let whole = format!("{owner}/{}", name.trim_start_matches('/'));
        let (owner, last) = whole.rsplit_once('/')?;
        match open(owner)? {
            Node::Dataset(dataset) => all(&dataset, last),
            Node::Group(group) => all(&group, last).or_else(|| match open(&whole)? {
                Node::Dataset(dataset) => Array::new(dataset, last).ok()?.texts().ok(),
                Node::Group(_) => None,
            }),
        }
    };
    let mut owners = std::iter::successors(Some(path), |path| Some(path.rsplit_once('/')?.0));
    owners.find_map(|owner| at(owner.trim_end_matches('/')))
}
