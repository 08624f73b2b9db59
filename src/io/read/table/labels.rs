//! A sheet's column of labels.

use std::collections::HashMap;

use super::categories::{categories, note_marker};
use super::cell::{is_missing, is_number, looks_numeric, truth};
use super::content::{Content, MOST_GRADES, content, counts, present};
use super::notation::{complaint, description, value};
use super::odd_cells::{self, Oddness};
use super::remarks::Remarks;
use super::sheet::Sheet;
use crate::data::{Notation, Rules, Table, are_measurements};
use crate::error::Result;
use crate::io::read::counts::Counts;
use crate::io::read::labels::{near_duplicates, unlabelled_note};
use crate::io::read::{ReadOptions, long_labels, quoted};

pub struct LabelColumn {
    column: usize,
    pub notation: Notation,
    /// Empty if the labels are numbers.
    class_names: Vec<String>,
    /// Whether a cell that is no number leaves its row without a label.
    skips_odd_cells: bool,
}

impl LabelColumn {
    /// For a table whose coding is not yet known. `None` if the labels are of no use.
    pub fn survey(
        sheet: &Sheet,
        column: usize,
        options: &ReadOptions,
        notes: &mut Vec<String>,
        remarks: &mut Remarks,
    ) -> Result<Option<Self>> {
        if let Some(trained) = options.trained() {
            return Self::trained(sheet, column, Notation::Plain, &trained.class_names, options, notes);
        }
        let is_stated_text = sheet.positions(&options.categorical)?.contains(&column);
        let mut notation = if is_stated_text { None } else { notation(sheet, column, options)? };
        let mut skips_odd_cells = false;
        match notation.as_ref().map(|notation| odd_cells::survey(sheet, column, notation).1) {
            Some(Oddness::Few) => skips_odd_cells = true,
            Some(Oddness::Many(reason)) if options.is_for_regression != Some(true) => {
                notes.push(format!("column {} is taken as text labels: {reason}", sheet.name(column)));
                notation = None;
            }
            _ => {}
        }
        if options.is_for_one_class && notation.is_none() {
            notes.push(ignored_note(sheet, column));
            return Ok(None);
        }
        let mut class_names = Vec::new();
        match &notation {
            None => {
                class_names.extend(categories(sheet, column, is_stated_text).into_keys().map(String::from));
                if !is_stated_text {
                    note_marker(sheet, column, &class_names, remarks);
                }
                notes.extend(near_duplicates(&class_names, &sheet.names[column]));
            }
            Some(Notation::Plain) if sheet.column(column).any(long_labels::is_long) => {
                class_names = long_labels::names(sheet.column(column).filter(|cell| looks_numeric(cell)));
            }
            Some(notation) => notes.extend(description(notation).map(|what| format!("the labels are read as {what}"))),
        }
        Ok(Some(Self { column, notation: notation.unwrap_or_default(), class_names, skips_odd_cells }))
    }

    /// For a table that is coded as a model's was.
    pub fn trained(
        sheet: &Sheet,
        column: usize,
        notation: Notation,
        class_names: &[String],
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        let is_mostly_text =
            || 2 * present(sheet, column).filter(|cell| looks_numeric(cell)).count() < present(sheet, column).count();
        if options.is_for_one_class && (sheet.positions(&options.categorical)?.contains(&column) || is_mostly_text()) {
            notes.push(ignored_note(sheet, column));
            return Ok(None);
        }
        let skips_odd_cells = class_names.is_empty() && odd_cells::are_slips(sheet, column, &notation);
        Ok(Some(Self { column, notation, class_names: class_names.to_vec(), skips_odd_cells }))
    }

    pub fn are_measurements(&self, sheet: &Sheet) -> bool {
        let values = present(sheet, self.column).filter_map(|cell| value(cell, &self.notation, sheet.decimal()));
        self.class_names.is_empty() && are_measurements(&values.collect::<Vec<_>>())
    }

    pub fn is_text(&self) -> bool {
        !self.class_names.is_empty()
    }

    fn is_odd(&self, sheet: &Sheet, cell: &str) -> bool {
        self.skips_odd_cells && !self.is_text() && !sheet.is_gap(cell) && self.number(sheet, cell, true).is_none()
    }

    fn number(&self, sheet: &Sheet, cell: &str, takes_truth: bool) -> Option<f64> {
        value(cell, &self.notation, sheet.decimal()).or_else(|| truth(cell).filter(|_| takes_truth))
    }

    fn unlabelled_rows(&self, sheet: &Sheet) -> Vec<usize> {
        let markers: Vec<&String> = self.class_names.iter().filter(|name| is_missing(name)).collect();
        let is_unlabelled = |cell: &str| match self.is_text() {
            true => is_missing(cell) && markers.iter().all(|name| *name != cell),
            false => sheet.is_gap(cell) || self.is_odd(sheet, cell),
        };
        (0..sheet.rows()).filter(|&row| is_unlabelled(sheet.cell(row, self.column))).collect()
    }

    /// A row as a note shows it, with its label if that is odd.
    fn unlabelled_name(&self, sheet: &Sheet, row: usize) -> String {
        match sheet.cell(row, self.column) {
            cell if self.is_odd(sheet, cell) => format!("{}, where {} is no number", sheet.row_name(row), quoted(cell)),
            _ => sheet.row_name(row),
        }
    }

    pub fn remove_unlabelled(&self, sheet: &mut Sheet, notes: &mut Vec<String>) -> Result<()> {
        let rows = self.unlabelled_rows(sheet);
        if rows.len() == sheet.rows() {
            return Err(sheet.fault(0, self.column, "the label is missing, here and in every other row"));
        }
        notes
            .extend(rows.first().map(|&first| unlabelled_note(rows.len(), &self.unlabelled_name(sheet, first), false)));
        sheet.remove(&rows);
        Ok(())
    }

    /// Each row's label, or NaN; and the classes' names, with those that the model lacks at the end.
    pub fn read(mut self, sheet: &Sheet, table: &Table, counts: &mut Counts) -> Result<(Vec<f64>, Vec<String>)> {
        let column = self.column;
        let unlabelled = self.unlabelled_rows(sheet);
        if let Some(&first) = unlabelled.first() {
            if table.rules == Rules::Literal {
                return Err(sheet.fault(first, column, "the label is missing"));
            }
            counts.unlabelled.add(unlabelled.len(), || self.unlabelled_name(sheet, first));
        }
        let mut codes: HashMap<String, usize> = self.class_names.iter().cloned().zip(0..).collect();
        let truths: Vec<(f64, usize)> =
            self.class_names.iter().zip(0..).filter_map(|(name, code)| Some((truth(name)?, code))).collect();
        let by_truth =
            |cell: &str| truths.iter().find(|own| sheet.is_settled && Some(own.0) == truth(cell)).map(|own| own.1);
        let takes_truth = table.was_in_memory || sheet.is_settled;
        let label = |(row, cell): (usize, &str)| match codes.get(cell).copied().or_else(|| by_truth(cell)) {
            Some(code) => Ok(code as f64),
            None if unlabelled.binary_search(&row).is_ok() => Ok(f64::NAN),
            None if self.class_names.is_empty() => self.number(sheet, cell, takes_truth).ok_or_else(|| {
                let complaint = complaint(cell, &self.notation, sheet.decimal());
                sheet.fault(
                    row,
                    column,
                    &format!("the label {complaint}; for text labels, name the column in 'categorical'"),
                )
            }),
            None => {
                codes.insert(cell.into(), self.class_names.len());
                self.class_names.push(cell.into());
                Ok((self.class_names.len() - 1) as f64)
            }
        };
        let labels = sheet.column(column).enumerate().map(label).collect::<Result<_>>()?;
        Ok((labels, self.class_names))
    }
}

/// `None` for text. Classes such as `10%` keep their text, so that predictions are written as the labels were.
fn notation(sheet: &Sheet, column: usize, options: &ReadOptions) -> Result<Option<Notation>> {
    let has_only_words = || present(sheet, column).next().is_none() && !sheet.column(column).all(is_missing);
    if present(sheet, column).all(is_number) && !has_only_words() {
        return Ok(Some(Notation::Plain));
    }
    let is_regression =
        || options.is_for_regression.unwrap_or_else(|| counts(present(sheet, column)).len() > MOST_GRADES);
    Ok(match content(sheet, column, options) {
        Ok(Content::Numbers(Notation::Plain)) => Some(Notation::Plain),
        _ if !is_regression() => None,
        other => match other? {
            Content::Numbers(notation) => Some(notation),
            Content::Text(_) => None,
        },
    })
}

fn ignored_note(sheet: &Sheet, column: usize) -> String {
    format!("column {} is ignored: one class has no use for text labels", sheet.name(column))
}
