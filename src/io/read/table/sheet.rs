//! A table's rows of data under its columns' names, whatever form the file had.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use super::cell::{is_marker, is_missing, number};
use super::grid::Grid;
use super::held::Held;
use super::remarks::Remarks;
use crate::data::{DateOrder, Heading, Notation, Punctuation};
use crate::error::{Code, Error, Result};
use crate::io::read::{ReadOptions, quoted};
use crate::params::nearest_name;

/// A message lists only this many columns, and suggests only names shorter than a terminal's line, to stay readable.
const MOST_NAMES_SHOWN: usize = 12;
const LINE_WIDTH: usize = 80;

/// Rows of data, all as wide as `names`.
pub struct Sheet {
    pub grid: Grid,
    pub has_header: bool,
    /// A column that the file does not name is called by its number from 1.
    pub names: Vec<String>,
    /// The decimal mark, unless nothing speaks for either.
    pub known_decimal: Option<char>,
    /// What the file says of each column; empty if it says nothing.
    pub declared: Vec<Declared>,
    pub sparse: Option<Sparse>,
    /// Empty unless the columns came in memory. The grid's rows then have no cells, and their lines count the rows.
    pub held: Vec<Held>,
    /// Whether some cell, such as `1,234`, would need the decimal mark that is not known.
    pub doubts_decimal: bool,
    pub punctuation: Option<Punctuation>,
    /// The column that the format's own rules make the label.
    pub class: Option<usize>,
    /// Whether today's rules apply, rather than those of a model's own release.
    pub is_settled: bool,
    /// The cells that the user called missing, each with its value if it is a number. They read as blanks.
    pub markers: Vec<(String, Option<f64>)>,
    /// The markers that the columns of numbers hold, once something has asked.
    pub markers_in_use: OnceCell<HashSet<String>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Declared {
    Numbers,
    Categories,
    Dates(Option<DateOrder>),
    Anything,
}

/// For a file whose rows give only some of their cells.
pub struct Sparse {
    /// The column of each cell in the grid. They ascend within a row.
    pub columns: Vec<usize>,
    /// What each column holds where a row gives nothing.
    pub omitted: Vec<String>,
}

impl Sheet {
    pub fn new(grid: Grid, names: Vec<String>, has_header: bool, options: &ReadOptions) -> Self {
        let trained = options.trained_table().into_iter().flat_map(|table| &table.markers);
        Self {
            grid,
            has_header,
            names,
            known_decimal: options.decimal,
            declared: Vec::new(),
            sparse: None,
            held: Vec::new(),
            doubts_decimal: false,
            punctuation: None,
            class: None,
            is_settled: options.is_settled(),
            markers: options.missing.iter().chain(trained).map(|text| (text.clone(), number(text, '.'))).collect(),
            markers_in_use: OnceCell::new(),
        }
    }

    pub fn rows(&self) -> usize {
        self.grid.rows.len()
    }

    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.unmarked(self.written(row, column))
    }

    #[inline]
    fn unmarked<'a>(&self, cell: &'a str) -> &'a str {
        if !self.markers.is_empty() && self.is_stated_marker(cell) { "" } else { cell }
    }

    fn is_stated_marker(&self, cell: &str) -> bool {
        self.markers
            .iter()
            .any(|(text, value)| text == cell || (value.is_some() && *value == number(cell, self.decimal())))
    }

    /// Whether a cell is missing, if its column is one of numbers.
    #[inline]
    pub fn is_gap(&self, cell: &str) -> bool {
        if self.is_settled { is_marker(cell) } else { is_missing(cell) }
    }

    #[inline]
    fn written(&self, row: usize, column: usize) -> &str {
        let record = &self.grid.rows[row];
        if let Some(held) = self.held.get(column) {
            return held.text(record.line - 1, self.decimal());
        }
        let Some(sparse) = &self.sparse else { return self.grid.cell(record, column) };
        match sparse.columns[record.cells.clone()].binary_search(&column) {
            Ok(stored) => self.grid.cell(record, stored),
            Err(_) => &sparse.omitted[column],
        }
    }

    pub fn decimal(&self) -> char {
        self.known_decimal.unwrap_or('.')
    }

    pub fn is_in_memory(&self) -> bool {
        !self.held.is_empty()
    }

    /// The notation of a column that came as numbers, which need no reading.
    pub fn held_notation(&self, column: usize) -> Option<Notation> {
        let Held::Numbers { are_dates, .. } = self.held.get(column)? else { return None };
        Some(if *are_dates { Notation::Date(None) } else { Notation::Plain })
    }

    /// A cell that came as a number in this notation. It need not be finite.
    #[inline]
    pub fn held_number(&self, row: usize, column: usize, notation: &Notation) -> Option<f64> {
        match (self.held.get(column)?, notation) {
            (Held::Numbers { values, are_dates: false, .. }, Notation::Plain)
            | (Held::Numbers { values, are_dates: true, .. }, Notation::Date(_)) => {
                let value = values[self.line(row) - 1];
                Some(if self.markers.iter().any(|marker| marker.1 == Some(value)) { f64::NAN } else { value })
            }
            _ => None,
        }
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.rows()).map(move |row| self.cell(row, column))
    }

    /// The cells that a file's row gives, with their columns.
    pub fn given(&self, row: usize) -> impl Iterator<Item = (usize, &str)> {
        let cells = self.grid.rows[row].cells.clone();
        cells.enumerate().map(|(place, cell)| {
            (self.sparse.as_ref().map_or(place, |sparse| sparse.columns[cell]), self.unmarked(self.grid.stored(cell)))
        })
    }

    pub fn declared(&self, column: usize) -> Declared {
        self.declared.get(column).copied().unwrap_or(Declared::Anything)
    }

    pub fn heading(&self, position: usize) -> Heading {
        Heading { name: self.names[position].clone(), position }
    }

    pub fn is_unnamed(&self, column: usize) -> bool {
        self.names[column] == (column + 1).to_string()
    }

    /// A column's name, as a message shows it.
    pub fn name(&self, column: usize) -> String {
        quoted(&self.names[column])
    }

    pub fn line(&self, row: usize) -> usize {
        self.grid.rows[row].line
    }

    /// Leaves out the rows, which ascend.
    pub fn remove(&mut self, rows: &[usize]) {
        let mut row = 0..;
        self.grid.rows.retain(|_| row.next().is_some_and(|row| rows.binary_search(&row).is_err()));
    }

    /// A row, as a message shows it.
    pub fn row_name(&self, row: usize) -> String {
        format!("{} {}", if self.is_in_memory() { "row" } else { "line" }, self.line(row))
    }

    pub fn place(&self, row: usize, column: usize) -> String {
        format!("{}, column {}", self.row_name(row), self.name(column))
    }

    pub fn fault(&self, row: usize, column: usize, cause: &str) -> Error {
        let is_finite = self.held_number(row, column, &Notation::Plain).is_none_or(f64::is_finite);
        let code = if is_finite { Code::BadCell } else { Code::NotFinite };
        code.error(format!("{}: {cause}", self.place(row, column)))
    }

    /// The column that a user means by a name, or by a number from 1.
    pub fn position(&self, wanted: &str) -> Result<usize> {
        let named = || self.names.iter().position(|name| name == wanted);
        let loosely = || self.names.iter().position(|name| folded(name) == folded(wanted));
        let numbered = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < self.names.len());
        named().or_else(loosely).or_else(numbered).ok_or_else(|| self.no_column(wanted))
    }

    /// Says which column is meant by a number that is also another column's name.
    pub fn note_numeric_name(&self, wanted: &str, remarks: &mut Remarks) {
        let Some(place) = wanted.parse::<usize>().ok().filter(|place| (1..=self.names.len()).contains(place)) else {
            return;
        };
        if let Some(named) = self.position(wanted).ok().filter(|named| named + 1 != place) {
            remarks.add("are found by a name that is a number", || {
                format!(
                    "{wanted} is taken to mean the column named {}, which is column {}; for column {place}, give its name, {}",
                    self.name(named),
                    named + 1,
                    self.name(place - 1)
                )
            });
        }
    }

    /// The second `a` becomes `a.1` and the third `a.2`, passing over any such name that the sheet has.
    pub fn tell_names_apart(&mut self, remarks: &mut Remarks) {
        let mut taken: HashSet<String> = self.names.iter().cloned().collect();
        if taken.len() == self.names.len() {
            return;
        }
        let mut last_suffixes: HashMap<String, usize> = HashMap::new();
        for (name, place) in self.names.iter_mut().zip(1usize..) {
            let Some(suffix) = last_suffixes.get_mut(name) else {
                last_suffixes.insert(name.clone(), 0);
                continue;
            };
            let renamed = loop {
                *suffix += 1;
                let candidate = format!("{name}.{suffix}");
                if taken.insert(candidate.clone()) {
                    break candidate;
                }
            };
            remarks.add("repeat a name", || {
                format!("column {place} repeats the name {}, and is called {}", quoted(name), quoted(&renamed))
            });
            *name = renamed;
        }
    }

    pub fn positions(&self, names: &[String]) -> Result<Vec<usize>> {
        names.iter().map(|name| self.position(name)).collect()
    }

    /// The label column that the option `label` names: `Some(None)` if it says that there is none.
    pub fn stated_label(&self, option: Option<&str>) -> Result<Option<Option<usize>>> {
        option.map(|name| if name == "none" { Ok(None) } else { self.position(name).map(Some) }).transpose()
    }

    pub fn no_column(&self, wanted: &str) -> Error {
        let shown: Vec<String> = self.names.iter().take(MOST_NAMES_SHOWN).map(|name| quoted(name)).collect();
        let more = if self.names.len() > shown.len() { ", ..." } else { "" };
        let plain = self.names.iter().filter(|name| name.len() < LINE_WIDTH && !name.contains(char::is_control));
        let hint = nearest_name(wanted, plain.map(String::as_str));
        Code::BadColumn.error(format!("there is no column {} among {}{more}{hint}", quoted(wanted), shown.join(", ")))
    }
}

/// A name without the differences that retyping it makes: case, and what separates its words.
pub fn folded(name: &str) -> String {
    name.to_lowercase().replace(|c: char| c.is_whitespace() || c == '_' || c == '-', "")
}
