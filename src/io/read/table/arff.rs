//! Weka's ARFF, dense and sparse: declarations of the columns, then `@data` and the rows.

use std::collections::HashSet;

use super::cell::is_missing;
use super::grid::Grid;
use super::line::{Cell, SPACES, first_cell, split};
use super::sheet::{Declared, Sheet, Sparse};
use crate::data::DateOrder;
use crate::error::{Code, Result, ensure, fail};
use crate::io::read::quoted;
use crate::io::read::text::Piece;

pub struct Attribute {
    name: String,
    declared: Declared,
    /// The values that a nominal attribute may have, and the first of them.
    values: HashSet<String>,
    first_value: String,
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
fn declarations(lines: &mut dyn Iterator<Item = (&str, usize)>) -> Result<Vec<Attribute>> {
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
            attributes.push(attribute(declaration).map_err(|error| error.at(format!("line {number}")))?);
        }
    }
    ensure!(!attributes.is_empty(), BadSyntax, "this ARFF file has no line '@attribute'");
    Ok(attributes)
}

/// The first piece of a file fills in the `attributes`.
pub fn parse(piece: Piece, attributes: &mut Vec<Attribute>) -> Result<Sheet> {
    let text = piece.text;
    let mut lines = lines(text).map(|(line, number)| (line, piece.lines_before + number));
    if attributes.is_empty() {
        *attributes = declarations(&mut lines)?;
        ensure!(lines.clone().next().is_some(), NoRows, "the file has a header, but no rows");
    }

    let is_sparse = lines.clone().any(|(line, _)| line.starts_with('{'));
    let mut grid = Grid::new(b',', text.len())?;
    let mut columns = Vec::new();
    for (line, number) in lines {
        let cells = row(line, attributes).map_err(|error| error.at(format!("line {number}")))?;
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
    let declared = attributes
        .iter()
        .map(|attribute| if is_switch(attribute) { Declared::Numbers } else { attribute.declared })
        .collect();
    let (names, omitted) =
        attributes.iter().map(|attribute| (attribute.name.clone(), attribute.first_value.clone())).unzip();
    Ok(Sheet {
        grid,
        has_header: true,
        names,
        known_decimal: Some('.'),
        declared,
        sparse: is_sparse.then_some(Sparse { columns, omitted }),
        held: Vec::new(),
    })
}

fn attribute(declaration: &str) -> Result<Attribute> {
    let (name, kind) = match declaration.chars().next() {
        Some(quote @ ('\'' | '"')) => declaration[1..].split_once(quote),
        _ => declaration.find([' ', '\t', '{']).map(|end| declaration.split_at(end)),
    }
    .ok_or_else(|| Code::BadSyntax.error(format!("the attribute {} has no type", quoted(declaration))))?;
    let kind = kind.trim();
    let mut attribute =
        Attribute { name: name.into(), declared: Declared::Numbers, values: HashSet::new(), first_value: "0".into() };
    if let Some((list, _)) = kind.strip_prefix('{').and_then(|rest| rest.rsplit_once('}')) {
        let values = cells(list);
        attribute.first_value = values.first().map(|value| value.text.trim().into()).unwrap_or_default();
        attribute.values = values.iter().map(|value| value.text.trim().into()).collect();
        attribute.declared = Declared::Categories;
    } else if let Some(form) = after("date", kind) {
        attribute.declared = Declared::Dates(date_order(form));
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
fn row<'a>(line: &'a str, attributes: &[Attribute]) -> Result<Vec<(usize, Cell<'a>)>> {
    let width = attributes.len();
    let has_weight =
        line.ends_with('}') && line.rfind('{').is_some_and(|brace| line[..brace].trim_end().ends_with(','));
    ensure!(!has_weight, BadSyntax, "the row ends in a weight in braces, and weights are not read from files");
    let row = match line.strip_prefix('{') {
        Some(entries) => sparse_row(entries, width)?,
        None => {
            let mut cells = cells(without_comment(line));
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
    for (column, cell) in &row {
        let Attribute { name, values, .. } = &attributes[*column];
        let is_allowed = values.is_empty() || values.contains(cell.text.trim()) || is_missing(&cell.text);
        ensure!(is_allowed, BadCell, "{} is not among the values declared for {}", quoted(&cell.text), quoted(name));
    }
    Ok(row)
}

/// A comment starts at a `%` that follows a space and that no quote follows.
fn without_comment(line: &str) -> &str {
    let unquoted_from = line.rfind(['\'', '"']).map_or(0, |quote| quote + 1);
    line[unquoted_from..].find(" %").map_or(line, |start| &line[..unquoted_from + start])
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
