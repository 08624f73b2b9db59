//! Rows that only sum up the others.

use std::collections::HashSet;
use std::ops::Range;

use super::amount::Amount;
use super::cell::{is_missing, number};
use super::sheet::Sheet;
use crate::data::Coding;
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
    fn add(&mut self, sheet: &Sheet, run_start: usize) {
        let width = sheet.names.len();
        self.rows += sheet.rows();
        self.sums.resize(width, Sum::default());
        self.since_subtotal.resize(width, Sum::default());
        for column in 0..width {
            let closed = add_terms(self.sums[column], sheet, column, 0..run_start);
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
    if is_last {
        // The first of the last rows that sums up those above it; what follows it is no data either.
        for row in (sheet.rows().saturating_sub(LAST_ROWS).max(1)..sheet.rows()).rev() {
            if is_summary(sheet, row, above, options) && (row + 1..end).all(|later| says_mean(sheet, later)) {
                end = row;
            }
        }
    } else {
        above.add(sheet, run_start);
    }
    totals.retain(|&row| row < end);
    totals.extend(end..sheet.rows());
    counts.totals.add(totals.len(), || sheet.row_name(totals[0]));
    sheet.remove(&totals);
}

fn says_mean(sheet: &Sheet, row: usize) -> bool {
    sheet.given(row).any(|(_, cell)| is_among(cell, MEAN_WORDS))
}

fn is_summary(sheet: &Sheet, row: usize, above: &Above, options: &ReadOptions) -> bool {
    let rows_before = above.rows + row;
    let is_new = |column: usize, word: &str| {
        sheet.column(column).take(row).all(|cell| cell != word)
            && !above.words.contains(&(column, word.into()))
            && !is_trained(word, options)
    };
    let has_word = |words| sheet.given(row).any(|(column, cell)| is_among(cell, words) && is_new(column, cell));
    if has_word(TOTAL_WORDS) {
        return true;
    }
    if has_word(MEAN_WORDS) {
        return matching_columns(sheet, row, (&above.sums, 0..row), NAMED_TOLERANCE, rows_before as f64) > 0;
    }
    // One column may add up by chance, but not in a row that also has gaps.
    let has_gap = sheet.given(row).any(|(_, cell)| is_missing(cell));
    let is_long_enough = rows_before >= if has_gap { 5 } else { 10 };
    is_long_enough
        && matching_columns(sheet, row, (&above.sums, 0..row), UNNAMED_TOLERANCE, 1.0) > usize::from(!has_gap)
}

/// Whether the model knows the word as a class or a category.
fn is_trained(word: &str, options: &ReadOptions) -> bool {
    let knows = |names: &[String]| names.iter().any(|name| name == word);
    let mut columns = options.trained_table().into_iter().flat_map(|table| &table.columns);
    options.trained().is_some_and(|schema| knows(&schema.class_names))
        || columns.any(|column| matches!(&column.coding, Coding::Categories { names, baseline, .. } if knows(names) || knows(baseline.as_slice())))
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

/// How many of a row's numbers are the sums of the earlier pieces and the `parts`, over `divisor`; 0 if any one is not.
fn matching_columns(
    sheet: &Sheet,
    row: usize,
    (earlier, parts): (&[Sum], Range<usize>),
    tolerance: f64,
    divisor: f64,
) -> usize {
    let mut count = 0;
    for (column, stated) in sheet.given(row).filter_map(|(column, cell)| Some((column, value(cell, sheet)?))) {
        let (sum, terms) = add_terms(earlier.get(column).copied().unwrap_or_default(), sheet, column, parts.clone());
        if (sum / divisor - stated).abs() > tolerance * stated.abs() {
            return 0;
        }
        count += usize::from(terms >= FEWEST_PARTS && stated != 0.0);
    }
    count
}

fn add_terms(sum: Sum, sheet: &Sheet, column: usize, rows: Range<usize>) -> Sum {
    let terms = rows.filter_map(|row| value(sheet.cell(row, column), sheet)).filter(|&term| term != 0.0);
    terms.fold(sum, |(sum, terms), term| (sum + term, terms + 1))
}

fn value(cell: &str, sheet: &Sheet) -> Option<f64> {
    number(cell, sheet.decimal()).or_else(|| Amount::of(cell)?.value(sheet.decimal()))
}
