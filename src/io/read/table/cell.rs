//! What one cell holds.

use crate::io::read::quoted;

pub fn is_missing(cell: &str) -> bool {
    ["", "?", "na", "n/a", "#n/a", "nan", "null"].iter().any(|marker| cell.eq_ignore_ascii_case(marker))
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

pub fn is_number(cell: &str) -> bool {
    number(cell, '.').or_else(|| number(cell, ',')).is_some()
}

/// Numbers, and what must not be mistaken for categories either: amounts, percentages, dates and times.
pub fn looks_numeric(cell: &str) -> bool {
    is_number(cell) || (cell.contains(|c: char| c.is_ascii_digit()) && !cell.contains(char::is_alphabetic))
}

/// The decimal mark that most cells call for; or, if a cell such as `1,234` has nothing to settle it, that cell's
/// place and a message. `point_is_usual` settles `1.234`.
pub fn decimal_mark<'a, P>(
    cells: impl Iterator<Item = (P, &'a str)>,
    point_is_usual: bool,
) -> Result<char, (P, String)> {
    // This many cells that can be read only one way settle it, and the rest of a large file is spared.
    const DECISIVE_CELLS: usize = 1000;
    let mut points = 0;
    let mut commas = 0;
    let mut doubtful = None;
    for (place, cell) in cells.filter(|(_, cell)| cell.contains(['.', ','])) {
        match (number(cell, '.'), number(cell, ',')) {
            (Some(_), None) => points += 1,
            (None, Some(_)) => commas += 1,
            (Some(_), Some(_)) if point_is_usual && !cell.contains(',') => points += 1,
            (Some(point), Some(comma)) if doubtful.is_none() => {
                let cause = format!("{} could be {point} or {comma}; set 'decimal' to point or comma", quoted(cell));
                doubtful = Some((place, cause));
            }
            _ => {}
        }
        if points + commas == DECISIVE_CELLS {
            break;
        }
    }
    match doubtful {
        Some(doubtful) if points + commas == 0 => Err(doubtful),
        _ => Ok(if commas > points { ',' } else { '.' }),
    }
}
