//! Finds, for prediction, a model's columns in a sheet.

use std::collections::{HashMap, HashSet};

use super::by_place::match_by_place;
use super::cell::{is_missing, is_number, number};
use super::content::{Content, content, date_order, present};
use super::counters::counter;
use super::remarks::Remarks;
use super::sheet::{Declared, Sheet, folded};
use super::survey::LABEL_NAMES;
use crate::data::{Coding, Column, Notation, Rules, Table};
use crate::error::{Result, ensure, fail};
use crate::io::read::{ReadOptions, quoted};
use crate::model::Task;

/// The model's columns, at their places in this sheet.
pub fn match_columns(sheet: &Sheet, trained: &Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Table> {
    let mut table = trained.clone();
    // Labels that were passed beside the columns had no name or place.
    let seeks_label = trained.was_in_memory
        && trained.label.is_none()
        && !options.is_for_one_class
        && !sheet.is_in_memory()
        && options.label.is_none();
    if trained.has_header && sheet.has_header {
        match_by_name(sheet, &mut table)?;
        if seeks_label {
            table.label = likely_label(sheet, &table, options).map(|at| sheet.heading(at));
        }
    } else {
        if seeks_label && sheet.names.len() > table.width {
            table.label = Some(sheet.heading(table.width));
            table.width += 1;
        }
        match_by_place(sheet, &mut table, options, notes)?;
    }
    if let Some(label) = sheet.stated_label(options.label.as_deref())? {
        table.label = label.map(|at| sheet.heading(at));
    }
    let mut headings = table.columns.iter().map(|column| &column.heading).chain(&table.label);
    ensure!(
        headings.all(|heading| heading.position < sheet.names.len()),
        DamagedModel,
        "the model's columns do not fit its own table"
    );
    if let Some(label) = table.label.as_ref().filter(|_| seeks_label) {
        notes.push(format!("the labels are column {}; 'label' picks another", sheet.name(label.position)));
    }
    table.imputes = match table.rules {
        Rules::Literal => table.imputes || options.impute == Some(true),
        Rules::Lenient | Rules::Settled => options.impute.unwrap_or(table.imputes),
    };
    Ok(table)
}

/// The matched columns in this sheet's notations. A unit or an order of dates that it shows holds for later sheets too.
pub fn adapted(settled: &mut Table, sheet: &Sheet, options: &ReadOptions, remarks: &mut Remarks) -> Result<Table> {
    let mut table = settled.clone();
    let classes = options.trained().filter(|_| sheet.is_settled).map_or(&[][..], |schema| &schema.class_names);
    let markers: Vec<&String> = classes.iter().filter(|name| is_missing(name)).collect();
    let is_no_label = |cell: &str| is_missing(cell) && markers.iter().all(|name| *name != cell);
    table.label.take_if(|label| sheet.column(label.position).all(is_no_label));
    if table.rules == Rules::Literal {
        return Ok(table);
    }
    let mut adapt_both = |notation: &mut Notation, settled: &mut Notation, column: usize| -> Result<()> {
        adapt(notation, sheet, column, options, remarks)?;
        if *notation != Notation::Plain {
            settled.clone_from(notation);
        }
        Ok(())
    };
    for (Column { heading, coding, has_odd_cells, .. }, settled) in table.columns.iter_mut().zip(&mut settled.columns) {
        if let (Coding::Number { notation, .. }, Coding::Number { notation: settled, .. }) =
            (coding, &mut settled.coding)
 // A few rows of odd cells must not pass for a change of unit.
 && (!*has_odd_cells || matches!(notation, Notation::Date(_)))
        {
            adapt_both(notation, settled, heading.position)?;
        }
    }
    if let Some(label) =
        table.label.as_ref().filter(|_| options.trained().is_some_and(|schema| schema.class_names.is_empty()))
    {
        adapt_both(&mut table.label_notation, &mut settled.label_notation, label.position)?;
    }
    Ok(table)
}

/// Of the columns that are no features: one with a label's name, or else the only one, if it starts with a label.
fn likely_label(sheet: &Sheet, table: &Table, options: &ReadOptions) -> Option<usize> {
    let model = options.model.as_ref()?;
    let used: HashSet<usize> = table.columns.iter().map(|column| column.heading.position).collect();
    let spare: Vec<usize> =
        (0..sheet.names.len()).filter(|at| !used.contains(at) && counter(sheet, *at).is_none()).collect();
    let is_label = |cell: &str| match number(cell, sheet.decimal()) {
        _ if !model.schema.class_names.is_empty() => model.schema.label_of(cell).is_some(),
        label => label.is_some_and(|label| model.task == Task::Regression || model.classes.contains(&label)),
    };
    let named = spare.iter().rfind(|&&at| LABEL_NAMES.contains(&folded(&sheet.names[at]).as_str()));
    let only = || spare.first().filter(|&&at| spare.len() == 1 && present(sheet, at).next().is_some_and(is_label));
    named.or_else(only).copied()
}

fn match_by_name(sheet: &Sheet, table: &mut Table) -> Result<()> {
    let exact = index_by(sheet, str::to_owned);
    let loose = index_by(sheet, folded);
    let find = |name: &str| match exact.get(name).or_else(|| loose.get(&folded(name))).map(Vec::as_slice) {
        Some(&[position]) => Ok(Some(position)),
        Some(_) => fail!(BadColumn, "two columns are named {}; rename one", quoted(name)),
        None => Ok(None),
    };
    // A column that has the very name of one of the model's cannot stand in for another.
    let headings = table.columns.iter().map(|column| &column.heading).chain(&table.label);
    let claimed: HashSet<usize> = headings.filter_map(|heading| exact.get(&heading.name)).flatten().copied().collect();
    let find = |name: &str| -> Result<Option<usize>> {
        Ok(find(name)?.filter(|&at| sheet.names[at] == name || !claimed.contains(&at)))
    };
    for Column { heading, .. } in &mut table.columns {
        heading.position = find(&heading.name)?.ok_or_else(|| sheet.no_column(&heading.name))?;
    }
    let label = table.label.as_ref().map(|label| find(&label.name)).transpose()?.flatten();
    table.label = label.map(|at| sheet.heading(at));
    Ok(())
}

fn index_by(sheet: &Sheet, key: fn(&str) -> String) -> HashMap<String, Vec<usize>> {
    let mut index: HashMap<_, Vec<_>> = HashMap::new();
    sheet.names.iter().enumerate().for_each(|(position, name)| index.entry(key(name)).or_default().push(position));
    index
}

/// A unit may be written in one file and not in the other, and a later file's dates may be in another form.
fn adapt(
    notation: &mut Notation,
    sheet: &Sheet,
    column: usize,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<()> {
    let name = || sheet.name(column);
    match notation {
        Notation::Plain
            if sheet.declared(column) == Declared::Anything && !present(sheet, column).take(1).all(is_number) =>
        {
            if let Content::Numbers(Notation::Unit(unit)) = content(sheet, column, options)? {
                remarks.add("have a unit that they lacked in training", || {
                    format!("column {} is in {}, which is taken to be the unit of training too", name(), quoted(&unit))
                });
                *notation = Notation::Unit(unit);
            }
        }
        Notation::Unit(unit) if present(sheet, column).all(is_number) => {
            remarks.add("lack the unit of training", || {
                format!("column {} has no unit, and is taken to be in {} as in training", name(), quoted(unit))
            });
            *notation = Notation::Plain;
        }
        Notation::Date(order) if sheet.held_notation(column).is_none() => match sheet.declared(column) {
            Declared::Dates(declared @ Some(_)) => *order = declared,
            _ if order.is_none() || options.date_order.is_some() => *order = date_order(sheet, column, options)?,
            _ => {}
        },
        _ => {}
    }
    Ok(())
}
