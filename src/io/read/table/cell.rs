//! What one cell holds.

use std::borrow::Cow;

use crate::io::read::text::narrow;

/// What people write for a number that they do not have. Among words, these are words.
const MARKERS: [&str; 19] = [
    "none", "-", "--", "---", "\u{2013}", "\u{2014}", ".", "..", "...", "??", "nil", "missing", "unknown", "n.a.",
    "n.d.", "-nan", "nat", "<na>", "\\n",
];

/// Whether a cell in a column of numbers is missing.
#[inline]
pub fn is_marker(cell: &str) -> bool {
    !matches!(cell.as_bytes(), [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..])
        && (is_missing(cell) || MARKERS.iter().any(|marker| cell.eq_ignore_ascii_case(marker)))
}

/// Whether a cell is blank, or has a marker that programs write in any kind of column.
pub fn is_missing(cell: &str) -> bool {
    match cell.as_bytes().first() {
        None => true,
        Some(b'0'..=b'9' | b'-') => false,
        Some(_) => ["?", "na", "n/a", "#n/a", "nan", "null"].iter().any(|marker| cell.eq_ignore_ascii_case(marker)),
    }
}

/// The finite number in a cell whose decimal mark is `mark`. Thousands may be grouped.
pub fn number(cell: &str, mark: char) -> Option<f64> {
    let parse = |text: &str| fast_float2::parse::<f64, _>(text).ok().filter(|number| number.is_finite());
    if (mark == '.' || !cell.contains('.'))
        && let Some(number) = parse(cell)
    {
        return Some(number);
    }
    let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == mark) {
        return None;
    }
    let (whole, fraction) = unsigned.split_once(mark).unwrap_or((unsigned, ""));
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\'', '\u{2019}']).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    if !(groups.len() == 1 || is_grouped) || !groups.iter().all(|group| group.bytes().all(|b| b.is_ascii_digit())) {
        return None;
    }
    parse(&format!("{}{}.{fraction}", &cell[..cell.len() - unsigned.len()], groups.concat()))
}

/// 1 for `true` and 0 for `false`, which each language spells in its own case.
pub fn truth(cell: &str) -> Option<f64> {
    ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word)).map(|value| value as f64)
}

pub fn is_number(cell: &str) -> bool {
    number(cell, '.').or_else(|| number(cell, ',')).is_some()
}

/// A number, or digits among signs.
pub fn looks_numeric(cell: &str) -> bool {
    is_number(cell) || (cell.contains(|c: char| c.is_ascii_digit()) && !cell.contains(char::is_alphabetic))
}

/// With full-width digits, letters and signs as ordinary ones.
pub fn narrowed(cell: &str) -> Cow<'_, str> {
    if cell.is_ascii() { cell.into() } else { cell.chars().map(narrow).collect() }
}

/// A spreadsheet's error becomes an empty cell, and a number in full-width digits an ordinary one.
#[inline]
pub fn tidied(cell: &str) -> Cow<'_, str> {
    if cell.starts_with(['#', 'E']) && is_spreadsheet_error(cell) {
        return "".into();
    }
    match narrowed(cell) {
        Cow::Owned(plain) if is_number(&plain) => plain.into(),
        _ => cell.into(),
    }
}

/// Such as `#DIV/0!`, `#NAME?` and `Err:502`, in any language; or the `###` of a column that was too narrow.
fn is_spreadsheet_error(cell: &str) -> bool {
    let is_shouted = cell.ends_with(['!', '?']) && !cell.contains(|c: char| c.is_lowercase() || c == ' ');
    let is_listed = ["#NV", "#N/D", "#N/B", "#Н/Д", "#GETTING_DATA"].contains(&cell);
    let is_filler = cell.len() > 2 && cell.bytes().all(|byte| byte == b'#');
    let is_numbered = cell.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok());
    (cell.starts_with('#') && is_shouted) || is_listed || is_filler || is_numbered
}
