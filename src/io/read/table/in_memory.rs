//! Named columns in memory, as a sheet.

use std::cell::OnceCell;
use std::collections::HashSet;

use super::cell::tidied;
use super::grid::{Grid, Record};
use super::held::Held;
use super::notation::{decimal_mark, usual_point};
use super::sheet::{Declared, Sheet, folded};
use crate::data::Coding;
use crate::error::{Result, ensure};
use crate::io::read::text::normalised;
use crate::io::read::{ReadOptions, quoted};
use crate::runtime::memory;

/// A generous sum of what a cell of text takes beside its characters.
const BYTES_PER_TEXT: usize = 48;

/// The cells of one column, for [`Data::from_table`](crate::Data::from_table).
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Cells<'a> {
    /// NaN is a gap.
    Numbers(&'a [f64]),
    /// Days since 1970, with the time of day as the fraction. NaN is a gap.
    Dates(&'a [f64]),
    /// As a file has them: they may turn out to be numbers, amounts, dates or categories. Empty text is a gap.
    Text(&'a [&'a str]),
    /// Categories, whatever they look like. Empty text is a gap.
    Categories(&'a [&'a str]),
}

impl Cells<'_> {
    fn rows(self) -> usize {
        match self {
            Self::Numbers(values) | Self::Dates(values) => values.len(),
            Self::Text(texts) | Self::Categories(texts) => texts.len(),
        }
    }

    fn declared(self) -> Declared {
        match self {
            Self::Numbers(_) => Declared::Numbers,
            Self::Dates(_) => Declared::Dates(None),
            Self::Text(_) => Declared::Anything,
            Self::Categories(_) => Declared::Categories,
        }
    }

    fn held(self) -> Result<Held> {
        Ok(match self {
            Self::Numbers(values) | Self::Dates(values) => Held::Numbers {
                values: memory::collected(values.iter().copied(), "the table")?,
                are_dates: matches!(self, Self::Dates(_)),
                texts: OnceCell::new(),
            },
            Self::Text(texts) | Self::Categories(texts) => {
                let bytes = texts.iter().fold(0usize, |sum, text| sum.saturating_add(BYTES_PER_TEXT + text.len()));
                memory::require(bytes, "the table")?;
                Held::Text(texts.iter().map(|text| as_cell(text).into()).collect())
            }
        })
    }
}

/// Text as it would be after a journey through a file.
pub fn as_cell(text: &str) -> String {
    tidied(normalised(text.into()).trim()).into_owned()
}

pub fn sheet(columns: &[(&str, Cells)], options: &ReadOptions) -> Result<Sheet> {
    ensure!(!columns.is_empty(), BadColumn, "the table has no column of features");
    let name = |(&(name, _), number): (&(&str, Cells), usize)| {
        Some(as_cell(name)).filter(|name| !name.is_empty()).unwrap_or_else(|| number.to_string())
    };
    let names: Vec<String> = columns.iter().zip(1..).map(name).collect();
    let rows = columns[0].1.rows();
    for (name, (_, cells)) in names.iter().zip(columns) {
        ensure!(cells.rows() == rows, WrongShape, "the column {} has {} rows, not {rows}", quoted(name), cells.rows());
    }
    ensure!(rows > 0 || options.trained_table().is_some(), NoRows, "the table has no rows");
    let mut grid = Grid::new(b',', 0)?;
    grid.rows = memory::collected((0..rows).map(|row| Record { line: row + 1, cells: 0..0 }), "the table")?;
    let mut sheet = Sheet::new(grid, names, columns.iter().any(|(name, _)| !name.is_empty()), options);
    sheet.declared = columns.iter().map(|(_, cells)| cells.declared()).collect();
    sheet.held = columns.iter().map(|(_, cells)| cells.held()).collect::<Result<_>>()?;
    if sheet.known_decimal.is_none() {
        find_decimal_mark(&mut sheet, options);
    }
    Ok(sheet)
}

/// From the text that may be numbers: for a model, only that of its own columns of numbers.
fn find_decimal_mark(sheet: &mut Sheet, options: &ReadOptions) {
    let trained = options.trained_table();
    let mut open =
        Vec::from_iter((0..sheet.names.len()).filter(|&column| sheet.declared(column) == Declared::Anything));
    if let Some(trained) = trained.filter(|trained| trained.has_header && sheet.has_header && !open.is_empty()) {
        let numeric = trained.columns.iter().filter(|column| matches!(column.coding, Coding::Number { .. }));
        let headings = numeric.map(|column| &column.heading).chain(&trained.label);
        let names: HashSet<String> = headings.map(|heading| folded(&heading.name)).collect();
        open.retain(|&column| names.contains(&folded(&sheet.names[column])));
    }
    let cells_of = |column: usize| sheet.column(column).enumerate().map(move |(row, cell)| ((row, column), cell));
    let in_training = trained.and_then(|trained| trained.decimal);
    let found = decimal_mark(&mut open.into_iter().flat_map(cells_of), usual_point(sheet, options), true);
    sheet.doubts_decimal = found.is_err() && in_training.is_none();
    sheet.known_decimal = found.unwrap_or(None).or(in_training);
}
