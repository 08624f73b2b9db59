//! Finds the table in a grid: past any title, with or without a header and a row of units.

use std::collections::HashSet;

use super::cell::is_number;
use super::first_row::{header_omits_row_names, holds_units, lone_word, starts_with_header, title_rows};
use super::grid::{Grid, Record};
use super::notation::{decimal_mark, usual_point};
use super::sheet::Sheet;
use super::totals::{self, Above};
use crate::data::{Punctuation, Rules};
use crate::error::{Result, ensure, fail};
use crate::io::read::counts::Counts;
use crate::io::read::text::Piece;
use crate::io::read::{ReadOptions, quoted};

/// What the top of a file says of all its rows.
pub struct Head {
    header: Option<Vec<String>>,
    names: Vec<String>,
    /// A shorter row that starts with `#` is a comment.
    usual_extent: usize,
    /// Once a cell has called for one.
    decimal: Option<char>,
    punctuation: Punctuation,
    above: Above,
}

impl Head {
    /// Takes the title and the units out of the grid.
    pub fn find(
        grid: &mut Grid,
        delimiter: Option<u8>,
        options: &ReadOptions,
        counts: &mut Counts,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let is_lenient = options.rules() != Rules::Literal;
        let mut rows = std::mem::take(&mut grid.rows);
        let usual_extent = Grid::usual(&rows, |row| grid.extent(row));
        remove_comments(grid, &mut rows, usual_extent, options, counts);
        if is_lenient && options.header != Some(false) && header_omits_row_names(grid, &rows) {
            rows[0] = grid.indented(&rows[0])?;
            notes.push("the header has one name too few, so the first column is taken to name the rows".into());
        }
        let mut start = title_rows(grid, &rows, options);
        ensure!(start < rows.len(), NoRows, "the file is empty: it has no rows");
        let has_header = options.header.map_or_else(|| starts_with_header(grid, &rows[start..], options), Ok)?;
        if options.is_settled() && !has_header {
            // With no header below it, a row of the table's length that has many blanks is still a row.
            let is_row = |row: &Record| row.cells.len() == rows[start].cells.len() && grid.filled(row).count() > 1;
            start = rows[..start].iter().position(is_row).unwrap_or(start);
        }
        let titles: Vec<Record> = rows.drain(..start).collect();
        let first = rows[0].clone();
        if is_lenient && has_header && holds_units(grid, &rows, options) {
            notes.push(format!("line {} is left out: it gives the columns' units", rows.remove(1).line));
        }
        let extent = Grid::usual(&rows, |row| grid.extent(row));
        let width = if has_header {
            grid.extent(&first).max(extent)
        } else {
            width_without_header(grid, &rows, extent, options)
        };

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
        if !has_header
            && options.header.is_none()
            && options.model.is_none()
            && let Some(word) = lone_word(grid, &rows, options)
        {
            notes.push(format!(
                "line {} is taken as a row, though {} occurs only there; if it names the columns, set 'header' to true",
                first.line,
                quoted(word)
            ));
        }
        check_widths(grid, [&first].into_iter().filter(|_| has_header), width)?;
        let header: Option<Vec<String>> = has_header.then(|| grid.cells(&first).map(String::from).collect());
        let names = names(header.as_deref(), width, options);
        let punctuation =
            Punctuation { delimiter, ends_in_delimiter: Grid::usual(&rows, |row| row.cells.len()) > width };
        grid.rows = rows;
        if has_header {
            grid.rows.remove(0);
        }
        Ok(Self { header, names, usual_extent, decimal: options.decimal, punctuation, above: Above::default() })
    }

    /// The rows of data in the grid of the next piece.
    pub fn sheet(&mut self, mut grid: Grid, piece: Piece, options: &ReadOptions, counts: &mut Counts) -> Result<Sheet> {
        let is_lenient = options.rules() != Rules::Literal;
        let width = self.names.len();
        let mut rows = std::mem::take(&mut grid.rows);
        remove_comments(&grid, &mut rows, self.usual_extent, options, counts);
        // A last row of totals often stops short. It is judged later.
        let ends_in_total =
            is_lenient && piece.is_last && rows.last().is_some_and(|row| totals::is_named(grid.cells(row)));
        check_widths(&grid, rows[..rows.len() - usize::from(ends_in_total)].iter(), width)?;
        if let Some(header) = &self.header {
            // Joined files repeat their header.
            for row in rows.extract_if(.., |row| grid.cells(row).eq(header)) {
                counts.repeated_headers.add(1, || format!("line {}", row.line));
            }
            ensure!(!rows.is_empty() || piece.lines_before > 0, NoRows, "the file has a header, but no rows");
        }
        grid.rows = rows;
        let mut sheet = Sheet::new(grid, self.names.clone(), self.header.is_some(), options);
        sheet.punctuation = Some(self.punctuation);
        sheet.known_decimal = self.decimal;
        if self.decimal.is_none() {
            find_decimal_mark(&mut sheet, options);
            self.decimal = sheet.known_decimal;
        }
        if is_lenient {
            totals::remove(&mut sheet, &mut self.above, piece.is_last, options, counts);
            check_widths(&sheet.grid, sheet.grid.rows.last().into_iter(), width)?;
        }
        Ok(sheet)
    }
}

fn remove_comments(
    grid: &Grid,
    rows: &mut Vec<Record>,
    usual_extent: usize,
    options: &ReadOptions,
    counts: &mut Counts,
) {
    let is_comment = |row: &mut Record| {
        let first = grid.cell(row, 0);
        // A row of data has all its cells, even if the last are blank. So has a comment that a spreadsheet saved.
        let is_data = || row.cells.len() >= usual_extent && grid.filled(row).count() > 1 && !first.starts_with("# ");
        first.starts_with('#') && grid.extent(row) < usual_extent && !(options.is_settled() && is_data())
    };
    for row in rows.extract_if(.., is_comment) {
        counts.comments.add(1, || format!("line {}", row.line));
    }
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

/// A file with the delimiter of training has its decimal mark too. Any other is judged by its own cells.
fn find_decimal_mark(sheet: &mut Sheet, options: &ReadOptions) {
    let trained = options.settled_table().filter(|_| !options.is_workbook);
    let mark = trained.and_then(|table| table.decimal);
    let delimiter = |punctuation: Option<Punctuation>| punctuation.map(|own| own.delimiter);
    if mark.is_some() && delimiter(trained.and_then(|table| table.punctuation)) == delimiter(sheet.punctuation) {
        sheet.known_decimal = mark;
        return;
    }
    let cells = (0..sheet.rows()).flat_map(|row| sheet.given(row).map(move |(column, cell)| ((row, column), cell)));
    let found = decimal_mark(
        &mut cells.filter(|((_, column), _)| *column < sheet.names.len()),
        usual_point(sheet, options),
        options.rules() != Rules::Literal,
    );
    sheet.doubts_decimal = found.is_err();
    sheet.known_decimal = found.unwrap_or(None);
}

/// The width of a table without a header, whose last cells may often be missing.
fn widest(grid: &Grid, rows: &[Record], usual_extent: usize) -> usize {
    let usual_length = Grid::usual(rows, |row| row.cells.len());
    rows.iter().map(|row| grid.extent(row)).filter(|&extent| extent <= usual_length).fold(usual_extent, usize::max)
}

/// As [`widest`], where cells that are blank in every row still count as far as training had columns.
fn width_without_header(grid: &Grid, rows: &[Record], usual_extent: usize, options: &ReadOptions) -> usize {
    let filled = widest(grid, rows, usual_extent);
    let Some(table) = options.settled_table() else { return filled };
    let spare = usize::from(table.punctuation.is_some_and(|own| own.ends_in_delimiter));
    filled.max(Grid::usual(rows, |row| row.cells.len()).saturating_sub(spare).min(table.width))
}

/// A column without a name is called by its number, unless that is another's name.
fn names(header: Option<&[String]>, width: usize, options: &ReadOptions) -> Vec<String> {
    let header = header.unwrap_or_default();
    let taken: HashSet<&String> = header.iter().filter(|_| options.is_settled()).collect();
    let name = |column: usize| match (header.get(column), (column + 1).to_string()) {
        (Some(name), _) if !name.is_empty() => name.clone(),
        (_, number) if taken.contains(&number) => format!("Unnamed: {column}"),
        (_, number) => number,
    };
    (0..width).map(name).collect()
}
