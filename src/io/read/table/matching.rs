//! Finds, for prediction, a model's columns in a sheet.

use std::collections::{HashMap, HashSet};

use super::cell::{is_missing, is_number, number};
use super::content::{Content, content, date_order, present};
use super::counters::{counter, counts_rows, largest_if_distinct};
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
        match_by_place(sheet, &mut table, notes)?;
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
        Rules::Lenient => options.impute.unwrap_or(table.imputes),
    };
    Ok(table)
}

/// The matched columns in this sheet's notations. A unit or an order of dates that it shows holds for later sheets too.
pub fn adapted(settled: &mut Table, sheet: &Sheet, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Table> {
    let mut table = settled.clone();
    table.label.take_if(|label| sheet.column(label.position).all(is_missing));
    if table.rules == Rules::Literal {
        return Ok(table);
    }
    let mut adapt_both = |notation: &mut Notation, settled: &mut Notation, column: usize| -> Result<()> {
        adapt(notation, sheet, column, options, notes)?;
        if *notation != Notation::Plain {
            settled.clone_from(notation);
        }
        Ok(())
    };
    for (Column { heading, coding }, settled) in table.columns.iter_mut().zip(&mut settled.columns) {
        if let (Coding::Number { notation, .. }, Coding::Number { notation: settled, .. }) =
            (coding, &mut settled.coding)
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

/// The sheet may lack the labels, and may have or lack a first column of row numbers.
fn match_by_place(sheet: &Sheet, table: &mut Table, notes: &mut Vec<String>) -> Result<()> {
    let width = sheet.names.len();
    let mut headings = table.columns.iter().map(|column| &column.heading).chain(&table.label);
    let skipped_first = headings.all(|heading| heading.position > 0);
    let mut shift = 0;
    if table.rules == Rules::Lenient && width > 0 {
        let is_first_text = present(sheet, 0).any(|cell| !is_number(cell));
        let may_name_rows = is_first_text || largest_if_distinct(sheet, 0).is_some();
        let has_counter = width > table.width && !skipped_first && counts_rows(sheet, 0);
        if skipped_first && (width + 2 == table.width || (width + 1 == table.width && !may_name_rows)) {
            notes.push("the first column of training, which was left out, is taken to be absent".into());
            shift = -1;
        } else if has_counter {
            notes.push(format!("column {} is left out: it only numbers the rows", sheet.name(0)));
            shift = 1;
        }
    }
    let headings = table.columns.iter_mut().map(|column| &mut column.heading).chain(&mut table.label);
    headings.for_each(|heading| heading.position = heading.position.saturating_add_signed(shift));
    let expected = table.width.saturating_add_signed(shift);
    if width == expected {
        return Ok(());
    }
    let Some(label) = table.label.take().filter(|_| width + 1 == expected) else {
        fail!(
            WrongShape,
            "the table has {width} columns and training had {}; they match by name only if both have a header",
            table.width
        );
    };
    let later = table.columns.iter_mut().filter(|column| column.heading.position > label.position);
    later.for_each(|column| column.heading.position -= 1);
    Ok(())
}

/// A unit may be written in one file and not in the other, and a later file's dates may be in another form.
fn adapt(
    notation: &mut Notation,
    sheet: &Sheet,
    column: usize,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<()> {
    let name = || sheet.name(column);
    match notation {
        Notation::Plain
            if sheet.declared(column) == Declared::Anything && !present(sheet, column).take(1).all(is_number) =>
        {
            if let Content::Numbers(Notation::Unit(unit)) = content(sheet, column, options)? {
                notes.push(format!(
                    "column {} is in {}, which is taken to be the unit of training too",
                    name(),
                    quoted(&unit)
                ));
                *notation = Notation::Unit(unit);
            }
        }
        Notation::Unit(unit) if present(sheet, column).all(is_number) => {
            notes.push(format!("column {} has no unit, and is taken to be in {} as in training", name(), quoted(unit)));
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
