//! ARFF's comments and escapes, as Weka's tokeniser has them.

use super::line::{Cell, closing};

/// A comment starts at a `%` outside quotes, unless that only ends a word, as in `15%`.
pub fn without_comment(line: &str) -> &str {
    if !line.contains('%') {
        return line;
    }
    let bytes = line.as_bytes();
    let is_break = |at: Option<usize>| at.and_then(|at| bytes.get(at)).is_none_or(|byte| b" \t,{}".contains(byte));
    let mut quotes = vec![b'\'', b'"'];
    let mut quote_end = None;
    let mut at = 0;
    while at < bytes.len() {
        let starts_word = is_break(at.checked_sub(1));
        if starts_word && quotes.contains(&bytes[at]) {
            match closing(&line[at + 1..], bytes[at].into(), |_| true) {
                Some(length) => at += length + 1,
                None => quotes.retain(|&quote| quote != bytes[at]),
            }
            quote_end = Some(at + 1);
        } else if bytes[at] == b'%' && (starts_word || quote_end == Some(at) || !is_break(Some(at + 1))) {
            return line[..at].trim_end();
        }
        at += 1;
    }
    line
}

/// For models of earlier releases, a comment starts at a `%` that follows a space and that no quote follows.
pub fn without_spaced_comment(line: &str) -> &str {
    let unquoted_from = line.rfind(['\'', '"']).map_or(0, |quote| quote + 1);
    line[unquoted_from..].find(" %").map_or(line, |start| &line[..unquoted_from + start])
}

/// Text between quotes, without its escapes.
pub fn unescaped(raw: &str) -> String {
    let mut text = String::new();
    let mut characters = raw.chars();
    while let Some(character) = characters.next() {
        text.push(match (character == '\\').then(|| characters.next()).flatten() {
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            escaped => escaped.unwrap_or(character),
        });
    }
    text
}

pub fn unescape(cell: &mut Cell) {
    if cell.is_quoted && cell.raw.contains('\\') {
        cell.text = unescaped(cell.raw).into();
    }
}
