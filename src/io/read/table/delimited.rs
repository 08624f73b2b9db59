//! Text to a grid: which delimiter a file has, and its cells.

use csv::{ByteRecord, Reader, ReaderBuilder};
use memchr::memchr_iter;

use super::aligned;
use super::cell::{is_number, tidied};
use super::grid::{Grid, SAMPLE, commonest};
use super::line::{SPACES, split, unescaped};
use super::notation::is_value;
use crate::data::Rules;
use crate::error::{Code, Result, ensure};
use crate::io::read::text::Piece;

/// In order of preference, since commas also stand inside numbers.
pub const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// How a file's lines are split into cells.
#[derive(Clone, Copy)]
pub struct Dialect {
    /// `None` if the columns are aligned with spaces.
    delimiter: Option<u8>,
    has_dropped_quotes: bool,
}

impl Dialect {
    pub fn of(text: &str, stated: Option<u8>, rules: Rules) -> Self {
        let (declared, text) = split_declaration(text);
        let delimiter = stated.or(declared).or_else(|| {
            let (delimiter, agreement) = likeliest_delimiter(text);
            (rules != Rules::Lenient || !is_aligned(text, delimiter, agreement)).then_some(delimiter)
        });
        Self { delimiter, has_dropped_quotes: false }
    }

    pub fn parse(&mut self, mut piece: Piece, rules: Rules, notes: &mut Vec<String>) -> Result<Grid> {
        if piece.lines_before == 0 {
            piece.text = split_declaration(piece.text).1;
        }
        let Some(delimiter) = self.delimiter else {
            notes.push("the columns are taken to be set apart by spaces; 'delimiter' sets another".into());
            let mut grid = aligned::parse(piece.text)?;
            grid.rows.iter_mut().for_each(|row| row.line += piece.lines_before);
            return Ok(grid);
        };
        let (grid, first_stripped) = parse_records(piece, delimiter, rules)?;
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

fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

/// How many of the first rows have the commonest of these widths, if that is over 1.
fn agreement(widths: impl Iterator<Item = usize>) -> usize {
    commonest(widths.take(SAMPLE).filter(|&width| width > 1)).map_or(0, |(_, count)| count)
}

/// The delimiter that splits the most rows alike, and how many those are.
fn likeliest_delimiter(text: &str) -> (u8, usize) {
    let widths = |delimiter| reader(text, delimiter).into_byte_records().flatten().map(|record| record.len());
    let agreements = DELIMITERS.map(|delimiter| agreement(widths(delimiter)));
    let best = agreements.into_iter().max().unwrap_or(0);
    // A title or a faulty row must not hand a file of decimal commas to the comma.
    let is_close = |&(_, count): &(u8, usize)| count > 0 && 4 * count >= 3 * best;
    DELIMITERS.into_iter().zip(agreements).find(is_close).unwrap_or((b',', 0))
}

/// Whether spaces explain the first lines better than the delimiter, on which `agreed` of them agree.
fn is_aligned(text: &str, delimiter: u8, agreed: usize) -> bool {
    let lines: Vec<&str> = aligned::lines(text).take(SAMPLE).map(|(line, _)| line).collect();
    let is_most = |holds: &dyn Fn(&str) -> bool| 2 * lines.iter().filter(|line| holds(line)).count() > lines.len();
    let has_delimiter = |text: &str| text.contains(char::from(delimiter));
    if !is_most(&has_delimiter) {
        return is_most(&|line| split(line, SPACES).len() > 1) && is_most(&|line| !is_value(line.trim()));
    }
    let holds_numbers =
        |cell: &str| !is_number(cell) && cell.split_whitespace().filter(|word| is_number(word)).count() > 1;
    if delimiter == b'\t' {
        // Tabs that only pad, so that their number varies; or one tab among many spaces.
        let by_spaces = agreement(lines.iter().map(|line| split(line, SPACES).len()));
        let is_padded = by_spaces == lines.len() && agreed < by_spaces && !is_most(&|line| line.contains(' '));
        let hides_numbers = |line: &str| line.split('\t').any(|cell| cell.contains("  ") && holds_numbers(cell));
        return (is_padded && lines.iter().any(|line| line.contains("\t\t"))) || is_most(&hides_numbers);
    }
    // The delimiter is only a decimal comma, or is inside quotes.
    let is_whole = |line: &str| {
        let words = split(line, SPACES);
        words.len() > 1
            && words.iter().all(|word| word.is_quoted || !has_delimiter(&word.text) || is_number(&word.text))
    };
    let header_has_delimiter = lines.first().is_some_and(|line| !is_whole(line) && has_delimiter(line));
    !header_has_delimiter && is_most(&is_whole)
}

/// The grid, and the first line whose single quotes were dropped.
fn parse_records(piece: Piece, delimiter: u8, rules: Rules) -> Result<(Grid, Option<usize>)> {
    let text = piece.text;
    let mut grid = Grid::new(delimiter, text.len())?;
    let strips_quotes = rules == Rules::Lenient && text.contains('\'');
    let mut first_stripped = None;
    let mut reader = reader(text, delimiter);
    let mut record = ByteRecord::new();
    let mut start = 0;
    let mut line = piece.lines_before + 1;
    let line_ends = |bytes: &[u8]| memchr_iter(b'\n', bytes).count();
    while reader.read_byte_record(&mut record).map_err(|error| Code::BadSyntax.error(error.to_string()))? {
        let raw = &text.as_bytes()[start..reader.position().byte() as usize];
        let first_line = line + line_ends(&raw[..raw.len() - raw.trim_ascii_start().len()]);
        ensure!(!swallows_rows(&record, raw, delimiter), BadSyntax, "line {first_line}: a quote is not closed");
        let last_width = grid.rows.last().map(|row| row.cells.len());
        if strips_quotes && last_width != Some(record.len()) && cuts_quoted_cell(&record) {
            let raw = String::from_utf8_lossy(raw);
            grid.push(split(raw.trim_matches(['\r', '\n']), delimiter).iter().map(|cell| &*cell.text), first_line)?;
            first_stripped.get_or_insert(first_line);
        } else if record.iter().any(|cell| !cell.trim_ascii().is_empty()) {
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
                    None if rules == Rules::Lenient => grid.add_cell(&tidied(cell)),
                    None => grid.add_cell(cell),
                }
            }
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

/// Whether a cell of several lines comes from a stray quote: one without a partner, or around whole rows.
fn swallows_rows(record: &ByteRecord, raw: &[u8], delimiter: u8) -> bool {
    let holds_row = |line: &[u8]| memchr_iter(delimiter, line).count() + 1 >= record.len().max(3);
    let is_stray = |cell: &[u8]| {
        memchr_iter(b'"', raw).count() % 2 == 1 || cell.split(|&byte| byte == b'\n').skip(1).any(holds_row)
    };
    record.iter().find(|cell| cell.contains(&b'\n')).is_some_and(is_stray)
}
