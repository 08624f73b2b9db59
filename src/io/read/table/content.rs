//! What a column holds, judged from its cells: numbers in some notation, or text.

use std::collections::BTreeMap;

use super::amount::{Amount, is_well_known};
use super::cell::{is_missing, is_number, looks_numeric, number};
use super::date::Moment;
use super::sheet::{Declared, Sheet};
use crate::data::{DateOrder, Notation};
use crate::error::Result;
use crate::io::read::{ReadOptions, quoted};

/// A column of at most this many different values may be a scale of grades, such as `2`, `3`, `4` and `5more`.
pub const MOST_GRADES: usize = 12;
/// More ranges or codes than this are more likely numbers in a notation that is not known here.
const MOST_CODES: usize = 30;
/// A word is one of a column's grades if at least one row in this many has it. A rarer one is a slip.
const RAREST_GRADE: usize = 50;

pub enum Content {
    /// In most cells, if not in all.
    Numbers(Notation),
    /// With the reason, if much of it looks like numbers.
    Text(Option<String>),
}

pub fn present(sheet: &Sheet, column: usize) -> impl Iterator<Item = &str> + Clone {
    sheet.column(column).filter(|cell| !sheet.is_gap(cell))
}

/// How often each cell occurs, in the order of their code points.
pub fn counts<'a>(cells: impl Iterator<Item = &'a str>) -> BTreeMap<&'a str, usize> {
    let mut counts = BTreeMap::new();
    cells.for_each(|cell| *counts.entry(cell).or_insert(0) += 1);
    counts
}

pub fn content(sheet: &Sheet, column: usize, options: &ReadOptions) -> Result<Content> {
    match sheet.declared(column) {
        Declared::Numbers => return Ok(Content::Numbers(Notation::Plain)),
        Declared::Categories => return Ok(Content::Text(None)),
        Declared::Dates(order @ Some(_)) => return Ok(Content::Numbers(Notation::Date(order))),
        Declared::Dates(None) | Declared::Anything => {}
    }
    let census = Census::of(present(sheet, column), sheet.decimal());
    let is_most = |count: usize| 2 * count >= census.cells;
    if census.cells == 0 && !sheet.column(column).all(is_missing) {
        return Ok(Content::Text(None));
    }
    if census.plain == census.cells {
        return Ok(Content::Numbers(Notation::Plain));
    }
    if is_most(census.dates) {
        return Ok(Content::Numbers(Notation::Date(date_order(sheet, column, options)?)));
    }
    if is_most(census.times) {
        return Ok(Content::Numbers(Notation::Time));
    }
    if !is_most(census.plain + census.with_digits) {
        let example = present(sheet, column).find(|cell| census.plain > 0 && !is_number(cell));
        return Ok(Content::Text(example.map(not_numbers)));
    }
    Ok(census.judge(&counts(present(sheet, column))))
}

/// The reason for taking a column with some numbers as categories.
pub fn not_numbers(example: &str) -> String {
    format!("many of its cells are not numbers, such as {}; 'missing' names cells that stand for none", quoted(example))
}

/// How many of a column's cells have each form.
#[derive(Default)]
struct Census {
    cells: usize,
    plain: usize,
    zeros: usize,
    dates: usize,
    times: usize,
    /// Those that have digits, but are not plain numbers.
    with_digits: usize,
    units: BTreeMap<String, usize>,
    /// Amounts whose unit is surely one.
    measures: usize,
}

impl Census {
    fn of<'a>(cells: impl Iterator<Item = &'a str>, mark: char) -> Self {
        let mut census = Self::default();
        for cell in cells {
            census.cells += 1;
            let value = number(cell, mark);
            if value.is_some() || is_number(cell) {
                census.plain += 1;
                census.zeros += usize::from(value == Some(0.0));
            } else if cell.contains(char::is_numeric) {
                census.with_digits += 1;
                census.add_other(cell);
            }
        }
        census
    }

    fn add_other(&mut self, cell: &str) {
        match Moment::of(cell) {
            Some(Moment::Date { .. }) => self.dates += 1,
            Some(Moment::Time(_)) => self.times += 1,
            None => {
                let Some(amount) = Amount::of(cell) else { return };
                self.measures += usize::from(amount.is_measure);
                *self.units.entry(amount.unit).or_insert(0) += 1;
            }
        }
    }

    /// For a column in which most cells have digits, and not all are plain numbers.
    fn judge(self, counts: &BTreeMap<&str, usize>) -> Content {
        let is_most = |count: usize| 2 * count >= self.cells;
        let are_few = counts.len() <= MOST_GRADES;
        let as_text = |reason: &str, cell: &str| Content::Text(Some(format!("{reason}, such as {}", quoted(cell))));
        let (unit, in_unit) =
            self.units.iter().max_by_key(|unit| unit.1).map_or(("", 0), |(unit, &count)| (unit, count));
        let in_unit_notation = Content::Numbers(Notation::Unit(unit.into()));
        if in_unit + self.zeros == self.cells && (self.measures > 0 || !are_few) {
            return in_unit_notation;
        }
        let is_word = |cell: &str| !is_number(cell) && !Amount::of(cell).is_some_and(|amount| amount.is_measure);
        let mut words = counts.iter().filter(|(cell, _)| is_word(cell)).peekable();
        let example = words.peek().map(|word| *word.0);
        let words_recur = words.all(|(_, &count)| count > 1 && count * RAREST_GRADE >= self.cells);
        let well_known: usize = self.units.iter().filter(|unit| is_well_known(unit.0)).map(|unit| unit.1).sum();
        match example {
            Some(word) if are_few && words_recur => as_text("it has few values, and some are not numbers", word),
            _ if is_most(self.plain + well_known) && self.plain > in_unit => Content::Numbers(Notation::Plain),
            _ if is_most(self.plain + well_known) || (!are_few && 4 * in_unit >= 3 * self.cells) => in_unit_notation,
            _ => self.judge_codes(counts),
        }
    }

    /// For cells such as `30-39`, `A11` and `3rd`.
    fn judge_codes(&self, counts: &BTreeMap<&str, usize>) -> Content {
        let numeric: usize = counts.iter().filter(|(cell, _)| looks_numeric(cell)).map(|(_, count)| count).sum();
        let amounts: usize = self.units.values().sum();
        if 2 * numeric >= self.cells && counts.len() > MOST_CODES && counts.len() < self.cells {
            return Content::Numbers(Notation::Plain);
        }
        let example = counts.keys().find(|cell| !is_number(cell)).filter(|_| 2 * (numeric + amounts) >= self.cells);
        Content::Text(
            example.map(|cell| format!("its cells are not numbers in one notation, such as {}", quoted(cell))),
        )
    }
}

/// The order of day and month that the options or the column's own dates settle; `None` if it makes no difference.
pub fn date_order(sheet: &Sheet, column: usize, options: &ReadOptions) -> Result<Option<DateOrder>> {
    let mut doubtful = None;
    for (row, cell) in sheet.column(column).enumerate() {
        let Some(Moment::Date { day_first, month_first }) = Moment::of(cell) else { continue };
        match (day_first, month_first) {
            _ if day_first == month_first => {}
            _ if options.date_order.is_some() => return Ok(options.date_order),
            (_, None) => return Ok(Some(DateOrder::DayFirst)),
            (None, _) => return Ok(Some(DateOrder::MonthFirst)),
            _ => doubtful = doubtful.or(Some(row)),
        }
    }
    let Some(row) = doubtful else { return Ok(None) };
    let cell = quoted(sheet.cell(row, column));
    let cause = format!(
        "day and month cannot be told apart in {cell} or any other date here; set 'date-order' to day-first or month-first"
    );
    Err(sheet.fault(row, column, &cause))
}
