//! The column that decides the folds.

use std::collections::BTreeMap;

use super::categories::categories;
use super::cell::is_missing;
use super::content::{Content, content, counts};
use super::notation::{complaint, value};
use super::sheet::Sheet;
use crate::data::{FoldRule, Notation};
use crate::error::Result;
use crate::io::read::ReadOptions;

/// A number for each row. Groups and folds go by their text, since long numbers could merge.
pub fn read(sheet: &Sheet, column: usize, rule: FoldRule, options: &ReadOptions) -> Result<Vec<f64>> {
    let groups = if rule == FoldRule::TimeOrdered { BTreeMap::new() } else { categories(sheet, column, false) };
    if let Some(row) = sheet.column(column).position(|cell| is_missing(cell) && !groups.contains_key(cell)) {
        return Err(sheet.fault(row, column, "the value is missing, and the folds are made from this column"));
    }
    if rule != FoldRule::TimeOrdered {
        let mut names: Vec<&str> = counts(sheet.column(column)).into_keys().collect();
        // Shorter first, so that 10 follows 9.
        names.sort_by_key(|name| name.len());
        let place = |cell: &str| names.partition_point(|name| (name.len(), *name) < (cell.len(), cell)) as f64;
        return Ok(sheet.column(column).map(place).collect());
    }
    let notation = match content(sheet, column, options)? {
        Content::Numbers(notation) => notation,
        Content::Text(_) => Notation::Date(None),
    };
    let time = |(row, cell)| {
        value(cell, &notation, sheet.decimal())
            .ok_or_else(|| sheet.fault(row, column, &complaint(cell, &notation, sheet.decimal())))
    };
    sheet.column(column).enumerate().map(time).collect()
}
