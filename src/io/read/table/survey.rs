//! Decides, for training, what each column of a sheet is for.

use std::collections::HashSet;

use super::categories::{categories, note_marker};
use super::cell::number;
use super::content::{Content, content};
use super::counters::{Counter, counter};
use super::labels::LabelColumn;
use super::notation::description;
use super::odd_cells::{self, Oddness};
use super::remarks::Remarks;
use super::sheet::{Declared, Sheet, folded};
use crate::data::{Coding, Column, Notation, Omission, Table};
use crate::error::{Result, ensure};
use crate::io::read::ReadOptions;

pub const LABEL_NAMES: [&str; 3] = ["label", "class", "target"];
/// Below this many cells, a column of categories may well have no repeats.
const CELLS_TO_JUDGE: usize = 20;
/// Text with at least this many different cells in a hundred names its rows.
const DISTINCT_PERCENT: usize = 80;

/// The table, and the labels if there are any. In training, the rows without a label are taken out of the sheet.
pub fn choose_columns(
    sheet: &mut Sheet,
    options: &ReadOptions,
    notes: &mut Vec<String>,
    remarks: &mut Remarks,
) -> Result<(Table, Option<LabelColumn>)> {
    let mut ignored = sheet.positions(&options.ignore)?;
    ignored.extend(sheet.positions(&options.side_columns())?);
    let categorical = sheet.positions(&options.categorical)?;
    let mut left_out: Vec<(usize, Omission)> = Vec::new();
    let mut used = Vec::new();
    for at in 0..sheet.names.len() {
        if ignored.contains(&at) {
            left_out.push((at, Omission::Stated));
        } else if sheet.is_unnamed(at) && sheet.column(at).all(str::is_empty) {
            left_out.push((at, Omission::Empty));
        } else {
            used.push(at);
        }
    }
    let label =
        sheet.stated_label(options.label.as_deref())?.unwrap_or_else(|| choose_label(sheet, &used, options, notes));
    used.retain(|&at| Some(at) != label);
    left_out.retain(|&(at, _)| Some(at) != label);
    let mut names: HashSet<&String> = label.iter().map(|&at| &sheet.names[at]).collect();
    for &at in &used {
        ensure!(
            names.insert(&sheet.names[at]),
            BadColumn,
            "two columns are named {}; rename one, or 'ignore' its number",
            sheet.name(at)
        );
    }

    let labels = label.map(|at| LabelColumn::survey(sheet, at, options, notes, remarks)).transpose()?.flatten();
    let is_regression = || {
        options
            .is_for_regression
            .unwrap_or_else(|| labels.as_ref().is_some_and(|labels| labels.are_measurements(sheet)))
    };
    // A model that takes its features by place needs them all.
    let may_drop = used.len() > options.model.as_ref().map_or(1, |model| model.features);
    let is_counter = |at: &mut usize| {
        !categorical.contains(at) && is_left_out_as_counter(sheet, *at, may_drop, &is_regression, remarks)
    };
    left_out.extend(used.extract_if(.., is_counter).map(|at| (at, Omission::RowNumbers)));
    if let Some(labels) = labels.as_ref().filter(|_| options.model.is_none()) {
        labels.remove_unlabelled(sheet, notes)?;
    }

    let means = sparse_means(sheet);
    // Other methods would have taken it for the labels.
    let maybe_label =
        used.last().copied().filter(|_| label.is_none() && options.label.is_none() && options.is_for_one_class);
    let mut columns = Vec::new();
    for at in used {
        let column = match (categorical.contains(&at), &means) {
            (true, _) => text_column(sheet, at, true, remarks),
            (false, Some(means)) if sheet.declared(at) == Declared::Numbers => {
                Ok(Column::new(sheet.heading(at), Coding::Number { usual: means[at], notation: Notation::Plain }))
            }
            (false, _) => column(sheet, at, options, remarks)?,
        };
        match column {
            Err(omission) => left_out.push((at, omission)),
            Ok(column) => {
                if maybe_label == Some(at)
                    && matches!(column.coding, Coding::Categories { .. })
                    && !categorical.contains(&at)
                {
                    notes.push(format!(
                        "the last column, {}, is taken as a feature; if it holds labels, 'ignore' it",
                        sheet.name(at)
                    ));
                }
                if column.is_tick_box {
                    remarks.add("are tick boxes", || {
                        format!(
                            "column {} has one value, so a blank is taken to mean that it is absent",
                            sheet.name(at)
                        )
                    });
                }
                columns.push(column);
            }
        }
    }
    left_out.sort_unstable_by_key(|column| column.0);
    for &(at, omission) in left_out.iter().filter(|column| column.1 != Omission::Stated) {
        remarks.add("are left out", || format!("column {} is left out: {}", sheet.name(at), reason(omission)));
    }
    let hint = match left_out.iter().find(|column| column.1 == Omission::RowNames) {
        Some(&(at, _)) if sheet.names.len() > 1 => {
            format!("; {} only names the rows, unless it is given to 'categorical'", sheet.name(at))
        }
        _ if sheet.is_in_memory() => String::new(),
        _ => "; is 'delimiter' needed?".into(),
    };
    ensure!(!columns.is_empty(), BadColumn, "the table has no column of features{hint}");
    let table = Table {
        has_header: sheet.has_header,
        width: sheet.names.len(),
        label: label.map(|at| sheet.heading(at)),
        label_notation: labels.as_ref().map(|labels| labels.notation.clone()).unwrap_or_default(),
        columns,
        imputes: options.impute == Some(true),
        rules: options.rules(),
        encoding: None,
        was_in_memory: sheet.is_in_memory(),
        decimal: sheet.known_decimal,
        punctuation: sheet.punctuation,
        markers: options.missing.clone(),
        left_out: left_out.into_iter().map(|(at, omission)| (sheet.heading(at), omission)).collect(),
    };
    Ok((table, labels))
}

pub fn reason(omission: Omission) -> &'static str {
    match omission {
        Omission::Stated => "an option names it",
        Omission::Empty => "it has no values",
        Omission::RowNumbers => "it only numbers the rows",
        Omission::RowNames => "it only names the rows, since nearly all its cells differ",
    }
}

fn choose_label(sheet: &Sheet, used: &[usize], options: &ReadOptions, notes: &mut Vec<String>) -> Option<usize> {
    if options.model.as_ref().is_some_and(|model| model.features == used.len()) {
        return None;
    }
    let named = used.iter().rfind(|&&at| LABEL_NAMES.contains(&folded(&sheet.names[at]).as_str()));
    let by_format = sheet.class.as_ref().filter(|at| used.contains(at) && !options.is_for_one_class);
    let &label = by_format.or(named).or(used.last().filter(|_| !options.is_for_one_class))?;
    notes.push(format!("the labels are column {}; 'label' picks another", sheet.name(label)));
    Some(label)
}

fn is_left_out_as_counter(
    sheet: &Sheet,
    column: usize,
    may_drop: bool,
    is_regression: &dyn Fn() -> bool,
    remarks: &mut Remarks,
) -> bool {
    let is_left_out = match counter(sheet, column) {
        None => return false,
        Some(Counter::Named) => true,
        // To a regression, the row's number may be the time.
        Some(Counter::Likely) => may_drop && !is_regression(),
        Some(Counter::Possible) => false,
    };
    if !is_left_out {
        remarks.add("seem only to number the rows, but are kept", || {
            format!("column {} seems only to number the rows, but is kept; 'ignore' leaves it out", sheet.name(column))
        });
    }
    is_left_out
}

/// A column, or why it is left out.
type Verdict = std::result::Result<Column, Omission>;

fn column(sheet: &Sheet, at: usize, options: &ReadOptions, remarks: &mut Remarks) -> Result<Verdict> {
    if let Some(notation) = sheet.held_notation(at) {
        let numbers = (0..sheet.rows()).filter_map(|row| sheet.held_number(row, at, &notation));
        return Ok(number_column(sheet, at, numbers.filter(|number| !number.is_nan()), notation.clone()));
    }
    let reason = match content(sheet, at, options)? {
        Content::Text(reason) => reason,
        Content::Numbers(notation) => match odd_cells::survey(sheet, at, &notation) {
            (_, Oddness::Many(reason)) => Some(reason),
            (values, Oddness::Refused) if values.is_empty() && !sheet.column(at).all(|cell| sheet.is_gap(cell)) => {
                // Its first cell is refused when the rows are coded.
                return Ok(Ok(Column::new(sheet.heading(at), Coding::Number { usual: 0.0, notation })));
            }
            (values, oddness) => {
                if let Some(what) = description(&notation) {
                    remarks
                        .add("hold amounts, dates or times", || format!("column {} is read as {what}", sheet.name(at)));
                }
                let column = number_column(sheet, at, values.iter().copied(), notation);
                return Ok(column.map(|column| Column { has_odd_cells: matches!(oddness, Oddness::Few), ..column }));
            }
        },
    };
    let column = text_column(sheet, at, false, remarks);
    if let Some(reason) = reason.filter(|_| column.is_ok()) {
        remarks.add("have numbers, but are taken as categories", || {
            format!("column {} is taken as categories: {reason}", sheet.name(at))
        });
    }
    Ok(column)
}

fn number_column(sheet: &Sheet, at: usize, values: impl Iterator<Item = f64> + Clone, notation: Notation) -> Verdict {
    let count = values.clone().count();
    if count == 0 {
        return Err(Omission::Empty);
    }
    let is_tick_box = sheet.is_settled
        && notation == Notation::Plain
        && values.clone().all(|value| value == 1.0)
        && sheet.column(at).any(str::is_empty);
    let usual = values.map(|value| value / count as f64).sum();
    Ok(Column { is_tick_box, ..Column::new(sheet.heading(at), Coding::Number { usual, notation }) })
}

/// A column that `is_stated` to hold categories is kept even if they all differ.
fn text_column(sheet: &Sheet, at: usize, is_stated: bool, remarks: &mut Remarks) -> Verdict {
    let counts = categories(sheet, at, is_stated);
    let (usual, _) = counts.values().enumerate().rev().max_by_key(|&(_, count)| count).ok_or(Omission::Empty)?;
    let cells: usize = counts.values().sum();
    let names_rows = match sheet.is_settled {
        true => 100 * counts.len() >= DISTINCT_PERCENT * cells,
        false => counts.len() == sheet.rows(),
    };
    if names_rows && cells >= CELLS_TO_JUDGE && !is_stated {
        return Err(Omission::RowNames);
    }
    let names: Vec<String> = counts.into_keys().map(String::from).collect();
    if !is_stated {
        note_marker(sheet, at, &names, remarks);
    }
    let is_tick_box =
        sheet.is_settled && cells < sheet.rows() && names.iter().all(|name| name.eq_ignore_ascii_case(&names[0]));
    Ok(Column { is_tick_box, ..Column::new(sheet.heading(at), Coding::Categories { names, usual, baseline: None }) })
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
