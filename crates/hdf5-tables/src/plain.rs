//! Tables as h5py, MATLAB and R write them: one dataset, or a group with a dataset per column.

use std::io;

use hdf5::{Dataset, Group};

use super::array::{Array, MOST_LIKE_COLUMNS};
use super::confined::{self, Node};
use super::table::{Place, TableLayout, check_width};
use super::{attributes, refusal, reported};

/// What people call the attribute, or the dataset beside it, that names the columns of a 2-D dataset.
const NAMES_OF_NAMES: [&str; 8] = [
    "columns",
    "column_names",
    "colnames",
    "channels",
    "channel_names",
    "header",
    "labels",
    "names",
];

/// A 1-D, 2-D or compound dataset.
pub(crate) fn dataset(file: &Group, path: &str, dataset: Dataset) -> io::Result<TableLayout> {
    let mut array = Array::new(dataset, path)?;
    if !array.is_flat() {
        return Err(refusal(format!("{path:?} is not a table, which has one or two dimensions")));
    }
    array.check()?;
    let names = column_names(&mut array, |name| attributes::nearest(file, path, name));
    let (own, is_single) = (path.rsplit('/').next().unwrap_or(path), array.lanes() == 1);
    let mut table = TableLayout::default();
    table.add(array, |column, field| match &names {
        Some(names) => names[column].clone(),
        None if is_single && field.is_empty() => own.to_owned(),
        None => field.to_owned(),
    })?;
    Ok(table)
}

/// A group whose datasets are the columns. One with several columns gives `acc_1`, `acc_2` and so on.
pub(crate) fn group(group: &Group) -> io::Result<TableLayout> {
    check_width(group.len() as usize)?;
    let Members { arrays, refused, .. } = Members::of(group)?;
    let longest = arrays.iter().map(Array::rows).max().unwrap_or(0);
    let mut table = TableLayout::default();
    for mut array in arrays {
        // Beside the samples there may be a start, a rate, or a few names.
        if array.rows() != longest && (array.rows() == 1 || !holds_samples(&array)) {
            continue;
        }
        let dataset = array.dataset().clone();
        let names = column_names(&mut array, |name| attributes::all(&dataset, name));
        let (own, is_single) = (array.name.clone(), array.lanes() == 1);
        table.add(array, |column, field| match &names {
            _ if is_single && field.is_empty() => own.clone(),
            Some(names) => format!("{own}_{}", names[column]),
            None if is_single => format!("{own}.{field}"),
            None => format!("{own}_{}", column + 1),
        })?;
    }
    let refused =
        refused.into_iter().map(|(name, error)| (name, Place::Refused(error.to_string())));
    table.columns.extend(refused);
    Ok(table)
}

/// The names that are stated for the columns of a plain array. They also tell which axis is which.
fn column_names(
    array: &mut Array,
    stated: impl Fn(&str) -> Option<Vec<String>>,
) -> Option<Vec<String>> {
    if !is_plain(array) {
        return None;
    }
    NAMES_OF_NAMES.iter().find_map(|name| {
        let mut names = stated(name)?;
        if let [line] = &names[..] {
            names = line.split([',', ';', '\t']).map(|name| name.trim().to_owned()).collect();
        }
        // `channels` may be their number, and `labels` a class for each row.
        let are_names = names.iter().any(|name| name.parse::<f64>().is_err());
        let is_few =
            names.len() <= array.lanes() || array.rows().max(array.lanes()) <= MOST_LIKE_COLUMNS;
        (are_names && is_few && array.turn_to(names.len())).then_some(names)
    })
}

fn is_plain(array: &Array) -> bool {
    matches!(array.element.fields(), [only] if only.name.is_empty())
}

fn holds_samples(array: &Array) -> bool {
    array.element.fields().iter().any(|field| field.cell.is_number())
}

/// What one group holds, in order of name.
pub(crate) struct Members {
    pub(crate) groups: Vec<(String, Group)>,
    /// The datasets that have one or two dimensions, and some number or text.
    arrays: Vec<Array>,
    pub(crate) refused: Vec<(String, io::Error)>,
}

impl Members {
    pub(crate) fn of(group: &Group) -> io::Result<Self> {
        let mut members = Self { groups: Vec::new(), arrays: Vec::new(), refused: Vec::new() };
        let mut names = group.member_names().map_err(reported)?;
        names.sort();
        for name in names {
            let array = match confined::open(group, &name) {
                Ok(Some(Node::Dataset(dataset))) => Array::new(dataset, &name),
                Ok(Some(Node::Group(group))) => {
                    members.groups.push((name, group));
                    continue;
                }
                // The library's list has replaced the bytes of such a name, so it leads nowhere.
                Ok(None) if name.contains(char::REPLACEMENT_CHARACTER) => {
                    Err(refusal(format!("the name {name:?} is not UTF-8. Rename it")))
                }
                Ok(None) => continue,
                Err(error) => Err(error),
            };
            let is_readable = |a: &Array| a.element.fields().iter().any(|f| f.cell.is_readable());
            match array {
                Ok(array) if !array.is_flat() => {}
                Ok(array) if is_readable(&array) => members.arrays.push(array),
                Ok(_) => {
                    let cause = format!(
                        "{name:?} holds neither text nor numbers of up to 64 bits. Save it again \
                         as float64 or as integers"
                    );
                    members.refused.push((name, refusal(cause)));
                }
                Err(error) => members.refused.push((name, error)),
            }
        }
        Ok(members)
    }

    /// Whether the group is a table, and which of its datasets are tables of their own.
    pub(crate) fn tables(&self) -> (bool, Vec<&str>) {
        let samples = || self.arrays.iter().filter(|array| holds_samples(array));
        let is_column = |array: &Array| is_plain(array) && array.lanes() == 1;
        let is_value = |array: &Array| is_column(array) && array.rows() == 1;
        // A dataset of one column makes a table with any other of its length.
        let is_joined = |array: &Array| {
            let alike = || self.arrays.iter().filter(|a| is_plain(a) && a.rows() == array.rows());
            is_plain(array) && alike().count() > 1 && alike().any(is_column)
        };
        let (joined, own): (Vec<_>, Vec<_>) =
            samples().filter(|array| !is_value(array)).partition(|array| is_joined(array));
        let own = own.into_iter().filter(|array| joined.is_empty() || !is_column(array));
        (!joined.is_empty(), own.map(|array| array.name.as_str()).collect())
    }
}
