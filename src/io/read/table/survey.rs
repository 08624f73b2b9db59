//! Decides, for training, what each column of a sheet is for.

use std::collections::HashSet;

use super::cell::{is_missing, number};
use super::content::{Content, content, counts, present};
use super::counters::{Counter, counter};
use super::labels::LabelColumn;
use super::notation::{description, value};
use super::sheet::{Declared, Sheet, folded};
use crate::data::{Coding, Column, Notation, Rules, Table};
use crate::error::{Result, ensure};
use crate::io::read::ReadOptions;

pub const LABEL_NAMES: [&str; 3] = ["label", "class", "target"];
/// Below this many rows, a column of categories may well have no repeats.
const ROWS_TO_JUDGE: usize = 20;

/// The table, and the labels if there are any. In training, the rows without a label are taken out of the sheet.
pub fn choose_columns(
    sheet: &mut Sheet,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(Table, Option<LabelColumn>)> {
    let mut ignored = sheet.positions(&options.ignore)?;
    ignored.extend(sheet.positions(&options.side_columns())?);
    let categorical = sheet.positions(&options.categorical)?;
    let is_blank = |at: usize| sheet.is_unnamed(at) && sheet.column(at).all(str::is_empty);
    let mut used: Vec<usize> = (0..sheet.names.len()).filter(|&at| !ignored.contains(&at) && !is_blank(at)).collect();
    let label =
        sheet.stated_label(options.label.as_deref())?.unwrap_or_else(|| choose_label(sheet, &used, options, notes));
    used.retain(|&at| Some(at) != label);
    let mut names: HashSet<&String> = label.iter().map(|&at| &sheet.names[at]).collect();
    for &at in &used {
        ensure!(
            names.insert(&sheet.names[at]),
            BadColumn,
            "two columns are named {}; rename one, or 'ignore' its number",
            sheet.name(at)
        );
    }

    let labels = label.map(|at| LabelColumn::survey(sheet, at, options, notes)).transpose()?.flatten();
    let is_regression = || {
        options
            .is_for_regression
            .unwrap_or_else(|| labels.as_ref().is_some_and(|labels| labels.are_measurements(sheet)))
    };
    // A model that takes its features by place needs them all.
    let may_drop = used.len() > options.model.as_ref().map_or(1, |model| model.features);
    used.retain(|&at| categorical.contains(&at) || !is_left_out_as_counter(sheet, at, may_drop, &is_regression, notes));
    if let Some(labels) = labels.as_ref().filter(|_| options.model.is_none()) {
        labels.remove_unlabelled(sheet, notes)?;
    }

    let means = sparse_means(sheet);
    // Other methods would have taken it for the labels.
    let maybe_label =
        used.last().copied().filter(|_| label.is_none() && options.label.is_none() && options.is_for_one_class);
    let mut columns = Vec::new();
    for at in used {
        let coding = match (categorical.contains(&at), &means) {
            (true, _) => categories(sheet.column(at).filter(|cell| !cell.is_empty())),
            (false, Some(means)) if sheet.declared(at) == Declared::Numbers => {
                Some(Coding::Number { usual: means[at], notation: Notation::Plain })
            }
            (false, _) => coding(sheet, at, options, notes)?,
        };
        let names_rows = |names: &[String]| names.len() == sheet.rows() && names.len() >= ROWS_TO_JUDGE;
        match coding {
            None => notes.push(format!("column {} is left out: it has no values", sheet.name(at))),
            Some(Coding::Categories { names, .. }) if names_rows(&names) && !categorical.contains(&at) => {
                notes.push(format!("column {} is left out: it only names the rows", sheet.name(at)));
            }
            Some(coding) => {
                if maybe_label == Some(at) && matches!(coding, Coding::Categories { .. }) && !categorical.contains(&at)
                {
                    notes.push(format!(
                        "the last column, {}, is taken as a feature; if it holds labels, 'ignore' it",
                        sheet.name(at)
                    ));
                }
                columns.push(Column { heading: sheet.heading(at), coding });
            }
        }
    }
    let hint = if sheet.is_in_memory() { "" } else { "; is 'delimiter' needed?" };
    ensure!(!columns.is_empty(), BadColumn, "the table has no column of features{hint}");
    let table = Table {
        has_header: sheet.has_header,
        width: sheet.names.len(),
        label: label.map(|at| sheet.heading(at)),
        label_notation: labels.as_ref().map(|labels| labels.notation.clone()).unwrap_or_default(),
        columns,
        imputes: options.impute == Some(true),
        rules: Rules::Lenient,
        encoding: None,
        was_in_memory: sheet.is_in_memory(),
        decimal: sheet.known_decimal.filter(|_| sheet.is_in_memory()),
    };
    Ok((table, labels))
}

fn choose_label(sheet: &Sheet, used: &[usize], options: &ReadOptions, notes: &mut Vec<String>) -> Option<usize> {
    if options.model.as_ref().is_some_and(|model| model.features == used.len()) {
        return None;
    }
    let named = used.iter().rfind(|&&at| LABEL_NAMES.contains(&folded(&sheet.names[at]).as_str()));
    let &label = named.or(used.last().filter(|_| !options.is_for_one_class))?;
    notes.push(format!("the labels are column {}; 'label' picks another", sheet.name(label)));
    Some(label)
}

fn is_left_out_as_counter(
    sheet: &Sheet,
    column: usize,
    may_drop: bool,
    is_regression: &dyn Fn() -> bool,
    notes: &mut Vec<String>,
) -> bool {
    let is_left_out = match counter(sheet, column) {
        None => return false,
        Some(Counter::Named) => true,
        // To a regression, the row's number may be the time.
        Some(Counter::Likely) => may_drop && !is_regression(),
        Some(Counter::Possible) => false,
    };
    let name = sheet.name(column);
    notes.push(match is_left_out {
        true => format!("column {name} is left out: it only numbers the rows"),
        false => format!("column {name} seems only to number the rows, but is kept; 'ignore' leaves it out"),
    });
    is_left_out
}

/// `None` for a column without values.
fn coding(sheet: &Sheet, column: usize, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Option<Coding>> {
    if let Some(notation) = sheet.held_notation(column) {
        let numbers = (0..sheet.rows()).filter_map(|row| sheet.held_number(row, column, &notation));
        let present = numbers.filter(|number| !number.is_nan());
        let count = present.clone().count();
        let usual = present.map(|number| number / count as f64).sum();
        return Ok((count > 0).then_some(Coding::Number { usual, notation }));
    }
    match content(sheet, column, options)? {
        Content::Text(reason) => {
            notes
                .extend(reason.map(|reason| format!("column {} is taken as categories: {reason}", sheet.name(column))));
            // A declared category may be called `NA`.
            let is_declared = sheet.declared(column) == Declared::Categories;
            Ok(categories(
                sheet.column(column).filter(|cell| if is_declared { !cell.is_empty() } else { !is_missing(cell) }),
            ))
        }
        Content::Numbers(notation) => {
            notes.extend(description(&notation).map(|what| format!("column {} is read as {what}", sheet.name(column))));
            let count = present(sheet, column).count();
            let values = present(sheet, column).filter_map(|cell| value(cell, &notation, sheet.decimal()));
            let usual = values.map(|value| value / count as f64).sum();
            Ok((count > 0).then_some(Coding::Number { usual, notation }))
        }
    }
}

fn categories<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Coding> {
    let counts = counts(cells);
    let (usual, _) = counts.values().enumerate().rev().max_by_key(|&(_, count)| count)?;
    Some(Coding::Categories { names: counts.into_keys().map(String::from).collect(), usual, baseline: None })
}

/// The mean of each column of a sparse sheet, in one pass over the cells that it gives.
fn sparse_means(sheet: &Sheet) -> Option<Vec<f64>> {
    sheet.sparse.as_ref()?;
    let rows = sheet.rows() as f64;
    let mut sums = vec![(0.0, rows); sheet.names.len()];
    for (column, cell) in (0..sheet.rows()).flat_map(|row| sheet.given(row)) {
        match number(cell, sheet.decimal()) {
            Some(value) => sums[column].0 += value / rows,
            None => sums[column].1 -= 1.0,
        }
    }
    Some(sums.into_iter().map(|(sum, count)| sum * (rows / count.max(1.0))).collect())
}
