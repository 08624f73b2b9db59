//! A sheet's column of labels.

use std::collections::HashMap;

use super::cell::{is_missing, is_number, looks_numeric, truth};
use super::content::{Content, MOST_GRADES, content, counts, present};
use super::notation::{complaint, description, value};
use super::sheet::{Declared, Sheet};
use crate::data::{Notation, Rules, Table, are_measurements};
use crate::error::Result;
use crate::io::read::counts::Counts;
use crate::io::read::labels::{near_duplicates, unlabelled_note};
use crate::io::read::{ReadOptions, long_labels};

pub struct LabelColumn {
    column: usize,
    pub notation: Notation,
    /// Empty if the labels are numbers.
    class_names: Vec<String>,
}

impl LabelColumn {
    /// For a table whose coding is not yet known. `None` if the labels are of no use.
    pub fn survey(
        sheet: &Sheet,
        column: usize,
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        if let Some(trained) = options.trained() {
            return Self::trained(sheet, column, Notation::Plain, &trained.class_names, options, notes);
        }
        let is_stated_text = sheet.positions(&options.categorical)?.contains(&column);
        let notation = if is_stated_text { None } else { notation(sheet, column, options)? };
        if options.is_for_one_class && notation.is_none() {
            notes.push(ignored_note(sheet, column));
            return Ok(None);
        }
        let mut class_names = Vec::new();
        match &notation {
            None => {
                let keeps_markers = is_stated_text || sheet.declared(column) == Declared::Categories;
                let is_class = |cell: &&str| if keeps_markers { !cell.is_empty() } else { !is_missing(cell) };
                class_names.extend(counts(sheet.column(column).filter(is_class)).into_keys().map(String::from));
                notes.extend(near_duplicates(&class_names, &sheet.names[column]));
            }
            Some(Notation::Plain) if sheet.column(column).any(long_labels::is_long) => {
                class_names = long_labels::names(sheet.column(column).filter(|cell| looks_numeric(cell)));
            }
            Some(notation) => notes.extend(description(notation).map(|what| format!("the labels are read as {what}"))),
        }
        Ok(Some(Self { column, notation: notation.unwrap_or_default(), class_names }))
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
        Ok(Some(Self { column, notation, class_names: class_names.to_vec() }))
    }

    pub fn are_measurements(&self, sheet: &Sheet) -> bool {
        let values = present(sheet, self.column).filter_map(|cell| value(cell, &self.notation, sheet.decimal()));
        self.class_names.is_empty() && are_measurements(&values.collect::<Vec<_>>())
    }

    fn unlabelled_rows(&self, sheet: &Sheet) -> Vec<usize> {
        let markers: Vec<&String> = self.class_names.iter().filter(|name| is_missing(name)).collect();
        let is_unlabelled = |cell: &str| is_missing(cell) && markers.iter().all(|name| *name != cell);
        (0..sheet.rows()).filter(|&row| is_unlabelled(sheet.cell(row, self.column))).collect()
    }

    pub fn remove_unlabelled(&self, sheet: &mut Sheet, notes: &mut Vec<String>) -> Result<()> {
        let rows = self.unlabelled_rows(sheet);
        if rows.len() == sheet.rows() {
            return Err(sheet.fault(0, self.column, "the label is missing, here and in every other row"));
        }
        notes.extend(rows.first().map(|&first| unlabelled_note(rows.len(), &sheet.row_name(first), false)));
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
            counts.unlabelled.add(unlabelled.len(), || sheet.row_name(first));
        }
        let mut codes: HashMap<String, usize> = self.class_names.iter().cloned().zip(0..).collect();
        let number = |cell: &str| {
            value(cell, &self.notation, sheet.decimal()).or_else(|| truth(cell).filter(|_| table.was_in_memory))
        };
        let label = |(row, cell): (usize, &str)| match codes.get(cell) {
            Some(&code) => Ok(code as f64),
            None if is_missing(cell) => Ok(f64::NAN),
            None if self.class_names.is_empty() => number(cell).ok_or_else(|| {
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
    if present(sheet, column).all(is_number) {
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
