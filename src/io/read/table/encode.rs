//! Turns a sheet's cells into features.

use super::cell::{is_missing, number, truth};
use super::notation::{complaint, value};
use super::odd_cells::{are_slips, is_other_notation};
use super::sheet::Sheet;
use crate::data::{Coding, Column, Gap, Notation, Rows, RowsBuilder, Table, ordinal};
use crate::error::Result;
use crate::io::read::counts::Counts;
use crate::io::read::{long_labels, quoted};

/// The rows, and the cells that were filled in.
pub fn features(sheet: &Sheet, table: &Table, counts: &mut Counts) -> Result<(Rows, Vec<Gap>)> {
    // In memory, 1.0 and `true` have no one spelling, so only their values can be compared.
    let goes_by_value = table.was_in_memory || sheet.is_in_memory();
    let lookups: Vec<Lookup> =
        table.columns.iter().map(|column| Lookup::new(&column.coding, goes_by_value, sheet.is_settled)).collect();
    let takes_truth = goes_by_value || sheet.is_settled;
    let mut have_slips = vec![None; table.columns.len()];
    let starts = table.first_features();
    let mut visits = Visits::new(sheet, table);
    let mut gaps = Vec::new();
    // Only numbers in memory can be counted yet, so the builder may choose another storage at the end.
    let least_nonzeros = table.columns.iter().map(|column| held_nonzeros(sheet, column)).sum();
    let mut builder = RowsBuilder::for_shape(sheet.rows(), starts[table.columns.len()], least_nonzeros)?;
    let mut entries = Vec::new();
    for row in 0..sheet.rows() {
        for &index in visits.of_row(row) {
            let Column { heading, coding, is_tick_box, has_odd_cells } = &table.columns[index];
            let column = heading.position;
            if let Coding::Number { notation, .. } = coding
                && let Some(number) = sheet.held_number(row, column, notation).filter(|number| number.is_finite())
            {
                entries.push((starts[index], number));
                continue;
            }
            let cell = sheet.cell(row, column);
            let known = match coding {
                Coding::Number { notation, .. } => value(cell, notation, sheet.decimal())
                    .or_else(|| truth(cell).filter(|_| takes_truth && *notation == Notation::Plain))
                    .map(|value| (0, value)),
                Coding::Categories { names, .. } => lookups[index]
                    .find(cell, sheet.decimal())
                    .map(|category| if category < names.len() { (category, 1.0) } else { (0, 0.0) }),
            };
            if let Some((offset, value)) = known {
                entries.push((starts[index].saturating_add(offset), value));
                continue;
            }
            let place_and_cell = || format!("{}: {}", sheet.place(row, column), quoted(cell));
            let is_gap = if matches!(coding, Coding::Number { .. }) { sheet.is_gap(cell) } else { is_missing(cell) };
            match coding {
                _ if is_gap && *is_tick_box => continue,
                _ if is_gap && table.imputes => {}
                _ if is_gap => {
                    let cause = format!("the value is missing ({}); 'impute' fills in such cells", quoted(cell));
                    return Err(sheet.fault(row, column, &cause));
                }
                Coding::Number { notation, .. } => {
                    let is_odd = *has_odd_cells
                        || (!is_other_notation(cell)
                            && *have_slips[index].get_or_insert_with(|| are_slips(sheet, column, notation)));
                    if !(is_odd && table.imputes) {
                        let complaint = complaint(cell, notation, sheet.decimal());
                        let cure = if is_odd { "'impute' fills it in" } else { "mend it, give it to 'missing'" };
                        let cause = format!("{complaint}; {cure}, or name the column in 'ignore' or 'categorical'");
                        return Err(sheet.fault(row, column, &cause));
                    }
                    counts.odd_cells.add(1, place_and_cell);
                }
                Coding::Categories { .. } => {
                    counts.unseen_categories.add(1, place_and_cell);
                    continue;
                }
            }
            counts.filled.add(1, || sheet.place(row, column));
            gaps.push(Gap { row, column: index });
            let (offset, value) = coding.usual_entry();
            entries.push((starts[index].saturating_add(offset), value));
        }
        builder.push_row(entries.drain(..))?;
    }
    Ok((builder.finish()?, gaps))
}

fn held_nonzeros(sheet: &Sheet, Column { heading, coding, .. }: &Column) -> usize {
    let Coding::Number { notation, .. } = coding else { return 0 };
    let numbers = (0..sheet.rows()).map_while(|row| sheet.held_number(row, heading.position, notation));
    numbers.filter(|number| number.abs() > 0.0).count()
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
        for (index, Column { heading, coding, .. }) in table.columns.iter().enumerate() {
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

/// Finds a cell's place among a column's categories, of which the baseline is the last.
#[derive(Default)]
struct Lookup<'a> {
    /// Both ascend.
    by_name: Vec<(&'a str, usize)>,
    by_value: Vec<(i64, usize)>,
}

impl<'a> Lookup<'a> {
    fn new(coding: &'a Coding, goes_by_value: bool, takes_truth: bool) -> Self {
        let Coding::Categories { names, baseline, .. } = coding else { return Self::default() };
        let mut by_name: Vec<(&str, usize)> = names.iter().chain(baseline).map(String::as_str).zip(0..).collect();
        by_name.sort_unstable();
        let valued = by_name.iter().filter(|(name, _)| goes_by_value || (takes_truth && truth(name).is_some()));
        let mut by_value: Vec<_> = valued.filter_map(|&(name, place)| Some((value_key(name, '.')?, place))).collect();
        by_value.sort_unstable();
        Self { by_name, by_value }
    }

    fn find(&self, cell: &str, mark: char) -> Option<usize> {
        if let Ok(found) = self.by_name.binary_search_by_key(&cell, |entry| entry.0) {
            return Some(self.by_name[found].1);
        }
        let found = self.by_value.binary_search_by_key(&value_key(cell, mark)?, |entry| entry.0).ok()?;
        Some(self.by_value[found].1)
    }
}

fn value_key(cell: &str, mark: char) -> Option<i64> {
    let value = truth(cell).or_else(|| number(cell, mark)).filter(|_| !long_labels::is_long(cell))?;
    // Adding zero turns -0 into +0.
    Some(ordinal(value + 0.0))
}
