//! Finds the table in a grid: past any title, with or without a header and a row of units.

use std::collections::HashSet;

use super::cell::{is_missing, is_number};
use super::grid::{Grid, Record, SAMPLE};
use super::notation::{decimal_mark, is_value};
use super::sheet::{Sheet, folded};
use super::totals::{self, Above};
use crate::data::{Rules, Table};
use crate::error::{Result, ensure, fail};
use crate::io::read::counts::Counts;
use crate::io::read::text::Piece;
use crate::io::read::{ReadOptions, quoted};

/// Numbers that may be years, when they head columns.
const YEARS: std::ops::Range<i32> = 1900..2100;

/// What the top of a file says of all its rows.
pub struct Head {
    header: Option<Vec<String>>,
    names: Vec<String>,
    /// A shorter row that starts with `#` is a comment.
    usual_extent: usize,
    /// Once a cell has called for one.
    decimal: Option<char>,
    above: Above,
}

impl Head {
    /// Takes the title and the units out of the grid.
    pub fn find(grid: &mut Grid, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Self> {
        let is_lenient = options.rules() == Rules::Lenient;
        let mut rows = std::mem::take(&mut grid.rows);
        let usual_extent = Grid::usual(&rows, |row| grid.extent(row));
        rows.retain(|row| !is_comment(grid, row, usual_extent));
        if is_lenient && options.header != Some(false) && header_omits_row_names(grid, &rows) {
            rows[0] = grid.indented(&rows[0])?;
            notes.push("the header has one name too few, so the first column is taken to name the rows".into());
        }
        let titles: Vec<Record> = rows.drain(..title_rows(grid, &rows)).collect();
        let Some(first) = rows.first().cloned() else { fail!(NoRows, "the file is empty: it has no rows") };
        let has_header = options.header.map_or_else(|| starts_with_header(grid, &rows, options), Ok)?;
        if is_lenient && has_header && holds_units(grid, &rows) {
            notes.push(format!("line {} is left out: it gives the columns' units", rows.remove(1).line));
        }
        let extent = Grid::usual(&rows, |row| grid.extent(row));
        let width = if has_header { grid.extent(&first).max(extent) } else { widest(grid, &rows, extent) };

        // Without a header below it, a line of several cells is more likely a faulty row than a title.
        check_widths(grid, titles.iter().filter(|title| !has_header && grid.filled(title).count() > 1), width)?;
        if let Some(title) = titles.first() {
            notes.push(format!("the table starts at line {}, below {}", first.line, quoted(grid.cell(title, 0))));
        }
        if has_header && options.header.is_none() && grid.cells(&first).any(is_number) {
            notes.push(format!(
                "line {} is taken to name the columns; if it is a row, set 'header' to false",
                first.line
            ));
        }
        let name = |column: usize| match grid.cell(&first, column) {
            name if has_header && !name.is_empty() => name.to_owned(),
            _ => (column + 1).to_string(),
        };
        let names = (0..width).map(name).collect();
        let header = has_header.then(|| grid.cells(&first).map(String::from).collect());
        grid.rows = rows;
        Ok(Self { header, names, usual_extent, decimal: options.decimal, above: Above::default() })
    }

    /// The rows of data in the grid of the next piece.
    pub fn sheet(&mut self, mut grid: Grid, piece: Piece, options: &ReadOptions, counts: &mut Counts) -> Result<Sheet> {
        let is_lenient = options.rules() == Rules::Lenient;
        let width = self.names.len();
        let mut rows = std::mem::take(&mut grid.rows);
        rows.retain(|row| !is_comment(&grid, row, self.usual_extent));
        // A last row of totals often stops short. It is judged later.
        let ends_in_total =
            is_lenient && piece.is_last && rows.last().is_some_and(|row| totals::is_named(grid.cells(row)));
        check_widths(&grid, rows[..rows.len() - usize::from(ends_in_total)].iter(), width)?;
        if let Some(header) = &self.header {
            // Joined files repeat their header.
            rows.retain(|row| !grid.cells(row).eq(header));
            ensure!(!rows.is_empty() || piece.lines_before > 0, NoRows, "the file has a header, but no rows");
        }
        grid.rows = rows;
        let mut sheet = Sheet {
            grid,
            has_header: self.header.is_some(),
            names: self.names.clone(),
            known_decimal: None,
            declared: Vec::new(),
            sparse: None,
            held: Vec::new(),
        };
        if self.decimal.is_none() {
            self.decimal = decimal_mark_of(&sheet, is_lenient)?;
        }
        sheet.known_decimal = self.decimal;
        if is_lenient {
            totals::remove(&mut sheet, &mut self.above, piece.is_last, options, counts);
            check_widths(&sheet.grid, sheet.grid.rows.last().into_iter(), width)?;
        }
        Ok(sheet)
    }
}

fn is_comment(grid: &Grid, row: &Record, usual_extent: usize) -> bool {
    grid.cell(row, 0).starts_with('#') && grid.extent(row) < usual_extent
}

fn check_widths<'a>(grid: &Grid, mut rows: impl Iterator<Item = &'a Record>, width: usize) -> Result<()> {
    let Some(row) = rows.find(|row| row.cells.len() < width || grid.extent(row) > width) else { return Ok(()) };
    let count = if row.cells.len() < width { row.cells.len() } else { grid.extent(row) };
    let hint = if count > width { "; a cell that holds the delimiter needs quotes" } else { "" };
    let start = quoted(grid.cell(row, 0));
    fail!(
        WrongShape,
        "line {}, which starts with {start}, has {count} cells, but the table has {width}{hint}",
        row.line
    )
}

fn decimal_mark_of(sheet: &Sheet, reads_amounts: bool) -> Result<Option<char>> {
    let cells = (0..sheet.rows()).flat_map(|row| sheet.given(row).map(move |(column, cell)| ((row, column), cell)));
    decimal_mark(
        &mut cells.filter(|((_, column), _)| *column < sheet.names.len()),
        sheet.grid.delimiter != b';',
        reads_amounts,
    )
    .map_err(|((row, column), cause)| sheet.fault(row, column, &cause))
}

/// The width of a table without a header, whose last cells may often be missing.
fn widest(grid: &Grid, rows: &[Record], usual_extent: usize) -> usize {
    let usual_length = Grid::usual(rows, |row| row.cells.len());
    rows.iter().map(|row| grid.extent(row)).filter(|&extent| extent <= usual_length).fold(usual_extent, usize::max)
}

/// How many rows at the top start with text and fill too little of the table's width to be part of it.
fn title_rows(grid: &Grid, rows: &[Record]) -> usize {
    let extent = Grid::usual(rows, |row| grid.extent(row));
    let filled = Grid::usual(rows, |row| grid.filled(row).count());
    let is_title = |row: &&Record| {
        (row.cells.len() < extent || 2 * grid.filled(row).count() <= filled)
            && !grid.filled(row).next().is_some_and(is_number)
    };
    rows.iter().take(SAMPLE).take_while(is_title).count()
}

/// Whether the first row names every column but the first, as R's `write.table` leaves it.
fn header_omits_row_names(grid: &Grid, rows: &[Record]) -> bool {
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
    rows: Vec<&'a Record>,
}

impl<'a> Below<'a> {
    fn column(&self, column: usize) -> impl Iterator<Item = &'a str> {
        self.rows.iter().map(move |row| self.grid.cell(row, column)).filter(|cell| !is_missing(cell))
    }

    fn is_mostly(&self, column: usize, holds: fn(&str) -> bool) -> bool {
        2 * self.column(column).filter(|cell| holds(cell)).count() > self.column(column).count()
    }

    fn lacks(&self, column: usize, text: &str) -> bool {
        self.column(column).all(|cell| cell != text)
    }
}

/// Whether the row under the header has words over the numbers, no number of its own, and nothing that recurs.
fn holds_units(grid: &Grid, rows: &[Record]) -> bool {
    let [header, second, _, ..] = rows else { return false };
    let below = Below { grid, rows: rows[2..].iter().take(SAMPLE).collect() };
    let cells = || grid.cells(second).enumerate().filter(|(_, cell)| !is_missing(cell));
    !grid.cells(header).eq(grid.cells(second))
        && cells().all(|(column, cell)| !is_value(cell) && below.lacks(column, cell))
        && cells().any(|(column, _)| below.is_mostly(column, is_value))
}

fn names_trained_columns(grid: &Grid, first: &Record, trained: &Table) -> bool {
    let cells: HashSet<String> = grid.cells(first).map(folded).collect();
    let names = || trained.columns.iter().map(|column| &column.heading.name);
    names().all(|name| cells.contains(&folded(name)))
        || names().any(|name| !is_number(name) && cells.contains(&folded(name)))
}

fn starts_with_header(grid: &Grid, rows: &[Record], options: &ReadOptions) -> Result<bool> {
    let first = &rows[0];
    let trained = options.trained_table();
    if trained.is_some_and(|trained| trained.has_header && names_trained_columns(grid, first, trained)) {
        return Ok(true);
    }
    let is_lenient = options.rules() == Rules::Lenient;
    let below = Below { grid, rows: rows[1..rows.len().min(SAMPLE)].iter().collect() };
    let tops = || grid.cells(first).enumerate().filter(|(_, cell)| !is_missing(cell));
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
        Some(word) => fail!(
            BadSyntax,
            "line {}: {} stands among numbers; if this line names the columns, set 'header' to true",
            first.line,
            quoted(word)
        ),
    }
}
