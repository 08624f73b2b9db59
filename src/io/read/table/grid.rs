//! Delimited text as rows of trimmed cells.

use std::collections::BTreeMap;
use std::ops::Range;

use csv::{ByteRecord, Reader, ReaderBuilder};
use memchr::memchr_iter;

use crate::error::{Error, Result, ensure};
use crate::runtime::memory;

/// In order of preference, since commas also stand inside numbers.
pub const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];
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

fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

/// The value that occurs most, the greater of equals, and how often.
pub fn commonest(values: impl Iterator<Item = usize>) -> Option<(usize, usize)> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count)
}

/// The delimiter that splits the most rows alike.
fn likeliest_delimiter(text: &str) -> u8 {
    let agreement = |delimiter: u8| {
        let widths = reader(text, delimiter).into_byte_records().take(SAMPLE).flatten().map(|record| record.len());
        commonest(widths.filter(|&width| width > 1)).map_or(0, |(_, count)| count)
    };
    let agreements = DELIMITERS.map(agreement);
    let best = agreements.into_iter().max().unwrap_or(0);
    // A title or a faulty row must not hand a file of decimal commas to the comma.
    let is_close = |&(_, count): &(u8, usize)| count > 0 && 4 * count >= 3 * best;
    DELIMITERS.into_iter().zip(agreements).find(is_close).map_or(b',', |(delimiter, _)| delimiter)
}

impl Grid {
    pub fn parse(text: &str, stated: Option<u8>) -> Result<Self> {
        // Excel's way to declare a delimiter.
        let (declared, text) = match text.lines().next().and_then(|line| line.strip_prefix("sep=")) {
            Some(declared) if declared.len() == 1 => (declared.bytes().next(), &text["sep=;".len()..]),
            _ => (None, text),
        };
        let delimiter = stated.or(declared).unwrap_or_else(|| likeliest_delimiter(text));
        let cells = memory::with_capacity(text.len(), "the table")?;
        let mut grid = Self {
            delimiter,
            rows: Vec::new(),
            text: String::from_utf8(cells).expect("nothing is valid text"),
            bounds: vec![0],
        };
        let mut reader = reader(text, delimiter);
        let mut record = ByteRecord::new();
        let mut start = 0;
        let mut line = 1;
        let line_ends = |bytes: &[u8]| memchr_iter(b'\n', bytes).count();
        while reader.read_byte_record(&mut record).map_err(|error| Error::Data(error.to_string()))? {
            let raw = &text.as_bytes()[start..reader.position().byte() as usize];
            let first_line = line + line_ends(&raw[..raw.len() - raw.trim_ascii_start().len()]);
            ensure!(!swallows_rows(&record, raw, delimiter), Data, "line {first_line}: a quote is not closed");
            grid.push(&record, first_line)?;
            start += raw.len();
            line += line_ends(raw);
        }
        Ok(grid)
    }

    fn push(&mut self, record: &ByteRecord, line: usize) -> Result<()> {
        if record.iter().all(|cell| cell.trim_ascii().is_empty()) {
            return Ok(());
        }
        memory::reserve(&mut self.bounds, record.len(), "the table")?;
        memory::reserve(&mut self.rows, 1, "the table")?;
        let first = self.bounds.len() - 1;
        for cell in record.iter().filter(|cell| self.delimiter != b' ' || !cell.is_empty()) {
            let cell = String::from_utf8_lossy(cell);
            // Quotes that follow a space are still there.
            let unquoted = cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            self.text.push_str(unquoted.filter(|_| cell.starts_with(' ')).unwrap_or(&cell).trim());
            self.bounds.push(self.text.len());
        }
        self.rows.push(Record { line, cells: first..self.bounds.len() - 1 });
        Ok(())
    }

    /// Empty past the row's end.
    pub fn cell(&self, row: &Record, column: usize) -> &str {
        row.cells.clone().nth(column).map_or("", |cell| &self.text[self.bounds[cell]..self.bounds[cell + 1]])
    }

    pub fn cells<'a>(&'a self, row: &'a Record) -> impl DoubleEndedIterator<Item = &'a str> + ExactSizeIterator {
        (0..row.cells.len()).map(|column| self.cell(row, column))
    }

    pub fn filled<'a>(&'a self, row: &'a Record) -> impl Iterator<Item = &'a str> {
        self.cells(row).filter(|cell| !cell.is_empty())
    }

    /// The number of cells up to the last that is not empty.
    pub fn extent(&self, row: &Record) -> usize {
        self.cells(row).rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

/// Whether a cell of several lines comes from a stray quote: one without a partner, or around whole rows.
fn swallows_rows(record: &ByteRecord, raw: &[u8], delimiter: u8) -> bool {
    let holds_row = |line: &[u8]| memchr_iter(delimiter, line).count() + 1 >= record.len().max(3);
    let is_stray = |cell: &[u8]| {
        memchr_iter(b'"', raw).count() % 2 == 1 || cell.split(|&byte| byte == b'\n').skip(1).any(holds_row)
    };
    record.iter().find(|cell| cell.contains(&b'\n')).is_some_and(is_stray)
}
