//! Decides what each column of a sheet is for: from its contents in training, and from the model afterwards.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::cell::{is_missing, looks_numeric, number};
use super::sheet::{Sheet, folded};
use crate::data::{Coding, Column, Heading, Table};
use crate::error::{Result, ensure, fail};
use crate::io::read::{ReadOptions, quoted};

const LABEL_NAMES: [&str; 3] = ["label", "class", "target"];
const COUNTER_NAMES: [&str; 5] = ["id", "index", "row", "#", "unnamed:0"];
/// Below this many rows, a column of categories may well have no repeats.
const ROWS_TO_JUDGE: usize = 20;

fn heading(sheet: &Sheet, position: usize) -> Heading {
    Heading { name: sheet.names[position].clone(), position }
}

pub fn positions(sheet: &Sheet, names: &[String]) -> Result<HashSet<usize>> {
    names.iter().map(|name| sheet.position(name)).collect()
}

/// The label column that the options name: `Some(None)` if they say that there is none.
fn stated_label(sheet: &Sheet, options: &ReadOptions) -> Result<Option<Option<usize>>> {
    let position = |name: &str| if name == "none" { Ok(None) } else { sheet.position(name).map(Some) };
    options.label.as_deref().map(position).transpose()
}

pub fn choose_columns(sheet: &Sheet, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Table> {
    let ignored = positions(sheet, &options.ignore)?;
    let categorical = positions(sheet, &options.categorical)?;
    let is_unnamed = |at: usize| sheet.names[at] == (at + 1).to_string();
    let is_blank = |at: usize| is_unnamed(at) && sheet.column(at).all(str::is_empty);
    let mut used: Vec<usize> = (0..sheet.names.len()).filter(|&at| !ignored.contains(&at) && !is_blank(at)).collect();
    let label = stated_label(sheet, options)?.unwrap_or_else(|| {
        let is_all_features = options.model.as_ref().is_some_and(|model| model.1 == used.len());
        let named = used.iter().rfind(|&&at| LABEL_NAMES.contains(&folded(&sheet.names[at]).as_str()));
        let label = named.or(used.last().filter(|_| !options.is_for_one_class)).copied().filter(|_| !is_all_features);
        notes.extend(
            label.map(|at| format!("the labels are column {}; 'label' picks another", quoted(&sheet.names[at]))),
        );
        label
    });
    used.retain(|&at| Some(at) != label);

    let mut names: HashSet<&String> = label.iter().map(|&at| &sheet.names[at]).collect();
    let mut columns = Vec::new();
    for at in used {
        let name = &sheet.names[at];
        ensure!(names.insert(name), Data, "two columns are named {}; rename one, or 'ignore' its number", quoted(name));
        let coding = if categorical.contains(&at) {
            categories(sheet.column(at).filter(|cell| !cell.is_empty()))
        } else {
            coding(sheet, at)
        };
        let may_count_rows =
            sheet.has_header && (is_unnamed(at) && at == 0 || COUNTER_NAMES.contains(&folded(name).as_str()));
        let names_rows = match &coding {
            Some(Coding::Categories { names, .. }) => names.len() == sheet.rows() && names.len() >= ROWS_TO_JUDGE,
            _ => may_count_rows && has_distinct_whole_numbers(sheet, at),
        };
        match coding {
            None => notes.push(format!("column {} is left out: it has no values", quoted(name))),
            Some(_) if names_rows && !categorical.contains(&at) => {
                notes.push(format!("column {} is left out: it only names the rows", quoted(name)));
            }
            Some(coding) => columns.push(Column { heading: heading(sheet, at), coding }),
        }
    }
    ensure!(!columns.is_empty(), Data, "the table has no column of features; is 'delimiter' needed?");
    let label = label.map(|at| heading(sheet, at));
    Ok(Table { has_header: sheet.has_header, width: sheet.names.len(), label, columns, imputes: options.impute })
}

fn has_distinct_whole_numbers(sheet: &Sheet, column: usize) -> bool {
    let mut seen = HashSet::new();
    sheet.column(column).all(|cell| cell.parse::<u64>().is_ok_and(|number| seen.insert(number)))
}

/// Whether at least half of a column's values are meant as numbers. The rest are then faults, not categories.
pub fn is_numeric(sheet: &Sheet, column: usize) -> bool {
    let present = sheet.column(column).filter(|cell| !is_missing(cell));
    2 * present.clone().filter(|cell| looks_numeric(cell)).count() >= present.count()
}

/// `None` for a column without values.
fn coding(sheet: &Sheet, column: usize) -> Option<Coding> {
    let present = sheet.column(column).filter(|cell| !is_missing(cell));
    if !is_numeric(sheet, column) {
        return categories(present);
    }
    let count = present.clone().count();
    let usual = present.filter_map(|cell| number(cell, sheet.decimal)).map(|value| value / count as f64).sum();
    (count > 0).then_some(Coding::Number { usual })
}

fn categories<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Coding> {
    let mut counts = BTreeMap::new();
    cells.for_each(|cell| *counts.entry(cell).or_insert(0usize) += 1);
    let (usual, _) = counts.values().enumerate().rev().max_by_key(|&(_, count)| count)?;
    Some(Coding::Categories { names: counts.into_keys().map(String::from).collect(), usual })
}

/// The model's columns, at their places in this sheet.
pub fn match_columns(sheet: &Sheet, trained: &Table, options: &ReadOptions) -> Result<Table> {
    let mut table = trained.clone();
    let width = sheet.names.len();
    if trained.has_header && sheet.has_header {
        let exact = index_by(sheet, str::to_owned);
        let loose = index_by(sheet, folded);
        let find = |name: &str| match exact.get(name).or_else(|| loose.get(&folded(name))).map(Vec::as_slice) {
            Some(&[position]) => Ok(Some(position)),
            Some(_) => fail!(Data, "two columns are named {}; rename one", quoted(name)),
            None => Ok(None),
        };
        for Column { heading, .. } in &mut table.columns {
            heading.position = find(&heading.name)?.ok_or_else(|| sheet.no_column(&heading.name))?;
        }
        let label = trained.label.as_ref().map(|label| find(&label.name)).transpose()?.flatten();
        table.label = label.map(|at| heading(sheet, at));
    } else if width != trained.width {
        let Some(label) = table.label.take().filter(|_| width + 1 == trained.width) else {
            fail!(
                Data,
                "the table has {width} columns and training had {}; they match by name only if both have a header",
                trained.width
            );
        };
        let later = table.columns.iter_mut().filter(|column| column.heading.position > label.position);
        later.for_each(|column| column.heading.position -= 1);
    }
    if let Some(label) = stated_label(sheet, options)? {
        table.label = label.map(|at| heading(sheet, at));
    }
    let mut headings = table.columns.iter().map(|column| &column.heading).chain(&table.label);
    ensure!(headings.all(|heading| heading.position < width), Format, "the model's columns do not fit its own table");
    table.label.take_if(|label| sheet.column(label.position).all(is_missing));
    table.imputes |= options.impute;
    Ok(table)
}

fn index_by(sheet: &Sheet, key: fn(&str) -> String) -> HashMap<String, Vec<usize>> {
    let mut index: HashMap<_, Vec<_>> = HashMap::new();
    sheet.names.iter().enumerate().for_each(|(position, name)| index.entry(key(name)).or_default().push(position));
    index
}
