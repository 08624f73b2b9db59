//! Rows that only sum up the others.

use std::collections::HashSet;
use std::ops::Range;

use super::amount::Amount;
use super::cell::{is_missing, number};
use super::sheet::Sheet;
use crate::data::Schema;
use crate::io::read::ReadOptions;
use crate::io::read::counts::Counts;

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

/// A column's sum, and how many of its terms are not zero.
type Sum = (f64, usize);

/// What is kept of the rows in a file's earlier pieces, which a later row may sum up.
#[derive(Default)]
pub struct Above {
    rows: usize,
    sums: Vec<Sum>,
    since_subtotal: Vec<Sum>,
    /// The words for a total or a mean, each with a column that has had it.
    words: HashSet<(usize, String)>,
}

impl Above {
    /// The last row that says `total` is the one before `run_start`.
    fn add(&mut self, sheet: &Sheet, run_start: usize, subtotals: &[usize]) {
        let width = sheet.names.len();
        self.rows += sheet.rows();
        self.sums.resize(width, Sum::default());
        self.since_subtotal.resize(width, Sum::default());
        for column in 0..width {
            let closed = add_terms(self.sums[column], sheet, column, without(0..run_start, subtotals));
            let open = add_terms(Sum::default(), sheet, column, run_start..sheet.rows());
            let earlier = if run_start == 0 { self.since_subtotal[column] } else { Sum::default() };
            self.sums[column] = (closed.0 + open.0, closed.1 + open.1);
            self.since_subtotal[column] = (earlier.0 + open.0, earlier.1 + open.1);
            let words: HashSet<&str> =
                sheet.column(column).filter(|cell| cell.starts_with(char::is_alphabetic)).collect();
            let telling = words.into_iter().filter(|word| is_among(word, TOTAL_WORDS) || is_among(word, MEAN_WORDS));
            self.words.extend(telling.map(|word| (column, word.into())));
        }
    }
}

/// Leaves out any subtotals, and the totals at the end of a file's last sheet.
pub fn remove(sheet: &mut Sheet, above: &mut Above, is_last: bool, options: &ReadOptions, counts: &mut Counts) {
    let mut end = sheet.rows();
    let (mut totals, run_start) = subtotals(sheet, above);
    // A grand total counts each row once.
    let subtotals = if sheet.is_settled { totals.clone() } else { Vec::new() };
    if is_last {
        let known = options.trained().map(Schema::words).unwrap_or_default();
        // The first of the last rows that sums up those above it; what follows it is no data either.
        for row in (sheet.rows().saturating_sub(LAST_ROWS).max(1)..sheet.rows()).rev() {
            if is_summary(sheet, row, (above, &subtotals), &known)
                && (row + 1..end).all(|later| says_mean(sheet, later))
            {
                end = row;
            }
        }
        let is_new_total = |(column, cell): (usize, &str)| {
            is_among(cell, TOTAL_WORDS)
                && !known.contains(cell)
                && sheet.column(column).filter(|&own| own == cell).count() == 1
        };
        if end > 0 && !totals.contains(&(end - 1)) && sheet.given(end - 1).any(is_new_total) {
            counts.false_totals.add(1, || sheet.row_name(end - 1));
        }
    } else {
        above.add(sheet, run_start, &subtotals);
    }
    totals.retain(|&row| row < end);
    totals.extend(end..sheet.rows());
    counts.totals.add(totals.len(), || sheet.row_name(totals[0]));
    sheet.remove(&totals);
}

fn says_mean(sheet: &Sheet, row: usize) -> bool {
    sheet.given(row).any(|(_, cell)| is_among(cell, MEAN_WORDS))
}

/// `known` has the model's classes and categories.
fn is_summary(sheet: &Sheet, row: usize, (above, subtotals): (&Above, &[usize]), known: &HashSet<&str>) -> bool {
    let rows_before = above.rows + row;
    let parts = || (&above.sums[..], without(0..row, subtotals));
    let is_new = |column: usize, word: &str| {
        without(0..row, subtotals).all(|earlier| sheet.cell(earlier, column) != word)
            && !above.words.contains(&(column, word.into()))
            && !known.contains(word)
    };
    let has_word = |words| sheet.given(row).any(|(column, cell)| is_among(cell, words) && is_new(column, cell));
    if has_word(TOTAL_WORDS) {
        // Beside its sums, such a row may have a mean or a share.
        let sums = comparisons(sheet, row, parts(), NAMED_TOLERANCE, 1.0).filter(|&sum| sum == Comparison::Sum).count();
        let others = comparisons(sheet, row, parts(), NAMED_TOLERANCE, 1.0).filter(|&sum| sum == Comparison::Other);
        return !sheet.is_settled || (sums > 0 && 2 * sums >= others.count());
    }
    if has_word(MEAN_WORDS) {
        return matching_columns(sheet, row, parts(), NAMED_TOLERANCE, rows_before as f64) > 0;
    }
    if sheet.is_settled && sheet.given(row).any(|(_, cell)| known.contains(cell)) {
        return false;
    }
    // One column may add up by chance, but not in a row that also has gaps. A label alone is often left blank.
    let gaps = sheet.given(row).filter(|(_, cell)| is_missing(cell)).count();
    let has_gap = gaps > usize::from(sheet.is_settled && sheet.names.len() == 2 && !known.is_empty());
    let is_long_enough = rows_before >= if has_gap { 5 } else { 10 };
    is_long_enough && matching_columns(sheet, row, parts(), UNNAMED_TOLERANCE, 1.0) > usize::from(!has_gap)
}

/// `skipped` ascends.
fn without(rows: Range<usize>, skipped: &[usize]) -> impl Iterator<Item = usize> + Clone {
    rows.filter(|row| skipped.binary_search(row).is_err())
}

/// The rows that say `total`, and are the sum of those since the last such row; and where the last run starts.
fn subtotals(sheet: &Sheet, above: &Above) -> (Vec<usize>, usize) {
    let says_total = |cell: &str| {
        let word = cell.as_bytes().last_chunk::<5>();
        word.is_some_and(|word| word.eq_ignore_ascii_case(b"total"))
    };
    let mut found = Vec::new();
    let mut start = 0;
    // Such a word stands at an edge of the table.
    let edges = [0, 1, sheet.names.len().saturating_sub(1)];
    for row in (0..sheet.rows()).filter(|&row| edges.iter().any(|&column| says_total(sheet.cell(row, column)))) {
        let earlier = if start == 0 { &above.since_subtotal[..] } else { &[] };
        if matching_columns(sheet, row, (earlier, start..row), UNNAMED_TOLERANCE, 1.0) > 0 {
            found.push(row);
        }
        start = row + 1;
    }
    (found, start)
}

#[derive(Clone, Copy, PartialEq)]
enum Comparison {
    Sum,
    /// Equal, but only to zero or to one term.
    Trivial,
    Other,
}

/// Sets each of a row's numbers against the sum of the earlier pieces and the `parts`, over `divisor`.
fn comparisons(
    sheet: &Sheet,
    row: usize,
    (earlier, parts): (&[Sum], impl Iterator<Item = usize> + Clone),
    tolerance: f64,
    divisor: f64,
) -> impl Iterator<Item = Comparison> {
    sheet.given(row).filter_map(move |(column, cell)| {
        let stated = value(cell, sheet)?;
        let (sum, terms) = add_terms(earlier.get(column).copied().unwrap_or_default(), sheet, column, parts.clone());
        Some(match (sum / divisor - stated).abs() > tolerance * stated.abs() {
            true => Comparison::Other,
            false if terms >= FEWEST_PARTS && stated != 0.0 => Comparison::Sum,
            false => Comparison::Trivial,
        })
    })
}

/// How many of the [`comparisons`] find a sum; 0 if any one finds another number.
fn matching_columns(
    sheet: &Sheet,
    row: usize,
    parts: (&[Sum], impl Iterator<Item = usize> + Clone),
    tolerance: f64,
    divisor: f64,
) -> usize {
    let count = |count, found| (found != Comparison::Other).then(|| count + usize::from(found == Comparison::Sum));
    comparisons(sheet, row, parts, tolerance, divisor).try_fold(0, count).unwrap_or(0)
}

fn add_terms(sum: Sum, sheet: &Sheet, column: usize, rows: impl Iterator<Item = usize>) -> Sum {
    let terms = rows.filter_map(|row| value(sheet.cell(row, column), sheet)).filter(|&term| term != 0.0);
    terms.fold(sum, |(sum, terms), term| (sum + term, terms + 1))
}

fn value(cell: &str, sheet: &Sheet) -> Option<f64> {
    number(cell, sheet.decimal()).or_else(|| Amount::of(cell)?.value(sheet.decimal()))
}
