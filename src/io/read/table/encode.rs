//! Turns a sheet's cells into features and labels.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::cell::{is_missing, looks_numeric, number};
use super::sheet::Sheet;
use super::survey::{is_numeric, positions};
use crate::data::{Coding, Column, Data, Layout, Rows, RowsBuilder, Schema, Table};
use crate::error::Result;
use crate::io::read::{ReadOptions, long_labels, quoted};

pub fn encode(sheet: &Sheet, table: Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Data> {
    let mut data = Data::new(features(sheet, &table, notes)?);
    let mut class_names = options.trained().map_or_else(Vec::new, |schema| schema.class_names.clone());
    if let Some(column) = table.label.as_ref().map(|label| label.position) {
        let is_text = positions(sheet, &options.categorical)?.contains(&column);
        let is_ignored = options.is_for_one_class && (is_text || !is_numeric(sheet, column));
        if is_ignored {
            notes.push(format!(
                "column {} is ignored: one class has no use for text labels",
                quoted(&sheet.names[column])
            ));
        } else if options.model.is_none() && (is_text || !is_numeric(sheet, column)) {
            let present =
                sheet.column(column).filter(|cell| if is_text { !cell.is_empty() } else { !is_missing(cell) });
            class_names = present.collect::<BTreeSet<_>>().into_iter().map(String::from).collect();
            notes.extend(near_duplicates(&class_names, &sheet.names[column]));
        } else if options.model.is_none() && sheet.column(column).any(long_labels::is_long) {
            class_names = long_labels::names(sheet.column(column).filter(|cell| looks_numeric(cell)));
        }
        if !is_ignored {
            data.labels = Some(labels(sheet, column, &mut class_names)?);
        }
    }
    for Column { heading, coding } in table.columns.iter().filter(|_| options.model.is_none()) {
        if let Coding::Categories { names, .. } = coding {
            notes.extend(near_duplicates(names, &heading.name));
        }
    }
    // A model that knows no columns takes these by position, and can check only their number.
    let by_position = options.trained().is_some_and(|schema| !matches!(schema.layout, Layout::Table(_)));
    data.schema =
        Arc::new(Schema { class_names, layout: if by_position { Layout::Unknown } else { Layout::Table(table) } });
    data.states_width = true;
    Ok(data)
}

fn features(sheet: &Sheet, table: &Table, notes: &mut Vec<String>) -> Result<Rows> {
    let width = table.columns.iter().map(|column| column.coding.features()).sum();
    let mut imputed = Occurrences::default();
    let mut unseen = Occurrences::default();
    // Zeros are not yet counted, so the builder chooses the storage at the end.
    let mut builder = RowsBuilder::for_shape(sheet.rows(), width, 0)?;
    let mut entries = Vec::new();
    for row in 0..sheet.rows() {
        let mut first = 0;
        for Column { heading, coding } in &table.columns {
            let column = heading.position;
            let cell = sheet.cell(row, heading.position);
            let (known, usual) = match coding {
                Coding::Number { usual } => (number(cell, sheet.decimal).map(|value| (first, value)), (first, *usual)),
                Coding::Categories { names, usual } => {
                    let found = names.binary_search_by(|name| name.as_str().cmp(cell)).ok();
                    (found.map(|category| (first + category, 1.0)), (first.saturating_add(*usual), 1.0))
                }
            };
            match (known, coding) {
                (Some(entry), _) => entries.push(entry),
                _ if is_missing(cell) && table.imputes => {
                    imputed.add(|| sheet.place(row, column));
                    entries.push(usual);
                }
                _ if is_missing(cell) => {
                    let cause = format!("the value is missing ({}); 'impute' fills in such cells", quoted(cell));
                    return Err(sheet.fault(row, column, &cause));
                }
                (_, Coding::Number { .. }) => {
                    let cause = format!(
                        "{}; mend it, or name the column in 'ignore' or 'categorical'",
                        not_a_number(sheet, cell)
                    );
                    return Err(sheet.fault(row, column, &cause));
                }
                (_, Coding::Categories { .. }) => {
                    unseen.add(|| format!("{}: {}", sheet.place(row, column), quoted(cell)))
                }
            }
            first += coding.features();
        }
        builder.push_row(entries.drain(..))?;
    }
    notes.extend(imputed.note("missing cells filled in"));
    notes.extend(unseen.note("categories that training never saw, and that count as none of its own"));
    builder.finish()
}

/// Labels that `class_names` lacks are added to it. If it is empty, the labels are numbers.
fn labels(sheet: &Sheet, column: usize, class_names: &mut Vec<String>) -> Result<Vec<f64>> {
    let mut codes: HashMap<String, usize> = class_names.iter().cloned().zip(0..).collect();
    let label = |(row, cell): (usize, &str)| match codes.get(cell) {
        Some(&code) => Ok(code as f64),
        None if is_missing(cell) => Err(sheet.fault(row, column, "the label is missing")),
        None if class_names.is_empty() => number(cell, sheet.decimal).ok_or_else(|| {
            sheet.fault(
                row,
                column,
                &format!("the label {}; for text labels, name the column in 'categorical'", not_a_number(sheet, cell)),
            )
        }),
        None => {
            codes.insert(cell.into(), class_names.len());
            class_names.push(cell.into());
            Ok((class_names.len() - 1) as f64)
        }
    };
    sheet.column(column).enumerate().map(label).collect()
}

fn not_a_number(sheet: &Sheet, cell: &str) -> String {
    let mark = if sheet.decimal == ',' { " with a decimal comma" } else { "" };
    format!("{} is not a finite number{mark}", quoted(cell))
}

/// A note on two names that differ only in case, width, spacing or full stops, which is usually a slip.
fn near_duplicates(names: &[String], column: &str) -> Option<String> {
    let key = |name: &str| {
        name.nfkc().filter(|&c| !c.is_whitespace()).collect::<String>().trim_end_matches('.').to_lowercase()
    };
    let mut seen = HashMap::new();
    let (first, second) = names.iter().find_map(|name| Some((seen.insert(key(name), name)?, name)))?;
    Some(format!(
        "column {} has both {} and {}, which count as different",
        quoted(column),
        quoted(first),
        quoted(second)
    ))
}

/// How often something happened, and where first.
#[derive(Default)]
struct Occurrences {
    count: usize,
    first: Option<String>,
}

impl Occurrences {
    fn add(&mut self, place: impl FnOnce() -> String) {
        self.count += 1;
        self.first.get_or_insert_with(place);
    }

    fn note(self, what: &str) -> Option<String> {
        self.first.map(|first| format!("{what}: {}, the first at {first}", self.count))
    }
}
