//! Turns a sheet's cells into features.

use super::cell::is_missing;
use super::notation::{complaint, value};
use super::sheet::Sheet;
use crate::data::{Coding, Column, Gap, Notation, Rows, RowsBuilder, Table};
use crate::error::Result;
use crate::io::read::quoted;

/// The rows, and the cells that were filled in.
pub fn features(sheet: &Sheet, table: &Table, notes: &mut Vec<String>) -> Result<(Rows, Vec<Gap>)> {
    let starts = table.first_features();
    let mut visits = Visits::new(sheet, table);
    let mut gaps = Vec::new();
    let mut imputed = Occurrences::default();
    let mut unseen = Occurrences::default();
    // Zeros are not yet counted, so the builder chooses the storage at the end.
    let mut builder = RowsBuilder::for_shape(sheet.rows(), starts[table.columns.len()], 0)?;
    let mut entries = Vec::new();
    for row in 0..sheet.rows() {
        for &index in visits.of_row(row) {
            let Column { heading, coding } = &table.columns[index];
            let column = heading.position;
            let cell = sheet.cell(row, column);
            let known = match coding {
                Coding::Number { notation, .. } => value(cell, notation, sheet.decimal).map(|value| (0, value)),
                Coding::Categories { names, .. } => {
                    names.binary_search_by(|name| name.as_str().cmp(cell)).ok().map(|category| (category, 1.0))
                }
            };
            let (offset, value) = match (known, coding) {
                (Some(entry), _) => entry,
                _ if is_missing(cell) && table.imputes => {
                    imputed.add(|| sheet.place(row, column));
                    gaps.push(Gap { row, column: index });
                    coding.usual_entry()
                }
                _ if is_missing(cell) => {
                    let cause = format!("the value is missing ({}); 'impute' fills in such cells", quoted(cell));
                    return Err(sheet.fault(row, column, &cause));
                }
                (_, Coding::Number { notation, .. }) => {
                    let complaint = complaint(cell, notation, sheet.decimal);
                    let cause = format!("{complaint}; mend it, or name the column in 'ignore' or 'categorical'");
                    return Err(sheet.fault(row, column, &cause));
                }
                (_, Coding::Categories { .. }) => {
                    unseen.add(|| format!("{}: {}", sheet.place(row, column), quoted(cell)));
                    continue;
                }
            };
            entries.push((starts[index].saturating_add(offset), value));
        }
        builder.push_row(entries.drain(..))?;
    }
    notes.extend(imputed.note("missing cells filled in"));
    notes.extend(unseen.note("categories that training never saw, and that count as none of its own"));
    Ok((builder.finish()?, gaps))
}

/// Which of a table's columns a row may have a feature in: all, but for the zeros that a sparse sheet omits.
struct Visits<'a> {
    sheet: &'a Sheet,
    always: Vec<usize>,
    /// For each column of the sheet that is visited only where a row gives it, its place in the table.
    if_given: Vec<Option<usize>>,
    in_row: Vec<usize>,
}

impl<'a> Visits<'a> {
    fn new(sheet: &'a Sheet, table: &Table) -> Self {
        let mut visits =
            Self { sheet, always: Vec::new(), if_given: vec![None; sheet.names.len()], in_row: Vec::new() };
        for (index, Column { heading, coding }) in table.columns.iter().enumerate() {
            let omits_zeros = sheet.sparse.as_ref().is_some_and(|sparse| sparse.omitted[heading.position] == "0");
            match coding {
                Coding::Number { notation: Notation::Plain, .. } if omits_zeros => {
                    visits.if_given[heading.position] = Some(index)
                }
                _ => visits.always.push(index),
            }
        }
        visits
    }

    fn of_row(&mut self, row: usize) -> &[usize] {
        if self.sheet.sparse.is_none() {
            return &self.always;
        }
        self.in_row.clone_from(&self.always);
        self.in_row.extend(self.sheet.given(row).filter_map(|(column, _)| self.if_given[column]));
        self.in_row.sort_unstable();
        &self.in_row
    }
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
