//! Rows of trimmed cells.

use std::collections::BTreeMap;
use std::ops::Range;

use super::cell::tidied;
use crate::error::Result;
use crate::runtime::memory;

/// The rows from which the file's form is judged.
pub const SAMPLE: usize = 200;

/// The rows that are not empty.
pub struct Grid {
    pub delimiter: u8,
    pub rows: Vec<Record>,
    /// Cell `i` is `text[bounds[i]..bounds[i + 1]]`.
    text: String,
    bounds: Vec<usize>,
}

#[derive(Clone)]
pub struct Record {
    /// From 1.
    pub line: usize,
    pub cells: Range<usize>,
}

/// The value that occurs most, the greater of equals, and how often.
pub fn commonest(values: impl Iterator<Item = usize>) -> Option<(usize, usize)> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count)
}

impl Grid {
    /// With room for so many bytes of cells.
    pub fn new(delimiter: u8, bytes: usize) -> Result<Self> {
        let text = String::from_utf8(memory::with_capacity(bytes, "the table")?).expect("nothing is valid text");
        Ok(Self { delimiter, rows: Vec::new(), text, bounds: vec![0] })
    }

    /// Adds an empty row, with room for so many cells.
    pub fn start_row(&mut self, line: usize, cells: usize) -> Result<()> {
        memory::reserve(&mut self.bounds, cells, "the table")?;
        memory::reserve(&mut self.rows, 1, "the table")?;
        let first = self.bounds.len() - 1;
        self.rows.push(Record { line, cells: first..first });
        Ok(())
    }

    /// Adds a cell to the last row.
    #[inline]
    pub fn add_cell(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.bounds.push(self.text.len());
        self.rows.last_mut().into_iter().for_each(|row| row.cells.end += 1);
    }

    /// Adds a row of cells, which it tidies.
    pub fn push<'a>(&mut self, cells: impl ExactSizeIterator<Item = &'a str>, line: usize) -> Result<()> {
        self.start_row(line, cells.len())?;
        cells.for_each(|cell| self.add_cell(&tidied(cell.trim())));
        Ok(())
    }

    /// A copy of a row, with an empty cell before the others.
    pub fn indented(&mut self, row: &Record) -> Result<Record> {
        let cells: Vec<String> = [""].into_iter().chain(self.cells(row)).map(String::from).collect();
        self.push(cells.iter().map(String::as_str), row.line)?;
        Ok(self.rows.pop().expect("a row was just added"))
    }

    /// A cell by its number in the whole grid.
    #[inline]
    pub fn stored(&self, cell: usize) -> &str {
        &self.text[self.bounds[cell]..self.bounds[cell + 1]]
    }

    /// Empty past the row's end.
    #[inline]
    pub fn cell(&self, row: &Record, column: usize) -> &str {
        row.cells.clone().nth(column).map_or("", |cell| self.stored(cell))
    }

    pub fn cells<'a>(&'a self, row: &'a Record) -> impl DoubleEndedIterator<Item = &'a str> + ExactSizeIterator {
        row.cells.clone().map(|cell| self.stored(cell))
    }

    pub fn filled<'a>(&'a self, row: &'a Record) -> impl Iterator<Item = &'a str> {
        self.cells(row).filter(|cell| !cell.is_empty())
    }

    /// The number of cells up to the last that is not empty.
    pub fn extent(&self, row: &Record) -> usize {
        self.cells(row).rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// The commonest value of a measure over the first rows.
    pub fn usual(rows: &[Record], measure: impl Fn(&Record) -> usize) -> usize {
        commonest(rows.iter().take(SAMPLE).map(measure)).map_or(0, |found| found.0)
    }
}
