//! Splits one line whose cells may be in single quotes, or stand between runs of spaces. The `csv` crate does neither.

use std::borrow::Cow;

/// As a delimiter, any run of spaces and tabs.
pub const SPACES: u8 = b' ';

pub struct Cell<'a> {
    pub text: Cow<'a, str>,
    /// As the line has it, but for its quotes.
    pub raw: &'a str,
    pub is_quoted: bool,
}

pub fn split(line: &str, delimiter: u8) -> Vec<Cell<'_>> {
    let mut cells = Vec::new();
    let mut quotes = vec!['"', '\''];
    let mut rest = Some(line);
    while let Some(text) = rest.filter(|text| delimiter != SPACES || !text.trim_start().is_empty()) {
        let (cell, after) = first_cell(text, delimiter, &mut quotes);
        cells.push(cell);
        rest = after;
    }
    cells
}

/// The first cell, and what follows its delimiter if it has one.
///
/// A quote counts only if it starts a cell and its partner ends one, so an apostrophe is text. One that has no partner
/// leaves none for later cells either, and is taken out of `quotes`.
pub fn first_cell<'a>(text: &'a str, delimiter: u8, quotes: &mut Vec<char>) -> (Cell<'a>, Option<&'a str>) {
    let is_delimiter = |c: char| c == char::from(delimiter) || (delimiter == SPACES && c == '\t');
    let is_padding = |c: char| c.is_whitespace() && !is_delimiter(c);
    let text = if delimiter == SPACES { text.trim_start() } else { text.trim_start_matches(is_padding) };
    let opening = text.chars().next().filter(|first| quotes.contains(first));
    let ends_cell = |after: &str| after.trim_start_matches(is_padding).chars().next().is_none_or(is_delimiter);
    let (cell, after) = match opening.and_then(|quote| closing(&text[1..], quote, ends_cell)) {
        Some(length) => {
            let raw = &text[1..length + 1];
            (Cell { text: unescaped(raw, &text[..1]), raw, is_quoted: true }, &text[length + 2..])
        }
        None => {
            quotes.retain(|&quote| Some(quote) != opening);
            let (own, after) = text.split_at(text.find(is_delimiter).unwrap_or(text.len()));
            (Cell { text: own.trim_end().into(), raw: own.trim_end(), is_quoted: false }, after)
        }
    };
    (cell, after.trim_start_matches(is_padding).strip_prefix(is_delimiter))
}

/// Where in `text` the quote closes.
pub fn closing(text: &str, quote: char, ends_cell: impl Fn(&str) -> bool) -> Option<usize> {
    let mut characters = text.char_indices().peekable();
    while let Some((at, character)) = characters.next() {
        let escapes = |next: char| {
            (character == '\\' && next == '\\') || (next == quote && (character == '\\' || character == quote))
        };
        if characters.next_if(|&(_, next)| escapes(next)).is_none() && character == quote && ends_cell(&text[at + 1..])
        {
            return Some(at);
        }
    }
    None
}

/// Undoes the doubling of a quote, or the backslash before it.
pub fn unescaped<'a>(text: &'a str, quote: &str) -> Cow<'a, str> {
    if !text.contains(quote) {
        return text.into();
    }
    text.replace(&format!("\\{quote}"), quote).replace(&quote.repeat(2), quote).into()
}
