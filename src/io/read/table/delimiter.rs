//! Which delimiter a file has.

use std::collections::HashSet;

use csv::{Reader, ReaderBuilder};

use super::aligned;
use super::cell::is_number;
use super::grid::{SAMPLE, commonest};
use super::line::{SPACES, split};
use super::notation::is_value;
use crate::data::{Rules, Table};
use crate::io::read::ReadOptions;

/// In order of preference, since commas also stand inside numbers.
pub const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// `None` if the columns are aligned with spaces. A model's own delimiter stands unless the file plainly has another.
pub fn choose(text: &str, options: &ReadOptions) -> Option<u8> {
    let (mut likeliest, agreement) = likeliest_delimiter(text);
    // Commas inside the numbers between bars may split the rows just as evenly.
    if likeliest == b',' && options.is_settled() && text.lines().take(SAMPLE).any(|line| line.contains('|')) {
        let share = |delimiter| familiar_share(&first_rows(text, Some(delimiter)), &HashSet::new());
        let bars = self::agreement(first_rows(text, Some(b'|')).iter().map(Vec::len));
        if bars >= agreement && share(b'|') > share(b',') {
            likeliest = b'|';
        }
    }
    let is_delimited = options.rules() == Rules::Literal
        || (options.is_settled() && has_cell_of_several_lines(text, likeliest))
        || !is_aligned(text, likeliest, agreement);
    let guess = is_delimited.then_some(likeliest);
    let Some(table) = options.settled_table() else { return guess };
    match table.punctuation.map(|own| own.delimiter) {
        Some(own) if own != guess && own.is_none_or(|own| own.is_ascii()) => {
            let fit = |delimiter| fit(text, delimiter, table, options);
            if fit(own).is_some_and(|share| Some(share) >= fit(guess)) { own } else { guess }
        }
        _ => guess,
    }
}

/// The share of the first cells that make sense to the model; `None` if the rows have no width that it could take.
fn fit(text: &str, delimiter: Option<u8>, table: &Table, options: &ReadOptions) -> Option<f64> {
    let rows = first_rows(text, delimiter);
    let (width, _) = commonest(rows.iter().map(Vec::len))?;
    let mut words = options.known_words();
    words.extend(table.columns.iter().map(|column| &column.heading).chain(&table.label).map(|heading| &*heading.name));
    (width >= table.columns.len()).then(|| familiar_share(&rows, &words))
}

fn first_rows(text: &str, delimiter: Option<u8>) -> Vec<Vec<String>> {
    match delimiter {
        Some(delimiter) => {
            let records = reader(text, delimiter).into_records().take(SAMPLE).flatten();
            records.map(|record| record.iter().map(|cell| cell.trim().into()).collect()).collect()
        }
        None => {
            let cells = |(line, _)| split(line, SPACES).into_iter().map(|cell| cell.text.into()).collect();
            aligned::lines(text).take(SAMPLE).map(cells).collect()
        }
    }
}

/// The share of the cells that are values, or among the `words`.
fn familiar_share(rows: &[Vec<String>], words: &HashSet<&str>) -> f64 {
    let cells = || rows.iter().flatten().filter(|cell| !cell.is_empty());
    let familiar = cells().filter(|cell| is_value(cell) || words.contains(cell.as_str())).count();
    familiar as f64 / cells().count().max(1) as f64
}

fn has_cell_of_several_lines(text: &str, delimiter: u8) -> bool {
    let mut records = reader(text, delimiter).into_byte_records().take(SAMPLE).flatten();
    records.any(|record| record.len() > 1 && record.as_slice().contains(&b'\n'))
}

pub fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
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
