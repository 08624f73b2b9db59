//! What the first rows of a grid are: a title, a header, units, or data.

use std::collections::HashSet;

use super::cell::{is_marker, is_missing, is_number, number, truth};
use super::grid::{Grid, Record, SAMPLE};
use super::notation::is_value;
use super::sheet::folded;
use super::survey::LABEL_NAMES;
use crate::data::{Rules, Table};
use crate::error::{Result, fail};
use crate::io::read::{ReadOptions, quoted};

/// Numbers that may be years, when they head columns.
const YEARS: std::ops::Range<i32> = 1900..2100;
/// Fewer rows say too little of the range of a column's numbers.
const ROWS_FOR_RANGE: usize = 5;

/// How many rows at the top start with text and fill too little of the table's width to be part of it.
pub fn title_rows(grid: &Grid, rows: &[Record], options: &ReadOptions) -> usize {
    let words = options.known_words();
    let is_data = |row: &Record| {
        options.settled_table().is_some_and(|table| row.cells.len() >= table.columns.len())
            && grid.cells(row).all(|cell| is_familiar(cell, &words))
    };
    let extent = Grid::usual(rows, |row| grid.extent(row));
    let filled = Grid::usual(rows, |row| grid.filled(row).count());
    let is_title = |row: &&Record| {
        (row.cells.len() < extent || 2 * grid.filled(row).count() <= filled)
            && !grid.filled(row).next().is_some_and(is_number)
            && !is_data(row)
    };
    rows.iter().take(SAMPLE).take_while(is_title).count()
}

/// Whether the first row names every column but the first, as R's `write.table` leaves it.
pub fn header_omits_row_names(grid: &Grid, rows: &[Record]) -> bool {
    let [first, below @ ..] = &rows[..rows.len().min(SAMPLE)] else { return false };
    let mut seen = HashSet::new();
    let names_a_row = |cell: &str| !is_number(cell) || cell.parse::<u64>().is_ok();
    first.cells.len() > 1
        && grid.cells(first).all(|name| !name.is_empty() && !is_number(name))
        && below.first().is_some_and(|row| grid.cells(row).any(is_number))
        && below.iter().all(|row| row.cells.len() == first.cells.len() + 1)
        && below.iter().any(|row| grid.extent(row) > first.cells.len())
        && below.iter().map(|row| grid.cell(row, 0)).all(|cell| names_a_row(cell) && seen.insert(cell))
}

/// The first rows that lie below some row, to judge it by.
struct Below<'a> {
    grid: &'a Grid,
    rows: &'a [Record],
    is_gap: fn(&str) -> bool,
}

impl<'a> Below<'a> {
    fn new(grid: &'a Grid, rows: &'a [Record], options: &ReadOptions) -> Self {
        Self { grid, rows, is_gap: if options.is_settled() { is_marker } else { is_missing } }
    }

    /// Whether the column has a few words, each many times.
    fn holds_categories(&self, column: usize) -> bool {
        let distinct: HashSet<&str> = self.column(column).collect();
        !self.is_mostly(column, is_value) && 3 * distinct.len() < self.column(column).count()
    }

    /// Whether the number lies further from the column's numbers than they do from each other.
    fn is_far_from(&self, column: usize, top: f64) -> bool {
        let values = || self.column(column).filter_map(either_number);
        let least = values().fold(f64::INFINITY, f64::min);
        let greatest = values().fold(f64::NEG_INFINITY, f64::max);
        values().count() >= ROWS_FOR_RANGE && (top - greatest).max(least - top) > greatest - least
    }

    fn column(&self, column: usize) -> impl Iterator<Item = &'a str> {
        self.rows.iter().map(move |row| self.grid.cell(row, column)).filter(|cell| !(self.is_gap)(cell))
    }

    fn is_mostly(&self, column: usize, holds: fn(&str) -> bool) -> bool {
        2 * self.column(column).filter(|cell| holds(cell)).count() > self.column(column).count()
    }

    fn lacks(&self, column: usize, text: &str) -> bool {
        self.column(column).all(|cell| cell != text)
    }
}

/// Whether the row under the header has words over the numbers, no number of its own, and nothing that recurs.
pub fn holds_units(grid: &Grid, rows: &[Record], options: &ReadOptions) -> bool {
    let [header, second, _, ..] = rows else { return false };
    let below = Below::new(grid, &rows[2..rows.len().min(SAMPLE + 2)], options);
    let words = options.known_words();
    let cells = || grid.cells(second).enumerate().filter(|(_, cell)| !(below.is_gap)(cell));
    !grid.cells(header).eq(grid.cells(second))
        && cells().all(|(column, cell)| !is_value(cell) && !words.contains(cell) && below.lacks(column, cell))
        && cells().any(|(column, _)| below.is_mostly(column, is_value))
}

fn either_number(cell: &str) -> Option<f64> {
    number(cell, '.').or_else(|| number(cell, ','))
}

/// Whether a cell could stand in a row of the model's table.
fn is_familiar(cell: &str, words: &HashSet<&str>) -> bool {
    is_marker(cell) || is_value(cell) || truth(cell).is_some() || words.contains(cell)
}

fn names_trained_columns(grid: &Grid, first: &Record, trained: &Table, words: &HashSet<&str>) -> bool {
    let cells: HashSet<String> = grid.cells(first).map(folded).collect();
    let new_cells: HashSet<String> = grid.cells(first).filter(|cell| !words.contains(cell)).map(folded).collect();
    let names = || trained.columns.iter().map(|column| &column.heading.name);
    names().all(|name| cells.contains(&folded(name)))
        || names().any(|name| !is_number(name) && new_cells.contains(&folded(name)))
}

/// Whether the row is data by what training saw, whatever rows follow it.
fn is_like_trained_rows(grid: &Grid, row: &Record, trained: &Table, words: &HashSet<&str>) -> bool {
    let strange = grid.cells(row).filter(|cell| !is_familiar(cell, words)).count();
    let may_be_strange = trained.left_out.len() + trained.columns.iter().filter(|column| column.has_odd_cells).count();
    strange == 0
        || grid.cells(row).any(|cell| words.contains(cell) && !is_number(cell))
        || (strange <= may_be_strange && strange < row.cells.len())
}

/// Whether the row's numbers are a scale, such as wavelengths, that names the columns.
fn is_scale(first: &Record, below: &Below) -> bool {
    let tops = || below.grid.cells(first).enumerate().filter(|(_, cell)| !(below.is_gap)(cell));
    let words = || tops().filter(|(_, top)| !is_number(top));
    if words().any(|(at, word)| !below.lacks(at, word)) {
        return false;
    }
    if words().any(|(_, word)| LABEL_NAMES.contains(&folded(word).as_str())) {
        return true;
    }
    let numbers: Vec<(usize, f64)> = tops().filter_map(|(at, top)| Some((at, either_number(top)?))).collect();
    let steps: Vec<f64> = numbers.windows(2).map(|pair| pair[1].1 - pair[0].1).collect();
    if steps.is_empty() || !(steps.iter().all(|&step| step > 0.0) || steps.iter().all(|&step| step < 0.0)) {
        return false;
    }
    let is_even = steps.len() > 1 && steps.iter().all(|step| (step - steps[0]).abs() <= 1e-6 * steps[0].abs());
    let is_far = 2 * numbers.iter().filter(|&&(at, top)| below.is_far_from(at, top)).count() > numbers.len();
    let has_name =
        words().any(|(at, word)| below.holds_categories(at) || (!is_value(word) && below.is_mostly(at, is_number)));
    if has_name { is_even || is_far } else { is_far && steps.len() > 2 }
}

/// A word of the first row that its column of categories has nowhere else, and that may so be a name after all.
pub fn lone_word<'a>(grid: &'a Grid, rows: &[Record], options: &ReadOptions) -> Option<&'a str> {
    let below = Below::new(grid, &rows[1..], options);
    let sample = Below::new(grid, &rows[1..rows.len().min(SAMPLE)], options);
    let tops = (0..rows[0].cells.len()).map(|at| (at, grid.cell(&rows[0], at)));
    let mut words = tops.filter(|&(_, top)| !is_marker(top) && !is_value(top));
    words.find(|&(at, word)| below.lacks(at, word) && sample.holds_categories(at)).map(|(_, word)| word)
}

pub fn starts_with_header(grid: &Grid, rows: &[Record], options: &ReadOptions) -> Result<bool> {
    let first = &rows[0];
    let trained = options.trained_table();
    let known = options.known_words();
    if trained.is_some_and(|trained| trained.has_header && names_trained_columns(grid, first, trained, &known)) {
        return Ok(true);
    }
    if options.settled_table().is_some_and(|trained| is_like_trained_rows(grid, first, trained, &known)) {
        return Ok(false);
    }
    let is_lenient = options.rules() != Rules::Literal;
    let below = Below::new(grid, &rows[1..rows.len().min(SAMPLE)], options);
    if options.is_settled() && trained.is_none() && is_scale(first, &below) {
        return Ok(true);
    }
    let tops = || grid.cells(first).enumerate().filter(|(_, cell)| !(below.is_gap)(cell));
    // A word that recurs among numbers, such as `more`, is one of that column's values. Joined files repeat them all.
    let is_repeated = below.rows.iter().any(|row| grid.cells(row).eq(grid.cells(first)));
    let is_telling = |at: usize, top: &str| !is_lenient || is_repeated || is_number(top) || below.lacks(at, top);
    let over_numbers = tops().filter(|&(at, top)| below.is_mostly(at, is_number) && is_telling(at, top));
    let (numbers, words): (Vec<&str>, Vec<&str>) = over_numbers.map(|(_, cell)| cell).partition(|cell| is_number(cell));
    // Data frames name their columns 0, 1, 2, ..., and people name theirs by years.
    let from = numbers.first().and_then(|cell| cell.parse().ok()).filter(|year| YEARS.contains(year)).unwrap_or(0);
    let counts = numbers.len() > 1 && numbers.iter().zip(from..).all(|(cell, count)| cell.parse() == Ok(count));
    let text_is_new = || tops().all(|(at, top)| is_number(top) || below.lacks(at, top));
    let is_like_its_column = |(at, top): (usize, &str)| is_value(top) && below.is_mostly(at, is_value);
    match words.first() {
        None if !numbers.is_empty() => {
            Ok(counts && text_is_new() && (from > 0 || (numbers.len() > 2 && tops().count() > 3)))
        }
        None if below.rows.is_empty() => Ok(trained.is_none() && !grid.cells(first).any(is_number)),
        None if is_lenient && tops().any(is_like_its_column) => Ok(false),
        None => Ok(text_is_new() && trained.is_none_or(|trained| trained.has_header)),
        Some(_) if (counts && (from > 0 || numbers.len() > 2)) || words.len() > numbers.len() => Ok(true),
        // A class that recurs below makes this a row, and the word an odd cell.
        Some(_) if options.is_settled() && !is_repeated && !text_is_new() => Ok(false),
        Some(word) => fail!(
            BadSyntax,
            "line {}: {} stands among numbers; if this line names the columns, set 'header' to true",
            first.line,
            quoted(word)
        ),
    }
}
