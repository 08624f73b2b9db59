//! Columns of row numbers, which give away the class of rows that are sorted by it.

use std::collections::HashSet;

use super::sheet::{Sheet, folded};
use crate::data::Notation;

/// Under these names, distinct whole numbers count the rows, or what is left of them after a split.
const NAMES: [&str; 4] = ["index", "row", "#", "unnamed:0"];
/// Such a split keeps at least one row in this many.
const THINNEST_SPLIT: u64 = 20;
/// Consecutive numbers that start and end here are more likely years.
const YEARS: std::ops::Range<u64> = 1500..2200;
/// Under these, or one that ends in `id`, they do if they look like it.
const LIKELY_NAMES: [&str; 10] = ["no", "no.", "nr", "nr.", "number", "rownames", "rownumber", "rowno", "sno", "s.no"];
/// Fewer rows may count up by chance; and if they are shuffled or have gaps, fewer than twice this.
const FEWEST_ROWS: usize = 8;

pub enum Counter {
    /// Its heading says so.
    Named,
    /// Its cells say so, and its heading has nothing against it.
    Likely,
    /// It counts up, but has a name of its own.
    Possible,
}

pub fn counter(sheet: &Sheet, column: usize) -> Option<Counter> {
    let name = folded(&sheet.names[column]);
    let is_first_unnamed = column == 0 && sheet.is_unnamed(column);
    let is_headed_so = sheet.has_header && (is_first_unnamed || NAMES.contains(&name.as_str()));
    // An identifier may be any number.
    if (sheet.has_header && name == "id") || (is_headed_so && !sheet.is_settled) {
        return largest_if_distinct(sheet, column).map(|_| Counter::Named);
    }
    if is_headed_so && starts_near_zero(sheet, column) {
        return Some(Counter::Named);
    }
    let is_year = |number: Option<u64>| number.is_some_and(|number| YEARS.contains(&number));
    if sheet.is_settled && (is_headed_so || is_first_unnamed) && whole_numbers(sheet, column).all(is_year) {
        return None;
    }
    let ends_in_id = ["Id", "ID", "_id", " id", ".id"].iter().any(|ending| sheet.names[column].ends_with(ending));
    if is_headed_so || is_first_unnamed || ends_in_id || LIKELY_NAMES.contains(&name.as_str()) {
        return counts_rows(sheet, column).then_some(Counter::Likely);
    }
    counts_up(sheet, column).then_some(Counter::Possible)
}

/// Whether the cells could be a sample of the numbers from 0 on.
fn starts_near_zero(sheet: &Sheet, column: usize) -> bool {
    let Some(largest) = largest_if_distinct(sheet, column) else { return false };
    let least = whole_numbers(sheet, column).flatten().min().unwrap_or(0);
    largest <= THINNEST_SPLIT * sheet.rows() as u64 && (least <= 1 || least <= largest / 4)
}

/// Whether the cells count up, or are such numbers shuffled or with some missing.
pub fn counts_rows(sheet: &Sheet, column: usize) -> bool {
    let are_dense = |largest: u64| sheet.rows() >= 2 * FEWEST_ROWS && largest <= 2 * sheet.rows() as u64;
    counts_up(sheet, column) || largest_if_distinct(sheet, column).is_some_and(are_dense)
}

fn counts_up(sheet: &Sheet, column: usize) -> bool {
    let numbers = || whole_numbers(sheet, column);
    let Some(first) = numbers().next().flatten().filter(|&first| first <= u32::MAX.into()) else { return false };
    sheet.rows() >= FEWEST_ROWS && numbers().zip(first..).all(|(number, count)| number == Some(count))
}

/// `None` unless the cells are distinct whole numbers.
pub fn largest_if_distinct(sheet: &Sheet, column: usize) -> Option<u64> {
    let mut seen = HashSet::new();
    whole_numbers(sheet, column)
        .try_fold(0, |largest, number| number.filter(|&number| seen.insert(number)).map(|number| largest.max(number)))
}

fn whole_numbers(sheet: &Sheet, column: usize) -> impl Iterator<Item = Option<u64>> {
    (0..sheet.rows()).map(move |row| match sheet.held_number(row, column, &Notation::Plain) {
        Some(number) => Some(number as u64).filter(|&whole| whole as f64 == number),
        None => sheet.cell(row, column).parse().ok(),
    })
}
