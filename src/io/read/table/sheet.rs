//! Finds the table in a grid: past any title, with or without a header.

use std::collections::HashSet;

use super::cell::{self, is_missing, is_number};
use super::grid::{Grid, Record, SAMPLE, commonest};
use crate::data::Table;
use crate::error::{Error, Result, ensure, fail};
use crate::io::read::{ReadOptions, quoted};
use crate::params::nearest_name;

/// A message lists only this many columns, and suggests only names shorter than a terminal's line, to stay readable.
const MOST_NAMES_SHOWN: usize = 12;
const LINE_WIDTH: usize = 80;
/// Numbers that may be years, when they head columns.
const YEARS: std::ops::Range<i32> = 1900..2100;

/// Rows of data, all as wide as `names`.
pub struct Sheet {
    grid: Grid,
    pub has_header: bool,
    /// A column that the file does not name is called by its number from 1.
    pub names: Vec<String>,
    pub decimal: char,
}

impl Sheet {
    pub fn find(
        mut grid: Grid,
        options: &ReadOptions,
        trained: Option<&Table>,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut rows = std::mem::take(&mut grid.rows);
        let usual_extent = commonest(rows.iter().take(SAMPLE).map(|row| grid.extent(row))).map_or(0, |found| found.0);
        rows.retain(|row| !(grid.cell(row, 0).starts_with('#') && grid.extent(row) < usual_extent));
        let titles: Vec<Record> = rows.drain(..title_rows(&grid, &rows)).collect();
        let Some(first) = rows.first().cloned() else { fail!(Data, "the file is empty: it has no rows") };
        let has_header = options.header.map_or_else(|| starts_with_header(&grid, &rows, trained), Ok)?;
        let usual_extent = commonest(rows.iter().take(SAMPLE).map(|row| grid.extent(row))).map_or(0, |found| found.0);
        let width = if has_header { grid.extent(&first).max(usual_extent) } else { widest(&grid, &rows, usual_extent) };

        // Without a header below it, a line of several cells is more likely a faulty row than a title.
        let doubtful = titles.iter().filter(|title| !has_header && grid.filled(title).count() > 1);
        let is_ragged = |row: &&Record| row.cells.len() < width || grid.extent(row) > width;
        if let Some(row) = doubtful.chain(&rows).find(is_ragged) {
            let count = if row.cells.len() < width { row.cells.len() } else { grid.extent(row) };
            let hint = if count > width { "; a cell that holds the delimiter needs quotes" } else { "" };
            let line = row.line;
            let start = quoted(grid.cell(row, 0));
            fail!(Data, "line {line}, which starts with {start}, has {count} cells, but the table has {width}{hint}");
        }
        if let Some(title) = titles.first() {
            notes.push(format!("the table starts at line {}, below {}", first.line, quoted(grid.cell(title, 0))));
        }
        if has_header && options.header.is_none() && grid.cells(&first).any(is_number) {
            notes.push(format!(
                "line {} is taken to name the columns; if it is a row, set 'header' to false",
                first.line
            ));
        }
        if has_header {
            // Joined files repeat their header.
            rows.retain(|row| !grid.cells(row).eq(grid.cells(&first)));
            ensure!(!rows.is_empty(), Data, "the file has a header, but no rows");
        }
        let name = |column: usize| match grid.cell(&first, column) {
            name if has_header && !name.is_empty() => name.to_owned(),
            _ => (column + 1).to_string(),
        };
        let names = (0..width).map(name).collect();
        grid.rows = rows;
        let mut sheet = Self { grid, has_header, names, decimal: '.' };
        sheet.decimal = options.decimal.map_or_else(|| sheet.decimal_mark(), Ok)?;
        Ok(sheet)
    }

    fn decimal_mark(&self) -> Result<char> {
        let places = (0..self.rows()).flat_map(|row| (0..self.names.len()).map(move |column| (row, column)));
        cell::decimal_mark(
            places.map(|(row, column)| ((row, column), self.cell(row, column))),
            self.grid.delimiter != b';',
        )
        .map_err(|((row, column), cause)| self.fault(row, column, &cause))
    }

    pub fn rows(&self) -> usize {
        self.grid.rows.len()
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.grid.cell(&self.grid.rows[row], column)
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.rows()).map(move |row| self.cell(row, column))
    }

    pub fn place(&self, row: usize, column: usize) -> String {
        format!("line {}, column {}", self.grid.rows[row].line, quoted(&self.names[column]))
    }

    pub fn fault(&self, row: usize, column: usize, cause: &str) -> Error {
        Error::Data(format!("{}: {cause}", self.place(row, column)))
    }

    /// The column that a user means by a name, or by a number from 1.
    pub fn position(&self, wanted: &str) -> Result<usize> {
        let named = || self.names.iter().position(|name| name == wanted);
        let loosely = || self.names.iter().position(|name| folded(name) == folded(wanted));
        let numbered = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < self.names.len());
        named().or_else(loosely).or_else(numbered).ok_or_else(|| self.no_column(wanted))
    }

    pub fn no_column(&self, wanted: &str) -> Error {
        let shown: Vec<String> = self.names.iter().take(MOST_NAMES_SHOWN).map(|name| quoted(name)).collect();
        let more = if self.names.len() > shown.len() { ", ..." } else { "" };
        let plain = self.names.iter().filter(|name| name.len() < LINE_WIDTH && !name.contains(char::is_control));
        let hint = nearest_name(wanted, plain.map(String::as_str));
        Error::Data(format!("there is no column {} among {}{more}{hint}", quoted(wanted), shown.join(", ")))
    }
}

/// A name without the differences that retyping it makes: case, and what separates its words.
pub fn folded(name: &str) -> String {
    name.to_lowercase().replace(|c: char| c.is_whitespace() || c == '_' || c == '-', "")
}

/// The width of a table without a header, whose last cells may often be missing.
fn widest(grid: &Grid, rows: &[Record], usual_extent: usize) -> usize {
    let usual_length = commonest(rows.iter().take(SAMPLE).map(|row| row.cells.len())).map_or(0, |found| found.0);
    rows.iter().map(|row| grid.extent(row)).filter(|&extent| extent <= usual_length).fold(usual_extent, usize::max)
}

/// How many rows at the top start with text and fill too little of the table's width to be part of it.
fn title_rows(grid: &Grid, rows: &[Record]) -> usize {
    let usual = |measure: &dyn Fn(&Record) -> usize| {
        commonest(rows.iter().take(SAMPLE).map(measure)).map_or(0, |found| found.0)
    };
    let extent = usual(&|row| grid.extent(row));
    let filled = usual(&|row| grid.filled(row).count());
    let is_title = |row: &&Record| {
        (row.cells.len() < extent || 2 * grid.filled(row).count() <= filled)
            && !grid.filled(row).next().is_some_and(is_number)
    };
    rows.iter().take(SAMPLE).take_while(is_title).count()
}

fn starts_with_header(grid: &Grid, rows: &[Record], trained: Option<&Table>) -> Result<bool> {
    let first = &rows[0];
    let below = &rows[1..rows.len().min(SAMPLE)];
    if let Some(trained) = trained.filter(|trained| trained.has_header) {
        let cells: HashSet<String> = grid.cells(first).map(folded).collect();
        let names = || trained.columns.iter().map(|column| &column.heading.name);
        if names().all(|name| cells.contains(&folded(name)))
            || names().any(|name| !is_number(name) && cells.contains(&folded(name)))
        {
            return Ok(true);
        }
    }
    let column = |column: usize| below.iter().map(move |row| grid.cell(row, column)).filter(|cell| !is_missing(cell));
    let is_numeric = |at: usize| 2 * column(at).filter(|cell| is_number(cell)).count() > column(at).count();
    let tops = || grid.cells(first).enumerate().filter(|(_, cell)| !is_missing(cell));
    let over_numbers: Vec<&str> = tops().filter(|&(at, _)| is_numeric(at)).map(|(_, cell)| cell).collect();
    let (numbers, words): (Vec<&str>, Vec<&str>) = over_numbers.iter().partition(|cell| is_number(cell));
    // Data frames name their columns 0, 1, 2, ..., and people name theirs by years.
    let from = numbers.first().and_then(|cell| cell.parse().ok()).filter(|year| YEARS.contains(year)).unwrap_or(0);
    let counts = numbers.len() > 1 && numbers.iter().zip(from..).all(|(cell, count)| cell.parse() == Ok(count));
    let text_is_new = || tops().all(|(at, top)| is_number(top) || column(at).all(|cell| cell != top));
    match words.first() {
        None if !numbers.is_empty() => {
            Ok(counts && text_is_new() && (from > 0 || (numbers.len() > 2 && tops().count() > 3)))
        }
        None if below.is_empty() => Ok(trained.is_none() && !grid.cells(first).any(is_number)),
        None => Ok(text_is_new() && trained.is_none_or(|trained| trained.has_header)),
        Some(_) if (counts && (from > 0 || numbers.len() > 2)) || words.len() > numbers.len() => Ok(true),
        Some(word) => fail!(
            Data,
            "line {}: {} stands among numbers; if this line names the columns, set 'header' to true",
            first.line,
            quoted(word)
        ),
    }
}
