//! From a sheet to data, whether it came from a file or from memory. Later sheets of a file are coded as its first.

use std::sync::Arc;

use encoding_rs::Encoding;

use super::labels::LabelColumn;
use super::notation::check_decimal_doubt;
use super::remarks::Remarks;
use super::sheet::Sheet;
use super::{encode, fold_keys, matching, side_columns, survey};
use crate::data::{Coding, Column, Data, Layout, Schema, Table};
use crate::error::Result;
use crate::io::read::ReadOptions;
use crate::io::read::counts::Counts;
use crate::io::read::labels::near_duplicates;

#[derive(Default)]
pub struct Coder {
    /// The columns, at their places in this file.
    table: Option<Table>,
    /// The model's, and then those that only this file has.
    class_names: Vec<String>,
}

impl Coder {
    pub fn code(
        &mut self,
        mut sheet: Sheet,
        code_page: Option<&'static Encoding>,
        options: &ReadOptions,
        counts: &mut Counts,
        notes: &mut Vec<String>,
    ) -> Result<Data> {
        let mut remarks = Remarks::default();
        if sheet.is_settled {
            sheet.tell_names_apart(&mut remarks);
        }
        for name in
            options.label.iter().chain(&options.ignore).chain(&options.categorical).chain(&options.side_columns())
        {
            sheet.note_numeric_name(name, &mut remarks);
        }
        let (mut table, labels) = self.columns_of(&mut sheet, options, counts, notes, &mut remarks)?;
        check_decimal_doubt(&sheet, &table, labels.as_ref().is_none_or(LabelColumn::is_text), options)?;
        table.encoding = code_page.map(|encoding| encoding.name().into());
        let (rows, gaps) = encode::features(&sheet, &table, counts)?;
        let mut data = Data { states_width: true, ..Data::new(rows) };
        if let Some(labels) = labels {
            let (labels, names) = labels.read(&sheet, &table, counts)?;
            data.labels = Some(labels);
            self.class_names = names;
        }
        if let Some((rule, Some(name))) = &options.folds {
            data.set_folds(*rule, fold_keys::read(&sheet, sheet.position(name)?, *rule, options)?)?;
        }
        side_columns::read(&sheet, options, &mut data)?;
        if options.model.is_none() {
            data.gaps = gaps.into();
            for Column { heading, coding, .. } in &table.columns {
                if let Coding::Categories { names, .. } = coding
                    && let Some(note) = near_duplicates(names, &heading.name)
                {
                    remarks.add("have names that differ only in case or spacing", || note);
                }
            }
        }
        notes.extend(remarks.into_notes());
        // A model that knows no columns takes these by position, and can check only their number.
        let by_position = options.model.is_some() && options.trained_table().is_none();
        let layout = if by_position { Layout::Unknown } else { Layout::Table(table) };
        data.schema = Arc::new(Schema { class_names: self.class_names.clone(), layout });
        Ok(data)
    }

    fn columns_of(
        &mut self,
        sheet: &mut Sheet,
        options: &ReadOptions,
        counts: &mut Counts,
        notes: &mut Vec<String>,
        remarks: &mut Remarks,
    ) -> Result<(Table, Option<LabelColumn>)> {
        let settled = match &mut self.table {
            Some(settled) => settled,
            None => {
                self.class_names = options.trained().map_or_else(Vec::new, |schema| schema.class_names.clone());
                let Some(trained) = options.trained_table() else {
                    let (table, labels) = survey::choose_columns(sheet, options, notes, remarks)?;
                    self.table = Some(table.clone());
                    return Ok((table, labels));
                };
                self.table.insert(matching::match_columns(sheet, trained, options, notes)?)
            }
        };
        let table = matching::adapted(settled, sheet, options, remarks)?;
        let Some(label) = &table.label else {
            if settled.label.is_some() {
                counts.unlabelled.add(sheet.rows(), || sheet.row_name(0));
            }
            return Ok((table, None));
        };
        let notation = table.label_notation.clone();
        let labels = LabelColumn::trained(sheet, label.position, notation, &self.class_names, options, notes)?;
        Ok((table, labels))
    }
}
