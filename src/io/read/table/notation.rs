//! A cell's value in its column's notation, and the decimal mark that a file's numbers call for.

use std::borrow::Cow;

use super::amount::{Amount, is_currency};
use super::cell::{is_number, number};
use super::date::Moment;
use super::sheet::Sheet;
use crate::data::{Coding, DateOrder, Notation, Table};
use crate::error;
use crate::io::read::{ReadOptions, quoted};

/// Whether a cell is a number in any notation.
pub fn is_value(cell: &str) -> bool {
    is_number(cell) || (cell.contains(char::is_numeric) && (Moment::of(cell).is_some() || Amount::of(cell).is_some()))
}

#[inline]
pub fn value(cell: &str, notation: &Notation, mark: char) -> Option<f64> {
    match notation {
        Notation::Plain => number(cell, mark),
        Notation::Unit(unit) => match Amount::of(cell) {
            Some(amount) => amount.value(mark).filter(|_| amount.unit == *unit),
            // Zero needs no unit.
            None => number(cell, mark).filter(|&number| number == 0.0),
        },
        Notation::Date(order) => Moment::of(cell)?.days(*order),
        Notation::Time => match Moment::of(cell)? {
            Moment::Time(hours) => Some(hours),
            Moment::Date { .. } => None,
        },
    }
}

/// Why [`value`] gave nothing.
pub fn complaint(cell: &str, notation: &Notation, mark: char) -> String {
    let shown = quoted(cell);
    let with_mark = if mark == ',' { " with a decimal comma" } else { "" };
    match (notation, Amount::of(cell)) {
        (Notation::Unit(unit), Some(amount)) if amount.unit != *unit => {
            format!(
                "the units are mixed: {shown} is in {}, but the column is in {}",
                quoted(&amount.unit),
                quoted(unit)
            )
        }
        (Notation::Unit(unit), _) => {
            format!("{shown} is not a number{with_mark} in the column's unit, {}", quoted(unit))
        }
        (Notation::Date(Some(DateOrder::DayFirst)), _) => format!("{shown} is not a date with the day first"),
        (Notation::Date(Some(DateOrder::MonthFirst)), _) => format!("{shown} is not a date with the month first"),
        (Notation::Date(None), _) => format!("{shown} is not a date"),
        (Notation::Time, _) => format!("{shown} is not a time of day"),
        (Notation::Plain, _) if is_number(cell) => {
            format!("{shown} is not a finite number with the decimal mark '{mark}' ('decimal' sets the other)")
        }
        (Notation::Plain, _) => format!("{shown} is not a finite number{with_mark}"),
    }
}

/// What a note says of a column in this notation.
pub fn description(notation: &Notation) -> Option<String> {
    Some(match notation {
        Notation::Plain => return None,
        Notation::Unit(unit) => format!("numbers in {}", quoted(unit)),
        Notation::Date(None) => "dates, in days since 1970".into(),
        Notation::Date(Some(DateOrder::DayFirst)) => "dates with the day first, in days since 1970".into(),
        Notation::Date(Some(DateOrder::MonthFirst)) => "dates with the month first, in days since 1970".into(),
        Notation::Time => "times, in hours since midnight".into(),
    })
}

/// What `1.234` says of the decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub enum UsualPoint {
    Nothing,
    /// The point, unless cells such as `1,5` speak against it.
    Presumed,
    Shown,
}

pub fn usual_point(sheet: &Sheet, options: &ReadOptions) -> UsualPoint {
    let trained =
        options.trained_table().filter(|_| !options.is_workbook && (sheet.is_settled || sheet.is_in_memory()));
    match sheet.grid.delimiter {
        _ if trained.is_some_and(|table| table.decimal == Some(',')) => UsualPoint::Nothing,
        b';' => UsualPoint::Nothing,
        b',' => UsualPoint::Shown,
        _ if sheet.is_settled => UsualPoint::Presumed,
        _ => UsualPoint::Shown,
    }
}

/// Refuses a cell whose value depends on an unknown decimal mark, if its column is read as numbers.
pub fn check_decimal_doubt(
    sheet: &Sheet,
    table: &Table,
    has_text_labels: bool,
    options: &ReadOptions,
) -> error::Result<()> {
    if !sheet.doubts_decimal {
        return Ok(());
    }
    let numeric = table.columns.iter().filter(|column| matches!(column.coding, Coding::Number { .. }));
    let headings = numeric.map(|column| &column.heading).chain(table.label.iter().filter(|_| !has_text_labels));
    let columns = headings.map(|heading| heading.position).filter(|&column| sheet.held_notation(column).is_none());
    let cells_of = |column: usize| sheet.column(column).enumerate().map(move |(row, cell)| ((row, column), cell));
    let found = decimal_mark(&mut columns.flat_map(cells_of), usual_point(sheet, options), true);
    found.map(drop).map_err(|((row, column), cause)| sheet.fault(row, column, &cause))
}

/// A cell's row and column.
type Place = (usize, usize);

/// The decimal mark that most cells call for, if any do; or, if a cell such as `1,234` has nothing to settle it, that
/// cell's place and a message.
pub fn decimal_mark(
    cells: &mut dyn Iterator<Item = (Place, &str)>,
    usual_point: UsualPoint,
    reads_amounts: bool,
) -> Result<Option<char>, (Place, String)> {
    // This many cells that can be read only one way settle it, and the rest of a large file is spared.
    const DECISIVE_CELLS: usize = 1000;
    // Against so many presumed points, one comma is more likely text.
    const PRESUMED_PER_COMMA: usize = 10;
    let mut presumed = 0;
    let mut points = 0;
    let mut commas = 0;
    let mut doubtful = None;
    let mut mark_of_prices = None;
    for (place, cell) in cells.filter(|(_, cell)| cell.contains(['.', ',', '．'])) {
        let amount = reads_amounts.then(|| Amount::of(cell)).flatten().filter(|amount| amount.is_measure);
        let is_price = amount.as_ref().is_some_and(|amount| is_currency(&amount.unit));
        let digits = amount.map_or(Cow::Borrowed(cell), |amount| Cow::Owned(amount.digits));
        match (number(&digits, '.'), number(&digits, ',')) {
            (Some(_), None) => points += 1,
            (None, Some(_)) => commas += 1,
            (Some(point), Some(comma)) if point == comma && digits != cell => {}
            (Some(_), Some(_)) if usual_point != UsualPoint::Nothing && !digits.contains(',') => {
                points += 1;
                presumed += usize::from(usual_point == UsualPoint::Presumed);
            }
            // A price does not have three decimals.
            (Some(point), Some(comma)) if is_price => {
                mark_of_prices = Some(if point.abs() > comma.abs() { '.' } else { ',' })
            }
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
    match (mark_of_prices, doubtful) {
        _ if commas > 0 && points == presumed && presumed < PRESUMED_PER_COMMA * commas => Ok(Some(',')),
        _ if points + commas > 0 => Ok(Some(if commas > points { ',' } else { '.' })),
        (None, Some(doubtful)) => Err(doubtful),
        (mark, _) => Ok(mark),
    }
}
