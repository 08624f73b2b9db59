//! CSV, TSV and their kin: text becomes a grid of cells, the grid a sheet with named columns, and the sheet numbers.

mod cell;
mod encode;
mod grid;
mod sheet;
mod survey;

pub use grid::DELIMITERS;

use self::grid::Grid;
use self::sheet::Sheet;
use super::ReadOptions;
use crate::data::{Data, Layout};
use crate::error::Result;

pub fn read(text: &str, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Data> {
    let trained = options.trained().and_then(|schema| match &schema.layout {
        Layout::Table(table) => Some(table),
        _ => None,
    });
    let sheet = Sheet::find(Grid::parse(text, options.delimiter)?, options, trained, notes)?;
    let table = match trained {
        Some(trained) => survey::match_columns(&sheet, trained, options)?,
        None => survey::choose_columns(&sheet, options, notes)?,
    };
    encode::encode(&sheet, table, options, notes)
}
