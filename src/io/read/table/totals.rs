//! Rows that only sum up the others.

use std::ops::Range;

use super::amount::Amount;
use super::cell::{is_missing, number};
use super::sheet::Sheet;
use crate::data::Coding;
use crate::io::read::ReadOptions;

const TOTAL_WORDS: &str =
    "total totals totale totaal subtotal sum summe gesamt somme suma итого всего 合计 总计 合計 합계";
const MEAN_WORDS: &str = "mean average avg mittelwert moyenne 平均";
/// How many rows at the end of a table may be such.
const LAST_ROWS: usize = 3;
/// One row equals its own sum and mean.
const FEWEST_PARTS: usize = 2;
/// How far off, as a share, a figure may be that was rounded. Without a word beside it, it must be closer.
const NAMED_TOLERANCE: f64 = 0.01;
const UNNAMED_TOLERANCE: f64 = 1e-5;

fn is_among(cell: &str, words: &str) -> bool {
    // Longer cells are spared the search.
    if cell.len() > "Grand totals :".len() || !cell.starts_with(char::is_alphabetic) {
        return false;
    }
    let lowered = cell.trim_end_matches([':', '.', ' ']).to_lowercase();
    words.split(' ').any(|word| word == lowered.strip_prefix("grand ").unwrap_or(&lowered))
}

pub fn is_named<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    cells.any(|cell| is_among(cell, TOTAL_WORDS))
}

/// Leaves out the totals at the end, and any subtotals.
pub fn remove(sheet: &mut Sheet, options: &ReadOptions, notes: &mut Vec<String>) {
    let mut end = sheet.rows();
    let mut totals = subtotals(sheet);
    // The first of the last rows that sums up those above it; what follows it is no data either.
    for row in (sheet.rows().saturating_sub(LAST_ROWS).max(1)..sheet.rows()).rev() {
        if is_summary(sheet, row, options) && (row + 1..end).all(|later| says_mean(sheet, later)) {
            end = row;
        }
    }
    totals.retain(|&row| row < end);
    totals.extend(end..sheet.rows());
    match totals[..] {
        [] => {}
        [row] => notes.push(format!("line {} is left out: it is a total of the other rows", sheet.line(row))),
        [row, ..] => {
            notes.push(format!("{} rows of totals are left out, the first at line {}", totals.len(), sheet.line(row)))
        }
    }
    sheet.remove(&totals);
}

fn says_mean(sheet: &Sheet, row: usize) -> bool {
    sheet.given(row).any(|(_, cell)| is_among(cell, MEAN_WORDS))
}

fn is_summary(sheet: &Sheet, row: usize, options: &ReadOptions) -> bool {
    let is_new = |column: usize, word: &str| {
        sheet.column(column).take(row).all(|cell| cell != word) && !is_trained(word, options)
    };
    let has_word = |words| sheet.given(row).any(|(column, cell)| is_among(cell, words) && is_new(column, cell));
    if has_word(TOTAL_WORDS) {
        return true;
    }
    if has_word(MEAN_WORDS) {
        return matching_columns(sheet, row, 0..row, NAMED_TOLERANCE, row as f64) > 0;
    }
    // One column may add up by chance, but not in a row that also has gaps.
    let has_gap = sheet.given(row).any(|(_, cell)| is_missing(cell));
    let is_long_enough = row >= if has_gap { 5 } else { 10 };
    is_long_enough && matching_columns(sheet, row, 0..row, UNNAMED_TOLERANCE, 1.0) > usize::from(!has_gap)
}

/// Whether the model knows the word as a class or a category.
fn is_trained(word: &str, options: &ReadOptions) -> bool {
    let knows = |names: &[String]| names.iter().any(|name| name == word);
    let mut columns = options.trained_table().into_iter().flat_map(|table| &table.columns);
    options.trained().is_some_and(|schema| knows(&schema.class_names))
        || columns.any(|column| matches!(&column.coding, Coding::Categories { names, .. } if knows(names)))
}

/// The rows that say `total`, and are the sum of those since the last such row.
fn subtotals(sheet: &Sheet) -> Vec<usize> {
    let says_total = |cell: &str| {
        let word = cell.as_bytes().last_chunk::<5>();
        word.is_some_and(|word| word.eq_ignore_ascii_case(b"total"))
    };
    let mut found = Vec::new();
    let mut start = 0;
    // Such a word stands at an edge of the table.
    let edges = [0, 1, sheet.names.len().saturating_sub(1)];
    for row in (0..sheet.rows()).filter(|&row| edges.iter().any(|&column| says_total(sheet.cell(row, column)))) {
        if matching_columns(sheet, row, start..row, UNNAMED_TOLERANCE, 1.0) > 0 {
            found.push(row);
        }
        start = row + 1;
    }
    found
}

/// How many of a row's numbers are the sums of the `parts` over `divisor`; 0 if any one is not.
fn matching_columns(sheet: &Sheet, row: usize, parts: Range<usize>, tolerance: f64, divisor: f64) -> usize {
    let value = |cell: &str| number(cell, sheet.decimal).or_else(|| Amount::of(cell)?.value(sheet.decimal));
    let mut count = 0;
    for (column, stated) in sheet.given(row).filter_map(|(column, cell)| Some((column, value(cell)?))) {
        let terms = parts.clone().filter_map(|part| value(sheet.cell(part, column))).filter(|&term| term != 0.0);
        let (sum, terms) = terms.fold((0.0, 0), |(sum, terms), term| (sum + term, terms + 1));
        if (sum / divisor - stated).abs() > tolerance * stated.abs() {
            return 0;
        }
        count += usize::from(terms >= FEWEST_PARTS && stated != 0.0);
    }
    count
}
