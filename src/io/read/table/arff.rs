//! Weka's ARFF, dense and sparse: declarations of the columns, then `@data` and the rows.

use std::collections::HashSet;

use super::arff_text::{unescape, unescaped, without_comment, without_spaced_comment};
use super::cell::is_missing;
use super::date::Moment;
use super::date_pattern::DatePattern;
use super::grid::Grid;
use super::line::{Cell, SPACES, closing, first_cell, split};
use super::sheet::{Declared, Sheet, Sparse, folded};
use super::survey::LABEL_NAMES;
use crate::data::DateOrder;
use crate::error::{Code, Result, ensure, fail};
use crate::io::read::text::Piece;
use crate::io::read::{ReadOptions, quoted};

/// A sparse file may stand for this many cells that are not zero, or for this many for each of its bytes.
const ALWAYS_ALLOWED: usize = 1 << 24;
const MOST_PER_BYTE: usize = 100;

pub struct Attribute {
    name: String,
    declared: Declared,
    /// The values that a nominal attribute may have, and the first of them.
    values: HashSet<String>,
    first_value: String,
    pattern: Option<DatePattern>,
}

/// The lines that are not empty or a comment, with their numbers from 1.
fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> + Clone {
    text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty() && !line.starts_with('%'))
}

/// The rest of a line that starts with the keyword, in any case.
fn after<'a>(keyword: &str, line: &'a str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(keyword.len())?;
    (start.eq_ignore_ascii_case(keyword) && !rest.starts_with(|c: char| c.is_alphanumeric() || c == ','))
        .then(|| rest.trim_start())
}

pub fn is_arff(text: &str) -> bool {
    lines(text).next().is_some_and(|(line, _)| after("@relation", line).or(after("@attribute", line)).is_some())
}

pub fn has_rows(text: &str) -> bool {
    lines(text).skip_while(|(line, _)| after("@data", line).is_none()).nth(1).is_some()
}

/// Reads up to the line `@data`.
fn declarations(lines: &mut dyn Iterator<Item = (&str, usize)>, is_settled: bool) -> Result<Vec<Attribute>> {
    let mut attributes = Vec::new();
    loop {
        let Some((line, number)) = lines.next() else { fail!(BadSyntax, "this ARFF file has no line '@data'") };
        if after("@data", line).is_some() {
            break;
        }
        ensure!(
            line.starts_with('@'),
            BadSyntax,
            "line {number}: {} comes before '@data', but declares nothing",
            quoted(line)
        );
        if let Some(declaration) = after("@attribute", line) {
            attributes.push(attribute(declaration, is_settled).map_err(|error| error.at(format!("line {number}")))?);
        }
    }
    ensure!(!attributes.is_empty(), BadSyntax, "this ARFF file has no line '@attribute'");
    Ok(attributes)
}

/// The first piece of a file fills in the `attributes`.
pub fn parse(piece: Piece, attributes: &mut Vec<Attribute>, options: &ReadOptions) -> Result<Sheet> {
    let is_settled = options.is_settled();
    let text = piece.text;
    let mut lines = lines(text).map(|(line, number)| (line, piece.lines_before + number));
    if attributes.is_empty() {
        *attributes = declarations(&mut lines, is_settled)?;
        ensure!(lines.clone().next().is_some(), NoRows, "the file has a header, but no rows");
    }

    let is_sparse = lines.clone().any(|(line, _)| line.starts_with('{'));
    let mut grid = Grid::new(b',', text.len())?;
    let mut columns = Vec::new();
    for (line, number) in lines {
        let cells = row(line, attributes, is_settled).map_err(|error| error.at(format!("line {number}")))?;
        grid.push(
            cells.iter().map(|(_, cell)| if !cell.is_quoted && cell.text == "?" { "" } else { &*cell.text }),
            number,
        )?;
        columns.extend(cells.iter().filter(|_| is_sparse).map(|(column, _)| column));
    }
    // In a sparse file these stand for words in a text, and a feature for each absence would make the rows dense.
    let is_switch = |attribute: &Attribute| {
        is_sparse && attribute.first_value == "0" && attribute.values.len() == 2 && attribute.values.contains("1")
    };
    let declared: Vec<Declared> = attributes
        .iter()
        .map(|attribute| if is_switch(attribute) { Declared::Numbers } else { attribute.declared })
        .collect();
    let (names, omitted) =
        attributes.iter().map(|attribute| (attribute.name.clone(), attribute.first_value.clone())).unzip();
    let implied = grid.rows.len().saturating_mul(declared.iter().filter(|&&kind| kind != Declared::Numbers).count());
    ensure!(
        !is_sparse || implied <= ALWAYS_ALLOWED.max(text.len().saturating_mul(MOST_PER_BYTE)),
        TooLarge,
        "the sparse rows stand for {implied} cells that are not numbers, which is over {MOST_PER_BYTE} for each byte of the file"
    );
    let is_of_words =
        is_sparse || text.lines().any(|line| after("@relation", line).is_some() && line.contains("StringToWordVector"));
    Ok(Sheet {
        known_decimal: Some('.'),
        class: class_attribute(attributes, &declared, is_of_words).filter(|_| is_settled),
        declared,
        sparse: is_sparse.then_some(Sparse { columns, omitted }),
        ..Sheet::new(grid, names, true, options)
    })
}

/// A nominal attribute with a label's name; or the first, where Weka's text filter puts the class before its counts of
/// words; or, among words, a nominal last one.
fn class_attribute(attributes: &[Attribute], declared: &[Declared], is_of_words: bool) -> Option<usize> {
    let is_nominal = |attribute: &Attribute| attribute.declared == Declared::Categories;
    let has_name = |attribute: &Attribute| LABEL_NAMES.contains(&folded(attribute.name.trim_matches('@')).as_str());
    let last = attributes.len() - 1;
    // Words may be `{0,1}`, and so may a class.
    let are_words = declared[1..].iter().all(|&kind| kind == Declared::Numbers)
        && (declared[0] == Declared::Categories || !attributes[1..].iter().any(is_nominal));
    if is_of_words
        && is_nominal(&attributes[0])
        && are_words
        && !(is_nominal(&attributes[last]) && has_name(&attributes[last]))
    {
        return Some(0);
    }
    let named = attributes.iter().rposition(|attribute| is_nominal(attribute) && has_name(attribute));
    named.or((is_of_words && is_nominal(&attributes[last])).then_some(last))
}

/// The text in the quotes that `text` starts with, and what follows them.
fn split_quoted(text: &str) -> Option<(String, &str)> {
    let quote = text.chars().next().filter(|first| ['\'', '"'].contains(first))?;
    let length = closing(&text[1..], quote, |_| true)?;
    Some((unescaped(&text[1..=length]), &text[length + 2..]))
}

fn attribute(declaration: &str, is_settled: bool) -> Result<Attribute> {
    let as_written = || match declaration.chars().next() {
        Some(quote @ ('\'' | '"')) => declaration[1..].split_once(quote),
        _ => declaration.find([' ', '\t', '{']).map(|end| declaration.split_at(end)),
    };
    let (name, kind) = split_quoted(declaration)
        .filter(|_| is_settled)
        .or_else(|| as_written().map(|(name, kind)| (name.into(), kind)))
        .ok_or_else(|| Code::BadSyntax.error(format!("the attribute {} has no type", quoted(declaration))))?;
    let name = name.as_str();
    let kind = if is_settled { without_comment(kind.trim()) } else { kind.trim() };
    let mut attribute = Attribute {
        name: name.into(),
        declared: Declared::Numbers,
        values: HashSet::new(),
        first_value: "0".into(),
        pattern: None,
    };
    if let Some((list, _)) = kind.strip_prefix('{').and_then(|rest| rest.rsplit_once('}')) {
        let mut values = cells(list);
        values.iter_mut().filter(|_| is_settled).for_each(unescape);
        attribute.first_value = values.first().map(|value| value.text.trim().into()).unwrap_or_default();
        attribute.values = values.iter().map(|value| value.text.trim().into()).collect();
        attribute.declared = Declared::Categories;
    } else if let Some(form) = after("date", kind) {
        attribute.declared = Declared::Dates(date_order(form));
        if is_settled && !form.is_empty() {
            let form = split_quoted(form).map_or_else(|| form.into(), |(form, _)| form);
            let unknown =
                |letter| format!("the date pattern {} has the letter {letter}, which is not read", quoted(&form));
            attribute.pattern = Some(DatePattern::new(&form).map_err(|letter| Code::BadSyntax.error(unknown(letter)))?);
        }
        attribute.first_value.clear();
    } else if after("string", kind).is_some() {
        attribute.declared = Declared::Anything;
        attribute.first_value.clear();
    } else if ["numeric", "real", "integer"].iter().all(|word| after(word, kind).is_none()) {
        fail!(
            BadSyntax,
            "the attribute {} has the type {}; only numeric, nominal, string and date are read",
            quoted(name),
            quoted(kind)
        );
    }
    Ok(attribute)
}

/// From a pattern such as `dd/MM/yyyy`.
fn date_order(form: &str) -> Option<DateOrder> {
    match form.chars().find(|letter| "yMd".contains(*letter))? {
        'd' => Some(DateOrder::DayFirst),
        'M' => Some(DateOrder::MonthFirst),
        _ => None,
    }
}

/// Cells stand between commas, or else between spaces.
fn cells(text: &str) -> Vec<Cell<'_>> {
    let by_commas = split(text, b',');
    if by_commas.len() > 1 { by_commas } else { split(text, SPACES) }
}

/// The cells that a line gives, by ascending column.
fn row<'a>(line: &'a str, attributes: &[Attribute], is_settled: bool) -> Result<Vec<(usize, Cell<'a>)>> {
    let line = if is_settled { without_comment(line) } else { line };
    let width = attributes.len();
    let has_weight =
        line.ends_with('}') && line.rfind('{').is_some_and(|brace| line[..brace].trim_end().ends_with(','));
    ensure!(!has_weight, BadSyntax, "the row ends in a weight in braces, and weights are not read from files");
    let mut row = match line.strip_prefix('{') {
        Some(entries) => sparse_row(entries, width)?,
        None => {
            let mut cells = cells(if is_settled { line } else { without_spaced_comment(line) });
            // Some files end each row with a comma.
            if cells.len() == width + 1 && cells[width].text.is_empty() {
                cells.pop();
            }
            ensure!(
                cells.len() == width,
                WrongShape,
                "the row has {} cells, but there are {width} attributes",
                cells.len()
            );
            cells.into_iter().enumerate().collect()
        }
    };
    for (column, cell) in &mut row {
        let Attribute { name, values, pattern, .. } = &attributes[*column];
        if is_settled {
            unescape(cell);
        }
        if let Some(pattern) = pattern.as_ref().filter(|_| !is_missing(&cell.text)) {
            match pattern.in_iso_form(cell.text.trim()) {
                Some(date) => cell.text = date.into(),
                None if is_iso_date(&cell.text) => {}
                None => fail!(BadCell, "{} does not fit the date pattern of {}", quoted(&cell.text), quoted(name)),
            }
        }
        let is_allowed = values.is_empty() || values.contains(cell.text.trim()) || is_missing(&cell.text);
        ensure!(is_allowed, BadCell, "{} is not among the values declared for {}", quoted(&cell.text), quoted(name));
    }
    Ok(row)
}

/// Such a date leaves no doubt, whatever was declared.
fn is_iso_date(cell: &str) -> bool {
    cell.find('-') == Some(4) && Moment::of(cell).is_some()
}

/// From `index value, index value}`, where indices count from 0.
fn sparse_row(entries: &str, width: usize) -> Result<Vec<(usize, Cell<'_>)>> {
    let Some((mut rest, _)) = entries.rsplit_once('}') else { fail!(BadSyntax, "the row's brace is not closed") };
    let mut row = Vec::new();
    while !rest.trim_start().is_empty() {
        let (index, value) = rest.trim_start().split_once([' ', '\t']).unwrap_or((rest, ""));
        let Some(column) = index.parse().ok().filter(|&column| column < width && !value.is_empty()) else {
            fail!(BadSyntax, "{} is not an index below {width} with a value after it", quoted(index));
        };
        let (cell, after) = first_cell(value, b',', &mut vec!['"', '\'']);
        row.push((column, cell));
        rest = after.unwrap_or("");
    }
    row.sort_by_key(|entry| entry.0);
    let repeated = row.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| pair[0].0);
    repeated.map_or(Ok(row), |index| Err(Code::BadIndex.error(format!("the index {index} is repeated"))))
}
