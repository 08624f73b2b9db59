//! Cells in a column of numbers that are neither such numbers nor markers, such as `16a` or `<5`.

use super::amount::{Amount, is_well_known};
use super::cell::is_number;
use super::content::{not_numbers, present};
use super::date::Moment;
use super::notation::value;
use super::sheet::{Declared, Sheet};
use crate::data::Notation;

/// Odd cells are few if at most one cell in this many is, or if there is just one among half as many.
const CELLS_PER_ODD: usize = 10;

pub enum Oddness {
    /// There are none, or they are faults that [`is_other_notation`] or the file's own declaration shows.
    Refused,
    /// They count as missing.
    Few,
    /// The column holds categories, for this reason.
    Many(String),
}

/// The column's values, and what becomes of the cells that have none.
pub fn survey(sheet: &Sheet, column: usize, notation: &Notation) -> (Vec<f64>, Oddness) {
    let mut values = Vec::new();
    let mut odd = Vec::new();
    for cell in present(sheet, column) {
        match value(cell, notation, sheet.decimal()) {
            Some(value) => values.push(value),
            None => odd.push(cell),
        }
    }
    let cells = values.len() + odd.len();
    let oddness = if odd.is_empty() || !may_be_odd(sheet, column) {
        Oddness::Refused
    } else if odd.len() * CELLS_PER_ODD <= cells || (odd.len() == 1 && 2 * cells >= CELLS_PER_ODD) {
        Oddness::Few
    } else {
        let word = odd.iter().find(|cell| !is_other_notation(cell));
        word.map_or(Oddness::Refused, |word| Oddness::Many(not_numbers(word)))
    };
    (values, oddness)
}

fn may_be_odd(sheet: &Sheet, column: usize) -> bool {
    sheet.is_settled && sheet.declared(column) == Declared::Anything
}

/// Whether a cell is plainly a value, but with another unit, decimal mark or order of dates than its column.
pub fn is_other_notation(cell: &str) -> bool {
    is_number(cell) || Moment::of(cell).is_some() || Amount::of(cell).is_some_and(|amount| is_well_known(&amount.unit))
}

/// Whether a later sheet's odd cells count as missing, in a column where training had none. If most of a long column
/// is such, it is the wrong column.
pub fn are_slips(sheet: &Sheet, column: usize, notation: &Notation) -> bool {
    if !may_be_odd(sheet, column) {
        return false;
    }
    let odd = present(sheet, column).filter(|cell| value(cell, notation, sheet.decimal()).is_none()).count();
    odd > 0 && (odd < CELLS_PER_ODD || 2 * odd <= sheet.rows())
}
