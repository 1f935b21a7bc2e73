//! The two layouts of `DataFrame.to_hdf`, which keep the columns of one type together in a block.
//!
//! The fixed format has a dataset for each block and one for its names. The table format has one
//! compound dataset with a field for each block, and pickles its names into attributes.

use std::io;
use std::rc::Rc;

use hdf5::{Group, Location};

use super::array::Array;
use super::attributes::one;
use super::cell::{self, Cell};
use super::confined::{self, Node};
use super::pickle::{self, Objects};
use super::refusal;
use super::table::{Meaning, Place, TableLayout, check_width};

/// A pickled `None`, which stands for a name that was not given.
const NONE: &str = "N.";

pub(crate) fn wrote(group: &Group) -> bool {
    one(group, "pandas_type").is_some()
}

/// The index, and then the columns in the frame's order. An index of integers with no name only
/// counts the rows, so it goes last, where it does not shift the numbers of the columns.
pub(crate) fn table(group: &Group) -> io::Result<TableLayout> {
    let (mut table, order) = match one(group, "pandas_type").unwrap_or_default().as_str() {
        "frame" => fixed_frame(group)?,
        "series" => fixed_series(group)?,
        "frame_table" | "series_table" => appendable(group)?,
        other => {
            return Err(refusal(format!("it holds a pandas {other:?}, which is no DataFrame")));
        }
    };
    table.columns[1..].sort_by_cached_key(|(name, _)| order.iter().position(|other| other == name));
    if let (name, Place::Array { array, field, meaning: Meaning::Themselves, .. }) =
        &table.columns[0]
        && name == "index"
        && matches!(array.element.fields()[*field].cell, Cell::Integer(_))
    {
        table.columns.rotate_left(1);
    }
    Ok(table)
}

fn fixed_frame(group: &Group) -> io::Result<(TableLayout, Vec<String>)> {
    let mut table = fixed_index(group, "axis1")?;
    let blocks = one(group, "nblocks").and_then(|count| count.parse().ok()).unwrap_or(0);
    check_width(blocks)?;
    let order = labels(group, "axis0")?;
    for block in 0..blocks {
        let names = labels(group, &format!("block{block}_items"))?;
        add_block(&mut table, array(group, &format!("block{block}_values"))?, names)?;
    }
    Ok((table, order))
}

fn fixed_series(group: &Group) -> io::Result<(TableLayout, Vec<String>)> {
    let mut table = fixed_index(group, "index")?;
    add_block(&mut table, array(group, "values")?, vec![name_of(group, "values")])?;
    Ok((table, Vec::new()))
}

fn fixed_index(group: &Group, axis: &str) -> io::Result<TableLayout> {
    refuse_levels(group, axis)?;
    let (index, mut table) = (array(group, axis)?, TableLayout::default());
    let name = name_of(index.dataset(), "index");
    add_block(&mut table, index, vec![name])?;
    Ok(table)
}

fn labels(group: &Group, axis: &str) -> io::Result<Vec<String>> {
    refuse_levels(group, axis)?;
    let labels = array(group, axis)?;
    check_width(labels.rows())?;
    if is_empty(&labels) { Ok(Vec::new()) } else { labels.texts() }
}

fn refuse_levels(group: &Group, axis: &str) -> io::Result<()> {
    match one(group, &format!("{axis}_variety")).as_deref() {
        Some("multi") => Err(refusal(
            "its index or its column names have several levels. Save it again with one, as \
             reset_index() gives",
        )),
        _ => Ok(()),
    }
}

fn name_of(owner: &Location, default: &str) -> String {
    one(owner, "name").filter(|name| name != NONE).unwrap_or_else(|| default.to_owned())
}

/// PyTables cannot store an empty array, so pandas stores one value, and the true shape.
fn is_empty(array: &Array) -> bool {
    one(array.dataset(), "shape").is_some()
}

fn add_block(table: &mut TableLayout, mut block: Array, names: Vec<String>) -> io::Result<()> {
    check_width(table.columns.len() + names.len())?;
    let attribute = |name| one(block.dataset(), name);
    let kind = attribute("value_type").or_else(|| attribute("kind")).unwrap_or_default();
    let meaning = meaning_of(&kind, attribute("tz").is_some_and(|zone| zone != NONE));
    let is_rows_first = attribute("transposed").is_some_and(|flag| flag != "0");
    block.set_rows_first(is_rows_first);
    let lanes = (0..names.len()).zip(names);
    if is_empty(&block) || matches!(table.columns.first(), Some((_, Place::Empty))) {
        table.columns.extend(lanes.map(|(_, name)| (name, Place::Empty)));
    } else if matches!(block.element.fields(), [only] if matches!(only.cell, Cell::Bytes)) {
        let rows = match table.columns.first() {
            Some((_, Place::Array { array, .. })) => array.rows(),
            _ => {
                return Err(refusal(
                    "its index holds Python objects. Save it again after reset_index()",
                ));
            }
        };
        let objects = Rc::new(Objects::new(block, rows, lanes.len()));
        let place = |lane| Place::Objects { objects: objects.clone(), lane };
        table.columns.extend(lanes.map(|(lane, name)| (name, place(lane))));
    } else if block.turn_to(lanes.len()) && block.element.fields().len() == 1 {
        let array = Rc::new(block);
        let place =
            |lane| Place::Array { array: array.clone(), lane, field: 0, meaning: meaning.clone() };
        table.columns.extend(lanes.map(|(lane, name)| (name, place(lane))));
    } else {
        return Err(damaged(&block.name));
    }
    Ok(())
}

fn appendable(group: &Group) -> io::Result<(TableLayout, Vec<String>)> {
    let array = Rc::new(array(group, "table")?);
    array.check()?;
    let fields = array.element.fields();
    if fields.is_empty() {
        return Err(damaged("table"));
    }
    let info = pickle::words(&one(group, "info").unwrap_or_default());
    let mut table = TableLayout::default();
    for block in fields.chunk_by(|a, b| a.member == b.member) {
        let member = block[0].member.as_str();
        let attribute = |what| one(array.dataset(), &format!("{member}_{what}"));
        let (names, kind) = match attribute("dtype") {
            Some(kind) => (pickle::labels(&attribute("kind").unwrap_or_default()), kind),
            None => {
                let name = pickle::entry(&info, member, "index_name").flatten();
                (vec![name.unwrap_or(member).to_owned()], attribute("kind").unwrap_or_default())
            }
        };
        if names.len() != block.len() {
            return Err(refusal(format!(
                "the names of its block {member:?} are not plain text or numbers. Save it again \
                 with one level of column names"
            )));
        }
        let meaning = match &block[0].cell {
            _ if attribute("meta").as_deref() == Some("category") => categories(group, member)?,
            Cell::Text(_) => {
                let missing = attribute("nan_rep").or_else(|| one(group, "nan_rep"));
                Meaning::TextWithout(missing.filter(|word| word != NONE).unwrap_or("nan".into()))
            }
            _ => meaning_of(&kind, pickle::entry(&info, member, "tz").is_some()),
        };
        for name in names {
            let (array, field, meaning) = (array.clone(), table.columns.len(), meaning.clone());
            table.columns.push((name, Place::Array { array, lane: 0, field, meaning }));
        }
    }
    // This is the number of the axis, and then its labels.
    let order = pickle::labels(&one(group, "non_index_axes").unwrap_or_default());
    Ok((table, order.into_iter().skip(1).collect()))
}

/// The categories of a block are a series of their own, which is left out if there are none.
fn categories(group: &Group, member: &str) -> io::Result<Meaning> {
    let path = format!("meta/{member}/meta/table");
    let Some(Node::Dataset(dataset)) = confined::open(group, &path)? else {
        return Ok(Meaning::Categories(Vec::new()));
    };
    let read = Array::new(dataset, &path)?.whole()?;
    let field = read.element().fields().iter().position(|field| field.member == "values");
    let names = field.and_then(|field| cell::texts_of(&read, field));
    names.map(Meaning::Categories).ok_or_else(|| damaged(&path))
}

/// `kind` is NumPy's name of a type, such as `datetime64[us]`. Before pandas 2 it had no unit.
fn meaning_of(kind: &str, has_zone: bool) -> Meaning {
    let (name, inner) = kind.trim_end_matches(']').split_once('[').unwrap_or((kind, "ns"));
    let unit_ns = match inner.split(',').next() {
        Some("s") => 1_000_000_000,
        Some("ms") => 1_000_000,
        Some("us") => 1000,
        _ => 1,
    };
    match name {
        // With a zone, the numbers count from 1970 in UTC whatever the zone is.
        "datetime64" => Meaning::Times { unit_ns, utc: has_zone || inner.contains(',') },
        "timedelta64" => Meaning::Durations { unit_ns },
        _ => Meaning::Themselves,
    }
}

fn array(group: &Group, name: &str) -> io::Result<Array> {
    let Some(Node::Dataset(dataset)) = confined::open(group, name)? else {
        return Err(damaged(name));
    };
    Some(Array::new(dataset, name)?).filter(Array::is_flat).ok_or_else(|| damaged(name))
}

fn damaged(name: &str) -> io::Error {
    refusal(format!("its part {name:?} is missing, or is not as pandas writes it"))
}
