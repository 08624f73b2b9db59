//! Text to a grid of cells.

use csv::ByteRecord;
use memchr::{memchr_iter, memmem};

use super::aligned;
use super::cell::tidied;
use super::delimiter::{self, reader};
use super::grid::Grid;
use super::line::{SPACES, split, unescaped};
use crate::data::Rules;
use crate::error::{Code, Result, ensure};
use crate::io::read::ReadOptions;
use crate::io::read::counts::Counts;
use crate::io::read::text::Piece;

/// How a file's lines are split into cells.
#[derive(Clone, Copy)]
pub struct Dialect {
    /// `None` if the columns are aligned with spaces.
    pub delimiter: Option<u8>,
    has_dropped_quotes: bool,
}

impl Dialect {
    pub fn of(text: &str, options: &ReadOptions) -> Self {
        let (declared, text) = split_declaration(text);
        let delimiter = options.delimiter.or(declared).or_else(|| delimiter::choose(text, options));
        Self { delimiter, has_dropped_quotes: false }
    }

    pub fn parse(
        &mut self,
        mut piece: Piece,
        options: &ReadOptions,
        counts: &mut Counts,
        notes: &mut Vec<String>,
    ) -> Result<Grid> {
        if piece.lines_before == 0 {
            piece.text = split_declaration(piece.text).1;
        }
        let Some(delimiter) = self.delimiter else {
            notes.push("the columns are taken to be set apart by spaces; 'delimiter' sets another".into());
            for line in aligned::comments(piece.text) {
                counts.comments.add(1, || format!("line {}", piece.lines_before + line));
            }
            let mut grid = aligned::parse(piece.text)?;
            grid.rows.iter_mut().for_each(|row| row.line += piece.lines_before);
            return Ok(grid);
        };
        let (grid, first_stripped) = parse_records(piece, delimiter, options, counts)?;
        if let Some(line) = first_stripped.filter(|_| !self.has_dropped_quotes) {
            notes.push(format!("single quotes around cells are dropped, from line {line} on"));
            self.has_dropped_quotes = true;
        }
        Ok(grid)
    }

    /// The end of the last row that ends by `line_end`.
    pub fn record_end(self, text: &str, line_end: usize) -> usize {
        let Some(delimiter) = self.delimiter.filter(|_| text[..line_end].contains('"')) else { return line_end };
        let mut reader = reader(text, delimiter);
        let mut record = ByteRecord::new();
        let mut end = 0;
        while reader.read_byte_record(&mut record).unwrap_or(false) && reader.position().byte() as usize <= line_end {
            end = reader.position().byte() as usize;
        }
        // So long a cell comes from a stray quote, which is refused when the piece is parsed.
        if end < line_end / 2 { line_end } else { end }
    }
}

/// Excel's way to declare a delimiter, and the text after it.
fn split_declaration(text: &str) -> (Option<u8>, &str) {
    match text.lines().next().and_then(|line| line.strip_prefix("sep=")) {
        Some(declared) if declared.len() == 1 => (declared.bytes().next(), &text["sep=;".len()..]),
        _ => (None, text),
    }
}

/// The grid, and the first line whose single quotes were dropped.
fn parse_records(
    piece: Piece,
    delimiter: u8,
    options: &ReadOptions,
    counts: &mut Counts,
) -> Result<(Grid, Option<usize>)> {
    let is_lenient = options.rules() != Rules::Literal;
    let settled = options.settled_table();
    // With nothing but tick boxes, an empty row says that none is ticked.
    let ticks = settled.map(|table| &table.columns).filter(|columns| columns.iter().all(|column| column.is_tick_box));
    let text = piece.text;
    let mut grid = Grid::new(delimiter, text.len())?;
    let strips_quotes = is_lenient && text.contains('\'');
    let mut first_stripped = None;
    let mut reader = reader(text, delimiter);
    let mut record = ByteRecord::new();
    let mut start = 0;
    let mut line = piece.lines_before + 1;
    let line_ends = |bytes: &[u8]| memchr_iter(b'\n', bytes).count();
    while reader.read_byte_record(&mut record).map_err(|error| Code::BadSyntax.error(error.to_string()))? {
        let raw = &text.as_bytes()[start..reader.position().byte() as usize];
        let first_line = line + line_ends(&raw[..raw.len() - raw.trim_ascii_start().len()]);
        if let Some(cell) = cell_around_rows(&record, raw, delimiter) {
            ensure!(is_well_quoted(cell, raw), BadSyntax, "line {first_line}: a quote is not closed");
            if cell.split(|&byte| byte == b'\n').skip(1).all(|line| is_like_row(line, &record, delimiter)) {
                counts.rows_in_quotes.add(1, || format!("line {first_line}"));
            }
        }
        let last_row = grid.rows.last();
        // In a table of one column, an empty line is an empty row.
        if let Some(last) = last_row.filter(|last| record.len() == 1 && last.cells.len() == 1) {
            let empty_lines = first_line - line - usize::from(raw.starts_with(b"\n") && text[..start].ends_with('\r'));
            counts.empty_rows.add(empty_lines, || format!("line {}", last.line + 1));
        }
        let last_width = last_row.map(|row| row.cells.len()).or(settled.map(|table| table.width));
        if strips_quotes && last_width != Some(record.len()) && cuts_quoted_cell(&record) {
            let raw = String::from_utf8_lossy(raw);
            grid.push(split(raw.trim_matches(['\r', '\n']), delimiter).iter().map(|cell| &*cell.text), first_line)?;
            first_stripped.get_or_insert(first_line);
        } else if record.iter().any(|cell| !cell.trim_ascii().is_empty())
            || ticks.is_some_and(|ticks| record.len() >= ticks.len())
        {
            grid.start_row(first_line, record.len())?;
            for cell in record.iter().filter(|cell| delimiter != SPACES || !cell.is_empty()) {
                let cell = std::str::from_utf8(cell).map_err(|error| Code::BadSyntax.error(error.to_string()))?;
                // Quotes that follow a space are still there.
                let cell = inside(cell.trim(), '"').filter(|_| cell.starts_with(' ')).unwrap_or(cell).trim();
                match inside(cell, '\'').filter(|_| strips_quotes) {
                    Some(inner) => {
                        first_stripped.get_or_insert(first_line);
                        grid.add_cell(&tidied(unescaped(inner, "'").trim()));
                    }
                    None if is_lenient => grid.add_cell(&tidied(cell)),
                    None => grid.add_cell(cell),
                }
            }
        } else {
            counts.empty_rows.add(1, || format!("line {first_line}"));
        }
        start += raw.len();
        line += line_ends(raw);
    }
    Ok((grid, first_stripped))
}

fn inside(cell: &str, quote: char) -> Option<&str> {
    cell.strip_prefix(quote)?.strip_suffix(quote)
}

/// Whether one cell opens a single quote and a later one closes it.
fn cuts_quoted_cell(record: &ByteRecord) -> bool {
    let mut cells = record.iter().map(<[u8]>::trim_ascii);
    cells.any(|cell| cell.starts_with(b"'") && !cell[1..].ends_with(b"'")) && cells.any(|cell| cell.ends_with(b"'"))
}

/// A cell of several lines that may come from a stray quote: one without a partner, or around whole rows.
fn cell_around_rows<'a>(record: &'a ByteRecord, raw: &[u8], delimiter: u8) -> Option<&'a [u8]> {
    let is_suspect = |cell: &&[u8]| {
        memchr_iter(b'"', raw).count() % 2 == 1
            || cell.split(|&byte| byte == b'\n').skip(1).any(|line| is_like_row(line, record, delimiter))
    };
    record.iter().find(|cell| cell.contains(&b'\n')).filter(is_suspect)
}

fn is_like_row(line: &[u8], record: &ByteRecord, delimiter: u8) -> bool {
    memchr_iter(delimiter, line).count() + 1 >= record.len().max(3)
}

/// Whether the cell stands in `raw` as RFC 4180 writes it: between quotes, with those inside doubled.
fn is_well_quoted(cell: &[u8], raw: &[u8]) -> bool {
    let written = format!("\"{}\"", String::from_utf8_lossy(cell).replace('"', "\"\""));
    memmem::find(raw, written.as_bytes()).is_some()
}
