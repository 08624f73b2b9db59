//! CSV, ARFF and their kin: text becomes a grid of cells, the grid a sheet with named columns, and the sheet numbers.

mod aligned;
mod amount;
mod arff;
mod cell;
mod content;
mod counters;
mod date;
mod delimited;
mod encode;
mod fold_keys;
mod grid;
mod header;
mod labels;
mod line;
mod matching;
mod notation;
mod sheet;
mod survey;
mod totals;

use std::sync::Arc;

pub use arff::is_arff;
pub use delimited::DELIMITERS;

use self::labels::LabelColumn;
use self::sheet::Sheet;
use super::ReadOptions;
use super::labels::near_duplicates;
use super::text::Text;
use crate::data::{Coding, Column, Data, Layout, Schema};
use crate::error::Result;

pub fn read_delimited(text: &Text, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Data> {
    let grid = delimited::parse(&text.content, options.delimiter, options.rules(), notes)?;
    read(header::find_sheet(grid, options, notes)?, text, options, notes)
}

pub fn read_arff(text: &Text, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Data> {
    read(arff::parse(&text.content)?, text, options, notes)
}

fn read(mut sheet: Sheet, text: &Text, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Data> {
    let (mut table, labels) = match options.trained_table() {
        None => survey::choose_columns(&mut sheet, options, notes)?,
        Some(trained) => {
            let table = matching::match_columns(&sheet, trained, options, notes)?;
            let labels = table.label.as_ref().map(|label| {
                LabelColumn::trained(&sheet, label.position, table.label_notation.clone(), options, notes)
            });
            (table, labels.transpose()?.flatten())
        }
    };
    table.encoding = text.code_page.map(|encoding| encoding.name().into());
    let (rows, gaps) = encode::features(&sheet, &table, notes)?;
    let mut data = Data { states_width: true, ..Data::new(rows) };
    let mut class_names = options.trained().map_or_else(Vec::new, |schema| schema.class_names.clone());
    if let Some(labels) = labels {
        let (labels, names) = labels.read(&sheet, &table, notes)?;
        data.labels = Some(labels);
        class_names = names;
    }
    if let Some((rule, Some(name))) = &options.folds {
        data.set_folds(*rule, fold_keys::read(&sheet, sheet.position(name)?, *rule, options)?)?;
    }
    if options.model.is_none() {
        data.gaps = gaps.into();
        for Column { heading, coding } in &table.columns {
            if let Coding::Categories { names, .. } = coding {
                notes.extend(near_duplicates(names, &heading.name));
            }
        }
    }
    // A model that knows no columns takes these by position, and can check only their number.
    let by_position = options.model.is_some() && options.trained_table().is_none();
    data.schema =
        Arc::new(Schema { class_names, layout: if by_position { Layout::Unknown } else { Layout::Table(table) } });
    Ok(data)
}
